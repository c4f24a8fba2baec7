//! Undirected graphs with hop counts for distances.

use field_routing_mobility::{Point, UnitDisk};

/// Nodes are numbered from 0.
pub type Node = usize;

/// A graph has undirected links, each one hop long.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graph {
    /// Each list is in ascending order.
    neighbours: Vec<Vec<Node>>,
}

impl Graph {
    /// Repeated links count once, and a link from a node to itself not at all.
    pub fn new(nodes: usize, links: impl IntoIterator<Item = (Node, Node)>) -> Self {
        let mut neighbours = vec![Vec::new(); nodes];
        for (a, b) in links.into_iter().filter(|(a, b)| a != b) {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        for list in &mut neighbours {
            list.sort_unstable();
            list.dedup();
        }
        Self { neighbours }
    }

    /// Links every two nodes that are at most `range` apart.
    pub fn unit_disk(positions: &[Point], range: f64) -> Self {
        let disk = UnitDisk::new(positions.iter().copied().map(Some), range);
        Self::new(positions.len(), disk.links())
    }

    pub fn nodes(&self) -> std::ops::Range<Node> {
        0..self.neighbours.len()
    }

    /// Returns a node's neighbours in rising order.
    pub fn neighbours(&self, node: Node) -> &[Node] {
        &self.neighbours[node]
    }

    /// Yields each link once, with its lower node first.
    pub fn links(&self) -> impl Iterator<Item = (Node, Node)> {
        self.nodes().flat_map(|a| {
            let higher = self.neighbours(a).iter().filter(move |&&b| a < b);
            higher.map(move |&b| (a, b))
        })
    }

    pub fn mean_degree(&self) -> f64 {
        2.0 * self.links().count() as f64 / self.nodes().len() as f64
    }

    /// Returns every node's distance from `origin`, or `None` where there is no path.
    pub fn hops_from(&self, origin: Node) -> Vec<Option<u32>> {
        let mut hops = vec![None; self.nodes().len()];
        hops[origin] = Some(0);
        let mut queue = Vec::with_capacity(hops.len());
        queue.push((origin, 0));
        let mut visited = 0;
        while let Some(&(node, distance)) = queue.get(visited) {
            visited += 1;
            for &neighbour in self.neighbours(node) {
                if hops[neighbour].is_none() {
                    hops[neighbour] = Some(distance + 1);
                    queue.push((neighbour, distance + 1));
                }
            }
        }
        hops
    }

    pub fn is_connected(&self) -> bool {
        self.nodes().is_empty() || !self.hops_from(0).contains(&None)
    }

    /// Returns the longest of all shortest paths.
    pub fn diameter(&self) -> u32 {
        let first_nodes = self.nodes().step_by(u128::BITS as usize);
        let longest = first_nodes.map(|first| self.longest_search_from(first));
        longest.max().unwrap_or(0)
    }

    /// Searches breadth first from 128 nodes at once, one bit each, and counts the rounds.
    fn longest_search_from(&self, first: Node) -> u32 {
        let mut reached_by = vec![0u128; self.nodes().len()];
        for (bit, origins) in (0..u128::BITS).zip(&mut reached_by[first..]) {
            *origins = 1 << bit;
        }
        let mut rounds = 0;
        loop {
            let spread = |node| {
                let neighbours = self.neighbours(node).iter();
                neighbours.fold(reached_by[node], |origins, &n| origins | reached_by[n])
            };
            let next: Vec<u128> = self.nodes().map(spread).collect();
            if next == reached_by {
                return rounds;
            }
            reached_by = next;
            rounds += 1;
        }
    }
}
