//! All that differs for IPv6 (RFC 8200). The routers themselves know no version of IP.
//!
//! | IPv6 has | So |
//! |---|---|
//! | Addresses of 128 bits | Routers know each by a [name](name_of) of 32, and their frames are as for IPv4 |
//! | Extension headers | They travel as payload, and are read only to find the transport |
//! | No identification | UDP gets a number in its routing header, by which second copies are known |
//! | No fragmenting by relays | A datagram that is too big is refused, but never one of [`MIN_MTU`] |

use std::net::Ipv6Addr;

use rand::Rng;

use super::copies::UDP;
use super::{Datagram, IpNode, Routing, wrapping};
use crate::Address;
use crate::formats::Header;

/// Every link carries a datagram of this length, and no source is told to send less.
pub const MIN_MTU: u16 = 1280;

const NUMBER_OPTION: u8 = 5;

const HOP_BY_HOP: u8 = 0;
const ROUTING: u8 = 43;
const FRAGMENT: u8 = 44;
const AUTHENTICATION: u8 = 51;
const DESTINATION_OPTIONS: u8 = 60;

const FNV_START: u32 = 0x811c_9dc5;
const FNV_PRIME: u32 = 0x0100_0193;

/// Returns the name by which routers know `address`: its last 32 bits, XOR the FNV-1a hash of the
/// others. So addresses in one /96 never share a name, and any other two do once in 2^32.
pub fn name_of(address: Ipv6Addr) -> Address {
    let mix = |hash: u32, &byte: &u8| (hash ^ u32::from(byte)).wrapping_mul(FNV_PRIME);
    Address(address.octets()[..12].iter().fold(FNV_START, mix) ^ address.to_bits() as u32)
}

impl Datagram<'_> {
    /// Describes the datagram as an IPv4 header would: by its transport's protocol and bytes, its
    /// identification and its place among fragments. An IPv4 datagram stays as it is.
    #[doc(hidden)]
    pub fn transport(&self) -> Self {
        let mut inner = *self;
        if self.source.is_ipv6() {
            inner.identification = self.number().unwrap_or(self.identification);
            while inner.fragment_offset == 0 && inner.skip_extension().is_some() {}
            // Its number has been read, and its protocol no longer says whether it is wrapped.
            inner.wrapping = &[];
        }
        inner
    }

    /// Returns `None` at a transport's header, and at one that runs past the bytes at hand.
    fn skip_extension(&mut self) -> Option<()> {
        let &[next, units, high, low, id @ ..] = self.payload_start.first_chunk::<8>()?;
        let len = match self.protocol {
            HOP_BY_HOP | ROUTING | DESTINATION_OPTIONS => 8 * (usize::from(units) + 1),
            AUTHENTICATION => 4 * (usize::from(units) + 2),
            FRAGMENT => 8,
            _ => return None,
        };
        (self.payload_start, self.payload_len) =
            (self.payload_start.get(len..)).zip(self.payload_len.checked_sub(len))?;
        if std::mem::replace(&mut self.protocol, next) == FRAGMENT {
            self.fragment_offset = u16::from_be_bytes([high, low]) & !7;
            self.more_fragments = low & 1 != 0;
            self.identification = u32::from_be_bytes(id);
        }
        Some(())
    }

    /// The number that an IPv6 datagram has come with.
    pub(super) fn number(&self) -> Option<u32> {
        if self.source.is_ipv4() {
            return None;
        }
        let header = wrapping::parse(self.protocol, self.wrapping).ok()?;
        let bytes = header.options.get(NUMBER_OPTION)?.try_into().ok()?;
        Some(u32::from_be_bytes(bytes))
    }
}

impl<P: Routing> IpNode<P> {
    /// Returns a new number, if `datagram` should have one and has the room.
    pub(super) fn next_number(&mut self, datagram: &Datagram) -> Option<u32> {
        if datagram.source.is_ipv4() || !self.router.context.config.deliver_once {
            return None;
        }
        let (inner, len) = (datagram.transport(), datagram.len());
        if inner.protocol != UDP || inner.is_fragment() || len > self.offered_mtu().into() {
            return None;
        }
        // A node that has restarted must not repeat its numbers.
        let rng = &mut self.router.context.rng;
        let number = self.last_number.get_or_insert_with(|| rng.random());
        *number = number.wrapping_add(1);
        Some(*number)
    }
}

/// Every node that routes IPv6 reads options, so this one goes to any neighbour.
pub(super) fn add_number(header: &mut Header, number: u32) {
    if header.options.get(NUMBER_OPTION).is_none() {
        header.options.push(NUMBER_OPTION, &number.to_be_bytes());
    }
}
