//! The networks of section IV-A of the k-anycast paper.

use std::f64::consts::TAU;

use field_routing_analysis::Graph;
use field_routing_mobility::{Error, Movement, Point, Track, Waypoint};
use rand::Rng;

pub const RANGE: f64 = 20.0;
const SIDE: f64 = 100.0;
/// The paper's rho and l.
const MOVE_PROBABILITY: f64 = 0.5;
const LONGEST_MOVE: f64 = 5.0;

/// Uniform places, drawn again until the graph is connected.
pub fn connected_places(nodes: u32, rng: &mut impl Rng) -> Vec<Point> {
    loop {
        let mut coordinate = || rng.random_range(0.0..SIDE);
        let places: Vec<_> = (0..nodes)
            .map(|_| Point::new(coordinate(), coordinate()))
            .collect();
        if Graph::unit_disk(&places, RANGE).is_connected() {
            return places;
        }
    }
}

/// At each of `times`, every node may jump a short way in any direction that keeps it inside.
pub fn wander(places: &[Point], times: &[f64], rng: &mut impl Rng) -> Result<Movement, Error> {
    let track = |mut here: Point| {
        let mut waypoints = vec![Waypoint::new(0.0, here)];
        for &time in times {
            if rng.random_bool(MOVE_PROBABILITY) {
                waypoints.push(Waypoint::new(time, here));
                here = step(here, rng);
                waypoints.push(Waypoint::new(time, here));
            }
        }
        Track::new(waypoints, Vec::new())
    };
    let tracks = places.iter().copied().map(track);
    Movement::new(tracks.collect::<Result<_, _>>()?)
}

fn step(from: Point, rng: &mut impl Rng) -> Point {
    loop {
        let length = rng.random_range(0.0..LONGEST_MOVE);
        let (sin, cos) = rng.random_range(0.0..TAU).sin_cos();
        let to = Point::new(from.x + length * cos, from.y + length * sin);
        if [to.x, to.y].iter().all(|at| (0.0..=SIDE).contains(at)) {
            return to;
        }
    }
}
