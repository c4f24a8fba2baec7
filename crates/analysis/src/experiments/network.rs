//! Random unit-disk networks.

use field_routing_mobility::{Area, Point};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::graph::{Graph, Node};
use crate::group::Group;

const MAX_ATTEMPTS: usize = 100_000;

/// A deployment spreads nodes uniformly over a square. Lengths are in metres.
#[derive(Clone, Copy, Debug)]
pub struct Deployment {
    pub nodes: usize,
    pub side: f64,
    pub range: f64,
    /// Keeps only the networks of this diameter.
    pub diameter: Option<u32>,
}

/// A network is one connected draw from a [`Deployment`].
pub struct Network {
    pub graph: Graph,
    pub positions: Vec<Point>,
    seed: u64,
}

impl Deployment {
    /// Places the nodes on the 2 km square of the papers.
    pub const fn new(nodes: usize, range: f64) -> Self {
        Self {
            nodes,
            side: 2000.0,
            range,
            diameter: None,
        }
    }

    pub const fn with_diameter(self, diameter: u32) -> Self {
        Self {
            diameter: Some(diameter),
            ..self
        }
    }

    pub fn area(&self) -> Area {
        Area {
            width: self.side,
            height: self.side,
        }
    }

    /// Returns the first connected network drawn from `seed`.
    ///
    /// # Panics
    /// It panics if the deployment all but never gives one, or never one of the wanted diameter.
    pub fn network(&self, seed: u64) -> Network {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut coordinate = || self.side * random.random::<f64>();
        for _ in 0..MAX_ATTEMPTS {
            let positions: Vec<Point> = (0..self.nodes)
                .map(|_| Point::new(coordinate(), coordinate()))
                .collect();
            let graph = Graph::unit_disk(&positions, self.range);
            if graph.is_connected() && self.diameter.is_none_or(|d| graph.diameter() == d) {
                return Network {
                    graph,
                    positions,
                    seed,
                };
            }
        }
        panic!("{self:?} gave no network in {MAX_ATTEMPTS} attempts");
    }
}

impl Network {
    /// Picks a random group: positions are independent, so the first nodes are as good as any.
    pub fn group(&self, members: usize) -> Group {
        Group::of_equals(&self.graph, 0..members)
    }

    /// Returns what is left when each link breaks with `probability`. The links lost at one
    /// probability are lost at every higher one.
    pub fn after_breaking(&self, probability: f64) -> Graph {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        random.set_stream(1);
        let survives = |_: &(Node, Node)| random.random::<f64>() >= probability;
        Graph::new(self.positions.len(), self.graph.links().filter(survives))
    }
}
