//! Temperatures and DSDV's labels.

use approx::assert_relative_eq;

use field_routing_core::routing::Action;
use field_routing_core::routing::fdmr::Fdmr;
use proptest::prelude::*;

use crate::network::{Network, address, chain, paths, seeded};
use crate::properties::connected_graph;

/// Solves degree * t = (1 - leak) * (sum over neighbours) by Gauss-Jordan elimination.
fn solve(network: &Network<Fdmr>, fixed: &[(usize, f64)], leak: f64) -> Vec<f64> {
    let n = network.links.len();
    let mut rows = vec![vec![0.0; n + 1]; n];
    for (node, row) in rows.iter_mut().enumerate() {
        if let Some(&(_, value)) = fixed.iter().find(|(pinned, _)| *pinned == node) {
            (row[node], row[n]) = (1.0, value);
        } else {
            row[node] = network.links[node].len() as f64;
            for &other in &network.links[node] {
                row[other] = leak - 1.0;
            }
        }
    }
    for pivot in 0..n {
        let unit = Vec::from_iter(rows[pivot].iter().map(|value| value / rows[pivot][pivot]));
        for row in &mut rows {
            let factor = row[pivot];
            row.iter_mut()
                .zip(&unit)
                .for_each(|(value, unit)| *value -= factor * unit);
        }
        rows[pivot] = unit;
    }
    rows.iter().map(|row| row[n]).collect()
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn temperatures_settle_on_the_solution_of_the_linear_system(edges in connected_graph(3..12)) {
        for (variant, fixed, leak) in [("fdmr-paper", &[(0, 1.0), (1, 0.0)][..], 0.0), ("fdmr", &[(0, 1.0)], 0.25)] {
            let mut network = Network::unicast(&edges, variant, &[("Leak", &leak.to_string())]);
            network.routers[1].declare_source(address(0));
            network.run(5.0 * 1000.0);
            for (router, expected) in network.routers.iter().zip(solve(&network, fixed, leak)) {
                assert_relative_eq!(router.temperature(address(0)), expected, epsilon = 1e-4);
            }
        }
    }
}

#[test]
fn the_warmest_path_is_the_one_with_most_links() {
    // From 0 to 7 in three hops: by the chain 1, 2, or by 3 and then any of 4, 5 and 6.
    let edges = paths(&[&[0, 1, 2, 7], &[0, 3, 4, 7], &[3, 5, 7], &[3, 6, 7]]);
    let mut network = Network::unicast(&edges, "fdmr-paper", &[]);
    network.routers[0].declare_source(address(7));
    network.run(500.0);
    // As resistors: 1 + 1 + 1 on one side, 1 + 2/3 on the other.
    let [left, right] = [1, 3].map(|node| network.routers[node].temperature(address(7)));
    assert_relative_eq!(left, 1.0 / 3.0, epsilon = 1e-5);
    assert_relative_eq!(right, 3.0 / 5.0, epsilon = 1e-5);
    assert_eq!(network.send(0, address(7)).path[1], 3);
}

#[test]
fn a_pinned_source_blocks_those_behind_it_and_a_leak_does_not() {
    for (variant, fate) in [("fdmr-paper", Action::Hold), ("fdmr", Action::Deliver)] {
        let mut network = Network::unicast(&chain(4), variant, &[]);
        network.routers[1].declare_source(address(3));
        network.run(100.0);
        assert_eq!(network.send(0, address(3)).fate, Some(fate), "{variant}");
    }
}

#[test]
fn an_undeclared_source_is_pinned_while_it_sends() {
    let mut network = Network::unicast(&chain(3), "fdmr-paper", &[]);
    network.run(3000.0);
    assert!(
        network.routers[0].temperature(address(2)) > 0.999,
        "with no source the field flattens"
    );
    network.send(0, address(2));
    network.run(17.0);
    assert_eq!(network.routers[0].temperature(address(2)), 0.0);
    assert_eq!(network.trips[0].delivered_at(), Some(2));
    network.run(30.0);
    assert!(network.routers[0].temperature(address(2)) > 0.0);
}

#[test]
fn temperatures_order_neighbours_150_hops_out() {
    let settings = [("Leak", "0.6"), ("Rescue", "false"), ("Advertise", "false")];
    let mut network = Network::unicast(&chain(151), "fdmr", &settings);
    network.set(0, "Advertise", "true");
    network.run(200.0);
    assert!(network.routers[150].temperature(address(0)) < f64::from(f32::MIN_POSITIVE));
    assert_eq!(network.send(150, address(0)).path.len(), 151);
    assert!(
        !network.routers[0].knows(address(1)),
        "only advertised nodes are destinations"
    );
}

#[test]
fn a_table_goes_in_frames_that_fit() {
    let mut network = Network::unicast(&chain(20), "hop", &[]);
    for router in &mut network.routers {
        router.context.frame_limit = 16 + 3 * 12;
    }
    network.run(120.0);
    assert_eq!(network.longest_frame(), 16 + 3 * 12);
    for node in 1..20 {
        assert_eq!(network.send(0, address(node)).path.len(), node + 1);
    }
}

#[test]
fn routes_outlast_wrapping_numbers_and_a_restart() {
    for variant in ["hop", "fdmr"] {
        let mut network = Network::unicast(&chain(4), variant, &[("InitialSequence", "65520")]);
        network.run(300.0);
        network.send(0, address(3));
        network.reboot(3);
        // Longer than a route lasts without a newer number.
        for _ in 0..20 {
            network.send(0, address(3));
            network.run(5.0);
        }
        for trip in &network.trips {
            assert_eq!(trip.delivered_at(), Some(3), "{variant}");
        }
    }
}

#[test]
fn a_vanished_destination_is_forgotten_by_all() {
    let mut network = Network::unicast(&[(0, 1), (1, 2), (2, 0), (2, 3)], "fdmr", &[]);
    network.run(30.0);
    network.cut(2, 3);
    network.run(70.0);
    assert!(!network.routers[0].knows(address(3)));
    assert_eq!(network.routers[0].temperature(address(3)), 0.0);
    network.run(200.0);
    let (_, last_frame) = network.frames.iter().rfind(|sent| sent.0 == 0).unwrap();
    assert_eq!(last_frame.len(), 16 + 3 * 12);
}

#[test]
fn triggered_updates_fill_tables_fast_and_then_stop() {
    let mut network = Network::unicast(&chain(8), "fdmr", &[]);
    network.run(8.0);
    assert_eq!(network.send(0, address(7)).delivered_at(), Some(7));
    network.frames.clear();
    network.run(500.0);
    assert!((790..=810).contains(&network.frames.len()));
}

#[test]
fn tables_are_bounded() {
    let star: Vec<_> = (1..10).map(|leaf| (0, leaf)).collect();
    let limits = [("MaxNeighbours", "4"), ("MaxDestinations", "3")];
    let mut network = Network::unicast(&star, "fdmr", &limits);
    network.run(60.0);
    assert_eq!(network.routers[0].context.neighbours.len(), 4);
    assert!(network.longest_frame() <= 16 + (3 + 1) * 12);
}

#[test]
fn only_the_nodes_that_receive_much_traffic_update_early() {
    let updates_in_20_s = |variant, gap: f64| {
        let mut network = Network::unicast(&[(0, 1), (1, 2), (1, 3)], variant, &[]);
        network.run(30.0);
        network.frames.clear();
        for _ in 0..(20.0 / gap) as u32 {
            network.send(0, address(2));
            network.run(gap);
        }
        let senders = network.frames.iter().map(|&(sender, _)| sender);
        [0, 1, 2, 3].map(|node| senders.clone().filter(|&sender| sender == node).count())
    };
    let is_periodic = |count: &usize| (3..=5).contains(count);
    // A busy node waits 0.4 s, and then from 0.02 to 0.1 s.
    let is_busy = |count: &usize| (40..=48).contains(count);
    let [source, relay, destination, bystander] = updates_in_20_s("fdmr", 0.02);
    assert!([relay, destination].iter().all(is_busy));
    assert!([source, bystander].iter().all(is_periodic));
    assert!(updates_in_20_s("fdmr", 0.125).iter().all(is_periodic));
    assert!(updates_in_20_s("fdmr-paper", 0.02).iter().all(is_periodic));
}
