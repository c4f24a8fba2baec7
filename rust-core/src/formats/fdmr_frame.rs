//! FDMR's frames. A table takes 12 bytes a destination, in three columns.

use std::iter::zip;

use super::layout::write_each;
use super::{Content, Reader, Rows, Search, Temperature, VERSION, WireError, require};
use crate::NodeId;

const KIND_TABLE: u8 = 3;
const KIND_RESTARTS: u8 = 5;
const KIND_SEARCHES: u8 = 6;
/// A table with a reach for each row.
const KIND_REACHES: u8 = 7;
const KINDS: [u8; 4] = [KIND_TABLE, KIND_RESTARTS, KIND_SEARCHES, KIND_REACHES];
/// A frame of searches has no range of addresses.
const SEARCHES_HEADER_LEN: usize = 8;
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
        (room.saturating_sub(SEARCHES_HEADER_LEN) / Search::MAX_LEN).max(1)
    }

    /// Returns the rows of a table or of a notice of restarts.
    pub fn rows(&self) -> Option<&Rows> {
        match &self.message {
            Message::Table(rows) | Message::Restarts(rows) => Some(rows),
            Message::Searches(_) => None,
        }
    }

    /// Reads a whole frame, or says why it is malformed.
    pub fn parse(bytes: &[u8]) -> Result<Self, WireError> {
        let (kind, mut reader) = Reader::of_frame(bytes, &KINDS)?;
        let (count, sender) = (reader.u16()?.into(), reader.read()?);
        let message = match kind {
            KIND_SEARCHES => Message::Searches(read_searches(reader, count)?),
            KIND_RESTARTS => Message::Restarts(read_rows(reader, count, false)?),
            _ => Message::Table(read_rows(reader, count, kind == KIND_REACHES)?),
        };
        Ok(Self { sender, message })
    }

    /// Writes the frame as it goes on the air.
    pub fn emit(&self) -> Vec<u8> {
        let start = |kind, count: usize| {
            let [high, low] = (count as u16).to_be_bytes();
            [[VERSION, kind, high, low], self.sender.0.to_be_bytes()]
        };
        let (kind, rows) = match &self.message {
            Message::Table(rows) if rows.reaches.is_some() => (KIND_REACHES, rows),
            Message::Table(rows) => (KIND_TABLE, rows),
            Message::Restarts(rows) => (KIND_RESTARTS, rows),
            Message::Searches(searches) => {
                let mut out = start(KIND_SEARCHES, searches.len()).concat();
                write_each(searches, &mut out);
                return out;
            }
        };
        let (addresses, values) = (rows.addresses(), rows.values());
        let len = Self::HEADER_LEN + addresses.len() * Self::ROW_LEN + rows.reaches().len();
        let mut words = Vec::with_capacity(len.div_ceil(4));
        words.extend(start(kind, addresses.len()));
        words.extend([*rows.covers.start(), *rows.covers.end()].map(u32::to_be_bytes));
        words.extend(addresses.iter().map(|address| address.to_be_bytes()));
        for column in 0..2 {
            words.extend(values.iter().map(|value| value[column].to_be_bytes()));
        }
        let mut out = words.into_flattened();
        out.extend(rows.reaches());
        out
    }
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
    let (words, _) = reader.take(count * FdmrFrame::ROW_LEN)?.as_chunks();
    let reaches = reader.optional(has_reaches, |reader| reader.take(count))?;
    reader.finish()?;
    let [addresses, labels, temperatures] = [0, 1, 2].map(|column| {
        let column = words[column * count..][..count].iter();
        column.map(|&word| u32::from_be_bytes(word))
    });
    let mut rows = Rows::new(covers, addresses, zip(labels, temperatures).map(Into::into));
    rows.reaches = reaches.map(|reaches| reaches.to_vec().into());

    let (addresses, covers) = (rows.addresses(), &rows.covers);
    let mut ends = addresses.first().into_iter().chain(addresses.last());
    let is_covered = !covers.is_empty() && ends.all(|end| covers.contains(end));
    require(is_covered, "address range")?;
    require(addresses.is_sorted_by(|a, b| a < b), "address order")?;
    let warmest = (rows.values().iter()).fold(0, |warmest, &[_, bits]| bits.max(warmest));
    require(Temperature(warmest) <= Temperature::ONE, "temperature").map(|()| rows)
}
