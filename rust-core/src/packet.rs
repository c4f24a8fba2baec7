//! What the core knows of a data packet, and what it decides about one.

use crate::wire::RouteHeader;
use crate::{Destination, Link};

/// A data packet. Its bytes stay with the host.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Packet {
    /// The host's name for the bytes, given back when a held packet is resolved.
    pub handle: u64,
    pub destination: Destination,
    /// Tells datagrams apart. It must follow from bytes on the air, as [`crate::ip::identity`]
    /// does, and be the same in all fragments of one datagram.
    pub datagram: u64,
    /// The offset, if this is only a part of its datagram.
    pub fragment: Option<u16>,
    /// Hops that it may still take, if the host counts them down. It tells a second copy from a loop.
    pub hop_limit: Option<u8>,
    /// Travels with the packet unless it [is empty](RouteHeader::is_empty).
    pub header: RouteHeader,
}

impl Packet {
    pub fn new(handle: u64, destination: Destination, datagram: u64) -> Self {
        Self {
            handle,
            destination,
            datagram,
            ..Self::default()
        }
    }
}

/// What a packet's socket and transport ask of one node's choice of next hop.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Demands {
    /// The only interface by which the packet may leave.
    pub interface: Option<u32>,
    /// The packet should not overtake those before it.
    pub in_order: bool,
}

/// What the host must do with a packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Deliver,
    /// Send it over `link`, with the header as the router left it.
    Forward {
        link: Link,
        /// The neighbour owns the unicast destination, and so has no use for the header.
        last_hop: bool,
    },
    /// Keep the bytes until an [`Output::Resolved`](crate::Output::Resolved) names them.
    Hold,
    Drop(DropReason),
}

/// Why a packet was given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum DropReason {
    /// No way on appeared within the buffer's time limit, or there is no buffer.
    NoRoute,
    /// Pushed out of a full buffer.
    BufferFull,
    /// The link failed and failover is off, or was tried too often.
    LinkBroken,
    /// The loop check found that the potential had not risen.
    Loop,
    /// This node has just passed on another copy.
    Duplicate,
    /// Refused at its source, as the way to its destination is congested.
    Backpressure,
    /// Its hop limit has run out.
    TtlExpired,
}

impl DropReason {
    pub fn name(self) -> &'static str {
        match self {
            Self::NoRoute => "no_route",
            Self::BufferFull => "buffer_full",
            Self::LinkBroken => "link_broken",
            Self::Loop => "loop",
            Self::Duplicate => "duplicate",
            Self::Backpressure => "backpressure",
            Self::TtlExpired => "ttl_expired",
        }
    }
}
