//! Settings and sweeps that cannot change a run.

use field_routing_scenario::{Family, PROTOCOLS, Settings};
use field_routing_simulate::{Engine, prepare};

use crate::support::{Sandbox, assert_says};

const TRACE: &str = "0 0 0 30 90 0\n0 200 0 30 250 50\n0 400 0 30 400 90\n0 200 150 30 100 150\n";
const MAP: &str = r#"<osm version="0.6">
<node id="1" lat="47" lon="8"/><node id="2" lat="47.004" lon="8"/><node id="3" lat="47.004" lon="8.006"/>
<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="residential"/></way></osm>"#;
const SMALL: &str = "nodes=12 width=700 height=400 flows=3 members=2 size=64 warmup=10 duration=22";
/// A second value for each setting that a run can ignore.
const OTHERS: &str = "nodes=14 width=900 height=600 minSpeed=2 maxSpeed=30 pause=3 block=100 \
    footpaths=true format=table columns=id=bus readLimits=nesting=5 coordinates=degrees start=1 flowTime=2 quorum=2 rate=2 size=500 period=2 \
    exponent=6 advertise=flows hopLimit=1 dataRate=2 propagation=free-space rtsCts=false \
    channel=indexed radio=80211n arp=stock plugin=mine.so ceiling=300 ip=6";

fn pairs(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split(' ').map(|pair| pair.split_once('=').unwrap())
}

/// Tries each second value, and returns the settings that are declared to be ignored.
fn ignored_and_proved(changes: &str) -> Vec<&'static str> {
    let settings = Settings::from_pairs(pairs(SMALL).chain(pairs(changes))).unwrap();
    let result = |settings: &Settings| {
        let plan = prepare(settings, 1).unwrap().plan;
        let mut outcome = Engine::Graph.run(&plan, None).unwrap();
        outcome.settings = Settings::default();
        outcome.to_json()
    };
    let stage = Engine::Graph.stage(prepare(&settings, 1).unwrap().mover);
    let before = result(&settings);
    let ignored = pairs(OTHERS).filter(|(name, _)| settings.why_ignored(name, stage).is_some());
    let proved = ignored.map(|(name, text)| {
        let mut changed = settings.clone();
        changed.set(name, text).unwrap();
        assert_eq!(result(&changed), before, "{name} changes {changes}");
        name
    });
    proved.collect()
}

#[test]
fn what_is_declared_to_be_ignored_changes_nothing() {
    let sandbox = Sandbox::with("four.movements", TRACE);
    sandbox.write("town.osm", MAP);
    let mobility = |name: &str| format!("mobility={}", sandbox.path(name).display());
    let mut worlds = vec![mobility("four.movements"), mobility("town.osm")];
    let models = ["mobility=static", "mobility=city-grid", "maxSpeed=0"];
    let others = ["flows=0", "attributes=UpdateInterval=3"];
    worlds.extend(models.into_iter().chain(others).map(String::from));
    let ours = PROTOCOLS
        .iter()
        .filter(|protocol| protocol.family != Family::Stock);
    worlds.extend(ours.map(|protocol| format!("protocol={protocol}")));

    let seen = Vec::from_iter(worlds.iter().flat_map(|world| ignored_and_proved(world)));
    for (name, _) in pairs(OTHERS) {
        assert!(seen.contains(&name), "no run ignored {name}");
    }
}

fn campaign(lines: &str) -> Sandbox {
    let sandbox = Sandbox::with("s.toml", format!("engine = 'graph'\n{lines}"));
    sandbox.write("four.movements", TRACE);
    sandbox
}

#[test]
fn a_sweep_that_can_change_no_run_is_refused_with_the_reason() {
    for (lines, cause) in [
        (
            "protocols = ['fdmr']\nmobility = 'four.movements'\nsweep.nodes = [2, 50]",
            "4: sweeping nodes would change no run: the trace gives the nodes",
        ),
        (
            "protocols = ['fdmr']\nsweep.dataRate = [1, 11]",
            "the graph engine has no Wi-Fi",
        ),
        (
            "protocols = ['fdmr', 'hop']\nsweep.exponent = [1, 2]",
            "fdmr does not rank neighbours by that field; hop does not",
        ),
        (
            "protocols = [{ protocol = 'fdmr', period = 2 }]\nsweep.period = [1, 5]",
            "each protocol has its own",
        ),
        (
            "protocols = ['fdmr']\nscenario = 'static'\nsweep.pause = [0, 30]",
            "maxSpeed is 0",
        ),
        (
            "protocols = ['fdmr']\nsweep.attributes.HelloInterval = [1, 2]",
            "fdmr has no such attribute",
        ),
    ] {
        let [_, stderr] = campaign(lines).outputs("run s.toml --dry-run", false);
        assert_says(&stderr, cause);
    }
}

#[test]
fn a_sweep_that_changes_some_runs_passes_in_silence() {
    for lines in [
        "protocols = ['fdmr', 'field']\nsweep.exponent = [1, 2]",
        "protocols = ['fdmr']\nsweep.mobility = ['static', 'four.movements']\nsweep.nodes = [5, 9]",
        "protocols = ['fdmr']\nsweep.attributes.Leak = [0.2, 0.4]",
        "protocols = ['fdmr']\nsweep.scenario = ['static', 'sparse']",
    ] {
        let [_, stderr] = campaign(lines).outputs("run s.toml --dry-run", true);
        assert!(!stderr.contains("no effect"), "{stderr}");
    }
}

#[test]
fn outside_a_sweep_an_ignored_setting_gets_a_note() {
    let sandbox = campaign("protocols = [{ protocol = 'fdmr', quorum = 3 }, 'field']\nsize = 9");
    let [_, stderr] = sandbox.outputs("run s.toml --dry-run", true);
    assert_says(&stderr, "note: quorum has no effect: fdmr is not k-anycast");
    assert_says(&stderr, "note: size has no effect");

    // 100 is also the preset's value.
    let flags = "simulate --mobility four.movements --nodes 100 --warmup 5 --duration 20";
    let [_, stderr] = sandbox.outputs(flags, true);
    assert_says(&stderr, "note: nodes has no effect: the trace gives");
    assert_eq!(stderr.lines().count(), 1, "{stderr}");
}

#[cfg(feature = "ns3")]
#[test]
fn one_list_of_attributes_gives_each_protocol_its_own() {
    let protocols = "protocols = ['fdmr', 'olsr', 'dsdv']\nseeds = 1\n";
    let attributes = "attributes = { Leak = 0.2, TcInterval = 2, TtlStart = 3 }";
    let sandbox = Sandbox::with("s.toml", format!("{protocols}{attributes}"));
    let [commands, stderr] = sandbox.outputs("run s.toml --dry-run", true);
    let given = |command: &str| {
        let mut flags = command.split(' ');
        flags.find_map(|flag| Some(flag.strip_prefix("--attributes=")?.to_owned()))
    };
    let expected = [Some("Leak=0.2"), Some("TcInterval=2"), None];
    assert_eq!(
        Vec::from_iter(commands.lines().map(given)),
        expected.map(|text| text.map(str::to_owned))
    );
    assert_says(&stderr, "note: TtlStart has no effect");

    sandbox.write("s.toml", "protocols = ['olsr']\nattributes.TcIntervall = 2");
    sandbox.assert_refuses("run s.toml", "2: attributes: no protocol has TcIntervall");
}

#[test]
fn a_sweep_for_one_protocol_leaves_the_others_alone() {
    let sandbox = campaign(
        "protocols = [{ label = 'a', protocol = 'fdmr', period = 9 }, 'hop', 'fdmr']\nseeds = 1\n\
         [sweep]\nprotocol.a.period = [1, 2]\nprotocol.hop.period = [3, 4]\n\
         protocol.a.attributes.Leak = [0.2]",
    );
    let mut commands = Vec::from_iter(sandbox.stdout("run s.toml --dry-run").lines().map(|line| {
        let flags = line.split_once("--protocol=").unwrap().1;
        flags.replace(" --seed=1 --json", "")
    }));
    commands.sort();
    let expected = [
        "fdmr",
        "fdmr --period=1 --attributes=Leak=0.2",
        "fdmr --period=2 --attributes=Leak=0.2",
        "hop --period=3",
        "hop --period=4",
    ];
    assert_eq!(commands, expected);

    for (sweep, cause) in [
        ("protocol.hopp.period = [1, 2]", "did you mean \"hop\""),
        ("protocol.hop = [1, 2]", "as in protocol.fdmr.period"),
        (
            "protocol.hop.exponent = [1, 2]",
            "sweeping exponent of hop would change no run: hop does not rank",
        ),
        (
            "period = [1, 2]\nprotocol.hop.period = [3, 4]",
            "swept by both \"period\" and \"period of hop\"",
        ),
    ] {
        campaign(&format!("protocols = ['field', 'hop']\n[sweep]\n{sweep}"))
            .assert_refuses("run s.toml --dry-run", cause);
    }
}

const SHORT_RUNS: &str = "protocols = ['fdmr', 'field']\nwarmup = 5\nduration = 15\nflows = 2\n";

/// Runs a campaign, and returns its report's page.
fn report(sandbox: &Sandbox) -> String {
    sandbox.stdout("run s.toml --out out");
    sandbox.read("out/report.html")
}

fn listed<'a>(page: &str, names: &'a str) -> Vec<&'a str> {
    let is_listed = |name: &&str| page.contains(&format!("<tr><td>{name}</td>"));
    names.split(' ').filter(is_listed).collect()
}

#[test]
fn a_report_lists_only_the_settings_that_had_an_effect() {
    const SOME: &str = "nodes width ceiling minSpeed block footpaths start movement exponent \
                        attributes range loss dataRate fading";
    for (mobility, expected) in [
        ("four.movements", "start exponent range loss"),
        ("town.osm", "nodes minSpeed footpaths exponent range loss"),
        ("static", "nodes width ceiling exponent range loss"),
    ] {
        let lines = format!("{SHORT_RUNS}nodes = 6\nseeds = 2\nmobility = '{mobility}'");
        let sandbox = campaign(&lines);
        sandbox.write("town.osm", MAP);
        let page = report(&sandbox);
        assert_eq!(listed(&page, SOME).join(" "), expected, "{mobility}");
        let is_trace = mobility == "four.movements";
        for text in [page, sandbox.read("out/summary.tex")] {
            assert_eq!(text.contains("All seeds share one movement"), is_trace);
        }
    }
}

#[test]
fn a_report_says_where_seeds_share_a_movement_if_there_are_several() {
    let sweep = "nodes = 6\nsweep.mobility = ['static', 'four.movements']";
    let page = |seeds| report(&campaign(&format!("{SHORT_RUNS}seeds = {seeds}\n{sweep}")));
    assert_says(&page(2), "Where a trace moves the nodes, all seeds share");
    assert!(!page(1).contains("share one movement"));
}
