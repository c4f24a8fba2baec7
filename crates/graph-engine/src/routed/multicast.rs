//! A plan's packets as multicast carries them. The payload is the packet's id.

use field_routing_core::Time;
use field_routing_core::formats::GroupPacket;
use field_routing_core::routing::{Protocol, Router};
use field_routing_scenario::Plan;

/// In ns-3 the frame has IP and UDP headers of its own, besides those of its datagram.
const OUTER_HEADERS: usize = 28;

fn hop_limit(plan: &Plan) -> u8 {
    plan.hop_limit().try_into().unwrap_or(u8::MAX)
}

pub(super) fn send<P: Protocol>(plan: &Plan, router: &mut Router<P>, now: Time, id: u32) {
    let group = plan.multicast_address(plan.packet(id).flow);
    let (group, payload) = (group.expect("it is multicast"), id.to_be_bytes().to_vec());
    let sent = (router.multicast(now)).send(group.into(), hop_limit(plan), payload);
    sent.expect("a plan limits neither groups nor rate");
}

/// Returns the id and the hops of the packet that the last frame has brought, if any.
pub(super) fn take<P: Protocol>(plan: &Plan, router: &mut Router<P>) -> Option<(u32, u32)> {
    let packet = router.poll_multicast()?.ok()?;
    let hops = hop_limit(plan) - packet.hop_limit + 1;
    Some((
        u32::from_be_bytes(*packet.payload.first_chunk()?),
        hops.into(),
    ))
}

/// Returns what routing has added to a packet whose frame has `len` bytes.
pub(super) fn header_bytes(packet: &GroupPacket, len: usize) -> u64 {
    (OUTER_HEADERS + len - packet.payload.len()) as u64
}
