//! The animation: the recorded runs, and the script that plays them.

use field_routing_campaign::{Folder, Run};
use field_routing_scenario::ranks;
use serde_json::Value;

use crate::html::embedded_json;
use crate::results::Results;

/// `None` if no run has a recording.
pub fn render(results: &Results, folder: &Folder) -> Option<String> {
    let runs = results.campaign.recorded_runs();
    let mut runs = Vec::from_iter(runs.filter_map(|run| load(results, folder, run)));
    let (first, others) = runs.split_first_mut()?;
    for other in others {
        drop_shared_positions(other, first);
    }
    Some(format!(
        "{}{}<script>\n{}</script>\n",
        include_str!("controls.html"),
        embedded_json("recording", &runs.into()),
        include_str!("player.js")
    ))
}

fn load(results: &Results, folder: &Folder, run: Run) -> Option<Value> {
    let campaign = results.campaign;
    let mut recording = folder.recording_of(campaign, run)?;
    // The player only ranks a field, and ranks are a sixth as long.
    for frame in recording.get_mut("frames")?.as_array_mut()? {
        let field = frame.get_mut("field")?;
        let values = field.as_array()?.iter().filter_map(Value::as_f64);
        *field = ranks(&Vec::from_iter(values)).into();
    }
    if recording.get("offered").is_none() {
        recording["offered"] = results.value(&results.runs[run.case][0], "offered")?.into();
    }
    let protocol = &campaign.protocols[campaign.cases[run.case].protocol];
    recording["protocol"] = protocol.as_str().into();
    recording["description"] = campaign.describe(run).into();
    recording["command"] = campaign.command(run).into();
    Some(recording)
}

fn drop_shared_positions(run: &mut Value, first: &Value) {
    let frames = run["frames"].as_array_mut().into_iter().flatten();
    for (index, frame) in frames.enumerate() {
        if frame["positions"] == first["frames"][index]["positions"] {
            frame["positions"].take();
        }
    }
}
