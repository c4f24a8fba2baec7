//! What a protocol adds to the shared router.

use std::fmt;

use super::{Neighbour, Node};
use crate::config::{Parameters, RouterConfig, Variant};
use crate::wire::WireError;
use crate::{DropReason, NodeId, Packet, Time};

/// How near a node is to a destination, as rescue ranks it. Less is nearer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Closeness {
    /// Sequence numbers behind the ranking node's own.
    pub lag: i32,
    pub hops: u16,
}

/// A step to one of the node's neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    /// An index into the node's neighbours.
    pub neighbour: usize,
    pub last_hop: bool,
}

/// The tables and the ranking of one protocol. Hosts call [`Router`](super::Router), and from here
/// only `VARIANTS` and `parse`.
pub trait Protocol: Default {
    type Config: Parameters + AsRef<RouterConfig>;
    /// A parsed control frame.
    type Message;
    /// What one neighbour has said.
    type View: Default + 'static;

    /// The first is the default.
    const VARIANTS: &'static [Variant];

    fn parse(frame: &[u8]) -> Result<Self::Message, WireError>;

    fn sender(message: &Self::Message) -> NodeId;

    fn receive(
        &mut self,
        now: Time,
        node: &mut Node<Self>,
        neighbour: usize,
        message: &Self::Message,
    );

    /// The periodic update.
    fn update(&mut self, now: Time, node: &mut Node<Self>);

    /// There may be neighbours that have never heard this node.
    fn announce(&mut self, now: Time, node: &mut Node<Self>);

    fn handle_timeout(&mut self, _now: Time, _node: &mut Node<Self>) {}

    fn next_deadline(&self) -> Time {
        Time::NEVER
    }

    /// A hint that `packet` is about to be routed.
    fn prefetch(&self, _packet: &Packet) {}

    /// This node is the source of `packet`.
    fn originate(&mut self, now: Time, node: &Node<Self>, packet: &mut Packet);

    /// A data packet has come from a neighbour.
    fn note_arrival(&mut self, _now: Time, _node: &mut Node<Self>) {}

    /// `packet` came from a neighbour and is not for this node.
    fn admit(&mut self, _node: &Node<Self>, _packet: &mut Packet) -> Result<(), DropReason> {
        Ok(())
    }

    /// Takes `packet` if it is for this node.
    fn accept(&mut self, node: &Node<Self>, packet: &Packet) -> bool;

    /// The protocol's own choice of next hop, among neighbours whose link works.
    fn ascend(&mut self, node: &mut Node<Self>, packet: &mut Packet) -> Option<Step>;

    fn own_closeness(&self, node: &Node<Self>, packet: &Packet) -> Option<Closeness>;

    /// The step to each of `neighbours` that knows the packet's destination, and how near that one is.
    fn closeness<'a>(
        &'a self,
        neighbours: impl Iterator<Item = (usize, &'a Neighbour<Self::View>)> + Clone,
        packet: &Packet,
    ) -> impl Iterator<Item = (Closeness, Step)>;

    fn describe(&self, node: &Node<Self>, out: &mut fmt::Formatter<'_>) -> fmt::Result;
}
