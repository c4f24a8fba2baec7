//! Runs that are too large, under a cap on memory.

use std::process::Command;

use crate::support::{Sandbox, assert_says};

#[track_caller]
fn assert_refused_within_a_gib(flags: &str, parts: &[&str]) {
    let output = Command::new("sh")
        .args(["-c", "ulimit -v 1048576 && exec \"$@\"", "sh"])
        .args([env!("CARGO_BIN_EXE_fieldsim"), "--threads=1"])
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
    let flags = "simulate --nodes 20000 --width 100 --height 100 --maxSpeed 0";
    assert_refused_within_a_gib(flags, &["19999 neighbours", "raise width and height"]);
}

#[test]
fn tables_that_cannot_fit_are_refused_with_the_remedy() {
    // 10,000 tables of 10,000 rows of 12 bytes are more than a GiB.
    let flags = "simulate --nodes 10000 --width 10000 --height 10000";
    assert_refused_within_a_gib(flags, &["may use 1.0", "fdmr-demand"]);
}

#[test]
fn members_that_cannot_fit_are_refused() {
    // Each of 5,000 nodes has 20 neighbours, with 2,000 distances of at least 8 bytes each.
    let flags = "simulate --nodes 5000 --width 7000 --height 7000 --protocol field --members 2000";
    assert_refused_within_a_gib(flags, &["lower members"]);
}

#[test]
fn a_movement_that_cannot_fit_is_refused_before_it_is_drawn() {
    // 2,000 nodes that make a trip each 20 s or so have 100 million waypoints of 24 bytes.
    let flags = "--nodes 2000 --width 500 --height 500 --duration 1e6";
    for command in [
        "simulate",
        "simulate --mobility city-grid",
        "trace random-waypoint --ceiling 100",
    ] {
        assert_refused_within_a_gib(
            &format!("{command} {flags}"),
            &["has memory for", "duration"],
        );
    }
}

#[test]
fn a_movement_file_that_cannot_fit_is_refused_before_it_is_read() {
    let sandbox = Sandbox::new();
    let path = sandbox.path("long.movement");
    let file = std::fs::File::create(&path).unwrap();
    file.set_len(1 << 30).unwrap();
    let flags = format!("simulate --movement {}", path.display());
    assert_refused_within_a_gib(&flags, &["1024 MiB", "memory for 512 MiB"]);
}

#[test]
fn links_past_counting_are_refused() {
    let flags = "trace static --nodes 50000 --range 5000";
    assert_refused_within_a_gib(flags, &["49999 neighbours", "lower --range"]);
}
