//! Refuses a run that is too large, before its nodes are made.

use field_routing_core::fdmr::FdmrConfig;

use crate::error::Error;
use crate::plan::Plan;
use crate::protocol::Family;

/// A node may have at most this many others in range, on average.
pub const MAX_NEIGHBOURS: u32 = 4096;
const SAMPLED_NODES: usize = 32;

// Each is about two thirds of what the graph engine takes, so that no run that fits is refused.
const NODE_BYTES: f64 = 3500.0;
const NEIGHBOUR_BYTES: f64 = 400.0;
const ROW_BYTES: f64 = 70.0;
/// With fewer neighbours a random network falls apart, and its tables stay short.
const CONNECTED_DEGREE: f64 = 6.0;

impl Plan {
    /// Refuses a network in which a node has more than [`MAX_NEIGHBOURS`].
    pub fn check_density(&self) -> Result<(), Error> {
        self.checked_neighbours().map(drop)
    }

    fn checked_neighbours(&self) -> Result<f64, Error> {
        let neighbours = self.mean_neighbours();
        if neighbours <= MAX_NEIGHBOURS.into() {
            return Ok(neighbours);
        }
        let (nodes, range) = (self.settings().nodes, self.settings().range);
        let cause = format!(
            "nodes ({nodes}) have about {neighbours:.0} neighbours each within range ({range} m), \
             and the limit is {MAX_NEIGHBOURS}: raise width and height, or lower nodes or range"
        );
        Err(Error::new("nodes", cause))
    }

    /// Does [`Self::check_density`], and refuses a run that cannot fit in `memory` bytes.
    pub fn check_size(&self, memory: u64) -> Result<(), Error> {
        let (settings, neighbours) = (self.settings(), self.checked_neighbours()?);
        let attribute = |name: &str| {
            let found = settings.attributes.0.iter().rfind(|set| set.0 == name);
            found.map(|(_, text)| text)
        };
        let bound = |name, default: u32| {
            attribute(name).map_or(default.into(), |x| x.parse().unwrap_or(0.0))
        };
        let defaults = FdmrConfig::default();
        let (nodes, family) = (f64::from(settings.nodes), settings.protocol.family);
        let kept = match family {
            Family::Stock | Family::Quorum => 0.0,
            _ => neighbours.min(bound("MaxNeighbours", defaults.router.max_neighbours)),
        };
        let on_demand = settings.protocol.name == "fdmr-demand" || attribute("OnDemand").is_some();
        let rows = if family == Family::Fdmr && !on_demand && neighbours >= CONNECTED_DEGREE {
            (self.advertised().len() as f64)
                .min(bound("MaxDestinations", defaults.max_destinations))
        } else {
            0.0
        };
        let needed = nodes * (NODE_BYTES + kept * NEIGHBOUR_BYTES + rows * ROW_BYTES);
        let limit = memory as f64;
        if needed <= limit {
            return Ok(());
        }
        let remedy = if rows * ROW_BYTES > needed / nodes / 2.0 {
            "lower nodes, or shorten the tables with protocol fdmr-demand or advertise flows"
        } else {
            "lower nodes, or raise width and height"
        };
        let [needed, limit] = [needed, limit].map(|bytes| bytes / f64::from(1 << 30));
        let cause = format!(
            "nodes ({nodes}) with about {neighbours:.0} neighbours each need at least \
             {needed:.1} GiB, and this process may use {limit:.1}: {remedy}"
        );
        Err(Error::new("nodes", cause))
    }

    /// An estimate, for when sending starts.
    fn mean_neighbours(&self) -> f64 {
        let (time, range) = (self.settings().warmup, self.settings().range);
        let tracks = self.movement().tracks().iter();
        let places = Vec::from_iter(tracks.filter_map(|track| track.location_at(time)));
        let sample = places.iter().step_by(places.len() / SAMPLED_NODES + 1);
        let counts = Vec::from_iter(sample.map(|&here| {
            let is_near = |there: &&_| here.distance_squared(**there) <= range * range;
            places.iter().filter(is_near).count() - 1
        }));
        counts.iter().sum::<usize>() as f64 / counts.len().max(1) as f64
    }
}
