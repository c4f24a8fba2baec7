//! Random trips on any network of two-way streets.

mod network;
mod router;

use crate::error::Error;
use crate::geometry::{Bounds, Point};
use crate::movement::Movement;
use crate::random_trip::{Pace, Trips};
use network::Network;
use router::{Landmarks, Router};

/// A street map is a connected network, prepared for finding shortest routes.
#[derive(Clone, Debug)]
pub struct StreetMap {
    network: Network,
    landmarks: Landmarks,
    length_left_out: f64,
}

impl StreetMap {
    /// Each way lists indices into `points`. Ways meet only where they share an index, so a
    /// bridge does not join the street below it. Only the longest connected part is kept.
    pub fn new(points: &[Point], ways: &[Vec<usize>]) -> Result<Self, Error> {
        let whole = Network::from_ways(points, ways)?;
        let whole_length = whole.length();
        let network = whole.longest_part();
        Ok(Self {
            landmarks: Landmarks::choose(&network),
            length_left_out: whole_length - network.length(),
            network,
        })
    }

    /// Draws shortest trips between uniform points of the streets, in their steady state from time
    /// 0.
    pub fn random_trips(
        &self,
        nodes: usize,
        pace: Pace,
        duration: f64,
        seed: u64,
    ) -> Result<Movement, Error> {
        Trips::new(nodes, pace, duration, seed).on_streets(self)
    }

    /// Returns the shape of each street from one junction or dead end to the next.
    pub fn streets(&self) -> impl ExactSizeIterator<Item = &[Point]> {
        self.network.streets.iter().map(|street| &*street.shape)
    }

    pub fn length(&self) -> f64 {
        self.network.length()
    }

    /// Returns the length of the streets that are not connected to the part kept.
    pub fn length_left_out(&self) -> f64 {
        self.length_left_out
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.streets().flatten().copied()).expect("a map has a street")
    }
}

impl Trips {
    /// Draws [`StreetMap::random_trips`].
    pub fn on_streets(self, map: &StreetMap) -> Result<Movement, Error> {
        self.generate(&mut Router::new(&map.network, &map.landmarks))
    }
}
