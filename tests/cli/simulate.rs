use serde_json::Value;

use crate::support::{Sandbox, assert_says};

const SMALL: &str = "--nodes 12 --width 600 --height 400 --flows 3 --warmup 15 --duration 25";

fn simulate(sandbox: &Sandbox, flags: &str) -> Value {
    let mut result = sandbox.json(&format!("simulate {SMALL} {flags}"));
    let wall_s = result.as_object_mut().unwrap().remove("wall_s");
    assert!(wall_s.unwrap().as_f64().unwrap() > 0.0);
    result
}

#[test]
fn the_seed_decides_the_result_and_recording_does_not() {
    let sandbox = Sandbox::new();
    let plain = simulate(&sandbox, "--seed 2");
    assert_eq!(plain["offered"], 3 * 5);
    assert_eq!(plain["settings"]["nodes"], 12);
    assert_eq!(simulate(&sandbox, "--seed 2 --record out/run.json"), plain);
    assert_says(&sandbox.read("out/run.json"), "\"delivered\"");
    let other = simulate(&sandbox, "--seed 3");
    assert_ne!(other["delivered_per_member"], plain["delivered_per_member"]);
}

#[test]
fn a_trace_gives_the_nodes_and_a_model_keeps_the_area() {
    let sandbox = Sandbox::with("line.movements", "0 0 0\n0 200 0\n0 400 0\n");
    let traced = simulate(&sandbox, "--mobility line.movements");
    assert_eq!(traced["settings"]["nodes"], 3);
    assert_eq!(traced["delivery_ratio"], 1.0);
    let placed = simulate(&sandbox, "--mobility static");
    assert_eq!(placed["settings"]["width"], 600.0);
}

#[test]
fn a_straight_road_runs_in_any_direction() {
    for (east, north) in [(1.0, 0.0), (0.0, 1.0), (0.0, -1.0), (0.6, 0.8), (0.0, 0.0)] {
        // Three cars 200 m apart drive at 10 m/s.
        let cars = [0.0, 200.0, 400.0].map(|start: f64| {
            let [from, to] =
                [start, start + 250.0].map(|at| format!("{} {}", at * east, at * north));
            format!("0 {from} 25 {to}\n")
        });
        let result = simulate(&Sandbox::with("road", cars.concat()), "--mobility road");
        assert_eq!(result["delivery_ratio"], 1.0, "{east} {north}");
    }
    let lane = simulate(&Sandbox::new(), "--width 0 --height 200");
    assert_eq!(lane["delivery_ratio"], 1.0);
}

#[test]
fn a_run_follows_the_flags_on_its_file_and_says_what_it_assumed() {
    let sandbox = Sandbox::with("towns", "0 a 8.5 47.4 10\n0 b 9.9 48.5 20\n");
    let towns = "--mobility towns --format table";
    let [_, warnings] = sandbox.outputs(&format!("simulate {SMALL} {towns}"), true);
    for part in ["read as time, id, x, y, z", "--coordinates degrees"] {
        assert_says(&warnings, part);
    }
    assert_eq!(simulate(&sandbox, towns)["delivery_ratio"], 1.0);
    let apart = simulate(&sandbox, &format!("{towns} --coordinates degrees"));
    assert_eq!(apart["delivery_ratio"], 0.0);
    let limited = format!("simulate {towns} --readLimits line=8");
    sandbox.assert_refuses(&limited, "--readLimits line=16");
}

#[test]
fn a_bad_setting_gets_one_line_that_names_it() {
    let sandbox = Sandbox::with("file", "");
    for (flags, named) in [
        ("--exponent -1", "exponent"),
        ("--members 200", "members"),
        ("--protocol ospf", "ospf"),
        ("--protocol aodv", "ns3 engine"),
        ("--attributes Leek=0.1", "Leek"),
        ("--mobility city-gird", "city-grid"),
        ("--coordinates feet", "feet"),
        ("--format kml", "sumo-csv"),
        ("--readLimits lines=5", "did you mean \"line\""),
        ("--width 0 --height 0", "width"),
        ("--record file/run.json", "cannot write"),
        ("--seed -1", "seed"),
        ("--minspeed 3", "minSpeed"),
    ] {
        sandbox.assert_refuses(&format!("simulate {flags}"), named);
    }
}

#[cfg(feature = "ns3")]
#[test]
fn both_engines_see_the_same_experiment() {
    let sandbox = Sandbox::new();
    for flags in [
        "--protocol fdmr --width 1200",
        "--protocol field --members 2 --mobility city-grid --width 1200",
    ] {
        let graph = simulate(&sandbox, flags);
        let ns3 = simulate(&sandbox, &format!("{flags} --engine ns3 --record run.json"));
        for field in ["offered", "connected_ratio", "settings", "seed"] {
            assert_eq!(graph[field], ns3[field], "{field} of {flags}");
        }
        assert!(ns3["delivered"].as_u64() > Some(0));
        assert_says(&sandbox.read("run.json"), "\"delivered\"");
    }
    sandbox.assert_refuses("simulate --engine ns3 --brokenLinks 0.1", "brokenLinks");
}

#[cfg(feature = "ns3")]
#[test]
fn a_plugin_may_derive_from_our_protocol_and_print() {
    let source = r#"
        #include "ns3/fdmr-routing-protocol.h"
        #include <iostream>
        using namespace ns3;
        struct Mine : fieldrouting::FdmrRoutingProtocol {
            static TypeId GetTypeId() {
                static auto id = TypeId("my::Mine").SetParent<FdmrRoutingProtocol>().AddConstructor<Mine>();
                return id;
            }
            ~Mine() override { std::cout << "goodbye"; }
        };
        NS_OBJECT_ENSURE_REGISTERED(Mine);"#;
    let sandbox = Sandbox::with("mine.cc", source);
    let mut launcher = std::process::Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/ns3"));
    let built = launcher.arg("plugin").arg(sandbox.path("mine.cc")).output();
    assert!(built.as_ref().unwrap().status.success(), "{built:?}");

    let mut mine = simulate(
        &sandbox,
        "--engine ns3 --protocol my::Mine --plugin mine.so",
    );
    let ours = simulate(&sandbox, "--engine ns3 --protocol fdmr");
    mine["settings"] = ours["settings"].clone();
    assert_eq!(mine, ours);
}

#[cfg(not(feature = "ns3"))]
#[test]
fn a_build_without_ns3_says_how_to_get_it() {
    Sandbox::new().assert_refuses("simulate --engine ns3", "libns3-dev");
}
