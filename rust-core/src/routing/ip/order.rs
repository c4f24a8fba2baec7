//! What a node asks of its host.

use std::net::IpAddr;
use std::ops::Range;

use crate::Link;
use crate::formats::WireError;
use crate::routing::Loss;

/// Something for the host to carry out. A `handle` names a datagram that the host keeps, and every
/// order for it but `Hold`, `Queue` and `Copy` is the last.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// Give the datagram to this node's own transport layer.
    Deliver { handle: u64 },
    /// Pass the datagram to the host's other routing, as this node is the gateway to its network.
    Exit {
        handle: u64,
        /// Whether that counts against its hop limit, as it does for another node's datagram.
        counts_hop: bool,
    },
    /// Send the datagram to a neighbour. It fits the link.
    Send {
        handle: u64,
        link: Link,
        /// The protocol number for the IP header.
        protocol: u8,
        /// The bytes to put in front of the payload, which are mostly none.
        wrapping: Vec<u8>,
        /// Whether to lower the hop limit by one.
        counts_hop: bool,
    },
    /// Keep the datagram until another order names it.
    Hold { handle: u64 },
    /// Keep these fragments in place of the datagram. An order for each follows.
    Split {
        handle: u64,
        fragments: Vec<Fragment>,
    },
    /// Drop the datagram and tell its source, as its hop limit does not let it cross `link`.
    Expire { handle: u64, link: Link },
    /// Drop the datagram.
    Drop { handle: u64, loss: Loss },
    /// Free what is kept for this [address](super::IpNode::link_address) of a neighbour.
    Forget { link: Link, address: IpAddr },
    /// Report, if anyone listens, that the last control frame was refused.
    Report(WireError),
    /// Keep a copy of the datagram too, under the handle `copy`. An order for each follows.
    Copy { handle: u64, copy: u64 },
    /// As `Hold`, but the datagram has a route, and waits only for its device.
    Queue { handle: u64 },
}

/// A part of a datagram. The rest of its IP header is the datagram's.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fragment {
    pub handle: u64,
    /// Its part of the payload that is split.
    pub bytes: Range<usize>,
    /// The value for its IP header, in bytes.
    pub fragment_offset: u16,
    pub more_fragments: bool,
}
