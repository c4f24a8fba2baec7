//! Advertisements and the neighbour exchange of field-based anycast.

use super::layout::{Layout, layout, len_of, write_each};
use super::{Reader, VERSION, WireError, flag, require};
use crate::{Destination, NodeId, Sequence};

const KIND_ADVERTISEMENTS: u8 = 1;
const KIND_EXCHANGE: u8 = 2;
const WIDE_GROUP: u8 = 1;
const FLOODING: u8 = 2;

/// Gives the sender's distance to one member of one group.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Record {
    pub group: Destination,
    pub member: NodeId,
    pub sequence: Sequence,
    pub hops: u8,
    /// Zero says that the member has left.
    pub capacity: f32,
    /// Present when the record is an advertisement, for the receiver to store and pass on.
    pub flooding: Option<Flooding>,
}

/// Says how far an advertisement travels, and how long it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flooding {
    /// Hops it may still travel, this one included.
    pub scope: u8,
    pub lifetime_ms: u32,
}

/// Carries advertisements, or a part of the neighbour exchange.
#[derive(Clone, Debug, PartialEq)]
pub struct FieldFrame {
    pub sender: NodeId,
    /// The sender is listing all it knows, so what it said before is void.
    pub starts_exchange: bool,
    pub records: Vec<Record>,
}

impl FieldFrame {
    /// A frame with no record has this many bytes.
    pub const HEADER_LEN: usize = 8;

    /// Reads a frame that no bytes follow.
    pub fn parse(bytes: &[u8]) -> Result<Self, WireError> {
        let (kind, mut reader) = Reader::of_frame(bytes, &[KIND_ADVERTISEMENTS, KIND_EXCHANGE])?;
        let (count, sender) = (reader.u16()?, reader.read()?);
        let records = reader.several(count.into())?;
        reader.finish()?;
        Ok(Self {
            sender,
            starts_exchange: kind == KIND_EXCHANGE,
            records,
        })
    }

    /// Returns the bytes of a frame of at most 65,535 records.
    pub fn emit(&self) -> Vec<u8> {
        let mut out = match self.starts_exchange {
            true => vec![VERSION, KIND_EXCHANGE],
            false => vec![VERSION, KIND_ADVERTISEMENTS],
        };
        (self.records.len() as u16, self.sender).write(&mut out);
        write_each(&self.records, &mut out);
        out
    }
}

impl Record {
    /// Returns the member's term in the sender's potential: its capacity and distance.
    pub fn term(&self) -> (f64, u32) {
        (self.capacity.into(), self.hops.into())
    }

    /// Returns how many bytes the record adds to a frame.
    pub fn buffer_len(&self) -> usize {
        len_of(self)
    }
}

layout!(struct Flooding { scope, lifetime_ms });

impl Layout for Record {
    fn read(reader: &mut Reader) -> Result<Self, WireError> {
        let flags = reader.u8()?;
        require(flags & !(WIDE_GROUP | FLOODING) == 0, "record flags")?;
        let wide = flags & WIDE_GROUP != 0;
        let record = Self {
            group: match wide {
                true => reader.read()?,
                false => Destination(reader.u32()?.into()),
            },
            member: reader.read()?,
            sequence: reader.read()?,
            hops: reader.read()?,
            capacity: reader.read()?,
            flooding: reader.optional(flags & FLOODING != 0, Reader::read)?,
        };
        require(wide == record.group.as_address().is_none(), "group width")?;
        let is_capacity = record.capacity.is_finite() && record.capacity.is_sign_positive();
        require(is_capacity, "capacity")?;
        require(record.flooding.is_none_or(|it| it.scope > 0), "scope").map(|()| record)
    }

    fn write(&self, out: &mut impl Extend<u8>) {
        let address = self.group.as_address();
        (flag(address.is_none(), WIDE_GROUP) | flag(self.flooding.is_some(), FLOODING)).write(out);
        match address {
            Some(address) => address.0.write(out),
            None => self.group.write(out),
        }
        (self.member, self.sequence).write(out);
        (self.hops, self.capacity).write(out);
        write_each(&self.flooding, out);
    }
}
