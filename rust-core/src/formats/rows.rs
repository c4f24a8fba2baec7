//! The rows of FDMR's tables: an address, DSDV's route and a temperature.

use std::iter::{repeat_n, zip};
use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::{Address, Sequence};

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

/// Holds all that a node knows of a range of addresses. Rows never change, so clones share them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rows {
    /// The node knows no address in this range but those listed.
    pub covers: RangeInclusive<u32>,
    digest: RowDigest,
    /// Each label beside its temperature, which puts a lookup in one cache line, then the
    /// addresses, and then any reaches.
    words: Arc<[u32]>,
    /// On demand a row has a reach: how many hops further its field should extend.
    pub(super) has_reaches: bool,
}

impl Rows {
    /// The addresses ascend within `covers`, and `values` has a label and a temperature for each.
    pub fn new(
        covers: RangeInclusive<u32>,
        addresses: impl ExactSizeIterator<Item = u32>,
        values: impl IntoIterator<Item = [u32; 2]>,
    ) -> Self {
        Self::of_columns(covers, addresses, values, None)
    }

    pub(super) fn of_columns(
        covers: RangeInclusive<u32>,
        addresses: impl ExactSizeIterator<Item = u32>,
        values: impl IntoIterator<Item = [u32; 2]>,
        reaches: Option<&[u8]>,
    ) -> Self {
        let (len, has_reaches) = (addresses.len(), reaches.is_some());
        let mut words: Arc<[u32]> = repeat_n(0, (3 + usize::from(has_reaches)) * len).collect();
        let (own_values, rest) = Arc::make_mut(&mut words).split_at_mut(2 * len);
        let (own_addresses, own_reaches) = rest.split_at_mut(len);
        zip(own_values.as_chunks_mut().0, values).for_each(|(own, value)| *own = value);
        zip(own_reaches, reaches.unwrap_or(&[])).for_each(|(own, &reach)| *own = reach.into());
        let mut digest = RowDigest::default();
        for (own, address) in zip(own_addresses, addresses) {
            *own = address;
            digest.insert(address);
        }
        Self {
            covers,
            digest,
            words,
            has_reaches,
        }
    }

    /// A copy in which each row has its reach.
    pub(crate) fn with_reaches(&self, reaches: &[u8]) -> Self {
        self.with_columns(self.addresses(), self.values(), reaches)
    }

    /// A copy in which the row of `address` is added or replaced.
    pub(crate) fn with_row(&self, address: Address, label: Label, warmth: Temperature) -> Self {
        let (mut addresses, mut values) = (self.addresses().to_vec(), self.values().to_vec());
        let mut reaches = Vec::from_iter(self.reaches());
        match addresses.binary_search(&address.0) {
            Ok(row) => values[row] = [label.0, warmth.0],
            Err(row) => {
                reaches.resize(values.len(), 0);
                reaches.insert(row, 0);
                addresses.insert(row, address.0);
                values.insert(row, [label.0, warmth.0]);
            }
        }
        self.with_columns(&addresses, &values, &reaches)
    }

    /// Rows whose reaches are all 0 are sent as a plain table.
    fn with_columns(&self, addresses: &[u32], values: &[[u32; 2]], reaches: &[u8]) -> Self {
        let reaches = reaches.iter().any(|&reach| reach > 0).then_some(reaches);
        let (addresses, values) = (addresses.iter().copied(), values.iter().copied());
        Self::of_columns(self.covers.clone(), addresses, values, reaches)
    }

    /// Lists none if all are 0.
    pub(crate) fn reaches(&self) -> impl ExactSizeIterator<Item = u8> {
        (self.words[3 * self.len()..].iter()).map(|&reach| reach as u8)
    }

    /// Returns the destinations in ascending order.
    #[inline]
    pub fn addresses(&self) -> &[u32] {
        &self.words[2 * self.len()..3 * self.len()]
    }

    /// Returns the bits of each address's [`Label`] and [`Temperature`].
    #[inline]
    pub fn values(&self) -> &[[u32; 2]] {
        self.words[..2 * self.len()].as_chunks().0
    }

    /// All the columns.
    #[inline]
    pub(crate) fn words(&self) -> &[u32] {
        &self.words
    }

    #[inline]
    fn len(&self) -> usize {
        match self.has_reaches {
            true => self.words.len() / 4,
            false => self.words.len() / 3,
        }
    }

    #[inline]
    pub(crate) fn row_of(&self, address: Address) -> Option<usize> {
        self.addresses().binary_search(&address.0).ok()
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = (Address, Label, Temperature)> {
        zip(self.addresses(), self.values())
            .map(|(&address, &[label, bits])| (Address(address), Label(label), Temperature(bits)))
    }

    #[inline]
    pub(crate) fn digest(&self) -> RowDigest {
        self.digest
    }
}
