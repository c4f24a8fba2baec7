//! Which dropped datagrams are reported to their source by ICMP (RFC 1812, 4.3.2).

use std::net::IpAddr;

use super::{Datagram, Order};
use crate::Time;
use crate::routing::{DropReason, Loss};

const ICMP: u8 = 1;
const ICMP_ERROR_TYPES: [u8; 5] = [3, 4, 5, 11, 12];
/// A node sends one report in this time, and may save up for a burst.
const INTERVAL: Time = Time::from_millis(10);
const BURST: f64 = 50.0;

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
    /// The reports so far have used up the time until then.
    paid_until: Time,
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
        let paid_until = self.paid_until.max(now) + INTERVAL;
        if !may_be_reported(datagram) || paid_until - now > INTERVAL.scaled(BURST) {
            return None;
        }
        self.paid_until = paid_until;
        Some(problem)
    }
}

fn may_be_reported(datagram: &Datagram) -> bool {
    let is_error = |kind| ICMP_ERROR_TYPES.contains(kind);
    let is_report =
        datagram.protocol == ICMP && datagram.payload_start.first().is_none_or(is_error);
    let mut ends = [datagram.source, datagram.destination].into_iter();
    !is_report && datagram.fragment_offset == 0 && ends.all(is_one_host)
}

fn is_one_host(address: IpAddr) -> bool {
    let is_broadcast = matches!(address, IpAddr::V4(address) if address.is_broadcast());
    !(is_broadcast || address.is_multicast() || address.is_unspecified() || address.is_loopback())
}
