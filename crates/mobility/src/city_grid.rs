use crate::draws::Draws;
use crate::error::{Error, ensure};
use crate::geometry::{Area, Point};
use crate::movement::Movement;
use crate::random_trip::{Pace, Terrain, Trips};

const MAX_BLOCKS_PER_SIDE: f64 = 100_000.0;

/// A city grid has evenly spaced streets in both directions, the area's border among them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CityGrid {
    /// Along x, then along y.
    sides: [Side; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Side {
    length: f64,
    blocks: f64,
}

impl Side {
    /// Where a street crosses this side, counting streets from 0.
    fn crossing(self, street: f64) -> f64 {
        self.length * street / self.blocks
    }

    /// The crossing next to `to` that makes the shortest way there from `from`.
    fn crossing_towards(self, from: f64, to: f64) -> f64 {
        let street = (to / self.length * self.blocks).floor();
        let (before, after) = (self.crossing(street), self.crossing(street + 1.0));
        if from - before <= after - to {
            before
        } else {
            after
        }
    }
}

impl CityGrid {
    /// A block has this side, in metres, unless the user asks for another.
    pub const DEFAULT_BLOCK: f64 = 200.0;

    /// Blocks are as near to `block` metres a side as lets a whole number of them fill the area.
    pub fn new(area: Area, block: f64) -> Result<Self, Error> {
        area.validate()?;
        ensure!(
            block > 0.0 && block <= area.width.min(area.height),
            "a city block must be above 0 m and fit in the area of {} x {} m, not {block}",
            area.width,
            area.height
        );
        let sides = [area.width, area.height].map(|length| Side {
            length,
            blocks: (length / block).round(),
        });
        ensure!(
            sides.iter().all(|side| side.blocks <= MAX_BLOCKS_PER_SIDE),
            "a block of {block} m gives more than {MAX_BLOCKS_PER_SIDE} blocks a side"
        );
        Ok(Self { sides })
    }

    /// Draws trips between uniform points of the streets, in their steady state from time 0. Of the
    /// many shortest routes, a node takes the one that stays longest on its first street.
    pub fn random_trips(
        self,
        nodes: usize,
        pace: Pace,
        duration: f64,
        seed: u64,
    ) -> Result<Movement, Error> {
        Trips::new(nodes, pace, duration, seed).on_grid(self)
    }

    /// Returns the two ends of every street.
    pub fn streets(self) -> impl Iterator<Item = [Point; 2]> {
        (0..2).flat_map(move |axis| {
            let (side, other) = (self.sides[axis], self.sides[1 - axis]);
            (0..=other.blocks as u32).map(move |street| {
                let across = other.crossing(street.into());
                [0.0, side.length].map(|along| point(axis, along, across))
            })
        })
    }

    fn street_length(self, axis: usize) -> f64 {
        self.sides[axis].length * (self.sides[1 - axis].blocks + 1.0)
    }
}

impl Trips {
    /// Draws [`CityGrid::random_trips`].
    pub fn on_grid(self, mut grid: CityGrid) -> Result<Movement, Error> {
        self.generate(&mut grid)
    }
}

/// A point of a street that runs along `axis`.
#[derive(Clone, Copy)]
pub(crate) struct GridPlace {
    axis: usize,
    along: f64,
    across: f64,
}

fn point(axis: usize, along: f64, across: f64) -> Point {
    match axis {
        0 => Point::new(along, across),
        _ => Point::new(across, along),
    }
}

impl Terrain for CityGrid {
    type Place = GridPlace;
    type Corner = Point;

    fn random_place(&self, draws: &mut Draws) -> GridPlace {
        let total = self.street_length(0) + self.street_length(1);
        let axis = usize::from(total * draws.unit() >= self.street_length(0));
        let other = self.sides[1 - axis];
        GridPlace {
            axis,
            along: self.sides[axis].length * draws.unit(),
            across: other.crossing(((other.blocks + 1.0) * draws.unit()).floor()),
        }
    }

    fn position(&self, place: GridPlace) -> Point {
        point(place.axis, place.along, place.across)
    }

    fn route_bound(&self) -> f64 {
        self.sides[0].length + self.sides[1].length
    }

    fn route(&mut self, from: GridPlace, to: GridPlace, corners: &mut Vec<Point>) {
        corners.clear();
        corners.push(self.position(from));
        if from.axis != to.axis {
            corners.push(point(from.axis, to.across, from.across));
        } else if from.across != to.across {
            let turn = self.sides[from.axis].crossing_towards(from.along, to.along);
            corners.extend([from, to].map(|place| point(place.axis, turn, place.across)));
        }
        corners.push(self.position(to));
    }
}
