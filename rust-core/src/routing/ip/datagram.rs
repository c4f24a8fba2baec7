//! A datagram as a host describes it, and what a router takes from that.

use std::net::IpAddr;

use super::name_of;
use crate::Destination;
use crate::acknowledger::Flow;
use crate::hash::scramble;
use crate::routing::gateways::Connection;
use crate::routing::{Demands, Packet};

pub(super) const TCP: u8 = 6;
/// UDP, DCCP, SCTP and UDP-Lite begin with two ports as TCP does.
const WITH_PORTS: [u8; 5] = [TCP, 17, 33, 132, 136];
pub(super) const PORTS_LEN: usize = 4;
const ICMP: [u8; 2] = [1, 58];

/// How much of a payload tells datagrams apart: a transport's header and the first of its data.
pub const IDENTIFYING_BYTES: usize = 64;

/// A datagram or one fragment of it, once it has been [unwrapped](super::unwrap).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Datagram<'a> {
    pub source: IpAddr,
    pub destination: IpAddr,
    /// The IP protocol number of the payload. IPv6's extension headers count as payload.
    pub protocol: u8,
    /// IPv4's time to live, as it stands in the header.
    pub hop_limit: u8,
    /// IPv4's type of service.
    pub traffic_class: u8,
    /// This is 0 for IPv6, as are the fields for fragments: the node reads its Fragment header.
    pub identification: u32,
    /// Where the payload starts within the whole datagram's, in bytes.
    pub fragment_offset: u16,
    pub more_fragments: bool,
    /// It is dropped where it does not fit. A host that cannot tell its source leaves this off.
    pub dont_fragment: bool,
    /// The length of the IP header.
    pub header_len: usize,
    pub payload_len: usize,
    /// At least the payload's first [`IDENTIFYING_BYTES`], or all of a shorter one.
    pub payload_start: &'a [u8],
    /// The bytes that unwrapping took from the front of the payload.
    pub wrapping: &'a [u8],
    /// The only interface by which it may leave, if a socket on this node has asked for one.
    pub bound_to: Option<u32>,
}

impl<'a> Datagram<'a> {
    /// Describes a whole datagram with a hop limit of 64 and a header without options.
    pub fn new(source: IpAddr, destination: IpAddr, protocol: u8, payload: &'a [u8]) -> Self {
        Self {
            source,
            destination,
            protocol,
            hop_limit: 64,
            traffic_class: 0,
            identification: 0,
            fragment_offset: 0,
            more_fragments: false,
            dont_fragment: false,
            header_len: if source.is_ipv4() { 20 } else { 40 },
            payload_len: payload.len(),
            payload_start: payload,
            wrapping: &[],
            bound_to: None,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.header_len + self.payload_len
    }

    pub(super) fn is_fragment(&self) -> bool {
        self.more_fragments || self.fragment_offset != 0
    }

    /// The datagram as a router knows it, as yet with no handle and no routing header.
    pub(super) fn packet(&self) -> Packet {
        let inner = self.transport();
        // Filled up, so that it makes no difference whether the host has done so.
        let mut start = [0; IDENTIFYING_BYTES];
        let known = self.payload_start.len().min(self.payload_len);
        let known = known.min(IDENTIFYING_BYTES);
        start[..known].copy_from_slice(&self.payload_start[..known]);
        let numbered = Self {
            identification: inner.identification,
            ..*self
        };
        let identity = numbered.identity(if inner.is_fragment() { &[] } else { &start });
        Packet {
            fragment: inner.is_fragment().then_some(inner.fragment_offset),
            hop_limit: Some(self.hop_limit.into()),
            demands: demands(inner.protocol, self.bound_to),
            ..Packet::new(0, destination_of(self.destination), identity)
        }
    }

    /// Returns the flow in which it queues for a link. All its fragments have the same.
    #[doc(hidden)]
    pub fn flow(&self) -> Flow {
        self.connection().map_or(Flow::new(0, false), |it| {
            Flow::new(it.name_of_fragments.unwrap_or(it.name), it.is_tcp)
        })
    }

    /// Returns `None` for ICMP, whose messages stand alone. A protocol without ports, such as
    /// IPsec, has one connection for each pair of addresses.
    pub(super) fn connection(&self) -> Option<Connection> {
        let inner = Self {
            identification: 0,
            ..self.transport()
        };
        let has_ports = WITH_PORTS.contains(&inner.protocol) && inner.fragment_offset == 0;
        let ports = inner.payload_start.get(..PORTS_LEN).filter(|_| has_ports);
        (!ICMP.contains(&inner.protocol)).then(|| Connection {
            name: inner.identity(ports.unwrap_or_default()),
            name_of_fragments: inner.more_fragments.then(|| inner.identity(&[])),
            is_tcp: inner.protocol == TCP,
        })
    }

    /// RFC 6864 lets datagrams that are not fragmented share one identification, so the start of the
    /// payload counts too. Pass no `payload` for a fragment, as all of a datagram's must agree.
    pub(crate) fn identity(&self, payload: &[u8]) -> u64 {
        let ends = [self.source, self.destination].map(bits_of);
        let halves = ends.into_iter().flat_map(|end| [end >> 64, end]);
        let numbers = u64::from(self.identification) << 8 | u64::from(self.protocol);
        let header = halves.map(|half| half as u64).chain([numbers]);
        let start = payload[..payload.len().min(IDENTIFYING_BYTES)].chunks(8);
        let start = start.map(|word| word.iter().fold(1, |sum, &byte| sum << 8 | u64::from(byte)));
        let words = header.chain(start);
        words.fold(0, |hash, word| scramble(hash ^ word))
    }
}

/// Returns the name by which routers know an IP address.
pub fn destination_of(address: IpAddr) -> Destination {
    match address {
        IpAddr::V6(address) if !address.is_multicast() => name_of(address).into(),
        _ => Destination(bits_of(address)),
    }
}

fn bits_of(address: IpAddr) -> u128 {
    match address {
        IpAddr::V4(address) => address.to_bits().into(),
        IpAddr::V6(address) => address.to_bits(),
    }
}

/// Returns the demands of a datagram of this protocol, from a socket bound to `interface` or to
/// none. TCP takes packets that arrive out of order for losses.
pub fn demands(protocol: u8, interface: Option<u32>) -> Demands {
    Demands {
        interface,
        in_order: protocol == TCP,
    }
}
