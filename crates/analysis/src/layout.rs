//! Positions for drawing a graph that came without any.

use field_routing_mobility::Point;

use crate::graph::{Graph, Node};

const ROUNDS: usize = 100;
const GOLDEN_ANGLE: f64 = 2.399_963;

/// Places nodes so that distances on the page follow hop counts (stress majorisation).
/// Time and memory grow with the square of the number of nodes.
pub fn layout(graph: &Graph) -> Vec<Point> {
    let hops = all_hops(graph);
    let mut positions = first_guess(&hops);
    for _ in 0..ROUNDS {
        for node in graph.nodes() {
            positions[node] = relaxed(node, &positions, &hops[node]);
        }
    }
    positions
}

/// Nodes with no path between them count as a little farther apart than any others.
fn all_hops(graph: &Graph) -> Vec<Vec<f64>> {
    let apart = graph.diameter() + 1;
    let row = |node| {
        let hops = graph.hops_from(node).into_iter();
        hops.map(|hops| f64::from(hops.unwrap_or(apart))).collect()
    };
    graph.nodes().map(row).collect()
}

/// Coordinates from the distances to four far-flung nodes, which leaves the drawing unfolded.
fn first_guess(hops: &[Vec<f64>]) -> Vec<Point> {
    let farthest_from = |others: &[Node]| {
        let distance = |node: Node| others.iter().map(|&o| hops[o][node]).product::<f64>();
        let farthest = (0..hops.len()).max_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        farthest.unwrap_or(0)
    };
    let west = farthest_from(&[0]);
    let east = farthest_from(&[west]);
    let north = farthest_from(&[west, east]);
    let south = farthest_from(&[west, east, north]);
    let place = |node: Node| {
        // Nodes with the same distances must start apart to be pushed apart.
        let (sine, cosine) = (GOLDEN_ANGLE * node as f64).sin_cos();
        Point::new(
            (hops[west][node] - hops[east][node] + cosine) / 2.0,
            (hops[south][node] - hops[north][node] + sine) / 2.0,
        )
    };
    (0..hops.len()).map(place).collect()
}

/// The weighted mean of the places where each other node would have `node`.
fn relaxed(node: Node, positions: &[Point], hops: &[f64]) -> Point {
    let here = positions[node];
    let (mut x, mut y, mut total) = (0.0, 0.0, 0.0);
    for (&other, &hops) in positions.iter().zip(hops) {
        let distance = other.distance(here);
        if distance > 0.0 {
            let wanted = other.towards(here, hops / distance);
            let weight = 1.0 / (hops * hops);
            x += weight * wanted.x;
            y += weight * wanted.y;
            total += weight;
        }
    }
    if total > 0.0 {
        Point::new(x / total, y / total)
    } else {
        here
    }
}
