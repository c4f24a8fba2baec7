//! The service layer as a protocol of an experiment.

use field_routing_graph_engine::{Options, run};
use field_routing_scenario::{Family, Outcome, PROTOCOLS, Plan, Recording, requests};

use crate::{chain, settings};

fn protocols() -> impl Iterator<Item = &'static str> {
    let ours = PROTOCOLS
        .iter()
        .filter(|each| each.family == Family::Service);
    ours.map(|protocol| protocol.name)
}

const SHORT: &str = "scenario=discovery members=1 flows=1 warmup=15 duration=30";

fn run_on_chain(protocol: &str, range: u32) -> (Outcome, Recording) {
    let settings = settings(&format!("{SHORT} protocol={protocol} range={range}"));
    let plan = Plan::with_movement(&settings, 1, chain(8)).unwrap();
    let (threads, record) = (1, true);
    let run = run(&plan, Options { threads, record }).unwrap();
    (run.outcome, run.recording.unwrap())
}

#[test]
fn on_a_chain_every_request_costs_its_distance_each_way() {
    for protocol in protocols() {
        let (outcome, recording) = run_on_chain(protocol, 250);
        let path = &recording.packets[0].path;
        let distance = u64::from(path[0].node.abs_diff(recording.groups[0][0]));
        let ways = if protocol == "any-to-any" { 1 } else { 2 };
        assert_eq!((outcome.offered, outcome.delivered), (40, 40), "{protocol}");
        assert_eq!(outcome.data_frames, 40 * ways * distance, "{protocol}");
        assert_eq!(outcome.path_stretch, Some(1.0));
        assert_eq!(outcome.extra["reached_ratio"], 1.0);
        assert_eq!(path[distance as usize].node, recording.groups[0][0]);
        assert_eq!(recording.frames[0].field.len(), 8);
    }
}

#[test]
fn with_no_links_every_request_is_dropped_or_held() {
    for protocol in protocols() {
        let (outcome, _) = run_on_chain(protocol, 10);
        let no_route = outcome.drops.get("no_route").copied().unwrap_or(0);
        assert_eq!(no_route + outcome.held, 40, "{protocol}");
        let gives_up = protocol.starts_with("service");
        assert_eq!(no_route == 40, gives_up, "{protocol}");
        assert_eq!(outcome.extra["reached_ratio"], 0.0);
    }
}

#[test]
fn a_bad_setting_is_named() {
    for (name, text, cause) in [
        ("size", "3", "between 4 and"),
        ("attributes", "Retries=-1", "Retries"),
        ("attributes", "Leak=0.1", "Leak"),
    ] {
        let settings = settings(&format!("{SHORT} protocol=service {name}={text}"));
        let error = requests::check(&settings).unwrap_err();
        assert_eq!(error.setting(), name);
        assert!(error.to_string().contains(cause), "{error}");
    }
}
