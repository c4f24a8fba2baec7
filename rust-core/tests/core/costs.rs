//! Costs that a user sets. The expected ways are those with the least sum of hops.

use std::collections::BTreeMap;

use field_routing_core::Destination;
use field_routing_core::link_protocol::{LinkNews, LinkProtocol};
use field_routing_core::routing::fdmr::Fdmr;
use field_routing_core::routing::field::Field;
use proptest::prelude::*;
use proptest::sample::select;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::network::{GROUP, Network, PERIOD, address, chain, link, paths, seeded};
use crate::node::Hosted;
use crate::properties::{connected_graph, exponent, has_no_loop, with_members};

const SHORT: [usize; 3] = [0, 1, 2];
const LONG: [usize; 5] = [0, 3, 4, 5, 2];

fn unicast(edges: &[(usize, usize)]) -> (Network<Fdmr>, Destination) {
    (Network::unicast(edges, "fdmr", &[]), address(2).into())
}

fn anycast(edges: &[(usize, usize)]) -> (Network<Field>, Destination) {
    (Network::anycast(edges, &[(2, 1.0)], "field", &[]), GROUP)
}

fn settled_way<P: Hosted>(network: &mut Network<P>, to: Destination) -> Vec<usize> {
    network.run(10.0 * PERIOD);
    let trip = network.send(0, to);
    assert_eq!(trip.delivered_at(), Some(2));
    trip.path.clone()
}

/// `count_as` gives one of the short way's two hops a cost. The long way has four hops.
fn check_costs<P: Hosted>(
    (mut network, to): (Network<P>, Destination),
    count_as: impl Fn(&mut Network<P>, f64),
) {
    assert_eq!(settled_way(&mut network, to), SHORT);
    for (hops, way) in [
        (4.0, &LONG[..]),
        (2.0, &SHORT),
        (16.0, &LONG),
        (1.0, &SHORT),
    ] {
        count_as(&mut network, hops);
        assert_eq!(settled_way(&mut network, to), way, "at a cost of {hops}");
    }
}

fn set_link<P: Hosted>(network: &mut Network<P>, (from, to): (usize, usize), hops: f64) {
    let neighbours = &mut network.routers[from].context.neighbours;
    neighbours.set_link_cost(address(to), hops).unwrap();
    neighbours.note_address(link(to), address(to));
}

/// Node 1's host has measured its link to node 2.
fn measure<P: Hosted>(network: &mut Network<P>, hops: f64) {
    let news = LinkNews::Cost((100.0 * hops) as u16);
    network.routers[1].handle_link_news(network.now, link(2), news);
}

fn check_each_setting<P: Hosted>(new: impl Fn(&[(usize, usize)]) -> (Network<P>, Destination)) {
    let new = || new(&paths(&[&SHORT, &LONG]));
    check_costs(new(), |network, hops| set_link(network, (0, 1), hops));
    check_costs(new(), |network, hops| set_link(network, (1, 2), hops));
    check_costs(new(), |network, hops| {
        let neighbours = &mut network.routers[1].context.neighbours;
        neighbours.set_interface_cost(0, hops).unwrap();
    });
    check_costs(new(), |network, hops| measure(network, hops));
    check_costs(new(), |network, hops| {
        measure(network, 17.0 - hops);
        let neighbours = &mut network.routers[1].context.neighbours;
        neighbours.set_interface_cost(0, hops).unwrap();
    });
    check_costs(new(), |network, hops| {
        network.set(1, "Willingness", &hops.recip().to_string());
    });
}

#[test]
fn packets_take_the_cheaper_way_and_follow_each_change() {
    check_each_setting(unicast);
    check_each_setting(anycast);
}

fn check_direct_link<P: Hosted>((mut network, to): (Network<P>, Destination)) {
    assert_eq!(settled_way(&mut network, to), [0, 2]);
    set_link(&mut network, (0, 2), 3.0);
    assert_eq!(settled_way(&mut network, to), SHORT);
}

#[test]
fn a_costly_link_to_the_destination_itself_is_passed_over() {
    let triangle = paths(&[&SHORT, &[0, 2]]);
    check_direct_link(unicast(&triangle));
    check_direct_link(anycast(&triangle));
}

fn check_only_relay<P: Hosted>((mut network, to): (Network<P>, Destination)) {
    network.set(1, "Willingness", "1e-9");
    network.set(2, "Willingness", "0");
    assert_eq!(settled_way(&mut network, to), SHORT);
    network.set(1, "Willingness", "0");
    network.run(0.01 * PERIOD);
    assert_eq!(network.send(0, to).path, [0]);
    assert_eq!(network.send(1, to).delivered_at(), Some(2));
}

#[test]
fn the_only_relay_serves_however_unwilling_unless_it_never_relays() {
    check_only_relay(unicast(&chain(3)));
    check_only_relay(anycast(&chain(3)));
}

#[test]
fn a_cost_out_of_range_is_refused() {
    let (mut network, _) = unicast(&chain(3));
    for hops in [0.5, 17.0, f64::NAN] {
        let neighbours = &mut network.routers[0].context.neighbours;
        let refusal = neighbours.set_interface_cost(0, hops).unwrap_err();
        assert!(refusal.0.contains("from 1 to 16"), "{refusal}");
    }
}

/// The hops that each link counts as, by its sender and receiver.
type Costs = BTreeMap<(usize, usize), u32>;

/// Gives each direction of each link a cost, and each node a willingness.
fn draw_costs<P: Hosted>(network: &mut Network<P>, seed: u64) -> Costs {
    // A neighbour's address is noted only once it has been heard.
    network.run(2.0 * PERIOD);
    let (mut rng, mut costs) = (ChaCha8Rng::seed_from_u64(seed), Costs::new());
    let mut draw = || [1, 1, 2, 3, 5, 16][rng.random_range(0..6)];
    for (from, neighbours) in network.links.clone().into_iter().enumerate() {
        let node: u32 = draw();
        network.set(from, "Willingness", &f64::from(node).recip().to_string());
        for to in neighbours {
            let link = draw();
            set_link(network, (from, to), link.into());
            costs.insert((from, to), (link + node - 1).min(16));
        }
    }
    costs
}

/// Each node's least cost to node 0, by Bellman and Ford's method.
fn least_costs(nodes: usize, costs: &Costs) -> Vec<u32> {
    let mut least = vec![u32::MAX; nodes];
    least[0] = 0;
    for (&(from, to), &cost) in (0..nodes).flat_map(|_| costs) {
        least[from] = least[from].min(least[to].saturating_add(cost));
    }
    least
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn anycast_to_one_member_takes_a_cheapest_way(
        edges in connected_graph(2..16),
        variant in select(&["field", "field-paper", "anycast-1", "anycast-n"][..]),
        seed: u64,
    ) {
        let mut network = Network::anycast(&edges, &[(0, 1.0)], variant, &[]);
        let costs = draw_costs(&mut network, seed);
        network.run(3.0 * PERIOD);
        network.settle();
        for (node, least) in least_costs(network.routers.len(), &costs).into_iter().enumerate() {
            let trip = network.send(node, GROUP);
            prop_assert_eq!(trip.delivered_at(), Some(0));
            prop_assert_eq!(trip.path.windows(2).map(|hop| costs[&(hop[0], hop[1])]).sum::<u32>(), least);
        }
    }

    #[test]
    fn anycast_to_several_members_delivers_under_any_costs(
        (edges, members) in with_members(), exponent in exponent(), seed: u64,
    ) {
        let mut network = Network::anycast(&edges, &members, "field-paper", &[("Exponent", exponent)]);
        draw_costs(&mut network, seed);
        network.run(3.0 * PERIOD);
        network.settle();
        let nodes = network.routers.len();
        for node in 0..nodes {
            let trip = network.send(node, GROUP);
            prop_assert!(trip.delivered_at().is_some(), "{trip:?}");
            // An ascent, and then a walk in proximity mode. Neither passes a node twice.
            prop_assert!(trip.path.len() < 2 * nodes);
        }
    }

    #[test]
    fn fdmr_delivers_without_loops_or_rescue_under_any_costs(edges in connected_graph(2..16), seed: u64) {
        let mut network = Network::unicast(&edges, "fdmr", &[("Rescue", "false")]);
        draw_costs(&mut network, seed);
        network.run(30.0 * PERIOD);
        for node in 0..network.routers.len() {
            let trip = network.send(node, address(0));
            prop_assert!(trip.delivered_at() == Some(0) && has_no_loop(trip), "{trip:?}");
        }
    }

    #[test]
    fn a_flow_on_demand_is_delivered_while_costs_move_it(edges in connected_graph(2..16), seed: u64) {
        let mut network = Network::unicast(&edges, "fdmr-demand", &[]);
        draw_costs(&mut network, seed);
        network.misses(network.routers.len() - 1, address(0), 30);
        network.run(PERIOD);
        for trip in &network.trips {
            prop_assert!(trip.delivered_at() == Some(0) && has_no_loop(trip), "{trip:?}");
        }
    }
}
