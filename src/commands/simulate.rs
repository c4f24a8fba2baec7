use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::{Arg, ArgMatches, Command, FromArgMatches};
use field_routing_campaign::{Overrides, ScenarioFile};
use field_routing_scenario::{
    Details, Error, Kind, Mover, Outcome, PRESETS, PROTOCOLS, SETTINGS, Setting, Settings,
};
use field_routing_simulate::{Outputs, Prepared};
use field_routing_text_output as output;

use super::campaign::engine_of;
use super::messages::say;
use crate::simulate::Engine;

/// Run one protocol on one scenario, on the graph engine or in ns-3
#[derive(clap::Args)]
#[command(args_override_self = true)]
pub struct Args {
    /// [default: graph, or that of --study]
    #[arg(long, value_enum)]
    engine: Option<Engine>,

    /// Take the settings from a scenario file, with its first protocol and swept values. Flags win
    #[arg(long, value_name = "FILE.toml")]
    study: Option<PathBuf>,

    /// Picks the movement and the traffic, as RngRun does in ns-3 [default: 1, or the first of --study]
    #[arg(long, value_name = "N")]
    #[arg(allow_negative_numbers = true)]
    seed: Option<u64>,

    /// Print the result as one line of JSON
    #[arg(long)]
    json: bool,

    /// Write the positions, field and packet paths of the first minute of traffic, as JSON
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,

    /// Write the figures of each class of traffic, flow and node, as JSON
    #[arg(long, value_name = "FILE")]
    details: Option<PathBuf>,

    /// Write what became of each packet
    #[arg(long, value_name = "FILE.csv")]
    packets: Option<PathBuf>,

    /// In ns-3, write each node's frames to a pcap file whose name begins so
    #[arg(long, value_name = "PREFIX")]
    pcap: Option<PathBuf>,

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
    let (engine, settings, prepared) = prepare(&args)?;
    for warning in prepared.warnings {
        say(&format!("warning: {warning}"));
    }
    let given = args.settings.0.iter().map(|(name, _)| *name);
    for note in settings.notes(given, engine.stage(prepared.mover)) {
        say(&format!("note: {note}"));
    }
    let shows_classes = !args.json && !settings.tables().is_empty();
    let temporary = shows_classes
        .then(tempfile::NamedTempFile::new)
        .transpose()?;
    let mut outputs = Outputs::default();
    outputs.record = args.record;
    outputs.details = args
        .details
        .or(temporary.as_ref().map(|file| file.path().to_owned()));
    outputs.packets = args.packets;
    outputs.pcap = args.pcap;
    let outcome = engine.run_with(&prepared.plan, &outputs)?;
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
        // The user's own file may be a device, which cannot be read back.
        let stored = outputs
            .details
            .filter(|path| shows_classes && path.is_file());
        let json = stored.map(std::fs::read).transpose()?;
        let details = json.map(|json| serde_json::from_slice(&json)).transpose()?;
        output::print(&(outcome.to_string() + &details.as_ref().map_or_else(String::new, classes)))
    }
}

fn prepare(args: &Args) -> Result<(Engine, Settings, Prepared)> {
    let flags = &args.settings.0;
    let plan = |engine: Engine, settings: &Settings, seed| -> Result<_, Error> {
        engine.check(settings)?;
        let prepared = field_routing_simulate::prepare(settings, args.seed.unwrap_or(seed))?;
        Ok((engine, settings.clone(), prepared))
    };
    let Some(path) = &args.study else {
        let settings = Settings::from_pairs(flags.iter().map(|(name, text)| (*name, &**text)))?;
        return Ok(plan(args.engine.unwrap_or(Engine::Graph), &settings, 1)?);
    };
    let overrides = Overrides {
        engine: args.engine.map(|engine| engine.to_string()),
        ..Overrides::default()
    };
    let file = ScenarioFile::read_for_one_run(path, &overrides)?;
    let engine = engine_of(&file)?;
    let planned = file.one_run(flags, |settings| plan(engine, settings, file.first_seed()))?;
    if let point @ [_, ..] = &file.first_point()[..] {
        say(&format!(
            "note: of the sweep, this run takes {}",
            point.join(", ")
        ));
    }
    Ok(planned)
}

/// Returns a line on each class of traffic.
fn classes(details: &Details) -> String {
    let lines = details.traffic.iter().map(|class| {
        let (name, figures) = (output::printable(&class.name), &class.figures);
        let kind = if class.is_round_trip {
            "round trip"
        } else {
            "delay"
        };
        let median = figures.median_delay_s;
        let delay = median.map_or_else(String::new, |s| {
            format!(", median {kind} {:.3} ms", s * 1e3)
        });
        let (delivered, offered) = (figures.delivered, figures.offered);
        format!(
            "{:<16} {name}: {delivered} of {offered} delivered{delay}\n",
            "traffic"
        )
    });
    lines.collect()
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
