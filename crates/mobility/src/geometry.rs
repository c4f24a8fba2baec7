use crate::error::{Error, ensure};

/// A point is a position in the plane.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    #[inline]
    pub fn distance_squared(self, other: Self) -> f64 {
        let (dx, dy) = (other.x - self.x, other.y - self.y);
        dx * dx + dy * dy
    }

    #[inline]
    pub fn distance(self, other: Self) -> f64 {
        self.distance_squared(other).sqrt()
    }

    /// Returns the point that lies `share` of the way to `other`.
    pub fn towards(self, other: Self, share: f64) -> Self {
        Self::new(
            self.x + (other.x - self.x) * share,
            self.y + (other.y - self.y) * share,
        )
    }
}

/// A location is a position in space: a height above a point of the plane.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Location {
    pub ground: Point,
    pub height: f64,
}

impl Location {
    pub const fn new(ground: Point, height: f64) -> Self {
        Self { ground, height }
    }

    /// At equal heights this is [`Point::distance_squared`], bit for bit.
    #[inline]
    pub fn distance_squared(self, other: Self) -> f64 {
        let rise = other.height - self.height;
        self.ground.distance_squared(other.ground) + rise * rise
    }

    #[inline]
    pub fn distance(self, other: Self) -> f64 {
        self.distance_squared(other).sqrt()
    }

    pub(crate) fn towards(self, other: Self, share: f64) -> Self {
        let height = self.height + (other.height - self.height) * share;
        Self::new(self.ground.towards(other.ground, share), height)
    }
}

impl From<Point> for Location {
    fn from(ground: Point) -> Self {
        Self::new(ground, 0.0)
    }
}

/// An area is a rectangle with one corner at the origin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area {
    pub width: f64,
    pub height: f64,
}

impl Area {
    pub(crate) const MAX_SIDE: f64 = 1e8;

    /// Refuses impossible sides. One side may be 0, which gives a line.
    pub fn validate(self) -> Result<(), Error> {
        for (name, side) in [("width", self.width), ("height", self.height)] {
            ensure!(
                (0.0..=Self::MAX_SIDE).contains(&side),
                "{name} must be between 0 and {} m, not {side}",
                Self::MAX_SIDE
            );
        }
        ensure!(self.diagonal() > 0.0, "width and height are both 0");
        Ok(())
    }

    pub fn diagonal(self) -> f64 {
        Point::default().distance(Point::new(self.width, self.height))
    }
}

/// Bounds are the smallest upright rectangle around some points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: Point,
    pub max: Point,
}

impl Bounds {
    /// Returns `None` when there are no points.
    pub fn around(points: impl IntoIterator<Item = Point>) -> Option<Self> {
        let mut points = points.into_iter();
        let first = points.next()?;
        let (min, max) = points.fold((first, first), |(min, max), point| {
            (
                Point::new(min.x.min(point.x), min.y.min(point.y)),
                Point::new(max.x.max(point.x), max.y.max(point.y)),
            )
        });
        Some(Self { min, max })
    }

    pub fn area(self) -> Area {
        Area {
            width: self.max.x - self.min.x,
            height: self.max.y - self.min.y,
        }
    }
}
