//! FDMR's table exchange: 12 bytes a destination, in three columns.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{Reader, VERSION, WireError, require};
use crate::{NodeId, Sequence, prefetch};

const KIND_TABLE: u8 = 3;
const KIND_RESTARTS: u8 = 5;
/// Four times what IP's hop limit lets a packet travel, as the freshest route is seldom the shortest.
const MAX_HOPS: u16 = 1024;

/// A temperature in 32 bits: an `f64` cut to 10 bits of exponent and 22 of mantissa. It reaches
/// down to 1e-308, where an `f32` would be zero some 40 hops from the destination. The bits order
/// as the values do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Temperature(pub u32);

impl Temperature {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1023 << 22);

    /// Rounds down, so that rounding never makes a node warmer than all its neighbours.
    pub fn from_f64(value: f64) -> Self {
        Self((value.clamp(0.0, 1.0).to_bits() >> 30) as u32)
    }

    pub fn to_f64(self) -> f64 {
        f64::from_bits(u64::from(self.0) << 30)
    }
}

/// DSDV's sequence number above its complemented hop count: one wrapping subtraction tells the
/// better of two routes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Label(pub u32);

impl Label {
    pub fn new(sequence: Sequence, hops: u16) -> Self {
        Self(u32::from(sequence.0) << 16 | u32::from(!hops))
    }

    pub fn unreachable(sequence: Sequence) -> Self {
        Self::new(sequence, u16::MAX)
    }

    pub fn sequence(self) -> Sequence {
        Sequence((self.0 >> 16) as u16)
    }

    pub fn hops(self) -> u16 {
        !(self.0 as u16)
    }

    /// Whether a route can be built on this one.
    pub fn is_reachable(self) -> bool {
        self.0 & 0xffff > 1
    }

    /// Whether a receiver believes in this route.
    pub(crate) fn is_credible(self) -> bool {
        self.0 & 0xffff > u32::from(!MAX_HOPS)
    }

    /// Meaningful only if [reachable](Self::is_reachable).
    #[must_use]
    pub fn one_hop_further(self) -> Self {
        Self(self.0.wrapping_sub(1))
    }

    /// Fresher, or as fresh and shorter.
    pub fn is_better_than(self, other: Self) -> bool {
        self.lead_over(other) > 0
    }

    /// What added to the bits of `other` gives these. Positive if this is the better.
    pub(crate) fn lead_over(self, other: Self) -> i32 {
        self.0.wrapping_sub(other.0) as i32
    }
}

/// Stands for a set of addresses, so that two tables are seen to have the same rows without
/// reading either. It is a sum of 64-bit hashes: a sender could force a match, but can lie anyway.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RowDigest(u64);

impl RowDigest {
    pub fn insert(&mut self, address: u32) {
        self.0 = self.0.wrapping_add(Self::hash(address));
    }

    pub fn remove(&mut self, address: u32) {
        self.0 = self.0.wrapping_sub(Self::hash(address));
    }

    fn hash(address: u32) -> u64 {
        let spread = (u64::from(address) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mixed = (spread ^ spread >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        mixed ^ mixed >> 32
    }
}

/// All that the sender knows of a range of addresses. Immutable, so clones share their rows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TableFrame {
    pub sender: NodeId,
    pub covers: RangeInclusive<u32>,
    /// The rows are no part of a table, but name destinations that have restarted.
    pub(crate) names_restarts: bool,
    digest: RowDigest,
    /// Each row's label beside its temperature, which puts a lookup in one cache line, and then
    /// the addresses.
    words: Arc<[u32]>,
}

impl TableFrame {
    pub const HEADER_LEN: usize = 16;
    pub const ENTRY_LEN: usize = 12;

    /// The columns have one length, and the addresses ascend within `covers`.
    pub fn new(
        sender: NodeId,
        covers: RangeInclusive<u32>,
        addresses: &[u32],
        labels: &[u32],
        temperatures: &[u32],
    ) -> Self {
        Self::from_columns(sender, covers, [addresses, labels, temperatures], |word| {
            word
        })
    }

    fn from_columns<Word: Copy>(
        sender: NodeId,
        covers: RangeInclusive<u32>,
        [addresses, labels, temperatures]: [&[Word]; 3],
        read: impl Fn(Word) -> u32,
    ) -> Self {
        let mut words: Arc<[u32]> = std::iter::repeat_n(0, 3 * addresses.len()).collect();
        let (rows, own_addresses) = Arc::make_mut(&mut words).split_at_mut(2 * addresses.len());
        let (rows, _) = rows.as_chunks_mut();
        for (row, (&label, &temperature)) in rows.iter_mut().zip(labels.iter().zip(temperatures)) {
            *row = [read(label), read(temperature)];
        }
        let mut digest = RowDigest::default();
        for (own, &address) in own_addresses.iter_mut().zip(addresses) {
            *own = read(address);
            digest.insert(*own);
        }
        Self {
            sender,
            covers,
            names_restarts: false,
            digest,
            words,
        }
    }

    /// How many entries go in a frame of at most `frame_limit` bytes; at least one.
    pub fn entries_within(frame_limit: usize) -> usize {
        (frame_limit.saturating_sub(Self::HEADER_LEN) / Self::ENTRY_LEN).max(1)
    }

    #[inline]
    pub fn addresses(&self) -> &[u32] {
        &self.words[self.words.len() / 3 * 2..]
    }

    /// The bits of each address's [`Label`] and [`Temperature`].
    #[inline]
    pub fn rows(&self) -> &[[u32; 2]] {
        self.words[..self.words.len() / 3 * 2].as_chunks().0
    }

    #[inline]
    pub(crate) fn prefetch_row(&self, row: usize) {
        prefetch::item(&self.words, row.wrapping_mul(2));
    }

    #[inline]
    pub fn digest(&self) -> RowDigest {
        self.digest
    }

    pub fn parse(bytes: &[u8]) -> Result<Self, WireError> {
        let mut reader = Reader::new(bytes);
        reader.version()?;
        let names_restarts = match reader.u8()? {
            KIND_TABLE => false,
            KIND_RESTARTS => true,
            other => return Err(WireError::UnknownKind(other)),
        };
        let count = usize::from(reader.u16()?);
        let sender = NodeId(reader.u32()?);
        let covers = reader.u32()?..=reader.u32()?;
        let (words, _) = reader.take(count * Self::ENTRY_LEN)?.as_chunks();
        reader.finish()?;
        let columns = [0, 1, 2].map(|column| &words[column * count..][..count]);
        let mut frame = Self::from_columns(sender, covers, columns, u32::from_be_bytes);
        frame.names_restarts = names_restarts;

        let addresses = frame.addresses();
        let mut ends = addresses.first().into_iter().chain(addresses.last());
        require(
            !frame.covers.is_empty() && ends.all(|end| frame.covers.contains(end)),
            "address range",
        )?;
        require(addresses.is_sorted_by(|a, b| a < b), "address order")?;
        let rows = frame.rows().iter();
        let warmest = rows.fold(0, |warmest, &[_, bits]| bits.max(warmest));
        require(Temperature(warmest) <= Temperature::ONE, "temperature")?;
        Ok(frame)
    }

    pub fn buffer_len(&self) -> usize {
        Self::HEADER_LEN + 4 * self.words.len()
    }

    pub fn emit(&self) -> Vec<u8> {
        let (addresses, rows) = (self.addresses(), self.rows());
        let [high, low] = (addresses.len() as u16).to_be_bytes();
        let mut out = Vec::with_capacity(self.buffer_len() / 4);
        let kind = if self.names_restarts {
            KIND_RESTARTS
        } else {
            KIND_TABLE
        };
        out.push([VERSION, kind, high, low]);
        out.extend([self.sender.0, *self.covers.start(), *self.covers.end()].map(u32::to_be_bytes));
        out.extend(addresses.iter().map(|address| address.to_be_bytes()));
        for column in 0..2 {
            out.extend(rows.iter().map(|row| row[column].to_be_bytes()));
        }
        out.into_flattened()
    }
}
