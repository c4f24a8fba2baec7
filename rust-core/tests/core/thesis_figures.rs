//! The worked examples of the thesis's chapter 3, through the whole protocol.

use approx::assert_relative_eq;
use field_routing_core::routing::Action;
use field_routing_core::routing::field::Field;

use crate::network::{GROUP, Network, chain, paths};

fn assert_potentials(network: &Network<Field>, expected: &[(usize, f64)]) {
    for &(node, potential) in expected {
        let found = network.routers[node].potential(GROUP);
        assert_relative_eq!(found, potential, epsilon = 1e-12);
    }
}

#[test]
fn figure_3_3_one_member_gives_the_shortest_path() {
    let (s, n1, c, n2, n3) = (0, 1, 2, 3, 4);
    let edges = [(s, n1), (n1, c), (s, n2), (n2, n3), (n3, c)];
    let mut network = Network::anycast(&edges, &[(s, 6.0)], "field-paper", &[]);
    assert_potentials(&network, &[(n1, 6.0), (n2, 6.0), (c, 3.0), (n3, 3.0)]);
    assert_eq!(network.routers[s].potential(GROUP), f64::INFINITY);
    assert_eq!(network.send(c, GROUP).path, [c, n1, s]);
}

#[test]
fn figure_3_4_capacity_outweighs_a_hop() {
    let mut equal = Network::anycast(&chain(6), &[(0, 1.0), (5, 1.0)], "field-paper", &[]);
    let expected = [(1, 1.25), (2, 5.0 / 6.0), (3, 5.0 / 6.0), (4, 1.25)];
    assert_potentials(&equal, &expected);
    assert_eq!(equal.send(2, GROUP).path, [2, 1, 0]);

    let mut unequal = Network::anycast(&chain(6), &[(0, 1.0), (5, 4.0)], "field-paper", &[]);
    assert_eq!(unequal.send(2, GROUP).path, [2, 3, 4, 5]);
}

#[test]
fn figure_3_5_the_gradient_points_to_most_members() {
    let (s1, s2, n1, c, n2, s3, s4, s5) = (0, 1, 2, 3, 4, 5, 6, 7);
    let edges = paths(&[&[s1, s2, n1, c, n2, s3], &[n2, s4, s5]]);
    let members = [s1, s2, s3, s4, s5].map(|member| (member, 1.0));
    let mut network = Network::anycast(&edges, &members, "field-paper", &[]);
    let expected = [(c, 13.0 / 6.0), (n1, 29.0 / 12.0), (n2, 37.0 / 12.0)];
    assert_potentials(&network, &expected);
    assert_eq!(network.send(c, GROUP).path[1], n2);

    // The figure's moral: with one of the two gone, the relay turns to the other.
    for (gone, other) in [(s3, s4), (s4, s3)] {
        let mut network = Network::anycast(&edges, &members, "field-paper", &[]);
        network.cut(n2, gone);
        assert_eq!(network.send(c, GROUP).path, [c, n2, other]);
    }
}

/// Node 2 is two hops from member 0, and three from members 5 and 6.
pub fn figure_3_6(settings: &[(&str, &str)]) -> Network<Field> {
    let edges = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (4, 6)];
    let members = [(0, 1.0), (5, 1.0), (6, 1.0)];
    Network::anycast(&edges, &members, "field-paper", settings)
}

#[test]
fn figure_3_6_the_exponent_weighs_proximity_against_density() {
    assert_eq!(figure_3_6(&[("Exponent", "1")]).send(2, GROUP).path[1], 1);
    assert_eq!(figure_3_6(&[("Exponent", "0.3")]).send(2, GROUP).path[1], 3);
}

/// Five members, each two hops from node 0.
fn star(settings: &[(&str, &str)]) -> Network<Field> {
    let edges: Vec<_> = (1..=5).flat_map(|arm| [(0, arm), (arm, arm + 5)]).collect();
    let members: Vec<_> = (6..=10).map(|member| (member, 1.0)).collect();
    Network::anycast(&edges, &members, "field-paper", settings)
}

#[test]
fn figure_3_7_the_maximum_disappears_at_1_4946() {
    assert_potentials(&star(&[]), &[(0, 2.5), (1, 7.0 / 3.0)]);
    for (exponent, fate) in [("1.4945", Action::Hold), ("1.4947", Action::Deliver)] {
        let mut network = star(&[("Exponent", exponent), ("ProximityMode", "false")]);
        assert_eq!(network.send(0, GROUP).fate, Some(fate));
    }
}

#[test]
fn proximity_mode_leaves_the_maximum_by_a_shortest_path() {
    let mut network = star(&[]);
    let trip = network.send(0, GROUP);
    assert_eq!((trip.fate, trip.path.len()), (Some(Action::Deliver), 3));
}
