use crate::geometry::{Location, Point};
use crate::track::{Leg, Track};

/// Reads positions while remembering each node's current leg, so that a query close in time to
/// the one before costs two multiplications. Times may come in any order, and the answers equal
/// those of [`Track::position_at`] bit for bit.
#[derive(Clone, Debug)]
pub struct Cursor<'a> {
    tracks: &'a [Track],
    legs: Vec<Leg>,
    has_heights: bool,
}

impl<'a> Cursor<'a> {
    /// Makes a cursor over some of a movement's tracks, numbered from 0, such as one thread's
    /// share.
    pub fn new(tracks: &'a [Track]) -> Self {
        let legs = tracks.iter().map(|track| track.leg_at(0.0)).collect();
        let has_heights = tracks.iter().any(|track| !track.heights().is_empty());
        Self {
            tracks,
            legs,
            has_heights,
        }
    }

    #[inline]
    pub fn leg_at(&mut self, node: usize, time: f64) -> &Leg {
        let leg = &mut self.legs[node];
        if !leg.covers(time) {
            *leg = self.tracks[node].leg_at(time);
        }
        leg
    }

    /// Returns `None` while the node is absent.
    #[inline(always)]
    pub fn location_at(&mut self, node: usize, time: f64) -> Option<Location> {
        let mut location = Location::from(self.position_at(node, time)?);
        if self.has_heights {
            location.height = self.tracks[node].height_at(time);
        }
        Some(location)
    }

    /// Returns the point below the node, or `None` while it is absent.
    #[inline]
    pub fn position_at(&mut self, node: usize, time: f64) -> Option<Point> {
        let leg = self.leg_at(node, time);
        leg.present.then(|| leg.position_at(time))
    }

    /// Returns every node's position, in node order.
    pub fn positions_at(&mut self, time: f64) -> impl Iterator<Item = Option<Point>> {
        (0..self.legs.len()).map(move |node| self.position_at(node, time))
    }
}
