//! The frames of multicast: who is in which group, and a group's packet on its way.

use std::net::IpAddr;

use super::layout::{Layout, List, Rest, layout};
use super::{Reader, Trail, VERSION, WireError, require};
use crate::{Address, NodeId};

const KIND_MEMBERS: u8 = 36;
const LAST_KIND: u8 = 39;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MulticastFrame {
    /// From 1 to 255 memberships, each of which stands alone.
    Members(Vec<Membership>),
    Data(Box<(Way, GroupPacket)>),
}

/// Says that a node is in a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Membership {
    pub group: IpAddr,
    pub member: Address,
    /// It holds for this many hundredths of a second more.
    pub lifetime: u16,
}

/// How one copy of a packet travels.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Way {
    /// It is broadcast, and its sender expects these neighbours to hear it.
    Flood { reached: Vec<NodeId> },
    /// It climbs the fields of these members. One that is `resent` may have arrived before.
    Climb { resent: bool, members: Vec<Address> },
    /// It searches for one member whose field has left it stranded.
    Rescue {
        resent: bool,
        member: Address,
        trail: Trail,
    },
}

/// The packets that one node sends between its start and its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stream {
    pub source: NodeId,
    /// Drawn at each start, so that no packet is taken for one from before a restart.
    pub run: u32,
}

/// What all copies of a packet have in common, but for the hop limit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GroupPacket {
    pub stream: Stream,
    /// Counts the stream's packets.
    pub number: u32,
    /// The hops that it may still make, this one included.
    pub hop_limit: u8,
    pub group: IpAddr,
    /// The core does not look into it. A host with IP puts the whole datagram here.
    pub payload: Vec<u8>,
}

layout!(struct Membership { group, member, lifetime });
layout!(struct Stream { source, run });
layout!(struct GroupPacket { stream, number, hop_limit, group, payload as Rest });
layout!(enum Way {
    37 => Flood { reached as List<{ Way::MAX_REACHED }> },
    38 => Climb { resent, members as List<{ Way::MAX_MEMBERS }> },
    39 => Rescue { resent, member, trail },
    else WireError::UnknownKind
});

impl Way {
    pub const MAX_REACHED: usize = 36;
    pub const MAX_MEMBERS: usize = 16;
}

impl Membership {
    /// That of one in an IPv6 group.
    pub const MAX_LEN: usize = 23;
    pub const MAX_LIFETIME: u16 = 12_000;
}

impl MulticastFrame {
    /// No payload has more bytes in front of it. A rescue with a full trail has so many.
    pub const MAX_HEADER_LEN: usize = 39 + 5 * Trail::CAPACITY;

    /// Returns whether `bytes` claim to be such a frame.
    pub fn is_kind_of(bytes: &[u8]) -> bool {
        matches!(bytes, [VERSION, KIND_MEMBERS..=LAST_KIND, ..])
    }

    /// Reads a frame that no bytes follow.
    pub fn parse(bytes: &[u8]) -> Result<Self, WireError> {
        let mut reader = Reader::new(bytes);
        reader.version()?;
        if let Some(rest) = reader.rest().strip_prefix(&[KIND_MEMBERS]) {
            let mut reader = Reader::new(rest);
            let all: Vec<Membership> = Layout::<List>::read(&mut reader)?;
            require(!all.is_empty(), "number of memberships")?;
            let ends_in_time = |it: &Membership| it.lifetime <= Membership::MAX_LIFETIME;
            require(all.iter().all(ends_in_time), "lifetime")?;
            return reader.finish().map(|()| Self::Members(all));
        }
        let (way, packet): (Way, GroupPacket) = reader.last()?;
        let is_for_none = matches!(&way, Way::Climb { members, .. } if members.is_empty());
        require(!is_for_none, "number of members")?;
        require(packet.hop_limit > 0, "hop limit")?;
        Ok(Self::Data(Box::new((way, packet))))
    }

    /// Returns the bytes that [`parse`](Self::parse) reads.
    pub fn emit(&self) -> Vec<u8> {
        match self {
            Self::Data(data) => data.1.emit(&data.0),
            Self::Members(all) => {
                let mut out = vec![VERSION, KIND_MEMBERS];
                Layout::<List>::write(all, &mut out);
                out
            }
        }
    }

    /// Returns the packet, if the frame carries one.
    pub fn packet(&self) -> Option<&GroupPacket> {
        match self {
            Self::Data(data) => Some(&data.1),
            Self::Members(_) => None,
        }
    }
}

impl GroupPacket {
    /// Returns the frame that takes it this `way`.
    pub fn emit(&self, way: &Way) -> Vec<u8> {
        let mut out = vec![VERSION];
        way.write(&mut out);
        self.write(&mut out);
        out
    }
}
