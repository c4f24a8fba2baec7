//! Who is in range of whom.

use field_routing_core::Time;
use field_routing_mobility::{Cursor, Location, Movement, Point, Search, Track};
use field_routing_scenario::{Plan, Topology};

use crate::grid::Grid;
use crate::radio::Radio;

/// The unit-disk graph of a movement. Answers are exact, and fastest for times that rise slowly.
/// An absent node has no links.
pub struct Links<'a> {
    tracks: &'a [Track],
    cursor: Cursor<'a>,
    grid: Grid,
    radio: Radio,
    /// These links take the place of the range, and have no length.
    topology: Option<&'a Topology>,
    /// A plan in which nodes fail. They have no links meanwhile.
    failures: Option<&'a Plan>,
}

impl<'a> Links<'a> {
    pub fn new(movement: &'a Movement, radio: Radio) -> Self {
        Self {
            tracks: movement.tracks(),
            cursor: movement.cursor(),
            grid: Grid::new(movement, radio.range),
            radio,
            topology: None,
            failures: None,
        }
    }

    pub(crate) fn of(plan: &'a Plan) -> Self {
        Self {
            failures: Some(plan).filter(|plan| !plan.events().is_empty()),
            ..Self::without_failures(plan)
        }
    }

    /// For a host that switches failed nodes off by itself.
    pub(crate) fn without_failures(plan: &'a Plan) -> Self {
        Self {
            topology: plan.topology(),
            ..Self::new(plan.movement(), Radio::of(plan))
        }
    }

    pub(crate) fn node_count(&self) -> usize {
        self.tracks.len()
    }

    pub fn radio(&self) -> &Radio {
        &self.radio
    }

    /// Where a node is, with its height. Links go by this.
    pub fn location(&mut self, node: u32, now: Time) -> Option<Location> {
        let location = self.cursor.location_at(node as usize, now.as_secs_f64());
        location.filter(|_| self.is_up(node, now))
    }

    /// The point below a node.
    pub fn position(&mut self, node: u32, now: Time) -> Option<Point> {
        self.cursor.position_at(node as usize, now.as_secs_f64())
    }

    /// Replaces `found` with the nodes that hear a broadcast of `node`, in no particular order.
    pub fn neighbours(&mut self, node: u32, now: Time, found: &mut Vec<u32>) {
        let radio = self.radio;
        self.neighbours_among(node, now, |other| !radio.is_deaf(other, node), found);
    }

    /// Whether a unicast gets from one node to the other.
    pub fn carries(&mut self, from: u32, to: u32, now: Time) -> bool {
        from != to
            && (to as usize) < self.tracks.len()
            && !self.radio.is_broken(from, to)
            && self.is_up(to, now)
            && self
                .location(from, now)
                .is_some_and(|here| match self.topology {
                    Some(topology) => topology.neighbours(from).binary_search(&to).is_ok(),
                    None => self.is_near(here, to, now.as_secs_f64()),
                })
    }

    /// By how many tenths of a decibel a frame between two nodes is stronger than at the range.
    pub(crate) fn signal(&mut self, from: u32, to: u32, now: Time) -> Option<i16> {
        if from == to || self.topology.is_some() {
            return None;
        }
        let (here, there) = (self.location(from, now)?, self.location(to, now)?);
        self.radio.signal_at(here.distance_squared(there))
    }

    /// The fewest unicasts from `source` to each node.
    pub fn hops_from(&mut self, source: u32, now: Time) -> Vec<Option<u32>> {
        let mut search = Search::new(self.tracks.len());
        search.run(source, &[], 1, self.unseen_neighbours(now));
        let nodes = 0..self.tracks.len() as u32;
        nodes.map(|node| search.hops(node)).collect()
    }

    /// The links that carry unicasts, as a [`Search`] takes them.
    pub(crate) fn unseen_neighbours(
        &mut self,
        now: Time,
    ) -> impl FnMut(u32, &Search, &mut Vec<u32>) {
        let radio = self.radio;
        move |node, search, found| {
            let wanted = |other| search.hops(other).is_none() && !radio.is_broken(node, other);
            self.neighbours_among(node, now, wanted, found);
        }
    }

    fn neighbours_among(
        &mut self,
        node: u32,
        now: Time,
        wanted: impl Fn(u32) -> bool,
        found: &mut Vec<u32>,
    ) {
        let Some(here) = self.location(node, now) else {
            found.clear();
            return;
        };
        if let Some(topology) = self.topology {
            topology.neighbours(node).clone_into(found);
            found.retain(|&other| wanted(other));
        } else {
            let time = now.as_secs_f64();
            self.grid.refresh(self.tracks, &mut self.cursor, time);
            self.grid.candidates(here.ground, found);
            // Written without a branch on the distance, which would often be mispredicted.
            let mut count = 0;
            for index in 0..found.len() {
                let other = found[index];
                found[count] = other;
                count +=
                    usize::from(other != node && wanted(other) && self.is_near(here, other, time));
            }
            found.truncate(count);
        }
        if self.failures.is_some() {
            found.retain(|&other| self.is_up(other, now));
        }
    }

    fn is_up(&self, node: u32, now: Time) -> bool {
        self.failures.is_none_or(|plan| plan.is_up(node, now.0))
    }

    fn is_near(&mut self, here: Location, other: u32, time: f64) -> bool {
        let range = self.radio.range;
        let there = self.cursor.location_at(other as usize, time);
        there.is_some_and(|there| here.distance_squared(there) <= range * range)
    }
}

/// Nodes that stay at the given places.
///
/// # Panics
/// If there is no place, or a coordinate is not finite.
pub fn stationary(places: &[(f64, f64)]) -> Movement {
    let tracks = places
        .iter()
        .map(|&(x, y)| Track::stationary(Point::new(x, y)));
    let movement = tracks.collect::<Result<_, _>>().and_then(Movement::new);
    movement.expect("at least one place, all finite")
}
