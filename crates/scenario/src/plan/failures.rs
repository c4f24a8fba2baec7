//! Which node fails and recovers when.

use field_routing_mobility::Draws;
use serde::{Deserialize, Serialize};

use super::nodes::Roster;
use crate::error::Error;
use crate::hash::seed_for;
use crate::study::{self, Action};
use crate::time::{Nanos, to_nanos};

/// Nodes fail and recover at most this often in a run, all taken together.
const MAX_CHANGES: usize = 2_000_000;

/// One node fails or recovers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    pub time: Nanos,
    pub node: u32,
    pub action: Action,
}

/// Says what came of one `[[event]]` table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EventMark {
    pub time_s: f64,
    pub action: Action,
    /// As the table names them.
    pub nodes: String,
    /// How many of them it changed.
    pub count: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Failures {
    pub events: Vec<Event>,
    pub marks: Vec<EventMark>,
    /// On each event that is meant to change some node, and changes none.
    pub warnings: Vec<String>,
    /// For each node, the times at which it fails and recovers in turn. Empty without events.
    changes: Vec<Vec<Nanos>>,
}

impl Failures {
    pub fn draw(tables: &[study::Event], roster: &mut Roster, seed: u64) -> Result<Self, Error> {
        let mut failures = Self::default();
        let mut tables = Vec::from_iter(tables);
        tables.sort_by_key(|table| to_nanos(table.at_s));
        for table in tables {
            failures.changes.resize(roster.count() as usize, Vec::new());
            let (source, time, action) = (&table.source, to_nanos(table.at_s), table.action);
            let named = roster.find(&table.nodes, source, "nodes")?;
            // A larger share takes the same nodes and more.
            let mut draws = Draws::new(
                b"field-routing events\0\0\0\0",
                seed_for(&source.label, seed),
            );
            let order = draws.permutation(named.len() as u32).into_iter();
            let can_change = |&node: &u32| failures.is_up(node, time) == (action == Action::Fail);
            let wanted = (table.share * named.len() as f64).round() as usize;
            let chosen = order.map(|index| named[index as usize]).filter(can_change);
            let mut chosen = Vec::from_iter(chosen.take(wanted));
            chosen.sort_unstable();
            // A sweep may well begin with a share of 0, or with an empty group.
            if chosen.is_empty() && table.share > 0.0 && !named.is_empty() {
                let cause = match (wanted, action) {
                    (0, _) => format!("a share of {} of {} rounds to 0", table.share, named.len()),
                    (_, Action::Fail) => format!("they have all failed by {} s", table.at_s),
                    (_, Action::Recover) => format!("they all work at {} s", table.at_s),
                };
                let warning = source.error("nodes", format!("it changes no node, since {cause}"));
                failures.warnings.push(warning.to_string());
            }
            for &node in &chosen {
                failures.changes[node as usize].push(time);
                failures.events.push(Event { time, node, action });
            }
            if failures.events.len() > MAX_CHANGES {
                let cause =
                    format!("nodes may fail and recover at most {MAX_CHANGES} times in all");
                return Err(source.error("nodes", cause));
            }
            failures.marks.push(EventMark {
                time_s: table.at_s,
                action,
                nodes: table.nodes.join(", "),
                count: chosen.len() as u32,
            });
        }
        Ok(failures)
    }

    #[inline]
    pub fn is_up(&self, node: u32, time: Nanos) -> bool {
        let changes = self.changes.get(node as usize);
        changes.is_none_or(|changes| changes.partition_point(|&at| at <= time) % 2 == 0)
    }
}
