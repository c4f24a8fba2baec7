//! What a host without link news puts around the frames of its protocols.

use super::layout::{Layout, layout, write_each};
use super::{Reader, VERSION, WireError, flag, require};

const KIND_BROADCAST: u8 = 16;
const KIND_UNICAST: u8 = 17;
const KIND_RECEIPT: u8 = 18;
const KIND_RECEIPT_AND_UNICAST: u8 = 19;
/// A stream's frame has this kind, with these bits.
const KIND_STREAM: u8 = 20;
const HAS_RECEIPT: u8 = 1;
const WAITS: u8 = 2;

/// Acknowledges the latest unicasts of one neighbour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Receipt {
    /// The highest number that has arrived.
    pub highest: u32,
    /// Bit i says that the number `highest - i` has arrived, so bit 0 is always set.
    pub arrived: u64,
    /// The stamp of the unicast that arrived last.
    pub echo: u32,
}

layout!(struct Receipt { highest, arrived, echo });

impl Receipt {
    /// A receipt speaks of this many numbers.
    pub const SPAN: u32 = u64::BITS;

    /// Returns whether the unicast with this number has arrived.
    pub fn covers(&self, number: u32) -> bool {
        let behind = self.highest.wrapping_sub(number);
        behind < Self::SPAN && self.arrived >> behind & 1 != 0
    }
}

/// One frame of an [`Acknowledger`](crate::acknowledger::Acknowledger).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkFrame<'a> {
    /// Goes to all neighbours, and none answers.
    Broadcast { channel: u8, payload: &'a [u8] },
    /// Goes to one neighbour, which answers with a receipt.
    Unicast {
        /// Rides along, for unicasts in the other direction.
        receipt: Option<Receipt>,
        channel: u8,
        /// The same each time that this payload is sent.
        number: u32,
        /// The sender's clock in microseconds, which is new each time.
        stamp: u32,
        payload: &'a [u8],
    },
    /// Has found nothing to ride on.
    Receipt(Receipt),
    /// Is a unicast whose order matters. It goes only to a neighbour that has said that it reads these.
    Stream {
        receipt: Option<Receipt>,
        channel: u8,
        number: u32,
        stamp: u32,
        /// It waits until all lower numbers have arrived. If not, it ends the wait for them.
        waits: bool,
        payload: &'a [u8],
    },
}

impl<'a> LinkFrame<'a> {
    /// No frame is longer than its payload by more bytes.
    pub const OVERHEAD: u16 = 29;

    /// Reads a frame, and ignores the padding that a link may have added.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, WireError> {
        let (kind, mut reader) = Reader::of_padded(bytes)?;
        let read_receipt = |reader: &mut Reader| {
            let receipt: Receipt = reader.read()?;
            require(receipt.covers(receipt.highest), "receipt").map(|()| receipt)
        };
        match kind {
            KIND_BROADCAST => Ok(Self::Broadcast {
                channel: reader.u8()?,
                payload: reader.rest(),
            }),
            KIND_UNICAST | KIND_RECEIPT_AND_UNICAST => Ok(Self::Unicast {
                receipt: reader.optional(kind != KIND_UNICAST, read_receipt)?,
                channel: reader.u8()?,
                number: reader.u32()?,
                stamp: reader.u32()?,
                payload: reader.rest(),
            }),
            _ if kind & !(HAS_RECEIPT | WAITS) == KIND_STREAM => Ok(Self::Stream {
                receipt: reader.optional(kind & HAS_RECEIPT != 0, read_receipt)?,
                channel: reader.u8()?,
                number: reader.u32()?,
                stamp: reader.u32()?,
                waits: kind & WAITS != 0,
                payload: reader.rest(),
            }),
            KIND_RECEIPT => {
                let receipt = read_receipt(&mut reader)?;
                reader.finish().map(|()| Self::Receipt(receipt))
            }
            other => Err(WireError::UnknownKind(other)),
        }
    }

    /// Replaces the contents of `out` with the frame, which must be shorter than 64 KiB.
    pub fn emit(&self, out: &mut Vec<u8>) {
        out.clear();
        out.extend([VERSION, 0, 0, 0]);
        out[1] = match *self {
            Self::Broadcast { channel, payload } => {
                out.push(channel);
                out.extend_from_slice(payload);
                KIND_BROADCAST
            }
            Self::Unicast {
                receipt,
                channel,
                number,
                stamp,
                payload,
            }
            | Self::Stream {
                receipt,
                channel,
                number,
                stamp,
                payload,
                ..
            } => {
                write_each(&receipt, out);
                (channel, (number, stamp)).write(out);
                out.extend_from_slice(payload);
                match *self {
                    Self::Stream { waits, .. } => {
                        KIND_STREAM | flag(receipt.is_some(), HAS_RECEIPT) | flag(waits, WAITS)
                    }
                    _ => receipt.map_or(KIND_UNICAST, |_| KIND_RECEIPT_AND_UNICAST),
                }
            }
            Self::Receipt(receipt) => {
                receipt.write(out);
                KIND_RECEIPT
            }
        };
        let len = (out.len() - 4) as u16;
        out[2..4].copy_from_slice(&len.to_be_bytes());
    }
}
