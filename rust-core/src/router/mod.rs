//! A [`Router`] holds what the routing protocols share: the update timer, neighbours, failover,
//! rescue, backpressure and the buffer. A [`Protocol`] adds its tables and its choice of next hop.

mod backpressure;
mod buffer;
mod contract;
mod forwarding;
mod neighbours;
mod node;
mod protocol;
mod quality;
mod recent;
mod reports;
mod rescue;
mod throttle;

use std::fmt;

pub use neighbours::Neighbour;
pub(crate) use neighbours::trusted_among;
pub use node::Node;
pub use protocol::{Closeness, Protocol, Step};

use self::backpressure::PendingNotice;
use self::buffer::Buffer;
use self::recent::RecentPackets;
use self::throttle::Throttle;
use crate::config::{ConfigError, Parameters, Variant};
use crate::wire::{LossNotice, NeighbourReport, WireError};
use crate::{Address, Demands, DropReason, Link, NodeId, Packet, Time, Verdict};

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
pub struct Router<P: Protocol> {
    pub(crate) node: Node<P>,
    pub(crate) protocol: P,
    buffer: Buffer,
    recent: RecentPackets,
    pending: PendingNotice,
    throttle: Throttle,
    /// When held packets are next offered a route.
    retry_at: Time,
    malformed_frames: u64,
    demands: Demands,
}

impl<P: Protocol> Router<P> {
    /// Starts a router. All of its randomness follows from `seed`.
    ///
    /// A host whose clock restarts with it should start that clock above 0. An FDMR router made at
    /// exactly 0 takes itself for new, and sends no restart notice if its neighbours have forgotten
    /// it. Nodes further away remember it for longer: 20 hops away, it can stay unreachable for 90
    /// update intervals.
    pub fn new(now: Time, id: NodeId, config: P::Config, seed: u64) -> Self {
        Self {
            node: Node::new(now, id, config, seed),
            protocol: P::default(),
            buffer: Buffer::default(),
            recent: RecentPackets::default(),
            pending: PendingNotice::default(),
            throttle: Throttle::default(),
            retry_at: Time::NEVER,
            malformed_frames: 0,
            demands: Demands::default(),
        }
    }

    /// Returns the configuration of a named variant, such as `fdmr-paper`.
    pub fn variant(name: &str) -> Result<P::Config, ConfigError> {
        Variant::find(P::VARIANTS, name)?.config()
    }

    /// Returns this node's name in the protocol.
    pub fn id(&self) -> NodeId {
        self.node.id
    }

    /// Returns the parameters that the router now runs with.
    pub fn config(&self) -> &P::Config {
        &self.node.config
    }

    /// Changes a parameter of the running router. Timers already set keep their time.
    pub fn set_parameter(&mut self, name: &str, text: &str) -> Result<(), ConfigError> {
        self.node.config.set(name, text)
    }

    /// Sets the largest control frame that the host can send whole, which is 1472 bytes at first. A
    /// frame always holds at least one entry.
    pub fn set_frame_limit(&mut self, bytes: u16) {
        self.node.frame_limit = bytes.into();
    }

    /// Returns the neighbours in the order first heard, including those whose link is broken.
    pub fn neighbours(&self) -> &[Neighbour<P::View>] {
        &self.node.neighbours
    }

    /// Returns how many packets wait for a route.
    pub fn held_packets(&self) -> usize {
        self.buffer.len()
    }

    /// Returns how many frames have been refused as malformed.
    pub fn malformed_frames(&self) -> u64 {
        self.malformed_frames
    }

    /// Takes in a control frame. A malformed one is counted and changes nothing else.
    pub fn handle_frame(&mut self, now: Time, from: Link, frame: &[u8]) -> Result<(), WireError> {
        let handled = if LossNotice::is_kind_of(frame) {
            LossNotice::parse(frame).map(|notice| self.handle_notice(now, &notice))
        } else if NeighbourReport::is_kind_of(frame) {
            NeighbourReport::parse(frame).map(|report| self.handle_report(now, from, &report))
        } else {
            P::parse(frame).map(|message| self.handle_message(now, from, &message))
        };
        handled.inspect_err(|error| self.count_malformed(*error))
    }

    /// Takes in a parsed control frame, so that a host can call [`Protocol::parse`] once for all
    /// receivers of a broadcast.
    pub fn handle_message(&mut self, now: Time, from: Link, message: &P::Message) {
        let sender = P::sender(message);
        if sender == self.node.id {
            return;
        }
        let neighbour = self.node.hear(now, from, sender);
        self.protocol
            .receive(now, &mut self.node, neighbour, message);
        self.retry_held(now);
    }

    /// Counts bytes that the host found malformed, such as a data packet's header.
    pub fn count_malformed(&mut self, error: WireError) {
        log::warn!("node {}: malformed frame: {error}", self.node.id);
        self.malformed_frames += 1;
    }

    /// The link layer gave up on a unicast. `silent_for` is the time since any frame was overheard
    /// from that neighbour, or [`Time::NEVER`]. Returns whether the link now counts as broken, in
    /// which case the host also takes back the packets queued for it.
    pub fn handle_link_failure(&mut self, link: Link, silent_for: Time) -> bool {
        self.node.fail_link(link, silent_for)
    }

    /// A unicast was acknowledged. A host with no congestion need not say so.
    pub fn handle_link_success(&mut self, now: Time, link: Link) {
        self.node.confirm_link(now, link);
    }

    /// A frame of any kind came from a neighbour. It matters only if its link is broken.
    pub fn handle_overheard(&mut self, now: Time, link: Link) {
        if self.node.revive_link(link) {
            self.retry_held(now);
        }
    }

    /// Notes the neighbour's own address on `link`, as the header around its control frame shows
    /// it. Where a neighbour has several links, packets for that address then take this one.
    pub fn set_link_address(&mut self, link: Link, address: Address) {
        if let Some(neighbour) = self.node.neighbours.on_link(link) {
            neighbour.address = Some(address);
        }
    }

    /// Returns whether a neighbour is known on `link`, even if the link is broken.
    pub fn has_neighbour(&self, link: Link) -> bool {
        self.node.neighbours.index_of(link).is_some()
    }

    /// Returns whether a unicast on `link` has failed and nothing has been heard there since.
    pub fn is_link_broken(&self, link: Link) -> bool {
        self.neighbours()
            .iter()
            .any(|neighbour| neighbour.link == link && neighbour.broken)
    }

    /// Forgets the neighbours on `interface`.
    pub fn handle_interface_down(&mut self, interface: u32) {
        self.node
            .forget_neighbours(|neighbour| neighbour.link.interface == interface);
    }

    /// Lets the protocol announce this node to the neighbours on a new interface.
    pub fn handle_interface_up(&mut self, now: Time) {
        self.protocol.announce(now, &mut self.node);
    }

    /// Does whatever is due by `now`.
    pub fn handle_timeout(&mut self, now: Time) {
        self.node.set_time(now);
        if self.node.update_at <= now {
            self.node.begin_update(now);
            self.protocol.update(now, &mut self.node);
            self.node.send_reports(now);
            self.retry_held(now);
        }
        self.protocol.handle_timeout(now, &mut self.node);
        if self.retry_at <= now {
            self.retry_at = Time::NEVER;
            self.release_held(now);
        }
        self.send_due_notice(now);
        while let Some(packet) = self.buffer.pop_expired(now) {
            self.node
                .resolve(packet, Verdict::Drop(DropReason::NoRoute));
        }
    }

    /// Returns when [`handle_timeout`](Self::handle_timeout) is next due.
    pub fn next_deadline(&self) -> Time {
        let own = self.node.update_at.min(self.retry_at);
        own.min(self.buffer.next_expiry())
            .min(self.pending.due_at())
            .min(self.protocol.next_deadline())
    }

    /// Takes the oldest request that the host has yet to carry out.
    pub fn poll_output(&mut self) -> Option<Output> {
        self.node.outputs.pop_front()
    }

    pub(crate) fn retry_held(&mut self, now: Time) {
        // News tends to come in several frames; let the first of them not decide alone.
        let (least, most) = (Time::from_millis(20), Time::from_millis(40));
        if self.buffer.len() > 0 && self.retry_at > now + most {
            self.retry_at = now + self.node.random_span(least, most);
        }
    }
}

/// Writes the routing table for people to read.
impl<P: Protocol> fmt::Display for Router<P> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.protocol.describe(&self.node, out)?;
        out.write_str("Neighbours:")?;
        for neighbour in self.neighbours() {
            let state = if neighbour.broken { "(broken)" } else { "" };
            write!(out, " {}{state}", neighbour.id)?;
        }
        writeln!(out, "\nHeld packets: {}", self.held_packets())
    }
}
