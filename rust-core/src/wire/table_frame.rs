//! FDMR's table exchange: 12 bytes a destination, in three columns.

use std::iter::{repeat_n, zip};
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::layout::write_each;
use super::{Reader, Search, VERSION, WireError, require};
use crate::{Address, NodeId, Sequence};

const KIND_TABLE: u8 = 3;
const KIND_RESTARTS: u8 = 5;
const KIND_SEARCHES: u8 = 6;
const KIND_CORRIDORS: u8 = 7;
/// A frame of searches has no range of addresses.
const SEARCHES_HEADER_LEN: usize = 8;
/// Four times what IP's hop limit lets a packet travel, as the freshest route is seldom the shortest.
pub(crate) const MAX_HOPS: u16 = 1024;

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
    demand: Option<Arc<OnDemand>>,
}

/// What fields on demand add to a frame.
#[derive(Debug, PartialEq, Eq)]
enum OnDemand {
    /// For each row, how many hops further its field should extend.
    Reaches(Vec<u8>),
    /// In place of a table.
    Searches(Vec<Search>),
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
            demand: None,
        }
    }

    pub(crate) fn of_searches(sender: NodeId, searches: &[Search]) -> Self {
        Self {
            demand: Some(OnDemand::Searches(searches.to_vec()).into()),
            ..Self::new(sender, 0..=u32::MAX, &[], &[], &[])
        }
    }

    /// Gives each row its reach. A frame in which all are 0 is sent as a plain table.
    pub(crate) fn with_reaches(mut self, reaches: Vec<u8>) -> Self {
        let is_needed = reaches.iter().any(|&reach| reach > 0);
        self.demand = is_needed.then(|| OnDemand::Reaches(reaches).into());
        self
    }

    /// A copy in which the row of `address` is added or replaced.
    pub(crate) fn with_row(&self, address: Address, label: Label, warmth: Temperature) -> Self {
        let (mut addresses, mut rows) = (self.addresses().to_vec(), self.rows().to_vec());
        let mut reaches = self.reaches().to_vec();
        match addresses.binary_search(&address.0) {
            Ok(row) => rows[row] = [label.0, warmth.0],
            Err(row) => {
                reaches.resize(rows.len(), 0);
                reaches.insert(row, 0);
                addresses.insert(row, address.0);
                rows.insert(row, [label.0, warmth.0]);
            }
        }
        let (addresses, rows) = (addresses.into_iter(), rows.into_iter());
        Self::from_rows(self.sender, self.covers.clone(), addresses, rows).with_reaches(reaches)
    }

    /// Empty if all are 0.
    pub(crate) fn reaches(&self) -> &[u8] {
        match self.demand.as_deref() {
            Some(OnDemand::Reaches(reaches)) => reaches,
            _ => &[],
        }
    }

    pub(crate) fn searches(&self) -> Option<&[Search]> {
        match self.demand.as_deref()? {
            OnDemand::Searches(searches) => Some(searches),
            OnDemand::Reaches(_) => None,
        }
    }

    pub(crate) fn searches_within(frame_limit: usize) -> usize {
        (frame_limit.min(1472).saturating_sub(SEARCHES_HEADER_LEN) / Search::MAX_LEN).max(1)
    }

    /// The limit for a frame that must still fit `frame_limit` with a reach for each row.
    pub(crate) fn limit_with_reaches(frame_limit: usize) -> usize {
        let rows = frame_limit.saturating_sub(Self::HEADER_LEN) / (Self::ENTRY_LEN + 1);
        Self::HEADER_LEN + rows * Self::ENTRY_LEN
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
        let kind = match reader.u8()? {
            kind @ (KIND_TABLE | KIND_RESTARTS | KIND_SEARCHES | KIND_CORRIDORS) => kind,
            other => return Err(WireError::UnknownKind(other)),
        };
        let count = usize::from(reader.u16()?);
        let sender = NodeId(reader.u32()?);
        if kind == KIND_SEARCHES {
            let searches = reader.several(count)?;
            searches.iter().try_for_each(Search::check)?;
            return reader
                .finish()
                .map(|()| Self::of_searches(sender, &searches));
        }
        let covers = reader.u32()?..=reader.u32()?;
        let (words, _) = reader.take(count * Self::ENTRY_LEN)?.as_chunks();
        let reaches = reader.optional(kind == KIND_CORRIDORS, |reader| reader.take(count))?;
        reader.finish()?;
        let [addresses, labels, temperatures] = [0, 1, 2].map(|column| {
            let column = words[column * count..][..count].iter();
            column.map(|&word| u32::from_be_bytes(word))
        });
        let rows = zip(labels, temperatures).map(Into::into);
        let mut frame = Self::from_rows(sender, covers, addresses, rows);
        frame.names_restarts = kind == KIND_RESTARTS;
        frame.demand = reaches.map(|reaches| OnDemand::Reaches(reaches.to_vec()).into());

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
        match self.searches() {
            Some(all) => SEARCHES_HEADER_LEN + all.iter().map(Search::buffer_len).sum::<usize>(),
            None => Self::HEADER_LEN + 4 * self.words.len() + self.reaches().len(),
        }
    }

    /// Writes the frame as it goes on the air.
    pub fn emit(&self) -> Vec<u8> {
        let (addresses, rows) = (self.addresses(), self.rows());
        let (kind, count) = match self.demand.as_deref() {
            Some(OnDemand::Searches(searches)) => (KIND_SEARCHES, searches.len()),
            Some(OnDemand::Reaches(_)) => (KIND_CORRIDORS, addresses.len()),
            None if self.names_restarts => (KIND_RESTARTS, addresses.len()),
            None => (KIND_TABLE, addresses.len()),
        };
        let [high, low] = (count as u16).to_be_bytes();
        let mut words = Vec::with_capacity(self.buffer_len().div_ceil(4));
        words.extend([[VERSION, kind, high, low], self.sender.0.to_be_bytes()]);
        if kind != KIND_SEARCHES {
            words.extend([*self.covers.start(), *self.covers.end()].map(u32::to_be_bytes));
        }
        words.extend(addresses.iter().map(|address| address.to_be_bytes()));
        for column in 0..2 {
            words.extend(rows.iter().map(|row| row[column].to_be_bytes()));
        }
        let mut out = words.into_flattened();
        out.extend(self.reaches());
        write_each(self.searches().unwrap_or_default(), &mut out);
        out
    }
}
