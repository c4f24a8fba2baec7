//! What sockets and transports demand: one of two radios, or one of two relays.

use field_routing_core::fdmr::FdmrConfig;
use field_routing_core::routing::{self, Action, Origin};
use field_routing_core::{Address, FdmrRouter, Link, NodeId, Output, Packet, Time, Verdict, ip};

use crate::network::{GROUP, Network};

const TCP: u8 = 6;
const UDP: u8 = 17;
const NOW: Time = Time::from_secs(5);

fn radio(interface: u32) -> Link {
    Link {
        interface,
        address: 9,
    }
}

/// Has heard a neighbour on radios 1 and 2, where that has the addresses 1 and 2.
fn beside_two_radios() -> FdmrRouter {
    let [mut router, mut neighbour] =
        [0, 1].map(|id| FdmrRouter::new(Time::ZERO, NodeId(id), FdmrConfig::default(), 0));
    neighbour.set_addresses(Time::ZERO, &[Address(1), Address(2)]);
    neighbour.handle_timeout(NOW);
    while let Some(Output::Broadcast(frame)) = neighbour.poll_output() {
        for interface in [1, 2] {
            router.handle_frame(NOW, radio(interface), &frame).unwrap();
            router.set_link_address(radio(interface), Address(interface));
        }
    }
    router
}

fn send(router: &mut FdmrRouter, to: u32, bound: Option<u32>) -> Verdict {
    let mut packet = Packet::new(0, Address(to).into(), 0);
    router.with_demands(ip::demands(UDP, bound), |router| {
        router.originate(NOW, &mut packet)
    })
}

fn over(interface: u32) -> Verdict {
    Verdict::Forward {
        link: radio(interface),
        last_hop: true,
    }
}

#[test]
fn a_packet_takes_the_radio_that_has_its_address_while_that_works() {
    for (own, other) in [(1, 2), (2, 1)] {
        let router = &mut beside_two_radios();
        assert_eq!(send(router, own, None), over(own));
        assert_eq!(send(router, own, Some(other)), over(other));
        assert_eq!(send(router, own, None), over(own), "the binding has ended");
        router.handle_link_failure(radio(own), Time::NEVER);
        assert_eq!(send(router, own, None), over(other));
    }
}

#[test]
fn a_bound_packet_waits_for_its_own_radio() {
    let router = &mut beside_two_radios();
    let resolved_by = |router: &mut FdmrRouter, now| {
        router.handle_timeout(now);
        router.handle_timeout(now + Time::from_millis(50));
        std::iter::from_fn(|| router.poll_output()).find_map(|output| match output {
            Output::Resolved(_, verdict) => Some(verdict),
            _ => None,
        })
    };
    router.handle_link_failure(radio(1), Time::NEVER);
    assert_eq!(send(router, 2, Some(1)), Verdict::Hold);
    assert_eq!(resolved_by(router, NOW), None);
    let later = NOW + Time::from_secs(1);
    router.handle_overheard(later, radio(1));
    assert_eq!(resolved_by(router, later), Some(over(1)));
}

#[test]
fn tcp_keeps_to_one_of_two_equal_relays_except_in_the_published_form() {
    for (variant, protocol, relays) in [
        ("field", TCP, 1),
        ("field", UDP, 2),
        ("field-paper", TCP, 2),
    ] {
        let diamond = [(0, 1), (0, 2), (1, 3), (2, 3)];
        let mut network = Network::anycast(&diamond, &[(3, 1.0)], variant, &[]);
        let now = network.now;
        let mut links = std::collections::BTreeSet::new();
        for id in 0..40 {
            let mut packet = routing::Packet::new(id, GROUP, id);
            packet.demands = ip::demands(protocol, None);
            let decision = network.routers[0].route(now, Origin::Application, &mut packet);
            if let Action::Forward { link, .. } = decision.action {
                links.insert(link);
            }
        }
        assert_eq!(links.len(), relays, "{variant}, protocol {protocol}");
    }
}
