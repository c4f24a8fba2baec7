//! Packets that wait at each hop while the network moves, with a fresh field at every step.

use std::ops::Range;

use field_routing_core::potential::Arithmetic;
use field_routing_mobility::{Error, Movement, Pace, Point, random_waypoint, static_uniform};

use super::network::Deployment;
use crate::field::Field;
use crate::graph::{Graph, Node};
use crate::group::{Group, PotentialField};

/// A packet still under way after this many hops counts as stuck.
pub const MAX_HOPS: u32 = 100;

/// Says which nodes move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moving {
    All,
    Sensors,
    Sinks,
}

/// The first `sinks` nodes collect data from the rest.
pub struct SensorNetwork {
    /// At 1 m/s, so that a time is also the distance covered.
    movement: Movement,
    range: f64,
    sinks: usize,
}

#[derive(Clone, Copy)]
enum Packet {
    At(Node),
    Delivered { hops: u32 },
    Stuck,
}

impl SensorNetwork {
    /// Fixed nodes are uniform, and the others follow random waypoint without pause.
    /// `longest_stride` bounds the strides given to [`Self::path_lengths`].
    pub fn new(
        deployment: Deployment,
        sinks: usize,
        moving: Moving,
        longest_stride: f64,
        seed: u64,
    ) -> Result<Self, Error> {
        let pace = Pace {
            min_speed: 1.0,
            max_speed: 1.0,
            pause: 0.0,
        };
        let (nodes, area) = (deployment.nodes, deployment.area());
        let duration = longest_stride * f64::from(MAX_HOPS);
        let mobile = random_waypoint(nodes, area, pace, duration, seed)?;
        let fixed = static_uniform(nodes, area, seed)?;
        let (of_sinks, of_sensors) = match moving {
            Moving::All => (&mobile, &mobile),
            Moving::Sensors => (&fixed, &mobile),
            Moving::Sinks => (&mobile, &fixed),
        };
        let tracks = [&of_sinks.tracks()[..sinks], &of_sensors.tracks()[sinks..]];
        Ok(Self {
            movement: Movement::new(tracks.concat())?,
            range: deployment.range,
            sinks,
        })
    }

    /// Returns, for each source, the hops that its packet takes under each strategy, when moving
    /// nodes cover `stride` metres between two hops. A packet that meets a local maximum or is cut
    /// off from every sink under any of the strategies gets `None`.
    pub fn path_lengths(
        &self,
        sources: Range<Node>,
        stride: f64,
        strategies: &[(f64, Arithmetic)],
    ) -> Vec<Option<Vec<u32>>> {
        let mut packets: Vec<Vec<Packet>> = sources
            .map(|source| vec![Packet::At(source); strategies.len()])
            .collect();
        let mut cursor = self.movement.cursor();
        for step in 0..MAX_HOPS {
            if !packets.iter().flatten().any(|p| matches!(p, Packet::At(_))) {
                break;
            }
            let positions: Vec<Point> = (cursor.positions_at(stride * f64::from(step)))
                .flatten()
                .collect();
            let graph = Graph::unit_disk(&positions, self.range);
            let group = Group::of_equals(&graph, 0..self.sinks);
            for (index, &(exponent, arithmetic)) in strategies.iter().enumerate() {
                let field = PotentialField::new(&group, exponent, arithmetic);
                for copies in &mut packets {
                    copies[index].forward(&graph, &field, step + 1);
                }
            }
        }
        let lengths = |copies: &Vec<Packet>| copies.iter().map(Packet::hops).collect();
        packets.iter().map(lengths).collect()
    }
}

impl Packet {
    fn forward(&mut self, graph: &Graph, field: &dyn Field, hops: u32) {
        if let Self::At(node) = *self {
            *self = match field.next_hop(graph, node) {
                Some(next) if field.is_member(next) => Self::Delivered { hops },
                Some(next) => Self::At(next),
                None => Self::Stuck,
            };
        }
    }

    fn hops(&self) -> Option<u32> {
        match *self {
            Self::Delivered { hops } => Some(hops),
            _ => None,
        }
    }
}

/// Returns one plus the number of strategies with a shorter path, so that equals share the better
/// rank.
pub fn rank(lengths: &[u32], strategy: usize) -> u32 {
    1 + lengths.iter().filter(|&&l| l < lengths[strategy]).count() as u32
}
