//! The ns-3 engine. A simulation uses up its process and may crash it, so each runs in a child:
//! this same program, under a hidden subcommand.

use std::ffi::OsString;
use std::io::{BufWriter, Seek};
use std::path::Path;
use std::process::Stdio;

use anyhow::{Context, Result, ensure};
use field_routing_mobility::native;
use field_routing_scenario::{Error, Outcome, Plan, RANDOM_WAYPOINT, Settings};

/// The subcommand that [`run`] starts. Its arguments are the parent's process id and then those of
/// `field-routing-compare`.
pub const CHILD_COMMAND: &str = "ns3-child";

/// The version of ns-3 that this program was built with, if any.
pub fn version() -> Option<String> {
    option_env!("FIELD_ROUTING_NS3_VERSION").map(str::to_owned)
}

pub(super) fn check(settings: &Settings) -> Result<(), Error> {
    if version().is_none() {
        let message = "engine ns3 is not in this fieldsim: install ns-3 (on Debian, libns3-dev) \
                       and build again without --no-default-features";
        return Err(Error::new("engine", message));
    }
    settings.validate_for_ns3()?;
    field_routing_graph_engine::check_attributes(settings)
}

pub(super) fn run(plan: &Plan, record: Option<&Path>) -> Result<Outcome> {
    let mut child = field_routing_campaign::this_program();
    let mut settings = plan.settings().clone();
    if settings.mobility != RANDOM_WAYPOINT || !settings.movement.is_empty() {
        child.stdin(movement_file(plan).context("cannot write a temporary movement file")?);
        settings.movement = "/dev/stdin".to_owned();
        settings.hop_limit = plan.hop_limit();
    }
    child
        .args([CHILD_COMMAND, &std::process::id().to_string(), "--"])
        .args(settings.to_flags())
        .args([format!("--RngRun={}", plan.seed()), "--json".to_owned()]);
    if let Some(path) = record {
        let mut flag = OsString::from("--record=");
        flag.push(std::path::absolute(path)?);
        child.arg(flag);
    }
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

/// Becomes `field-routing-compare`, and ends the process when that or `parent` ends.
#[cfg(feature = "ns3")]
pub fn child_main(parent: u32, arguments: Vec<OsString>) -> Result<()> {
    use std::ffi::{CString, c_char, c_int};
    use std::os::unix::ffi::OsStringExt;
    use std::time::Duration;

    unsafe extern "C" {
        fn field_routing_compare_main(argc: c_int, argv: *mut *mut c_char) -> c_int;
    }

    std::thread::spawn(move || {
        while std::os::unix::process::parent_id() == parent {
            std::thread::sleep(Duration::from_millis(200));
        }
        // Not `exit`, whose clean-up would pull ns-3's statics from under the running simulation.
        // SAFETY: a system call that takes one integer.
        unsafe { libc::_exit(1) }
    });

    let words = std::iter::once("fieldsim".into()).chain(arguments);
    let mut argv = Vec::new();
    for word in words {
        argv.push(CString::new(word.into_vec())?.into_raw());
    }
    let argc = c_int::try_from(argv.len())?;
    argv.push(std::ptr::null_mut());
    // SAFETY: `argv` holds `argc` C strings and a null pointer, and none of it is ever freed.
    std::process::exit(unsafe { field_routing_compare_main(argc, argv.as_mut_ptr()) })
}

#[cfg(not(feature = "ns3"))]
pub fn child_main(_parent: u32, _arguments: Vec<OsString>) -> Result<()> {
    Ok(check(&Settings::default())?)
}
