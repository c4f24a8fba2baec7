//! The bytes of an IPv4 datagram (RFC 791).

use std::net::Ipv4Addr;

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

const DONT_FRAGMENT: u16 = 0x4000;
const MORE_FRAGMENTS: u16 = 0x2000;
const OFFSET_UNIT: u16 = 8;

const END_OF_OPTIONS: u8 = 0;
const NO_OPERATION: u8 = 1;
/// An option with this bit in its type goes into every fragment.
const COPIED: u8 = 0x80;

/// Returns whether `bytes` claim to be IPv4, which no control frame does.
pub(crate) fn is_ipv4(bytes: &[u8]) -> bool {
    bytes.first().is_some_and(|first| first >> 4 == 4)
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
pub(crate) struct Ipv4(Vec<u8>);

impl Ipv4 {
    /// Makes a datagram without options.
    pub fn new(ends: [Ipv4Addr; 2], identification: u16, protocol: u8, payload: &[u8]) -> Self {
        let [high, low] = identification.to_be_bytes();
        let header = [0x45, 0, 0, 0, high, low, 0, 0, 64, protocol, 0, 0];
        let [source, destination] = ends.map(|address| address.octets());
        let mut datagram = Self([&header[..], &source, &destination, payload].concat());
        datagram.seal();
        datagram
    }

    /// Takes `bytes` in place of its own, unless they are not one whole datagram.
    pub fn read(&mut self, bytes: &[u8]) -> Option<()> {
        let header = bytes.get(..usize::from(bytes.first()? & 0xf) * 4)?;
        let is_valid = is_ipv4(bytes)
            && header.len() >= MIN_HEADER_LEN
            && usize::from(word(header, TOTAL_LEN)) == bytes.len()
            && checksum(header) == 0;
        is_valid.then(|| bytes.clone_into(&mut self.0))
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn source(&self) -> Ipv4Addr {
        self.address(SOURCE)
    }

    pub fn destination(&self) -> Ipv4Addr {
        self.address(DESTINATION)
    }

    pub fn describe<'a>(&'a self, wrapping: &'a [u8]) -> Datagram<'a> {
        let (source, destination) = (self.source().into(), self.destination().into());
        let mut datagram = Datagram::new(source, destination, self.0[PROTOCOL], self.payload());
        let fragmentation = word(&self.0, FRAGMENTATION);
        datagram.hop_limit = self.0[TIME_TO_LIVE];
        datagram.identification = word(&self.0, IDENTIFICATION).into();
        datagram.fragment_offset = fragmentation % MORE_FRAGMENTS * OFFSET_UNIT;
        datagram.more_fragments = fragmentation & MORE_FRAGMENTS != 0;
        datagram.dont_fragment = fragmentation & DONT_FRAGMENT != 0;
        datagram.header_len = self.header_len();
        datagram.wrapping = wrapping;
        datagram
    }

    /// Moves the routing header, if there is one, into `wrapping`.
    pub fn unwrap_into(&mut self, wrapping: &mut Vec<u8>) {
        let (start, payload) = (self.header_len(), self.payload());
        let (len, protocol) = ip::unwrap(self.0[PROTOCOL], payload, payload.len());
        wrapping.clear();
        if len > 0 {
            wrapping.extend(self.0.drain(start..start + len));
            self.0[PROTOCOL] = protocol;
            self.seal();
        }
    }

    /// Makes the changes that an order to send it asks for.
    pub fn prepare(&mut self, protocol: u8, wrapping: &[u8], counts_hop: bool) {
        let start = self.header_len();
        self.0.splice(start..start, wrapping.iter().copied());
        self.0[PROTOCOL] = protocol;
        self.0[TIME_TO_LIVE] = self.0[TIME_TO_LIVE].saturating_sub(counts_hop.into());
        self.seal();
    }

    /// Becomes one `fragment` of `whole`.
    pub fn cut_from(&mut self, whole: &Self, fragment: &Fragment) {
        self.copy_header(whole, fragment.fragment_offset);
        self.0.extend(&whole.payload()[fragment.bytes.clone()]);
        let more = u16::from(fragment.more_fragments) * MORE_FRAGMENTS;
        self.set_word(FRAGMENTATION, more + fragment.fragment_offset / OFFSET_UNIT);
        self.seal();
    }

    fn copy_header(&mut self, whole: &Self, fragment_offset: u16) {
        whole.0[..whole.header_len()].clone_into(&mut self.0);
        if fragment_offset > 0 {
            blank_uncopied(&mut self.0[MIN_HEADER_LEN..]);
        }
    }

    fn header_len(&self) -> usize {
        usize::from(self.0[0] & 0xf) * 4
    }

    fn payload(&self) -> &[u8] {
        &self.0[self.header_len()..]
    }

    fn address(&self, at: usize) -> Ipv4Addr {
        Ipv4Addr::from(std::array::from_fn::<u8, 4, _>(|index| self.0[at + index]))
    }

    fn set_word(&mut self, at: usize, value: u16) {
        self.0[at..at + 2].copy_from_slice(&value.to_be_bytes());
    }

    /// Brings the length and the checksum up to date.
    fn seal(&mut self) {
        self.set_word(TOTAL_LEN, self.0.len() as u16);
        self.set_word(CHECKSUM, 0);
        self.set_word(CHECKSUM, checksum(&self.0[..self.header_len()]));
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
        let mut whole = Ipv4::new(ends, 0, 17, &[&options[..], &[0; 16]].concat());
        whole.0[0] += 3;
        let mut part = Ipv4::default();
        part.copy_header(&whole, offset);
        part.0.split_off(MIN_HEADER_LEN)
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
