//! Steepest ascent, for any way of ordering nodes.

use std::cmp::Ordering;

use crate::graph::{Graph, Node};

/// A field is an order on nodes that packets climb. Among equal neighbours the lowest number wins.
///
/// The graph is an argument, as links may have broken since the field was computed.
pub trait Field {
    /// Returns `Greater` if `a` is higher in the field than `b`.
    fn compare(&self, a: Node, b: Node) -> Ordering;

    /// Returns whether packets end at `node`.
    fn is_member(&self, node: Node) -> bool;

    /// Returns the highest neighbour, if it is higher than `node` and `node` is no member.
    fn next_hop(&self, graph: &Graph, node: Node) -> Option<Node> {
        if self.is_member(node) {
            return None;
        }
        let mut best = node;
        for &neighbour in graph.neighbours(node) {
            if self.compare(neighbour, best).is_gt() {
                best = neighbour;
            }
        }
        (best != node).then_some(best)
    }

    /// Returns the neighbours higher than `node`, in the order in which failover tries them.
    fn ascents(&self, graph: &Graph, node: Node) -> Vec<Node> {
        let higher = |&neighbour: &Node| self.compare(neighbour, node).is_gt();
        let neighbours = graph.neighbours(node).iter().copied();
        self.highest_first(&mut neighbours.filter(higher))
    }

    /// Sorts `nodes`, and leaves equal ones in their order.
    fn highest_first(&self, nodes: &mut dyn Iterator<Item = Node>) -> Vec<Node> {
        let mut sorted: Vec<Node> = Vec::new();
        for node in nodes {
            let place = sorted.partition_point(|&other| self.compare(other, node).is_ge());
            sorted.insert(place, node);
        }
        sorted
    }

    /// Returns the nodes that a packet visits, from `source` to a member or to where it is stuck.
    fn route(&self, graph: &Graph, source: Node) -> Vec<Node> {
        std::iter::successors(Some(source), |&node| self.next_hop(graph, node)).collect()
    }
}
