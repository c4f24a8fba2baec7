//! Runs that are too large, under a cap on memory.

use std::process::Command;

use crate::support::assert_says;

#[track_caller]
fn assert_refused_within_a_gib(flags: &str, parts: &[&str]) {
    let output = Command::new("sh")
        .args(["-c", "ulimit -v 1048576 && exec \"$@\"", "sh"])
        .args([env!("CARGO_BIN_EXE_fieldsim"), "simulate", "--threads=1"])
        .args(flags.split(' '))
        .output()
        .unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(1), "{stderr}");
    assert_eq!(stderr.lines().count(), 1, "{stderr}");
    parts.iter().for_each(|part| assert_says(&stderr, part));
}

#[test]
fn a_crowd_is_refused_with_its_neighbours() {
    // The diagonal is shorter than the range, so each node hears all others.
    let flags = "--nodes 20000 --width 100 --height 100 --maxSpeed 0";
    assert_refused_within_a_gib(flags, &["19999 neighbours", "raise width and height"]);
}

#[test]
fn tables_that_cannot_fit_are_refused_with_the_remedy() {
    // 10,000 tables of 10,000 rows of 12 bytes are more than a GiB.
    let flags = "--nodes 10000 --width 10000 --height 10000";
    assert_refused_within_a_gib(flags, &["may use 1.0", "fdmr-demand"]);
}
