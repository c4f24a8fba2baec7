//! `fieldsim explain`, on networks so small that each packet's way is known beforehand.

use crate::support::{Sandbox, assert_says};

/// A chain, with 200 m between neighbours. The source sends once a second from 30 s.
const CHAIN: &str = "
seeds = 1
warmup = 30
duration = 50
drain = 10
period = 1
[[group]]
name = 'source'
at = [[0, 0]]
[[group]]
name = 'sink'
at = [[400, 0]]
[[group]]
name = 'relay'
at = [[200, 0]]
";
const TRAFFIC: &str = "
[[traffic]]
name = 'readings'
from = 'source'
to = 'sink'
rate = 1
";
const OUTAGE: &str = "
[[event]]
at = 33
nodes = 'relay'
do = 'fail'
[[event]]
at = 37
nodes = 'relay'
do = 'recover'
";

fn study(parts: &[&str]) -> Sandbox {
    let sandbox = Sandbox::with("s.toml", parts.concat());
    sandbox.stdout("run s.toml --out out");
    sandbox
}

const ON_GRAPH: &str = "engine = 'graph'\nprotocols = ['fdmr']";

#[track_caller]
fn assert_in_order(story: &str, parts: &[&str]) {
    let words = Vec::from_iter(story.split_whitespace()).join(" ");
    let mut rest = words.as_str();
    for part in parts {
        let found = rest.split_once(part);
        rest = found
            .unwrap_or_else(|| panic!("no {part:?} in:\n{story}"))
            .1;
    }
}

/// The first story's delay in ms, and the sum of the parts into which it is divided.
fn delay_and_its_parts(story: &str) -> [f64; 2] {
    let number = |text: &str| -> f64 { text.split_whitespace().next().unwrap().parse().unwrap() };
    let (_, ending) = story.split_once("\nDelivered at").unwrap();
    let parts = ending.lines().skip(1).take_while(|line| !line.is_empty());
    let delay = number(ending.split_once("after ").unwrap().1);
    [delay, parts.map(number).sum()]
}

/// The longest delay in `packets.csv`, in ms, from a run of its own.
fn longest_delay(sandbox: &Sandbox, flags: &str) -> f64 {
    sandbox.stdout(&format!("simulate --study s.toml --packets p.csv {flags}"));
    let mut reader = csv::Reader::from_path(sandbox.path("p.csv")).unwrap();
    let column = reader
        .headers()
        .unwrap()
        .iter()
        .position(|name| name == "delay_s");
    let delays = reader
        .records()
        .filter_map(|row| row.unwrap()[column?].parse().ok());
    1e3 * delays.fold(0.0, f64::max)
}

#[test]
fn the_latest_packet_waited_for_the_failed_relay() {
    let sandbox = study(&[ON_GRAPH, CHAIN, TRAFFIC, OUTAGE]);
    let [story, warnings] = sandbox.outputs("explain out --protocol fdmr --seed 1", true);
    assert_eq!(warnings, "");
    let steps = [
        "Packet 3 of readings, from source.0 to sink.0. No path existed",
        "source.0 transmits to relay.0",
        "the link to relay.0 fails: that node has failed",
        "in the router, for a route or for its turn at the radio",
        "relay.0 arrives from source.0",
        "sink.0 arrives from relay.0",
        "and 2 hops",
        "No packet was lost.",
    ];
    assert_in_order(&story, &steps);
    let longest = longest_delay(&sandbox, "");
    assert!(longest > 3000.0);
    for told in delay_and_its_parts(&story) {
        assert!((told - longest).abs() < 0.005, "{longest}: {story}");
    }
}

#[test]
fn a_lost_packet_ends_at_the_relay_that_discards_it() {
    let sandbox = study(&[ON_GRAPH, CHAIN, "discards = 1", TRAFFIC]);
    let steps = [
        "No packet was delivered.",
        "Packet 0 ",
        "Lost at relay.0",
        "1 hop.",
        "discarded",
    ];
    assert_in_order(&sandbox.stdout("explain out"), &steps);
}

#[test]
fn a_request_is_followed_there_and_back() {
    let sandbox = study(&[ON_GRAPH, CHAIN, TRAFFIC, "reply = 100"]);
    let steps = [
        "Packet 7 ",
        "sink.0 the application receives it, and sends the reply",
        "source.0 arrives from relay.0",
        "Delivered at source.0",
        "and 4 hops",
    ];
    assert_in_order(&sandbox.stdout("explain out --packet 7"), &steps);
}

#[test]
fn a_run_is_chosen_by_name_and_one_that_does_not_exist_is_refused() {
    let sandbox = study(&[ON_GRAPH, CHAIN, TRAFFIC, "[sweep]\nrange = [250, 450]"]);
    assert_in_order(&sandbox.stdout("explain out"), &["range 250", "and 2 hops"]);
    let story = sandbox.stdout("explain out --at range=450.0");
    assert_in_order(&story, &["range 450", "and 1 hop."]);
    for (flags, cause) in [
        ("--protocol aodv", "it has fdmr"),
        ("--seed 2", "no seed"),
        ("--at range=1", "it has 250, 450"),
        ("--at speed=1", "it has range"),
        ("--at range", "SETTING=VALUE"),
        ("--packet 10", "no packet 10"),
    ] {
        sandbox.assert_refuses(&format!("explain out {flags}"), cause);
    }
}

#[test]
fn a_run_that_comes_out_otherwise_is_not_passed_off_as_the_stored_one() {
    let sandbox = study(&[ON_GRAPH, CHAIN, TRAFFIC]);
    let case = std::fs::read_dir(sandbox.path("out/runs")).unwrap().next();
    let path = case.unwrap().unwrap().path().join("1.json");
    let stored = std::fs::read_to_string(&path).unwrap();
    std::fs::write(path, stored.replace("\"delivered\":10", "\"delivered\":9")).unwrap();
    let [_, warning] = sandbox.outputs("explain out", true);
    assert_says(&warning, "delivered was 9 and is now 10");
}

#[test]
fn log_lines_have_the_time_the_packet_and_the_nodes_names() {
    let sandbox = Sandbox::with("s.toml", [ON_GRAPH, CHAIN, TRAFFIC, OUTAGE].concat());
    let engines = ["graph", "ns3"];
    for engine in &engines[..1 + usize::from(cfg!(feature = "ns3"))] {
        let mut command = sandbox.command(&format!("simulate --study s.toml --engine {engine}"));
        let output = command.env("RUST_LOG", "field_routing_core=trace").output();
        let log = String::from_utf8(output.unwrap().stderr).unwrap();
        // The last packet leaves in the fortieth second, after the relay has come back.
        let mut lines = log.lines().filter(|line| line.contains("source.0: packet"));
        let (before, after) = lines
            .next_back()
            .unwrap()
            .split_once(" s source.0: ")
            .unwrap();
        let time: f64 = before.rsplit(' ').next().unwrap().parse().unwrap();
        assert!((39.0..40.0).contains(&time), "{engine}: {time}");
        let packet = after.strip_suffix(" goes to relay.0").expect(after);
        assert_says(&log, &format!(" s relay.0: {packet} goes to sink.0"));
        assert_says(packet, " for sink.0");
        assert_says(&log, " s source.0: link to relay.0 is broken");
        assert!(!log.contains("node "), "{log}");
    }
}

#[cfg(feature = "ns3")]
#[test]
fn in_ns3_the_mac_is_seen_under_our_protocol_and_a_stock_one() {
    let protocols = "engine = 'ns3'\nprotocols = ['fdmr', 'aodv']";
    let sandbox = study(&[protocols, CHAIN, TRAFFIC, OUTAGE]);
    // IEEE 802.11 makes seven attempts.
    let failure = [
        "source.0 transmits to relay.0, 7 times",
        "the link to relay.0 fails: that node has failed",
    ];
    for protocol in ["fdmr", "aodv"] {
        let command = format!("explain out --protocol {protocol}");
        assert_in_order(&sandbox.stdout(&format!("{command} --packet 3")), &failure);
        let [story, warnings] = sandbox.outputs(&command, true);
        assert!(!warnings.contains("does not repeat"), "{warnings}");
        assert_in_order(&story, &["sink.0 arrives from relay.0", "and 2 hops"]);
        let longest = longest_delay(&sandbox, &format!("--protocol {protocol}"));
        for told in delay_and_its_parts(&story) {
            assert!((told - longest).abs() < 0.005, "{longest}: {story}");
        }
    }
}
