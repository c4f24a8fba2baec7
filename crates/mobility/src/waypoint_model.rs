//! Models on an open rectangle, or in the air above it.

use crate::draws::Draws;
use crate::error::{Error, ensure};
use crate::geometry::{Area, Location, Point};
use crate::movement::Movement;
use crate::random_trip::{Pace, Terrain, Trips};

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
    area: Area,
    pace: Pace,
    duration: f64,
    seed: u64,
) -> Result<Movement, Error> {
    Trips::new(nodes, pace, duration, seed).in_box(area, 0.0)
}

impl Trips {
    /// Draws [`random_waypoint`] with heights from 0 to `ceiling`. Speeds are along the slope.
    pub fn in_box(self, area: Area, ceiling: f64) -> Result<Movement, Error> {
        area.validate()?;
        ensure!(
            (0.0..=Area::MAX_SIDE).contains(&ceiling),
            "ceiling must be between 0 and {} m, not {ceiling}",
            Area::MAX_SIDE
        );
        self.generate(&mut Airspace { area, ceiling })
    }
}

struct Airspace {
    area: Area,
    ceiling: f64,
}

impl Terrain for Airspace {
    type Place = Location;
    type Corner = Location;

    fn random_place(&self, draws: &mut Draws) -> Location {
        let Area { width, height } = self.area;
        let mut place = Location::from(Point::new(width * draws.unit(), height * draws.unit()));
        // A draw on the ground would change the movement of every seed.
        if self.has_heights() {
            place.height = self.ceiling * draws.unit();
        }
        place
    }

    fn position(&self, place: Location) -> Location {
        place
    }

    fn has_heights(&self) -> bool {
        self.ceiling > 0.0
    }

    fn route_bound(&self) -> f64 {
        let far_corner = Point::new(self.area.width, self.area.height);
        Location::default().distance(Location::new(far_corner, self.ceiling))
    }

    fn route(&mut self, from: Location, to: Location, corners: &mut Vec<Location>) {
        corners.clear();
        corners.extend([from, to]);
    }
}
