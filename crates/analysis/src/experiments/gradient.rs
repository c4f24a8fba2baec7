//! How the exponent shapes the routes of a static network. Shares are of the non-member nodes.

use std::cmp::{Ordering, Reverse};

use field_routing_core::potential::Arithmetic;

use super::share;
use crate::field::Field;
use crate::graph::{Graph, Node};
use crate::group::{Group, PotentialField};

/// The smallest exponent that [`transition`] tries, and the factor between its tries.
const FIRST_EXPONENT: f64 = 0.01;
const EXPONENT_STEP: f64 = 1.01;

/// Holds the next hop of each node that is no member.
#[derive(Clone)]
pub struct Gradient(Vec<(Node, Option<Node>)>);

impl Gradient {
    pub fn new(graph: &Graph, field: &dyn Field) -> Self {
        let senders = graph.nodes().filter(|&node| !field.is_member(node));
        let entry = |node| (node, field.next_hop(graph, node));
        Self(senders.map(entry).collect())
    }

    /// Returns the share of nodes whose next hop is another in `other`.
    pub fn difference(&self, other: &Self) -> f64 {
        share(self.0.iter().zip(&other.0).map(|(a, b)| a != b))
    }

    /// Returns the share of nodes whose next hop is on no shortest path to a nearest member.
    pub fn detours(&self, group: &Group) -> f64 {
        let hops = self.0.iter();
        share(hops.map(|&(node, next)| is_detour(group, node, next)))
    }
}

fn is_detour(group: &Group, node: Node, next_hop: Option<Node>) -> bool {
    next_hop.is_none_or(|next| group.nearest(next) >= group.nearest(node))
}

/// Finds the smallest exponent, to 1%, at which every route is a shortest one, or 0 if that holds
/// at 0.01. The graph must be connected.
pub fn transition(graph: &Graph, group: &Group) -> f64 {
    let senders: Vec<Node> = graph.nodes().filter(|&n| !group.contains(n)).collect();
    let mut exponent = FIRST_EXPONENT;
    // The senders that have been found on shortest paths, in turn, since the exponent last rose.
    let (mut checked, mut turn) = (0, 0);
    while checked < senders.len() {
        let node = senders[turn % senders.len()];
        let field = PotentialField::new(group, exponent, Arithmetic::Exact);
        if is_detour(group, node, field.next_hop(graph, node)) {
            exponent *= EXPONENT_STEP;
            checked = 0;
        } else {
            checked += 1;
            turn += 1;
        }
    }
    if exponent > FIRST_EXPONENT {
        exponent
    } else {
        0.0
    }
}

/// Returns the share of nodes with no higher neighbour, at each exponent, in a connected graph.
pub fn local_maxima(
    graph: &Graph,
    group: &Group,
    exponents: &[f64],
    arithmetic: Arithmetic,
) -> Vec<f64> {
    maxima(graph, group, exponents, arithmetic, Ordering::is_le)
}

/// Counts as [`local_maxima`] does, but without the nodes that have a neighbour of the same
/// potential.
pub fn strict_maxima(graph: &Graph, group: &Group, exponents: &[f64]) -> Vec<f64> {
    maxima(graph, group, exponents, Arithmetic::Exact, Ordering::is_lt)
}

fn maxima(
    graph: &Graph,
    group: &Group,
    exponents: &[f64],
    arithmetic: Arithmetic,
    is_below: fn(Ordering) -> bool,
) -> Vec<f64> {
    let at_exponent = |&exponent| {
        let field = PotentialField::new(group, exponent, arithmetic);
        let senders = graph.nodes().filter(|&node| !group.contains(node));
        share(senders.map(|node| {
            let mut neighbours = graph.neighbours(node).iter();
            neighbours.all(|&neighbour| is_below(field.compare(neighbour, node)))
        }))
    };
    exponents.iter().map(at_exponent).collect()
}

/// This is the field that 53-bit sums give at an exponent of 1000 if they do not underflow, as
/// `f64` does. Rounding leaves only the nearest members, so their distance and their number decide.
pub struct RoundedLimit<'a>(pub &'a Group);

impl Field for RoundedLimit<'_> {
    fn compare(&self, a: Node, b: Node) -> Ordering {
        let pull = |node| {
            let nearest = self.0.nearest(node)?;
            let members = self.0.terms(node).filter(|term| term.1 == nearest);
            Some((Reverse(nearest), members.count()))
        };
        pull(a).cmp(&pull(b))
    }

    fn is_member(&self, node: Node) -> bool {
        self.0.contains(node)
    }
}

/// Holds the mean hops to a member, over the nodes from which steepest ascent reaches one.
pub struct PathLengths {
    pub by_field: f64,
    pub shortest: f64,
}

/// Measures the routes of `field` beside the shortest ones.
pub fn path_lengths(graph: &Graph, group: &Group, field: &dyn Field) -> PathLengths {
    let next_hops: Vec<_> = graph.nodes().map(|n| field.next_hop(graph, n)).collect();
    let (mut by_field, mut shortest, mut routes) = (0.0, 0.0, 0.0);
    for source in graph.nodes() {
        let route = std::iter::successors(next_hops[source], |&node| next_hops[node]);
        if let Some((hops, end)) = (1..).zip(route).last()
            && group.contains(end)
        {
            by_field += f64::from(hops);
            shortest += group.nearest(source).map_or(0.0, f64::from);
            routes += 1.0;
        }
    }
    PathLengths {
        by_field: by_field / routes,
        shortest: shortest / routes,
    }
}
