//! How a routing header travels in an IP datagram: at the front of the payload, after the payload's
//! protocol number and its own length.

use crate::formats::{Header, Reader, WireError};

/// The IP protocol number of a datagram that has a wrapping (experimental, RFC 3692).
pub const WRAPPED_PROTOCOL: u8 = 253;

pub(super) const FRAMING: usize = 2;
pub(super) const MAX_LEN: usize = FRAMING + Header::MAX_LEN;
pub(super) const SHORT_LEN: usize = FRAMING + Header::SHORT_LEN;

/// Returns how many bytes of a payload are wrapping, and the protocol of the rest, given the
/// protocol in the IP header and at least the payload's first two bytes.
///
/// A broken wrapping is left in place, and an [`IpNode`](super::IpNode) then drops the datagram.
pub fn unwrap(protocol: u8, payload_start: &[u8], payload_len: usize) -> (usize, u8) {
    match (protocol, payload_start) {
        (WRAPPED_PROTOCOL, &[inner, len @ 1..=u8::MAX, ..])
            if FRAMING + usize::from(len) <= payload_len =>
        {
            (FRAMING + usize::from(len), inner)
        }
        _ => (0, protocol),
    }
}

pub(super) fn parse(protocol: u8, wrapping: &[u8]) -> Result<Header, WireError> {
    if wrapping.is_empty() && protocol != WRAPPED_PROTOCOL {
        return Ok(Header::default());
    }
    let mut reader = Reader::new(wrapping);
    reader.take(FRAMING)?;
    let header = Header::parse(&mut reader)?;
    reader.finish().map(|()| header)
}

/// An empty header needs no wrapping.
pub(super) fn emit(protocol: u8, header: &Header) -> Vec<u8> {
    let mut wrapping = Vec::new();
    if !header.is_empty() {
        wrapping.extend([protocol, header.buffer_len() as u8]);
        header.emit(&mut wrapping);
    }
    wrapping
}
