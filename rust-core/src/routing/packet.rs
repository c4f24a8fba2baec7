//! What the core knows of a data packet, and what it decides about one.

use super::{DropReason, Loss};
use crate::formats::Header;
use crate::{Destination, Link};

/// A data packet. Its bytes stay with the host.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Packet {
    /// The host's name for the bytes, given back when a held packet is decided.
    pub handle: u64,
    pub destination: Destination,
    /// Tells datagrams apart. It follows from bytes on the air, and is the same in all fragments.
    pub datagram: u64,
    /// The offset, if this is only a part of its datagram.
    pub fragment: Option<u16>,
    /// As IP's time to live, if the host counts hops. It also tells a second copy from a loop.
    pub hop_limit: Option<u32>,
    /// Whether leaving this node lowers the hop limit, which must stay above 0.
    pub counts_hop: bool,
    pub demands: Demands,
    /// Travels with the packet unless it [is empty](Header::is_empty).
    pub header: Header,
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

    /// Whether its hop limit keeps it from leaving this node.
    pub(crate) fn is_spent(&self) -> bool {
        self.counts_hop && self.hop_limit.is_some_and(|left| left <= 1)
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

impl Demands {
    /// Those of a packet that may take any link, in any order.
    pub(crate) const NONE: Self = Self {
        interface: None,
        in_order: false,
    };

    #[inline]
    pub(crate) fn allow(self, link: Link) -> bool {
        self.interface.is_none_or(|only| only == link.interface)
    }
}

/// Where a router has a packet from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Application,
    Neighbour,
    /// This node has sent it in vain. It has the header that it was sent with.
    FailedLink,
    /// This node has routed it, and has since split it or given it another gateway.
    Changed,
}

/// One thing for the host to do with a packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Deliver,
    /// Send it over `link`, with the header as the router left it. On the `last_hop` the neighbour
    /// owns the unicast destination, and so has no use for the header.
    Forward {
        link: Link,
        last_hop: bool,
    },
    /// Drop it, as its hop limit does not let it cross `link`.
    Expire {
        link: Link,
    },
    /// Keep the bytes until an [`Event::Decided`](super::Event::Decided) names them.
    Hold,
    Drop(Loss),
}

/// All that the host must do with a packet. Most decisions have one action, and allocate nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decision {
    /// For the packet itself.
    pub action: Action,
    /// Each for a copy of it. None of these is [`Action::Hold`].
    pub copies: Vec<Action>,
}

impl From<Action> for Decision {
    fn from(action: Action) -> Self {
        let copies = Vec::new();
        Self { action, copies }
    }
}

impl From<DropReason> for Action {
    fn from(reason: DropReason) -> Self {
        Self::Drop(Loss::Routing(reason))
    }
}
