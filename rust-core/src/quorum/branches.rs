//! Which servers to ask, and through which neighbours, so that few nodes have to transmit.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::{QuorumNode, field};
use crate::{Link, NodeId, Time};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct NextHop {
    pub id: NodeId,
    pub link: Link,
}

/// How a node can be reached.
pub(crate) struct Way {
    pub node: NodeId,
    pub hops: u8,
    /// Neighbours that are equally near to it. Never empty.
    pub next_hops: Vec<NextHop>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Branch {
    pub node: NodeId,
    pub hops: u8,
    pub next_hop: NextHop,
}

impl QuorumNode {
    /// Picks the `needed` nearest of `nodes`, leaving the silent for last. Among equally near ones it
    /// is a greedy set cover: each step takes the neighbour that reaches most nodes per added frame.
    pub(super) fn plan(
        &self,
        now: Time,
        nodes: &[NodeId],
        came_from: Option<NodeId>,
        needed: usize,
    ) -> Vec<Branch> {
        let ways = nodes.iter().filter_map(|&node| match &self.field {
            Some(field) => field::way(field, now, node, came_from),
            None => self.learnt_way(node),
        });
        let mut ways = Vec::from_iter(ways);
        let rank = |way: &Way| (self.silent_at(now, way.node), way.hops);
        ways.sort_by_cached_key(rank);
        let mut branches = Vec::new();
        for tier in ways.chunk_by(|a, b| rank(a) == rank(b)) {
            let mut open: Vec<_> = tier.iter().collect();
            while branches.len() < needed
                && let Some(next_hop) = best_next_hop(&open, &branches, needed - branches.len())
            {
                let covered = open.extract_if(.., |way| way.next_hops.contains(&next_hop));
                let covered = covered.take(needed - branches.len());
                branches.extend(covered.map(|way| Branch {
                    node: way.node,
                    hops: way.hops,
                    next_hop,
                }));
            }
        }
        branches
    }
}

fn best_next_hop(open: &[&Way], taken: &[Branch], needed: usize) -> Option<NextHop> {
    let mut covers = BTreeMap::<NextHop, usize>::new();
    for next_hop in open.iter().flat_map(|way| &way.next_hops) {
        *covers.entry(*next_hop).or_default() += 1;
    }
    let best = covers.into_iter().min_by_key(|&(next_hop, covered)| {
        let uses = || taken.iter().filter(|branch| branch.next_hop == next_hop);
        // A neighbour that relays already costs nothing more. One that replies anyway adds one
        // frame, and any other adds two.
        let relays = uses().any(|branch| branch.node != next_hop.id);
        let replies = uses().next().is_some();
        let gain = covered.min(needed) * if replies { 2 } else { 1 };
        Reverse((relays, gain))
    });
    best.map(|(next_hop, _)| next_hop)
}
