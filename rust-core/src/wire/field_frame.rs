//! Advertisements and the neighbour exchange of field-based anycast.

use super::{Reader, VERSION, WireError, flag, require};
use crate::{Destination, NodeId, Sequence};

const KIND_ADVERTISEMENTS: u8 = 1;
const KIND_EXCHANGE: u8 = 2;
const WIDE_GROUP: u8 = 1;
const FLOODING: u8 = 2;

/// The sender's distance to one member of one group.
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flooding {
    /// Hops it may still travel, this one included.
    pub scope: u8,
    pub lifetime_ms: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FieldFrame {
    pub sender: NodeId,
    /// The sender is listing all it knows, so what it said before is void.
    pub starts_exchange: bool,
    pub records: Vec<Record>,
}

impl FieldFrame {
    pub const HEADER_LEN: usize = 8;

    pub fn parse(bytes: &[u8]) -> Result<Self, WireError> {
        let mut reader = Reader::new(bytes);
        reader.version()?;
        let starts_exchange = match reader.u8()? {
            KIND_ADVERTISEMENTS => false,
            KIND_EXCHANGE => true,
            other => return Err(WireError::UnknownKind(other)),
        };
        let count = reader.u16()?;
        let sender = NodeId(reader.u32()?);
        let records = (0..count)
            .map(|_| Record::parse(&mut reader))
            .collect::<Result<_, _>>()?;
        reader.finish()?;
        Ok(Self {
            sender,
            starts_exchange,
            records,
        })
    }

    pub fn buffer_len(&self) -> usize {
        Self::HEADER_LEN + self.records.iter().map(Record::buffer_len).sum::<usize>()
    }

    pub fn emit(&self) -> Vec<u8> {
        let kind = if self.starts_exchange {
            KIND_EXCHANGE
        } else {
            KIND_ADVERTISEMENTS
        };
        let mut out = Vec::with_capacity(self.buffer_len());
        out.extend([VERSION, kind]);
        out.extend((self.records.len() as u16).to_be_bytes());
        out.extend(self.sender.0.to_be_bytes());
        for record in &self.records {
            record.emit(&mut out);
        }
        out
    }
}

impl Record {
    /// The member's term in the sender's potential: its capacity and distance.
    pub fn term(&self) -> (f64, u32) {
        (self.capacity.into(), self.hops.into())
    }

    pub fn buffer_len(&self) -> usize {
        let group = if self.group.as_address().is_some() {
            4
        } else {
            16
        };
        12 + group + self.flooding.map_or(0, |_| 5)
    }

    fn parse(reader: &mut Reader) -> Result<Self, WireError> {
        let flags = reader.u8()?;
        require(flags & !(WIDE_GROUP | FLOODING) == 0, "record flags")?;
        let wide = flags & WIDE_GROUP != 0;
        let record = Self {
            group: Destination(if wide {
                reader.u128()?
            } else {
                reader.u32()?.into()
            }),
            member: NodeId(reader.u32()?),
            sequence: Sequence(reader.u16()?),
            hops: reader.u8()?,
            capacity: reader.f32()?,
            flooding: reader.optional(flags & FLOODING != 0, |reader| {
                Ok(Flooding {
                    scope: reader.u8()?,
                    lifetime_ms: reader.u32()?,
                })
            })?,
        };
        require(wide == record.group.as_address().is_none(), "group width")?;
        require(
            record.capacity.is_finite() && record.capacity.is_sign_positive(),
            "capacity",
        )?;
        require(
            record.flooding.is_none_or(|flooding| flooding.scope > 0),
            "scope",
        )?;
        Ok(record)
    }

    fn emit(&self, out: &mut Vec<u8>) {
        let address = self.group.as_address();
        out.push(flag(address.is_none(), WIDE_GROUP) | flag(self.flooding.is_some(), FLOODING));
        match address {
            Some(address) => out.extend(address.0.to_be_bytes()),
            None => out.extend(self.group.0.to_be_bytes()),
        }
        out.extend(self.member.0.to_be_bytes());
        out.extend(self.sequence.0.to_be_bytes());
        out.push(self.hops);
        out.extend(self.capacity.to_be_bytes());
        if let Some(flooding) = self.flooding {
            out.push(flooding.scope);
            out.extend(flooding.lifetime_ms.to_be_bytes());
        }
    }
}
