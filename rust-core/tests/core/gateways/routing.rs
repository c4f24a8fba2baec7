//! Where datagrams leave the mesh. Distances and times follow from the layouts and docs/ns3/gateways.md.

use field_routing_core::DropReason;
use proptest::prelude::*;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::network::{chain, paths, ring, seeded};

#[test]
fn the_longest_prefix_wins_over_distance_and_over_a_gateway_on_the_way() {
    for mode in MODES {
        let mut mesh = Mesh::settled(&chain(5), mode, &[1], 1);
        mesh.announce(2, "172.16.0.0/12");
        mesh.announce(3, "172.16.5.0/24");
        mesh.announce(4, "172.16.5.5/32");
        mesh.announce(4, "10.0.7.0/24");
        mesh.air.run(periods(0.1));
        let cases = [
            ("172.15.255.255", 1),
            ("172.32.0.0", 1),
            ("172.16.0.0", 2),
            ("172.31.255.255", 2),
            ("172.16.5.4", 3),
            ("172.16.5.5", 4),
            ("10.0.7.1", 4),
        ];
        for (to, gateway) in cases {
            for from in [0, 1, 4] {
                assert_eq!(mesh.exit(from, to), Some(gateway), "{mode}: {from} to {to}");
            }
        }
        mesh.air.absent.insert(4);
        mesh.air.run(periods(2.0));
        assert_eq!(
            mesh.exit(0, "172.16.5.5"),
            Some(3),
            "{mode}: the next longest"
        );
    }
}

#[test]
fn each_source_takes_its_nearest_gateway() {
    for mode in MODES {
        let mut mesh = Mesh::settled(&chain(8), mode, &[0, 7], 1);
        let exits = Vec::from_iter((0..8).map(|from| mesh.exit(from, SERVER)));
        assert_eq!(exits, [0, 0, 0, 0, 7, 7, 7, 7].map(Some), "{mode}");
    }
}

#[test]
fn a_default_route_takes_nothing_that_is_for_the_mesh() {
    for mode in MODES {
        let mut mesh = Mesh::settled(&chain(5), mode, &[0], 1);
        let replies = [mesh.send(0, "10.0.0.4"), mesh.send(1, "10.0.0.3")];
        let astray = ["10.0.0.99", "224.0.0.9", "127.0.0.1"].map(|to| mesh.send(0, to));
        mesh.air.run(Time::from_secs(31));
        let arrivals = replies.map(|number| mesh.met(number, Fate::Delivered).unwrap().1);
        assert_eq!(arrivals, [4, 3], "{mode}");
        for number in astray {
            let lost = Fate::Dropped(Loss::Routing(DropReason::NoRoute));
            assert!(mesh.met(number, lost).is_some(), "{mode}: {number}");
        }
    }
}

#[test]
fn datagrams_wait_for_the_first_gateway_and_keep_their_order() {
    for (mode, gateway) in MODES.into_iter().flat_map(|mode| [(mode, 0), (mode, 3)]) {
        let mut mesh = Mesh::settled(&chain(4), mode, &[], 1);
        let sent = [(); 5].map(|()| (gateway, (mesh.send(0, SERVER), Fate::Exited)));
        mesh.air.run(periods(2.0));
        mesh.announce(gateway, DEFAULT);
        mesh.air.run(periods(0.2));
        let fates = mesh.air.told(|_, node, &event| Some((node, event)));
        assert_eq!(fates, sent, "{mode}");
    }
}

/// The other gateway is 20 hops from the one that fails, at any moment of its interval.
#[test]
fn another_gateway_takes_over_within_two_intervals_and_nothing_is_lost() {
    let cases = (0..12).flat_map(|seed| MODES.map(|mode| (seed, mode)));
    for (seed, mode) in cases {
        let (source, is_busy) = ([1, 4, 9][seed % 3], seed % 2 == 0);
        let mut mesh = Mesh::settled(&chain(21), mode, &[0, 20], seed as u64);
        mesh.air.run(periods(seed as f64 / 12.0));
        assert_eq!(mesh.exit(source, SERVER), Some(0));
        mesh.air.absent.insert(0);
        let (limit, mut sent) = (mesh.air.now + periods(2.0), vec![]);
        for step in 1..=39 {
            mesh.air.run(periods(0.05));
            sent.extend((is_busy || step == 38).then(|| mesh.send(source, SERVER)));
        }
        mesh.air.run(periods(1.0));
        let exits = Vec::from_iter(sent.iter().map(|&number| mesh.met(number, Fate::Exited)));
        let case = format!("{mode}, seed {seed}: {exits:?}");
        assert!(
            exits.iter().all(|exit| matches!(exit, Some((_, 20)))),
            "{case}"
        );
        assert!(exits.iter().flatten().any(|&(at, _)| at < limit), "{case}");
        assert!((1..21).all(|node| mesh.choice(node) == Some(20)), "{case}");
    }
}

/// Its receiver has failed, or it sends with more power than its neighbours.
#[test]
fn a_gateway_that_is_heard_but_does_not_hear_is_left() {
    for mode in MODES {
        let mut mesh = Mesh::settled(&chain(6), mode, &[0, 5], 1);
        assert_eq!(mesh.exit(1, SERVER), Some(0));
        mesh.air.links.remove(&(1, 0));
        // Its neighbour times out, a report and a question show that, and the announcement expires.
        mesh.air.run(periods(4.4 + 4.4 + 2.2 + 1.6));
        assert_eq!(mesh.exit(1, SERVER), Some(5), "{mode}");
        mesh.air.links.insert((1, 0));
        mesh.air.run(periods(6.0));
        assert_eq!(mesh.exit(1, SERVER), Some(0), "{mode}");
    }
}

/// Node 12 passes along a street with a gateway at each end, and hears two of its nodes at a time.
#[test]
fn a_moving_source_changes_its_gateway_once_and_loses_nothing() {
    for (mode, seed) in MODES
        .into_iter()
        .flat_map(|mode| [1, 2, 3].map(|s| (mode, s)))
    {
        let edges = [chain(12), vec![(12, 0), (12, 1)]].concat();
        let mut mesh = Mesh::settled(&edges, mode, &[0, 11], seed);
        let (mut out, mut back) = (vec![], vec![]);
        for left in 0..10 {
            for _ in 0..12 {
                out.push(mesh.send(12, SERVER));
                let gateway = mesh.choice(12).unwrap();
                back.push(mesh.send(gateway, "10.0.0.12"));
                mesh.air.run(Time::from_secs(1));
            }
            let links = &mut mesh.air.links;
            links.retain(|&pair| pair != (12, left) && pair != (left, 12));
            links.extend([(12, left + 2), (left + 2, 12)]);
        }
        mesh.air.run(periods(2.0));
        let end = |number, fate| mesh.met(number, fate).map(|(_, node)| node);
        let mut exits = Vec::from_iter(out.iter().map(|&number| end(number, Fate::Exited)));
        exits.dedup();
        assert_eq!(exits, [Some(0), Some(11)], "{mode}, seed {seed}");
        let has_come = |&number: &u32| end(number, Fate::Delivered) == Some(12);
        assert!(back.iter().all(has_come), "{mode}, seed {seed}");
    }
}

#[test]
fn a_partition_without_a_gateway_sends_what_it_held_when_it_heals() {
    for mode in MODES {
        let mut mesh = Mesh::settled(&chain(6), mode, &[0], 1);
        mesh.air.absent.insert(2);
        let sent = Vec::from_iter((0..45).map(|second| {
            if second == 22 {
                mesh.air.absent.clear();
            }
            mesh.air.run(Time::from_secs(1));
            mesh.send(5, SERVER)
        }));
        mesh.air.run(periods(2.0));
        let has_left = |&number: &u32| mesh.met(number, Fate::Exited).is_some();
        assert!(sent.iter().all(has_left), "{mode}");
    }
}

#[test]
fn a_withdrawal_and_a_new_announcement_are_known_at_once() {
    for mode in MODES {
        let mut mesh = Mesh::settled(&chain(8), mode, &[0, 7], 1);
        assert_eq!(mesh.exit(2, SERVER), Some(0));
        mesh.withdraw(0, DEFAULT);
        assert_eq!(mesh.exit(2, SERVER), Some(7), "{mode}: turned on its way");
        mesh.withdraw(7, DEFAULT);
        assert_eq!(mesh.exit(2, SERVER), None);
        mesh.air.run(periods(1.0));
        let before = mesh.gateway_frames();
        mesh.air.run(periods(10.0));
        assert_eq!(mesh.gateway_frames(), before, "{mode}: all is quiet again");
        mesh.announce(0, DEFAULT);
        assert_eq!(mesh.exit(2, SERVER), Some(0), "{mode}");
    }
}

#[test]
fn announcements_cost_one_frame_for_each_node_and_interval_and_none_without_a_gateway() {
    for mode in MODES {
        let mut mesh = Mesh::settled(&ring(9), mode, &[], 1);
        mesh.withdraw(0, DEFAULT);
        assert_eq!(mesh.exit(4, SERVER), None);
        assert_eq!(mesh.gateway_frames(), 0, "{mode}");
        mesh.announce(0, DEFAULT);
        mesh.air.run(periods(9.2));
        assert_eq!(mesh.gateway_frames(), 9 * 10, "{mode}");
    }
}

/// Node 0 is 3 hops from gateway 3, and 4 from gateway 7, or 2 while it hears node 6.
fn changes_of_gateway(patience: &str, spell: u32) -> usize {
    let edges = paths(&[&[0, 1, 2, 3], &[0, 4, 5, 6, 7]]);
    let mut mesh = Mesh::new(&edges, "fdmr", &[("GatewayPatience", patience)], 1);
    mesh.announce(3, DEFAULT);
    mesh.announce(7, DEFAULT);
    mesh.air.run(periods(10.0));
    let mut exits = Vec::from_iter((0..6 * spell).filter_map(|second| {
        for pair in [(0, 6), (6, 0)] {
            if second / spell % 2 == 1 {
                mesh.air.links.insert(pair);
            } else {
                mesh.air.links.remove(&pair);
            }
        }
        mesh.exit(0, SERVER)
    }));
    exits.dedup();
    exits.len() - 1
}

#[test]
fn a_flow_changes_its_gateway_only_for_one_that_stays_nearer() {
    assert_eq!(changes_of_gateway("6", 15), 0);
    assert_eq!(changes_of_gateway("0", 15), 5);
    assert_eq!(changes_of_gateway("6", 60), 5);
}

/// The seconds of 500 in which the middle of a chain has not had its first choice.
fn seconds_astray(retries: &str) -> usize {
    let mut mesh = Mesh::new(&chain(9), "fdmr", &[("GatewayRetries", retries)], 1);
    mesh.announce(0, DEFAULT);
    mesh.air.run(periods(1.0));
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    mesh.air.swallows = Box::new(move |_, _, _| rng.random_bool(0.2));
    let is_astray = |_: &u32| {
        mesh.air.run(Time::from_secs(1));
        mesh.choice(4) != Some(0)
    };
    (0..500).filter(is_astray).count()
}

#[test]
fn lost_announcements_are_asked_for() {
    assert_eq!(seconds_astray("8"), 0);
    // Only 0.8^4 of them cross four hops.
    assert!(seconds_astray("0") > 100);
}

#[test]
fn a_gateway_that_restarts_is_believed_at_once_about_what_it_now_has() {
    for (mode, absence) in MODES
        .into_iter()
        .flat_map(|mode| [0, 12, 60].map(|s| (mode, s)))
    {
        for announces in [true, false] {
            let mut mesh = Mesh::settled(&chain(6), mode, &[0, 5], 1);
            mesh.air.restart_after_absence(0, absence);
            if announces {
                mesh.announce(0, "172.16.0.0/12");
            }
            mesh.air.run(periods(if announces { 0.1 } else { 1.8 }));
            let expected = if announces { 0 } else { 5 };
            let choices = [1, 2, 4].map(|node| mesh.choice(node));
            assert_eq!(choices, [Some(expected); 3], "{mode} after {absence} s");
        }
    }
}

#[test]
fn a_network_is_announced_only_while_there_is_a_way_to_it() {
    use SubnetKind::{Wire, WireDown};
    let mut mesh = Mesh::new(&chain(2), "fdmr", &[], 1);
    mesh.announce(0, "172.16.0.0/12");
    let (inside, beside) = ("172.16.0.0/24", "192.168.0.0/30");
    let steps: [(&[_], bool, bool); 9] = [
        (&[], false, true),
        (&[(beside, WireDown)], false, false),
        (&[(beside, Wire)], false, true),
        (&[(beside, Wire), (inside, WireDown)], false, false),
        (&[(beside, WireDown), (inside, Wire)], false, true),
        (&[(inside, WireDown), ("172.17.0.0/24", Wire)], false, true),
        (&[(beside, Wire), (inside, WireDown)], true, true),
        (&[(beside, Wire)], false, false),
        (&[(beside, Wire)], true, true),
    ];
    for (wires, has_route, is_announced) in steps {
        mesh.call(0, |node, now| {
            node.set_subnets(
                now,
                wires.iter().map(|&(it, kind)| subnet(it, kind)).collect(),
            );
            node.note_host_route(now, prefix("172.16.0.0/12"), has_route);
        });
        mesh.air.run(periods(0.01));
        let choices = [0, 1].map(|node| mesh.choice(node).is_some());
        assert_eq!(choices, [is_announced; 2], "{wires:?}, {has_route}");
    }
}

#[test]
fn a_full_table_keeps_the_nearest_gateways() {
    let mut mesh = Mesh::new(&chain(6), "fdmr", &[], 1);
    let limit = mesh.call(0, |node, _| {
        node.router_mut().set_parameter("MaxGateways", "2")
    });
    limit.unwrap();
    for gateway in (1..6).rev() {
        mesh.announce(gateway, &format!("172.16.{gateway}.0/24"));
        mesh.air.run(periods(0.3));
    }
    mesh.air.run(periods(3.0));
    let routes = mesh.air.nodes[0].node.gateway_routes();
    assert_eq!(Vec::from_iter(routes.map(|route| route.hops)), [1, 2]);
}

proptest! {
    #![proptest_config(seeded(16))]

    /// After loss, one-way links, absences and restarts, each node takes a gateway that announces.
    #[test]
    fn every_storm_passes(seed: u64, mode in prop::sample::select(&MODES[..])) {
        let air = Air::random(12, FdmrRouter::variant(mode).unwrap(), seed);
        let mut mesh = Mesh { air, sent: 0 };
        mesh.air.storm(60, |air, _| {
            let (node, announces) = (air.rng.random_range(0..12), air.rng.random());
            air.call(node, |host, now| if announces {
                host.node.announce_network(now, prefix(DEFAULT)).unwrap();
            } else {
                host.node.withdraw_network(now, prefix(DEFAULT));
            });
        });
        let last = (seed % 12) as usize;
        (0..12).for_each(|node| mesh.withdraw(node, DEFAULT));
        mesh.announce(last, DEFAULT);
        mesh.air.run(periods(2.0));
        for node in 0..12 {
            prop_assert_eq!(mesh.choice(node), Some(last));
        }
        mesh.air.run(periods(10.0));
        for node in 0..12 {
            prop_assert_eq!(mesh.exit(node, SERVER), Some(last));
        }
    }
}
