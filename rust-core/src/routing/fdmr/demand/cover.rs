//! Which neighbours a flood has yet to reach.
//!
//! Copies heard show that a flood has covered the ground around a node. They do not show that it has
//! crossed a link that only this node has. The neighbours' reports do, as each lists whom it hears.

use std::collections::BTreeMap;

use crate::NodeId;
use crate::formats::NeighbourReport;
use crate::routing::Demands;
use crate::routing::fdmr::Context;

/// Where more than one neighbour in so many has fallen silent, nodes move faster than they report.
const SILENT_ONE_IN: usize = 5;

#[derive(Default)]
pub(super) struct Cover {
    /// The last of each neighbour.
    reports: BTreeMap<NodeId, NeighbourReport>,
}

/// The neighbours that may have heard no copy of a flood.
#[derive(Default)]
pub(super) struct Unreached(Vec<NodeId>);

impl Unreached {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// Whether the neighbours stay long enough for their reports to hold.
fn is_settled(cx: &Context) -> bool {
    let all = &cx.neighbours;
    let silent = all.iter().filter(|known| all.is_silent(cx.now, known));
    silent.count() * SILENT_ONE_IN <= all.len()
}

/// Among moving nodes a report is soon out of date, so half as many are sent.
pub(super) fn pace_reports(cx: &mut Context) {
    cx.neighbours.reports_seldom = cx.config.timely && !is_settled(cx);
}

impl Cover {
    pub fn note_report(&mut self, cx: &Context, report: &NeighbourReport) {
        self.reports.insert(report.sender(), report.clone());
        if self.reports.len() > cx.neighbours.len() {
            (self.reports).retain(|&id, _| cx.neighbours.iter().any(|known| known.id == id));
        }
    }

    /// Those whom the first copy, from `speaker`, has left out. Among moving nodes that cannot be
    /// told, and it returns none.
    pub fn left_out_by(&self, cx: &Context, speaker: NodeId) -> Unreached {
        let mut unreached = Unreached::default();
        if cx.config.timely && is_settled(cx) {
            let usable = cx.neighbours.usable(Demands::NONE).map(|(_, known)| known);
            let present = usable.filter(|known| !cx.neighbours.is_silent(cx.now, known));
            unreached.0.extend(present.map(|known| known.id));
            self.note_copy(&mut unreached, speaker);
        }
        unreached
    }

    pub fn note_copy(&self, unreached: &mut Unreached, speaker: NodeId) {
        let hears_it = |id| self.reports.get(&id).and_then(|heard| heard.lists(speaker));
        (unreached.0).retain(|&id| id != speaker && hears_it(id) != Some(true));
    }
}
