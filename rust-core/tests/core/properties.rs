//! What must hold on any graph.

use std::collections::BTreeSet;
use std::ops::Range;

use field_routing_core::formats::Header;
use field_routing_core::routing::Action;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::network::{GROUP, Network, Trip, address, node_count, seeded};

/// A random tree, and up to as many links again.
pub fn connected_graph(nodes: Range<usize>) -> impl Strategy<Value = Vec<(usize, usize)>> {
    let links_of = |((parent, extra), node): ((Index, Option<Index>), usize)| {
        let others = extra.into_iter().chain([parent]);
        others.map(move |other| (node, other.index(node)))
    };
    let pick = any::<(Index, Option<Index>)>();
    let picks = prop::collection::vec(pick, nodes.start - 1..nodes.end - 1);
    picks.prop_map(move |picks| picks.into_iter().zip(1..).flat_map(links_of).collect())
}

prop_compose! {
    /// A connected graph, and members on it with their capacities.
    pub fn with_members()(
        edges in connected_graph(2..30), picks in prop::collection::vec((any::<Index>(), 1..5_u8), 1..6),
    ) -> (Vec<(usize, usize)>, Vec<(usize, f64)>) {
        let members = picks.iter().map(|&(node, capacity)| (node.index(node_count(&edges)), capacity.into()));
        (edges.clone(), members.collect())
    }
}

pub fn exponent() -> impl Strategy<Value = &'static str> {
    select(&["0.00001", "0.3", "1", "3", "1000"][..])
}

pub fn has_no_loop(trip: &Trip) -> bool {
    trip.path.iter().collect::<BTreeSet<_>>().len() == trip.path.len()
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn steepest_ascent_never_loops((edges, members) in with_members(), exponent in exponent()) {
        let settings = [("Exponent", exponent), ("ProximityMode", "false")];
        let mut network = Network::anycast(&edges, &members, "field-paper", &settings);
        for node in 0..network.routers.len() {
            prop_assert!(has_no_loop(network.send(node, GROUP)));
        }
    }

    #[test]
    fn every_variant_delivers_on_a_static_graph(
        (edges, members) in with_members(),
        exponent in exponent(),
        variant in select(&["field", "field-paper", "anycast-1", "anycast-n"][..]),
    ) {
        let mut network = Network::anycast(&edges, &members, variant, &[("Exponent", exponent)]);
        for node in 0..network.routers.len() {
            prop_assert_eq!(network.send(node, GROUP).fate, Some(Action::Deliver));
        }
    }

    #[test]
    fn one_member_means_a_shortest_path(edges in connected_graph(2..40), exponent in exponent()) {
        let mut network = Network::anycast(&edges, &[(0, 2.5)], "field-paper", &[("Exponent", exponent)]);
        for (node, distance) in network.distances_from(0).into_iter().enumerate() {
            prop_assert_eq!(Some(network.send(node, GROUP).path.len() - 1), distance);
        }
    }

    #[test]
    fn a_growing_exponent_still_ends((edges, members) in with_members(), growth in 1.2..20.0_f64) {
        let mut network = Network::anycast(&edges, &members, "field-paper", &[]);
        let nodes = network.routers.len();
        // The hops until the exponent stops at 1000, then an ascent and a walk in proximity mode.
        let bound = (1000.0_f64 / 0.01).log(growth).ceil() as usize + 2 * nodes;
        for node in 0..nodes {
            let trip = network.send_with(node, GROUP, |packet| packet.header = Header::with_exponent(0.01, growth).unwrap());
            prop_assert_eq!(trip.fate, Some(Action::Deliver));
            prop_assert!(trip.path.len() <= bound);
        }
    }

    #[test]
    fn fdmr_never_loops_on_a_static_graph_even_before_it_settles(
        edges in connected_graph(2..16),
        seconds in 1.0..100.0,
        variant in select(&["fdmr", "fdmr-paper", "hop"][..]),
    ) {
        let mut network = Network::unicast(&edges, variant, &[("Rescue", "false")]);
        network.run(seconds);
        for node in 0..network.routers.len() {
            prop_assert!(has_no_loop(network.send(node, address(0))));
        }
    }

    #[test]
    fn rescue_finds_any_path_that_is_left(edges in connected_graph(2..24), cuts in prop::collection::vec(any::<Index>(), 1..8)) {
        let mut network = Network::unicast(&edges, "fdmr", &[("RescueBudget", "255")]);
        network.run(60.0);
        for cut in cuts {
            let &(a, b) = cut.get(&edges);
            network.cut(a, b);
        }
        for (node, distance) in network.distances_from(0).into_iter().enumerate() {
            let nodes = network.routers.len();
            let trip = network.send(node, address(0));
            prop_assert_eq!(trip.fate, Some(if distance.is_some() { Action::Deliver } else { Action::Hold }));
            // One ascent, then a search that crosses each link of its tree at most twice.
            prop_assert!(trip.path.len() <= 3 * nodes);
        }
    }
}
