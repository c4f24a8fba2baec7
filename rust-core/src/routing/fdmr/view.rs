//! The table that one neighbour last sent, kept in the parts it came in.

use std::collections::BTreeMap;

use super::always::Peer;
use crate::Address;
use crate::formats::{Answer, Rows};

/// A view holds the table that one neighbour last sent.
#[derive(Debug, Default)]
pub struct TableView {
    parts: Parts,
    /// Only a quiet node keeps this.
    pub(super) peer: Option<Box<Peer>>,
}

#[derive(Debug)]
enum Parts {
    /// The usual case: one frame covers every address.
    Whole(Rows),
    /// In address order, without overlap.
    Several(Vec<Rows>),
}

impl Default for Parts {
    fn default() -> Self {
        Self::Several(Vec::new())
    }
}

impl TableView {
    #[inline]
    pub(super) fn parts(&self) -> &[Rows] {
        match &self.parts {
            Parts::Whole(rows) => std::slice::from_ref(rows),
            Parts::Several(parts) => parts,
        }
    }

    #[inline]
    pub(super) fn covering(&self, address: Address) -> Option<&Rows> {
        match &self.parts {
            Parts::Whole(rows) => Some(rows),
            Parts::Several(parts) => parts.iter().find(|part| part.covers.contains(&address.0)),
        }
    }

    /// Takes in one row, which the neighbour has sent ahead of its next table.
    pub(super) fn amend(&mut self, to: Address, row: Answer, max_rows: usize) {
        let unheard = || Rows::new(to.0..=to.0, std::iter::empty(), []);
        let old = self.covering(to).cloned().unwrap_or_else(unheard);
        if old.addresses().len() < max_rows || old.row_of(to).is_some() {
            self.store(&old.with_row(to, row.label, row.temperature), max_rows);
        }
    }

    /// Takes in changed `rows`. If they are `whole`, the other rows that they cover go.
    pub(super) fn merge(&mut self, rows: &Rows, is_whole: bool, max_rows: usize) {
        if !is_whole && rows.addresses().is_empty() {
            return;
        }
        let old = self.parts().iter().flat_map(Rows::entries);
        let kept = old.filter(|(address, ..)| !is_whole || !rows.covers.contains(&address.0));
        let by_address = |(to, label, warmth): (Address, _, _)| (to.0, (label, warmth));
        let mut all = BTreeMap::from_iter(kept.map(by_address));
        all.extend(rows.entries().map(by_address));
        all.retain(|_, (label, _)| label.is_credible());
        let values = all.values().map(|(label, warmth)| [label.0, warmth.0]);
        let addresses = all.keys().copied().take(max_rows);
        self.parts = Parts::Whole(Rows::new(0..=u32::MAX, addresses, values));
    }

    /// Replaces whatever was known of the addresses that `rows` cover.
    pub(super) fn store(&mut self, rows: &Rows, max_rows: usize) {
        if rows.covers == (0..=u32::MAX) {
            self.parts = Parts::Whole(rows.clone());
            return;
        }
        let mut parts = match std::mem::take(&mut self.parts) {
            Parts::Whole(_) => Vec::new(),
            Parts::Several(parts) => parts,
        };
        let first = parts.partition_point(|old| old.covers.end() < rows.covers.start());
        let end = parts.partition_point(|old| old.covers.start() <= rows.covers.end());
        parts.drain(first..end);
        let kept: usize = parts.iter().map(|old| old.addresses().len()).sum();
        if kept < max_rows && !rows.addresses().is_empty() {
            parts.insert(first, rows.clone());
        }
        self.parts = Parts::Several(parts);
    }
}
