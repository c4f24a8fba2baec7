//! What `run`, `compare` and `slurm` share: their flags, and the steps from a file to its runs.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use field_routing_campaign::slurm::Batch;
use field_routing_campaign::{
    Build, Campaign, Folder, Overrides, Run, Runner, ScenarioFile, Simulator, Watch, outputs,
    this_program,
};
use field_routing_report as report;
use field_routing_scenario::Settings;
use field_routing_text_input::quoted;
use field_routing_text_output as output;

use super::messages::say;
use crate::simulate::{self, Engine};

/// The flags of every command that starts a campaign.
#[derive(clap::Args)]
pub struct Options {
    /// The results folder [default: results/ and the scenario file's name]
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,

    /// Use this engine in place of the file's
    #[arg(long)]
    pub engine: Option<Engine>,

    /// Use this many seeds in place of the file's
    #[arg(long, value_name = "N")]
    seeds: Option<u64>,

    /// Stop a run that takes longer, and report it as failed
    #[arg(long, value_name = "SECONDS", value_parser = parse_time_limit)]
    time_limit: Option<Duration>,

    /// Check the file and print the command of each missing run, but start none
    #[arg(long)]
    dry_run: bool,
}

fn parse_time_limit(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    let limit = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    limit.ok_or("it must be a number of seconds above 0")
}

impl Options {
    pub fn overrides(&self) -> Overrides {
        Overrides {
            engine: self.engine.map(|engine| engine.to_string()),
            seeds: self.seeds,
            time_limit: self.time_limit,
        }
    }
}

/// A campaign that has passed every check. Nothing has been written yet.
pub struct Planned {
    campaign: Campaign,
    watch: Watch,
    root: PathBuf,
    missing: Vec<Run>,
    time_limit: Duration,
    dry_run: bool,
}

impl Planned {
    pub fn new(file: &ScenarioFile, options: &Options) -> Result<Self> {
        let engine = engine_of(file)?;
        let mut watch = Watch::default();
        let movers = RefCell::new(HashMap::new());
        let source = |settings: &Settings| {
            [&settings.mobility, &settings.movement, settings.topology()].map(str::to_owned)
        };
        let simulator = Simulator {
            build: Build::current(versions(engine), &mut watch)?,
            check: &|settings| engine.check(settings),
            rehearse: &|settings, seed| {
                let prepared = field_routing_simulate::prepare(settings, seed)?;
                prepared.plan.check_density()?;
                movers.borrow_mut().insert(source(settings), prepared.mover);
                Ok(prepared.warning())
            },
        };
        let campaign = file.expand(simulator, &mut watch)?;
        let stage = |settings: &Settings| engine.stage(movers.borrow()[&source(settings)]);
        let notes = file.check_effects(&stage)?;
        for warning in &campaign.warnings {
            say(&format!("warning: {warning}"));
        }
        for note in notes {
            say(&format!("note: {note}"));
        }
        let root = options.out.clone();
        let root = root.unwrap_or_else(|| Path::new("results").join(file.stem()));
        ensure!(!root.as_os_str().is_empty(), "--out must name a folder");
        let missing = campaign.missing_runs(Folder::find(&root)?.as_ref());
        let total = campaign.missing_runs(None).len();
        say(&format!("{} of {total} runs to make", missing.len()));
        Ok(Self {
            campaign,
            watch,
            root,
            missing,
            time_limit: file.time_limit(),
            dry_run: options.dry_run,
        })
    }

    /// Makes the missing runs on this machine, and writes the report.
    pub fn run_here(self) -> Result<()> {
        if self.dry_run {
            return self.list_missing();
        }
        let folder = self.open_folder()?;
        let runner = Runner {
            campaign: &self.campaign,
            folder: &folder,
            watch: &self.watch,
            program: &this_program,
            cores: rayon::current_num_threads(),
            time_limit: self.time_limit,
        };
        runner.run(self.missing)?;
        report::publish(&self.campaign, &folder)
    }

    /// Hands the missing runs and the report to Slurm.
    pub fn submit(self, most_tasks: usize, sbatch_options: &[String]) -> Result<()> {
        if self.dry_run {
            return self.list_missing();
        }
        let folder = self.open_folder()?;
        if self.missing.is_empty() {
            return report::publish(&self.campaign, &folder);
        }
        let batch = Batch {
            campaign: self.campaign,
            tasks: most_tasks.min(self.missing.len()),
            runs: self.missing,
            time_limit: self.time_limit,
        };
        let submission = batch.prepare(&folder, &std::env::current_exe()?)?;
        let (array, report) = submission.submit(sbatch_options)?;
        output::print(&format!(
            "Job {array} makes the runs, and job {report} then writes {}\nScripts and logs: {}\n",
            folder.path().join(outputs::REPORT).display(),
            submission.path().display()
        ))
    }

    fn open_folder(&self) -> Result<Folder> {
        let folder = Folder::create(&self.root)?;
        folder.publish(&self.campaign, &[])?;
        Ok(folder)
    }

    fn list_missing(&self) -> Result<()> {
        (self.missing.iter())
            .try_for_each(|&run| output::print(&(self.campaign.command(run) + "\n")))
    }
}

pub fn engine_of(file: &ScenarioFile) -> Result<Engine> {
    let names = Vec::from_iter(Engine::value_variants().iter().map(Engine::to_string));
    let (names, given) = (names.join(" or "), quoted(file.engine()));
    let unknown = |_| file.engine_error(format!("engine must be {names}, not {given}"));
    Ok(Engine::from_str(file.engine(), false).map_err(unknown)?)
}

fn versions(engine: Engine) -> BTreeMap<String, String> {
    let ns3 = simulate::ns3_version();
    let mut versions = vec![
        ("fieldsim", Some(env!("CARGO_PKG_VERSION"))),
        ("Rust", option_env!("FIELD_ROUTING_RUSTC_VERSION")),
    ];
    if engine == Engine::Ns3 {
        let compiler = option_env!("FIELD_ROUTING_CXX_VERSION");
        versions.extend([("ns-3", ns3.as_deref()), ("C++", compiler)]);
    }
    let known = |(name, version): (&str, Option<&str>)| Some((name.into(), version?.into()));
    versions.into_iter().filter_map(known).collect()
}
