//! The random trip model: go to a random place at a random speed, pause, and repeat.
//!
//! Each node starts in the model's steady state, so speed and density do not drift during a run.
//! Seen at a random instant, a trip is likelier the longer it lasts: its length is weighted by
//! itself and its speed by its inverse, and the node is at a uniform point of it.

use crate::draws::Draws;
use crate::error::{Error, ensure};
use crate::geometry::Point;
use crate::movement::{MAX_WAYPOINTS, Movement, check_node_count};
use crate::track::{Track, Waypoint};

/// Says how nodes travel: each trip at a speed uniform between the two, then a fixed pause. With
/// both speeds 0 the nodes stay where they are placed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pace {
    pub min_speed: f64,
    pub max_speed: f64,
    pub pause: f64,
}

impl Pace {
    pub const STATIC: Self = Self {
        min_speed: 0.0,
        max_speed: 0.0,
        pause: 0.0,
    };

    pub fn validate(self) -> Result<(), Error> {
        let (min, max) = (self.min_speed, self.max_speed);
        for (name, value) in [
            ("minimum speed", min),
            ("maximum speed", max),
            ("pause", self.pause),
        ] {
            ensure!(
                value.is_finite() && value >= 0.0,
                "the {name} must be a finite number, 0 or more, not {value}"
            );
        }
        ensure!(
            min <= max,
            "the minimum speed ({min}) is above the maximum speed ({max})"
        );
        ensure!(
            max == 0.0 || (min >= 1e-9 && max <= 1e9),
            "speeds of moving nodes must be between 1e-9 and 1e9 m/s, not {min} to {max}: \
             a minimum speed of 0 has no steady state, as nodes get stuck on ever slower trips"
        );
        Ok(())
    }

    fn mean_inverse_speed(self) -> f64 {
        let spread = self.max_speed - self.min_speed;
        if spread == 0.0 {
            1.0 / self.min_speed
        } else {
            (spread / self.min_speed).ln_1p() / spread
        }
    }

    fn trip_speed(self, draws: &mut Draws) -> f64 {
        self.min_speed + (self.max_speed - self.min_speed) * draws.unit()
    }

    /// The speed of a trip under way at a random instant, whose density goes as 1 / speed.
    fn steady_speed(self, draws: &mut Draws) -> f64 {
        self.min_speed * (self.max_speed / self.min_speed).powf(draws.unit())
    }
}

/// Where trips take place.
pub(crate) trait Terrain {
    type Place: Copy;

    fn random_place(&self, draws: &mut Draws) -> Self::Place;

    fn position(&self, place: Self::Place) -> Point;

    /// A length that no route exceeds.
    fn route_bound(&self) -> f64;

    /// Replaces `corners` with the route's corners, both ends included.
    fn route(&mut self, from: Self::Place, to: Self::Place, corners: &mut Vec<Point>);
}

pub(crate) fn generate(
    terrain: &mut impl Terrain,
    nodes: usize,
    pace: Pace,
    duration: f64,
    seed: u64,
) -> Result<Movement, Error> {
    check_node_count(nodes)?;
    pace.validate()?;
    ensure!(
        duration.is_finite() && duration >= 0.0,
        "the duration must be a finite number, 0 or more, not {duration}"
    );
    let mut tracks = Vec::with_capacity(nodes);
    // Nodes are alike, so the first few show whether all will fit; the head start absorbs chance.
    let mut allowance = MAX_WAYPOINTS / 100;
    for node in 0..nodes {
        allowance += MAX_WAYPOINTS / nodes;
        let traveller = Traveller {
            terrain,
            pace,
            draws: Draws::for_node(seed, node),
            waypoints: Vec::new(),
            corners: Vec::new(),
        };
        let track = traveller.travel(duration, allowance)?;
        allowance = allowance.saturating_sub(track.waypoints().len());
        tracks.push(track);
    }
    Movement::new(tracks)
}

struct Traveller<'a, T> {
    terrain: &'a mut T,
    pace: Pace,
    draws: Draws,
    waypoints: Vec<Waypoint>,
    corners: Vec<Point>,
}

impl<T: Terrain> Traveller<'_, T> {
    /// The last trip is kept whole, so a longer run only adds waypoints.
    fn travel(mut self, duration: f64, allowance: usize) -> Result<Track, Error> {
        if self.pace.max_speed == 0.0 {
            let place = self.terrain.random_place(&mut self.draws);
            return Track::stationary(self.terrain.position(place));
        }
        let mut place = self.start_in_steady_state();
        while self.last().time <= duration {
            ensure!(
                self.waypoints.len() <= allowance,
                "the movement would have more than {MAX_WAYPOINTS} waypoints: \
                 use fewer nodes, a shorter run or lower speeds"
            );
            let destination = self.terrain.random_place(&mut self.draws);
            self.terrain.route(place, destination, &mut self.corners);
            let speed = self.pace.trip_speed(&mut self.draws);
            self.follow_route(1, speed);
            place = destination;
        }
        Track::new(self.waypoints, Vec::new())
    }

    /// Lays down what is left at time 0 of a pause or a trip, and returns the place where it ends.
    ///
    /// Trips are proposed as if each were as long as the bound and kept in proportion to their
    /// real length. A rejection also redraws the choice between pause and trip, which gives each
    /// its exact share of time although the mean route length is unknown.
    fn start_in_steady_state(&mut self) -> T::Place {
        let bound = self.terrain.route_bound();
        let pause = self.pace.pause;
        let pause_share = pause / (pause + bound * self.pace.mean_inverse_speed());
        loop {
            let from = self.terrain.random_place(&mut self.draws);
            if self.draws.unit() < pause_share {
                let position = self.terrain.position(from);
                self.waypoints.push(Waypoint::new(0.0, position));
                let remaining = pause * self.draws.unit();
                self.rest(remaining);
                return from;
            }
            let to = self.terrain.random_place(&mut self.draws);
            self.terrain.route(from, to, &mut self.corners);
            // One draw both accepts the route and picks a uniform point along it.
            let covered = bound * self.draws.unit();
            if let Some((position, next_corner)) = point_along(&self.corners, covered) {
                self.waypoints.push(Waypoint::new(0.0, position));
                let speed = self.pace.steady_speed(&mut self.draws);
                self.follow_route(next_corner, speed);
                return to;
            }
        }
    }

    fn follow_route(&mut self, next_corner: usize, speed: f64) {
        let mut at = self.last();
        for &corner in &self.corners[next_corner..] {
            at = Waypoint::new(at.time + at.position.distance(corner) / speed, corner);
            self.waypoints.push(at);
        }
        self.rest(self.pace.pause);
    }

    fn rest(&mut self, pause: f64) {
        if pause > 0.0 {
            let Waypoint { time, position } = self.last();
            self.waypoints.push(Waypoint::new(time + pause, position));
        }
    }

    fn last(&self) -> Waypoint {
        self.waypoints[self.waypoints.len() - 1]
    }
}

/// The point `distance` along a route and the index of the corner after it; `None` past the end.
fn point_along(corners: &[Point], mut distance: f64) -> Option<(Point, usize)> {
    for (index, pair) in corners.windows(2).enumerate() {
        let length = pair[0].distance(pair[1]);
        if distance < length {
            return Some((pair[0].towards(pair[1], distance / length), index + 1));
        }
        distance -= length;
    }
    None
}
