//! A running node of each protocol takes any series of frames without a panic.
//!
//! The input is a byte that picks the protocol and its settings, then frames. Before each frame
//! come its length and a byte that gives its sender and the time that passes.

#![no_main]

use field_routing_core::fdmr::Fdmr;
use field_routing_core::field::FieldConfig;
use field_routing_core::ip::{Interface, IpNode};
use field_routing_core::link_protocol::LinkProtocol;
use field_routing_core::quorum::{QuorumConfig, QuorumNode, Scheme};
use field_routing_core::service::{ServiceConfig, ServiceNode, ServiceType};
use field_routing_core::wire::{Reader, RouteHeader};
use field_routing_core::{
    Address, Destination, FdmrRouter, FieldRouter, Link, NodeId, Packet, Protocol, Router, Time,
};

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
        let is_control = router.handle_frame(now, link, frame).is_ok();
        let mut packet = Packet::new(0, Destination(link.address.into()), frame.len() as u64);
        if !is_control {
            packet.header = RouteHeader::parse(&mut Reader::new(frame)).unwrap_or_default();
            router.handle_link_failure(link, Time::NEVER);
        }
        router.forward(now, &mut packet);
        while router.poll_output().is_some() {}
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
            let mut config = FieldConfig {
                aggregation: has(4),
                ..Default::default()
            };
            if has(8) {
                config.cutoff_percent = 50.0;
            }
            if has(16) {
                config.max_members = 3;
            }
            let mut router = FieldRouter::new(Time::ZERO, ID, config, 1);
            router.join(Time::ZERO, Destination(0), 1.0).unwrap();
            drive_router(router, bytes);
        }
        1 => {
            let variant = &Fdmr::VARIANTS[usize::from(choice / 16) % Fdmr::VARIANTS.len()];
            let mut config = FdmrRouter::variant(variant.name).unwrap();
            if has(4) {
                config.max_destinations = 3;
                config.max_gateways = 3;
            }
            let start = if has(8) { LATE } else { Time::ZERO };
            let mut gateway = IpNode::new(FdmrRouter::new(start, ID, config.clone(), 1), 0);
            gateway.set_interfaces(start, vec![Interface::new(0, 100, vec![[0; 4].into()])]);
            let everywhere = "0.0.0.0/0".parse().unwrap();
            gateway.announce_network(start, everywhere).unwrap();
            drive_link_protocol(gateway, bytes);
            let mut router = FdmrRouter::new(start, ID, config, 1);
            router.set_addresses(start, &[Address(0)]);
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
