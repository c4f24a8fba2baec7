//! The table that one neighbour last sent, kept as the frames it came in.

use crate::Address;
use crate::wire::{Label, RowDigest, TableFrame, Temperature};

#[derive(Debug)]
pub struct TableView(Frames);

#[derive(Debug)]
enum Frames {
    /// The usual case, kept in place: ranking neighbours then follows one pointer for each.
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

/// Finds one address in the tables of many neighbours. Most have the same rows, so it searches
/// only when a table differs from the last.
pub(super) struct Lookup {
    address: u32,
    searched: RowDigest,
    /// Past the end if those rows lack the address.
    row: usize,
}

impl Lookup {
    /// `row` is that of the address among the rows that have `digest`.
    pub fn new(address: Address, digest: RowDigest, row: Option<usize>) -> Self {
        Self {
            address: address.0,
            searched: digest,
            row: row.unwrap_or(usize::MAX),
        }
    }

    /// The neighbour's entry, if it can reach the address.
    #[inline]
    pub fn entry(&mut self, view: &TableView) -> Option<(Label, Temperature)> {
        let [label, temperature] = self.row(view)?;
        let label = Label(label);
        label
            .is_credible()
            .then_some((label, Temperature(temperature)))
    }

    /// Asks for the row that [`entry`](Self::entry) is likely to read.
    #[inline]
    pub fn prefetch(&self, view: &TableView) {
        if let Frames::Whole(frame) = &view.0 {
            frame.prefetch_row(self.row);
        }
    }

    #[inline]
    fn row(&mut self, view: &TableView) -> Option<[u32; 2]> {
        let frame = match &view.0 {
            Frames::Whole(frame) => frame,
            Frames::Parts(frames) => self.covering(frames)?,
        };
        if frame.digest() != self.searched {
            self.search(frame);
        }
        frame.rows().get(self.row).copied()
    }

    fn covering<'a>(&self, frames: &'a [TableFrame]) -> Option<&'a TableFrame> {
        let mut frames = frames.iter();
        frames.find(|frame| frame.covers.contains(&self.address))
    }

    #[cold]
    fn search(&mut self, frame: &TableFrame) {
        self.searched = frame.digest();
        let found = frame.addresses().binary_search(&self.address);
        self.row = found.unwrap_or(usize::MAX);
    }
}
