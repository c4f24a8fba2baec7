//! The bytes of ICMP errors and echoes (RFC 792 and 1191).

use std::net::Ipv4Addr;

use field_routing_core::ip::Problem;

use crate::ipv4::{self, Ipv4};

pub(crate) const ECHO_REPLY: u8 = 0;
pub(crate) const ECHO_REQUEST: u8 = 8;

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

/// Returns the message alone, as a raw socket takes it.
pub(crate) fn echo_request(identifier: u16, sequence: u16) -> Vec<u8> {
    let mut message = [
        [ECHO_REQUEST, 0],
        [0; 2],
        identifier.to_be_bytes(),
        sequence.to_be_bytes(),
    ];
    message[1] = ipv4::checksum(message.as_flattened()).to_be_bytes();
    message.concat()
}

/// Reads a datagram, if it is an echo of this `kind` with this `identifier` and no data.
pub(crate) fn echo(bytes: &[u8], kind: u8, identifier: u16) -> Option<Ipv4> {
    let (header, message) = bytes.split_last_chunk::<HEADER_LEN>()?;
    if message[0] != kind || message[4..6] != identifier.to_be_bytes() {
        return None;
    }
    let mut datagram = Ipv4::default();
    datagram.read(bytes)?;
    let described = datagram.describe(&[]);
    (described.protocol == PROTOCOL && described.header_len == header.len()).then_some(datagram)
}
