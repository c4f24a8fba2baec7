use crate::error::{Error, ensure};
use crate::geometry::{Location, Point};

/// A node is at `position` at `time`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Waypoint {
    pub time: f64,
    pub position: Point,
}

impl Waypoint {
    pub const fn new(time: f64, position: Point) -> Self {
        Self { time, position }
    }
}

/// A node is out of the network from `from` up to, but not at, `until`. Either may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Absence {
    pub from: f64,
    pub until: f64,
}

/// A leg is a stretch of time, from `start` up to but not at `end`, over which a node keeps its
/// velocity and stays present or stays absent. The first leg starts, and the last ends, at
/// infinity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Leg {
    pub start: f64,
    pub end: f64,
    /// Metres per second along each axis.
    pub velocity: Point,
    pub present: bool,
    anchor: Waypoint,
}

impl Leg {
    #[inline]
    pub fn covers(&self, time: f64) -> bool {
        self.start <= time && time < self.end
    }

    /// Returns the position at a finite time in this leg, whether or not the node is present.
    #[inline]
    pub fn position_at(&self, time: f64) -> Point {
        let elapsed = time - self.anchor.time;
        Point::new(
            self.anchor.position.x + self.velocity.x * elapsed,
            self.anchor.position.y + self.velocity.y * elapsed,
        )
    }
}

/// A track is one node's movement: straight lines at constant speed between waypoints.
///
/// The node rests before the first waypoint and after the last. Waypoints with equal times are a
/// jump; at that instant the node is at the last of them.
#[derive(Clone, Debug, PartialEq)]
pub struct Track {
    waypoints: Box<[Waypoint]>,
    absences: Box<[Absence]>,
    /// One for each waypoint, or none if all are 0.
    heights: Box<[f64]>,
}

impl Track {
    /// Needs at least one waypoint, finite numbers, and both lists in time order.
    pub fn new(waypoints: Vec<Waypoint>, absences: Vec<Absence>) -> Result<Self, Error> {
        ensure!(!waypoints.is_empty(), "a track has no waypoint");
        ensure!(
            waypoints.iter().all(|Waypoint { time, position }| {
                time.is_finite() && position.x.is_finite() && position.y.is_finite()
            }),
            "a waypoint has a time or a coordinate that is not finite"
        );
        ensure!(
            waypoints.is_sorted_by(|a, b| a.time <= b.time),
            "a track's waypoints are out of time order"
        );
        ensure!(
            absences.iter().all(|absence| absence.from < absence.until)
                && absences.is_sorted_by(|a, b| a.until <= b.from),
            "a track's absences are empty, overlap or are out of time order"
        );
        Ok(Self {
            waypoints: waypoints.into(),
            absences: absences.into(),
            heights: Box::default(),
        })
    }

    /// Gives each waypoint a finite height. With an empty list all are at 0.
    pub fn with_heights(mut self, mut heights: Vec<f64>) -> Result<Self, Error> {
        ensure!(
            heights.is_empty() || heights.len() == self.waypoints.len(),
            "a track has {} heights for {} waypoints",
            heights.len(),
            self.waypoints.len()
        );
        ensure!(
            heights.iter().all(|height| height.is_finite()),
            "a waypoint has a height that is not finite"
        );
        if heights.iter().all(|&height| height == 0.0) {
            heights.clear();
        }
        self.heights = heights.into();
        Ok(self)
    }

    pub(crate) fn flatten(&mut self) {
        self.heights = Box::default();
    }

    /// Makes the track of a node that is always present and never moves.
    pub fn stationary(position: Point) -> Result<Self, Error> {
        Self::new(vec![Waypoint::new(0.0, position)], Vec::new())
    }

    pub fn waypoints(&self) -> &[Waypoint] {
        &self.waypoints
    }

    pub fn absences(&self) -> &[Absence] {
        &self.absences
    }

    /// Returns the height of each waypoint, or nothing if all are at 0.
    pub fn heights(&self) -> &[f64] {
        &self.heights
    }

    /// Returns `None` while the node is absent.
    pub fn location_at(&self, time: f64) -> Option<Location> {
        Some(Location::new(self.position_at(time)?, self.height_at(time)))
    }

    /// Returns the height at a finite time, whether or not the node is present.
    pub fn height_at(&self, time: f64) -> f64 {
        self.height_and_climb_rate(time).0
    }

    /// Returns the metres per second upwards, which hold throughout [the leg](Self::leg_at).
    pub fn climb_rate_at(&self, time: f64) -> f64 {
        self.height_and_climb_rate(time).1
    }

    /// Kept out of [`Leg`], which so fits a cache line and costs a flat movement nothing more.
    fn height_and_climb_rate(&self, time: f64) -> (f64, f64) {
        let Some(&first) = self.heights.first() else {
            return (0.0, 0.0);
        };
        let passed = self.waypoints.partition_point(|point| point.time <= time);
        let Some(anchor) = passed.checked_sub(1) else {
            return (first, 0.0);
        };
        let (since, height) = (self.waypoints[anchor].time, self.heights[anchor]);
        let rate = self.waypoints.get(passed).map_or(0.0, |next| {
            (self.heights[passed] - height) / (next.time - since)
        });
        (height + rate * (time - since), rate)
    }

    /// Returns the point below the node, or `None` while it is absent.
    pub fn position_at(&self, time: f64) -> Option<Point> {
        let leg = self.leg_at(time);
        leg.present.then(|| leg.position_at(time))
    }

    /// Returns the leg that covers a finite `time`. Its `end` is the time of the next change.
    pub fn leg_at(&self, time: f64) -> Leg {
        let passed = self.waypoints.partition_point(|point| point.time <= time);
        let anchor = self.waypoints[passed.saturating_sub(1)];
        let next = self.waypoints.get(passed);
        let mut leg = Leg {
            start: f64::NEG_INFINITY,
            end: next.map_or(f64::INFINITY, |next| next.time),
            velocity: Point::default(),
            present: true,
            anchor,
        };
        if passed > 0 {
            leg.start = anchor.time;
            if let Some(next) = next {
                let span = next.time - anchor.time;
                leg.velocity = Point::new(
                    (next.position.x - anchor.position.x) / span,
                    (next.position.y - anchor.position.y) / span,
                );
            }
        }
        self.cut_at_absences(leg, time)
    }

    fn cut_at_absences(&self, mut leg: Leg, time: f64) -> Leg {
        let over = self.absences.partition_point(|gap| gap.until <= time);
        if let Some(previous) = self.absences[..over].last() {
            leg.start = leg.start.max(previous.until);
        }
        match self.absences.get(over) {
            Some(current) if current.from <= time => {
                leg.present = false;
                leg.start = leg.start.max(current.from);
                leg.end = leg.end.min(current.until);
            }
            Some(coming) => leg.end = leg.end.min(coming.from),
            None => {}
        }
        leg
    }

    /// Returns the part from `start` that lasts `duration`, with `start` as its time 0, or `None`
    /// if the node is absent throughout.
    pub fn excerpt(&self, start: f64, duration: f64) -> Result<Option<Self>, Error> {
        let end = start + duration;
        let mut present_from = start;
        for gap in &self.absences {
            if gap.from <= present_from {
                present_from = present_from.max(gap.until);
            }
        }
        if present_from > end {
            return Ok(None);
        }
        let passed = |time| self.waypoints.partition_point(|point| point.time <= time);
        let kept = passed(start).saturating_sub(1)..=passed(end).min(self.waypoints.len() - 1);
        let heights = self.heights.get(kept.clone()).unwrap_or_default();
        let waypoints = self.waypoints[kept]
            .iter()
            .map(|point| Waypoint::new(point.time - start, point.position));
        let absences = self.absences.iter().map(|gap| Absence {
            from: gap.from - start,
            until: gap.until - start,
        });
        let absences = absences.filter(|gap| gap.until > gap.from.max(0.0));
        let track = Self::new(waypoints.collect(), absences.collect())?;
        track.with_heights(heights.to_vec()).map(Some)
    }

    /// Returns the highest speed between two waypoints, climbing included and jumps left out.
    pub fn max_speed(&self) -> f64 {
        self.steps()
            .filter(|&(seconds, ..)| seconds > 0.0)
            .map(|(seconds, from, to)| from.distance(to) / seconds)
            .fold(0.0, f64::max)
    }

    /// Returns how many times the node changes place in no time.
    pub fn jumps(&self) -> usize {
        self.steps()
            .filter(|&(seconds, from, to)| seconds == 0.0 && from != to)
            .count()
    }

    /// The time from each waypoint to the next, and where the two are.
    fn steps(&self) -> impl Iterator<Item = (f64, Location, Location)> {
        let location = |index: usize| {
            let height = self.heights.get(index).copied().unwrap_or_default();
            Location::new(self.waypoints[index].position, height)
        };
        let pairs = self.waypoints.windows(2).enumerate();
        pairs.map(move |(index, pair)| {
            (
                pair[1].time - pair[0].time,
                location(index),
                location(index + 1),
            )
        })
    }
}
