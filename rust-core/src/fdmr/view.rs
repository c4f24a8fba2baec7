//! The table that one neighbour last sent, kept as the frames it came in.

use crate::Address;
use crate::wire::{Label, TableFrame, Temperature};

#[derive(Debug, Default)]
pub struct TableView {
    /// In address order, without overlap.
    frames: Vec<TableFrame>,
}

impl TableView {
    pub(super) fn frames(&self) -> &[TableFrame] {
        &self.frames
    }

    /// Replaces whatever was known of the addresses that `frame` covers.
    pub(super) fn store(&mut self, frame: &TableFrame, max_entries: usize) {
        let first = self
            .frames
            .partition_point(|old| old.covers.end() < frame.covers.start());
        let end = self
            .frames
            .partition_point(|old| old.covers.start() <= frame.covers.end());
        self.frames.drain(first..end);
        let entries: usize = self.frames.iter().map(|old| old.addresses().len()).sum();
        if entries < max_entries && !frame.addresses().is_empty() {
            self.frames.insert(first, frame.clone());
        }
    }

    /// The neighbour's entry, if it can reach `address`.
    pub(super) fn entry(&self, address: Address) -> Option<(Label, Temperature)> {
        let frame = self
            .frames
            .iter()
            .find(|frame| frame.covers.contains(&address.0))?;
        let index = frame.addresses().binary_search(&address.0).ok()?;
        let label = Label(frame.labels()[index]);
        label
            .is_reachable()
            .then(|| (label, Temperature(frame.temperatures()[index])))
    }
}
