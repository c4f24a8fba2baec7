use crate::cursor::Cursor;
use crate::error::{Error, ensure};
use crate::geometry::{Bounds, Location, Point};
use crate::track::{Track, Waypoint};
use crate::unit_disk::UnitDisk;

/// A movement has at most this many nodes.
pub const MAX_NODES: usize = 1_000_000;
/// A movement has at most this many waypoints, at 24 bytes each, or 32 with a height.
pub const MAX_WAYPOINTS: usize = 200_000_000;

pub(crate) fn check_node_count(nodes: usize) -> Result<(), Error> {
    ensure!(
        (1..=MAX_NODES).contains(&nodes),
        "nodes must be between 1 and {MAX_NODES}, not {nodes}"
    );
    Ok(())
}

/// A movement holds the tracks of all nodes, which are numbered from 0. Methods panic on a node
/// past the last.
#[derive(Clone, Debug, PartialEq)]
pub struct Movement {
    names: Vec<String>,
    tracks: Vec<Track>,
}

impl Movement {
    /// Names each node by its number.
    pub fn new(tracks: Vec<Track>) -> Result<Self, Error> {
        let names = (0..tracks.len()).map(|node| node.to_string());
        Self::named(names.zip(tracks))
    }

    /// Keeps the names that a trace gives its nodes.
    pub fn named(nodes: impl IntoIterator<Item = (String, Track)>) -> Result<Self, Error> {
        let (names, tracks): (Vec<_>, Vec<_>) = nodes.into_iter().unzip();
        check_node_count(tracks.len())?;
        let movement = Self { names, tracks };
        ensure!(
            movement.waypoint_count() <= MAX_WAYPOINTS,
            "the movement has more than {MAX_WAYPOINTS} waypoints"
        );
        Ok(movement)
    }

    pub fn node_count(&self) -> usize {
        self.tracks.len()
    }

    pub fn waypoint_count(&self) -> usize {
        let counts = self.tracks.iter().map(|track| track.waypoints().len());
        counts.sum()
    }

    pub fn name(&self, node: usize) -> &str {
        &self.names[node]
    }

    pub fn tracks(&self) -> &[Track] {
        &self.tracks
    }

    /// Returns whether any node is ever at a height other than 0.
    pub fn has_heights(&self) -> bool {
        self.tracks.iter().any(|track| !track.heights().is_empty())
    }

    /// Puts all nodes at height 0.
    pub fn flattened(mut self) -> Self {
        self.tracks.iter_mut().for_each(Track::flatten);
        self
    }

    /// Returns the lowest and the highest height of any node.
    pub fn height_bounds(&self) -> (f64, f64) {
        let heights = self.tracks.iter().flat_map(|track| match track.heights() {
            [] => &[0.0],
            heights => heights,
        });
        heights.fold(
            (f64::INFINITY, f64::NEG_INFINITY),
            |(low, high), &height| (low.min(height), high.max(height)),
        )
    }

    /// Returns `None` while the node is absent.
    pub fn location_at(&self, node: usize, time: f64) -> Option<Location> {
        self.tracks[node].location_at(time)
    }

    /// Returns the point below the node, or `None` while it is absent. For many queries,
    /// [`Self::cursor`] is faster.
    pub fn position_at(&self, node: usize, time: f64) -> Option<Point> {
        self.tracks[node].position_at(time)
    }

    pub fn cursor(&self) -> Cursor<'_> {
        Cursor::new(&self.tracks)
    }

    /// Returns the waypoints of one track after another.
    pub fn waypoints(&self) -> impl Iterator<Item = &Waypoint> + Clone {
        self.tracks.iter().flat_map(Track::waypoints)
    }

    /// Returns the time of the earliest waypoint.
    pub fn start_time(&self) -> f64 {
        let times = self.waypoints().map(|waypoint| waypoint.time);
        times.fold(f64::INFINITY, f64::min)
    }

    /// Returns the time of the latest waypoint, after which nothing moves.
    pub fn end_time(&self) -> f64 {
        let times = self.waypoints().map(|waypoint| waypoint.time);
        times.fold(f64::NEG_INFINITY, f64::max)
    }

    /// Returns the rectangle that no node leaves.
    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.waypoints().map(|waypoint| waypoint.position))
            .expect("a movement has a track, and a track has a waypoint")
    }

    /// Returns the highest speed of any node, jumps left out.
    pub fn max_speed(&self) -> f64 {
        self.tracks.iter().map(Track::max_speed).fold(0.0, f64::max)
    }

    /// Estimates [`Self::mean_degree`] from a few nodes, which is quick however many links there
    /// are. It is 0 if all nodes are absent.
    pub fn estimated_degree(&self, time: f64, range: f64) -> f64 {
        const SAMPLED_NODES: usize = 32;
        let places = Vec::from_iter(
            self.tracks
                .iter()
                .filter_map(|track| track.location_at(time)),
        );
        let sample = places.iter().step_by(places.len() / SAMPLED_NODES + 1);
        let counts = Vec::from_iter(sample.map(|&here| {
            let is_near = |there: &&_| here.distance_squared(**there) <= range * range;
            places.iter().filter(is_near).count() - 1
        }));
        counts.iter().sum::<usize>() as f64 / counts.len().max(1) as f64
    }

    /// Returns the mean number of other nodes within `range` of a present node, or `None` if all
    /// are absent.
    pub fn mean_degree(&self, time: f64, range: f64) -> Option<f64> {
        let locations = Vec::from_iter(self.tracks.iter().map(|track| track.location_at(time)));
        let present = locations.iter().flatten().count();
        let links = UnitDisk::in_space(locations, range).links().count();
        (present > 0).then(|| 2.0 * links as f64 / present as f64)
    }
}
