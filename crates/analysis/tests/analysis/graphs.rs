//! Graph measures against their definitions, and graphs for the other tests.

use field_routing_analysis::experiments::Deployment;
use field_routing_analysis::{Graph, Node, layout};

pub fn chain(nodes: usize) -> Graph {
    Graph::new(nodes, (1..nodes).map(|node| (node - 1, node)))
}

/// A graph from lists of nodes, each linked to the next.
pub fn from_paths(paths: &[&[Node]]) -> Graph {
    let nodes = paths.concat().into_iter().max().unwrap() + 1;
    let links = paths.iter().flat_map(|path| path.windows(2));
    Graph::new(nodes, links.map(|link| (link[0], link[1])))
}

#[test]
fn links_and_diameter_follow_their_definitions() {
    let network = Deployment::new(300, 220.0).network(1);
    let (graph, positions) = (&network.graph, &network.positions);
    for a in graph.nodes() {
        let in_range = |&b: &Node| a != b && positions[a].distance(positions[b]) <= 220.0;
        let expected: Vec<Node> = graph.nodes().filter(in_range).collect();
        assert_eq!(graph.neighbours(a), expected);
    }
    let longest = graph.nodes().flat_map(|node| graph.hops_from(node)).max();
    assert_eq!(Some(Some(graph.diameter())), longest);
    assert_eq!(chain(300).diameter(), 299);
}

#[test]
fn a_chain_is_laid_out_straight_and_a_star_spread_out() {
    let line = layout(&chain(10));
    assert!((line[0].distance(line[9]) - 9.0).abs() < 0.1);

    let star = layout(&Graph::new(7, (1..7).map(|leaf| (0, leaf))));
    for a in 0..7 {
        assert!((0..a).all(|b| star[a].distance(star[b]) > 0.5));
    }
}
