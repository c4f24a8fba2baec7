//! How a node keeps its fields up: all of them always, or each only on demand.

use std::panic::{RefUnwindSafe, UnwindSafe};

use super::{Context, Fields};
use crate::formats::Message;
use crate::{Address, Time};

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

    /// A packet for `target` has no next hop. Returns when to try it again.
    fn ask_for(&mut self, _fields: &Fields, _cx: &mut Context, _target: Address) -> Time {
        Time::NEVER
    }
}
