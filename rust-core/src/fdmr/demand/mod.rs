//! Fields on demand: a field exists only while, and where, it is used.
//!
//! A node that has a packet and no next hop asks for the field (`asking.rs`). The request floods,
//! and the answer lays a thin field along the way back (`flood.rs`). From then on the tables keep
//! it up, in a corridor that follows the packets (`corridor.rs`). Small tables are cheap, so they
//! go out more often than whole ones could.

mod allowance;
mod asking;
mod corridor;
mod flood;

use self::asking::Asking;
use self::corridor::{Corridor, pace};
use self::flood::Floods;
use super::Fdmr;
use crate::Time;
use crate::router::Node;
use crate::wire::TableFrame;

#[derive(Default)]
pub(super) struct Demand {
    pub asking: Asking,
    pub floods: Floods,
    pub corridor: Corridor,
}

impl Fdmr {
    pub(super) fn receive_on_demand(
        &mut self,
        now: Time,
        node: &mut Node<Self>,
        neighbour: usize,
        frame: &TableFrame,
    ) {
        if let Some(searches) = frame.searches() {
            return self.hear_searches(now, node, neighbour, searches);
        }
        if frame.names_restarts {
            return;
        }
        let (config, sender) = (&node.config, &mut node.neighbours[neighbour]);
        sender.view.store(frame, config.max_destinations as usize);
        let rows = sender.view.frames().iter().map(|part| part.rows().len());
        let pace = pace(rows.sum(), config);
        node.expect_update(now, neighbour, pace);
        if !self.demand.corridor.is_awake && !frame.reaches().is_empty() {
            self.demand.corridor.wake(now, node);
        }
    }
}
