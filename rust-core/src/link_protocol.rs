//! The shape of a protocol that sits directly on a link layer and owns its frames whole.

use crate::{Link, Time};

/// A frame to put on the air.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transmit {
    /// One neighbour, or `None` for a broadcast on every interface.
    pub to: Option<Link>,
    pub frame: Vec<u8>,
}

/// After every call that takes `now`, the host drains both `poll` methods and sets its one timer
/// to [`next_deadline`](Self::next_deadline).
pub trait LinkProtocol {
    /// What the protocol tells the application on its node.
    type Event;

    fn handle_frame(&mut self, now: Time, from: Link, frame: &[u8]);

    /// The link layer gave up on a unicast `frame`, and hands it back.
    fn handle_failure(&mut self, now: Time, to: Link, frame: &[u8]);

    /// A full or slow queue has lost `frame`, which says nothing of the link.
    fn handle_queue_loss(&mut self, _now: Time, _frame: &[u8]) {}

    fn handle_timeout(&mut self, now: Time);

    /// [`Time::NEVER`] when no timer runs.
    fn next_deadline(&self) -> Time;

    fn poll_transmit(&mut self) -> Option<Transmit>;

    fn poll_event(&mut self) -> Option<Self::Event>;
}
