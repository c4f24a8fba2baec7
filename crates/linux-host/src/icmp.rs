//! The bytes of ICMP errors and echoes (RFC 792, 1191 and 4443).

use std::net::IpAddr;

use field_routing_core::routing::ip::{MIN_MTU, Problem};

use crate::ip_packet::{self, IpPacket};

// The type in each version.
pub(crate) const ECHO_REPLY: [u8; 2] = [0, 129];
pub(crate) const ECHO_REQUEST: [u8; 2] = [8, 128];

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

/// Returns the message alone, as a raw socket takes it. For IPv6 the kernel replaces the checksum.
pub(crate) fn echo_request(to: IpAddr, identifier: u16, sequence: u16) -> Vec<u8> {
    let mut message = [
        [ECHO_REQUEST[usize::from(to.is_ipv6())], 0],
        [0; 2],
        identifier.to_be_bytes(),
        sequence.to_be_bytes(),
    ];
    message[1] = ip_packet::checksum(message.as_flattened()).to_be_bytes();
    message.concat()
}

/// Returns whether a raw socket has read an answer. It gives IPv4's header, but not IPv6's.
pub(crate) fn is_echo_reply(from: IpAddr, bytes: &[u8], identifier: u16) -> bool {
    match from {
        IpAddr::V4(_) => echo(bytes, ECHO_REPLY, identifier).is_some(),
        IpAddr::V6(_) => is_echo(bytes, ECHO_REPLY[1], identifier),
    }
}

/// Reads a datagram, if it is an echo of this `kind` with this `identifier` and no data.
pub(crate) fn echo(bytes: &[u8], kind: [u8; 2], identifier: u16) -> Option<IpPacket> {
    let (header, message) = bytes.split_last_chunk::<HEADER_LEN>()?;
    let version = usize::from(ip_packet::version_of(bytes) == 6);
    is_echo(message, kind[version], identifier).then_some(())?;
    let mut datagram = IpPacket::default();
    datagram.read(bytes)?;
    let described = datagram.describe();
    let is_icmp = described.protocol == [PROTOCOL, ICMPV6][version];
    (is_icmp && described.header_len == header.len()).then_some(datagram)
}

fn is_echo(message: &[u8], kind: u8, identifier: u16) -> bool {
    message.len() == HEADER_LEN && message[0] == kind && message[4..6] == identifier.to_be_bytes()
}
