//! Neither the cut-off nor aggregation makes a reachable group unreachable.

use field_routing_core::routing::field::Field;
use proptest::prelude::*;
use proptest::sample::Index;

use crate::network::{GROUP, Network, PERIOD, chain, paths, seeded};
use crate::node::Node;
use crate::properties::connected_graph;

/// The default, in seconds.
const LIFETIME: f64 = 4.2 * PERIOD;

/// A chain from node 0 to node 4, with equal members from 5 on beside node 4.
fn fan(members: usize, settings: &[(&str, &str)]) -> Network<Field> {
    let members = Vec::from_iter((5..5 + members).map(|member| (member, 1.0)));
    let mut edges = chain(5);
    edges.extend(members.iter().map(|&(member, _)| (4, member)));
    let mut network = Network::anycast(&edges, &members, "field-paper", settings);
    network.run(60.0);
    network
}

#[test]
fn equal_members_do_not_all_cut_each_other_off() {
    // Each adds 1 / (members - 1) to the others, which is within the cut-off.
    for (members, percent) in [(12, "10"), (22, "5"), (5, "25"), (2, "100")] {
        for aggregation in ["false", "true"] {
            let settings = [("CutoffPercent", percent), ("Aggregation", aggregation)];
            let mut network = fan(members, &settings);
            assert_eq!(network.misses(0, GROUP, 200), 0, "{settings:?}");
            // One is enough.
            assert_eq!(network.routers[0].members(GROUP).count(), 1);
        }
    }
}

#[test]
fn another_member_takes_the_place_of_the_one_passed_on() {
    for leaves in [true, false] {
        let mut network = fan(12, &[("CutoffPercent", "10"), ("AnnounceChanges", "true")]);
        let passed = network.routers[0].members(GROUP).next().unwrap().member.0 as usize;
        if leaves {
            network.routers[passed].leave(network.now, GROUP);
        } else {
            network.absent.insert(passed);
        }
        network.run(0.2);
        assert_eq!(network.misses(0, GROUP, 60), 0, "leaves: {leaves}");
    }
}

#[test]
fn a_member_of_small_scope_does_not_cut_off_one_that_goes_further() {
    let edges = [(0, 1), (1, 2), (2, 3), (3, 4), (3, 5)];
    let mut network = Network::anycast(&edges, &[(4, 1.0)], "field", &[("CutoffPercent", "10")]);
    network.set(5, "Scope", "2");
    network.join(5, 100.0);
    network.run(60.0);
    assert_eq!(network.misses(0, GROUP, 30), 0);
}

#[test]
fn aggregation_lets_no_live_member_expire_however_far() {
    let is_blind = |router: &Node<Field>| router.potential(GROUP) == 0.0;
    for (nodes, lifetime) in [(160, "4.2"), (20, "1.5")] {
        let settings = [("Aggregation", "true"), ("LifetimePeriods", lifetime)];
        let mut network = Network::anycast(&chain(nodes), &[(0, 1.0)], "field-paper", &settings);
        for _ in 0..4000 {
            network.run(0.25);
            let blind = network.routers.iter().position(is_blind);
            assert_eq!(blind, None, "at {:?}", network.now);
        }
    }
}

/// Counts the seconds in which the nodes that know a member are not just those within `scope` of one.
fn seconds_wrong(
    network: &mut Network<Field>,
    members: &[usize],
    scope: usize,
    seconds: u32,
) -> usize {
    let distances = Vec::from_iter(members.iter().map(|&member| network.distances_from(member)));
    let in_scope = |hops: Option<usize>| hops.is_some_and(|hops| hops <= scope);
    let is_within = |node: usize| distances.iter().any(|from| in_scope(from[node]));
    let wrong = (0..seconds).filter(|_| {
        network.run(1.0);
        let mut routers = network.routers.iter().enumerate();
        routers.any(|(node, router)| router.members(GROUP).next().is_some() != is_within(node))
    });
    wrong.count()
}

#[test]
fn with_aggregation_a_scope_ends_where_the_shortest_way_does() {
    // Ways of 4 and 5 hops lead to node 4. Node 8 is the last in scope, and node 7 after the cut.
    let edges = [chain(10), paths(&[&[0, 10, 11, 12, 13, 4]])].concat();
    let settings = [("Aggregation", "true"), ("Scope", "8")];
    let mut network = Network::anycast(&edges, &[(0, 1.0)], "field", &settings);
    assert_eq!(seconds_wrong(&mut network, &[0], 8, 20_000), 0);
    network.cut(0, 1);
    network.run(LIFETIME);
    assert_eq!(seconds_wrong(&mut network, &[0], 8, 1000), 0);
}

proptest! {
    #![proptest_config(seeded(50))]

    #[test]
    fn scopes_hold_with_aggregation_and_the_cut_off(
        edges in connected_graph(10..40),
        picks in prop::collection::vec(any::<Index>(), 1..4),
        scope in 2..6_usize,
    ) {
        let nodes = edges.last().unwrap().0 + 1;
        let members = Vec::from_iter(picks.iter().map(|pick| pick.index(nodes)));
        let joined = Vec::from_iter(members.iter().map(|&member| (member, 1.0)));
        let settings = [("Aggregation", "true"), ("CutoffPercent", "50"), ("Scope", &scope.to_string())];
        let mut network = Network::anycast(&edges, &joined, "field", &settings);
        prop_assert_eq!(seconds_wrong(&mut network, &members, scope, 2000), 0);
    }
}
