//! Membership, exponents and the baselines.

use field_routing_core::formats::Header;
use field_routing_core::routing::field::Field;
use field_routing_core::routing::{Action, Packet};
use field_routing_core::{Destination, DropReason};

use crate::network::{GROUP, Network, address, chain, link, paths};
use crate::thesis_figures::figure_3_6;

fn both_ends(variant: &str, settings: &[(&str, &str)]) -> Network<Field> {
    Network::anycast(&chain(6), &[(0, 1.0), (5, 1.0)], variant, settings)
}

#[test]
fn groups_are_independent() {
    let other = Destination(0x0ac8_0002);
    let mut network = Network::anycast(&chain(5), &[(0, 1.0)], "field", &[]);
    network.routers[4].join(network.now, other, 1.0).unwrap();
    network.run(0.5);
    assert_eq!(network.send(3, GROUP).delivered_at(), Some(0));
    assert_eq!(network.send(0, other).delivered_at(), Some(4));
    assert_eq!(network.send(0, GROUP).path, [0]);
}

#[test]
fn a_member_that_leaves_is_gone_at_once_or_when_its_advertisement_expires() {
    for (variant, seconds) in [("field", 0.1), ("field-paper", 21.0 + 5.5)] {
        let mut network = both_ends(variant, &[]);
        network.routers[0].leave(network.now, GROUP);
        network.run(seconds);
        assert_eq!(network.send(1, GROUP).path, [1, 2, 3, 4, 5], "{variant}");
        network.join(0, 1.0);
        network.run(0.1);
        assert_eq!(network.send(1, GROUP).path, [1, 0], "{variant}");
    }
}

#[test]
fn a_new_capacity_turns_the_gradient() {
    let mut network = both_ends("field", &[]);
    assert_eq!(network.send(2, GROUP).delivered_at(), Some(0));
    network.join(5, 4.0);
    network.run(0.1);
    assert_eq!(network.send(2, GROUP).delivered_at(), Some(5));
}

#[test]
fn an_overloaded_member_sheds_clients_and_recovers() {
    let mut network = both_ends("field", &[("LoadLimit", "5")]);
    // Node 1 alone overloads member 0. Node 2 turns away once Q + 1/4 < Q/3 + 1/2: below 3/8.
    for _ in 0..200 {
        network.send(1, GROUP);
        network.run(0.1);
    }
    assert_eq!(network.send(2, GROUP).delivered_at(), Some(5));
    network.run(60.0);
    assert_eq!(network.routers[1].potential(GROUP), 1.25);
}

#[test]
fn the_sender_chooses_the_exponent() {
    let mut network = figure_3_6(&[]);
    for (exponent, first_hop) in [(0.3, 3), (1.0, 1), (1e-5, 3), (1000.0, 1)] {
        let header = Header::with_exponent(exponent, 1.0).unwrap();
        let trip = network.send_with(2, GROUP, |packet| packet.header = header);
        assert_eq!(trip.path[1], first_hop, "k = {exponent}");
    }
    let error = Header::with_exponent(-1.0, 1.0).unwrap_err();
    assert!(error.0.contains("Exponent"));
}

#[test]
fn a_growing_exponent_turns_to_the_nearest_member() {
    // A flat field leads from node 2 to the four members behind node 6. At node 3, a steep one leads
    // back to member 0, which is three hops away against their four.
    let mut edges = chain(8);
    edges.extend([(6, 8), (6, 9), (6, 10)]);
    let members = [0, 7, 8, 9, 10].map(|member| (member, 1.0));
    let send = |growth| {
        let settings = [("Exponent", "0.01"), ("ExponentGrowth", growth)];
        let mut network = Network::anycast(&edges, &members, "field-paper", &settings);
        network.send(2, GROUP).path.clone()
    };
    assert_eq!(send("1")[..5], [2, 3, 4, 5, 6]);
    assert_eq!(send("1000"), [2, 3, 2, 1, 0]);
}

#[test]
fn all_fragments_reach_one_member() {
    // Member 1 lies on the way to the stronger member 2, and takes whole packets itself.
    let mut network = Network::anycast(&chain(3), &[(1, 1.0), (2, 10.0)], "field", &[]);
    assert_eq!(network.send(0, GROUP).delivered_at(), Some(1));
    for offset in [0, 1000, 2000] {
        let trip = network.send_with(0, GROUP, |packet| {
            (packet.datagram, packet.fragment) = (77, Some(offset))
        });
        assert_eq!(trip.delivered_at(), Some(2));
        network.join(1, 100.0);
        network.run(0.1);
    }
}

#[test]
fn the_baselines_differ_in_what_they_fall_back_on() {
    // Node 0 has one neighbour beside each member, and node 5 is as far from them as node 0 is.
    let edges = paths(&[&[2, 1, 0, 3, 4], &[0, 5, 6, 7], &[1, 5, 3]]);
    let survives = |variant, cuts: &[usize]| {
        let mut network = Network::anycast(&edges, &[(2, 1.0), (4, 1.0), (7, 1.0)], variant, &[]);
        for &neighbour in cuts {
            network.cut(0, neighbour);
        }
        network.send(0, GROUP).fate == Some(Action::Deliver)
    };
    assert!(survives("anycast-1", &[1]) != survives("anycast-1", &[3]));
    assert!(survives("anycast-n", &[1]) && survives("anycast-n", &[3]));
    assert!(!survives("anycast-n", &[1, 3]));
    // Node 5 has 3/2 against node 0's 1/2 + 1/2 + 1/3.
    assert!(survives("field-paper", &[1, 3]));
}

#[test]
fn the_loop_check_passes_an_ascent_and_drops_a_descent() {
    let mut network = both_ends("field-paper", &[("LoopCheck", "true")]);
    assert_eq!(network.send(2, GROUP).path, [2, 1, 0]);
    network.routers[0].leave(network.now, GROUP);
    let trip = network.send(2, GROUP);
    assert!(trip.dropped_for(DropReason::Loop));
    assert_eq!(trip.path.len(), 3);
}

#[test]
fn a_restarted_member_is_heard_again_before_its_old_advertisement_expires() {
    let mut network = Network::anycast(&chain(3), &[(0, 1.0)], "field", &[]);
    network.run(200.0);
    network.restart(0);
    network.join(0, 8.0);
    network.run(11.5);
    assert_eq!(network.routers[2].potential(GROUP), 4.0);
}

#[test]
fn return_paths_carry_replies_and_are_bounded() {
    let mut network = Network::anycast(&chain(3), &[(2, 1.0)], "field", &[("MaxReturnPaths", "2")]);
    let client = Destination::from(address(0));
    let packet = &Packet::new(0, GROUP, 1);
    for node in [1, 2] {
        network.routers[node].learn_return_path(network.now, client, packet, link(node - 1));
    }
    assert_eq!(network.send(2, client).path, [2, 1, 0]);
    network.run(1.0);
    for other in [50, 51] {
        network.routers[2].learn_return_path(network.now, Destination(other), packet, link(1));
    }
    assert!(!network.routers[2].protocol.has_return_path(client));
}
