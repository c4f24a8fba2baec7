//! What every protocol achieves in two small cases, so that a change in behaviour shows in the diff.
//! The table says what the code does, not what is right: the other tests do that.

use std::fmt::Write;
use std::{env, fs};

use field_routing_scenario::{Family, PROTOCOLS, Plan};

use crate::{outcome, settings};

const TABLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/results.txt");
const RENEW: &str = "RENEW_RESULTS=1 cargo test -p field-routing-graph-engine results";

const SHARED: &str = "nodes=30 flows=6 members=2 quorum=2 rate=2 size=64 warmup=30 duration=75";
const CASES: [(&str, &str); 2] = [
    ("Moving", "width=1600 height=400 minSpeed=10 maxSpeed=20"),
    (
        "At rest, on poor links",
        "width=1200 height=400 maxSpeed=0 edgeLoss=0.6 oneWayLinks=0.1",
    ),
];

fn table() -> String {
    let mut text = format!("Seed 1 on the graph engine. To renew: {RENEW}\n");
    for (case, flags) in CASES {
        writeln!(text, "\n{case}: {flags} {SHARED}\n").unwrap();
        text += "protocol              offered delivered  hops  data frames  control frames  control bytes  drops\n";
        for protocol in PROTOCOLS.iter().filter(|it| it.family != Family::Stock) {
            let settings = settings(&format!("protocol={protocol} {flags} {SHARED}"));
            let it = outcome(&Plan::new(&settings, 1).unwrap());
            let drops = it.drops.iter().map(|(why, count)| format!("{why}={count}"));
            let row = format!(
                "{:<21} {:>7} {:>9} {:>5.2} {:>12} {:>15} {:>14}  {}",
                protocol.name,
                it.offered,
                it.delivered,
                it.mean_hops.unwrap_or(f64::NAN),
                it.data_frames,
                it.control_frames,
                it.control_bytes,
                Vec::from_iter(drops).join(" "),
            );
            writeln!(text, "{}", row.trim_end()).unwrap();
        }
    }
    text
}

#[test]
fn the_results_are_those_of_the_committed_table() {
    let found = table();
    if env::var_os("RENEW_RESULTS").is_some() {
        fs::write(TABLE, &found).unwrap();
    }
    let committed = fs::read_to_string(TABLE).unwrap();
    let rows = committed.lines().zip(found.lines());
    let changed = rows.filter(|(old, new)| old != new);
    let diff = String::from_iter(changed.map(|(old, new)| format!("-{old}\n+{new}\n")));
    assert!(
        found == committed,
        "results have moved:\n{diff}If that is meant, run: {RENEW}"
    );
}
