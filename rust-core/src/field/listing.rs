//! The fields as a host shows them to people.

use super::Field;
use crate::wire::Record;
use crate::{Destination, Link, Packet, Router};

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

impl Router<Field> {
    /// Lists the groups that have a member, in ascending order. It routes a packet to each, and so
    /// needs the router for itself, but leaves it as it was.
    pub fn rows(&mut self) -> Vec<Row> {
        let records = self.protocol.known.rows.iter().map(|(record, _)| record);
        let present = records.filter(|record| record.capacity > 0.0);
        let mut groups = Vec::from_iter(present.map(|record| record.group));
        groups.dedup();
        let rng = self.node.rng.clone();
        let rows = Vec::from_iter(groups.into_iter().map(|group| self.row(group)));
        self.node.rng = rng;
        rows
    }

    fn row(&mut self, group: Destination) -> Row {
        let mut packet = Packet::new(0, group, 0);
        let neighbour = self.protocol.choose(&mut self.node, &mut packet);
        let neighbour = neighbour.filter(|_| !self.is_member(group));
        Row {
            group,
            potential: self.potential(group),
            members: self.members(group).copied().collect(),
            next_hop: neighbour.map(|neighbour| self.node.neighbours[neighbour].link),
        }
    }
}
