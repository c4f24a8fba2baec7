//! Makes one run of an experiment. [`plan`] draws or reads any kind of movement, and an [`Engine`]
//! carries the plan out.
//!
//! ```
//! use field_routing_scenario::Settings;
//! use field_routing_simulate::{Engine, plan};
//!
//! let settings = Settings::from_pairs([("scenario", "static"), ("mobility", "city-grid")])?;
//! let outcome = Engine::Graph.run(&plan(&settings, 1)?, None)?;
//! // Ten flows send a packet a second for 40 s.
//! assert_eq!(outcome.offered, 400);
//! # anyhow::Ok(())
//! ```

#![forbid(unsafe_code)]

mod mobility;
pub mod ns3;
mod topology;

use std::fmt;
use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use field_routing_graph_engine as graph_engine;
use field_routing_scenario::{
    Error, Follow, Mover, Outcome, Plan, Recorder, Settings, Stage, name_in_log,
};

pub use mobility::{Prepared, plan, plan_and_warning, prepare};

use field_routing_text_output as output;

/// Names the files that a run writes beside its outcome.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outputs {
    /// For the [`Recording`](field_routing_scenario::Recording), as JSON.
    pub record: Option<PathBuf>,
    /// Puts these packets' stories into `record`, as text, in place of the recording.
    #[doc(hidden)]
    pub follow: Option<Follow>,
    /// For the [`Details`](field_routing_scenario::Details), as JSON.
    pub details: Option<PathBuf>,
    /// For a CSV row on each packet.
    pub packets: Option<PathBuf>,
    /// What the names of ns-3's pcap files begin with.
    pub pcap: Option<PathBuf>,
}

/// An engine carries out a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Engine {
    /// Unit-disk links with no MAC: fast, for our protocols only
    Graph,
    /// Wi-Fi in ns-3
    Ns3,
}

impl Engine {
    /// Returns whether this program was built with the engine.
    pub fn is_available(self) -> bool {
        self == Self::Graph || ns3::IS_LINKED
    }

    /// Refuses settings that this engine cannot run. It reads no file.
    pub fn check(self, settings: &Settings) -> Result<(), Error> {
        settings.validate()?;
        match self {
            Self::Graph => graph_engine::check(settings),
            Self::Ns3 => ns3::check(settings),
        }
    }

    /// Returns what decides the effect of settings on this engine.
    pub fn stage(self, mover: Mover) -> Stage {
        match self {
            Self::Graph => Stage::graph(mover),
            Self::Ns3 => Stage::ns3(mover),
        }
    }

    /// Carries out `plan`, and writes its recording to the file `record` if there is one.
    pub fn run(self, plan: &Plan, record: Option<&Path>) -> Result<Outcome> {
        let outputs = Outputs {
            record: record.map(Path::to_owned),
            ..Outputs::default()
        };
        self.run_with(plan, &outputs)
    }

    /// Carries out `plan`, and writes the `outputs`.
    pub fn run_with(self, plan: &Plan, outputs: &Outputs) -> Result<Outcome> {
        self.check(plan.settings())?;
        plan.check_size(field_routing_text_input::usable_memory())?;
        ensure!(
            self == Self::Ns3 || outputs.pcap.is_none(),
            "pcap needs the ns3 engine: the graph engine has no Wi-Fi frames"
        );
        let files = [&outputs.record, &outputs.details, &outputs.packets];
        for path in files.into_iter().flatten().filter(|path| !path.is_file()) {
            // Finds a bad path before the run, not after it.
            output::write_file(path, "")?;
        }
        if let Some(folder) = outputs.pcap.as_deref().and_then(Path::parent) {
            let made = std::fs::create_dir_all(folder);
            made.with_context(|| format!("cannot write in {}", folder.display()))?;
        }
        match self {
            Self::Graph => run_graph(plan, outputs),
            Self::Ns3 => ns3::run(plan, outputs),
        }
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.to_possible_value().expect("no engine is hidden");
        out.pad(value.get_name())
    }
}

fn run_graph(plan: &Plan, outputs: &Outputs) -> Result<Outcome> {
    for node in 0..plan.settings().nodes {
        name_in_log(plan, node, node, node);
    }
    let record = outputs.record.as_ref();
    let mut recorder = record.map(|_| Recorder::new(plan, outputs.follow));
    let threads = rayon::current_num_threads();
    let (outcome, tally) = graph_engine::run_recorded(plan, threads, recorder.as_mut())?;
    if let Some((path, recorder)) = record.zip(recorder) {
        output::write_file(path, &recorder.finish(plan, &tally))?;
    }
    if let Some(path) = &outputs.details {
        output::write_file(path, &(tally.details(plan).to_json() + "\n"))?;
    }
    if let Some(path) = &outputs.packets {
        let written = File::create(path).and_then(|file| tally.write_packets(plan, file));
        written.with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(outcome)
}
