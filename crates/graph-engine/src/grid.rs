//! Finds the nodes near a point without looking at the rest.
//!
//! Heights play no part: nodes that are within range of each other are so on the ground too.

use std::ops::Range;

use field_routing_mobility::{Bounds, Cursor, Movement, Point, Track};

/// How far a node may move from where the grid has it, in radio ranges.
const SLACK: f64 = 0.2;
/// The grid is renewed to suit speeds up to this, so that one glitch in a trace costs little.
const FASTEST_EXPECTED: f64 = 50.0;
const LONGEST_LIFE_S: f64 = 10.0;

/// Square cells that hold where each node was at the start of a span of time.
pub(crate) struct Grid {
    origin: Point,
    side: f64,
    columns: usize,
    rows: usize,
    slack: f64,
    reach: f64,
    life_s: f64,
    valid: Range<f64>,
    /// Where each cell begins in `placed`, row by row.
    starts: Vec<u32>,
    placed: Vec<(Point, u32)>,
    /// Nodes that move past the slack within the span, as by a jump. They are near every point.
    roamers: Vec<u32>,
}

impl Grid {
    pub fn new(movement: &Movement, range: f64) -> Self {
        let Bounds { min, max } = movement.bounds();
        let slack = SLACK * range;
        // A little more, so that rounding cannot hide a node at the very edge.
        let reach = (range + slack) * 1.001;
        let cells_along = |length: f64, side: f64| (length / side).floor() + 1.0;
        let mut side = reach.max(f64::MIN_POSITIVE);
        while cells_along(max.x - min.x, side) * cells_along(max.y - min.y, side)
            > 4.0 * movement.node_count() as f64
        {
            side *= 1.5;
        }
        let speed = movement.max_speed().min(FASTEST_EXPECTED);
        Self {
            origin: min,
            side,
            columns: cells_along(max.x - min.x, side) as usize,
            rows: cells_along(max.y - min.y, side) as usize,
            slack,
            reach,
            life_s: (slack / speed).min(LONGEST_LIFE_S),
            valid: 0.0..0.0,
            starts: Vec::new(),
            placed: Vec::new(),
            roamers: Vec::new(),
        }
    }

    /// Makes the grid hold at `time`.
    pub fn refresh(&mut self, tracks: &[Track], cursor: &mut Cursor, time: f64) {
        if self.valid.contains(&time) {
            return;
        }
        self.valid = time..time + self.life_s;
        self.roamers.clear();
        let mut settled = Vec::with_capacity(tracks.len());
        self.starts.clear();
        self.starts.resize(self.columns * self.rows + 1, 0);
        for (track, node) in tracks.iter().zip(0..) {
            let leg = cursor.leg_at(node as usize, time);
            let at = leg.position_at(time);
            let stays = |there: Point| at.distance_squared(there) <= self.slack * self.slack;
            let stays_near = if leg.covers(self.valid.end) {
                stays(leg.position_at(self.valid.end))
            } else {
                corners(track, &self.valid).all(stays)
            };
            if stays_near {
                let (column, row) = self.cell_of(at);
                let cell = row * self.columns + column;
                self.starts[cell] += 1;
                settled.push((cell, at, node));
            } else {
                self.roamers.push(node);
            }
        }

        // A counting sort: each count becomes its cell's end, and then its start.
        let mut total = 0;
        for count in &mut self.starts {
            total += *count;
            *count = total;
        }
        self.placed.resize(settled.len(), Default::default());
        for (cell, at, node) in settled {
            self.starts[cell] -= 1;
            self.placed[self.starts[cell] as usize] = (at, node);
        }
    }

    /// Replaces `near` with every node within range of `point`, and some that are not.
    pub fn candidates(&self, point: Point, near: &mut Vec<u32>) {
        near.clone_from(&self.roamers);
        let (column, row) = self.cell_of(point);
        let (first, end) = (column.saturating_sub(1), (column + 2).min(self.columns));
        for row in row.saturating_sub(1)..(row + 2).min(self.rows) {
            let starts = &self.starts[row * self.columns..];
            let strip = &self.placed[starts[first] as usize..starts[end] as usize];
            // Written without a branch, which would be mispredicted for every third node.
            let mut count = near.len();
            near.resize(count + strip.len(), 0);
            for &(at, node) in strip {
                near[count] = node;
                count += usize::from(point.distance_squared(at) <= self.reach * self.reach);
            }
            near.truncate(count);
        }
    }

    fn cell_of(&self, point: Point) -> (usize, usize) {
        let index = |offset: f64, count: usize| ((offset / self.side) as usize).min(count - 1);
        (
            index(point.x - self.origin.x, self.columns),
            index(point.y - self.origin.y, self.rows),
        )
    }
}

/// Where a track turns within `span`, and where it ends up.
fn corners(track: &Track, span: &Range<f64>) -> impl Iterator<Item = Point> {
    let waypoints = track.waypoints();
    let first = waypoints.partition_point(|waypoint| waypoint.time <= span.start);
    let turns = waypoints[first..].iter();
    turns
        .take_while(|waypoint| waypoint.time <= span.end)
        .map(|waypoint| waypoint.position)
        .chain([track.leg_at(span.end).position_at(span.end)])
}
