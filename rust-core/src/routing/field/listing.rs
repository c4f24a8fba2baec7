//! The fields as a host shows them to people.

use std::fmt;

use super::{Context, Field};
use crate::formats::Record;
use crate::routing::Packet;
use crate::{Destination, Link};

/// Holds what a node knows of one group.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Row {
    pub group: Destination,
    pub potential: f64,
    pub members: Vec<Record>,
    /// A packet could now take this link. With none it has arrived, is rescued or is held.
    pub next_hop: Option<Link>,
}

impl Field {
    /// Lists the groups that have a member, in ascending order. It routes a packet to each, but
    /// leaves the router as it was.
    #[doc(hidden)]
    pub fn rows(&mut self, cx: &mut Context) -> Vec<Row> {
        let mut groups = Vec::from_iter(self.present_members().map(|record| record.group));
        groups.dedup();
        let rng = cx.rng.clone();
        let rows = Vec::from_iter(groups.into_iter().map(|group| self.row(cx, group)));
        cx.rng = rng;
        rows
    }

    fn row(&mut self, cx: &mut Context, group: Destination) -> Row {
        let neighbour = self.choose(cx, &mut Packet::new(0, group, 0));
        let neighbour = neighbour.filter(|_| !self.is_member(group));
        Row {
            group,
            potential: self.potential(group),
            members: self.members(group).copied().collect(),
            next_hop: neighbour.map(|neighbour| cx.neighbours[neighbour].link),
        }
    }

    pub(super) fn write_table(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Group            Potential    Member  Capacity  Hops  Sequence\n")?;
        for it in self.present_members() {
            let (group, member, capacity, hops) = (it.group, it.member, it.capacity, it.hops);
            write!(out, "{group:<16} {:<12.4e} ", self.potential(group))?;
            writeln!(out, "{member:<7} {capacity:<9} {hops:<5} {}", it.sequence.0)?;
        }
        Ok(())
    }

    fn present_members(&self) -> impl Iterator<Item = &Record> {
        let records = self.known.rows.iter().map(|(record, _)| record);
        records.filter(|record| record.capacity > 0.0)
    }
}
