mod link_host;
mod links;
mod quorum;
mod quorum_runs;
mod routing;
mod service;

use field_routing_graph_engine::stationary;
use field_routing_mobility::Movement;

/// Nodes 200 m apart, so that at a range of 250 m each hears only the next on either side.
fn chain(nodes: u32) -> Movement {
    let places = (0..nodes).map(|node| (200.0 * f64::from(node), 0.0));
    stationary(&Vec::from_iter(places))
}
