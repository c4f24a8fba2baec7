//! The bytes of an ICMP error (RFC 792 and 1191).

use std::net::Ipv4Addr;

use field_routing_core::ip::Problem;

use crate::ipv4::{self, Ipv4};

const PROTOCOL: u8 = 1;
const HEADER_LEN: usize = 8;
/// An error quotes as much of its cause as fits in 576 bytes (RFC 1812, 4.3.2.3).
const MAX_QUOTED: usize = 576 - ipv4::MIN_HEADER_LEN - HEADER_LEN;

/// Tells the source of `cause` of its problem.
pub(crate) fn error(from: Ipv4Addr, identification: u16, problem: Problem, cause: &Ipv4) -> Ipv4 {
    let (kind, code, mtu) = match problem {
        Problem::HopLimit => (11, 0, 0),
        Problem::TooLong { mtu } => (3, 4, mtu),
        _ => (3, 1, 0),
    };
    let [high, low] = mtu.to_be_bytes();
    let mut message = vec![kind, code, 0, 0, 0, 0, high, low];
    message.extend(cause.bytes().iter().take(MAX_QUOTED));
    let checksum = ipv4::checksum(&message);
    message[2..4].copy_from_slice(&checksum.to_be_bytes());
    Ipv4::new([from, cause.source()], identification, PROTOCOL, &message)
}
