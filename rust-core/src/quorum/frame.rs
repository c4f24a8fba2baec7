//! The frames of k-anycast: a wave travels away from its origin, and echoes travel back.
//!
//! Each begins with version, kind and the length of the rest. What follows that is ignored, since
//! Ethernet pads short frames.

use super::{MAX_PAYLOAD, MAX_QUORUM};
use crate::NodeId;
use crate::formats::layout::{Layout, List, layout, write_each};
use crate::formats::{FieldFrame, NeighbourReport, Reader, VERSION, WireError, require};

/// The frames travel under IEEE 802's second ethertype for local experiments.
pub const ETHERTYPE: u16 = 0x88b6;
pub(super) const ENVELOPE_LEN: usize = 4;

const KIND_WAVE: u8 = 0x30;
const KIND_ECHO: u8 = 0x31;
pub(super) const KIND_FIELD: u8 = 0x32;
pub(super) const KIND_REPORT: u8 = 0x33;

/// Holds all that follows the link layer's header.
#[derive(Clone, Debug, PartialEq)]
pub enum Frame {
    Wave(Wave),
    Echo(Echo),
    Field(FieldFrame),
}

/// Names a wave and its echoes throughout the network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct WaveId {
    pub origin: NodeId,
    pub serial: u32,
}

/// Carries a [`Body`] away from its origin, as a flood or to named nodes.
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

/// Names a node that a wave is meant for, and the way to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target {
    /// The neighbour of the sender that is to carry the wave on.
    pub via: NodeId,
    pub node: NodeId,
}

/// Tells the nodes that a wave is meant for what to do.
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

/// Carries a client's request to the servers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Question {
    pub client: NodeId,
    pub number: u32,
    /// Servers that need not answer again.
    pub answered: Vec<NodeId>,
    pub payload: Vec<u8>,
}

/// Says how large a component is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub servers: u16,
    /// Hops from the leader to the furthest.
    pub radius: u8,
}

/// Describes a server's component, as the payload of a [`Reply`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Offer {
    pub leader: NodeId,
    pub hops_to_leader: u8,
    pub extent: Extent,
}

/// Carries replies one hop back along the way that their wave came.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Echo {
    pub sender: NodeId,
    pub id: WaveId,
    /// At most 255.
    pub replies: Vec<Reply>,
}

/// Holds one server's reply to a wave.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reply {
    pub server: NodeId,
    /// Hops that the reply has travelled.
    pub hops: u8,
    pub payload: Vec<u8>,
}

layout!(struct WaveId { origin, serial });
layout!(struct Wave { sender, id, hops, reach, acknowledged, targets as List, body });
layout!(struct Target { via, node });
layout!(enum Body {
    1 => Ask(question),
    2 => Delegate { needed, handovers, question },
    3 => Locate,
    4 => Invite(extent),
    5 => Refresh { extent, absorbed },
    6 => Seek,
    7 => Merge { leader, handovers, roster as List<MAX_QUORUM> },
    else |_| WireError::Invalid("wave body")
});
layout!(struct Question { client, number, answered as List<MAX_QUORUM>, payload as Payload });
layout!(struct Extent { servers, radius });
layout!(struct Offer { leader, hops_to_leader, extent });
layout!(struct Echo { sender, id, replies as List });
layout!(struct Reply { server, hops, payload as Payload });

/// Reads the router's report from `bytes`, if they claim to hold one rather than a [`Frame`].
pub fn report_in(bytes: &[u8]) -> Option<Result<NeighbourReport, WireError>> {
    let (kind, content) = Reader::of_padded(bytes).ok()?;
    (kind == KIND_REPORT).then(|| NeighbourReport::parse(content.rest()))
}

impl Frame {
    /// Reads a frame, and ignores any padding after it.
    pub fn parse(bytes: &[u8]) -> Result<Self, WireError> {
        let (kind, content) = Reader::of_padded(bytes)?;
        match kind {
            KIND_WAVE => {
                let wave: Wave = content.last()?;
                require(wave.reach > 0, "reach").map(|()| Self::Wave(wave))
            }
            KIND_ECHO => content.last().map(Self::Echo),
            KIND_FIELD => FieldFrame::parse(content.rest()).map(Self::Field),
            other => Err(WireError::UnknownKind(other)),
        }
    }

    /// Returns the bytes that [`parse`](Self::parse) reads.
    pub fn emit(&self) -> Vec<u8> {
        match self {
            Self::Wave(wave) => wave.emit(),
            Self::Echo(echo) => echo.emit(),
            Self::Field(update) => enclose(KIND_FIELD, &update.emit()),
        }
    }
}

impl Wave {
    /// Each target adds this many bytes.
    pub const TARGET_LEN: usize = 8;

    /// Returns the whole frame, as [`Frame::parse`] reads it.
    pub fn emit(&self) -> Vec<u8> {
        enclose(KIND_WAVE, &bytes_of(self))
    }
}

impl Offer {
    /// Reads the payload of a [`Reply`].
    pub fn parse(bytes: &[u8]) -> Result<Self, WireError> {
        Reader::new(bytes).last()
    }

    /// Returns the payload for a [`Reply`].
    pub fn emit(self) -> Vec<u8> {
        bytes_of(&self)
    }
}

impl Echo {
    /// An echo with no reply has this many bytes.
    pub const HEADER_LEN: usize = ENVELOPE_LEN + 13;

    /// Returns the whole frame, as [`Frame::parse`] reads it.
    pub fn emit(&self) -> Vec<u8> {
        enclose(KIND_ECHO, &bytes_of(self))
    }
}

impl Reply {
    /// Returns how many bytes the reply adds to an echo.
    pub fn buffer_len(&self) -> usize {
        7 + self.payload.len()
    }
}

pub(super) fn enclose(kind: u8, content: &[u8]) -> Vec<u8> {
    let length = (content.len() as u16).to_be_bytes();
    [&[VERSION, kind], &length, content].concat()
}

fn bytes_of(value: &impl Layout) -> Vec<u8> {
    let mut out = Vec::with_capacity(64);
    value.write(&mut out);
    out
}

impl Layout for Option<NodeId> {
    fn read(reader: &mut Reader) -> Result<Self, WireError> {
        let is_present = reader.read()?;
        reader.optional(is_present, Reader::read)
    }

    fn write(&self, out: &mut impl Extend<u8>) {
        self.is_some().write(out);
        write_each(self, out);
    }
}

/// The form of a length in two bytes, and then that many bytes.
struct Payload;

impl Layout<Payload> for Vec<u8> {
    fn read(reader: &mut Reader) -> Result<Self, WireError> {
        let length = reader.u16()?.into();
        require(length <= MAX_PAYLOAD, "payload length")?;
        reader.take(length).map(<[u8]>::to_vec)
    }

    fn write(&self, out: &mut impl Extend<u8>) {
        (self.len() as u16).write(out);
        out.extend(self.iter().copied());
    }
}
