//! What a message says to the node at its end. The thesis leaves these layouts open.

use super::message::required_uid;
use crate::NodeId;
use crate::service::{Instance, MessageId, ServiceType, Uid};
use crate::wire::{Reader, WireError};

const DATAGRAM: u8 = 1;
const RESPONSE: u8 = 2;
const UNREACHABLE: u8 = 3;
const LOOKUP: u8 = 4;
const FOUND: u8 = 5;
const OPEN: u8 = 6;
const ACCEPT: u8 = 7;
const SEGMENT: u8 = 8;
const RESET: u8 = 9;

const POLL: u8 = 1;
const DONE: u8 = 2;
const PIECE: u8 = 4;
const LAST: u8 = 8;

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

/// One frame of a one-to-one session, in either direction.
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

/// As much of an application's message as fits a frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Piece {
    pub number: u32,
    /// It completes its message.
    pub last: bool,
    pub data: Vec<u8>,
}

impl Body {
    /// The bytes that an application put in.
    pub fn into_data(self) -> Vec<u8> {
        match self {
            Self::Datagram(data) | Self::Response { data, .. } | Self::Lookup(_, data) => data,
            Self::Segment(segment) => segment.piece.map(|piece| piece.data).unwrap_or_default(),
            _ => Vec::new(),
        }
    }

    pub(super) fn parse(mut reader: Reader) -> Result<Self, WireError> {
        let body = match reader.u8()? {
            DATAGRAM => Self::Datagram(take_rest(&mut reader)?),
            RESPONSE => Self::Response {
                service: ServiceType(reader.u128()?),
                instance: NodeId(reader.u32()?),
                path: reader.u32()?,
                data: take_rest(&mut reader)?,
            },
            UNREACHABLE => Self::Unreachable {
                client: required_uid(reader.u128()?)?,
                path: reader.u32()?,
            },
            LOOKUP => Self::Lookup(MessageId(reader.u32()?), take_rest(&mut reader)?),
            FOUND => Self::Found(MessageId(reader.u32()?), parse_instance(&mut reader)?),
            OPEN => Self::Open,
            ACCEPT => Self::Accept {
                session: parse_session(&mut reader)?,
                instance: NodeId(reader.u32()?),
            },
            SEGMENT => Self::Segment(Segment::parse(&mut reader)?),
            RESET => Self::Reset {
                session: parse_session(&mut reader)?,
            },
            other => return Err(WireError::UnknownKind(other)),
        };
        reader.finish()?;
        Ok(body)
    }

    pub(super) fn emit(&self, out: &mut Vec<u8>) {
        let mut put = |kind, fields: &[&[u8]]| {
            out.push(kind);
            fields.iter().for_each(|field| out.extend(*field));
        };
        match self {
            Self::Datagram(data) => put(DATAGRAM, &[data]),
            Self::Response {
                service,
                instance,
                path,
                data,
            } => {
                let (service, instance) = (service.0.to_be_bytes(), instance.0.to_be_bytes());
                put(RESPONSE, &[&service, &instance, &path.to_be_bytes(), data]);
            }
            Self::Unreachable { client, path } => {
                let client = client.0.get().to_be_bytes();
                put(UNREACHABLE, &[&client, &path.to_be_bytes()]);
            }
            Self::Lookup(id, data) => put(LOOKUP, &[&id.0.to_be_bytes(), data]),
            Self::Found(id, instance) => put(
                FOUND,
                &[
                    &id.0.to_be_bytes(),
                    &instance.service.0.to_be_bytes(),
                    &instance.node.0.to_be_bytes(),
                    &[instance.address.len() as u8],
                    &instance.address,
                    &instance.description,
                ],
            ),
            Self::Open => put(OPEN, &[]),
            Self::Accept { session, instance } => {
                put(ACCEPT, &[&session.to_be_bytes(), &instance.0.to_be_bytes()]);
            }
            Self::Segment(segment) => {
                put(SEGMENT, &[]);
                segment.emit(out);
            }
            Self::Reset { session } => put(RESET, &[&session.to_be_bytes()]),
        }
    }
}

impl Segment {
    /// With a piece, but without its data.
    pub const HEADER_LEN: usize = 17;

    fn parse(reader: &mut Reader) -> Result<Self, WireError> {
        let (session, expected, flags) = (parse_session(reader)?, reader.u32()?, reader.u8()?);
        let segment = Self {
            session,
            expected,
            poll: flags & POLL != 0,
            done: flags & DONE != 0,
            piece: reader.optional(flags & PIECE != 0, |reader| {
                Ok(Piece {
                    number: reader.u32()?,
                    last: flags & LAST != 0,
                    data: take_rest(reader)?,
                })
            })?,
        };
        if segment.flags() != flags {
            return Err(WireError::Invalid("segment flags"));
        }
        Ok(segment)
    }

    fn emit(&self, out: &mut Vec<u8>) {
        out.extend(self.session.to_be_bytes());
        out.extend(self.expected.to_be_bytes());
        out.push(self.flags());
        if let Some(piece) = &self.piece {
            out.extend(piece.number.to_be_bytes());
            out.extend(&piece.data);
        }
    }

    fn flags(&self) -> u8 {
        let piece = self.piece.as_ref();
        u8::from(self.poll) * POLL
            + u8::from(self.done) * DONE
            + piece.map_or(0, |piece| PIECE + u8::from(piece.last) * LAST)
    }
}

fn parse_instance(reader: &mut Reader) -> Result<Instance, WireError> {
    let (service, node, address_len) = (reader.u128()?, reader.u32()?, reader.u8()?);
    Ok(Instance {
        service: ServiceType(service),
        node: NodeId(node),
        address: reader.take(address_len.into())?.to_vec(),
        description: take_rest(reader)?,
    })
}

fn parse_session(reader: &mut Reader) -> Result<u64, WireError> {
    reader.array().map(u64::from_be_bytes)
}

fn take_rest(reader: &mut Reader) -> Result<Vec<u8>, WireError> {
    reader.take(reader.rest().len()).map(<[u8]>::to_vec)
}
