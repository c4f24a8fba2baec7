//! The temperatures on which FDMR settles.

use std::cmp::Ordering;

use field_routing_core::fdmr::temperature;

use crate::field::Field;
use crate::graph::{Graph, Node};

/// Temperatures closer than this share of their size are equal: the solver cannot tell them apart.
const RESOLUTION: f64 = 1e-10;
/// A sweep that changes no temperature by more than this share of it ends the search.
const SETTLED: f64 = 1e-14;
const MAX_SWEEPS: usize = 20_000;

/// Holds destinations at 1, sources at 0, and every other node at its neighbours' mean less the
/// leak.
pub struct TemperatureField {
    temperatures: Vec<f64>,
    is_destination: Vec<bool>,
}

impl TemperatureField {
    /// Solves for the temperatures, or returns `None` if they do not settle.
    pub fn new(graph: &Graph, destinations: &[Node], sources: &[Node], leak: f64) -> Option<Self> {
        let mut is_destination = vec![false; graph.nodes().len()];
        let mut is_free = vec![true; graph.nodes().len()];
        for &node in destinations {
            is_destination[node] = true;
        }
        for &node in destinations.iter().chain(sources) {
            is_free[node] = false;
        }
        let system = System {
            graph,
            free: graph.nodes().filter(|&node| is_free[node]).collect(),
            leak,
        };
        let mut temperatures: Vec<f64> = is_destination.iter().map(|&hot| hot.into()).collect();
        system.approach(&mut temperatures);
        let settled = (0..MAX_SWEEPS).any(|_| system.sweep(&mut temperatures));
        settled.then_some(Self {
            temperatures,
            is_destination,
        })
    }

    pub fn temperature(&self, node: Node) -> f64 {
        self.temperatures[node]
    }
}

impl Field for TemperatureField {
    fn compare(&self, a: Node, b: Node) -> Ordering {
        let (warmth_a, warmth_b) = (self.temperatures[a], self.temperatures[b]);
        if (warmth_a - warmth_b).abs() <= RESOLUTION * warmth_a.max(warmth_b) {
            self.is_destination[a].cmp(&self.is_destination[b])
        } else {
            warmth_a.total_cmp(&warmth_b)
        }
    }

    fn is_member(&self, node: Node) -> bool {
        self.is_destination[node]
    }
}

struct System<'a> {
    graph: &'a Graph,
    free: Vec<Node>,
    leak: f64,
}

impl System<'_> {
    fn rule(&self, values: &[f64], node: Node) -> f64 {
        let neighbours = self.graph.neighbours(node);
        let sum = neighbours.iter().map(|&neighbour| values[neighbour]).sum();
        temperature(sum, neighbours.len(), self.leak)
    }

    /// How far the rule would move each free node.
    fn pull(&self, values: &[f64]) -> Vec<f64> {
        let mut pull = vec![0.0; values.len()];
        for &node in &self.free {
            pull[node] = self.rule(values, node) - values[node];
        }
        pull
    }

    /// Weighted by degree, under which the rule is symmetric.
    fn dot(&self, a: &[f64], b: &[f64]) -> f64 {
        let term = |&node: &Node| self.graph.neighbours(node).len() as f64 * a[node] * b[node];
        self.free.iter().map(term).sum()
    }

    /// Conjugate gradients: without a leak, sweeps alone would take the square of the time.
    fn approach(&self, values: &mut [f64]) {
        let mut residual = self.pull(values);
        let mut direction = residual.clone();
        let mut error = self.dot(&residual, &residual);
        for _ in 0..4 * self.free.len() {
            if error <= f64::EPSILON.powf(2.5) {
                break;
            }
            let response = self.pull(&direction);
            let step = -error / self.dot(&direction, &response);
            for &node in &self.free {
                values[node] += step * direction[node];
                residual[node] += step * response[node];
            }
            let previous = std::mem::replace(&mut error, self.dot(&residual, &residual));
            for &node in &self.free {
                direction[node] = residual[node] + error / previous * direction[node];
            }
        }
    }

    /// Applies the rule to each node in turn, which also gets the digits of very cold nodes right.
    /// Returns whether all had settled.
    fn sweep(&self, values: &mut [f64]) -> bool {
        let mut settled = true;
        for &node in self.free.iter().chain(self.free.iter().rev()) {
            let value = self.rule(values, node).clamp(0.0, 1.0);
            settled &= (value - values[node]).abs() <= SETTLED * value + f64::MIN_POSITIVE;
            values[node] = value;
        }
        settled
    }
}
