//! An anycast group, and the fields that its members' distances give.

use std::cell::OnceCell;
use std::cmp::{Ordering, Reverse};

use field_routing_core::potential::{self, Arithmetic};

use crate::field::Field;
use crate::graph::{Graph, Node};

/// A group holds what advertisements teach every node: the capacity and distance of each member it
/// can reach.
pub struct Group {
    terms: Vec<Vec<(f64, u32)>>,
    nearest: Vec<Option<u32>>,
}

impl Group {
    /// Takes each member's node and capacity.
    pub fn new(graph: &Graph, members: &[(Node, f64)]) -> Self {
        let room = |_| Vec::with_capacity(members.len());
        let mut terms: Vec<Vec<(f64, u32)>> = graph.nodes().map(room).collect();
        for &(member, capacity) in members {
            for (known, hops) in terms.iter_mut().zip(graph.hops_from(member)) {
                known.extend(hops.map(|hops| (capacity, hops)));
            }
        }
        let nearest = terms.iter().map(|t| potential::nearest(t.iter().copied()));
        Self {
            nearest: nearest.collect(),
            terms,
        }
    }

    /// Gives every member capacity 1.
    pub fn of_equals(graph: &Graph, members: impl IntoIterator<Item = Node>) -> Self {
        let members: Vec<(Node, f64)> = members.into_iter().map(|node| (node, 1.0)).collect();
        Self::new(graph, &members)
    }

    pub fn contains(&self, node: Node) -> bool {
        self.nearest[node] == Some(0)
    }

    /// Returns the hops to the nearest member, or `None` if none can be reached.
    pub fn nearest(&self, node: Node) -> Option<u32> {
        self.nearest[node]
    }

    /// Yields the capacity and distance of each member that `node` can reach.
    pub fn terms(&self, node: Node) -> impl Iterator<Item = (f64, u32)> + Clone {
        self.terms[node].iter().copied()
    }
}

/// Orders nodes by the sum of Q / d^k over a group's members.
pub struct PotentialField<'a> {
    group: &'a Group,
    exponent: f64,
    arithmetic: Arithmetic,
    /// Potentials in `f64`, or their logarithms for exact arithmetic, worked out on first use.
    heights: Vec<OnceCell<f64>>,
}

impl<'a> PotentialField<'a> {
    pub fn new(group: &'a Group, exponent: f64, arithmetic: Arithmetic) -> Self {
        Self {
            group,
            exponent,
            arithmetic,
            heights: vec![OnceCell::new(); group.terms.len()],
        }
    }

    /// Returns the potential, which is infinite at a member. It is too coarse to order nodes by
    /// when the exponent is large.
    pub fn potential(&self, node: Node) -> f64 {
        potential::potential(self.exponent, self.group.terms(node))
    }

    fn height(&self, node: Node) -> f64 {
        *self.heights[node].get_or_init(|| match self.arithmetic {
            Arithmetic::Float => self.potential(node),
            Arithmetic::Exact => potential::log_potential(self.exponent, self.group.terms(node)),
        })
    }
}

impl Field for PotentialField<'_> {
    fn compare(&self, a: Node, b: Node) -> Ordering {
        // Most pairs lie much farther apart than rounding could carry them, and need no more work.
        let (height_a, height_b) = (self.height(a), self.height(b));
        let doubt = 1e-10 * (1.0 + self.exponent + height_a.abs());
        if self.arithmetic == Arithmetic::Float || (height_a - height_b).abs() > doubt {
            return height_a.total_cmp(&height_b);
        }
        let (a, b) = (self.group.terms(a), self.group.terms(b));
        potential::compare(self.arithmetic, self.exponent, a, b)
    }

    fn is_member(&self, node: Node) -> bool {
        self.group.contains(node)
    }
}

/// Orders nodes by their fewest hops to any member, as `anycast-1` and `anycast-n` do.
pub struct NearestMember<'a>(pub &'a Group);

impl Field for NearestMember<'_> {
    fn compare(&self, a: Node, b: Node) -> Ordering {
        let closeness = |node| self.0.nearest(node).map(Reverse);
        closeness(a).cmp(&closeness(b))
    }

    fn is_member(&self, node: Node) -> bool {
        self.0.contains(node)
    }
}
