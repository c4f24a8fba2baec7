//! Whether the runs ended too soon for the packets that were still on their way.

use field_routing_scenario::Outcome;
use serde_json::Value;

use crate::results::{DROPS_PREFIX, Results, Status};

const MOST_NAMED: usize = 8;

/// Names the protocols whose figures a longer drain could change, and by how much at most.
pub fn note(results: &Results) -> Option<String> {
    let campaign = results.campaign;
    let mut most = vec![0.0; campaign.protocols.len()];
    for (index, case) in campaign.cases.iter().enumerate() {
        most[case.protocol] = pending_share(results, index).max(most[case.protocol]);
    }
    let mut affected = Vec::from_iter(campaign.protocols.iter().zip(most));
    affected.retain(|&(_, share)| share > 0.0);
    if affected.is_empty() {
        return None;
    }
    affected.sort_by(|a, b| b.1.total_cmp(&a.1));
    let bound = |(label, share): &(&String, f64)| {
        let rounded_up = (share * 1e3 - 1e-9).ceil() / 1e3;
        format!("{rounded_up:.3} for {label}")
    };
    let mut bounds = Vec::from_iter(affected.iter().take(MOST_NAMED).map(bound)).join("; ");
    if affected.len() > MOST_NAMED {
        bounds += &format!("; and no more for {} others", affected.len() - MOST_NAMED);
    }
    Some(format!(
        "Packets still held at the end count as undelivered. Given time they could lengthen the \
         mean delay, and add to the delivery ratio up to {bounds}. To find out, {}.",
        Outcome::DRAIN_ADVICE
    ))
}

/// The share of offered packets that could still arrive, averaged as the delivery ratio is.
fn pending_share(results: &Results, case: usize) -> f64 {
    let drain = results.settings[case].get("drain").and_then(Value::as_f64);
    let source_buffer = format!("{DROPS_PREFIX}source_buffer");
    let share = |run: &Status| {
        let count = |figure| results.value(run, figure);
        let offered = count("offered").filter(|&offered| offered > 0.0)?;
        let (held, buffered) = (count("held")?, count(&source_buffer)?);
        Some(Outcome::most_still_to_arrive(held, buffered, drain.unwrap_or(0.0)) / offered)
    };
    let shares = Vec::from_iter(results.runs[case].iter().filter_map(share));
    shares.iter().sum::<f64>() / shares.len().max(1) as f64
}
