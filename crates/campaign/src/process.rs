//! One simulation in a process of its own.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use serde_json::{Map, Value};

use crate::record::Ending;
use crate::system;

const KEPT_OUTPUT_BYTES: usize = 64 << 20;
const KEPT_LOG_BYTES: usize = 2 << 10;

/// Runs `command` to its end or to the time limit. An error means that it could not be started.
pub(crate) fn simulate(mut command: Command, time_limit: Duration) -> io::Result<Ending> {
    system::tie_to_this_thread(&mut command);
    let mut child = command
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    let stdout = child.stdout.take().expect("it is piped");
    let stderr = child.stderr.take().expect("it is piped");

    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send(tail(stdout, KEPT_OUTPUT_BYTES)));
    let log = thread::spawn(move || tail(stderr, KEPT_LOG_BYTES));
    let output = receiver.recv_timeout(time_limit);
    if output == Err(RecvTimeoutError::Timeout) {
        child.kill()?;
    }
    let status = child.wait()?;

    let reason = match output {
        Err(_) => format!(
            "stopped at the time limit of {} s",
            time_limit.as_secs_f64()
        ),
        Ok(_) if !status.success() => describe(status),
        Ok(output) => match result_in(&output) {
            Some(result) => return Ok(Ending::Done { result }),
            None => "ended without a result".to_owned(),
        },
    };
    let log = log.join().unwrap_or_default().trim().to_owned();
    // fieldsim's own last word says more than its exit status.
    let complaint = log
        .lines()
        .last()
        .and_then(|line| line.strip_prefix("fieldsim: "));
    let reason = complaint.map_or(reason, str::to_owned);
    Ok(Ending::Failed { reason, log })
}

/// The last `limit` bytes of a stream.
fn tail(mut stream: impl Read, limit: usize) -> String {
    let mut kept = VecDeque::new();
    while io::copy(&mut stream.by_ref().take(1 << 16), &mut kept).is_ok_and(|bytes| bytes > 0) {
        kept.drain(..kept.len().saturating_sub(limit));
    }
    String::from_utf8_lossy(kept.make_contiguous()).into_owned()
}

fn result_in(output: &str) -> Option<Map<String, Value>> {
    let result: Map<String, Value> = serde_json::from_str(output.lines().last()?).ok()?;
    result.contains_key("offered").then_some(result)
}

fn describe(status: ExitStatus) -> String {
    match status.signal() {
        Some(libc::SIGKILL) => "was killed (SIGKILL), perhaps for lack of memory".to_owned(),
        Some(_) => format!("crashed with {status}"),
        None => format!("ended with {status}"),
    }
}
