//! What a case's runs depended on: which of its settings, and whether the seed moved its nodes.

use field_routing_scenario::{Mover, RANDOM_WAYPOINT, SEED_MARK, Settings, Stage};
use serde_json::{Map, Value};

use crate::results::Results;

/// Returns what moved the nodes of a run. Older results do not say whether a file was a map or a
/// trace, and then both are returned.
pub fn movers(result: &Map<String, Value>) -> &'static [Mover] {
    let setting = |name: &str| result.get("settings")?.get(name)?.as_str();
    let kind = result.get("mobility_kind").and_then(Value::as_str);
    match (setting("mobility").unwrap_or(RANDOM_WAYPOINT), kind) {
        _ if setting("movement").is_some_and(|file| !file.is_empty()) => &[Mover::Trace],
        // In a study it may be the groups' own.
        (_, Some("trace")) => &[Mover::Trace],
        (RANDOM_WAYPOINT, _) => &[Mover::RandomWaypoint],
        ("static", _) => &[Mover::Nothing],
        ("city-grid", _) => &[Mover::CityGrid],
        (_, Some("map")) => &[Mover::Map],
        _ => &[Mover::Map, Mover::Trace],
    }
}

/// Returns a case's settings, without those that are empty or could not change its runs.
pub fn effective_settings(results: &Results, case: usize) -> Map<String, Value> {
    let mut reported = results.settings[case].clone();
    let stage = match results.campaign.engine.as_str() {
        "graph" => Stage::graph,
        _ => Stage::ns3,
    };
    // Those of a later release may not be readable, and are then all kept.
    if let Ok(settings) = serde_json::from_value::<Settings>(reported.clone().into()) {
        reported.retain(|name, value| {
            let counts = |&mover: &Mover| settings.why_ignored(name, stage(mover)).is_none();
            let is_replaced = name == "mobility" && !settings.movement.is_empty();
            value != "" && !is_replaced && results.movers[case].iter().any(counts)
        });
    }
    reported
}

/// Says so if the seeds of any case all have the same movement.
pub fn shared_movement(results: &Results) -> Option<String> {
    let cases = results.campaign.cases.iter().zip(&results.movers);
    let done = Vec::from_iter(cases.filter(|(_, movers)| !movers.is_empty()));
    let traces = done.iter().filter(|(case, movers)| {
        **movers == [Mover::Trace] && !case.flags.iter().any(|flag| flag.contains(SEED_MARK))
    });
    let subject = match traces.count() {
        0 => return None,
        all if all == done.len() => "All seeds",
        _ => "Where a trace moves the nodes, all seeds",
    };
    (results.campaign.seeds.len() > 1).then(|| {
        format!(
            "{subject} share one movement, that of the trace. They differ only in traffic and in \
             the protocols' and radios' random draws, so the intervals say nothing of other \
             movements."
        )
    })
}
