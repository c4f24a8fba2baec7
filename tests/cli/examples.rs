//! The scenario files that we ship.

use std::fs;
use std::path::Path;

use crate::support::{Sandbox, assert_says};

const TINY: &str = "nodes = 20\nwidth = 400\nheight = 400\nflows = 2\nwarmup = 3\nduration = 10\n";

/// The file with its size replaced, swept or not. A study has ten nodes in each group, and all its
/// traffic and events at once.
fn shrink(text: &str) -> String {
    let key = |line: &str| line.split(' ').next().map(str::to_owned);
    let replaced = TINY.lines().chain(["start", "stop", "drain"]);
    let is_replaced = |line: &&str| {
        !line.starts_with("nodes = \"") && replaced.clone().any(|tiny| key(tiny) == key(line))
    };
    let is_time = |line: &str| line.starts_with("at = ") && !line.contains('[');
    let kept = text.lines().filter(|line| !is_replaced(line));
    let kept = Vec::from_iter(kept.map(|line| match line {
        _ if is_time(line) => "at = 4",
        _ if line.starts_with("count = ") => "count = 10",
        _ => line,
    }));
    TINY.to_owned() + &kept.join("\n")
}

#[test]
fn each_is_accepted_as_it_is_and_runs_to_its_report_when_shrunk() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/scenarios");
    for file in fs::read_dir(examples).unwrap() {
        let text = fs::read_to_string(file.unwrap().path()).unwrap();
        let sandbox = Sandbox::with("s.toml", &text);
        let commands = sandbox.stdout("run s.toml --dry-run");
        assert!(commands.starts_with("fieldsim simulate"));

        sandbox.write("s.toml", shrink(&text));
        sandbox.stdout("run s.toml --seeds 1");
        assert_says(&sandbox.read("results/s/report.html"), "<svg");
    }
    let commands = Sandbox::new().stdout("compare --dry-run");
    assert_says(&commands, "--protocol=dsdv");
}

#[test]
fn a_users_protocol_joins_a_campaign_and_runs_again_when_it_changes() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let text = fs::read_to_string(root.join("examples/own-protocol/beacon.toml")).unwrap();
    let sandbox = Sandbox::with("s.toml", text);
    sandbox.assert_refuses("run s.toml", "beacon-routing.so");
    let keys = |library: &str| {
        sandbox.write("beacon-routing.so", library);
        // Only the user's protocol has the swept attribute, so each of the others runs once.
        let [_, stderr] = sandbox.outputs("run s.toml --seeds 1 --time-limit 0.001", false);
        assert_says(&stderr, "5 of 5 runs to make");
        let campaign: serde_json::Value =
            serde_json::from_str(&sandbox.read("results/s/campaign.json")).unwrap();
        [0, 1].map(|case| campaign["cases"][case]["key"].as_str().unwrap().to_owned())
    };
    let (before, after) = (keys("one build"), keys("another"));
    assert!(before[0] != after[0] && before[1] == after[1]);
}
