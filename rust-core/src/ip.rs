//! What the routers take from an IP datagram, whichever host carries it.

use crate::{Demands, Destination};

const TCP: u8 = 6;

/// How much of a payload [`identity`] reads: a transport's header and the first of its data.
pub const IDENTIFYING_BYTES: usize = 64;

/// The value for [`Packet::datagram`](crate::Packet::datagram).
///
/// RFC 6864 lets datagrams that are not fragmented share one identification, so the start of the
/// payload counts too. Pass no `payload` for a fragment, as all of a datagram's must agree.
pub fn identity(
    source: Destination,
    destination: Destination,
    protocol: u8,
    identification: u32,
    payload: &[u8],
) -> u64 {
    let addresses = [source.0, destination.0].map(|address| [address >> 64, address]);
    let header = addresses.into_iter().flatten().map(|half| half as u64);
    let start = payload[..payload.len().min(IDENTIFYING_BYTES)].chunks(8);
    let start = start.map(|word| word.iter().fold(1, |sum, &byte| sum << 8 | u64::from(byte)));
    let words = header.chain([u64::from(identification) << 8 | u64::from(protocol)]);
    words
        .chain(start)
        .fold(0, |hash, word| scramble(hash ^ word))
}

/// The demands of a datagram of this protocol, from a socket bound to `interface` or to none. TCP
/// takes packets that arrive out of order for losses.
pub fn demands(protocol: u8, interface: Option<u32>) -> Demands {
    Demands {
        interface,
        in_order: protocol == TCP,
    }
}

/// Whether a lost datagram of this protocol is worth
/// [`handle_queue_loss`](crate::Router::handle_queue_loss). TCP slows down by itself, and would
/// take a refusal at its source for a second loss.
pub fn needs_backpressure(protocol: u8) -> bool {
    protocol != TCP
}

/// Fibonacci hashing: a bijection that spreads neighbouring keys over the high bits.
pub(crate) fn scramble(key: u64) -> u64 {
    (key ^ key >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}
