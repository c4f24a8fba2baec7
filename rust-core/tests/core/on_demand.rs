//! Fields on demand: what they cost, and that packets still arrive.

use std::collections::BTreeSet;

use field_routing_core::link_protocol::{LinkNews, LinkProtocol};
use field_routing_core::routing::Router;
use field_routing_core::routing::fdmr::Fdmr;
use field_routing_core::wire::{TableFrame, WireError};
use field_routing_core::{Address, DropReason};
use proptest::prelude::*;
use proptest::sample::Index;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::network::{Air, Network, address, chain, link, node_count, paths, ring, seeded};
use crate::properties::connected_graph;

const NOBODY: Address = Address(9999);
const SEARCHES: u8 = 6;

/// The nodes have met their neighbours, and `frames` starts from here.
fn idle(edges: &[(usize, usize)], settings: &[(&str, &str)]) -> Network<Fdmr> {
    let mut network = Network::unicast(edges, "fdmr-demand", settings);
    network.run(12.0);
    network.frames.clear();
    network
}

fn searches_by(network: &Network<Fdmr>, node: usize) -> usize {
    let sent = network.frames.iter();
    sent.filter(|(sender, frame)| *sender == node && frame[1] == SEARCHES)
        .count()
}

/// The nodes that have a row for `destination`, which is then above 0 in a small network.
fn warm(network: &Network<Fdmr>, destination: usize) -> BTreeSet<usize> {
    let is_warm = |&node: &usize| network.routers[node].temperature(address(destination)) > 0.0;
    (0..network.routers.len()).filter(is_warm).collect()
}

fn all_arrived(network: &Network<Fdmr>) -> bool {
    let mut trips = network.trips.iter();
    trips.all(|trip| trip.delivered_at().is_some())
}

/// A request for 10.0.0.7 by a node that has no field, and an answer for 10.0.0.8.
const SEARCH_FRAME: &[u8] = &[
    1, 6, 0, 2, 0, 0, 0, 77, // version, kind, count, sender
    10, 0, 0, 7, 0, 3, 0, 0xab, 0xcd, 0, 2, // target, hops, request, nonce, insists, scope
    10, 0, 0, 8, 0, 1, 1, 0, 5, 0xff, 0xfd, 0xff, 0x80, 0, 0,
    1, // number 5, 2 hops, 0.5, for all
];
const CORRIDOR_FRAME: &[u8] = &[
    1, 7, 0, 1, 0, 0, 0, 77, 0, 0, 0, 0, 255, 255, 255, 255, // as a table's header
    10, 0, 0, 8, 0, 5, 0xff, 0xfd, 0xff, 0x80, 0, 0, 1, // the row, and its reach
];

#[test]
fn the_frames_have_their_documented_bytes() {
    for bytes in [SEARCH_FRAME, CORRIDOR_FRAME] {
        let frame = TableFrame::parse(bytes).unwrap();
        assert_eq!(
            (frame.emit(), frame.buffer_len()),
            (bytes.into(), bytes.len())
        );
        for end in 0..bytes.len() {
            assert_eq!(TableFrame::parse(&bytes[..end]), Err(WireError::Truncated));
        }
        let longer = [bytes, &[0]].concat();
        assert_eq!(TableFrame::parse(&longer), Err(WireError::TrailingBytes));

        // The one neighbour is at 0.5, and half of that leaks.
        let mut network = idle(&[], &[]);
        network.plant(0, bytes);
        network.run(0.4);
        assert_eq!(network.routers[0].temperature(Address(0x0a00_0008)), 0.25);
    }
    for (place, cause) in [
        (14, "kind of search"),
        (17, "flag"),
        (18, "scope"),
        (31, "temperature"),
    ] {
        let mut bytes = SEARCH_FRAME.to_vec();
        bytes[place] = 0xff;
        assert_eq!(TableFrame::parse(&bytes), Err(WireError::Invalid(cause)));
    }
}

#[test]
fn an_idle_node_sends_one_empty_table_a_period() {
    let mut network = idle(&ring(10), &[]);
    network.run(500.0);
    assert_eq!(network.longest_frame(), TableFrame::HEADER_LEN);
    assert!((980..1020).contains(&network.frames.len()));
}

#[test]
fn a_field_lies_beside_its_packets_and_ends_with_them() {
    // The flow takes 0-1-2-3, and a side street leaves from 1.
    let edges = paths(&[&[0, 1, 2, 3], &[1, 4, 5, 6, 7]]);
    for (width, last) in [("1", 4), ("3", 6)] {
        let mut network = idle(&edges, &[("CorridorHops", width)]);
        assert_eq!(network.misses(0, address(3), 30), 1);
        assert!(all_arrived(&network));
        assert_eq!(warm(&network, 3), (0..=last).collect());
        assert_eq!(searches_by(&network, 0), 1);

        network.run(20.0);
        network.frames.clear();
        network.run(20.0);
        assert_eq!(network.longest_frame(), TableFrame::HEADER_LEN);
    }
}

#[test]
fn updates_keep_to_their_budget() {
    let mut network = idle(&chain(3), &[("UpdateBudget", "40")]);
    network.misses(0, address(2), 10);
    network.frames.clear();
    network.misses(0, address(2), 100);
    let bytes: usize = network.frames.iter().map(|sent| 36 + sent.1.len()).sum();
    assert!((bytes as f64 / 300.0 - 40.0).abs() < 1.5, "{bytes}");
}

#[test]
fn requests_for_nobody_back_off() {
    let mut network = idle(&chain(4), &[]);
    network.misses(0, NOBODY, 100);
    // Waits of 1, 2, 4 and then 8 s, each up to a quarter longer.
    for node in 0..4 {
        assert!((12..=15).contains(&searches_by(&network, node)));
    }
    assert!(network.trips[0].dropped_for(DropReason::NoRoute));
}

#[test]
fn many_sources_share_one_back_off() {
    let mut network = idle(&ring(20), &[]);
    for _ in 0..100 {
        (0..20).for_each(|node| _ = network.send(node, NOBODY));
        network.run(1.0);
    }
    // Each on its own would make at least twelve floods.
    assert!(
        searches_by(&network, 0) < 60,
        "{}",
        searches_by(&network, 0)
    );
}

#[test]
fn a_scan_is_limited_at_its_source_and_at_relays() {
    let requests = |network: &Network<Fdmr>, node| {
        let sent = network.frames.iter().filter(|sent| sent.0 == node);
        let searches = sent.filter(|sent| sent.1[1] == SEARCHES);
        searches.map(|sent| usize::from(sent.1[3])).sum::<usize>()
    };
    let mut network = idle(&chain(2), &[]);
    for scanned in 0..2000 {
        network.send(0, Address(1000 + scanned));
        network.run(0.01);
    }
    // First, second and later requests each have a burst of 256, and then one a second.
    assert!((256 + 19..=3 * (256 + 20)).contains(&requests(&network, 0)));

    // A stranger that keeps to no limit asks for 500 addresses a second.
    let mut network = idle(&chain(2), &[]);
    for scanned in 0..10_000_u32 {
        let target = (1000 + scanned).to_be_bytes();
        network.plant(
            0,
            &[
                &[1, 6, 0, 1, 0, 0, 0, 77][..],
                &target,
                &[0, 0, 0, 0, 1, 1, 2],
            ]
            .concat(),
        );
        network.run(0.002);
    }
    assert!((1900..=1024 + 20 * 50).contains(&requests(&network, 0)));
}

#[test]
fn watching_absent_nodes_does_not_keep_a_source_from_live_ones() {
    let mut network = idle(&chain(3), &[]);
    for _ in 0..90 {
        (0..15).for_each(|absent| _ = network.send(0, Address(1000 + absent)));
        network.run(1.0);
    }
    network.send(0, address(2));
    network.run(0.3);
    assert_eq!(network.trips.last().unwrap().delivered_at(), Some(2));
}

#[test]
fn polling_dead_sensors_loses_no_packet_to_the_live_ones() {
    let star = Vec::from_iter((1..=12).map(|leaf| (0, leaf)));
    for (dead, gap) in [(12, 10.0), (60, 10.0), (200, 45.0)] {
        let mut network = idle(&star, &[("BufferPackets", "1024")]);
        let mut polls = Vec::new();
        for _ in 0..6 {
            // The first request of each round is lost.
            network.absent.extend(1..=12);
            (0..dead).for_each(|sensor| _ = network.send(0, Address(1000 + sensor)));
            for sensor in 1..=12 {
                polls.push((network.trips.len(), sensor));
                network.send(0, address(sensor));
            }
            network.run(0.1);
            network.absent.clear();
            network.run(4.0);
            for (trip, sensor) in polls.drain(..) {
                assert_eq!(network.trips[trip].delivered_at(), Some(sensor), "{dead}");
            }
            network.run(gap - 4.1);
        }
    }
}

#[test]
fn a_scan_does_not_keep_a_source_from_a_node_that_has_answered_before() {
    let mut network = idle(&chain(3), &[]);
    network.send(0, address(2));
    for scanned in 0..3000 {
        network.send(0, Address(1000 + scanned));
        network.run(0.01);
    }
    network.send(0, address(2));
    network.run(0.3);
    assert_eq!(network.trips.last().unwrap().delivered_at(), Some(2));
}

#[test]
fn answered_requests_are_not_limited() {
    let star = Vec::from_iter((1..60).map(|leaf| (0, leaf)));
    let mut network = idle(&star, &[]);
    (1..60).for_each(|leaf| _ = network.send(0, address(leaf)));
    network.run(1.0);
    assert!(all_arrived(&network));
}

#[test]
fn a_field_that_several_ask_for_goes_everywhere_for_a_while() {
    for gap in [0.0, 10.0] {
        let mut network = idle(&ring(30), &[("CrowdTime", "60")]);
        network.send(3, address(0));
        network.run(gap);
        network.send(20, address(0));
        network.run(40.0);
        assert_eq!(warm(&network, 0).len(), 30);
        assert_eq!(network.send(15, address(0)).delivered_at(), Some(0));
        assert!(all_arrived(&network));
        network.run(40.0);
        assert_eq!(warm(&network, 0).len(), 0);
    }
}

#[test]
fn a_break_is_mended_nearby() {
    // A bypass of 2-3 whose middle is outside the corridor, and a long street behind the source.
    let street = Vec::from_iter([0].into_iter().chain(9..20));
    let edges = paths(&[&[0, 1, 2, 3, 4, 5], &[2, 6, 7, 8, 3], &street]);
    let mut network = idle(&edges, &[]);
    network.misses(0, address(5), 20);
    network.frames.clear();
    network.cut(2, 3);
    network.misses(0, address(5), 20);
    assert!(all_arrived(&network));
    assert_eq!(searches_by(&network, 19), 0);
}

#[test]
fn a_flow_outlives_the_restart_of_any_node() {
    for node in 0..6 {
        let mut network = idle(&chain(6), &[("InitialSequence", "20000")]);
        network.misses(0, address(5), 20);
        network.set(node, "InitialSequence", "0");
        network.reboot(node);
        network.misses(0, address(5), 15);
        assert_eq!(network.misses(0, address(5), 20), 0, "node {node}");
        assert!(all_arrived(&network), "node {node}");
    }
}

/// Three clusters of twelve nodes that all hear each other, and the `bridges` between them.
fn clusters(bridges: &[(usize, usize)]) -> Vec<(usize, usize)> {
    let within = (0..36).flat_map(|a| (a / 12 * 12..a).map(move |b| (a, b)));
    within.chain(bridges.iter().copied()).collect()
}

const BRIDGES: [(usize, usize); 2] = [(7, 12), (19, 24)];

#[test]
fn the_first_request_crosses_every_bridge() {
    // Nodes 12 and 24 may also hang on two nodes each, neither of which is then the only way.
    let doubled = [BRIDGES, [(8, 12), (20, 24)]].concat();
    // The first reports go out after 20 s.
    for (bridges, age) in [(&BRIDGES[..], 0.0), (&BRIDGES, 30.0), (&doubled, 30.0)] {
        let mut network = idle(&clusters(bridges), &[]);
        network.run(age);
        for (source, target) in (0..12).zip(24..) {
            network.send(source, address(target));
            // A second request would go out after 1 s.
            network.run(0.5);
            assert!(all_arrived(&network), "{source} after {age} s");
        }
    }
}

#[test]
fn without_timely_a_later_request_crosses_them() {
    let mut network = idle(&clusters(&BRIDGES), &[("Timely", "false")]);
    (0..12).for_each(|source| _ = network.send(source, address(24 + source)));
    network.run(0.9);
    assert!(!all_arrived(&network));
    network.run(1.0);
    assert!(all_arrived(&network));
}

#[test]
fn an_answer_for_all_crosses_every_bridge() {
    let mut network = idle(&clusters(&BRIDGES), &[]);
    network.run(30.0);
    (1..3).for_each(|source| _ = network.send(source, address(0)));
    network.run(0.5);
    assert_eq!(warm(&network, 0).len(), 36);
}

#[test]
fn within_a_cluster_three_copies_are_still_enough() {
    let mut network = idle(&clusters(&BRIDGES), &[]);
    network.run(30.0);
    network.send(0, NOBODY);
    network.run(0.5);
    // Three in each cluster, and at most the near end of each bridge besides.
    let speakers = (0..36).filter(|&node| searches_by(&network, node) > 0);
    assert!((9..=11).contains(&speakers.count()));
}

#[test]
fn among_moving_nodes_half_as_many_reports_are_sent() {
    // Every 5 s each node has two other neighbours, or the same two.
    for (strides, each) in [(5, 8..=11), (1, 16..=20)] {
        let mut network = idle(&ring(11), &[]);
        for turn in 0..80 {
            network.links.iter_mut().for_each(BTreeSet::clear);
            (0..11).for_each(|node| network.connect(node, (node + 1 + turn % strides) % 11));
            network.run(5.0);
        }
        assert!(
            each.contains(&(network.reports / 11)),
            "{}",
            network.reports
        );
    }
}

/// The kind of the first entry in a frame of searches is 0 for a request.
fn has_requests(network: &Network<Fdmr>) -> bool {
    let mut frames = network.frames.iter().map(|sent| &sent.1);
    frames.any(|frame| frame[1] == SEARCHES && frame[14] == 0)
}

#[test]
fn replies_need_no_search_and_get_a_field_of_their_own() {
    for timely in [true, false] {
        let mut network = idle(&chain(14), &[("Timely", &timely.to_string())]);
        network.send(0, address(13));
        network.run(0.5);
        network.frames.clear();
        let misses = network.misses(13, address(0), 20);
        assert_eq!((misses == 0, has_requests(&network)), (timely, !timely));
        assert_eq!(warm(&network, 0).len(), 14);
    }
}

#[test]
fn a_reply_whose_way_back_has_broken_or_expired_asks() {
    for (is_cut, pause) in [(true, 0.0), (false, 5.0)] {
        let mut network = idle(&ring(9), &[]);
        network.send(0, address(3));
        network.run(0.5 + pause);
        network.frames.clear();
        if is_cut {
            network.cut(1, 2);
        }
        network.send(3, address(0));
        network.run(0.5);
        assert!(has_requests(&network) && all_arrived(&network));
    }
}

#[test]
fn a_field_stands_where_signals_fade() {
    let mut network = idle(&chain(6), &[("Rescue", "false")]);
    for (node, router) in network.routers.iter_mut().enumerate() {
        for margin in [150, 180].repeat(50) {
            router.handle_link_news(network.now, link(node ^ 1), LinkNews::Signal(margin));
        }
    }
    network.run(12.0);
    assert_eq!(network.misses(0, address(5), 60), 1);
    assert_eq!(warm(&network, 5).len(), 6);
}

/// The request takes a short cut that the answer cannot, and no report has shown that yet.
#[test]
fn an_answer_finds_its_way_round_a_one_way_link() {
    // Requests go out after 0, 1.25 and 3.75 s at the latest, and each answer gets a node further.
    for (heard, hearer, seconds) in [(0, 3, 1.5), (1, 4, 1.5), (0, 5, 4.0)] {
        let mut network = idle(&chain(6), &[("ReportPeriods", "0")]);
        network.links[heard].insert(hearer);
        network.send(0, address(5));
        network.run(seconds);
        assert!(all_arrived(&network), "{hearer} hears {heard}");
    }
}

/// Node 1 lies beside a flow from node 0 to node 2, and so never gives its row up.
#[test]
fn an_expired_row_does_not_hide_a_destination_that_has_restarted() {
    let mut network = idle(&[(2, 0), (1, 3)], &[]);
    network.absent.insert(3);
    // A stranger stands in for the field from before the restart, whose number was 28672.
    let mut old_table = CORRIDOR_FRAME.to_vec();
    old_table[16..22].copy_from_slice(&[0, 0, 0, 2, 0x70, 0]);
    for step in 0..140 {
        if step == 120 {
            network.connect(0, 1);
        }
        network.plant(1, &old_table);
        network.send(0, address(2));
        network.run(0.5);
    }
    network.absent.clear();
    network.misses(0, address(2), 20);
    assert_eq!(warm(&network, 2), [0, 2].into());

    network.send(3, address(2));
    network.misses(0, address(2), 2);
    assert!(all_arrived(&network));
}

#[test]
fn nodes_with_full_tables_pass_an_answer_for_all_on_once() {
    let mut network = idle(&ring(8), &[("MaxDestinations", "1")]);
    (2..4).for_each(|node| _ = network.send(node, NOBODY));
    network.run(0.5);
    network.frames.clear();
    (5..7).for_each(|node| _ = network.send(node, address(0)));
    network.run(0.5);
    // Two requests at most, and the answer.
    assert!((1..=3).contains(&searches_by(&network, 2)));
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn every_packet_arrives_on_a_static_graph(
        edges in connected_graph(2..30),
        sends in prop::collection::vec((any::<Index>(), any::<Index>(), 0.0..3.0), 1..25),
        delay in 0.0..0.01,
    ) {
        let (mut network, nodes) = (idle(&edges, &[]), node_count(&edges));
        network.air = Air { loss: 0.0, delay };
        for (from, to, pause) in sends {
            network.send(from.index(nodes), address(to.index(nodes)));
            network.run(pause);
        }
        network.run(10.0);
        prop_assert!(all_arrived(&network), "{:?}", network.trips);
    }

    #[test]
    fn at_rest_one_search_serves_a_packet_and_its_reply(
        edges in connected_graph(2..30),
        (from, to) in any::<(Index, Index)>(),
        age in 0.0..30.0,
    ) {
        let (mut network, nodes) = (idle(&edges, &[]), node_count(&edges));
        let (from, to) = (from.index(nodes), to.index(nodes));
        network.run(age);
        network.send(from, address(to));
        network.run(0.9);
        prop_assert!(all_arrived(&network));
        prop_assert_eq!(network.send(to, address(from)).delivered_at(), Some(from));
    }

    /// Links come and go, also one way, and nodes leave and restart with any number.
    #[test]
    fn every_storm_passes(before in connected_graph(16..17), after in connected_graph(16..17), seed: u64) {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut network = idle(&before, &[("InitialSequence", "65500")]);
        let flows = [0, 0, 0, 7].map(|to| (rng.random_range(0..16), address(to)));
        let second = |network: &mut Network<Fdmr>| {
            flows.iter().for_each(|&(from, to)| _ = network.send(from, to));
            network.run(1.0);
        };
        network.air = Air { loss: rng.random_range(0.0..0.2), delay: 0.03 };
        for _ in 0..120 {
            let node = rng.random_range(0..16);
            let other = (node + rng.random_range(1..16)) % 16;
            match rng.random_range(0..12) {
                0 => network.connect(node, other),
                1 => _ = network.links[node].insert(other),
                2 => _ = network.links[node].pop_first(),
                3 => _ = network.absent.insert(node),
                4 => _ = network.absent.pop_first(),
                kind @ (5 | 6) => {
                    let node = if kind == 5 { 0 } else { node };
                    network.set(node, "InitialSequence", &rng.random::<u16>().to_string());
                    network.reboot(node);
                }
                _ => {}
            }
            second(&mut network);
        }
        network.air = Air::default();
        network.absent.clear();
        network.links.iter_mut().for_each(BTreeSet::clear);
        after.iter().for_each(|&(a, b)| network.connect(a, b));
        (0..60).for_each(|_| second(&mut network));
        let calm = network.trips.len();
        (0..10).for_each(|_| second(&mut network));
        prop_assert!(network.trips[calm..].iter().all(|trip| trip.delivered_at().is_some()));

        network.run(160.0);
        network.frames.clear();
        network.run(10.0);
        prop_assert_eq!(network.longest_frame(), TableFrame::HEADER_LEN);
    }

    #[test]
    fn no_damage_to_a_frame_disturbs_a_flow_for_long(
        is_search: bool,
        damage in prop::collection::vec((any::<Index>(), any::<u8>()), 1..4),
    ) {
        let mut bytes = if is_search { SEARCH_FRAME } else { CORRIDOR_FRAME }.to_vec();
        for (place, byte) in damage {
            *place.get_mut(&mut bytes) = byte;
        }
        let mut network = idle(&chain(3), &[]);
        let (now, router) = (network.now, &mut network.routers[1]);
        let frame = Router::<Fdmr>::parse(&bytes);
        let is_refused = router.handle_parsed(now, link(77), &frame).is_err();
        prop_assert_eq!(router.malformed_frames(), u64::from(is_refused));
        network.misses(0, address(2), 3);
        prop_assert!(all_arrived(&network));
    }
}
