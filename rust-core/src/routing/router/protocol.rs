//! What a protocol adds to the shared router.

use std::fmt;

use super::multicast::Basis;
use super::{Candidate, Context, RouterParameters};
use crate::formats::{NeighbourReport, WireError};
use crate::parameters::ConfigError;
use crate::routing::{Loss, Packet};
use crate::{Address, Destination, NodeId, Time};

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
    /// This is an index into the router's neighbours.
    pub neighbour: usize,
    /// The neighbour owns the packet's unicast destination.
    pub last_hop: bool,
}

/// A step that is not the last.
pub(crate) fn step_to(neighbour: usize) -> Step {
    Step {
        neighbour,
        last_hop: false,
    }
}

/// How a packet that is for this node is delivered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delivery {
    /// The packet ends here.
    Final,
    /// A copy stays here, and the packet goes on to others. The protocol must itself know a packet
    /// that comes a second time, as the router judges only the one that goes on.
    Copy,
}

/// A protocol supplies the tables and ranks the neighbours.
pub trait Protocol {
    /// A control frame is parsed into this.
    type Message;
    /// The router keeps one of these for each neighbour, to hold what it has said.
    type View: Default + 'static;

    /// Returns the router's part of the protocol's parameters.
    fn router_parameters(&self) -> RouterParameters;

    fn set_parameter(&mut self, name: &str, text: &str) -> Result<(), ConfigError>;

    /// Reads a control frame, or says why it is malformed.
    fn parse(frame: &[u8]) -> Result<Self::Message, WireError>;

    fn sender(message: &Self::Message) -> NodeId;

    /// Takes in a message from the neighbour whose index is `neighbour`.
    fn receive(&mut self, cx: &mut Context<Self::View>, neighbour: usize, message: &Self::Message);

    /// A neighbour has said whom it hears.
    fn note_report(&mut self, _cx: &Context<Self::View>, _report: &NeighbourReport) {}

    /// Makes the periodic update. The schedule has already set the time of the next.
    fn update(&mut self, cx: &mut Context<Self::View>);

    /// Whether the node has nothing to route, and so does not even say that it is there.
    fn is_dormant(&self, _cx: &Context<Self::View>) -> bool {
        false
    }

    /// There may be neighbours that have never heard this node.
    fn announce(&mut self, cx: &mut Context<Self::View>);

    /// Passes floods on if that is due, and does whatever the protocol's own timers have made due.
    fn handle_timeout(&mut self, cx: &mut Context<Self::View>);

    /// Returns when the first of the protocol's own timers is due.
    fn next_deadline(&self) -> Time {
        Time::NEVER
    }

    /// Hints that a frame or a packet will soon come. It must change no result.
    fn prefetch_state(&self) {}

    /// Hints that `packet` is about to be routed. It must change no result.
    fn prefetch(&self, _packet: &Packet) {}

    /// This node is the source of `packet`.
    fn originate(&mut self, cx: &Context<Self::View>, packet: &mut Packet);

    /// A data packet has come from a neighbour.
    fn note_arrival(&mut self, _cx: &mut Context<Self::View>) {}

    /// A packet for `destination` starts, passes, ends or still waits at this node.
    fn note_use(&mut self, _destination: Destination) {}

    /// Takes `packet` if it is for this node.
    fn accept(&mut self, cx: &Context<Self::View>, packet: &Packet) -> Option<Delivery>;

    /// May refuse a packet that came from a neighbour and is to go on.
    fn admit(&mut self, _cx: &Context<Self::View>, _packet: &mut Packet) -> Result<(), Loss> {
        Ok(())
    }

    /// Makes the protocol's own choice of next hop, among the neighbours that the packet may take.
    fn ascend(&mut self, cx: &mut Context<Self::View>, packet: &mut Packet) -> Option<Step>;

    /// `packet` has found no next hop. Returns when the router should try a held one again, besides
    /// whenever there is news.
    fn ask_for(&mut self, _cx: &mut Context<Self::View>, _packet: &Packet) -> Time {
        Time::NEVER
    }

    /// Returns how near this node is to the packet's destination, if it knows that destination.
    fn own_closeness(&self, cx: &Context<Self::View>, packet: &Packet) -> Option<Closeness>;

    /// Lists each of `neighbours` that knows the packet's destination, with how near it is.
    fn closeness<'a>(
        &self,
        neighbours: impl Iterator<Item = Candidate<'a, Self::View>> + Clone,
        packet: Packet,
    ) -> impl Iterator<Item = (Closeness, Step)>;

    /// Returns what multicast builds on, if the protocol carries it.
    fn multicast_basis(&self) -> Option<Basis> {
        None
    }

    /// Returns whether a step to `neighbour` would climb the field of `to`, however gently.
    fn is_uphill(&self, _cx: &Context<Self::View>, _neighbour: usize, _to: Address) -> bool {
        false
    }

    /// Writes the protocol's tables for people to read.
    fn describe(&self, cx: &Context<Self::View>, out: &mut fmt::Formatter<'_>) -> fmt::Result;
}
