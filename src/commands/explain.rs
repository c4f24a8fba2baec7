//! `fieldsim explain`: repeats a stored run, and tells what happened to a packet.

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, bail};
use clap::ValueEnum;
use field_routing_campaign::{Campaign, Folder, Level, Run};
use field_routing_scenario::{Follow, Outcome, Settings};
use field_routing_simulate::Outputs;
use field_routing_text_input::quoted;
use field_routing_text_output as output;
use serde_json::{Map, Value};

use super::messages::say;
use crate::simulate::Engine;

/// Repeat a stored run and tell one packet's story: its hops, its waits and its end
#[derive(clap::Args)]
pub struct Args {
    /// The results folder
    folder: PathBuf,

    /// The protocol, as the report names it [default: the first]
    #[arg(long, value_name = "NAME")]
    protocol: Option<String>,

    /// The run's seed [default: the first]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// The value of a swept setting; give it once for each [default: the first values]
    #[arg(long, value_name = "SETTING=VALUE")]
    at: Vec<String>,

    /// The packet, by its id in packets.csv [default: the latest, and a lost one]
    #[arg(long, value_name = "ID")]
    packet: Option<u32>,
}

pub fn run(args: Args) -> Result<()> {
    let folder = Folder::open(&args.folder)?;
    let campaign = folder.campaign()?;
    let run = args.choose_run(&campaign)?;
    let name = campaign.describe(run);
    let record = folder.record(&campaign, run);
    let stored = (record.as_ref().and_then(|record| record.result()))
        .with_context(|| format!("the folder has no result of {name}"))?;
    campaign.ensure_same_inputs()?;

    let follow = args.packet.map_or(Follow::LatestAndLost, Follow::Packet);
    let (outcome, story) = repeat(&campaign, run, follow)?;
    if let Some(difference) = difference(stored, &outcome) {
        say(&format!(
            "warning: this build does not repeat the stored run: {difference}. The story is of \
             the new run"
        ));
    }
    let text = format!("Run: {name}\n\n{story}");
    let lines = text.lines().map(|line| output::printable(line) + "\n");
    output::print(&String::from_iter(lines))
}

impl Args {
    fn choose_run(&self, campaign: &Campaign) -> Result<Run> {
        let protocol = match &self.protocol {
            Some(name) => position("protocol", name, &campaign.protocols)?,
            None => 0,
        };
        let seed = self.seed.unwrap_or(campaign.seeds[0]);
        position("seed", &seed.to_string(), &campaign.seeds)?;
        let mut point = vec![0; campaign.axes.len()];
        let names = Vec::from_iter(campaign.axes.iter().map(|axis| &axis.name));
        for choice in &self.at {
            let Some((name, value)) = choice.split_once('=') else {
                bail!("--at takes SETTING=VALUE, not {}", quoted(choice));
            };
            let axis = position("swept setting", name, &names)?;
            let levels = &campaign.axes[axis].levels;
            let number = value.parse::<f64>().ok();
            let is_equal = |level: &_| number.is_some() && Level::number(level) == number;
            point[axis] = match levels.iter().position(is_equal) {
                Some(level) => level,
                None => position(name, value, levels)?,
            };
        }
        let mut cases = campaign.cases.iter();
        let case = cases.position(|case| case.protocol == protocol && case.point == point);
        let case = case.context("the campaign has no such case")?;
        Ok(Run { case, seed })
    }
}

fn position(kind: &str, wanted: &str, known: &[impl ToString]) -> Result<usize> {
    const MOST_LISTED: usize = 20;
    let mut known = Vec::from_iter(known.iter().map(ToString::to_string));
    if let Some(position) = known.iter().position(|name| name == wanted) {
        return Ok(position);
    }
    if known.len() > MOST_LISTED {
        known.splice(MOST_LISTED - 1..known.len() - 1, ["...".to_owned()]);
    }
    let known = match known.join(", ") {
        list if list.is_empty() => "none".to_owned(),
        list => list,
    };
    bail!(
        "the campaign has no {kind} {}; it has {known}",
        quoted(wanted)
    )
}

fn repeat(campaign: &Campaign, run: Run, follow: Follow) -> Result<(Outcome, String)> {
    let engine = Engine::from_str(&campaign.engine, false).map_err(|error| anyhow!(error))?;
    let flags = campaign.cases[run.case].flags.iter();
    let pairs = flags.map(|flag| flag.strip_prefix("--")?.split_once('='));
    let pairs: Option<Vec<_>> = pairs.collect();
    let settings = Settings::from_pairs(pairs.context("campaign.json is damaged")?)?;
    engine.check(&settings)?;
    let plan = field_routing_simulate::plan(&settings, run.seed)?;
    follow.check(&plan)?;

    let file = tempfile::NamedTempFile::new().context("cannot make a temporary file")?;
    let mut outputs = Outputs::default();
    (outputs.record, outputs.follow) = (Some(file.path().into()), Some(follow));
    let outcome = engine.run_with(&plan, &outputs)?;
    Ok((outcome, std::fs::read_to_string(file.path())?))
}

/// The first figure that shows the repeated run to be another than the stored one.
fn difference(stored: &Map<String, Value>, outcome: &Outcome) -> Option<String> {
    let repeated = serde_json::to_value(outcome).ok()?;
    let figures = [
        "offered",
        "delivered",
        "mean_delay_s",
        "data_frames",
        "drops",
    ];
    figures.into_iter().find_map(|name| {
        let (old, new) = (stored.get(name)?, &repeated[name]);
        (old != new).then(|| format!("{name} was {old} and is now {new}"))
    })
}
