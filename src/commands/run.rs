//! `fieldsim run`: every run that a scenario file asks for, and the report.

use std::path::PathBuf;

use anyhow::Result;
use field_routing_campaign::ScenarioFile;

use super::campaign::{Options, Planned};

/// Run the campaign in a scenario file, or what is missing of it, and write its report
#[derive(clap::Args)]
pub struct Args {
    /// The scenario file
    #[arg(value_name = "SCENARIO.toml")]
    file: PathBuf,

    #[command(flatten)]
    options: Options,
}

pub fn run(Args { file, options }: Args) -> Result<()> {
    let file = ScenarioFile::read(&file, &options.overrides())?;
    Planned::new(&file, &options)?.run_here()
}
