use crate::error::{Error, ensure};
use crate::geometry::Point;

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
        })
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

    /// Returns `None` while the node is absent.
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
        let waypoints = self.waypoints[kept]
            .iter()
            .map(|point| Waypoint::new(point.time - start, point.position));
        let absences = self.absences.iter().map(|gap| Absence {
            from: gap.from - start,
            until: gap.until - start,
        });
        let absences = absences.filter(|gap| gap.until > gap.from.max(0.0));
        Self::new(waypoints.collect(), absences.collect()).map(Some)
    }

    /// Returns the highest speed between two waypoints, jumps left out.
    pub fn max_speed(&self) -> f64 {
        self.waypoints
            .windows(2)
            .filter(|pair| pair[0].time < pair[1].time)
            .map(|pair| pair[0].position.distance(pair[1].position) / (pair[1].time - pair[0].time))
            .fold(0.0, f64::max)
    }

    /// Returns how many times the node changes place in no time.
    pub fn jumps(&self) -> usize {
        self.waypoints
            .windows(2)
            .filter(|pair| pair[0].time == pair[1].time && pair[0].position != pair[1].position)
            .count()
    }
}
