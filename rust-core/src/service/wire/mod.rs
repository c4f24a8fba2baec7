//! The frames of the service layer: the FBR header of thesis Fig. 6.6, and what follows it.
//! Numbers are big-endian. No parser panics on any input.

mod body;
mod message;

pub use body::{Body, Piece, Segment};
pub use message::{Message, Target};

use crate::formats::{FieldFrame, NeighbourReport, Reader, WireError, require};
use crate::wire::RouteHeader;

const VERSION: u8 = 1;
const MSG_SERVICE_ADV: u8 = 1;
const MSG_NEIGHBOR_EXCHANGE: u8 = 2;
const MSG_SERVICE_QUERY: u8 = 3;
const MSG_REPLY: u8 = 4;
const MSG_NEIGHBOUR_REPORT: u8 = 5;

/// Holds all that follows the link layer's header.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    /// Hops that it may still travel, the present one included.
    pub ttl: u8,
    pub content: Content,
}

/// Holds what follows the FBR header.
#[derive(Clone, Debug, PartialEq)]
// Most frames are messages, so a box would save nothing.
#[allow(clippy::large_enum_variant)]
pub enum Content {
    /// Advertisements and the neighbour exchange.
    Field(FieldFrame),
    Message(Message),
}

impl Frame {
    /// The FBR header has this many bytes.
    pub const HEADER_LEN: usize = 8;
    /// No frame adds more than this to an application's bytes.
    pub const MAX_OVERHEAD: usize =
        Self::HEADER_LEN + Message::HEADER_LEN + RouteHeader::MAX_LEN + Segment::HEADER_LEN;

    /// Reads a frame. Bytes past the stated length are ignored, since Ethernet pads short frames.
    pub fn parse(bytes: &[u8]) -> Result<Self, WireError> {
        let (next_header, ttl, payload) = open(bytes)?;
        let content = match next_header {
            MSG_SERVICE_ADV | MSG_NEIGHBOR_EXCHANGE => Content::Field(FieldFrame::parse(payload)?),
            MSG_SERVICE_QUERY | MSG_REPLY => {
                Content::Message(Message::parse(payload, next_header == MSG_SERVICE_QUERY)?)
            }
            other => return Err(WireError::UnknownKind(other)),
        };
        require(content.next_header() == next_header, "next header")?;
        Ok(Self { ttl, content })
    }

    /// Returns the bytes. The content must be shorter than 64 KiB, as a node's frame limit ensures.
    pub fn emit(&self) -> Vec<u8> {
        enclose(self.content.next_header(), self.ttl, |out| {
            match &self.content {
                Content::Field(frame) => out.extend(frame.emit()),
                Content::Message(message) => message.emit(out),
            }
        })
    }
}

/// Reads the router's report from `bytes`, if they claim to hold one rather than a [`Frame`].
pub fn report_in(bytes: &[u8]) -> Option<Result<NeighbourReport, WireError>> {
    let (next_header, _, payload) = open(bytes).ok()?;
    (next_header == MSG_NEIGHBOUR_REPORT).then(|| NeighbourReport::parse(payload))
}

/// Reads a frame that has come back, with its TTL.
pub(super) fn message_in(bytes: &[u8]) -> Option<(u8, Message)> {
    let Frame { ttl, content } = Frame::parse(bytes).ok()?;
    match content {
        Content::Message(message) => Some((ttl, message)),
        Content::Field(_) => None,
    }
}

/// Puts the FBR header before a frame of the router's.
pub(super) fn enclose_control(frame: &[u8]) -> Vec<u8> {
    let field = FieldFrame::parse(frame).map(Content::Field);
    let next_header = field.map_or(MSG_NEIGHBOUR_REPORT, |field| field.next_header());
    enclose(next_header, 1, |out| out.extend(frame))
}

/// Returns the next header, the TTL and what follows the FBR header.
fn open(bytes: &[u8]) -> Result<(u8, u8, &[u8]), WireError> {
    let mut reader = Reader::new(bytes);
    let header: [u8; Frame::HEADER_LEN] = reader.array()?;
    let [version, next_header, high, low, ttl, ..] = header;
    if version >> 4 != VERSION {
        return Err(WireError::UnknownVersion(version >> 4));
    }
    require(checksum(&header) == 0, "checksum")?;
    require(ttl > 0, "time to live")?;
    let payload = reader.take(u16::from_be_bytes([high, low]).into())?;
    Ok((next_header, ttl, payload))
}

fn enclose(next_header: u8, ttl: u8, write: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut out = vec![VERSION << 4, next_header, 0, 0, ttl, 0, 0, 0];
    write(&mut out);
    let length = (out.len() - Frame::HEADER_LEN) as u16;
    out[2..4].copy_from_slice(&length.to_be_bytes());
    let sum = checksum(&out[..Frame::HEADER_LEN]);
    out[6..8].copy_from_slice(&sum.to_be_bytes());
    out
}

impl Content {
    fn next_header(&self) -> u8 {
        match self {
            Self::Field(frame) if frame.starts_exchange => MSG_NEIGHBOR_EXCHANGE,
            Self::Field(_) => MSG_SERVICE_ADV,
            Self::Message(message) => match message.to {
                Target::Service(..) => MSG_SERVICE_QUERY,
                Target::Entity(_) => MSG_REPLY,
            },
        }
    }
}

/// The Internet checksum (RFC 1071) of whole 16-bit words.
fn checksum(bytes: &[u8]) -> u16 {
    let (words, _) = bytes.as_chunks();
    !words.iter().fold(0_u16, |sum, &word| {
        let (sum, carry) = sum.overflowing_add(u16::from_be_bytes(word));
        sum + u16::from(carry)
    })
}
