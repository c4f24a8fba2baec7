//! The one contract between a protocol and its host: frames, link news, the time and a deadline.

use crate::{Link, Time};

/// A frame to put on the air.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transmit {
    /// One neighbour, or `None` for a broadcast on every interface.
    pub to: Option<Link>,
    pub frame: Vec<u8>,
}

/// What a link layer may know of a neighbour besides its frames. A host tells what it can.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkNews {
    /// The neighbour has acknowledged a unicast.
    Acknowledged,
    /// The neighbour has sent something, to anyone. This matters only after a failure.
    Overheard,
    /// The neighbour is the access point through which this interface sends everything.
    AccessPoint,
    /// A frame of the neighbour's, to anyone, was this many tenths of a decibel stronger than the
    /// weakest that the radio can receive. Tell it before handing over that frame.
    Signal(i16),
    /// By its loss, rate and delay, the link counts as this many hundredths of a hop, until further
    /// news. A cost that the user has set overrides this.
    Cost(u16),
}

/// One node's protocol, as every host drives it.
///
/// [`IpNode`](crate::ip::IpNode), [`ServiceNode`](crate::service::ServiceNode) and
/// [`QuorumNode`](crate::quorum::QuorumNode) implement it, and so does a bare
/// [`Router`](crate::Router), for a host that has no IP.
///
/// # Calling order
///
/// 1. Tell the protocol what has happened, with a `handle` method or with a method of its own type
///    on behalf of an application. `now` never decreases.
/// 2. Call [`poll_transmit`](Self::poll_transmit) and [`poll_event`](Self::poll_event) until both
///    return `None`. One may hold something back until the other has been called.
/// 3. Set the node's one timer to [`next_deadline`](Self::next_deadline). A timer that fires early
///    does no harm.
///
/// When a unicast goes unanswered, call [`handle_silence`](Self::handle_silence) once, and then
/// [`handle_failure`](Self::handle_failure) for each frame that comes back.
///
/// # Example
///
/// This is a whole host for two nodes that hear each other.
///
/// ```
/// use field_routing_core::link_protocol::LinkProtocol;
/// use field_routing_core::{Address, FdmrRouter, Link, NodeId, Time};
///
/// fn run(nodes: &mut [impl LinkProtocol; 2], until: Time) {
///     let mut now = Time::ZERO;
///     while now < until {
///         for (this, other) in [(0, 1), (1, 0)] {
///             nodes[this].handle_timeout(now);
///             loop {
///                 if let Some(transmit) = nodes[this].poll_transmit() {
///                     let from = Link { interface: 0, address: this as u64 };
///                     nodes[other].handle_frame(now, from, &transmit.frame);
///                 } else if nodes[this].poll_event().is_none() {
///                     break;
///                 }
///             }
///         }
///         now = nodes[0].next_deadline().min(nodes[1].next_deadline());
///     }
/// }
///
/// let new = |id| FdmrRouter::new(Time::ZERO, NodeId(id), Default::default(), id.into());
/// let mut nodes = [new(0), new(1)];
/// nodes[1].set_addresses(Time::ZERO, &[Address(7)]);
/// run(&mut nodes, Time::from_secs(20));
/// assert!(nodes[0].knows(Address(7)));
/// ```
pub trait LinkProtocol {
    /// What the protocol tells its node, other than to send a frame.
    type Event;

    /// A frame has come from a neighbour. A malformed one is counted and dropped.
    fn handle_frame(&mut self, now: Time, from: Link, frame: &[u8]);

    /// The link layer has learnt something of a neighbour.
    fn handle_link_news(&mut self, _now: Time, _link: Link, _news: LinkNews) {}

    /// A neighbour has not answered a unicast. `silent_for` is the time since it was last
    /// overheard, or [`Time::NEVER`].
    ///
    /// Returns whether the link now counts as broken, in which case the host also takes back what
    /// is queued for it.
    fn handle_silence(&mut self, _link: Link, _silent_for: Time) -> bool {
        true
    }

    /// The link layer gave up on a unicast `frame`, and hands it back.
    fn handle_failure(&mut self, now: Time, to: Link, frame: &[u8]);

    /// A full or slow queue has lost `frame`, which says nothing of the link.
    fn handle_queue_loss(&mut self, _now: Time, _frame: &[u8]) {}

    /// The node's timer has fired.
    fn handle_timeout(&mut self, now: Time);

    /// Returns when the timer should fire next, which is [`Time::NEVER`] if nothing is due.
    fn next_deadline(&self) -> Time;

    /// Returns the next frame to send.
    fn poll_transmit(&mut self) -> Option<Transmit>;

    /// Returns the next event.
    fn poll_event(&mut self) -> Option<Self::Event>;
}
