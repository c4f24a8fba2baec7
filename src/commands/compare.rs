//! `fieldsim compare`: a campaign that needs no file.

use std::path::{Path, PathBuf};

use anyhow::Result;
use field_routing_campaign::ScenarioFile;

use super::campaign::{Options, Planned};
use crate::simulate::Engine;

const IN_NS3: &str = include_str!("../../examples/scenarios/compare.toml");
const ON_THE_GRAPH: &str = include_str!("../../examples/scenarios/compare-graph.toml");

/// Compare our protocols with stock DSDV on a small network, and write a report
#[derive(clap::Args)]
pub struct Args {
    /// A scenario file to run instead, as `fieldsim run` would
    #[arg(value_name = "SCENARIO.toml")]
    file: Option<PathBuf>,

    #[command(flatten)]
    options: Options,
}

pub fn run(Args { file, options }: Args) -> Result<()> {
    let overrides = options.overrides();
    let built_in = |name, text| ScenarioFile::parse(Path::new(name), text, &overrides);
    let file = match (file, options.engine) {
        (Some(file), _) => ScenarioFile::read(&file, &overrides),
        (None, Some(Engine::Graph)) => built_in("compare-graph.toml", ON_THE_GRAPH),
        (None, _) => built_in("compare.toml", IN_NS3),
    };
    Planned::new(&file?, &options)?.run_here()
}
