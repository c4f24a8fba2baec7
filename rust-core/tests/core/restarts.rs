//! A node that restarts is reachable again within three update periods, and stays so.

use std::fmt::Debug;

use field_routing_core::config::Parameters;
use field_routing_core::routing::fdmr::Fdmr;
use field_routing_core::routing::field::Field;
use field_routing_core::wire::{Label, TableFrame};
use field_routing_core::{NodeId, Sequence, Time};

use crate::network::{GROUP, Network, PERIOD, address, chain};
use crate::node::{Hosted, Node};

/// Routes are fresh; expired nearby; expired everywhere; forgotten nearby; forgotten everywhere.
const ABSENCES: [f64; 7] = [0.0, 20.0, 45.0, 120.0, 220.0, 400.0, 1500.0];
/// The second byte of a restart notice, from docs/design/wire-format.md.
const NOTICE_KIND: u8 = 5;

/// A chain whose last node is the one destination, and whose first sends to it.
fn unicast_chain(nodes: usize, variant: &str, settings: &[(&str, &str)]) -> Network<Fdmr> {
    let settings = [settings, &[("Advertise", "false"), ("Rescue", "false")]].concat();
    let mut network = Network::unicast(&chain(nodes), variant, &settings);
    network.set(nodes - 1, "Advertise", "true");
    network.routers[0].declare_source(address(nodes - 1));
    network.run(600.0);
    network
}

/// The hard case: the numbers that a late start skips bring the node back to 0.
fn restart_from_zero<P: Hosted>(network: &mut Network<P>, node: usize) {
    let skipped = (16.0 * network.now.as_secs_f64() / PERIOD) as u16;
    let initial = skipped.wrapping_neg().to_string();
    network.set(node, "InitialSequence", &initial);
    network.restart(node);
}

fn reboot_after(network: &mut Network<Fdmr>, node: usize, absence: f64) {
    network.absent.insert(node);
    network.run(absence);
    network.absent.remove(&node);
    restart_from_zero(network, node);
    network.routers[node].set_addresses(network.now, &[address(node)]);
    network.routers[0].declare_source(address(network.links.len() - 1));
}

/// The watch is longer than a route lasts that gets no new number.
#[track_caller]
fn assert_back(network: &mut Network<Fdmr>, case: impl Debug) {
    network.run(3.0 * PERIOD);
    let misses = network.misses(0, address(network.links.len() - 1), 60);
    assert_eq!(misses, 0, "{case:?}");
}

/// Those that keep a field ready for the first packet.
fn fdmr_variants() -> impl Iterator<Item = &'static str> {
    let names = Fdmr::VARIANTS.iter().map(|variant| variant.name);
    names.filter(|&name| name != "fdmr-demand")
}

#[test]
fn a_destination_is_back_after_any_absence_at_any_distance_and_again() {
    for variant in fdmr_variants() {
        for nodes in [2, 4, 40] {
            for absence in ABSENCES {
                let mut network = unicast_chain(nodes, variant, &[]);
                for round in 0..2 {
                    reboot_after(&mut network, nodes - 1, absence);
                    assert_back(&mut network, (variant, nodes, absence, round));
                }
            }
        }
    }
}

#[test]
fn a_destination_is_back_whichever_frame_is_lost() {
    for variant in fdmr_variants() {
        for absence in [0.0, 120.0, 400.0] {
            let restarted = || {
                // With no rescue, distrust after any lost update would cut the chain, restart or not.
                let mut network = unicast_chain(12, variant, &[("TrustPeriods", "1000")]);
                reboot_after(&mut network, 11, absence);
                network.frames.clear();
                network
            };
            let mut lossless = restarted();
            lossless.run(3.0 * PERIOD);
            for (frame, &(sender, _)) in lossless.frames.iter().enumerate() {
                for &receiver in &lossless.links[sender] {
                    let mut network = restarted();
                    network.lost.insert((frame, receiver));
                    assert_back(&mut network, (variant, absence, frame, sender, receiver));
                }
            }
            // The notice, an objection and the new number pass each node, twice each.
            let notices = lossless.frames.iter();
            let notices = notices.filter(|(_, frame)| frame[1] == NOTICE_KIND);
            assert!(notices.count() <= 12 * 3 * 2, "{variant}, {absence} s");
        }
    }
}

#[test]
fn a_destination_is_back_150_hops_away() {
    let mut network = unicast_chain(151, "hop", &[]);
    reboot_after(&mut network, 150, 60.0);
    assert_back(&mut network, "hop");
}

#[test]
fn a_destination_is_back_whatever_number_it_had_reached() {
    // After 600 s it is some 120 past its start, and it restarts from 0. The numbers that the chain
    // holds are then about to wrap, or lie on both sides of half the circle.
    for variant in ["fdmr", "hop"] {
        for start in (65_400..65_430).chain(32_635..32_660) {
            let mut network =
                unicast_chain(12, variant, &[("InitialSequence", &start.to_string())]);
            reboot_after(&mut network, 11, f64::from(start % 3) * 30.0);
            if start < 65_000 {
                // Half a circle apart, numbers have no order: the old one may have to be forgotten.
                network.run((5.0 * (6.0 + 11.0) + 11.0 * 1.1) * PERIOD);
            }
            assert_back(&mut network, (variant, start));
        }
    }
}

#[test]
fn a_destination_is_back_in_another_place() {
    for variant in fdmr_variants() {
        for absence in ABSENCES {
            let mut network = unicast_chain(30, variant, &[]);
            network.cut(28, 29);
            network.run(absence);
            network.connect(12, 29);
            reboot_after(&mut network, 29, 0.0);
            assert_back(&mut network, (variant, absence));
        }
    }
}

#[test]
fn a_destination_is_back_behind_a_relay_that_restarts_with_it() {
    for variant in fdmr_variants() {
        for absence in ABSENCES {
            let mut network = unicast_chain(10, variant, &[]);
            reboot_after(&mut network, 9, absence);
            network.reboot(8);
            assert_back(&mut network, (variant, absence));
        }
    }
}

#[test]
fn a_relay_that_restarts_carries_packets_again() {
    let with_each_absence = |nodes| [0.0, 20.0, 60.0, 400.0].map(|absence| (nodes, absence));
    for variant in fdmr_variants() {
        for (nodes, absence) in [4, 12, 40].into_iter().flat_map(with_each_absence) {
            let mut network = unicast_chain(nodes, variant, &[]);
            // The variant as it comes: `fdmr` rescues packets from the dent in its field.
            for node in 0..nodes {
                network.set(node, "Advertise", "true");
                network.set(node, "Rescue", &(variant == "fdmr").to_string());
            }
            reboot_after(&mut network, nodes / 2, absence);
            assert_back(&mut network, (variant, nodes, absence));
        }
    }
}

#[test]
fn a_destination_is_back_if_its_clock_restarts_too() {
    for variant in fdmr_variants() {
        let mut network = unicast_chain(20, variant, &[]);
        reboot_after(&mut network, 19, 60.0);
        let config = network.routers[19].config.clone();
        network.routers[19] = Node::new(Time::ZERO, NodeId(19), config, 1);
        network.routers[19].set_addresses(network.now, &[address(19)]);
        assert_back(&mut network, variant);
    }
}

#[test]
fn a_destination_whose_clock_restarts_above_zero_is_back_after_any_absence() {
    for absence in ABSENCES {
        let mut network = unicast_chain(20, "fdmr", &[]);
        reboot_after(&mut network, 19, absence);
        let mut config = network.routers[19].config.clone();
        config.set("InitialSequence", "0").unwrap();
        network.routers[19] = Node::new(Time(1), NodeId(19), config, 1);
        network.routers[19].set_addresses(network.now, &[address(19)]);
        assert_back(&mut network, absence);
    }
}

#[test]
fn a_destination_that_restarts_in_a_partition_is_found_when_it_heals() {
    // From zero it is far behind. Otherwise it had counted so little that only the clock helps.
    for from_zero in [true, false] {
        let mut network = unicast_chain(6, "hop", &[]);
        if from_zero {
            network.run(1000.0);
        } else {
            network.absent.insert(5);
            network.run(600.0);
            network.absent.clear();
            network.reboot(5);
            network.run(150.0);
        }
        network.cut(3, 4);
        network.reboot(4);
        if from_zero {
            reboot_after(&mut network, 5, 0.0);
        } else {
            network.reboot(5);
        }
        network.run(70.0);
        network.connect(3, 4);
        // News waits a period at each of the nodes from 4 to 1; the watch adds three.
        network.run(1.4 * PERIOD);
        assert_back(&mut network, from_zero);
    }
}

#[test]
fn two_nodes_with_one_name_do_not_flood_the_network() {
    let mut unicast = Network::unicast(&chain(5), "fdmr", &[]);
    unicast.run(100.0);
    unicast.restart(4);
    unicast.routers[4].set_addresses(unicast.now, &[address(0)]);
    unicast.run(100.0);
    unicast.frames.clear();
    unicast.run(100.0);
    // Five nodes update at most every 4.5 s.
    assert!(unicast.frames.len() <= 5 * 23);

    let mut anycast = Network::anycast(&chain(5), &[(0, 1.0)], "field", &[]);
    let mut config = anycast.routers[0].config.clone();
    config.set("InitialSequence", "500").unwrap();
    anycast.routers[4] = Node::new(anycast.now, NodeId(0), config, 4);
    anycast.join(4, 1.0);
    anycast.frames.clear();
    anycast.run(100.0);
    // In a period each node sends an exchange, and each twin starts two floods and draws two answers.
    assert!(anycast.frames.len() <= 23 * (5 + 2 * (2 * 5 + 2)));
}

#[test]
fn a_notice_half_a_circle_away_is_not_repeated_for_ever() {
    let mut network = Network::unicast(&chain(4), "fdmr", &[]);
    network.run(100.0);
    network.absent.insert(3);
    network.run(60.0);
    let mut frames = network.frames.iter().rev();
    let (_, table) = frames.find(|(sender, _)| *sender == 0).unwrap();
    let [last, _] = TableFrame::parse(table).unwrap().rows()[3];
    let opposite = Sequence(Label(last).sequence().0.wrapping_add(1 << 15));
    let labels = [Label::new(opposite, 3).0];
    let mut notice = TableFrame::new(NodeId(77), 0..=u32::MAX, &[3], &labels, &[0]).emit();
    notice[1] = NOTICE_KIND;
    network.plant(0, &notice);
    network.run(1.0);
    network.frames.clear();
    network.run(9.0);
    // Four nodes update at most every 4.5 s.
    assert!(network.frames.len() <= 4 * 2, "{}", network.frames.len());
}

#[test]
fn a_member_is_back_after_a_crash_or_a_clean_leave() {
    let long_lived = [("LifetimePeriods", "100")];
    let aggregated = [("LifetimePeriods", "100"), ("Aggregation", "true")];
    for variant in Field::VARIANTS {
        for settings in [&[][..], &long_lived, &aggregated] {
            for case in 0..8 {
                let [leaves, moves, relay_too] = [1, 2, 4].map(|bit| case & bit != 0);
                let settings = [settings, &[("Rescue", "false")]].concat();
                let mut network =
                    Network::anycast(&chain(20), &[(19, 1.0)], variant.name, &settings);
                let relay = if moves { 10 } else { 18 };
                for round in 0..2 {
                    network.run(200.0);
                    if leaves {
                        network.routers[19].leave(network.now, GROUP);
                    }
                    network.run(1.0);
                    network.cut(18, 19);
                    network.connect(relay, 19);
                    if relay_too {
                        network.restart(relay);
                    }
                    restart_from_zero(&mut network, 19);
                    network.join(19, 1.0);
                    // A neighbour that remembers the member puts it right at once.
                    network.run(if relay_too { 3.0 * PERIOD } else { 0.5 });
                    let misses = network.misses(0, GROUP, 30);
                    assert_eq!(misses, 0, "{:?}", (variant.name, &settings, case, round));
                }
            }
        }
    }
}
