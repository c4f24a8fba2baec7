//! Which dropped datagrams are reported to their source by ICMP (RFC 1812, 4.3.2; RFC 4443, 2.4).

use std::net::IpAddr;

use super::departure::is_for_many;
use super::{Datagram, IpNode, Order, Routing};
use crate::Time;
use crate::allowance::Allowance;
use crate::routing::{DropReason, Loss};

const ICMP: u8 = 1;
const ICMP_ERROR_TYPES: [u8; 5] = [3, 4, 5, 11, 12];
const ICMPV6: u8 = 58;
/// Every type below this is an error.
const ICMPV6_FIRST_INFORMATIONAL: u8 = 128;
const ICMPV6_REDIRECT: u8 = 137;
/// A node sends this many reports a second, and may save up for a burst.
const RATE: f64 = 100.0;
const BURST: u32 = 50;

/// What a datagram's source is told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Problem {
    /// The hop limit ran out.
    HopLimit,
    /// It may not be fragmented, and only datagrams of `mtu` bytes are sure to fit.
    TooLong { mtu: u16 },
    /// No way to its destination was found.
    Unreachable,
}

/// Decides on ICMP errors for a host whose IP stack does not see the datagrams that it relays.
#[derive(Debug, Default)]
pub struct ErrorReports {
    allowance: Allowance<BURST>,
}

impl ErrorReports {
    /// Returns what to tell the source of `datagram`, now that `order` has named it.
    pub fn problem(&mut self, now: Time, order: &Order, datagram: &Datagram) -> Option<Problem> {
        let problem = match *order {
            Order::Expire { .. } => Problem::HopLimit,
            Order::Drop { loss, .. } => match loss {
                Loss::TooLong { mtu } => Problem::TooLong { mtu },
                Loss::Routing(DropReason::NoRoute) => Problem::Unreachable,
                _ => return None,
            },
            _ => return None,
        };
        (may_be_reported(datagram) && self.allowance.spend(now, RATE).is_ok()).then_some(problem)
    }
}

impl<P: Routing> IpNode<P> {
    /// Returns the source address for this node's error about `cause`. That is its `own`, unless the
    /// error goes to the host's IPv4, which drops what comes in from an address of its own.
    pub fn error_source(&self, own: IpAddr, cause: &Datagram) -> IpAddr {
        let route = self.gateway_route(cause.source);
        let stays_here = cause.source == own || route.is_some_and(|route| route.is_own());
        if stays_here && own.is_ipv4() {
            cause.destination
        } else {
            own
        }
    }
}

fn may_be_reported(datagram: &Datagram) -> bool {
    let datagram = datagram.transport();
    let is_report = match (datagram.protocol, datagram.payload_start.first()) {
        (ICMP, kind) => kind.is_none_or(|kind| ICMP_ERROR_TYPES.contains(kind)),
        (ICMPV6, Some(&kind)) => kind < ICMPV6_FIRST_INFORMATIONAL || kind == ICMPV6_REDIRECT,
        (other, _) => other == ICMPV6,
    };
    let is_no_host = |end: IpAddr| is_for_many(end) || end.is_unspecified() || end.is_loopback();
    let has_ends = !is_no_host(datagram.source) && !is_no_host(datagram.destination);
    !is_report && datagram.fragment_offset == 0 && has_ends
}
