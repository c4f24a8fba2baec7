//! Failover, rescue and the buffer.

use field_routing_core::link_protocol::{LinkNews, LinkProtocol};
use field_routing_core::routing::{Action, Origin, Packet};
use field_routing_core::{DropReason, Time};

use crate::network::{GROUP, Network, address, chain, link, paths};

#[test]
fn a_broken_link_is_passed_by_unless_failover_is_off() {
    let diamond = [(0, 1), (0, 2), (1, 3), (2, 3)];
    for variant in ["fdmr", "fdmr-paper", "hop", "hop-single"] {
        let mut network = Network::unicast(&diamond, variant, &[]);
        network.routers[0].declare_source(address(3));
        network.run(100.0);
        let first = network.send(0, address(3)).path[1];
        network.cut(0, first);
        network.send(0, address(3));
        // The other neighbour may be a sequence number behind, for less than a period.
        network.run(if variant == "hop" { 5.5 } else { 0.0 });
        let trip = &network.trips[1];
        if variant == "hop-single" {
            assert_eq!(trip.fate, Some(DropReason::LinkBroken.into()));
        } else {
            assert_eq!(trip.path, [0, 3 - first, 3], "{variant}");
        }
    }
}

#[test]
fn rescue_backs_out_of_a_dead_end_where_the_published_form_waits() {
    // Member 0 is near by way of 1 and 2, with a dead end 7 beside 2, and far by way of 6, 5 and 4.
    let edges = paths(&[&[0, 1, 2, 3, 6, 5, 4, 0], &[2, 7]]);
    let mut network = Network::anycast(&edges, &[(0, 1.0)], "field", &[]);
    network.cut(0, 1);
    let trip = network.send(2, GROUP);
    assert_eq!(trip.delivered_at(), Some(0));
    assert!(trip.path.starts_with(&[2, 1, 2]) && trip.path.ends_with(&[2, 3, 6, 5, 4, 0]));

    let mut network = Network::anycast(&edges, &[(0, 1.0)], "field-paper", &[]);
    network.cut(0, 1);
    assert_eq!(network.send(2, GROUP).fate, Some(Action::Hold));
    network.run(6.0);
    assert_eq!(network.trips[0].delivered_at(), Some(0));
}

#[test]
fn rescue_stops_at_its_budget() {
    // Where neighbours are few, a third of it counts.
    for (budget, sparse) in [("3", "0"), ("9", "3")] {
        let settings = [("RescueBudget", budget), ("SparseNeighbours", sparse)];
        let mut network = Network::anycast(&chain(12), &[(0, 1.0)], "field", &settings);
        network.cut(0, 1);
        let trip = network.send(1, GROUP);
        assert_eq!(trip.fate, Some(Action::Hold));
        assert_eq!(trip.path, [1, 2, 3, 4]);
        network.run(100.0);
        assert!(network.trips[0].dropped_for(DropReason::NoRoute));
    }
}

#[test]
fn a_packet_waits_for_a_first_member_but_not_for_ever() {
    let mut network = Network::anycast(&chain(3), &[], "field", &[]);
    network.send(0, GROUP);
    network.run(29.0);
    network.send(0, GROUP);
    assert_eq!(network.routers[0].held_packets(), 2);
    network.run(2.0);
    network.join(2, 1.0);
    network.run(0.2);
    assert!(network.trips[0].dropped_for(DropReason::NoRoute));
    assert_eq!(network.trips[1].path, [0, 1, 2]);
}

#[test]
fn a_full_buffer_drops_the_oldest_of_the_destination_that_fills_it() {
    let mut network = Network::unicast(&chain(2), "fdmr", &[("BufferPackets", "4")]);
    network.send(0, address(50));
    for _ in 0..5 {
        network.send(0, address(60));
    }
    let dropped = (0..6).filter(|&trip| network.trips[trip].dropped_for(DropReason::BufferFull));
    assert_eq!(Vec::from_iter(dropped), [1, 2]);
    assert_eq!(network.routers[0].held_packets(), 4);
}

#[test]
fn any_number_of_dead_destinations_spare_a_smaller_backlog() {
    for dead in [1, 2, 3, 5, 20] {
        let mut network = Network::unicast(&chain(2), "fdmr", &[("BufferPackets", "64")]);
        let flood = |network: &mut Network<_>| {
            for packet in 0..500 {
                network.send(0, address(100 + packet % dead));
            }
        };
        flood(&mut network);
        // Twenty backlogs share the other 62 places, so the largest always has more than two.
        network.send(0, address(1));
        network.send(0, address(1));
        flood(&mut network);
        network.run(10.0);
        let arrived = [500, 501].map(|trip| network.trips[trip].delivered_at());
        assert_eq!(arrived, [Some(1); 2], "{dead} dead destinations");
    }
}

#[test]
fn a_neighbour_just_overheard_may_fail_twice() {
    let mut network = Network::unicast(&chain(2), "fdmr", &[]);
    network.run(6.0);
    let (now, router) = (network.now, &mut network.routers[0]);
    let just_now = Time::from_millis(5);
    assert!(!router.handle_silence(link(1), just_now));
    router.handle_link_news(now, link(1), LinkNews::Acknowledged);
    let verdicts = [(); 3].map(|()| router.handle_silence(link(1), just_now));
    assert_eq!(verdicts, [false, false, true]);
    router.handle_link_news(now, link(1), LinkNews::Overheard);
    assert!(!router.context.neighbours.is_broken(link(1)));
    router.handle_link_news(now, link(1), LinkNews::Acknowledged);
    assert!(router.handle_silence(link(1), Time::from_secs(2)));
}

#[test]
fn a_malformed_frame_is_counted_and_changes_nothing() {
    let mut network = Network::unicast(&chain(2), "fdmr", &[]);
    let router = &mut network.routers[0];
    router.handle_frame(Time::ZERO, link(1), &[1, 3, 0]);
    assert!(router.context.neighbours.is_empty());
    assert_eq!(router.malformed_frames(), 1);
}

#[test]
fn a_neighbour_that_missed_its_update_serves_only_for_rescue() {
    for (rescue, fate) in [("true", Action::Deliver), ("false", Action::Hold)] {
        let mut network = Network::unicast(&chain(2), "fdmr", &[("Rescue", rescue)]);
        network.run(10.0);
        network.cut(0, 1);
        network.run(6.0);
        network.connect(0, 1);
        assert_eq!(network.send(0, address(1)).fate, Some(fate));
    }
}

#[test]
fn an_acknowledgement_stands_in_for_a_lost_update_until_the_neighbour_times_out() {
    for (overhearing, fate) in [("true", Action::Deliver), ("false", Action::Hold)] {
        let settings = [("Rescue", "false"), ("Overhearing", overhearing)];
        let mut network = Network::unicast(&chain(2), "fdmr", &settings);
        network.run(10.0);
        network.cut(0, 1);
        let answer_for = |network: &mut Network<_>, tenths| {
            for _ in 0..tenths {
                network.run(0.1);
                network.routers[0].handle_link_news(network.now, link(1), LinkNews::Acknowledged);
            }
        };
        answer_for(&mut network, 70);
        network.connect(0, 1);
        assert_eq!(network.send(0, address(1)).fate, Some(fate));
        network.cut(0, 1);
        answer_for(&mut network, 160);
        assert!(network.routers[0].context.neighbours.is_empty());
    }
}

#[test]
fn rescue_takes_a_trusted_way_closer_before_a_shorter_one_that_has_gone_silent() {
    let mut network = Network::unicast(&[(0, 1), (1, 2), (0, 2)], "fdmr", &[]);
    network.run(20.0);
    network.cut(0, 2);
    // Long enough for node 0 to count two hops, too short for it to forget node 2.
    network.run(11.0);
    assert!(
        network.routers[0]
            .context
            .neighbours
            .index_of(link(2))
            .is_some()
    );
    let mut packet = Packet::new(0, address(2).into(), 1);
    packet.header.rescue = Some(Default::default());
    let action = network.routers[0]
        .route(network.now, Origin::Neighbour, &mut packet)
        .action;
    assert!(matches!(action, Action::Forward { link: next, .. } if next == link(1)));
}
