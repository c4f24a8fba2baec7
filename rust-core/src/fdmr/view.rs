//! The table that one neighbour last sent, kept as the frames it came in.

use crate::wire::{Answer, TableFrame};
use crate::{Address, NodeId};

/// A view holds the table that one neighbour last sent.
#[derive(Debug)]
pub struct TableView(Frames);

#[derive(Debug)]
enum Frames {
    /// The usual case: one frame covers every address.
    Whole(TableFrame),
    /// In address order, without overlap.
    Parts(Vec<TableFrame>),
}

impl Default for TableView {
    fn default() -> Self {
        Self(Frames::Parts(Vec::new()))
    }
}

impl TableView {
    #[inline]
    pub(super) fn frames(&self) -> &[TableFrame] {
        match &self.0 {
            Frames::Whole(frame) => std::slice::from_ref(frame),
            Frames::Parts(frames) => frames,
        }
    }

    #[inline]
    pub(super) fn covering(&self, address: Address) -> Option<&TableFrame> {
        match &self.0 {
            Frames::Whole(frame) => Some(frame),
            Frames::Parts(frames) => frames.iter().find(|part| part.covers.contains(&address.0)),
        }
    }

    /// Takes in one row, which `sender` has sent ahead of its next table.
    pub(super) fn amend(&mut self, sender: NodeId, to: Address, row: Answer, max_entries: usize) {
        let unheard = || TableFrame::new(sender, to.0..=to.0, &[], &[], &[]);
        let old = self.covering(to).cloned().unwrap_or_else(unheard);
        if old.addresses().len() < max_entries || old.row_of(to).is_some() {
            self.store(&old.with_row(to, row.label, row.temperature), max_entries);
        }
    }

    /// Replaces whatever was known of the addresses that `frame` covers.
    pub(super) fn store(&mut self, frame: &TableFrame, max_entries: usize) {
        if frame.covers == (0..=u32::MAX) {
            self.0 = Frames::Whole(frame.clone());
            return;
        }
        let mut frames = match std::mem::take(self).0 {
            Frames::Whole(_) => Vec::new(),
            Frames::Parts(frames) => frames,
        };
        let first = frames.partition_point(|old| old.covers.end() < frame.covers.start());
        let end = frames.partition_point(|old| old.covers.start() <= frame.covers.end());
        frames.drain(first..end);
        let entries: usize = frames.iter().map(|old| old.addresses().len()).sum();
        if entries < max_entries && !frame.addresses().is_empty() {
            frames.insert(first, frame.clone());
        }
        self.0 = Frames::Parts(frames);
    }
}
