use field_routing_campaign::{Campaign, MAX_FILE_BYTES, Run};
use field_routing_scenario::{Kind, SETTINGS, Settings};

use crate::support::Desk;

const FDMR: &str = "protocols = [\"fdmr\"]\n";

fn flags(campaign: &Campaign) -> Vec<String> {
    let cases = campaign.cases.iter();
    cases.map(|case| case.flags[1..].join(" ")).collect()
}

#[test]
fn every_protocol_meets_every_point_and_seed() {
    let campaign = Desk::new().plan(
        r#"protocols = ["fdmr", { label = "slow", protocol = "dsdv", period = 15 }]
           seeds = 2
           firstSeed = 101
           period = 2
           [sweep]
           nodes = [10, 2e1]
           speed = [{ label = "walk", minSpeed = 1, maxSpeed = 4 }]"#,
    );
    let expected = [
        "--protocol=fdmr --nodes=10 --minSpeed=1 --maxSpeed=4 --period=2",
        "--protocol=dsdv --nodes=10 --minSpeed=1 --maxSpeed=4 --period=15",
        "--protocol=fdmr --nodes=20 --minSpeed=1 --maxSpeed=4 --period=2",
        "--protocol=dsdv --nodes=20 --minSpeed=1 --maxSpeed=4 --period=15",
    ];
    assert_eq!(flags(&campaign), expected);
    assert_eq!(campaign.runs().count(), 8);
    let last = campaign.runs().last().unwrap();
    assert_eq!(
        campaign.describe(last),
        "slow, nodes 20, speed walk, seed 102"
    );
    assert_eq!(
        [2, 3].map(|case| campaign.baseline_of(case)),
        [Some(3), None]
    );
}

#[test]
fn a_preset_does_not_undo_the_lines_above_it() {
    let campaign = Desk::new().plan(format!("{FDMR}nodes = 7\n[sweep]\nscenario = [\"static\"]"));
    assert_eq!(
        campaign.cases[0].flags,
        ["--scenario=static", "--protocol=fdmr", "--nodes=7"]
    );
}

#[test]
fn attributes_merge_by_name_and_a_stock_protocol_is_run_once() {
    let campaign = Desk::new().plan(
        r#"protocols = ["dsdv", { protocol = "fdmr", attributes = { Rescue = false } }]
           attributes = "Rescue=true, Failover=false"
           seeds = 1
           [sweep]
           attributes.Leak = [0.1, 0.3]"#,
    );
    let expected = "--protocol=fdmr --attributes=Failover=false,Leak=0.3,Rescue=false";
    assert_eq!(flags(&campaign)[2..], ["--protocol=dsdv", expected]);
    assert_eq!(campaign.missing_runs(None).len(), 3);
    assert_eq!(campaign.animated_run(), Run { case: 1, seed: 1 });
}

#[test]
fn every_number_and_switch_is_a_key_that_changes_the_identity_of_a_run() {
    let desk = Desk::new();
    let usual = desk.plan(FDMR);
    for setting in SETTINGS {
        let value = Settings::default().get(setting.name).unwrap();
        let other = match setting.kind {
            Kind::Count | Kind::Number => (value.parse::<f64>().unwrap() + 1.0).to_string(),
            Kind::Switch => (value == "false").to_string(),
            _ => continue,
        };
        match desk.try_plan(format!("{FDMR}{} = {other}", setting.name)) {
            Ok((changed, _)) => assert_ne!(changed.cases[0].key, usual.cases[0].key),
            Err(error) => {
                let mut settings = Settings::default();
                settings.set(setting.name, &other).unwrap();
                let cause = settings.validate().unwrap_err();
                assert!(
                    error.to_string().ends_with(&format!(":2: {cause}")),
                    "{error}"
                );
            }
        }
    }
}

#[test]
fn identity_follows_the_build_the_engine_and_a_trace_but_not_labels_or_folders() {
    let text = format!("{FDMR}mobility = \"cars.tcl\"");
    let key = |desk: &Desk, trace: &str, text: &str| {
        desk.write("cars.tcl", trace);
        desk.plan(text).cases[0].key.clone()
    };
    let mut desk = Desk::new();
    let first = key(&desk, "one", &text);
    let relabelled = text.replace("\"fdmr\"", "{ label = \"ours\", protocol = \"fdmr\" }");
    assert_eq!(key(&Desk::new(), "one", &relabelled), first);
    assert_ne!(key(&desk, "two", &text), first);
    let on_the_graph = format!("{text}\nengine = \"graph\"");
    assert_ne!(key(&desk, "one", &on_the_graph), first);
    desk.build = "second";
    assert_ne!(key(&desk, "one", &text), first);
}

/// The digest is FIPS 180-2's example of a long message, which takes several reads.
#[test]
fn an_input_is_known_by_its_sha_256() {
    let desk = Desk::new();
    desk.write("cars.tcl", "a".repeat(1_000_000));
    let campaign = desk.plan(format!("{FDMR}mobility = \"cars.tcl\""));
    let digest = "cdc76e5c9914fb9281a1c7e284d73e67f1809a48a497200e046d39ccc7112cd0";
    assert_eq!(campaign.inputs[&desk.path("cars.tcl")], digest);
}

#[test]
fn a_path_starts_at_the_scenario_file_and_a_model_is_no_path() {
    let desk = Desk::new();
    desk.write("it's a.tcl", "");
    let campaign = desk.plan(format!(
        "{FDMR}[sweep]\nmobility = [\"it's a.tcl\", \"static\"]"
    ));
    let flag = format!("--mobility={}", desk.path("it's a.tcl").display());
    assert_eq!(campaign.cases[1].flags[2], "--mobility=static");
    let words = shlex::split(&campaign.command(campaign.animated_run())).unwrap();
    assert!(words.contains(&flag), "{words:?}");
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let clean = "title = \"Zürich; a;\"\nprotocols = [\"fdmr\"]\nnodes = 120\nrate = 0.5\n";
    let desk = Desk::new();
    let read = |bytes: &[u8]| {
        let campaign = desk.plan(bytes);
        (campaign.title, campaign.cases)
    };
    let windows = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
    let variants = [
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.into_bytes(),
        clean.replace('\n', "; # C\n").into_bytes(),
        clean
            .replace("120", "1.2E+2")
            .replace("0.5", "5e-1")
            .into_bytes(),
    ];
    for variant in variants {
        assert_eq!(read(&variant), read(clean.as_bytes()));
    }
}

/// The lines that follow [`FDMR`], with bars between them, and what is said about them.
const FAULTS: &str = r#"
nodez = 5 => 2: unknown key "nodez"; did you mean "nodes"?
max_speed = 5 => 2: unknown key "max_speed"; did you mean "maxSpeed"?
seed = 5 => 2: unknown key "seed"; did you mean "seeds"?
[sweeps] => 2: unknown key "sweeps"; did you mean "sweep"?
nodes = "50" => 2: nodes must be a number, not the text "50"
nodes = 2.5 => 2: nodes must be a whole number
width = nan => 2: width must be a number, not nan
rtsCts = 1 => 2: rtsCts must be true or false, not 1
nodes = [5, 6] => 2: nodes takes one value here; a list goes under [sweep]
nodes = 1e9 => 2: nodes must be between 2 and
rate = 1 | maxSpeed = 5 => 3: minSpeed (10) must not exceed maxSpeed (5)
rate = 1,5 => 2: not valid TOML
rate = 1 | rate = 2 => 3: not valid TOML: duplicate key
protocol = "hop" => 2: list the protocols at the top
baseline = "fdrm" => 2: baseline "fdrm" is not among the protocols; did you
seeds = 0 => 2: seeds must be between 1 and
seeds = [1, | -2] => 3: seeds must be a whole number, 0 or more, not -2
seeds = [4, 4.0] => 2: seed 4 stands twice
timeLimit = "1h" => 2: timeLimit must be a number of seconds above 0
mobility = "." => 2: . is not a file
mobility = "C:\trace" => 2: mobility holds a control character
attributes.Leak = "1,Rescue=0" => 2: Leak must be a number, a switch or one word
[sweep] | members = [ | 5, | 500] => 5: members (500) must be fewer than nodes (100)
[sweep] | pause = [] => 3: pause is an empty list
[sweep] | pause = 3 => 3: pause must be a list under [sweep]
[sweep] | puase = 3 => 3: unknown key "puase"; did you mean "pause"?
[sweep] | pause = [10, 1e1] => 3: "10" stands twice in pause
[sweep] | seeds = 3 => 3: seeds cannot be swept
[sweep] | kind = [{ pause = 3 }] => 3: this entry needs label
[sweep] | pause = [1] | x = [{ label = 1, pause = 3 }] => 4: pause is swept by both
"#;

#[test]
fn a_fault_is_named_with_its_line() {
    let desk = Desk::new();
    for fault in FAULTS.trim().lines() {
        let (lines, expected) = fault.split_once(" => ").unwrap();
        let lines = lines.replace(" | ", "\n");
        desk.assert_refuses(&format!("{FDMR}{lines}"), &format!("s.toml:{expected}"));
    }
    desk.assert_refuses("", "s.toml: no protocols");
    desk.assert_refuses(&format!("{FDMR}nodes\u{a0}= 5"), "non-breaking space");
    desk.assert_refuses(
        "protocols = [\"hop\",\n{ protocol = \"hop\", period = 1 }]",
        "s.toml:2: \"hop\" stands twice in protocols; give each its own label",
    );
    let misspelt = "protocols = [\"hop\",\n\"dsvd\"]";
    desk.assert_refuses(misspelt, "s.toml:2: protocol must be one of");
}

#[test]
fn a_campaign_past_the_limits_is_refused_before_it_is_spelled_out() {
    let desk = Desk::new();
    let values = format!("{:?}", Vec::from_iter(100..1100));
    let names = [
        "nodes", "width", "height", "pause", "flows", "size", "range",
    ];
    let axes = String::from_iter(names.map(|name| format!("{name} = {values}\n")));
    desk.assert_refuses(&format!("{FDMR}[sweep]\n{axes}"), "limit of 20000 cases");
    let many_runs = format!("{FDMR}seeds = 201\n[sweep]\npause = {values}");
    desk.assert_refuses(&many_runs, "201000 runs; the limit is 200000");
    desk.assert_refuses(&format!("{FDMR}seeds = 1e18"), "between 1 and 200000");
    desk.assert_refuses(&" ".repeat(MAX_FILE_BYTES as usize + 1), "limit");
    desk.assert_refuses(&format!("x = {}", "[".repeat(100_000)), "s.toml:1:");
}

#[test]
fn fewer_seeds_on_the_command_line_are_the_first_of_the_file() {
    let mut desk = Desk::new();
    desk.overrides.seeds = Some(2);
    assert_eq!(desk.plan(format!("{FDMR}seeds = [9, 7, 8]")).seeds, [9, 7]);
    assert_eq!(
        desk.plan(format!("{FDMR}seeds = 9\nfirstSeed = 50")).seeds,
        [50, 51]
    );
    desk.assert_refuses(&format!("{FDMR}seeds = [9]"), "2 seeds are asked for");
}

#[test]
fn an_attribute_that_also_reaches_a_tuned_baseline_is_warned_of() {
    let plan = |aodv: &str, lines: &str| {
        let protocols = format!("{{ label = 'mine', protocol = 'ns3::my::Routing' }}, {aodv}");
        Desk::new().plan(format!("protocols = [{protocols}]\n{lines}"))
    };
    let swept = "sweep.attributes.HelloInterval = [1, 4]";
    for (lines, verb) in [
        (swept, "sweeping"),
        ("attributes.HelloInterval = 1", "setting"),
    ] {
        let warnings = Vec::from_iter(plan("'aodv-tuned'", lines).warnings);
        let start = format!("{verb} HelloInterval also changes the tuned baseline aodv-tuned;");
        assert!(matches!(&warnings[..], [one] if one.starts_with(&start)));
    }

    let alone = "sweep.protocol.mine.attributes.HelloInterval = [1, 4]";
    let own = "{ protocol = 'aodv-tuned', attributes.HelloInterval = 0.5 }";
    for (aodv, lines) in [
        ("'aodv-tuned'", alone),
        ("'aodv-tuned'", "sweep.attributes.TcInterval = [1, 4]"),
        ("'aodv-tuned'", "sweep.attributes.Beacons = [1, 4]"),
        ("'aodv'", swept),
        (own, swept),
    ] {
        assert!(plan(aodv, lines).warnings.is_empty(), "{aodv}: {lines}");
    }
    let expected = [
        "--protocol=ns3::my::Routing --attributes=HelloInterval=1",
        "--protocol=aodv-tuned",
        "--protocol=ns3::my::Routing --attributes=HelloInterval=4",
        "--protocol=aodv-tuned",
    ];
    assert_eq!(flags(&plan("'aodv-tuned'", alone)), expected);
}
