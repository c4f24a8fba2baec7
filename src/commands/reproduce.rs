//! `fieldsim reproduce`: runs the papers' experiments.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use field_routing_reproduce::Effort::{Full, Quick};
use field_routing_reproduce::{Experiment, registry};
use field_routing_text_output as output;

/// Repeat the papers' experiments, and set their claims beside our results
#[derive(clap::Args)]
pub struct Args {
    /// Experiments to run, or `all`; with none, list them
    #[arg(value_name = "NAME")]
    names: Vec<String>,

    /// Use fewer topologies and shorter runs, for wider intervals
    #[arg(long)]
    quick: bool,

    /// Only check that the ns-3 runs work, on one seed and a few simulated seconds
    #[arg(long, conflicts_with = "quick")]
    try_ns3: bool,

    /// Folder for the results, which gets a subfolder for each experiment
    #[arg(long, value_name = "FOLDER", default_value = "reproduced")]
    out: PathBuf,
}

pub fn run(args: Args) -> Result<()> {
    if args.names.is_empty() {
        return list();
    }
    let mut experiments = select(&args.names)?;
    if args.try_ns3 && args.names.iter().any(|name| name == "all") {
        experiments.retain(|experiment| experiment.ns3_trial().is_some());
    }
    fs::create_dir_all(&args.out)
        .with_context(|| format!("cannot create {}", args.out.display()))?;
    let mut failures = Vec::new();
    for experiment in experiments {
        if let Err(error) = reproduce(experiment, &args) {
            failures.push(format!("{}: {error:#}", experiment.name));
        }
    }
    ensure!(failures.is_empty(), failures.join("; "));
    Ok(())
}

fn list() -> Result<()> {
    let experiments = registry();
    let width = experiments.iter().map(|e| e.name.len()).max().unwrap_or(0);
    experiments
        .iter()
        .try_for_each(|e| output::print(&format!("{:width$}  {}\n", e.name, e.title)))
}

fn select(names: &[String]) -> Result<Vec<&'static Experiment>> {
    let mut experiments = registry();
    let known: Vec<&str> = experiments.iter().map(|e| e.name).chain(["all"]).collect();
    if let Some(name) = names.iter().find(|name| !known.contains(&name.as_str())) {
        bail!(
            "unknown experiment '{name}'; choose from {}",
            known.join(", ")
        );
    }
    experiments.retain(|e| names.iter().any(|name| name == "all" || name == e.name));
    Ok(experiments)
}

fn reproduce(experiment: &Experiment, args: &Args) -> Result<()> {
    output::print(&format!("{}: {}\n", experiment.name, experiment.title))?;
    let effort = if args.quick { Quick } else { Full };
    let outcome = match (args.try_ns3, experiment.ns3_trial()) {
        (false, _) => (experiment.run)(effort)?,
        (true, Some(trial)) => trial()?,
        (true, None) => bail!("it makes no run in ns-3, so leave out --try-ns3"),
    };
    let folder = args.out.join(experiment.name);
    outcome.save(experiment.title, &folder)?;
    for claim in &outcome.claims {
        output::print(&format!(
            "  paper: {}\n   ours: {}\n         => {}\n",
            claim.paper, claim.measured, claim.verdict
        ))?;
    }
    output::print(&format!(
        "  set-up, data and plots: {}\n\n",
        folder.display()
    ))
}
