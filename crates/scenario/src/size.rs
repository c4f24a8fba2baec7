//! Refuses a run that is too large, before its nodes are made.

use field_routing_core::routing::fdmr::FdmrParameters;
use field_routing_core::routing::field::FieldParameters;

use crate::error::Error;
use crate::plan::Plan;
use crate::protocol::Family;
use crate::settings::Settings;
use crate::topology::Topology;

/// A node may have at most this many others in range, on average.
pub const MAX_NEIGHBOURS: u32 = 4096;

// Each is about two thirds of what the graph engine takes, so that no run that fits is refused.
const NODE_BYTES: f64 = 3500.0;
const NEIGHBOUR_BYTES: f64 = 400.0;
const ROW_BYTES: f64 = 70.0;
/// For each member, at a node and again for each of its neighbours.
const DISTANCE_BYTES: f64 = 48.0;
const PACKET_BYTES: f64 = 20.0;
/// With fewer neighbours a random network falls apart, and its tables stay short.
const CONNECTED_DEGREE: f64 = 6.0;

impl Plan {
    /// Refuses a network in which a node has more than [`MAX_NEIGHBOURS`].
    pub fn check_density(&self) -> Result<(), Error> {
        self.checked_neighbours().map(drop)
    }

    fn checked_neighbours(&self) -> Result<f64, Error> {
        let Settings {
            nodes,
            range,
            warmup,
            ..
        } = *self.settings();
        let in_range = || self.movement().estimated_degree(warmup, range);
        let neighbours = self.topology().map_or_else(in_range, Topology::mean_degree);
        if neighbours <= MAX_NEIGHBOURS.into() {
            return Ok(neighbours);
        }
        if self.topology().is_some() {
            let cause = format!(
                "topology has {neighbours:.0} neighbours a node, and the limit is {MAX_NEIGHBOURS}"
            );
            return Err(Error::new("topology", cause));
        }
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
        let defaults = FdmrParameters::default();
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
        let field = FieldParameters::default();
        let hops_across = self.extent().diagonal() / settings.range;
        let hops_across = self.topology().map_or(hops_across, Topology::hops_across);
        let all_hear_all_members = matches!(family, Family::Anycast | Family::Service)
            && neighbours >= CONNECTED_DEGREE
            && hops_across <= field.scope.into()
            && attribute("Scope").or(attribute("CutoffPercent")).is_none();
        let members = if all_hear_all_members {
            f64::from(settings.members).min(bound("MaxMembers", field.max_members))
        } else {
            0.0
        };
        let parts = [
            (
                nodes * (NODE_BYTES + kept * NEIGHBOUR_BYTES),
                "lower nodes, or raise width and height",
            ),
            (
                nodes * rows * ROW_BYTES,
                "lower nodes, or shorten the tables with protocol fdmr-demand or advertise flows",
            ),
            (
                nodes * members * (1.0 + kept) * DISTANCE_BYTES,
                "lower members or nodes",
            ),
            (
                f64::from(self.packet_id_bound()) * PACKET_BYTES,
                "lower flows, rate or duration",
            ),
        ];
        let (needed, limit) = (parts.iter().map(|part| part.0).sum(), memory as f64);
        if needed <= limit {
            return Ok(());
        }
        let largest = parts.into_iter().max_by(|a, b| a.0.total_cmp(&b.0));
        let (_, remedy) = largest.unwrap_or_default();
        let [needed, limit] = [needed, limit].map(|bytes| bytes / f64::from(1 << 30));
        let cause = format!(
            "nodes ({nodes}) with about {neighbours:.0} neighbours each need at least \
             {needed:.1} GiB for this run, and this process may use {limit:.1}: {remedy}"
        );
        Err(Error::new("nodes", cause))
    }
}
