//! `fieldsim report`: the outputs of a campaign, from its stored runs.

use std::path::PathBuf;

use anyhow::Result;
use field_routing_campaign::Folder;

/// Write the tables, plots and report of a results folder again, finished or not
#[derive(clap::Args)]
pub struct Args {
    /// The results folder
    folder: PathBuf,
}

pub fn run(args: Args) -> Result<()> {
    let folder = Folder::open(&args.folder)?;
    field_routing_report::publish(&folder.campaign()?, &folder)
}
