//! A [`Router`] holds what the routing protocols share: the update timer, neighbours, failover,
//! rescue, backpressure and the buffer. A [`Protocol`] adds its tables and its choice of next hop.

use std::fmt;

use ref_cast::{RefCastCustom, ref_cast_custom};

pub use super::protocol::{Node, Protocol};
pub use crate::routing::router::{Closeness, Neighbour, Step};

use super::packet::{Packet, Verdict};
use super::protocol::Adapter;
use crate::formats::{NeighbourReport, WireError};
use crate::link_protocol::{LinkNews, LinkProtocol, Transmit};
use crate::parameters::{ConfigError, Variant};
use crate::routing::router::Context;
use crate::routing::{self, Demands, Event, Origin};
use crate::{Address, Link, NodeId, Time};

/// A router asks these things of its host.
#[derive(Clone, Debug, PartialEq)]
// Boxing the packet would allocate while forwarding.
#[allow(clippy::large_enum_variant)]
pub enum Output {
    /// Send this control frame to all neighbours, on every interface.
    Broadcast(Vec<u8>),
    /// A held packet has met its fate, which is never [`Verdict::Hold`].
    Resolved(Packet, Verdict),
    /// The host may free what it keeps for this neighbour.
    NeighbourLost(Link),
}

/// A router is one node's instance of a protocol.
///
/// The host passes in control frames ([`handle_frame`](Self::handle_frame)), data packets
/// ([`originate`](Self::originate), [`forward`](Self::forward)) and the time
/// ([`handle_timeout`](Self::handle_timeout)). When a unicast fails it calls
/// [`handle_link_failure`](Self::handle_link_failure) once, then [`reroute`](Self::reroute) for
/// each packet it takes back; when a queue loses a packet,
/// [`handle_queue_loss`](Self::handle_queue_loss). After any call it drains
/// [`poll_output`](Self::poll_output) and sets its one timer to
/// [`next_deadline`](Self::next_deadline). `now` never decreases.
#[derive(RefCastCustom)]
#[repr(transparent)]
pub struct Router<P: Protocol>(pub(crate) routing::Router<Adapter<P>>);

impl<P: Protocol> Router<P> {
    /// Starts a router. All of its randomness follows from `seed`.
    ///
    /// A host whose clock restarts with it should start that clock above 0. An FDMR router made at
    /// exactly 0 takes itself for new, and sends no restart notice if its neighbours have forgotten
    /// it. Nodes further away remember it for longer: 20 hops away, it can stay unreachable for 90
    /// update intervals.
    pub fn new(now: Time, id: NodeId, config: P::Config, seed: u64) -> Self {
        let (mut protocol, demands) = (P::default(), Demands::NONE);
        protocol.configure(&config);
        let adapter = Adapter {
            protocol,
            config,
            demands,
        };
        Self(routing::Router::new(now, id, adapter, seed))
    }

    /// Returns the configuration of a named variant, such as `fdmr-paper`.
    pub fn variant(name: &str) -> Result<P::Config, ConfigError> {
        Variant::find(P::VARIANTS, name)?.config()
    }

    /// Returns this node's name in the protocol.
    pub fn id(&self) -> NodeId {
        self.0.context.id
    }

    /// Returns the parameters that the router now runs with.
    pub fn config(&self) -> &P::Config {
        &self.0.protocol.config
    }

    /// Changes a parameter of the running router. Timers already set keep their time.
    pub fn set_parameter(&mut self, name: &str, text: &str) -> Result<(), ConfigError> {
        self.0.set_parameter(name, text)
    }

    /// Sets the largest control frame that the host can send whole, which is 1472 bytes at first. A
    /// frame always holds at least one entry.
    pub fn set_frame_limit(&mut self, bytes: u16) {
        self.0.context.frame_limit = bytes.into();
    }

    /// Returns the neighbours in the order first heard, including those whose link is broken.
    pub fn neighbours(&self) -> &[Neighbour<P::View>] {
        &self.0.context.neighbours
    }

    /// Returns how many packets wait for a route.
    pub fn held_packets(&self) -> usize {
        self.0.held_packets()
    }

    /// Returns how many frames have been refused as malformed.
    pub fn malformed_frames(&self) -> u64 {
        self.0.malformed_frames()
    }

    /// Takes in a control frame. A malformed one is counted and changes nothing else.
    pub fn handle_frame(&mut self, now: Time, from: Link, frame: &[u8]) -> Result<(), WireError> {
        (self.0).handle_parsed(now, from, &routing::Router::<Adapter<P>>::parse(frame))
    }

    /// Takes in a parsed control frame, so that a host can call [`Protocol::parse`] once for all
    /// receivers of a broadcast.
    pub fn handle_message(&mut self, now: Time, from: Link, message: &P::Message) {
        self.0.handle_message(now, from, message);
    }

    /// Takes in a parsed report, so that a host can parse a broadcast once for all its receivers.
    pub fn handle_report(&mut self, now: Time, from: Link, report: &NeighbourReport) {
        self.0.handle_report(now, from, report);
    }

    /// Counts bytes that the host found malformed, such as a data packet's header.
    pub fn count_malformed(&mut self, error: WireError) {
        self.0.count_malformed(self.0.context.now, error);
    }

    /// The link layer gave up on a unicast. `silent_for` is the time since any frame was overheard
    /// from that neighbour, or [`Time::NEVER`]. Returns whether the link now counts as broken, in
    /// which case the host also takes back the packets queued for it.
    pub fn handle_link_failure(&mut self, link: Link, silent_for: Time) -> bool {
        self.0.handle_silence(link, silent_for)
    }

    /// A unicast was acknowledged. A host with no congestion need not say so.
    pub fn handle_link_success(&mut self, now: Time, link: Link) {
        self.0.handle_link_news(now, link, LinkNews::Acknowledged);
    }

    /// A frame of any kind came from a neighbour. It matters only if its link is broken.
    pub fn handle_overheard(&mut self, now: Time, link: Link) {
        self.0.handle_link_news(now, link, LinkNews::Overheard);
    }

    /// Notes the neighbour's own address on `link`, as the header around its control frame shows
    /// it. Where a neighbour has several links, packets for that address then take this one.
    pub fn set_link_address(&mut self, link: Link, address: Address) {
        self.0.context.neighbours.note_address(link, address);
    }

    /// Returns whether a neighbour is known on `link`, even if the link is broken.
    pub fn has_neighbour(&self, link: Link) -> bool {
        self.0.context.neighbours.index_of(link).is_some()
    }

    /// Returns whether a unicast on `link` has failed and nothing has been heard there since.
    pub fn is_link_broken(&self, link: Link) -> bool {
        self.0.context.neighbours.is_broken(link)
    }

    /// Forgets the neighbours on `interface`.
    pub fn handle_interface_down(&mut self, interface: u32) {
        self.0.context.neighbours.forget_interface(interface);
    }

    /// Lets the protocol announce this node to the neighbours on a new interface.
    pub fn handle_interface_up(&mut self, now: Time) {
        let (adapter, cx) = self.0.at(now);
        routing::Protocol::announce(adapter, cx);
    }

    /// Does whatever is due by `now`.
    pub fn handle_timeout(&mut self, now: Time) {
        self.0.handle_timeout(now);
    }

    /// Returns when [`handle_timeout`](Self::handle_timeout) is next due.
    pub fn next_deadline(&self) -> Time {
        self.0.next_deadline()
    }

    /// Takes the oldest request that the host has yet to carry out.
    pub fn poll_output(&mut self) -> Option<Output> {
        let broadcast = self.poll_transmit().map(|it| Output::Broadcast(it.frame));
        broadcast.or_else(|| self.poll_event())
    }

    /// Routes a packet from an application on this node.
    pub fn originate(&mut self, now: Time, packet: &mut Packet) -> Verdict {
        self.route(now, Origin::Application, packet)
    }

    /// Routes a packet from a neighbour.
    pub fn forward(&mut self, now: Time, packet: &mut Packet) -> Verdict {
        self.route(now, Origin::Neighbour, packet)
    }

    /// Routes a packet that this node has sent and taken back, with the header it was sent with.
    pub fn reroute(&mut self, now: Time, packet: &mut Packet) -> Verdict {
        self.route(now, Origin::FailedLink, packet)
    }

    /// Routes one fragment of a packet that was told to go over a link too small for it. The
    /// fragment has the header that the packet was given.
    pub fn route_fragment(&mut self, now: Time, packet: &mut Packet) -> Verdict {
        self.route(now, Origin::Changed, packet)
    }

    /// Makes the calls in `route` meet `demands`. A packet that they hold keeps them.
    pub fn with_demands<T>(&mut self, demands: Demands, route: impl FnOnce(&mut Self) -> T) -> T {
        self.0.protocol.demands = demands;
        let result = route(self);
        self.0.protocol.demands = Demands::NONE;
        result
    }

    /// A packet that this node was told to forward was lost in a full or slow queue below it.
    pub fn handle_queue_loss(&mut self, now: Time, packet: &Packet) {
        self.0.note_queue_loss(now, &packet.working());
    }

    /// Brings the router's own fields and `packet` into the cache. A host of many routers gains by
    /// calling this a few events ahead, and [`prefetch_for`](Self::prefetch_for) one event ahead.
    pub fn prefetch(&self, packet: Option<&Packet>) {
        self.0.prefetch(packet.map(Packet::working).as_ref());
    }

    /// Brings into the cache what routing `packet` will read, or with none, what a frame will.
    pub fn prefetch_for(&self, packet: Option<&Packet>) {
        let (now, packet) = (self.0.context.now, packet.map(Packet::working));
        self.0.prefetch_lists(packet.as_ref());
        self.0.prefetch_entries(now, None, packet.as_ref());
    }

    pub(crate) fn route(&mut self, now: Time, origin: Origin, packet: &mut Packet) -> Verdict {
        packet.as_working(|packet| {
            packet.demands = self.0.protocol.demands;
            Verdict::of(&self.0.route(now, origin, packet))
        })
    }

    pub(super) fn protocol(&self) -> &P {
        &self.0.protocol.protocol
    }

    pub(super) fn at(&mut self, now: Time) -> (&mut P, &mut Context<P::View>) {
        let (adapter, cx) = self.0.at(now);
        (&mut adapter.protocol, cx)
    }

    #[ref_cast_custom]
    pub(super) fn of(router: &routing::Router<Adapter<P>>) -> &Self;

    #[ref_cast_custom]
    pub(super) fn of_mut(router: &mut routing::Router<Adapter<P>>) -> &mut Self;
}

/// Writes the routing table for people to read.
impl<P: Protocol> fmt::Display for Router<P> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

/// The methods of [`LinkProtocol`] that a released type passes on to the working one inside it.
macro_rules! working_contract {
    () => {
        fn handle_frame(&mut self, now: Time, from: Link, frame: &[u8]) {
            self.0.handle_frame(now, from, frame);
        }

        fn handle_link_news(&mut self, now: Time, link: Link, news: LinkNews) {
            self.0.handle_link_news(now, link, news);
        }

        fn handle_silence(&mut self, link: Link, silent_for: Time) -> bool {
            self.0.handle_silence(link, silent_for)
        }

        fn handle_failure(&mut self, now: Time, to: Link, frame: &[u8]) {
            self.0.handle_failure(now, to, frame);
        }

        fn handle_timeout(&mut self, now: Time) {
            self.0.handle_timeout(now);
        }

        fn next_deadline(&self) -> Time {
            self.0.next_deadline()
        }

        fn poll_transmit(&mut self) -> Option<Transmit> {
            self.0.poll_transmit()
        }
    };
}
pub(super) use working_contract;

/// Its frames are control frames, and no event is an [`Output::Broadcast`].
impl<P: Protocol> LinkProtocol for Router<P> {
    type Event = Output;

    working_contract!();

    fn poll_event(&mut self) -> Option<Output> {
        Some(match self.0.poll_event()? {
            Event::Decided(packet, decision) => {
                Output::Resolved(Packet::of(&packet), Verdict::of(&decision))
            }
            Event::NeighbourLost(link) => Output::NeighbourLost(link),
        })
    }
}
