//! FDMR's table exchange: 12 bytes a destination, in three columns.

use std::iter::{repeat_n, zip};
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{Reader, VERSION, WireError, require};
use crate::{Address, NodeId, Sequence};

const KIND_TABLE: u8 = 3;
const KIND_RESTARTS: u8 = 5;
/// Four times what IP's hop limit lets a packet travel, as the freshest route is seldom the shortest.
const MAX_HOPS: u16 = 1024;

/// A temperature takes 32 bits: an `f64` cut to 10 bits of exponent and 22 of mantissa. It reaches
/// down to 1e-308, where an `f32` would be zero some 40 hops from the destination. The bits order
/// as the values do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Temperature(pub u32);

impl Temperature {
    /// This is the temperature of a pinned source, and of a node with no route.
    pub const ZERO: Self = Self(0);
    /// This is the destination's temperature.
    pub const ONE: Self = Self(1023 << 22);

    /// Rounds down, so that rounding never makes a node warmer than all its neighbours.
    pub fn from_f64(value: f64) -> Self {
        Self((value.clamp(0.0, 1.0).to_bits() >> 30) as u32)
    }

    /// Returns the exact value.
    pub fn to_f64(self) -> f64 {
        f64::from_bits(u64::from(self.0) << 30)
    }
}

/// A label is DSDV's part of a route: a sequence number in the high half, and the complement of a
/// hop count in the low half.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Label(pub u32);

impl Label {
    /// Labels a route of `hops` hops, by which `sequence` has come from its destination.
    pub fn new(sequence: Sequence, hops: u16) -> Self {
        Self(u32::from(sequence.0) << 16 | u32::from(!hops))
    }

    /// Labels a destination that has been lost since `sequence`.
    pub fn unreachable(sequence: Sequence) -> Self {
        Self::new(sequence, u16::MAX)
    }

    /// Returns the destination's sequence number.
    pub fn sequence(self) -> Sequence {
        Sequence((self.0 >> 16) as u16)
    }

    /// Returns the length of the route.
    pub fn hops(self) -> u16 {
        !(self.0 as u16)
    }

    /// Returns whether a route can be built on this one.
    pub fn is_reachable(self) -> bool {
        self.hops() < u16::MAX - 1
    }

    /// Whether a receiver believes in this route.
    pub(crate) fn is_credible(self) -> bool {
        self.hops() < MAX_HOPS
    }

    /// Returns the route as a neighbour would have it, if this one [is
    /// reachable](Self::is_reachable).
    #[must_use]
    pub fn one_hop_further(self) -> Self {
        Self(self.0.wrapping_sub(1))
    }
}

/// Stands for a set of addresses, so that two tables are seen to have the same rows without
/// reading either. It is a sum of 64-bit hashes: a sender could force a match, but can lie anyway.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RowDigest(u64);

impl RowDigest {
    /// Adds an address that the set lacks.
    pub fn insert(&mut self, address: u32) {
        self.0 = self.0.wrapping_add(Self::hash(address));
    }

    /// Takes out an address that the set has.
    pub fn remove(&mut self, address: u32) {
        self.0 = self.0.wrapping_sub(Self::hash(address));
    }

    fn hash(address: u32) -> u64 {
        let spread = (u64::from(address) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mixed = (spread ^ spread >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        mixed ^ mixed >> 32
    }
}

/// A frame holds all that its sender knows of a range of addresses. Its rows never change, so
/// clones share them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TableFrame {
    /// The table is this node's.
    pub sender: NodeId,
    /// The sender knows no address in this range but those in the frame.
    pub covers: RangeInclusive<u32>,
    /// The rows are no part of a table, but name destinations that have restarted.
    pub(crate) names_restarts: bool,
    digest: RowDigest,
    /// Each row's label beside its temperature, which puts a lookup in one cache line, and then
    /// the addresses.
    words: Arc<[u32]>,
}

impl TableFrame {
    /// This many bytes come before the entries.
    pub const HEADER_LEN: usize = 16;
    /// Each destination takes this many bytes.
    pub const ENTRY_LEN: usize = 12;

    /// Makes a frame from columns of one length, whose addresses ascend within `covers`.
    pub fn new(
        sender: NodeId,
        covers: RangeInclusive<u32>,
        addresses: &[u32],
        labels: &[u32],
        temperatures: &[u32],
    ) -> Self {
        let rows = zip(labels, temperatures).map(|(&label, &warmth)| [label, warmth]);
        Self::from_rows(sender, covers, addresses.iter().copied(), rows)
    }

    pub(crate) fn from_rows(
        sender: NodeId,
        covers: RangeInclusive<u32>,
        addresses: impl ExactSizeIterator<Item = u32>,
        rows: impl Iterator<Item = [u32; 2]>,
    ) -> Self {
        let mut words: Arc<[u32]> = repeat_n(0, 3 * addresses.len()).collect();
        let (own_rows, own_addresses) = Arc::make_mut(&mut words).split_at_mut(2 * addresses.len());
        zip(own_rows.as_chunks_mut().0, rows).for_each(|(own, row)| *own = row);
        let mut digest = RowDigest::default();
        for (own, address) in zip(own_addresses, addresses) {
            *own = address;
            digest.insert(address);
        }
        Self {
            sender,
            covers,
            names_restarts: false,
            digest,
            words,
        }
    }

    /// Returns how many entries go in a frame of at most `frame_limit` bytes, and at least one.
    pub fn entries_within(frame_limit: usize) -> usize {
        (frame_limit.saturating_sub(Self::HEADER_LEN) / Self::ENTRY_LEN).max(1)
    }

    /// Returns the destinations in ascending order.
    #[inline]
    pub fn addresses(&self) -> &[u32] {
        &self.words[self.words.len() / 3 * 2..]
    }

    /// Returns the bits of each address's [`Label`] and [`Temperature`].
    #[inline]
    pub fn rows(&self) -> &[[u32; 2]] {
        self.words[..self.words.len() / 3 * 2].as_chunks().0
    }

    pub(crate) fn row_of(&self, address: Address) -> Option<usize> {
        self.addresses().binary_search(&address.0).ok()
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = (Address, Label, Temperature)> {
        zip(self.addresses(), self.rows())
            .map(|(&address, &[label, bits])| (Address(address), Label(label), Temperature(bits)))
    }

    /// Returns the digest of the frame's addresses.
    #[inline]
    pub fn digest(&self) -> RowDigest {
        self.digest
    }

    /// Reads a whole frame, or says why it is malformed.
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
        let [addresses, labels, temperatures] = [0, 1, 2].map(|column| {
            let column = words[column * count..][..count].iter();
            column.map(|&word| u32::from_be_bytes(word))
        });
        let rows = zip(labels, temperatures).map(Into::into);
        let mut frame = Self::from_rows(sender, covers, addresses, rows);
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

    /// Returns how many bytes [`emit`](Self::emit) writes.
    pub fn buffer_len(&self) -> usize {
        Self::HEADER_LEN + 4 * self.words.len()
    }

    /// Writes the frame as it goes on the air.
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
