//! A node's distances to members: all that its potential depends on.

use crate::wire::Record;
use crate::{Destination, NodeId};

/// Holds records in order of group and member, each with what its owner keeps beside it.
#[derive(Debug)]
pub struct Distances<Extra = ()> {
    rows: Vec<(Record, Extra)>,
}

impl<Extra> Default for Distances<Extra> {
    fn default() -> Self {
        Self { rows: Vec::new() }
    }
}

impl<Extra> Distances<Extra> {
    pub(super) fn rows(&self) -> &[(Record, Extra)] {
        &self.rows
    }

    pub(super) fn rows_mut(&mut self) -> &mut [(Record, Extra)] {
        &mut self.rows
    }

    /// The rows of `group`, without members that have left.
    pub(super) fn of(&self, group: Destination) -> impl Iterator<Item = &(Record, Extra)> + Clone {
        let start = self
            .rows
            .partition_point(|(record, _)| record.group < group);
        let rows = self.rows[start..]
            .iter()
            .take_while(move |(record, _)| record.group == group);
        rows.filter(|(record, _)| record.capacity > 0.0)
    }

    /// The terms of the potential, for [`crate::potential`].
    pub(super) fn terms(&self, group: Destination) -> impl Iterator<Item = (f64, u32)> + Clone {
        self.of(group).map(|(record, _)| record.term())
    }

    pub(super) fn get(&self, group: Destination, member: NodeId) -> Option<&(Record, Extra)> {
        self.position(group, member)
            .ok()
            .map(|index| &self.rows[index])
    }

    /// Replaces the member's row, or adds one if there are fewer than `limit`.
    pub(super) fn store(&mut self, record: Record, extra: Extra, limit: usize) {
        match self.position(record.group, record.member) {
            Ok(index) => self.rows[index] = (record, extra),
            Err(index) if self.rows.len() < limit => self.rows.insert(index, (record, extra)),
            Err(_) => log::warn!(
                "member {} of {} ignored: the table is full",
                record.member,
                record.group
            ),
        }
    }

    pub(super) fn retain(&mut self, mut keep: impl FnMut(&Record, &Extra) -> bool) {
        self.rows.retain(|(record, extra)| keep(record, extra));
    }

    pub(super) fn remove(&mut self, group: Destination, member: NodeId) {
        if let Ok(index) = self.position(group, member) {
            self.rows.remove(index);
        }
    }

    fn position(&self, group: Destination, member: NodeId) -> Result<usize, usize> {
        self.rows
            .binary_search_by_key(&(group, member), |(record, _)| {
                (record.group, record.member)
            })
    }
}
