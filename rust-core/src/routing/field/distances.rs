//! A node's distances to members: all that its potential depends on.

use crate::formats::Record;
use crate::{Destination, NodeId};

/// Holds records in order of group and member, each with what its owner keeps beside it.
#[derive(Debug)]
pub struct Distances<Extra = ()> {
    pub(super) rows: Vec<(Record, Extra)>,
}

impl<Extra> Default for Distances<Extra> {
    fn default() -> Self {
        Self { rows: Vec::new() }
    }
}

impl<Extra> Distances<Extra> {
    /// The rows of `group`, without members that have left.
    pub(super) fn of(&self, group: Destination) -> impl Iterator<Item = &(Record, Extra)> + Clone {
        let start = self.rows.partition_point(|row| row.0.group < group);
        let rows = self.rows[start..].iter();
        let rows = rows.take_while(move |(record, _)| record.group == group);
        rows.filter(|(record, _)| record.capacity > 0.0)
    }

    /// The terms of the potential, for [`crate::potential`].
    pub(super) fn terms(&self, group: Destination) -> impl Iterator<Item = (f64, u32)> + Clone {
        self.of(group).map(|(record, _)| record.term())
    }

    pub(super) fn get(&self, group: Destination, member: NodeId) -> Option<&(Record, Extra)> {
        Some(&self.rows[self.position(group, member).ok()?])
    }

    /// Replaces the member's row, or adds one if there are fewer than `limit`. False if it did neither.
    pub(super) fn store(&mut self, record: Record, extra: Extra, limit: usize) -> bool {
        match self.position(record.group, record.member) {
            Ok(index) => self.rows[index] = (record, extra),
            Err(index) if self.rows.len() < limit => self.rows.insert(index, (record, extra)),
            Err(_) => return false,
        }
        true
    }

    pub(super) fn remove(&mut self, group: Destination, member: NodeId) {
        if let Ok(index) = self.position(group, member) {
            self.rows.remove(index);
        }
    }

    fn position(&self, group: Destination, member: NodeId) -> Result<usize, usize> {
        let key = |(record, _): &(Record, _)| (record.group, record.member);
        self.rows.binary_search_by_key(&(group, member), key)
    }
}
