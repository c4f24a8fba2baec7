//! FDMR's table exchange: 12 bytes a destination, laid out in columns so that merging vectorises.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{Reader, VERSION, WireError, require};
use crate::{NodeId, Sequence};

const KIND_TABLE: u8 = 3;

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

    /// Meaningful only if [reachable](Self::is_reachable).
    #[must_use]
    pub fn one_hop_further(self) -> Self {
        Self(self.0.wrapping_sub(1))
    }

    /// Fresher, or as fresh and shorter.
    pub fn is_better_than(self, other: Self) -> bool {
        self.0.wrapping_sub(other.0) as i32 > 0
    }
}

/// All that the sender knows of a range of addresses. Immutable, so clones share their columns.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TableFrame {
    pub sender: NodeId,
    pub covers: RangeInclusive<u32>,
    /// Addresses, then labels, then temperatures.
    columns: Arc<[u32]>,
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
        let columns = [addresses, labels, temperatures].concat().into();
        Self {
            sender,
            covers,
            columns,
        }
    }

    pub fn addresses(&self) -> &[u32] {
        self.column(0)
    }

    /// The bits of each [`Label`].
    pub fn labels(&self) -> &[u32] {
        self.column(1)
    }

    /// The bits of each [`Temperature`].
    pub fn temperatures(&self) -> &[u32] {
        self.column(2)
    }

    fn column(&self, index: usize) -> &[u32] {
        let count = self.columns.len() / 3;
        &self.columns[index * count..][..count]
    }

    pub fn parse(bytes: &[u8]) -> Result<Self, WireError> {
        let mut reader = Reader::new(bytes);
        reader.version()?;
        match reader.u8()? {
            KIND_TABLE => {}
            other => return Err(WireError::UnknownKind(other)),
        }
        let count = usize::from(reader.u16()?);
        let sender = NodeId(reader.u32()?);
        let covers = reader.u32()?..=reader.u32()?;
        let (words, _) = reader.take(count * Self::ENTRY_LEN)?.as_chunks();
        reader.finish()?;
        let columns = words.iter().copied().map(u32::from_be_bytes).collect();
        let frame = Self {
            sender,
            covers,
            columns,
        };

        let addresses = frame.addresses();
        let mut ends = addresses.first().into_iter().chain(addresses.last());
        require(
            !frame.covers.is_empty() && ends.all(|end| frame.covers.contains(end)),
            "address range",
        )?;
        require(addresses.is_sorted_by(|a, b| a < b), "address order")?;
        let warmest = frame
            .temperatures()
            .iter()
            .fold(0, |warmest, &bits| bits.max(warmest));
        require(Temperature(warmest) <= Temperature::ONE, "temperature")?;
        Ok(frame)
    }

    pub fn buffer_len(&self) -> usize {
        Self::HEADER_LEN + 4 * self.columns.len()
    }

    pub fn emit(&self) -> Vec<u8> {
        let mut out = Vec::with_capacity(self.buffer_len());
        out.extend([VERSION, KIND_TABLE]);
        out.extend((self.addresses().len() as u16).to_be_bytes());
        for word in [self.sender.0, *self.covers.start(), *self.covers.end()] {
            out.extend(word.to_be_bytes());
        }
        out.extend(self.columns.iter().flat_map(|word| word.to_be_bytes()));
        out
    }
}
