//! The bytes of ICMP errors and echoes (RFC 792, 1191 and 4443).

use std::net::IpAddr;

use field_routing_core::routing::ip::{MIN_MTU, Problem};

use crate::ip_packet::{self, IpPacket};

pub(crate) const ECHO_REPLY: u8 = 0;
pub(crate) const ECHO_REQUEST: u8 = 8;

const PROTOCOL: u8 = 1;
const ICMPV6: u8 = 58;
const HEADER_LEN: usize = 8;
/// An error quotes as much of its cause as fits in 576 bytes (RFC 1812, 4.3.2.3).
const MAX_QUOTED: usize = 576 - ip_packet::MIN_HEADER_LEN - HEADER_LEN;
const MAX_QUOTED_IN_IPV6: usize = MIN_MTU as usize - ip_packet::IPV6_HEADER_LEN - HEADER_LEN;

/// Tells the source of `cause` of its problem. Only IPv4 needs the `identification`.
pub(crate) fn error(
    from: IpAddr,
    identification: u16,
    problem: Problem,
    cause: &IpPacket,
) -> IpPacket {
    // The type and the code in each version.
    let (in_ipv4, in_ipv6, mtu) = match problem {
        Problem::HopLimit => ([11, 0], [3, 0], 0),
        Problem::TooLong { mtu } => ([3, 4], [2, 0], mtu),
        _ => ([3, 1], [1, 3], 0),
    };
    let message = |kind: [u8; 2], most: usize, pseudo_header: &dyn Fn(usize) -> Vec<u8>| {
        let mut message = [kind, [0; 2], [0; 2], mtu.to_be_bytes()].concat();
        message.extend(cause.bytes().iter().take(most));
        let checksum =
            ip_packet::checksum(&[pseudo_header(message.len()), message.clone()].concat());
        message[2..4].copy_from_slice(&checksum.to_be_bytes());
        message
    };
    match (from, cause.source()) {
        (IpAddr::V4(from), IpAddr::V4(to)) => {
            let message = message(in_ipv4, MAX_QUOTED, &|_| Vec::new());
            IpPacket::ipv4([from, to], identification, PROTOCOL, &message)
        }
        (IpAddr::V6(from), IpAddr::V6(to)) => {
            let message = message(in_ipv6, MAX_QUOTED_IN_IPV6, &|len| {
                let numbers = [len as u32, ICMPV6.into()].map(u32::to_be_bytes);
                [&from.octets(), &to.octets(), numbers.as_flattened()].concat()
            });
            IpPacket::ipv6([from, to], ICMPV6, &message)
        }
        _ => unreachable!("each version of IP has routers of its own"),
    }
}

/// Returns the message alone, as a raw socket takes it.
pub(crate) fn echo_request(identifier: u16, sequence: u16) -> Vec<u8> {
    let mut message = [
        [ECHO_REQUEST, 0],
        [0; 2],
        identifier.to_be_bytes(),
        sequence.to_be_bytes(),
    ];
    message[1] = ip_packet::checksum(message.as_flattened()).to_be_bytes();
    message.concat()
}

/// Reads a datagram, if it is an echo of this `kind` with this `identifier` and no data.
pub(crate) fn echo(bytes: &[u8], kind: u8, identifier: u16) -> Option<IpPacket> {
    let (header, message) = bytes.split_last_chunk::<HEADER_LEN>()?;
    if message[0] != kind || message[4..6] != identifier.to_be_bytes() {
        return None;
    }
    let mut datagram = IpPacket::default();
    datagram.read(bytes)?;
    let described = datagram.describe();
    (described.protocol == PROTOCOL && described.header_len == header.len()).then_some(datagram)
}
