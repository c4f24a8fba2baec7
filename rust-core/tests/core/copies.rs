//! Second copies, loops, and distinct packets that look alike.

use field_routing_core::formats::{Header, Reader};
use field_routing_core::ip::{Datagram, IpNode};
use field_routing_core::routing::fdmr::Fdmr;
use field_routing_core::routing::{Action, Origin, Packet};
use field_routing_core::{Destination, DropReason, FdmrRouter, NodeId, Time, ip};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::network::{Network, address, chain};

fn settled(variant: &str) -> Network<Fdmr> {
    let mut network = Network::unicast(&chain(3), variant, &[]);
    network.run(30.0);
    network
}

/// Node 0 sends a packet, and again as if the acknowledgement had been lost.
fn both_copies(network: &mut Network<Fdmr>) -> [Packet; 2] {
    let (now, source) = (network.now, &mut network.routers[0]);
    let mut first = Packet::new(0, address(2).into(), 7);
    source.route(now, Origin::Application, &mut first);
    let mut second = first;
    source.route(now, Origin::FailedLink, &mut second);
    [first, second]
}

/// Returns whether the relay dropped the packet as a copy, and whether it began to rescue it.
fn relay(network: &mut Network<Fdmr>, mut packet: Packet, hop_limit: u32) -> (bool, bool) {
    packet.hop_limit = Some(hop_limit);
    let action = network.routers[1]
        .route(network.now, Origin::Neighbour, &mut packet)
        .action;
    (
        action == DropReason::Duplicate.into(),
        packet.header.rescue.is_some(),
    )
}

#[test]
fn a_relay_tells_a_second_copy_from_a_loop_by_the_hops_taken() {
    let network = &mut settled("fdmr");
    let [first, second] = both_copies(network);
    assert_eq!(relay(network, first, 60), (false, false));
    assert_eq!(relay(network, second, 60), (true, false));
    assert_eq!(relay(network, second, 59), (true, false), "one hop longer");
    assert_eq!(relay(network, first, 58), (false, true), "there and back");
}

#[test]
fn packets_with_one_identity_are_neither_dropped_nor_rescued() {
    let network = &mut settled("fdmr");
    for _ in 0..1000 {
        let packet = Packet::new(0, address(2).into(), 7);
        assert_eq!(relay(network, packet, 64), (false, false));
        network.run(0.01);
    }
}

#[test]
fn a_resent_packet_is_not_taken_for_a_copy_of_its_twin() {
    let network = &mut settled("fdmr");
    let [twin, _] = both_copies(network);
    relay(network, twin, 64);
    // More of them than MaxFailovers allows to one packet.
    for _ in 0..300 {
        let [_lost, mut second] = both_copies(network);
        assert_eq!(relay(network, second, 64), (false, false));
        let again = network.routers[0]
            .route(network.now, Origin::FailedLink, &mut second)
            .action;
        assert!(matches!(again, Action::Forward { .. }));
    }
}

#[test]
fn the_mark_is_one_flag_and_the_published_form_sends_none() {
    let [first, second] = both_copies(&mut settled("fdmr"));
    assert!(first.header.is_empty());
    let mut bytes = Vec::new();
    second.header.emit(&mut bytes);
    assert_eq!(bytes, [1, 64]);
    assert_eq!(Header::parse(&mut Reader::new(&bytes)), Ok(second.header));
    assert!(both_copies(&mut settled("hop"))[1].header.is_empty());
}

#[test]
fn every_byte_of_the_start_of_a_payload_tells_datagrams_apart() {
    let of = |payload: &[u8]| ip::identity(Destination(1), Destination(2), 17, 0, payload);
    let mut identities = std::collections::BTreeSet::from([of(&[0; 64])]);
    for index in 0..64 {
        for value in [1, 128] {
            let mut payload = [0; 64];
            payload[index] = value;
            assert!(identities.insert(of(&payload)), "byte {index}");
        }
    }
}

/// Returns which of these datagrams, each a protocol, a source port and an identification, the
/// destination drops. Their payloads are all alike.
fn dropped(variant: &str, arrivals: &[(u8, u8, u32)], apart: Time) -> Vec<usize> {
    let config = FdmrRouter::variant(variant).unwrap();
    let mut node = IpNode::new(FdmrRouter::new(Time::ZERO, NodeId(1), config, 0), 0);
    let is_dropped = |&index: &usize| {
        let (protocol, port, identification) = arrivals[index];
        let (from, to) = ([10, 0, 0, 1].into(), [10, 0, 0, 2].into());
        let payload = [0, port, 0, 9, 0, 8, 0, 0];
        let mut datagram = Datagram::new(from, to, protocol, &payload);
        datagram.identification = identification;
        node.is_second_copy(apart.scaled(index as f64), &datagram)
    };
    (0..arrivals.len()).filter(is_dropped).collect()
}

#[test]
fn a_destination_drops_copies_in_a_flow_that_numbers_its_datagrams() {
    let (soon, late) = (Time::from_secs(1), Time::from_secs(61));
    let flow = |protocol| [0, 1, 1, 2, 0, 3].map(|number| (protocol, 1, number));
    assert_eq!(dropped("fdmr", &flow(17), soon), [2, 4]);
    assert_eq!(
        dropped("fdmr", &flow(17), late),
        [],
        "numbers repeat in time"
    );
    assert_eq!(dropped("fdmr", &flow(6), soon), [], "TCP sees to itself");
    assert_eq!(dropped("fdmr-paper", &flow(17), soon), []);
}

#[test]
fn a_destination_keeps_every_datagram_of_a_flow_with_one_identification() {
    let beside_a_numbered_flow = (0..50).flat_map(|number| [(17, 1, number), (17, 2, 7)]);
    let arrivals = Vec::from_iter(beside_a_numbered_flow);
    assert_eq!(dropped("fdmr", &arrivals, Time::from_millis(1)), []);
}

/// A source sends 2000 a second, of which the network carries one in 32.
#[test]
fn identifications_that_wrap_within_a_minute_are_no_copies() {
    let apart = Time::from_millis(16);
    let mut arrivals = Vec::from_iter((0..8000).map(|count| (17, 1, count * 32 % 65_536)));
    assert_eq!(dropped("fdmr", &arrivals, apart), []);
    // Those just before the first wrap come again just after it.
    arrivals.splice(2050..2050, [(17, 1, 65_504), (17, 1, 65_472)]);
    assert_eq!(dropped("fdmr", &arrivals, apart), [2050, 2051]);
}

#[test]
fn a_source_that_counts_from_the_start_again_loses_few_datagrams() {
    let arrivals = Vec::from_iter((0..1000).chain(0..1000).map(|number| (17, 1, number)));
    let lost = dropped("fdmr", &arrivals, Time::from_millis(10));
    assert_eq!(lost, Vec::from_iter(1000..1016));
}

#[test]
fn random_identifications_are_seldom_taken_for_copies() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let arrivals = Vec::from_iter((0..20_000).map(|_| (17, 1, rng.random::<u16>().into())));
    // One in 16 has the number of one of the last 4096.
    let lost = dropped("fdmr", &arrivals, Time::from_millis(10)).len();
    assert!(lost < 20, "{lost}");
}
