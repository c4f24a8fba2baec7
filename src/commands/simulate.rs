use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::{Arg, ArgMatches, Command, FromArgMatches};
use field_routing_scenario::{
    Kind, Mover, Outcome, PRESETS, PROTOCOLS, SETTINGS, Setting, Settings,
};
use field_routing_text_output as output;

use super::messages::say;
use crate::simulate::Engine;

/// Run one protocol on one scenario, on the graph engine or in ns-3
#[derive(clap::Args)]
#[command(args_override_self = true)]
pub struct Args {
    #[arg(long, value_enum, default_value_t = Engine::Graph)]
    engine: Engine,

    /// Picks the movement and the traffic, as RngRun does in ns-3
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(allow_negative_numbers = true)]
    seed: u64,

    /// Print the result as one line of JSON
    #[arg(long)]
    json: bool,

    /// Write the positions, field and packet paths of the first minute of traffic, as JSON
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,

    #[command(flatten)]
    settings: SettingFlags,
}

#[derive(serde::Serialize)]
struct TimedOutcome {
    #[serde(flatten)]
    outcome: Outcome,
    /// What the file that `mobility` names turned out to be.
    #[serde(skip_serializing_if = "Option::is_none")]
    mobility_kind: Option<&'static str>,
    wall_s: f64,
}

pub fn run(args: Args) -> Result<()> {
    let started = Instant::now();
    let pairs = args.settings.0.iter();
    let settings = Settings::from_pairs(pairs.map(|(name, text)| (*name, text.as_str())))?;
    args.engine.check(&settings)?;
    let prepared = field_routing_simulate::prepare(&settings, args.seed)?;
    for warning in prepared.warnings {
        say(&format!("warning: {warning}"));
    }
    let given = args.settings.0.iter().map(|(name, _)| *name);
    for note in settings.notes(given, args.engine.stage(prepared.mover)) {
        say(&format!("note: {note}"));
    }
    let outcome = args.engine.run(&prepared.plan, args.record.as_deref())?;
    if args.json {
        let wall_s = started.elapsed().as_secs_f64();
        let mobility_kind = match prepared.mover {
            Mover::Map => Some("map"),
            Mover::Trace if settings.movement.is_empty() => Some("trace"),
            _ => None,
        };
        output::print_json(&TimedOutcome {
            outcome,
            mobility_kind,
            wall_s,
        })
    } else {
        output::print(&outcome.to_string())
    }
}

/// The settings given on the command line, which has a flag for each that there is.
struct SettingFlags(Vec<(&'static str, String)>);

impl FromArgMatches for SettingFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = SETTINGS
            .iter()
            .filter_map(|&Setting { name, .. }| Some((name, matches.get_one(name).cloned()?)));
        Ok(Self(given.collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0.extend(Self::from_arg_matches(matches)?.0);
        Ok(())
    }
}

impl clap::Args for SettingFlags {
    fn augment_args(command: Command) -> Command {
        command.args(SETTINGS.iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

fn flag(setting: &Setting) -> Arg {
    let choices: Vec<_> = match setting.name {
        "scenario" => PRESETS.iter().map(|preset| preset.name).collect(),
        "protocol" => PROTOCOLS.iter().map(|protocol| protocol.name).collect(),
        _ => Vec::new(),
    };
    let separator = if choices.is_empty() { "" } else { ": " };
    let flag = Arg::new(setting.name)
        .long(setting.name)
        .help(format!("{}{separator}{}", setting.help, choices.join(", ")))
        .help_heading("Settings")
        .allow_negative_numbers(true);
    match setting.kind {
        Kind::Switch => flag
            .value_name("true|false")
            .num_args(0..=1)
            .default_missing_value("true"),
        Kind::Count => flag.value_name("N"),
        Kind::Number => flag.value_name("X"),
        _ => flag.value_name("TEXT"),
    }
}
