//! The rules that every host with IP takes from the core: who claims a destination, how a datagram
//! sets out, and when a gateway has a way out.

use std::net::IpAddr;

use field_routing_core::gateways::{Prefix, Subnet, SubnetKind};
use field_routing_core::routing::Router;
use field_routing_core::routing::fdmr::{Fdmr, FdmrParameters};
use field_routing_core::routing::ip::{
    Claim, Datagram, Departure, HostRoute, Interface, IpNode, Outlet, departure,
};
use field_routing_core::{DropReason, NodeId, Time};

const NOW: Time = Time::ZERO;
const UDP: u8 = 17;

fn address(text: &str) -> IpAddr {
    text.parse().unwrap()
}

fn prefix(text: &str) -> Prefix {
    text.parse().unwrap()
}

/// Node 10.0.0.1 of the mesh 10.0.0.0/16, which announces `network`.
fn gateway(network: &str) -> IpNode<Fdmr> {
    let router = Router::new(NOW, NodeId(1), FdmrParameters::default().into(), 0);
    let mut node = IpNode::new(router, 0);
    node.set_interfaces(
        NOW,
        vec![Interface::new(1, 1500, vec![address("10.0.0.1")])],
    );
    node.set_subnets(
        NOW,
        vec![Subnet::new(prefix("10.0.0.0/16"), SubnetKind::Mesh)],
    );
    node.announce_network(NOW, prefix(network)).unwrap();
    node
}

#[test]
fn a_broadcast_goes_one_hop_and_a_source_address_suits_its_destination() {
    use Departure::{OneHop, Routed};
    let outlets = [
        (1, SubnetKind::Wire),
        (2, SubnetKind::Mesh),
        (3, SubnetKind::Wire),
    ];
    let outlets = outlets.map(|(subnet, kind)| Outlet {
        address: [10, subnet, 0, 1].into(),
        subnet: Subnet::new(Prefix::around([10, subnet, 0, 1].into(), 16), kind),
        broadcast: Some([10, subnet, 255, 255].into()),
    });
    for (to, is_alone, by_gateway, expected) in [
        ("255.255.255.255", false, false, OneHop(0)),
        ("10.3.255.255", false, false, OneHop(2)),
        ("10.4.255.255", false, false, Routed(0)),
        ("239.1.2.3", true, false, OneHop(0)),
        ("239.1.2.3", false, false, Routed(0)),
        ("10.3.0.9", true, false, Routed(2)),
        ("172.16.0.9", true, true, Routed(1)),
    ] {
        let found = departure(address(to), &outlets, is_alone, by_gateway);
        assert_eq!(found, Some(expected), "{to}");
    }
    assert_eq!(departure(address("10.3.0.9"), &[], true, false), None);
}

#[test]
fn a_claim_gives_way_to_the_routes_that_its_name_says() {
    for (claim, expected) in [
        (Claim::Always, [true; 3]),
        (Claim::Reserved, [true; 3]),
        (Claim::UnlessReachable, [true, true, false]),
        (Claim::UnlessRouted, [true, false, false]),
        (Claim::Yielded, [false; 3]),
        (Claim::Never, [false; 3]),
    ] {
        let others = [(false, false), (true, false), (true, true)];
        let holds = others.map(|(is_routed, is_reachable)| claim.holds(is_routed, is_reachable));
        assert_eq!(holds, expected, "{claim:?}");
    }
}

#[test]
fn only_a_more_specific_static_route_takes_a_destination_from_the_gateways() {
    let node = gateway("172.16.0.0/12");
    for (to, is_wrapped, static_length, expected) in [
        ("172.16.0.9", false, Some(32), true),
        ("10.0.0.9", false, None, true),
        ("10.0.0.9", false, Some(16), true),
        ("10.0.0.9", false, Some(17), false),
        ("192.168.0.9", false, None, false),
        ("192.168.0.9", true, None, true),
    ] {
        let standing = node.standing(address(to), false, is_wrapped, static_length);
        assert_eq!(standing.has_gateway, expected, "{to} {static_length:?}");
    }
}

#[test]
fn an_uplink_is_a_route_out_of_the_mesh_to_all_or_part_of_the_network() {
    for (network, route, leads_into_mesh, is_to_own_subnet, expected) in [
        ("172.16.0.0/12", "0.0.0.0/0", false, false, true),
        ("172.16.0.0/12", "172.17.0.0/16", false, false, true),
        ("172.16.0.0/12", "172.32.0.0/16", false, false, false),
        ("172.16.0.0/12", "172.16.0.0/12", true, false, false),
        ("172.16.0.0/12", "172.16.0.0/12", false, true, false),
        ("0.0.0.0/0", "0.0.0.0/0", false, false, true),
        ("0.0.0.0/0", "172.16.0.0/12", false, false, false),
    ] {
        let routes = [HostRoute {
            network: prefix(route),
            leads_into_mesh,
            is_to_own_subnet,
        }];
        let exists = gateway(network).note_host_routes(NOW, prefix(network), &routes);
        assert_eq!(exists, expected, "{route} for {network}");
    }
}

#[test]
fn a_datagram_leaves_once_and_only_with_a_route_and_a_hop_to_spare() {
    let mut node = gateway("0.0.0.0/0");
    let mut datagram = Datagram::new(address("10.0.0.2"), address("172.16.0.9"), UDP, b"ports");
    // Copies are dropped only in a flow that counts, so the first two datagrams differ.
    for (identification, hop_limit, has_route, counts_hop, expected) in [
        (1, 1, true, false, Ok(())),
        (2, 1, false, true, Err(DropReason::NoRoute)),
        (2, 1, true, true, Err(DropReason::TtlExpired)),
        (2, 2, true, true, Ok(())),
        (2, 2, true, true, Err(DropReason::Duplicate)),
    ] {
        (datagram.identification, datagram.hop_limit) = (identification, hop_limit);
        assert_eq!(
            node.check_exit(NOW, &datagram, has_route, counts_hop),
            expected
        );
    }
}

#[test]
fn an_error_for_the_hosts_own_ip_comes_in_the_name_of_the_destination() {
    let (node, own, to) = (
        gateway("172.16.0.0/12"),
        address("10.0.0.1"),
        address("10.0.0.9"),
    );
    for (source, expected) in [("10.0.0.2", own), ("10.0.0.1", to), ("172.16.0.9", to)] {
        let cause = Datagram::new(address(source), to, UDP, b"ports");
        assert_eq!(node.error_source(own, &cause), expected, "{source}");
    }
}
