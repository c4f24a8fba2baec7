//! What a protocol adds to the shared router, and the hints that a host passes on to it.

use std::fmt;

use super::{Neighbour, Node, Router};
use crate::config::{Parameters, RouterConfig, Variant};
use crate::wire::WireError;
use crate::{DropReason, NodeId, Packet, Time, tuning};

/// Rescue ranks nodes by how near they are to a destination. Less is nearer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Closeness {
    /// The node's route is this many sequence numbers behind the ranking node's own.
    pub lag: i32,
    /// The node's route has this many hops.
    pub hops: u16,
}

/// A step leads to one of the node's neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    /// This is an index into [`Router::neighbours`].
    pub neighbour: usize,
    /// The neighbour owns the packet's unicast destination.
    pub last_hop: bool,
}

/// A protocol supplies the tables and ranks the neighbours. Hosts call [`Router`], and from here
/// only `VARIANTS` and `parse`.
pub trait Protocol: Default {
    /// These are the protocol's parameters, which include the router's.
    type Config: Parameters + AsRef<RouterConfig>;
    /// A control frame is parsed into this.
    type Message;
    /// The router keeps one of these for each neighbour, to hold what it has said.
    type View: Default + 'static;

    /// These are the named sets of parameters. The first is the default.
    const VARIANTS: &'static [Variant];

    /// Reads a control frame, or says why it is malformed.
    fn parse(frame: &[u8]) -> Result<Self::Message, WireError>;

    /// Returns the node that sent `message`.
    fn sender(message: &Self::Message) -> NodeId;

    /// Takes in a message from the neighbour whose index is `neighbour`.
    fn receive(
        &mut self,
        now: Time,
        node: &mut Node<Self>,
        neighbour: usize,
        message: &Self::Message,
    );

    /// Makes the periodic update. The router has already set the time of the next.
    fn update(&mut self, now: Time, node: &mut Node<Self>);

    /// There may be neighbours that have never heard this node.
    fn announce(&mut self, now: Time, node: &mut Node<Self>);

    /// Does whatever the protocol's own timers have made due.
    fn handle_timeout(&mut self, _now: Time, _node: &mut Node<Self>) {}

    /// Returns when the first of the protocol's own timers is due.
    fn next_deadline(&self) -> Time {
        Time::NEVER
    }

    /// Hints that `packet` is about to be routed. It must change no result.
    fn prefetch(&self, _packet: &Packet) {}

    /// This node is the source of `packet`.
    fn originate(&mut self, now: Time, node: &Node<Self>, packet: &mut Packet);

    /// A data packet has come from a neighbour.
    fn note_arrival(&mut self, _now: Time, _node: &mut Node<Self>) {}

    /// May refuse a packet that came from a neighbour and is not for this node.
    fn admit(&mut self, _node: &Node<Self>, _packet: &mut Packet) -> Result<(), DropReason> {
        Ok(())
    }

    /// Takes `packet` if it is for this node.
    fn accept(&mut self, node: &Node<Self>, packet: &Packet) -> bool;

    /// Makes the protocol's own choice of next hop, among neighbours whose link works.
    fn ascend(&mut self, node: &mut Node<Self>, packet: &mut Packet) -> Option<Step>;

    /// `packet` has found no next hop. Returns when the router should try a held one again, besides
    /// whenever there is news.
    fn ask_for(&mut self, _now: Time, _node: &mut Node<Self>, _packet: &Packet) -> Time {
        Time::NEVER
    }

    /// Returns how near this node is to the packet's destination, if it knows that destination.
    fn own_closeness(&self, node: &Node<Self>, packet: &Packet) -> Option<Closeness>;

    /// Returns the step to each of `neighbours` that knows the packet's destination, and how near
    /// that neighbour is.
    fn closeness<'a>(
        &'a self,
        neighbours: impl Iterator<Item = (usize, &'a Neighbour<Self::View>)> + Clone,
        packet: &Packet,
    ) -> impl Iterator<Item = (Closeness, Step)>;

    /// Writes the protocol's tables for people to read.
    fn describe(&self, node: &Node<Self>, out: &mut fmt::Formatter<'_>) -> fmt::Result;
}

impl<P: Protocol> Router<P> {
    /// Brings the router's own fields and `packet` into the cache. A host of many routers gains by
    /// calling this a few events ahead, and [`prefetch_for`](Self::prefetch_for) one event ahead.
    pub fn prefetch(&self, packet: Option<&Packet>) {
        tuning::prefetch(self);
        packet.inspect(|&packet| tuning::prefetch(packet));
    }

    /// Brings into the cache what routing `packet` will read, or with none, what a frame will.
    pub fn prefetch_for(&self, packet: Option<&Packet>) {
        let Some(packet) = packet else {
            return self.node.neighbours.prefetch_for_search();
        };
        tuning::prefetch(self.recent.place_of(packet));
        self.protocol.prefetch(packet);
        self.node.neighbours.prefetch_all();
    }
}
