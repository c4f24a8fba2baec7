//! What a message says to the node at its end. The thesis leaves these layouts open.

use crate::NodeId;
use crate::formats::layout::{Layout, List, Rest, layout};
use crate::formats::{Reader, WireError, flag, require};
use crate::service::{Instance, MessageId, ServiceType, Uid};

const POLL: u8 = 1;
const DONE: u8 = 2;
const PIECE: u8 = 4;
const LAST: u8 = 8;

/// Holds what a message says to the node at its end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Body {
    /// One-to-any if the message has a return UID, and any-to-any if not.
    Datagram(Vec<u8>),
    /// A service's answer in the one-to-any pattern.
    Response {
        service: ServiceType,
        instance: NodeId,
        /// The serial of the client's message that laid the path.
        path: u32,
        data: Vec<u8>,
    },
    /// Tells a service that a response found its path broken.
    Unreachable {
        client: Uid,
        path: u32,
    },
    /// A discovery query.
    Lookup(MessageId, Vec<u8>),
    /// Its reply. The address has at most 255 bytes.
    Found(MessageId, Instance),
    /// Asks for a one-to-one session.
    Open,
    Accept {
        session: u64,
        instance: NodeId,
    },
    Segment(Segment),
    Reset {
        session: u64,
    },
}

/// Carries one frame of a one-to-one session, in either direction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Segment {
    /// A random number, chosen by the instance.
    pub session: u64,
    /// The number of the next piece that the sender expects.
    pub expected: u32,
    /// Asks for an answer, as a piece also does.
    pub poll: bool,
    /// The sender has nothing more to say, and all it said is confirmed.
    pub done: bool,
    pub piece: Option<Piece>,
}

/// Holds as much of an application's message as fits a frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Piece {
    pub number: u32,
    /// It completes its message.
    pub last: bool,
    pub data: Vec<u8>,
}

layout!(enum Body {
    1 => Datagram(data as Rest),
    2 => Response { service, instance, path, data as Rest },
    3 => Unreachable { client, path },
    4 => Lookup(id, data as Rest),
    5 => Found(id, instance),
    6 => Open,
    7 => Accept { session, instance },
    8 => Segment(segment),
    9 => Reset { session },
    else WireError::UnknownKind
});
layout!(struct Instance { service, node, address as List, description as Rest });
layout!(struct ServiceType { 0 });
layout!(struct MessageId { 0 });

impl Body {
    /// Returns the bytes that an application put in.
    pub fn into_data(self) -> Vec<u8> {
        match self {
            Self::Datagram(data) | Self::Response { data, .. } | Self::Lookup(_, data) => data,
            Self::Segment(segment) => segment.piece.map(|piece| piece.data).unwrap_or_default(),
            _ => Vec::new(),
        }
    }
}

impl Segment {
    /// A segment with a piece has this many bytes before the piece's data.
    pub const HEADER_LEN: usize = 17;

    fn flags(&self) -> u8 {
        let piece = self.piece.as_ref();
        flag(self.poll, POLL)
            | flag(self.done, DONE)
            | piece.map_or(0, |piece| PIECE | flag(piece.last, LAST))
    }
}

impl Layout for Segment {
    fn read(reader: &mut Reader) -> Result<Self, WireError> {
        let (session, expected, flags) = (reader.read()?, reader.read()?, reader.u8()?);
        let segment = Self {
            session,
            expected,
            poll: flags & POLL != 0,
            done: flags & DONE != 0,
            piece: reader.optional(flags & PIECE != 0, |reader| {
                Ok(Piece {
                    number: reader.read()?,
                    last: flags & LAST != 0,
                    data: Layout::<Rest>::read(reader)?,
                })
            })?,
        };
        require(segment.flags() == flags, "segment flags").map(|()| segment)
    }

    fn write(&self, out: &mut impl Extend<u8>) {
        (self.session, self.expected).write(out);
        self.flags().write(out);
        if let Some(piece) = &self.piece {
            piece.number.write(out);
            Layout::<Rest>::write(&piece.data, out);
        }
    }
}
