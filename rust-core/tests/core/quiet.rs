//! `Quiet`: a network at rest says next to nothing, and still follows every change.

use field_routing_core::formats::{
    Changes, FdmrFrame, Label, Message, Rows, Summary, Temperature, WireError, checksum,
};
use field_routing_core::routing::fdmr::Fdmr;
use field_routing_core::{Address, NodeId, Sequence};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::network::{Air, GROUP, Network, PERIOD, address, chain, node_count, ring, seeded};
use crate::node::Node;
use crate::properties::{connected_graph, has_no_loop};
use crate::recovery::{SMALL_BUFFER, check_rest, torment};
use crate::wire::damaged;

const QUIET: (&str, &str) = ("Quiet", "true");
const NO_RESCUE: (&str, &str) = ("Rescue", "false");
/// An update with no row, from docs/design/wire-format.md.
const EMPTY_UPDATE: usize = 15;

/// The checksum was worked out apart, from the formula in docs/design/wire-format.md.
const CHANGES: [u8; 27] = [
    1, 24, 0, 1, 0, 0, 0, 9, // version, kind, count, sender
    0, 7, 0xc2, 0xb5, 0x54, 0xf3, 3, // update, checksum, hurry
    10, 1, 0, 5, 1, 2, 0xff, 0xfc, 0xff, 0x80, 0, 0, // address, sequence, 3 hops, 1/2
];
const WHOLE: [u8; 23] = [
    1, 25, 0, 0, 0, 0, 0, 9, 0, 7, 0xc2, 0xb5, 0x54, 0xf3, 3, // as above
    10, 0, 0, 0, 10, 0, 0, 255, // range
];
const CHANGE_REQUEST: [u8; 14] = [1, 26, 0, 1, 0, 0, 0, 9, 0, 0, 0, 4, 1, 2];
const NUMBER_REQUEST: [u8; 14] = [1, 27, 0, 1, 0, 0, 0, 9, 10, 1, 0, 5, 1, 2];

fn at_rest(edges: &[(usize, usize)], settings: &[(&str, &str)]) -> Network<Fdmr> {
    let mut network = Network::unicast(edges, "fdmr", &[settings, &[QUIET]].concat());
    settle(&mut network);
    network
}

/// Numbers go on for 6 periods after a change. They, a request and a field each need up to a period
/// for each hop.
fn settle(network: &mut Network<Fdmr>) {
    network.run((20.0 + 3.3 * network.routers.len() as f64) * PERIOD);
    network.frames.clear();
}

#[track_caller]
fn assert_silent(network: &mut Network<Fdmr>) {
    network.frames.clear();
    network.run(10.0 * PERIOD);
    assert_eq!(network.longest_frame(), EMPTY_UPDATE);
    assert!(network.frames.len() <= 12 * network.routers.len());
}

fn hops(network: &Network<Fdmr>, from: usize, to: usize) -> Option<usize> {
    let router = &network.routers[from];
    let mut rows = router.protocol.rows(&router.context);
    let row = rows.find(|row| row.destination == address(to))?;
    row.hops.map(usize::from)
}

/// Each node has the distances that a search finds, and each packet that has a way arrives.
#[track_caller]
fn assert_true_to_the_graph(network: &mut Network<Fdmr>) {
    for to in 0..network.routers.len() {
        for (from, distance) in network.distances_from(to).into_iter().enumerate() {
            assert_eq!(hops(network, from, to), distance, "from {from} to {to}");
            if distance.is_some() {
                let trip = network.send(from, address(to));
                assert!(
                    trip.delivered_at() == Some(to) && has_no_loop(trip),
                    "{trip:?}"
                );
            }
        }
    }
}

fn messages(network: &Network<Fdmr>) -> impl Iterator<Item = (usize, Message)> {
    let frames = network.frames.iter();
    frames.map(|(sender, frame)| (*sender, FdmrFrame::parse(frame).unwrap().message))
}

#[test]
fn fixtures_go_both_ways() {
    let row = [Label::new(Sequence(258), 3).0, Temperature::from_f64(0.5).0];
    let rows = Rows::new(0..=u32::MAX, [0x0a01_0005].into_iter(), [row]);
    let summary = Summary {
        update: Sequence(7),
        checksum: checksum([&rows]),
        hurry: 3,
    };
    let changes = |is_whole, rows| {
        Message::Changes(Changes {
            summary,
            is_whole,
            rows,
        })
    };
    let none = Rows::new(0x0a00_0000..=0x0a00_00ff, [].into_iter(), []);
    let (node, destination, number) = (NodeId(4), Address(0x0a01_0005), Sequence(258));
    for (bytes, message) in [
        (&CHANGES[..], changes(false, rows)),
        (&WHOLE, changes(true, none)),
        (
            &CHANGE_REQUEST,
            Message::ChangeRequests(vec![(node, number)]),
        ),
        (
            &NUMBER_REQUEST,
            Message::NumberRequests(vec![(destination, number)]),
        ),
    ] {
        let frame = FdmrFrame {
            sender: NodeId(9),
            message,
        };
        assert_eq!(frame.emit(), bytes);
        assert_eq!(FdmrFrame::parse(bytes), Ok(frame));
        assert_eq!(
            FdmrFrame::parse(&bytes[..bytes.len() - 1]),
            Err(WireError::Truncated)
        );
        assert_eq!(
            FdmrFrame::parse(&[bytes, &[0]].concat()),
            Err(WireError::TrailingBytes)
        );
    }
}

#[test]
fn routes_outlast_every_lifetime_without_a_word_of_them() {
    let mut network = at_rest(&ring(9), &[NO_RESCUE]);
    network.run(1000.0 * PERIOD);
    assert_eq!(network.longest_frame(), EMPTY_UPDATE);
    assert_true_to_the_graph(&mut network);
}

#[test]
fn a_few_lost_updates_stir_nothing() {
    let mut network = at_rest(&chain(6), &[]);
    // Every fifth update or so of each node, of which two in a row would lower a link's weight.
    (network.lost).extend(
        (0..600)
            .step_by(31)
            .flat_map(|it| (0..6).map(move |node| (it, node))),
    );
    network.run(100.0 * PERIOD);
    assert_eq!(network.longest_frame(), EMPTY_UPDATE);
}

#[test]
fn a_change_is_made_good_whichever_frame_is_lost() {
    let joined = || {
        let mut network = at_rest(&[chain(5), vec![(5, 6)]].concat(), &[NO_RESCUE]);
        // Two rows go in a frame.
        (network.routers.iter_mut()).for_each(|router| router.context.frame_limit = 47);
        network.connect(4, 5);
        network
    };
    let mut lossless = joined();
    lossless.run(10.0 * PERIOD);
    assert!(lossless.longest_frame() <= 47);
    for (frame, &(sender, _)) in lossless.frames.iter().enumerate() {
        for &receiver in &lossless.links[sender] {
            let mut network = joined();
            network.lost.insert((frame, receiver));
            network.run(25.0 * PERIOD);
            assert_true_to_the_graph(&mut network);
            assert_silent(&mut network);
        }
    }
}

#[test]
fn a_lost_change_costs_its_rows_and_no_whole_table() {
    let mut network = at_rest(&chain(12), &[]);
    network.air = Air {
        loss: 0.05,
        delay: 0.0,
    };
    for extra in 100..110 {
        network.routers[0].set_addresses(
            network.now,
            &Vec::from_iter([0].into_iter().chain(100..=extra).map(address)),
        );
        network.run(3.0 * PERIOD);
    }
    assert!(messages(&network).any(|(_, it)| matches!(it, Message::ChangeRequests(_))));
    assert!(!messages(&network).any(|(_, it)| matches!(it, Message::Changes(it) if it.is_whole)));
}

#[test]
fn a_node_that_dies_unnoticed_by_any_packet_is_dropped_and_then_forgotten() {
    for edges in [chain(10), ring(10)] {
        let mut network = at_rest(&edges, &[]);
        (0..9).for_each(|node| network.cut(node, 9));
        // It is forgotten as a neighbour, routes grow by four hops, and the last waits out its lease.
        network.run((4.4 + 5.0 + 6.0 + 2.0 * 9.0) * PERIOD);
        assert!((0..9).all(|node| hops(&network, node, 9).is_none()));
        settle(&mut network);
        assert_silent(&mut network);
        network.run(5.0 * 15.0 * PERIOD);
        let first = &network.routers[0];
        assert_eq!(first.protocol.rows(&first.context).count(), 9);
        assert_eq!(network.longest_frame(), EMPTY_UPDATE);
    }
}

#[test]
fn a_way_that_is_far_longer_is_found_with_or_without_traffic() {
    let mut network = at_rest(&ring(24), &[NO_RESCUE]);
    network.cut(1, 2);
    settle(&mut network);
    assert_true_to_the_graph(&mut network);

    // Neither end is beside the cut. News that waited half a period at each of the 21 hops, on its
    // way out and back, would take 21 periods.
    let mut network = at_rest(&ring(24), &[]);
    network.cut(1, 2);
    network.misses(0, address(3), (10.0 * PERIOD) as u32);
    assert_eq!(network.misses(0, address(3), 60), 0);
}

#[test]
fn movement_in_one_corner_gives_no_new_number_to_the_rest() {
    // Node 12 goes to and fro between the first three of a chain.
    let mut network = at_rest(&[chain(12), vec![(0, 12)]].concat(), &[]);
    let mut places = [0, 1, 2, 1].into_iter().cycle().peekable();
    for _ in 0..20 {
        network.cut(places.next().unwrap(), 12);
        network.connect(*places.peek().unwrap(), 12);
        network.run(4.0 * PERIOD);
        assert_eq!(network.send(11, address(12)).delivered_at(), Some(12));
        assert_eq!(network.send(12, address(11)).delivered_at(), Some(11));
    }
    let far_frames = network.frames.iter().filter(|(sender, _)| *sender == 8);
    for (_, frame) in far_frames {
        let frame = FdmrFrame::parse(frame).unwrap();
        let addresses = frame.rows().unwrap().addresses();
        assert!(
            addresses.iter().all(|it| !(4..12).contains(it)),
            "{addresses:?}"
        );
    }
}

#[test]
fn a_node_that_stops_relaying_or_gives_up_an_address_says_so_at_once() {
    let mut network = at_rest(&ring(5), &[NO_RESCUE]);
    network.set(1, "Willingness", "0");
    network.routers[3].set_addresses(network.now, &[address(33)]);
    network.run(6.0 * PERIOD);
    assert!(!messages(&network).any(|(_, it)| matches!(it, Message::ChangeRequests(_))));
    assert_eq!(network.send(0, address(2)).path, [0, 4, 3, 2]);
    settle(&mut network);
    assert_eq!([3, 33].map(|to| hops(&network, 0, to)), [None, Some(2)]);
}

#[test]
fn a_plain_node_never_loses_a_route_and_the_rest_fall_quiet_when_it_has_gone() {
    for plain in [0, 10] {
        let mut network = at_rest(&chain(21), &[NO_RESCUE]);
        network.set(plain, "Quiet", "false");
        for _ in 0..400 {
            network.run(0.25 * PERIOD);
            assert!((0..21).all(|to| hops(&network, plain, to).is_some()));
        }
        assert_true_to_the_graph(&mut network);
        let tables = messages(&network).filter(|(_, it)| matches!(it, Message::Table(_)));
        assert_eq!(
            tables.map(|(sender, _)| sender.abs_diff(plain)).max(),
            Some(1)
        );

        network.set(plain, "Quiet", "true");
        network.run(1.1 * 255.0 * PERIOD);
        settle(&mut network);
        assert_silent(&mut network);
    }
}

#[test]
fn a_restart_with_any_number_is_put_right_even_if_no_notice_gets_through() {
    for (initial, absence) in (0..65_536)
        .step_by(9000)
        .zip([0.0, 30.0, 400.0].into_iter().cycle())
    {
        let mut network = at_rest(&chain(8), &[NO_RESCUE]);
        network.absent.insert(7);
        network.run(absence);
        network.absent.clear();
        network.set(7, "InitialSequence", &initial.to_string());
        // Its notices go out while only node 6 can hear them.
        network.cut(5, 6);
        network.reboot(7);
        network.run(2.0 * PERIOD);
        network.connect(5, 6);
        network.run(20.0 * PERIOD);
        assert_true_to_the_graph(&mut network);
    }
}

#[test]
fn anycast_sends_nothing_while_no_member_is_about() {
    let mut network = Network::anycast(&chain(5), &[], "field", &[QUIET]);
    network.learn_return_path = Node::learn_return_path;
    for _ in 0..2 {
        (network.frames, network.reports) = (Vec::new(), 0);
        network.run(20.0 * PERIOD);
        assert_eq!((network.frames.len(), network.reports), (0, 0));
        network.join(4, 1.0);
        network.run(0.1);
        assert_eq!(network.misses(0, GROUP, 100), 0);
        // The last packet has left a way back.
        assert_eq!(network.send(4, address(0)).path, [4, 3, 2, 1, 0]);
        network.routers[4].leave(network.now, GROUP);
        network.run(10.0 * PERIOD);
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_parser_accepts_only_what_it_would_emit(
        bytes in damaged(select([&CHANGES[..], &WHOLE, &CHANGE_REQUEST, &NUMBER_REQUEST].map(Vec::from).to_vec())),
    ) {
        if let Ok(frame) = FdmrFrame::parse(&bytes) {
            prop_assert_eq!(frame.emit(), bytes);
        }
    }

    #[test]
    fn no_packet_loops_while_the_fields_settle_and_none_is_stranded_after(
        edges in connected_graph(2..16), seconds in 1.0..100.0, leak in select(&["0.1", "0.5", "0.9"][..]),
    ) {
        let mut network = Network::unicast(&edges, "fdmr", &[QUIET, NO_RESCUE, ("Leak", leak)]);
        network.run(seconds);
        for node in 0..node_count(&edges) {
            prop_assert!(has_no_loop(network.send(node, address(0))));
        }
        network.run(100.0 * PERIOD);
        assert_true_to_the_graph(&mut network);
    }

    #[test]
    fn any_cuts_end_in_true_routes_and_silence(
        edges in connected_graph(2..16), cuts in prop::collection::vec((any::<Index>(), 0.0..40.0), 1..6),
    ) {
        let mut network = at_rest(&edges, &[NO_RESCUE]);
        for (cut, wait) in cuts {
            let &(a, b) = cut.get(&edges);
            network.cut(a, b);
            network.run(wait);
        }
        settle(&mut network);
        assert_true_to_the_graph(&mut network);
        assert_silent(&mut network);
    }

    #[test]
    fn any_faults_end_in_true_routes_and_silence(edges in connected_graph(2..12), has_plain: bool, seed: u64) {
        let mut network = Network::unicast(&edges, "fdmr", &[QUIET, SMALL_BUFFER]);
        network.set(0, "Quiet", &(!has_plain).to_string());
        torment(&mut network, seed, |node| address(node).into(), |network, node, _| {
            network.routers[node].set_addresses(network.now, &[address(node)]);
        });
        settle(&mut network);
        let nodes = network.routers.len();
        for (from, to) in (0..nodes * nodes).map(|pair| (pair / nodes, pair % nodes)) {
            prop_assert_eq!(network.send(from, address(to)).delivered_at(), Some(to));
        }
        check_rest(&mut network, "fdmr");
        // While numbers advance, the freshest route need not be the shortest.
        if !has_plain {
            assert_true_to_the_graph(&mut network);
            assert_silent(&mut network);
        }
    }
}
