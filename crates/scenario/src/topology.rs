//! A graph whose links are given, and do not follow from where the nodes are.

use field_routing_mobility::Search;

/// Holds the links that the setting `topology` names. Each works in both directions.
#[derive(Clone, Debug)]
pub struct Topology {
    /// Each list is in rising order.
    neighbours: Vec<Vec<u32>>,
    depth: u32,
}

impl Topology {
    /// Takes each link once, as two different nodes below `nodes`.
    pub fn new(nodes: usize, links: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let mut neighbours = vec![Vec::new(); nodes];
        for (a, b) in links {
            neighbours[a as usize].push(b);
            neighbours[b as usize].push(a);
        }
        neighbours.iter_mut().for_each(|list| list.sort_unstable());
        let depth = depth(&neighbours);
        Self { neighbours, depth }
    }

    pub fn neighbours(&self, node: u32) -> &[u32] {
        &self.neighbours[node as usize]
    }

    /// Lists each link once.
    pub fn links(&self) -> impl Iterator<Item = [u32; 2]> {
        let ends = (0..).zip(&self.neighbours);
        let both_ways = ends.flat_map(|(a, list)| list.iter().map(move |&b| [a, b]));
        both_ways.filter(|[a, b]| a < b)
    }

    pub(crate) fn mean_degree(&self) -> f64 {
        2.0 * self.links().count() as f64 / self.neighbours.len() as f64
    }

    /// At least half the diameter, and at most all of it.
    pub(crate) fn hops_across(&self) -> f64 {
        self.depth.into()
    }
}

/// The most hops from the first node of any connected part to another.
fn depth(neighbours: &[Vec<u32>]) -> u32 {
    let (mut search, mut is_seen) = (Search::new(neighbours.len()), vec![false; neighbours.len()]);
    let mut depth = 0;
    for first in 0..neighbours.len() {
        if is_seen[first] {
            continue;
        }
        search.run(first as u32, &[], 1, |node, search, found| {
            let around = neighbours[node as usize].iter();
            found.extend(around.filter(|&&other| search.hops(other).is_none()));
        });
        for &node in search.reached() {
            is_seen[node as usize] = true;
            depth = depth.max(search.hops(node).unwrap_or(0));
        }
    }
    depth
}
