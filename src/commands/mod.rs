//! The command line: one module per subcommand, each with `Args` and `run`.

mod bounds;
mod campaign;
mod compare;
mod explain;
mod field;
mod messages;
mod ns3_child;
mod report;
mod reproduce;
mod run;
mod simulate;
mod slurm;
mod trace;
mod values;

use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, Subcommand};

/// Simulate field-based routing, run comparisons and reproduce the papers' results
#[derive(Parser)]
#[command(name = "fieldsim", version)]
struct Cli {
    /// Threads or processes to run at once [default: all cores]
    #[arg(long, global = true, value_name = "N", display_order = 900)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,

    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Compare(compare::Args),
    Run(run::Args),
    Report(report::Args),
    Explain(explain::Args),
    Slurm(slurm::Args),
    #[command(hide = true)]
    SlurmTask(slurm::TaskArgs),
    Bounds(bounds::Args),
    Field(field::Args),
    Simulate(simulate::Args),
    Reproduce(reproduce::Args),
    #[command(name = crate::simulate::ns3::CHILD_COMMAND, hide = true)]
    Ns3Child(ns3_child::Args),
    Trace(trace::Args),
}

impl Cli {
    fn run(self) -> Result<()> {
        // The core's log, under RUST_LOG. This fails only if there is a logger already.
        let _ = env_logger::try_init();
        if let Some(threads) = self.threads {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads.into())
                .build_global()?;
        }
        match self.command {
            Command::Compare(args) => compare::run(args),
            Command::Run(args) => run::run(args),
            Command::Report(args) => report::run(args),
            Command::Explain(args) => explain::run(args),
            Command::Slurm(args) => slurm::run(args),
            Command::SlurmTask(args) => slurm::run_task(args),
            Command::Bounds(args) => bounds::run(args),
            Command::Field(args) => field::run(args),
            Command::Simulate(args) => simulate::run(args),
            Command::Reproduce(args) => reproduce::run(args),
            Command::Ns3Child(args) => ns3_child::run(args),
            Command::Trace(args) => trace::run(args),
        }
    }
}

/// Runs the process's command line. A failure is one line on standard error.
pub fn main() -> ExitCode {
    messages::run_command_line(Cli::run)
}
