//! A packet, and the one action that a released router takes on it.

use super::wire::RouteHeader;
use crate::formats::Header;
use crate::routing::{self, Action, Decision, DropReason, Loss};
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
        Self::of(&routing::Packet::new(handle, destination, datagram))
    }

    pub(super) fn of(packet: &routing::Packet) -> Self {
        Self {
            handle: packet.handle,
            destination: packet.destination,
            datagram: packet.datagram,
            fragment: packet.fragment,
            hop_limit: packet.hop_limit.map(|left| left as u8),
            header: RouteHeader::of(&packet.header),
        }
    }

    /// It does not count hops, as a released router leaves the hop limit to its host.
    pub(super) fn working(&self) -> routing::Packet {
        routing::Packet {
            fragment: self.fragment,
            hop_limit: self.hop_limit.map(Into::into),
            header: self.header.working(),
            ..routing::Packet::new(self.handle, self.destination, self.datagram)
        }
    }

    /// Lends `call` this packet in its working form.
    pub(super) fn as_working<T>(&mut self, call: impl FnOnce(&mut routing::Packet) -> T) -> T {
        let mut packet = self.working();
        let result = call(&mut packet);
        *self = Self::of(&packet);
        result
    }

    /// Lends `call` a working `packet` in this form. What this form has no place for stays.
    pub(super) fn lend<T>(packet: &mut routing::Packet, call: impl FnOnce(&mut Self) -> T) -> T {
        let mut lent = Self::of(packet);
        let result = call(&mut lent);
        let mut header = Header {
            options: packet.header.options,
            ..lent.header.working()
        };
        if packet.header.gateway.is_some() {
            header.name_gateway();
        }
        *packet = routing::Packet {
            counts_hop: packet.counts_hop,
            demands: packet.demands,
            header,
            ..lent.working()
        };
        result
    }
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

impl Verdict {
    /// A released protocol makes no copies.
    pub(super) fn of(decision: &Decision) -> Self {
        match decision.action {
            Action::Deliver => Self::Deliver,
            Action::Forward { link, last_hop } => Self::Forward { link, last_hop },
            Action::Hold => Self::Hold,
            Action::Expire { .. } => Self::Drop(DropReason::TtlExpired),
            Action::Drop(loss) => Self::Drop(reason_of(loss)),
        }
    }
}

/// A later reason belongs to a later mechanism, which a released router keeps off.
pub(super) fn reason_of(loss: Loss) -> DropReason {
    match loss {
        Loss::Routing(reason) => reason,
        _ => DropReason::NoRoute,
    }
}
