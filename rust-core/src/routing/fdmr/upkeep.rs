//! How a node keeps its fields up: all of them always, or each only on demand.

use std::panic::{RefUnwindSafe, UnwindSafe};

use super::{Context, Fields};
use crate::formats::{Message, NeighbourReport};
use crate::routing::Packet;
use crate::routing::router::Step;
use crate::{Address, Link, Time};

/// A node has one of the two, chosen by `OnDemand`. It is as safe to share as plain data.
pub(super) trait Upkeep: Send + Sync + UnwindSafe + RefUnwindSafe {
    fn receive(&mut self, fields: &mut Fields, cx: &mut Context, from: usize, message: &Message);

    /// Takes one step of the finite difference method, and sends the table.
    fn update(&mut self, fields: &mut Fields, cx: &mut Context);

    /// Passes on the floods that wait.
    fn relay(&mut self, _fields: &mut Fields, _cx: &mut Context) {}

    /// A packet has come from a neighbour.
    fn note_arrival(&mut self, _fields: &Fields, _cx: &mut Context) {}

    /// A packet for `destination` is at this node.
    fn note_use(&mut self, _fields: &Fields, _destination: Address) {}

    /// A neighbour has said whom it hears.
    fn note_report(&mut self, _cx: &Context, _report: &NeighbourReport) {}

    /// A packet from `source` has come over `link`.
    fn note_sender(&mut self, _: &Fields, _: &Context, _source: Address, _: &Packet, _link: Link) {}

    /// Returns the step by which packets from `to` have come, for a reply that the field fails.
    fn way_back(&mut self, _: &Fields, _: &Context, _to: Address, _: &Packet) -> Option<Step> {
        None
    }

    /// A packet for `target` has no next hop. Returns when to try it again.
    fn ask_for(&mut self, _fields: &Fields, _cx: &mut Context, _target: Address) -> Time {
        Time::NEVER
    }

    /// Hints that a packet is about to pass.
    fn prefetch(&self) {}
}
