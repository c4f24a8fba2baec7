//! Runs on a graph whose links a file gives.

use field_routing_scenario::{Family, PROTOCOLS};

use crate::support::{Sandbox, assert_says};

/// From west to east is three hops, and the island has no way to either.
const TOWN: &str = "west a\na b\nb east\nisland rock\n";
const TIMES: &str = "engine = 'graph'\nseeds = 1\nwarmup = 30\nduration = 45\n";
const WEST_TO_EAST: &str = "[[traffic]]\nfrom = 'west'\nto = 'east'\n";

fn study(protocol: &str, rest: &str) -> Sandbox {
    let sandbox = Sandbox::with("town.txt", TOWN);
    let plain = format!("protocols = ['{protocol}']\ntopology = 'town.txt'\n{TIMES}");
    sandbox.write("s.toml", plain + rest);
    sandbox
}

#[test]
fn packets_take_the_links_of_the_file_and_no_others() {
    for protocol in PROTOCOLS.iter().filter(|it| it.family != Family::Stock) {
        let run = |traffic: &str| study(protocol.name, traffic).json("simulate --study s.toml");
        let joined = run(WEST_TO_EAST);
        assert_eq!(joined["settings"]["nodes"], 6);
        assert_eq!(joined["delivered"], 10, "{protocol}");
        assert_eq!(joined["mean_hops"], 3.0, "{protocol}");
        let apart = run(&WEST_TO_EAST.replace("east", "island"));
        assert_eq!(apart["delivered"], 0, "{protocol}");
        assert_eq!(apart["connected_ratio"], 0.0, "{protocol}");
    }
}

#[test]
fn groups_and_events_know_the_nodes_by_their_names() {
    let groups = "[[group]]\nname = 'land'\ncount = 4\n[[group]]\nname = 'sea'\ncount = 2\n";
    let failure = "[[event]]\nat = 35\nnodes = 'land.b'\ndo = 'fail'\n";
    let sandbox = study("fdmr", &[groups, WEST_TO_EAST, failure].concat());
    let result = sandbox.json("simulate --study s.toml --record r.json");
    assert_eq!(result["delivered"], 5);
    assert_eq!(result["connected_ratio"], 0.5);
    assert_says(
        &sandbox.read("r.json"),
        r#""links":[[0,1],[1,2],[2,3],[4,5]]"#,
    );
}

#[test]
fn the_hop_limit_suits_a_long_chain() {
    let chain = String::from_iter((1..=600).map(|node| format!("{} {node}\n", node - 1)));
    let sandbox = study("fdmr-demand", "[[traffic]]\nfrom = '0'\nto = '100'\n");
    sandbox.write("town.txt", chain);
    assert_eq!(sandbox.json("simulate --study s.toml")["mean_hops"], 100.0);
}

#[test]
fn every_format_of_a_graph_gives_the_same_run() {
    let sandbox = Sandbox::with("plain", "a b\nb c\n");
    sandbox.write("table", "day,x,y\n1,a,b\n2,b,c\n");
    let nodes = r#""nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}]"#;
    let links = r#""links": [{"source": "a", "target": "b"}, {"source": "b", "target": "c"}]"#;
    sandbox.write("json", format!("{{{nodes}, {links}}}"));
    let run = |flags: &str| {
        let result = sandbox.json(&format!("simulate --topology {flags}"));
        ["delivered", "mean_hops", "control_bytes"].map(|name| result[name].clone())
    };
    let ignored = "plain --range 1 --edgeLoss 1 --nodes 50 --maxSpeed 99";
    for flags in [
        "table --columns x,y",
        "json",
        "json --format node-link",
        ignored,
    ] {
        assert_eq!(run(flags), run("plain"), "{flags}");
    }
    let [_, notes] = sandbox.outputs(&format!("simulate --topology {ignored}"), true);
    assert_eq!(notes.matches("no effect: the topology gives").count(), 4);
}

#[test]
fn what_cannot_go_with_a_topology_is_refused() {
    let sandbox = study("fdmr", "[[group]]\nname = 'some'\ncount = 4\n");
    sandbox.write("loop.txt", "a a\n");
    for (flags, cause) in [
        ("town.txt --engine ns3", "topology needs the graph engine"),
        ("town.txt --mobility static", "excludes mobility"),
        ("town.txt --columns 1", "has its nodes in two"),
        ("town.txt --format table", "format must be edge-list"),
        (
            "town.txt --study s.toml",
            "topology has 6 nodes, and the groups have 4",
        ),
        ("loop.txt", "has no links"),
        ("absent.txt", "topology: absent.txt"),
    ] {
        sandbox.assert_refuses(&format!("simulate --topology {flags}"), cause);
    }
}

#[test]
fn a_campaign_runs_again_when_the_file_has_changed() {
    let sandbox = study("fdmr", WEST_TO_EAST);
    let progress = || sandbox.outputs("run s.toml --out out", true)[1].clone();
    assert_says(&progress(), "1 of 1 runs to make");
    assert_says(&progress(), "0 of 1 runs to make");
    sandbox.write("town.txt", format!("{TOWN}west east\n"));
    assert_says(&progress(), "1 of 1 runs to make");
}
