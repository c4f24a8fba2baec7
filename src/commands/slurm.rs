//! `fieldsim slurm`, and the `slurm-task` that its job script calls.

use std::path::PathBuf;

use anyhow::Result;
use field_routing_campaign::{ScenarioFile, slurm};

use super::campaign::{Options, Planned};

/// Submit what is missing of a campaign as a Slurm job array
#[derive(clap::Args)]
pub struct Args {
    /// The scenario file
    #[arg(value_name = "SCENARIO.toml")]
    file: PathBuf,

    /// The most tasks in the array; they share the runs between them
    #[arg(long, value_name = "N", default_value_t = 1000)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    tasks: u32,

    #[command(flatten)]
    options: Options,

    /// Options for sbatch, such as --partition=short --time=2:00:00
    #[arg(last = true, value_name = "SBATCH_OPTIONS")]
    sbatch: Vec<String>,
}

pub fn run(args: Args) -> Result<()> {
    let file = ScenarioFile::read(&args.file, &args.options.overrides())?;
    Planned::new(&file, &args.options)?.submit(args.tasks as usize, &args.sbatch)
}

/// Make one task's share of the runs that `fieldsim slurm` submitted
#[derive(clap::Args)]
pub struct TaskArgs {
    /// The submission's folder, slurm/N among the results
    submission: PathBuf,

    /// The task's index in the array
    task: usize,
}

pub fn run_task(args: TaskArgs) -> Result<()> {
    slurm::run_task(&args.submission, args.task, rayon::current_num_threads())
}
