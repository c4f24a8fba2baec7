//! A running node of each protocol takes any series of frames without a panic.
//!
//! The input is a byte that picks the protocol and its settings, then frames. Before each frame
//! come its length and a byte that gives its sender and the time that passes.

#![no_main]

use field_routing_core::formats::{Header, Reader};
use field_routing_core::link_protocol::LinkProtocol;
use field_routing_core::quorum::{QuorumConfig, QuorumNode, Scheme};
use field_routing_core::routing::fdmr::{self, Fdmr, FdmrParameters};
use field_routing_core::routing::field::{Field, FieldParameters};
use field_routing_core::routing::ip::{Interface, IpNode, Routing};
use field_routing_core::routing::{Origin, Packet, Protocol, Router};
use field_routing_core::service::{ServiceConfig, ServiceNode, ServiceType};
use field_routing_core::{Destination, Link, NodeId, Time};

const ID: NodeId = NodeId(1);
/// A node that starts now may have run before. No frame comes earlier.
const LATE: Time = Time(1);

fn frames(bytes: &[u8]) -> impl Iterator<Item = (Time, Link, &[u8])> {
    let (mut reader, mut now) = (Reader::new(bytes), LATE);
    std::iter::from_fn(move || {
        let [length, step] = reader.array().ok()?;
        now = now + Time::from_millis(u64::from(step >> 2).pow(2) * 10);
        let link = Link {
            interface: 0,
            address: (step & 3).into(),
        };
        Some((now, link, reader.take(length.into()).ok()?))
    })
}

fn drive_router<P: Protocol>(mut router: Router<P>, bytes: &[u8]) {
    for (now, link, frame) in frames(bytes) {
        router.handle_timeout(now);
        let parsed = Router::<P>::parse(frame);
        let mut packet = Packet::new(0, Destination(link.address.into()), frame.len() as u64);
        if router.handle_parsed(now, link, &parsed).is_err() {
            packet.header = Header::parse(&mut Reader::new(frame)).unwrap_or_default();
            router.handle_silence(link, Time::NEVER);
        }
        router.handle_failure(now, link, frame);
        if let Some(Ok(taken)) = router.poll_multicast() {
            _ = (router.multicast(now)).send(taken.group, taken.hop_limit, taken.payload);
        }
        router.route(now, Origin::Neighbour, &mut packet);
        while router.poll_transmit().is_some() || router.poll_event().is_some() {}
    }
}

fn drive_link_protocol(mut node: impl LinkProtocol, bytes: &[u8]) {
    for (now, link, frame) in frames(bytes) {
        node.handle_timeout(now);
        node.handle_frame(now, link, frame);
        while node.poll_transmit().is_some() || node.poll_event().is_some() {}
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, bytes)) = input.split_first() else {
        return;
    };
    let has = |bit: u8| choice & bit != 0;
    match choice % 4 {
        0 => {
            let mut config = FieldParameters {
                aggregation: has(4),
                ..Default::default()
            };
            if has(8) {
                config.cutoff_percent = 50.0;
            }
            if has(16) {
                config.max_members = 3;
            }
            let mut router = Router::new(Time::ZERO, ID, Field::from(config), 1);
            let (field, cx) = router.at(Time::ZERO);
            field.join(cx, Destination(0), 1.0).unwrap();
            drive_router(router, bytes);
        }
        1 => {
            let variant = &fdmr::VARIANTS[usize::from(choice / 16) % fdmr::VARIANTS.len()];
            let mut config: FdmrParameters = variant.config().unwrap();
            if has(4) {
                config.max_destinations = 3;
                config.max_gateways = 3;
            }
            config.router.quiet = choice >= 128;
            let start = if has(8) { LATE } else { Time::ZERO };
            let new = || Router::new(start, ID, Fdmr::from(config.clone()), 1);
            let mut gateway = IpNode::new(new(), 0);
            gateway.set_interfaces(start, vec![Interface::new(0, 100, vec![[0; 4].into()])]);
            let everywhere = "0.0.0.0/0".parse().unwrap();
            gateway.announce_network(start, everywhere).unwrap();
            drive_link_protocol(gateway, bytes);
            let mut router = new();
            Fdmr::set_addresses(&mut router, &[Destination(0)]);
            router.multicast(start).join([224, 0, 0, 0].into()).unwrap();
            drive_router(router, bytes);
        }
        2 => {
            let mut node = ServiceNode::new(Time::ZERO, ID, ServiceConfig::default(), 1);
            node.discover(Time::ZERO, ServiceType::from_name("printer"), None, &[])
                .unwrap();
            drive_link_protocol(node, bytes);
        }
        _ => {
            let scheme = Scheme::ALL[usize::from(choice / 4) % Scheme::ALL.len()];
            let mut node = QuorumNode::new(
                Time::ZERO,
                ID,
                QuorumConfig {
                    scheme,
                    ..Default::default()
                },
                1,
            );
            node.set_serving(Time::ZERO, true);
            node.request(Time::ZERO, &[]).unwrap();
            drive_link_protocol(node, bytes);
        }
    }
});
