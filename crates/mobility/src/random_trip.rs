//! The random trip model: go to a random place at a random speed, pause, and repeat.
//!
//! Each node starts in the model's steady state, so speed and density do not drift during a run.
//! Seen at a random instant, a trip is likelier the longer it lasts: its length is weighted by
//! itself and its speed by its inverse, and the node is at a uniform point of it.

use crate::draws::Draws;
use crate::error::{Error, ensure};
use crate::geometry::Location;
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
    /// A point where all is on the ground, and otherwise a location.
    type Corner: Copy + Into<Location>;

    fn random_place(&self, draws: &mut Draws) -> Self::Place;

    fn position(&self, place: Self::Place) -> Self::Corner;

    fn has_heights(&self) -> bool {
        false
    }

    /// A length that no route exceeds.
    fn route_bound(&self) -> f64;

    /// Replaces `corners` with the route's corners, both ends included.
    fn route(&mut self, from: Self::Place, to: Self::Place, corners: &mut Vec<Self::Corner>);
}

/// Says which random trips to draw, on whatever terrain.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trips {
    nodes: usize,
    pace: Pace,
    duration: f64,
    seed: u64,
    memory: u64,
}

impl Trips {
    /// The trips are in their steady state from time 0 until at least `duration`.
    pub fn new(nodes: usize, pace: Pace, duration: f64, seed: u64) -> Self {
        Self {
            nodes,
            pace,
            duration,
            seed,
            memory: u64::MAX,
        }
    }

    /// Has a movement refused early if it would take more than `memory` bytes.
    pub fn within(self, memory: u64) -> Self {
        Self { memory, ..self }
    }

    pub(crate) fn generate(self, terrain: &mut impl Terrain) -> Result<Movement, Error> {
        let Self {
            nodes,
            pace,
            duration,
            seed,
            ..
        } = self;
        check_node_count(nodes)?;
        pace.validate()?;
        ensure!(
            duration.is_finite() && duration >= 0.0,
            "the duration must be a finite number, 0 or more, not {duration}"
        );
        let (limit, reason) = self.waypoint_limit(terrain.has_heights());
        let (mut tracks, mut made) = (Vec::with_capacity(nodes), 0);
        for node in 0..nodes {
            // Nodes and times are alike, so the first few waypoints show whether all will fit. The
            // head start absorbs chance.
            let check = |waypoints: usize, time: f64| {
                let done = (node as f64 + (time / duration).min(1.0)) / nodes as f64;
                ensure!(
                    (made + waypoints) as f64 <= limit * (done + 0.01),
                    "the movement would have more than {limit} waypoints, {reason}: lower nodes, \
                     duration or maxSpeed, or raise pause, width and height"
                );
                Ok(())
            };
            let traveller = Traveller {
                terrain,
                pace,
                draws: Draws::for_node(seed, node),
                waypoints: Vec::new(),
                heights: Vec::new(),
                corners: Vec::new(),
            };
            let track = traveller.travel(duration, check)?;
            made += track.waypoints().len();
            tracks.push(track);
        }
        Movement::new(tracks)
    }

    fn waypoint_limit(self, has_heights: bool) -> (f64, &'static str) {
        let bytes = size_of::<Waypoint>() + usize::from(has_heights) * size_of::<f64>();
        // The track being drawn grows by doubling, and so takes up to three more times its size.
        let copies = 1.0 + 3.0 / self.nodes as f64;
        let fitting = (self.memory as f64 / (bytes as f64 * copies)).floor();
        if fitting < MAX_WAYPOINTS as f64 {
            (fitting, "which is all that this process has memory for")
        } else {
            (MAX_WAYPOINTS as f64, "which is the limit")
        }
    }
}

struct Traveller<'a, T: Terrain> {
    terrain: &'a mut T,
    pace: Pace,
    draws: Draws,
    waypoints: Vec<Waypoint>,
    heights: Vec<f64>,
    corners: Vec<T::Corner>,
}

impl<T: Terrain> Traveller<'_, T> {
    /// The last trip is kept whole, so a longer run only adds waypoints. Before each trip, `check`
    /// gets their number and the time.
    fn travel(
        mut self,
        duration: f64,
        check: impl Fn(usize, f64) -> Result<(), Error>,
    ) -> Result<Track, Error> {
        if self.pace.max_speed == 0.0 {
            let place = self.terrain.random_place(&mut self.draws);
            self.reach(0.0, self.terrain.position(place).into());
        } else {
            let mut place = self.start_in_steady_state();
            while self.last().0 <= duration {
                check(self.waypoints.len(), self.last().0)?;
                let destination = self.terrain.random_place(&mut self.draws);
                self.terrain.route(place, destination, &mut self.corners);
                let speed = self.pace.trip_speed(&mut self.draws);
                self.follow_route(1, speed);
                place = destination;
            }
        }
        Track::new(self.waypoints, Vec::new())?.with_heights(self.heights)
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
                self.reach(0.0, self.terrain.position(from).into());
                let remaining = pause * self.draws.unit();
                self.rest(remaining);
                return from;
            }
            let to = self.terrain.random_place(&mut self.draws);
            self.terrain.route(from, to, &mut self.corners);
            // One draw both accepts the route and picks a uniform point along it.
            let covered = bound * self.draws.unit();
            if let Some((location, next_corner)) = point_along(&self.corners, covered) {
                self.reach(0.0, location);
                let speed = self.pace.steady_speed(&mut self.draws);
                self.follow_route(next_corner, speed);
                return to;
            }
        }
    }

    fn follow_route(&mut self, next_corner: usize, speed: f64) {
        for index in next_corner..self.corners.len() {
            let ((time, here), corner) = (self.last(), self.corners[index].into());
            self.reach(time + here.distance(corner) / speed, corner);
        }
        self.rest(self.pace.pause);
    }

    fn rest(&mut self, pause: f64) {
        if pause > 0.0 {
            let (time, here) = self.last();
            self.reach(time + pause, here);
        }
    }

    fn reach(&mut self, time: f64, location: Location) {
        self.waypoints.push(Waypoint::new(time, location.ground));
        if self.terrain.has_heights() {
            self.heights.push(location.height);
        }
    }

    /// The time and the location of the latest waypoint.
    fn last(&self) -> (f64, Location) {
        let Waypoint { time, position } = self.waypoints[self.waypoints.len() - 1];
        let height = self.heights.last().copied().unwrap_or_default();
        (time, Location::new(position, height))
    }
}

/// The point `distance` along a route and the index of the corner after it; `None` past the end.
fn point_along(
    corners: &[impl Copy + Into<Location>],
    mut distance: f64,
) -> Option<(Location, usize)> {
    for (index, pair) in corners.windows(2).enumerate() {
        let (from, to): (Location, Location) = (pair[0].into(), pair[1].into());
        let length = from.distance(to);
        if distance < length {
            return Some((from.towards(to, distance / length), index + 1));
        }
        distance -= length;
    }
    None
}
