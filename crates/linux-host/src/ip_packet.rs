//! The bytes of an IPv4 or IPv6 datagram (RFC 791 and 8200).

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use field_routing_core::ip::{self, Datagram, Fragment};

pub(crate) const MIN_HEADER_LEN: usize = 20;

const TOTAL_LEN: usize = 2;
const IDENTIFICATION: usize = 4;
const FRAGMENTATION: usize = 6;
const TIME_TO_LIVE: usize = 8;
const PROTOCOL: usize = 9;
const CHECKSUM: usize = 10;
const SOURCE: usize = 12;
const DESTINATION: usize = 16;

pub(crate) const IPV6_HEADER_LEN: usize = 40;

const PAYLOAD_LEN: usize = 4;
const NEXT_HEADER: usize = 6;
const HOP_LIMIT: usize = 7;
const IPV6_SOURCE: usize = 8;
const IPV6_DESTINATION: usize = 24;

const DONT_FRAGMENT: u16 = 0x4000;
const MORE_FRAGMENTS: u16 = 0x2000;
const OFFSET_UNIT: u16 = 8;

const END_OF_OPTIONS: u8 = 0;
const NO_OPERATION: u8 = 1;
/// An option with this bit in its type goes into every fragment.
const COPIED: u8 = 0x80;

/// Returns the version of IP that `bytes` claim to be. A control frame has 0.
pub(crate) fn version_of(bytes: &[u8]) -> u8 {
    bytes.first().map_or(0, |first| first >> 4)
}

/// The Internet checksum (RFC 1071). It is 0 over bytes that hold a correct one.
pub(crate) fn checksum(bytes: &[u8]) -> u16 {
    let word = |pair: &[u8]| u16::from_be_bytes([pair[0], pair.get(1).copied().unwrap_or(0)]);
    let sum = bytes.chunks(2).map(word).fold(0_u16, |sum, word| {
        let (sum, carry) = sum.overflowing_add(word);
        sum + u16::from(carry)
    });
    !sum
}

/// A datagram whose header has been checked, and stays valid.
#[derive(Clone, Default)]
pub(crate) struct IpPacket {
    bytes: Vec<u8>,
    /// The routing header that it has come with, once that is taken out of its bytes.
    wrapping: Vec<u8>,
}

impl IpPacket {
    /// Makes an IPv4 datagram without options.
    pub fn ipv4(ends: [Ipv4Addr; 2], identification: u16, protocol: u8, payload: &[u8]) -> Self {
        let [high, low] = identification.to_be_bytes();
        let header = [0x45, 0, 0, 0, high, low, 0, 0, 64, protocol, 0, 0];
        let [source, destination] = ends.map(|address| address.octets());
        Self::join([&header, &source, &destination, payload])
    }

    pub fn ipv6(ends: [Ipv6Addr; 2], protocol: u8, payload: &[u8]) -> Self {
        let [source, destination] = ends.map(|address| address.octets());
        Self::join([
            &[0x60, 0, 0, 0, 0, 0, protocol, 64],
            &source,
            &destination,
            payload,
        ])
    }

    fn join(parts: [&[u8]; 4]) -> Self {
        let (bytes, wrapping) = (parts.concat(), Vec::new());
        let mut datagram = Self { bytes, wrapping };
        datagram.seal();
        datagram
    }

    /// Takes `bytes` in place of its own, unless they are not one whole datagram.
    pub fn read(&mut self, bytes: &[u8]) -> Option<()> {
        let header = bytes.get(..header_len(*bytes.first()?))?;
        let is_valid = match version_of(bytes) {
            4 => {
                header.len() >= MIN_HEADER_LEN
                    && usize::from(word(header, TOTAL_LEN)) == bytes.len()
                    && checksum(header) == 0
            }
            6 => header.len() + usize::from(word(header, PAYLOAD_LEN)) == bytes.len(),
            _ => false,
        };
        self.wrapping.clear();
        is_valid.then(|| bytes.clone_into(&mut self.bytes))
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn source(&self) -> IpAddr {
        self.address(self.place(SOURCE, IPV6_SOURCE))
    }

    pub fn destination(&self) -> IpAddr {
        self.address(self.place(DESTINATION, IPV6_DESTINATION))
    }

    pub fn describe(&self) -> Datagram<'_> {
        let protocol = self.bytes[self.place(PROTOCOL, NEXT_HEADER)];
        let mut datagram =
            Datagram::new(self.source(), self.destination(), protocol, self.payload());
        datagram.hop_limit = self.bytes[self.place(TIME_TO_LIVE, HOP_LIMIT)];
        datagram.header_len = self.header_len();
        datagram.wrapping = &self.wrapping;
        if !self.is_ipv6() {
            let fragmentation = word(&self.bytes, FRAGMENTATION);
            datagram.identification = word(&self.bytes, IDENTIFICATION).into();
            datagram.fragment_offset = fragmentation % MORE_FRAGMENTS * OFFSET_UNIT;
            datagram.more_fragments = fragmentation & MORE_FRAGMENTS != 0;
            datagram.dont_fragment = fragmentation & DONT_FRAGMENT != 0;
        }
        datagram
    }

    /// Takes the routing header, if there is one, out of the bytes.
    pub fn unwrap(&mut self) {
        let (start, payload) = (self.header_len(), self.payload());
        let at = self.place(PROTOCOL, NEXT_HEADER);
        let (len, protocol) = ip::unwrap(self.bytes[at], payload, payload.len());
        if len > 0 {
            self.wrapping.extend(self.bytes.drain(start..start + len));
            self.bytes[at] = protocol;
            self.seal();
        }
    }

    /// Makes the changes that an order to send it asks for.
    pub fn prepare(&mut self, protocol: u8, wrapping: &[u8], counts_hop: bool) {
        let start = self.header_len();
        let (at, hops) = (
            self.place(PROTOCOL, NEXT_HEADER),
            self.place(TIME_TO_LIVE, HOP_LIMIT),
        );
        self.bytes.splice(start..start, wrapping.iter().copied());
        self.bytes[at] = protocol;
        self.bytes[hops] = self.bytes[hops].saturating_sub(counts_hop.into());
        self.seal();
    }

    /// Becomes one `fragment` of `whole`. The core splits only IPv4.
    pub fn cut_from(&mut self, whole: &Self, fragment: &Fragment) {
        self.wrapping.clear();
        self.copy_header(whole, fragment.fragment_offset);
        self.bytes.extend(&whole.payload()[fragment.bytes.clone()]);
        let more = u16::from(fragment.more_fragments) * MORE_FRAGMENTS;
        self.set_word(FRAGMENTATION, more + fragment.fragment_offset / OFFSET_UNIT);
        self.seal();
    }

    fn copy_header(&mut self, whole: &Self, fragment_offset: u16) {
        whole.bytes[..whole.header_len()].clone_into(&mut self.bytes);
        if fragment_offset > 0 {
            blank_uncopied(&mut self.bytes[MIN_HEADER_LEN..]);
        }
    }

    fn is_ipv6(&self) -> bool {
        version_of(&self.bytes) == 6
    }

    /// Where a field is that both versions have.
    fn place(&self, in_ipv4: usize, in_ipv6: usize) -> usize {
        if self.is_ipv6() { in_ipv6 } else { in_ipv4 }
    }

    fn header_len(&self) -> usize {
        header_len(self.bytes[0])
    }

    fn payload(&self) -> &[u8] {
        &self.bytes[self.header_len()..]
    }

    fn address(&self, at: usize) -> IpAddr {
        let byte = |index| self.bytes[at + index];
        match self.is_ipv6() {
            true => std::array::from_fn::<u8, 16, _>(byte).into(),
            false => std::array::from_fn::<u8, 4, _>(byte).into(),
        }
    }

    fn set_word(&mut self, at: usize, value: u16) {
        self.bytes[at..at + 2].copy_from_slice(&value.to_be_bytes());
    }

    /// Brings the length and the checksum up to date.
    fn seal(&mut self) {
        if self.is_ipv6() {
            return self.set_word(PAYLOAD_LEN, self.payload().len() as u16);
        }
        self.set_word(TOTAL_LEN, self.bytes.len() as u16);
        self.set_word(CHECKSUM, 0);
        self.set_word(CHECKSUM, checksum(&self.bytes[..self.header_len()]));
    }
}

fn header_len(first_byte: u8) -> usize {
    match first_byte >> 4 {
        6 => IPV6_HEADER_LEN,
        _ => usize::from(first_byte & 0xf) * 4,
    }
}

/// Overwrites the options that only a first fragment has, so that the header keeps its length.
fn blank_uncopied(mut options: &mut [u8]) {
    loop {
        let len = match *options {
            [] | [END_OF_OPTIONS, ..] => return,
            [NO_OPERATION, ..] => 1,
            [_, len @ 2..=u8::MAX, ..] if usize::from(len) <= options.len() => len.into(),
            _ => return options.fill(END_OF_OPTIONS),
        };
        let (option, rest) = options.split_at_mut(len);
        if option[0] & COPIED == 0 {
            option.fill(NO_OPERATION);
        }
        options = rest;
    }
}

fn word(bytes: &[u8], at: usize) -> u16 {
    u16::from_be_bytes([bytes[at], bytes[at + 1]])
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns the options of the fragment at `offset`.
    fn options_at(offset: u16, options: [u8; 12]) -> Vec<u8> {
        let ends = [Ipv4Addr::UNSPECIFIED; 2];
        let mut whole = IpPacket::ipv4(ends, 0, 17, &[&options[..], &[0; 16]].concat());
        whole.bytes[0] += 3;
        let mut part = IpPacket::default();
        part.copy_header(&whole, offset);
        part.bytes.split_off(MIN_HEADER_LEN)
    }

    #[test]
    fn later_fragments_have_only_the_copied_options() {
        // No operation, Record Route (7) and Router Alert (148), of which RFC 2113 copies the last.
        let options = [1, 7, 7, 4, 9, 9, 9, 9, 148, 4, 0, 0];
        assert_eq!(options_at(0, options), options);
        assert_eq!(
            options_at(8, options),
            [1, 1, 1, 1, 1, 1, 1, 1, 148, 4, 0, 0]
        );
        for wrong_len in [0, 1, 9] {
            let options = [148, 4, 0, 0, 7, wrong_len, 4, 9, 9, 9, 9, 9];
            assert_eq!(
                options_at(8, options),
                [148, 4, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]
            );
        }
    }
}
