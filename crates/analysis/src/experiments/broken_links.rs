//! Delivery when links break and the field is not computed again.

use super::share;
use crate::field::Field;
use crate::graph::{Graph, Node};

/// Holds the neighbours that each node would try, in order, as learnt while all links were up.
pub struct Tables {
    /// `None` at a member.
    choices: Vec<Option<Vec<Node>>>,
}

impl Tables {
    /// Gives each node every higher neighbour, the highest first.
    pub fn with_failover(graph: &Graph, field: &dyn Field) -> Self {
        Self::new(graph, field, |node| field.ascents(graph, node))
    }

    /// Gives each node only its highest neighbour, as in `anycast-1`.
    pub fn single_entry(graph: &Graph, field: &dyn Field) -> Self {
        Self::new(graph, field, |node| {
            field.next_hop(graph, node).into_iter().collect()
        })
    }

    fn new(graph: &Graph, field: &dyn Field, choices: impl Fn(Node) -> Vec<Node>) -> Self {
        let entry = |node| (!field.is_member(node)).then(|| choices(node));
        Self {
            choices: graph.nodes().map(entry).collect(),
        }
    }

    /// Returns whether a packet from `source` reaches a member over the links of `survivors`.
    pub fn delivers(&self, survivors: &Graph, source: Node) -> bool {
        let mut node = source;
        while let Some(choices) = &self.choices[node] {
            match (choices.iter()).find(|next| survivors.neighbours(node).contains(next)) {
                Some(&next) => node = next,
                None => return false,
            }
        }
        true
    }

    /// Returns the share of non-members whose packet is delivered.
    pub fn delivery(&self, survivors: &Graph) -> f64 {
        let senders = survivors.nodes().filter(|&n| self.choices[n].is_some());
        share(senders.map(|source| self.delivers(survivors, source)))
    }
}
