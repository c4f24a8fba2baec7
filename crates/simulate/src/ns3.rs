//! The ns-3 engine. A simulation uses up its process and may crash it, so each runs in a child:
//! this same program, under a hidden subcommand.

use std::ffi::OsString;
use std::io::{BufWriter, Seek};
use std::process::Stdio;

use anyhow::{Context, Result, ensure};
use field_routing_mobility::native;
use field_routing_scenario::{Error, Mover, Outcome, Plan, RANDOM_WAYPOINT, Settings, Stage};

use crate::Outputs;

/// A run starts this subcommand. Its arguments are the parent's process id and then those of
/// `field-routing-compare`.
pub const CHILD_COMMAND: &str = "ns3-child";

/// Whether the program answers [`CHILD_COMMAND`].
pub(super) const IS_LINKED: bool = cfg!(feature = "ns3");

pub(super) fn check(settings: &Settings) -> Result<(), Error> {
    settings.validate_for_ns3()?;
    if !IS_LINKED {
        let message = "engine ns3 is not in this fieldsim: install ns-3 (on Debian, libns3-dev) \
                       and build again without --no-default-features";
        return Err(Error::new("engine", message));
    }
    field_routing_graph_engine::check_attributes(settings)
}

pub(super) fn run(plan: &Plan, outputs: &Outputs) -> Result<Outcome> {
    let mut child = field_routing_campaign::this_program();
    let mut settings = plan.settings().clone();
    let is_built_in = settings.mobility == RANDOM_WAYPOINT && settings.tables().is_empty();
    if !is_built_in || !settings.movement.is_empty() {
        child.stdin(movement_file(plan).context("cannot write a temporary movement file")?);
        settings = plan.settings_with_movement("/dev/stdin")?;
    }
    // The child would repeat our notes on them.
    let settings = settings.without_ignored(Stage::ns3(Mover::built_in(&settings)));
    child
        .args([CHILD_COMMAND, &std::process::id().to_string(), "--"])
        .args(settings.to_flags())
        .args([format!("--RngRun={}", plan.seed()), "--json".to_owned()]);
    for (flag, path) in [
        ("--record=", &outputs.record),
        ("--details=", &outputs.details),
        ("--packets=", &outputs.packets),
        ("--pcap=", &outputs.pcap),
    ] {
        if let Some(path) = path {
            let mut flag = OsString::from(flag);
            flag.push(std::path::absolute(path)?);
            child.arg(flag);
        }
    }
    child.args(outputs.follow.map(|follow| format!("--follow={follow}")));
    // It could set RngSeed or any attribute, which the result's settings would not show.
    child
        .env_remove("NS_GLOBAL_VALUE")
        .env_remove("NS_ATTRIBUTE_DEFAULT");

    let output = child.stderr(Stdio::inherit()).output();
    let output = output.context("cannot start the ns-3 run")?;
    ensure!(
        output.status.success(),
        "the ns-3 run failed ({})",
        output.status
    );
    let stdout = String::from_utf8_lossy(&output.stdout);
    let outcome = serde_json::from_str(stdout.lines().last().unwrap_or_default());
    Ok(Outcome {
        settings: plan.settings().clone(),
        ..outcome.context("the ns-3 run gave no result")?
    })
}

/// A file with no name, so that a killed run leaves nothing behind.
fn movement_file(plan: &Plan) -> Result<std::fs::File> {
    let mut writer = BufWriter::new(tempfile::tempfile()?);
    native::write(plan.movement(), &mut writer)?;
    let mut file = writer.into_inner()?;
    file.rewind()?;
    Ok(file)
}
