mod link_host;
mod links;
mod multicast;
mod poor_links;
mod quorum;
mod quorum_runs;
mod results;
mod routing;
mod service;

use field_routing_graph_engine::{Options, run, stationary};
use field_routing_mobility::Movement;
use field_routing_scenario::{Outcome, Plan, Settings};

/// Nodes 200 m apart, so that at a range of 250 m each hears only the next on either side.
fn chain(nodes: u32) -> Movement {
    grid(nodes, nodes, 200.0)
}

fn grid(nodes: u32, row: u32, gap: f64) -> Movement {
    let place = |node| (gap * f64::from(node % row), gap * f64::from(node / row));
    stationary(&Vec::from_iter((0..nodes).map(place)))
}

/// `flags` reads `name=value name=value`.
fn settings(flags: &str) -> Settings {
    let pairs = flags.split_whitespace();
    Settings::from_pairs(pairs.map(|pair| pair.split_once('=').unwrap())).unwrap()
}

fn outcome(plan: &Plan) -> Outcome {
    let outcome = run(plan, Options::default()).unwrap().outcome;
    let dropped: u64 = outcome.drops.values().sum();
    assert_eq!(outcome.offered, outcome.delivered + outcome.held + dropped);
    outcome
}
