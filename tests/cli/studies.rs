//! Studies on the graph engine, where a hop takes 2 ms and every count can be derived.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::support::{Sandbox, assert_says};

const HEAD: &str = "engine = 'graph'\nprotocols = ['fdmr']\nseeds = 1\n\
                    period = 1\nwarmup = 10\nduration = 55\n";
/// Each hears only the next, so all that `a` sends to `b` crosses both relays.
const CHAIN: &str = "[[group]]\nname = 'a'\nat = [[0, 0]]\n\
                     [[group]]\nname = 'b'\nat = [[600, 0]]\n\
                     [[group]]\nname = 'relays'\nat = [[200, 0], [400, 0]]\n";
const A_TO_B: &str = "[[traffic]]\nname = 'data'\nfrom = 'a'\nto = 'b'\n";

fn study(parts: &[&str]) -> Sandbox {
    Sandbox::with("s.toml", HEAD.to_owned() + &parts.concat())
}

fn event(at: u32, nodes: &str, action: &str) -> String {
    format!("[[event]]\nat = {at}\nnodes = '{nodes}'\ndo = '{action}'\n")
}

/// Returns a run's result and its details.
fn simulate(sandbox: &Sandbox, flags: &str) -> (Value, Value) {
    let result = sandbox.json(&format!("simulate --study s.toml --details d.json {flags}"));
    (
        result,
        serde_json::from_str(&sandbox.read("d.json")).unwrap(),
    )
}

fn column(list: &Value, pointer: &str) -> Value {
    let items = list.as_array().unwrap().iter();
    items.map(|item| item.pointer(pointer).cloned()).collect()
}

/// Reads a CSV file in which no cell has a comma.
fn rows(sandbox: &Sandbox, name: &str) -> Vec<BTreeMap<String, String>> {
    let text = sandbox.read(&format!("results/s/{name}"));
    let cells = |line: &str| Vec::from_iter(line.split(',').map(str::to_owned));
    let header = cells(text.lines().next().unwrap());
    let row = |line| header.iter().cloned().zip(cells(line)).collect();
    text.lines().skip(1).map(row).collect()
}

#[test]
fn one_group_gives_the_results_of_the_same_nodes_without_a_table() {
    let figures = |nodes: &str| {
        let mut result = simulate(&study(&["width = 700\nheight = 700\n", nodes]), "").0;
        (result["settings"], result["wall_s"]) = (Value::Null, Value::Null);
        result
    };
    assert_eq!(
        figures("nodes = 15"),
        figures("[[group]]\nname = 'cars'\ncount = 15")
    );
}

#[test]
fn a_reply_is_measured_as_a_round_trip() {
    let asking = "[[traffic]]\nname = 'ask'\nfrom = 'a'\nto = 'b'\nreply = 9\nstart = 5\nstop = 15\nrate = 2\n";
    let sandbox = study(&[CHAIN, A_TO_B, asking]);
    for protocol in ["fdmr", "hop", "field"] {
        let (result, details) = simulate(&sandbox, &format!("--protocol {protocol}"));
        let classes = &details["traffic"];
        assert_eq!(
            column(classes, "/figures/delivered"),
            json!([40, 20]),
            "{protocol}"
        );
        assert_eq!(column(classes, "/figures/mean_hops"), json!([3.0, 6.0]));
        assert_eq!(
            column(classes, "/figures/median_delay_s"),
            json!([0.006, 0.012])
        );
        assert_eq!(result["path_stretch"], 1.0);
        assert_eq!(column(&details["nodes"], "/relayed"), json!([0, 0, 80, 80]));
        assert_eq!(column(&details["nodes"], "/received"), json!([0, 60, 0, 0]));
        // Counting starts with the earlier class.
        let per_node_s = result["control_bytes"].as_f64().unwrap() / (4.0 * 50.0);
        assert_eq!(result["control_bytes_per_node_s"], per_node_s);
    }
}

#[test]
fn each_cast_has_its_flows_and_no_node_sends_to_itself() {
    let flows = |cast: &str| {
        let traffic =
            format!("[[traffic]]\nfrom = ['a', 'relays.0']\nto = 'relays'\ncast = '{cast}'");
        let (_, details) = simulate(&study(&[CHAIN, &traffic]), "");
        let flows = details["flows"].as_array().unwrap().iter();
        let ends = flows.map(|flow| format!("{}>{}", flow["from"], flow["to"]).replace('"', ""));
        let mut ends = Vec::from_iter(ends);
        ends.sort();
        ends
    };
    assert_eq!(
        flows("each"),
        ["a.0>relays.0", "a.0>relays.1", "relays.0>relays.1"]
    );
    assert_eq!(flows("any"), ["a.0>relays"]);
    let random = flows("random");
    assert!(random[0].starts_with("a.0>relays."));
    assert_eq!(random[1..], ["relays.0>relays.1"]);
}

#[test]
fn flows_draws_its_senders_and_flow_time_draws_again() {
    let traffic = "[[traffic]]\nfrom = 'relays'\nto = 'a'\nflows = 3\nflowTime = 4";
    let (_, details) = simulate(&study(&[CHAIN, traffic]), "");
    assert_eq!(
        column(&details["flows"], "/figures/offered"),
        json!(vec![4; 30])
    );
    let sent = column(&details["nodes"], "/sent");
    assert!(sent[0] == 0 && sent[1] == 0 && sent[2] != 0 && sent[3] != 0);
}

#[test]
fn poisson_arrivals_have_exponential_gaps() {
    let sandbox = study(&[
        "packets = true\n",
        CHAIN,
        A_TO_B,
        "rate = 100\narrivals = 'poisson'",
    ]);
    sandbox.stdout("run s.toml");
    let packets = rows(&sandbox, "packets.csv");
    let times = Vec::from_iter(
        packets
            .iter()
            .map(|row| row["sent_s"].parse::<f64>().unwrap()),
    );
    // Both bounds are four standard deviations.
    assert!(times.len().abs_diff(4000) < 253, "{}", times.len());
    let long = times
        .windows(2)
        .filter(|pair| pair[1] - pair[0] > 0.01)
        .count();
    assert!((long as f64 / times.len() as f64 - (-1f64).exp()).abs() < 0.031);
    assert!(times.is_sorted());
}

#[test]
fn a_failed_relay_parts_the_network_until_it_recovers() {
    let events = [
        event(20, "relays.0", "fail"),
        event(30, "relays", "recover"),
    ]
    .concat();
    let sandbox = study(&[CHAIN, A_TO_B, "size = 64\n", &events]);
    for protocol in [
        "fdmr-paper",
        "fdmr-demand",
        "field",
        "one-to-any",
        "quorum-flood",
    ] {
        let (result, details) = simulate(&sandbox, &format!("--protocol {protocol}"));
        assert_eq!(result["connected_ratio"], 0.75, "{protocol}");
        // Ten packets go before the failure, and the last ten long after the recovery.
        // Of the ten in between, only the last can arrive within a second.
        let timely = result["extra"]["delivery_within_1s"].as_f64().unwrap();
        assert!((0.45..=0.775).contains(&timely), "{protocol}: {timely}");
        let delivered = details["timeline"]["delivered"][0].as_array().unwrap();
        assert_eq!(delivered[30..], vec![json!(1); 10], "{protocol}");
        assert_eq!(column(&details["events"], "/count"), json!([1, 1]));
        assert_eq!(details["nodes"][2]["failed_s"], 20.0);
    }
}

#[test]
fn a_failed_source_loses_what_it_holds_and_offers_no_more() {
    let events = [event(0, "b", "fail"), event(15, "a", "fail")].concat();
    let (result, _) = simulate(&study(&[CHAIN, A_TO_B, &events]), "");
    assert_eq!(result["offered"], 5);
    assert_eq!(result["drops"], json!({ "node_failed": 5 }));
}

#[test]
fn a_share_of_a_group_fails_by_the_seed_on_any_number_of_threads() {
    let large = "width = 6000\nheight = 6000\nadvertise = 'flows'\nflows = 20\ndrain = 1\n\
                 [[group]]\nname = 'cars'\ncount = 2000\n";
    let sandbox = study(&[
        large,
        &event(4, "cars", "fail"),
        "share = 0.25\n",
        &event(5, "all", "recover"),
    ]);
    let run = |flags: &str| {
        let flags = format!("--warmup 3 --duration 7 --rate 20 --period 2 {flags}");
        simulate(&sandbox, &flags).1
    };
    let (one, two, other) = (run("--threads 1"), run("--threads 2"), run("--seed 2"));
    assert!(one == two);
    assert_eq!(column(&one["events"], "/count"), json!([500, 500]));
    assert!(column(&one["nodes"], "/failed_s") != column(&other["nodes"], "/failed_s"));
}

#[test]
fn each_relay_discards_its_share_and_the_same_packets_under_every_protocol() {
    let sandbox = study(&[CHAIN, "discards = 0.3\n", A_TO_B, "rate = 50\nsize = 64"]);
    let discarded = ["fdmr-paper", "field", "any-to-any"].map(|protocol| {
        let (result, _) = simulate(&sandbox, &format!("--protocol {protocol}"));
        result["drops"]["discarded"].as_u64().unwrap()
    });
    assert_eq!(discarded, [discarded[0]; 3]);
    // Of 2000 packets 0.7 times 0.7 pass, with a standard deviation of 22.
    assert!(discarded[0].abs_diff(1020) < 90, "{discarded:?}");

    let ends = CHAIN
        .replace("at = [[0", "discards = 1\nat = [[0")
        .replace("at = [[6", "discards = 1\nat = [[6");
    let (result, _) = simulate(&study(&[&ends, A_TO_B, "reply = 9"]), "");
    assert_eq!(result["delivered"], 40);
}

#[test]
fn a_group_has_its_own_area_and_attributes() {
    let far = "[[group]]\nname = 'far'\ncount = 2\norigin = [5000, 0]\nwidth = 50\nheight = 50\n";
    let traffic = "[[traffic]]\nfrom = 'far.0'\nto = ['far.1', 'a']\ncast = 'each'\n";
    let (result, _) = simulate(&study(&[CHAIN, far, traffic]), "");
    assert_eq!(result["connected_ratio"], 0.5);
    assert_eq!(result["delivery_ratio"], 0.5);

    let silent = |group: &str| {
        let chain = CHAIN.replace(group, &format!("{group}\nattributes.Advertise = false"));
        simulate(&study(&[&chain, A_TO_B]), "").0["delivered"].clone()
    };
    assert_eq!([silent("'a'"), silent("'b'")], [40, 0]);

    // The word is for OLSR's attribute of the same name.
    let delivered = ["0", "'never'"].map(|value| {
        let unwilling = format!("attributes.Willingness = {value}\n");
        simulate(&study(&[CHAIN, &unwilling, A_TO_B]), "").0["delivered"].clone()
    });
    assert_eq!(delivered, [0, 40]);
}

#[test]
fn a_campaign_sweeps_tables_and_writes_rows_that_add_up() {
    let sweep = "[sweep]\ntraffic.data.rate = [1, 2]\ngroup.relays.discards = [0, 1]";
    let sandbox = study(&[
        "packets = true\n",
        &CHAIN.replace("'a'", "'=a'"),
        &A_TO_B.replace("'a'", "'=a'"),
        sweep,
    ]);
    sandbox.stdout("run s.toml");
    let cells = |name, columns: &str| {
        let rows = rows(&sandbox, name).into_iter();
        Vec::from_iter(
            rows.map(|row| Vec::from_iter(columns.split(' ').map(|it| row[it].clone())).join(" ")),
        )
    };
    let expected = ["1 0 40 40", "1 1 40 0", "2 0 80 80", "2 1 80 0"];
    for name in ["runs.csv", "traffic.csv", "flows.csv"] {
        let columns = "traffic.data.rate group.relays.discards offered delivered";
        assert_eq!(cells(name, columns), expected, "{name}");
    }
    assert_eq!(
        cells("flows.csv", "protocol seed traffic from to")[0],
        "fdmr 1 data '=a.0 b.0"
    );
    assert_eq!(
        cells("nodes.csv", "node relayed energy_j")[1..4],
        ["b.0 0 ", "relays.0 40 ", "relays.1 40 "]
    );
    let packets = cells("packets.csv", "fate receiver hops");
    assert_eq!(packets.len(), 240);
    assert_eq!(packets[39..41], ["delivered b.0 3", "discarded  "]);
    assert_says(&sandbox.outputs("run s.toml", true)[1], "0 of 4 runs");
}

#[test]
fn each_seed_has_its_own_trace_and_only_a_changed_one_runs_again() {
    let walkers = "[[group]]\nname = 'walkers'\nmobility = 'w{seed}.csv'\ncoordinates = 'metres'\n\
                   [[traffic]]\nfrom = 'anna'\nto = 'a'";
    let sandbox = study(&[CHAIN, walkers]);
    let place = |seed: u32, y: u32| {
        sandbox.write(
            &format!("w{seed}.csv"),
            format!("time,id,x,y\n0,anna,0,{y}\n60,anna,9,{y}\n"),
        );
    };
    place(1, 100);
    assert_says(&sandbox.outputs("run s.toml", true)[1], "1 of 1 runs");
    sandbox.assert_refuses("run s.toml --seeds 2", "w2.csv");
    place(2, 900);
    assert_says(
        &sandbox.outputs("run s.toml --seeds 2", true)[1],
        "1 of 2 runs",
    );
    let flows = rows(&sandbox, "flows.csv");
    assert_eq!(flows[0]["from"], "walkers.anna");
    assert_eq!(
        [&flows[0]["delivered"], &flows[1]["delivered"]],
        ["40", "0"]
    );
    assert!(
        !sandbox
            .read("results/s/report.html")
            .contains("share one movement")
    );
    place(2, 200);
    assert_says(
        &sandbox.outputs("run s.toml --seeds 2", true)[1],
        "1 of 2 runs",
    );
    assert_eq!(rows(&sandbox, "flows.csv")[1]["delivered"], "40");
}

#[test]
fn a_mistake_is_refused_with_its_line_before_any_run() {
    // The head and the chain take 15 lines.
    for (lines, line, cause) in [
        (
            "[[traffic]]\nfrom = 'a'\nto = 'relay'",
            18,
            "did you mean \"relays\"",
        ),
        (
            "[[traffic]]\nfrom = 'relays.2'\nto = 'a'",
            17,
            "has \"relays.0\" to \"relays.1\"",
        ),
        ("[[traffic]]\nfrom = 'a'\nto = 'relays'", 18, "add cast"),
        ("[[traffic]]\nfrom = 'a'\nto = 'a'", 17, "to itself"),
        ("[[traffic]]\nfrom = 'a'", 16, "it needs to"),
        (
            "[[traffic]]\nfrom = 'a'\nto = 'b'\ncast = 'all'\nreply = 10",
            20,
            "multicast",
        ),
        (
            "[[traffic]]\nfrom = 'a'\nto = 'b'\nrte = 2",
            19,
            "did you mean \"rate\"",
        ),
        (
            "[[traffic]]\nfrom = 'a'\nto = 'b'\nrate = 0",
            19,
            "rate must be between",
        ),
        (
            "[[traffic]]\nfrom = 'a'\nto = 'b'\nstart = 50",
            19,
            "before sending stops",
        ),
        (
            "[[traffic]]\nfrom = 'a'\nto = 'b'\ntransport = 'tcp'",
            19,
            "needs the ns3 engine",
        ),
        (
            "[[event]]\nat = 55\nnodes = 'a'\ndo = 'fail'",
            17,
            "before the run's end",
        ),
        (
            "[[event]]\nat = 5\nnodes = 'a'\ndo = 'fial'",
            19,
            "did you mean \"fail\"",
        ),
        ("battery = 400", 16, "needs the ns3 engine"),
        ("range = 400", 16, "move it above the first table"),
        ("baseline = 'fdmr'", 16, "move it above the first table"),
        ("maxSpeed = 3", 16, "no effect on the fixed places"),
        ("attributes.Lek = 1", 16, "Lek"),
        ("[[group]]\nname = 'a'\ncount = 2", 17, "stands twice"),
        ("[[group]]\nname = 'c'", 16, "it needs count"),
        (
            "[[group]]\nname = 'c'\ncount = 2\nmaxSpeed = 3",
            19,
            "must not exceed maxSpeed",
        ),
        (
            "[sweep]\ngroup.relay.discards = [0, 1]",
            17,
            "did you mean \"relays\"",
        ),
        (
            "[sweep]\ngroup.relays.discards = [0,\n2]",
            18,
            "between 0 and 1",
        ),
        (
            "[sweep]\ngroup.relays.exponent = [1, 2]",
            17,
            "would change no run",
        ),
        (
            "[[traffic]]\nfrom = 'a'\nto = 'b'\n[sweep]\ntraffic.1.reply = [9, 900]",
            20,
            "every datagram takes the same time",
        ),
        ("[sweep]\nnodes = [5, 9]", 17, "[[group]] gives the nodes"),
    ] {
        let sandbox = study(&[CHAIN, lines]);
        let [_, stderr] = sandbox.outputs("run s.toml", false);
        assert_says(&stderr, &format!("s.toml:{line}: "));
        assert_says(&stderr, cause);
        assert!(!sandbox.path("results").exists());
    }
    study(&["pcap = true"]).assert_refuses("run s.toml", "7: pcap needs the ns3 engine");
    study(&[]).assert_refuses("simulate --pcap air", "pcap needs the ns3 engine");
}

#[test]
fn a_plain_attribute_that_every_group_overrides_is_not_swept_in_vain() {
    let group =
        |value| format!("[[group]]\nname = 'g'\ncount = 3\nattributes.Willingness = {value}\n");
    let sweep = "[sweep]\nattributes.Willingness = [0.2, 1]";
    study(&[&group("0.5"), sweep]).assert_refuses("run s.toml", "each group has its own");
    study(&[CHAIN, &group("0.5"), sweep]).stdout("run s.toml --dry-run");
    // The word is for OLSR alone.
    study(&[&group("'low'"), sweep]).stdout("run s.toml --dry-run");
}

#[test]
fn an_event_that_changes_no_node_gets_a_warning() {
    let says = |events: &[&str]| {
        let [_, stderr] = study(&[CHAIN, &events.concat()]).outputs("run s.toml --dry-run", true);
        stderr
    };
    let (fail, recover) = (event(20, "relays", "fail"), event(30, "relays", "recover"));
    assert_says(&says(&[&recover]), "event 1: it changes no node");
    assert_says(&says(&[&fail, &fail]), "event 2: it changes no node");
    assert_says(&says(&[&fail, "share = 0.2"]), "0.2 of 2 rounds to 0");
    assert!(!says(&[&fail, &recover, &fail, "share = 0"]).contains("warning"));
}

#[cfg(feature = "ns3")]
#[test]
fn notes_follow_what_the_tables_say() {
    let follows = "attributes.FollowBattery = true\n";
    let to_any = "[[traffic]]\nfrom = 'a'\nto = 'relays'\ncast = 'any'\n";
    let tcp = "transport = 'tcp'\n";
    for (protocol, parts, note, is_noted) in [
        (
            "aodv-tuned",
            &[CHAIN, A_TO_B, "rate = 25"][..],
            "suits flows",
            true,
        ),
        (
            "aodv-tuned",
            &["rate = 25\n", CHAIN, A_TO_B, "rate = 1"],
            "suits flows",
            false,
        ),
        ("field", &[CHAIN, to_any, tcp], "stalls", true),
        ("field", &[CHAIN, to_any, A_TO_B, tcp], "stalls", false),
        ("fdmr", &[CHAIN, follows], "no battery", true),
        ("fdmr", &[follows, CHAIN], "no battery", true),
        (
            "fdmr",
            &[follows, CHAIN, "battery = 9"],
            "no battery",
            false,
        ),
    ] {
        let file = format!("protocols = ['{protocol}']\nseeds = 1\n{}", parts.concat());
        let [_, stderr] = Sandbox::with("s.toml", file).outputs("run s.toml --dry-run", true);
        assert_eq!(stderr.contains(note), is_noted, "{parts:?}: {stderr}");
    }
}

#[test]
fn an_axis_of_the_users_own_may_have_the_name_of_a_new_key() {
    let axes = "[sweep]\ntraffic = [{ label = 'light', rate = 1 }, { label = 'heavy', rate = 9 }]\n\
                packets = [{ label = 'few', flows = 1 }, { label = 'many', flows = 5 }]";
    assert_eq!(
        study(&[axes])
            .stdout("run s.toml --dry-run")
            .lines()
            .count(),
        4
    );
}
