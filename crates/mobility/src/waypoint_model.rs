//! Models on an open rectangle.

use crate::draws::Draws;
use crate::error::Error;
use crate::geometry::{Area, Point};
use crate::movement::Movement;
use crate::random_trip::{self, Pace, Terrain};

/// Places nodes uniformly and independently. They never move.
pub fn static_uniform(nodes: usize, area: Area, seed: u64) -> Result<Movement, Error> {
    random_waypoint(nodes, area, Pace::STATIC, 0.0, seed)
}

/// Draws random waypoint, in its steady state from time 0 until at least `duration`.
///
/// A node's track depends on the seed and its own number only: more nodes or a longer duration
/// leave the rest of the movement as it was.
pub fn random_waypoint(
    nodes: usize,
    mut area: Area,
    pace: Pace,
    duration: f64,
    seed: u64,
) -> Result<Movement, Error> {
    area.validate()?;
    random_trip::generate(&mut area, nodes, pace, duration, seed)
}

impl Terrain for Area {
    type Place = Point;

    fn random_place(&self, draws: &mut Draws) -> Point {
        Point::new(self.width * draws.unit(), self.height * draws.unit())
    }

    fn position(&self, place: Point) -> Point {
        place
    }

    fn route_bound(&self) -> f64 {
        self.diagonal()
    }

    fn route(&mut self, from: Point, to: Point, corners: &mut Vec<Point>) {
        corners.clear();
        corners.extend([from, to]);
    }
}
