//! One-way links, poor links, and the reports that show the former.

use field_routing_core::link_protocol::{LinkNews, LinkProtocol};
use field_routing_core::routing::fdmr::Fdmr;
use field_routing_core::routing::{Action, Origin, Packet, Router};
use field_routing_core::wire::{NeighbourReport, WireError};
use field_routing_core::{Destination, FdmrRouter, NodeId, Time};
use proptest::prelude::*;

use crate::network::{GROUP, Network, PERIOD, address, chain, link, ring, seeded};
use crate::node::Hosted;

/// Where node 0 would send a packet. Nothing tells it how that went.
fn next_hop<P: Hosted>(network: &mut Network<P>, to: Destination) -> Option<u64> {
    let mut packet = Packet::new(0, to, network.now.0);
    match network.routers[0]
        .route(network.now, Origin::Application, &mut packet)
        .action
    {
        Action::Forward { link, .. } => Some(link.address),
        _ => None,
    }
}

fn quality<P: Hosted>(network: &Network<P>, of: usize) -> f64 {
    let mut neighbours = network.routers[0].context.neighbours.iter();
    let neighbour = neighbours.find(|known| known.link == link(of));
    neighbour.unwrap().quality()
}

fn triangle(settings: &[(&str, &str)]) -> Network<Fdmr> {
    let mut network = Network::unicast(&ring(3), "fdmr", settings);
    network.run(4.0 * PERIOD);
    network
}

#[test]
fn a_crowd_beyond_max_neighbours_sends_only_its_tables_and_still_delivers() {
    let clique = (0..40).flat_map(|a| (0..a).map(move |b| (a, b)));
    let limit = [("MaxNeighbours", "32")];
    let mut network = Network::unicast(&Vec::from_iter(clique), "fdmr", &limit);
    network.run(12.0 * PERIOD);
    assert_eq!(network.reports, 0);
    for to in 1..40 {
        assert_eq!(network.send(0, address(to)).delivered_at(), Some(to));
        assert!((28..=32).contains(&network.routers[to].context.neighbours.len()));
    }
}

/// In a chain of three, node 0 also hears node 2.
fn check_one_way<P: Hosted>(new: impl Fn(&[(&str, &str)]) -> Network<P>, to: Destination) {
    for (periods, expected) in [("0", 2), ("4", 1)] {
        let mut network = new(&[("ReportPeriods", periods)]);
        network.links[2].insert(0);
        network.run(12.0 * PERIOD);
        for _ in 0..200 {
            assert_eq!(next_hop(&mut network, to), Some(expected));
            network.run(1.0);
        }
        assert_eq!(quality(&network, 2) == 0.0, expected == 1);

        network.connect(0, 2);
        network.run(3.0 * PERIOD);
        assert_eq!(next_hop(&mut network, to), Some(2), "once it hears");
    }
}

#[test]
fn a_neighbour_that_cannot_hear_is_avoided_with_no_help_from_the_link_layer() {
    let unicast = |settings: &[(&str, &str)]| Network::unicast(&chain(3), "fdmr", settings);
    check_one_way(unicast, address(2).into());
    let anycast =
        |settings: &[(&str, &str)]| Network::anycast(&chain(3), &[(2, 1.0)], "field", settings);
    check_one_way(anycast, GROUP);
}

#[test]
fn a_neighbour_that_sends_no_reports_is_believed() {
    let mut network = Network::unicast(&chain(2), "fdmr", &[]);
    network.set(1, "ReportPeriods", "0");
    network.run(20.0 * PERIOD);
    assert_eq!(network.misses(0, address(1), 30), 0);
}

#[test]
fn a_new_neighbour_has_time_to_hear() {
    let mut network = triangle(&[]);
    network.restart(0);
    network.run(1.2 * PERIOD);
    let report = &NeighbourReport::covering(NodeId(2), vec![NodeId(1)], 1472)[0];
    network.routers[0].handle_frame(network.now, link(2), &report.emit());
    network.links[0].clear();
    network.run(2.2 * PERIOD);
    assert_eq!(quality(&network, 2), 1.0);
}

/// Node 0 misses two of every three updates of node 2. Returns its choices just after the third.
fn choices_under_loss<P: Hosted>(mut network: Network<P>, to: Destination) -> Vec<Option<u64>> {
    let round = |_| {
        network.links[2].remove(&0);
        network.run(2.0 * PERIOD);
        network.links[2].insert(0);
        network.run(1.1 * PERIOD);
        next_hop(&mut network, to)
    };
    (0..20).map(round).skip(10).collect()
}

#[test]
fn two_good_hops_are_preferred_to_one_that_loses_most_updates() {
    for (judges, expected) in [("false", 2), ("true", 1)] {
        let settings = [("LinkQuality", judges), ("NeighbourTimeoutPeriods", "9")];
        let unicast = choices_under_loss(triangle(&settings), address(2).into());
        assert_eq!(unicast, [Some(expected); 10]);
        let anycast = Network::anycast(&ring(3), &[(2, 1.0)], "field", &settings);
        assert_eq!(choices_under_loss(anycast, GROUP), [Some(expected); 10]);
    }
}

/// Node 0 overhears frames of node 2 with these margins, in tenths of a decibel.
fn overhear(network: &mut Network<Fdmr>, margins: &[i16], times: usize) {
    for &margin in margins.repeat(times).iter() {
        network.routers[0].handle_link_news(network.now, link(2), LinkNews::Signal(margin));
        network.run(0.01);
    }
}

#[test]
fn a_weak_signal_counts_against_a_link_only_where_signals_fade() {
    for (margins, expected) in [([5, 5], 2), ([0, 30], 1), ([150, 180], 2)] {
        let mut network = triangle(&[("OffsetLoss", "false")]);
        overhear(&mut network, &margins, 50);
        network.run(3.0 * PERIOD);
        assert_eq!(next_hop(&mut network, address(2).into()), Some(expected));
    }
}

#[test]
fn quality_holds_still_while_the_evidence_only_wavers() {
    let mut network = triangle(&[]);
    overhear(&mut network, &[20, 50], 200);
    let mut qualities = Vec::from_iter((0..200).map(|frame| {
        overhear(&mut network, &[[20, 50][frame % 2]], 1);
        quality(&network, 2)
    }));
    qualities.dedup();
    assert!(matches!(qualities[..], [0.4..0.9]), "{qualities:?}");
}

#[test]
fn a_link_that_fails_is_avoided_for_a_while_and_never_given_up() {
    let (mut network, to) = (triangle(&[]), address(2).into());
    for _ in 0..3 {
        network.routers[0].handle_silence(link(2), Time::NEVER);
        network.routers[0].handle_link_news(network.now, link(2), LinkNews::Overheard);
    }
    network.run(2.2 * PERIOD);
    assert_eq!(next_hop(&mut network, to), Some(1));
    network.run(20.0 * PERIOD);
    assert_eq!(next_hop(&mut network, to), Some(2));
}

#[test]
fn a_poor_link_serves_where_there_is_no_other() {
    let settings = [("Rescue", "false"), ("OffsetLoss", "false")];
    let mut network = Network::unicast(&[(0, 2), (0, 1)], "fdmr", &settings);
    network.run(4.0 * PERIOD);
    overhear(&mut network, &[0, 10], 50);
    network.run(10.0 * PERIOD);
    assert!(quality(&network, 2) < 0.3);
    assert_eq!(network.send(1, address(2)).path, [1, 0, 2]);
}

#[test]
fn updates_come_more_often_under_loss_but_at_most_twice_as_often() {
    let updates = |loss, offsets| {
        let settings = [
            ("OffsetLoss", offsets),
            ("ReportPeriods", "0"),
            ("TriggeredUpdates", "false"),
        ];
        let mut network = Network::unicast(&ring(6), "fdmr", &settings);
        network.air.loss = loss;
        network.run(200.0 * PERIOD);
        network.frames.len() as f64 / (6.0 * 200.0)
    };
    assert!((0.98..1.02).contains(&updates(0.0, "true")));
    assert!((0.98..1.02).contains(&updates(0.6, "false")));
    assert!((1.15..2.0).contains(&updates(0.6, "true")));
}

#[test]
fn updates_come_four_times_as_often_where_signals_fade_unless_the_table_is_large() {
    // At 400 B/s, a table of 102 rows takes 3.1 s, and one of 202 longer than an interval.
    for (addresses, expected) in [(1, 380..=420), (100, 155..=175), (200, 95..=105)] {
        let mut network = Network::unicast(&[(0, 2), (1, 2)], "fdmr", &[]);
        let many = Vec::from_iter((2..2 + addresses).map(address));
        network.routers[2].set_addresses(Time::ZERO, &many);
        network.routers[0].context.frame_limit = u16::MAX.into();
        network.run(4.0 * PERIOD);
        overhear(&mut network, &[150, 180], 50);
        network.run(2.0 * PERIOD);
        network.frames.clear();
        network.run(100.0 * PERIOD);
        let own = network.frames.iter().filter(|(sender, _)| *sender == 0);
        let updates = own.count();
        assert!(expected.contains(&updates), "{addresses}: {updates}");
    }
}

#[test]
fn a_partition_is_searched_once() {
    for (sparse, later_ones_search) in [("0", true), ("10", false)] {
        let edges = [(0, 1), (1, 2), (1, 3), (3, 4)];
        let mut network = Network::unicast(&edges, "fdmr", &[("SparseNeighbours", sparse)]);
        network.run(10.0 * PERIOD);
        network.cut(1, 2);
        assert!(network.send(0, address(2)).path.contains(&4));
        network.run(2.0 * PERIOD);
        let later = network.send(0, address(2));
        assert_eq!(later.path.contains(&4), later_ones_search);

        network.connect(1, 2);
        network.run(3.0 * PERIOD);
        assert!(
            network
                .trips
                .iter()
                .all(|trip| trip.delivered_at() == Some(2))
        );
    }
}

const REPORT: [u8; 24] = [
    1, 8, 0, 2, 0, 0, 0, 9, 0, 0, 0, 0, 255, 255, 255, 255, 0, 0, 0, 3, 0, 0, 1, 0,
];

#[test]
fn a_report_has_the_bytes_of_the_manual() {
    let heard = [256, 3, 3].map(NodeId).to_vec();
    let reports = NeighbourReport::covering(NodeId(9), heard, 1472);
    assert_eq!(reports[0].emit(), REPORT);
    assert_eq!(vec![NeighbourReport::parse(&REPORT).unwrap()], reports);

    let question = [&[1, 9], &REPORT[2..]].concat();
    let router = &mut FdmrRouter::new(Time::ZERO, NodeId(3), Default::default(), 0);
    router.handle_frame(Time::ZERO, link(9), &question).unwrap();
    let answer = [1, 8, 0, 1, 0, 0, 0, 3, 0, 0, 0, 9, 0, 0, 0, 9, 0, 0, 0, 9];
    assert_eq!(router.poll_transmit().unwrap().frame, answer);
}

#[test]
fn a_malformed_report_is_counted_and_dropped() {
    let with = |index: usize, byte| {
        let mut bytes = REPORT.to_vec();
        bytes[index] = byte;
        bytes
    };
    let cases = [
        (REPORT[..23].to_vec(), WireError::Truncated),
        (with(3, 1), WireError::TrailingBytes),
        (with(22, 0), WireError::Invalid("list of nodes")),
        (with(11, 4), WireError::Invalid("list of nodes")),
    ];
    let mut network = triangle(&[]);
    for ((bytes, error), count) in cases.into_iter().zip(1..) {
        let router = &mut network.routers[0];
        assert_eq!(
            router.handle_parsed(network.now, link(2), &Router::<Fdmr>::parse(&bytes)),
            Err(error)
        );
        assert_eq!(router.malformed_frames(), count);
    }
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn exactly_one_report_speaks_of_each_node(
        heard in prop::collection::vec(0..60_u32, 0..40),
        limit in 0..100_usize,
    ) {
        let nodes = heard.iter().copied().map(NodeId).collect();
        let sent = NeighbourReport::covering(NodeId(99), nodes, limit);
        let frames = Vec::from_iter(sent.iter().map(NeighbourReport::emit));
        prop_assert!(frames.iter().all(|frame| frame.len() <= limit.max(20)));
        for node in (0..61).chain([u32::MAX]) {
            let reports = frames.iter().map(|frame| NeighbourReport::parse(frame).unwrap());
            let said = Vec::from_iter(reports.filter_map(|report| report.lists(NodeId(node))));
            prop_assert_eq!(said, [heard.contains(&node)]);
        }
    }

    #[test]
    fn a_damaged_report_is_refused_or_reads_back(index in 0..REPORT.len(), byte: u8) {
        let mut bytes = REPORT;
        bytes[index] = byte;
        if let Ok(report) = NeighbourReport::parse(&bytes) {
            prop_assert_eq!(report.emit(), bytes);
        }
    }
}
