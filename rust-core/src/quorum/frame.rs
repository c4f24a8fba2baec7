//! The frames of k-anycast: a wave travels away from its origin, and echoes travel back.
//!
//! Each begins with version, kind and the length of the rest. What follows that is ignored, since
//! Ethernet pads short frames.

use super::{MAX_PAYLOAD, MAX_QUORUM};
use crate::NodeId;
use crate::wire::{FieldFrame, Reader, VERSION, WireError};

/// IEEE 802's second ethertype for local experiments.
pub const ETHERTYPE: u16 = 0x88b6;
pub(super) const ENVELOPE_LEN: usize = 4;

const KIND_WAVE: u8 = 0x30;
const KIND_ECHO: u8 = 0x31;
const KIND_FIELD: u8 = 0x32;

const ASK: u8 = 1;
const DELEGATE: u8 = 2;
const LOCATE: u8 = 3;
const INVITE: u8 = 4;
const REFRESH: u8 = 5;
const SEEK: u8 = 6;
const MERGE: u8 = 7;

#[derive(Clone, Debug, PartialEq)]
pub enum Frame {
    Wave(Wave),
    Echo(Echo),
    Field(FieldFrame),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct WaveId {
    pub origin: NodeId,
    pub serial: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wave {
    pub sender: NodeId,
    pub id: WaveId,
    /// The sender's distance from the origin.
    pub hops: u8,
    /// Hops it may still travel, this one included.
    pub reach: u8,
    /// Every branch is to be a unicast, which the link layer repeats and reports on.
    pub acknowledged: bool,
    /// At most 255. With none, the wave is a flood and is meant for every node it reaches.
    pub targets: Vec<Target>,
    pub body: Body,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target {
    /// The neighbour of the sender that is to carry the wave on.
    pub via: NodeId,
    pub node: NodeId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Body {
    /// Servers reply with their answer.
    Ask(Question),
    /// A component is to put the question to `needed` of its servers.
    Delegate {
        question: Question,
        needed: u8,
        handovers: u8,
    },
    /// From a client. Members of components reply with an [`Offer`].
    Locate,
    /// The paper's joinComponent, and in scheme II its MemberReinforce.
    Invite(Extent),
    /// The paper's refreshMember. Members of `absorbed` now belong to the origin.
    Refresh {
        extent: Extent,
        absorbed: Option<NodeId>,
    },
    /// The paper's merge request. Members of other components reply with an [`Offer`].
    Seek,
    /// The paper's confirmation: `leader` gives up its servers, listed with their distances.
    Merge {
        leader: NodeId,
        roster: Vec<(NodeId, u8)>,
        handovers: u8,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Question {
    pub client: NodeId,
    pub number: u32,
    /// Servers that need not answer again.
    pub answered: Vec<NodeId>,
    pub payload: Vec<u8>,
}

/// How large a component is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub servers: u16,
    /// Hops from the leader to the furthest.
    pub radius: u8,
}

/// What a server says of its component, as the payload of a [`Reply`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Offer {
    pub leader: NodeId,
    pub hops_to_leader: u8,
    pub extent: Extent,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Echo {
    pub sender: NodeId,
    pub id: WaveId,
    /// At most 255.
    pub replies: Vec<Reply>,
}

/// One server's reply to a wave.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reply {
    pub server: NodeId,
    /// Hops that the reply has travelled.
    pub hops: u8,
    pub payload: Vec<u8>,
}

impl Frame {
    pub fn parse(bytes: &[u8]) -> Result<Self, WireError> {
        let mut envelope = Reader::new(bytes);
        envelope.version()?;
        let (kind, length) = (envelope.u8()?, envelope.u16()?);
        let mut reader = Reader::new(envelope.take(length.into())?);
        let frame = match kind {
            KIND_WAVE => Self::Wave(Wave::parse(&mut reader)?),
            KIND_ECHO => Self::Echo(Echo::parse(&mut reader)?),
            KIND_FIELD => return FieldFrame::parse(reader.rest()).map(Self::Field),
            other => return Err(WireError::UnknownKind(other)),
        };
        reader.finish().map(|()| frame)
    }

    pub fn emit(&self) -> Vec<u8> {
        match self {
            Self::Wave(wave) => wave.emit(),
            Self::Echo(echo) => echo.emit(),
            Self::Field(update) => enclose_field(&update.emit()),
        }
    }
}

impl Wave {
    pub const TARGET_LEN: usize = 8;

    fn parse(reader: &mut Reader) -> Result<Self, WireError> {
        let (sender, id) = read_head(reader)?;
        let [hops, reach] = reader.array()?;
        if reach == 0 {
            return Err(WireError::Invalid("reach"));
        }
        Ok(Self {
            sender,
            id,
            hops,
            reach,
            acknowledged: read_flag(reader)?,
            targets: read_list(reader, usize::MAX, |reader| {
                Ok(Target {
                    via: read_node(reader)?,
                    node: read_node(reader)?,
                })
            })?,
            body: Body::parse(reader)?,
        })
    }

    pub fn emit(&self) -> Vec<u8> {
        let mut out = head(self.sender, self.id);
        out.extend([self.hops, self.reach, self.acknowledged.into()]);
        write_list(&mut out, &self.targets, |out, target| {
            write_node(out, &target.via);
            write_node(out, &target.node);
        });
        self.body.emit(&mut out);
        enclose(KIND_WAVE, &out)
    }
}

impl Body {
    fn parse(reader: &mut Reader) -> Result<Self, WireError> {
        Ok(match reader.u8()? {
            ASK => Self::Ask(Question::parse(reader)?),
            DELEGATE => Self::Delegate {
                needed: reader.u8()?,
                handovers: reader.u8()?,
                question: Question::parse(reader)?,
            },
            LOCATE => Self::Locate,
            INVITE => Self::Invite(Extent::parse(reader)?),
            REFRESH => Self::Refresh {
                extent: Extent::parse(reader)?,
                absorbed: read_flag(reader).and_then(|set| reader.optional(set, read_node))?,
            },
            SEEK => Self::Seek,
            MERGE => Self::Merge {
                leader: read_node(reader)?,
                handovers: reader.u8()?,
                roster: read_list(reader, MAX_QUORUM, |reader| {
                    Ok((read_node(reader)?, reader.u8()?))
                })?,
            },
            _ => return Err(WireError::Invalid("wave body")),
        })
    }

    fn emit(&self, out: &mut Vec<u8>) {
        match self {
            Self::Ask(question) => {
                out.push(ASK);
                question.emit(out);
            }
            Self::Delegate {
                question,
                needed,
                handovers,
            } => {
                out.extend([DELEGATE, *needed, *handovers]);
                question.emit(out);
            }
            Self::Locate => out.push(LOCATE),
            Self::Invite(extent) => {
                out.push(INVITE);
                extent.emit(out);
            }
            Self::Refresh { extent, absorbed } => {
                out.push(REFRESH);
                extent.emit(out);
                write_list(out, absorbed.as_slice(), write_node);
            }
            Self::Seek => out.push(SEEK),
            Self::Merge {
                leader,
                roster,
                handovers,
            } => {
                out.push(MERGE);
                write_node(out, leader);
                out.push(*handovers);
                write_list(out, roster, |out, (server, hops)| {
                    write_node(out, server);
                    out.push(*hops);
                });
            }
        }
    }
}

impl Question {
    fn parse(reader: &mut Reader) -> Result<Self, WireError> {
        Ok(Self {
            client: read_node(reader)?,
            number: reader.u32()?,
            answered: read_list(reader, MAX_QUORUM, read_node)?,
            payload: read_payload(reader)?,
        })
    }

    fn emit(&self, out: &mut Vec<u8>) {
        write_node(out, &self.client);
        out.extend(self.number.to_be_bytes());
        write_list(out, &self.answered, write_node);
        write_payload(out, &self.payload);
    }
}

impl Extent {
    fn parse(reader: &mut Reader) -> Result<Self, WireError> {
        Ok(Self {
            servers: reader.u16()?,
            radius: reader.u8()?,
        })
    }

    fn emit(self, out: &mut Vec<u8>) {
        out.extend(self.servers.to_be_bytes());
        out.push(self.radius);
    }
}

impl Offer {
    pub fn parse(bytes: &[u8]) -> Result<Self, WireError> {
        let mut reader = Reader::new(bytes);
        let offer = Self {
            leader: read_node(&mut reader)?,
            hops_to_leader: reader.u8()?,
            extent: Extent::parse(&mut reader)?,
        };
        reader.finish().map(|()| offer)
    }

    pub fn emit(self) -> Vec<u8> {
        let mut out = Vec::new();
        write_node(&mut out, &self.leader);
        out.push(self.hops_to_leader);
        self.extent.emit(&mut out);
        out
    }
}

impl Echo {
    pub const HEADER_LEN: usize = ENVELOPE_LEN + 13;

    fn parse(reader: &mut Reader) -> Result<Self, WireError> {
        let (sender, id) = read_head(reader)?;
        let replies = read_list(reader, usize::MAX, |reader| {
            Ok(Reply {
                server: read_node(reader)?,
                hops: reader.u8()?,
                payload: read_payload(reader)?,
            })
        })?;
        Ok(Self {
            sender,
            id,
            replies,
        })
    }

    pub fn emit(&self) -> Vec<u8> {
        let mut out = head(self.sender, self.id);
        write_list(&mut out, &self.replies, |out, reply| {
            write_node(out, &reply.server);
            out.push(reply.hops);
            write_payload(out, &reply.payload);
        });
        enclose(KIND_ECHO, &out)
    }
}

impl Reply {
    pub fn buffer_len(&self) -> usize {
        7 + self.payload.len()
    }
}

fn read_head(reader: &mut Reader) -> Result<(NodeId, WaveId), WireError> {
    let (sender, origin, serial) = (read_node(reader)?, read_node(reader)?, reader.u32()?);
    Ok((sender, WaveId { origin, serial }))
}

pub(super) fn enclose_field(update: &[u8]) -> Vec<u8> {
    enclose(KIND_FIELD, update)
}

fn enclose(kind: u8, content: &[u8]) -> Vec<u8> {
    let length = (content.len() as u16).to_be_bytes();
    [&[VERSION, kind], &length, content].concat()
}

fn head(sender: NodeId, id: WaveId) -> Vec<u8> {
    let mut out = Vec::with_capacity(64);
    write_node(&mut out, &sender);
    write_node(&mut out, &id.origin);
    out.extend(id.serial.to_be_bytes());
    out
}

fn read_node(reader: &mut Reader) -> Result<NodeId, WireError> {
    reader.u32().map(NodeId)
}

fn write_node(out: &mut Vec<u8>, node: &NodeId) {
    out.extend(node.0.to_be_bytes());
}

fn read_flag(reader: &mut Reader) -> Result<bool, WireError> {
    match reader.u8()? {
        0 => Ok(false),
        1 => Ok(true),
        _ => Err(WireError::Invalid("flag")),
    }
}

fn read_list<T>(
    reader: &mut Reader,
    limit: usize,
    read: impl Fn(&mut Reader) -> Result<T, WireError>,
) -> Result<Vec<T>, WireError> {
    let count = reader.u8()?.into();
    if count > limit {
        return Err(WireError::Invalid("list length"));
    }
    (0..count).map(|_| read(reader)).collect()
}

fn write_list<T>(out: &mut Vec<u8>, items: &[T], write: impl Fn(&mut Vec<u8>, &T)) {
    out.push(items.len() as u8);
    for item in items {
        write(out, item);
    }
}

fn read_payload(reader: &mut Reader) -> Result<Vec<u8>, WireError> {
    let length = reader.u16()?.into();
    if length > MAX_PAYLOAD {
        return Err(WireError::Invalid("payload length"));
    }
    reader.take(length).map(<[u8]>::to_vec)
}

fn write_payload(out: &mut Vec<u8>, payload: &[u8]) {
    out.extend((payload.len() as u16).to_be_bytes());
    out.extend(payload);
}
