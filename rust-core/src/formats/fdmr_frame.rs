//! FDMR's frames. A table takes 12 bytes a destination, in three columns.

use std::iter::zip;
use std::ops::RangeInclusive;

use super::layout::{Layout, write_each};
use super::{Changes, Content, Reader, Rows, Search, Temperature, VERSION, WireError, require};
use crate::{Address, NodeId, Sequence};

const KIND_TABLE: u8 = 3;
const KIND_RESTARTS: u8 = 5;
const KIND_SEARCHES: u8 = 6;
/// A table with a reach for each row.
const KIND_REACHES: u8 = 7;
const KIND_CHANGES: u8 = 24;
const KIND_WHOLE: u8 = 25;
const KIND_CHANGE_REQUESTS: u8 = 26;
const KIND_NUMBER_REQUESTS: u8 = 27;
const KINDS: [u8; 8] = [
    KIND_TABLE,
    KIND_RESTARTS,
    KIND_SEARCHES,
    KIND_REACHES,
    KIND_CHANGES,
    KIND_WHOLE,
    KIND_CHANGE_REQUESTS,
    KIND_NUMBER_REQUESTS,
];
const REQUEST_LEN: usize = 6;
/// A frame of searches or requests has no range of addresses.
const LIST_HEADER_LEN: usize = 8;
/// A search that is lost takes those beside it along, so even a wide link gets no more than Ethernet.
const MAX_SEARCHES_LEN: usize = 1472;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FdmrFrame {
    pub sender: NodeId,
    pub message: Message,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Message {
    /// The sender's table, or a part of it.
    Table(Rows),
    /// Destinations that have restarted, each with its new label.
    Restarts(Rows),
    /// Requests for fields on demand, and their answers.
    Searches(Vec<Search>),
    /// A quiet node's update, or a part of it.
    Changes(Changes),
    /// Asks each of these neighbours for what has changed since that update of its own.
    ChangeRequests(Vec<(NodeId, Sequence)>),
    /// Asks each of these destinations for a later sequence number than that.
    NumberRequests(Vec<(Address, Sequence)>),
}

impl FdmrFrame {
    /// This many bytes come before the rows.
    pub const HEADER_LEN: usize = 16;
    pub const ROW_LEN: usize = 12;

    /// Returns how many rows of `row_len` bytes go in a frame, and at least one.
    pub fn rows_within(frame_limit: usize, row_len: usize) -> usize {
        (frame_limit.saturating_sub(Self::HEADER_LEN) / row_len).max(1)
    }

    pub(crate) fn searches_within(frame_limit: usize) -> usize {
        let room = frame_limit.min(MAX_SEARCHES_LEN);
        (room.saturating_sub(LIST_HEADER_LEN) / Search::MAX_LEN).max(1)
    }

    pub(crate) fn requests_within(frame_limit: usize) -> usize {
        (frame_limit.saturating_sub(LIST_HEADER_LEN) / REQUEST_LEN).max(1)
    }

    /// Returns the rows of a table, of its changes or of a notice of restarts.
    pub fn rows(&self) -> Option<&Rows> {
        match &self.message {
            Message::Table(rows) | Message::Restarts(rows) => Some(rows),
            Message::Changes(changes) => Some(&changes.rows),
            _ => None,
        }
    }

    /// Reads a whole frame, or says why it is malformed.
    pub fn parse(bytes: &[u8]) -> Result<Self, WireError> {
        let (kind, mut reader) = Reader::of_frame(bytes, &KINDS)?;
        let (count, sender) = (reader.u16()?.into(), reader.read()?);
        let message = match kind {
            KIND_SEARCHES => Message::Searches(read_searches(reader, count)?),
            KIND_CHANGES | KIND_WHOLE => {
                Message::Changes(read_changes(reader, count, kind == KIND_WHOLE)?)
            }
            KIND_CHANGE_REQUESTS => Message::ChangeRequests(read_list(reader, count)?),
            KIND_NUMBER_REQUESTS => Message::NumberRequests(read_list(reader, count)?),
            KIND_RESTARTS => Message::Restarts(read_rows(reader, count, false)?),
            _ => Message::Table(read_rows(reader, count, kind == KIND_REACHES)?),
        };
        Ok(Self { sender, message })
    }

    /// Writes the frame as it goes on the air.
    pub fn emit(&self) -> Vec<u8> {
        match &self.message {
            Message::Table(rows) if rows.has_reaches => self.emit_rows(KIND_REACHES, rows),
            Message::Table(rows) => self.emit_rows(KIND_TABLE, rows),
            Message::Restarts(rows) => self.emit_rows(KIND_RESTARTS, rows),
            Message::Searches(searches) => self.emit_list(KIND_SEARCHES, searches),
            Message::Changes(changes) => self.emit_changes(changes),
            Message::ChangeRequests(list) => self.emit_list(KIND_CHANGE_REQUESTS, list),
            Message::NumberRequests(list) => self.emit_list(KIND_NUMBER_REQUESTS, list),
        }
    }

    fn start(&self, kind: u8, count: usize) -> [[u8; 4]; 2] {
        let [high, low] = (count as u16).to_be_bytes();
        [[VERSION, kind, high, low], self.sender.0.to_be_bytes()]
    }

    fn emit_list(&self, kind: u8, items: &[impl Layout]) -> Vec<u8> {
        let mut out = self.start(kind, items.len()).concat();
        write_each(items, &mut out);
        out
    }

    fn emit_rows(&self, kind: u8, rows: &Rows) -> Vec<u8> {
        let (addresses, values) = (rows.addresses(), rows.values());
        let len = Self::HEADER_LEN + addresses.len() * Self::ROW_LEN + rows.reaches().len();
        let mut words = Vec::with_capacity(len.div_ceil(4));
        words.extend(self.start(kind, addresses.len()));
        words.extend([*rows.covers.start(), *rows.covers.end()].map(u32::to_be_bytes));
        words.extend(addresses.iter().map(|address| address.to_be_bytes()));
        for column in 0..2 {
            words.extend(values.iter().map(|value| value[column].to_be_bytes()));
        }
        let mut out = words.into_flattened();
        out.extend(rows.reaches());
        out
    }

    /// A table with a summary after its sender, and with its range only if it is whole.
    fn emit_changes(&self, changes: &Changes) -> Vec<u8> {
        let (kind, kept_from) = match changes.is_whole {
            true => (KIND_WHOLE, LIST_HEADER_LEN),
            false => (KIND_CHANGES, Self::HEADER_LEN),
        };
        let (mut out, mut summary) = (self.emit_rows(kind, &changes.rows), Vec::new());
        changes.summary.write(&mut summary);
        out.splice(LIST_HEADER_LEN..kept_from, summary);
        out
    }
}

fn read_list<T: Layout>(mut reader: Reader, count: usize) -> Result<Vec<T>, WireError> {
    let items = reader.several(count)?;
    reader.finish().map(|()| items)
}

fn read_changes(mut reader: Reader, count: usize, is_whole: bool) -> Result<Changes, WireError> {
    let summary = reader.read()?;
    let rows = match is_whole {
        true => read_rows(reader, count, false)?,
        false => read_columns(reader, count, 0..=u32::MAX, false)?,
    };
    Ok(Changes {
        summary,
        is_whole,
        rows,
    })
}

fn read_searches(mut reader: Reader, count: usize) -> Result<Vec<Search>, WireError> {
    let searches: Vec<Search> = reader.several(count)?;
    for search in &searches {
        if let Content::Answer(answer) = search.content {
            require(answer.temperature <= Temperature::ONE, "temperature")?;
            require(answer.label.is_reachable(), "hops")?;
        }
    }
    reader.finish().map(|()| searches)
}

fn read_rows(mut reader: Reader, count: usize, has_reaches: bool) -> Result<Rows, WireError> {
    let covers = reader.u32()?..=reader.u32()?;
    read_columns(reader, count, covers, has_reaches)
}

fn read_columns(
    mut reader: Reader,
    count: usize,
    covers: RangeInclusive<u32>,
    has_reaches: bool,
) -> Result<Rows, WireError> {
    let (words, _) = reader.take(count * FdmrFrame::ROW_LEN)?.as_chunks();
    let reaches = reader.optional(has_reaches, |reader| reader.take(count))?;
    reader.finish()?;
    let [addresses, labels, temperatures] = [0, 1, 2].map(|column| {
        let column = words[column * count..][..count].iter();
        column.map(|&word| u32::from_be_bytes(word))
    });
    let values = zip(labels, temperatures).map(Into::into);
    let rows = Rows::of_columns(covers, addresses, values, reaches);

    let (addresses, covers) = (rows.addresses(), &rows.covers);
    let mut ends = addresses.first().into_iter().chain(addresses.last());
    let is_covered = !covers.is_empty() && ends.all(|end| covers.contains(end));
    require(is_covered, "address range")?;
    require(addresses.is_sorted_by(|a, b| a < b), "address order")?;
    let warmest = (rows.values().iter()).fold(0, |warmest, &[_, bits]| bits.max(warmest));
    require(Temperature(warmest) <= Temperature::ONE, "temperature").map(|()| rows)
}
