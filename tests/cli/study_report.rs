//! The report of a study: its classes, flows and time line, and its animation in a real browser.

use std::os::unix::fs::MetadataExt;
use std::process::Command;

use serde_json::{Value, json};

use crate::support::{Sandbox, assert_says};

/// A base with two nodes in its range, of which one fails halfway through the ten seconds of
/// traffic. The third is always out of range.
const STUDY: &str = "
engine = 'graph'
protocols = ['fdmr', { label = '<b>hop</b></script>', protocol = 'hop' }]
seeds = 2
warmup = 30
duration = 45
drain = 5
period = 1
[[group]]
name = 'base'
at = [[0, 0]]
[[group]]
name = 'team'
at = [[100, 0], [0, 100], [900, 900]]
[[traffic]]
name = 'orders'
from = 'base'
to = 'team'
cast = 'each'
rate = 100
[[traffic]]
name = 'pings'
from = 'team.0'
to = 'base'
rate = 1
reply = 20
[[event]]
at = 35
nodes = 'team.1'
do = 'fail'
";

fn study() -> Sandbox {
    let sandbox = Sandbox::with("s.toml", STUDY);
    sandbox.stdout("run s.toml --out out");
    sandbox
}

/// The cells of each row of the tables after `heading`.
fn rows<'a>(page: &'a str, heading: &str) -> Vec<Vec<&'a str>> {
    let cells = |row: &'a str| {
        let cells = row.split("</td>").filter_map(|cell| cell.rsplit_once('>'));
        Vec::from_iter(cells.map(|(_, text)| text).filter(|text| !text.is_empty()))
    };
    let lines = page.split_once(heading).unwrap().1.lines();
    Vec::from_iter(lines.filter(|line| line.starts_with("<tr><td")).map(cells))
}

#[test]
fn each_class_has_its_figures_and_the_worst_flows_come_first() {
    let sandbox = study();
    let page = sandbox.read("out/report.html");
    // Of three flows, one delivers all, one half and one nothing.
    assert_eq!(rows(&page, "<h3>orders")[0][2], "0.500 ± 0.000");
    assert_eq!(rows(&page, "<h3>pings")[0][2], "1.000 ± 0.000");
    assert_says(page.split_once("<h3>pings").unwrap().1, "mean round trip");
    let summary = sandbox.read("out/summary.csv");
    assert_says(&summary, "fdmr,traffic.orders.offered,3000,");
    let flows = rows(&page, "<h2>Worst flows");
    assert_eq!(
        flows[0][1..7],
        ["orders", "base.0", "team.2", "2", "2000", "0.000"]
    );
    assert_eq!(flows[1][3..8], ["team.1", "2", "2000", "0.500", "0.500"]);
}

#[test]
fn flows_between_the_same_ends_count_once_for_each_seed() {
    let turns =
        "[[traffic]]\nname = 'turns'\nfrom = 'base'\nto = 'team.2'\nflows = 3\nflowTime = 2";
    let sandbox = Sandbox::with("s.toml", STUDY.to_owned() + turns);
    sandbox.stdout("run s.toml --out out");
    let page = sandbox.read("out/report.html");
    // Three flows at a time send a packet a second for 10 s, in each of two seeds.
    assert_eq!(
        rows(&page, "<h2>Worst flows")[1][1..6],
        ["turns", "base.0", "team.2", "2", "60"]
    );
}

#[cfg(feature = "ns3")]
#[test]
fn one_class_of_tcp_brings_goodput_into_the_summary() {
    let file = "protocols = ['fdmr']\nseeds = 1\nwarmup = 2\nduration = 5\ndrain = 1\n\
                [[group]]\nname = 'pair'\nat = [[0, 0], [50, 0]]\n\
                [[traffic]]\nfrom = 'pair.0'\nto = 'pair.1'\ntransport = 'tcp'";
    let summary = Sandbox::with("s.toml", file).stdout("run s.toml");
    assert_says(&summary, "goodput (kb/s)");
}

#[test]
fn delivery_over_time_falls_where_the_event_is_marked() {
    let svg = study().read("out/plots/traffic_orders_delivery_over_time.svg");
    assert_says(&svg, ">team.1 fails<");
    let points = |line: &str| {
        let list = line.split('"').nth(1).unwrap().split([' ', ',']);
        let numbers = Vec::from_iter(list.map(|number| number.parse::<f64>().unwrap()));
        Vec::from_iter(numbers.chunks(2).map(|pair| (pair[0], pair[1])))
    };
    let lines = || svg.lines().filter(|line| line.starts_with("<polyline"));
    let mark = points(lines().find(|line| line.contains("dasharray")).unwrap())[0].0;
    let curve = lines().map(points).max_by_key(Vec::len).unwrap();
    // The grid's lines run from a delivery of 0 to one of 1.
    let grid = lines().map(points).filter(|line| line[0].1 == line[1].1);
    let grid = Vec::from_iter(grid.filter(|line| line[1].0 - line[0].0 > 100.0).take(6));
    let (zero, one) = (grid[0][0].1, grid[5][0].1);
    assert!(curve.len() >= 5);
    for (x, y) in curve {
        let expected = if x < mark { 2.0 / 3.0 } else { 1.0 / 3.0 };
        assert!(((y - zero) / (one - zero) - expected).abs() < 0.01, "{svg}");
    }
}

#[test]
fn a_plugins_figures_keep_their_sign_their_digits_and_a_plot_each() {
    let sandbox = study();
    let case = std::fs::read_dir(sandbox.path("out/runs")).unwrap().next();
    let case = case.unwrap().unwrap().path();
    for seed in [1, 2] {
        let path = case.join(format!("{seed}.json"));
        let mut run: Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
        let extra = &mut run["result"]["extra"];
        (extra["a b"], extra["a/b"]) = ((-80 - 2 * seed).into(), 0.000_012.into());
        extra["energy_j"] = 5.into();
        if seed == 1 {
            extra["first_death_s"] = 40.into();
        }
        std::fs::write(path, run.to_string()).unwrap();
    }
    let printed = sandbox.stdout("report out");
    for text in [
        "-83.000 ± 12.706",
        "0.000012",
        "40.0 (n = 1)",
        "In 1 of 2 runs no battery",
    ] {
        assert_says(&printed, text);
    }
    assert_says(&sandbox.read("out/plots/a_b.svg"), "80<");
    assert_says(&sandbox.read("out/plots/a_b_2.svg"), ">a/b<");
}

/// What `animation.js` saw of the page, or `None` where no browser is installed.
fn in_browser(sandbox: &Sandbox) -> Option<Value> {
    let catcher = "<script>errors = []; onerror = (error) => errors.push(error)</script>";
    let reader = format!("<script>{}</script>", include_str!("animation.js"));
    let page = sandbox.read("out/report.html");
    let page = page.replacen("<body>", &format!("<body>{catcher}"), 1);
    sandbox.write("page.html", page + &reader);

    let is_root = sandbox.path("page.html").metadata().unwrap().uid() == 0;
    let flags = "--headless --disable-gpu --no-first-run --disable-background-networking \
                 --disable-component-update --disable-sync --disable-quic --dump-dom";
    let run = |program: &str| {
        let mut browser = Command::new(program);
        browser.args(flags.split(' ').chain(is_root.then_some("--no-sandbox")));
        browser.arg(format!(
            "--user-data-dir={}",
            sandbox.path("profile").display()
        ));
        browser.arg(sandbox.path("page.html")).output().ok()
    };
    let output = ["chromium", "google-chrome"].into_iter().find_map(run)?;
    let page = String::from_utf8_lossy(&output.stdout);
    let seen = page
        .split("SEEN")
        .nth(1)
        .expect("the browser shows the page");
    let bytes = hex::decode(seen.trim()).expect("the reader's script has run to its end");
    Some(serde_json::from_slice(&bytes).unwrap())
}

#[test]
fn a_reader_sees_names_and_groups_and_chooses_protocol_and_destination() {
    let Some(seen) = in_browser(&study()) else {
        return eprintln!("skipped: neither chromium nor google-chrome is installed");
    };
    assert_eq!(seen["errors"], json!([]));
    assert_eq!(seen["protocols"], json!(["fdmr", "<b>hop</b></script>"]));
    assert_eq!(seen["foreign_elements"], 0);
    assert_eq!(seen["groups"], json!(["base", "team"]));
    let scale = "radio range, 250 m";
    assert_eq!(
        seen["names"],
        json!(["base.0", "team.0", "team.1", "team.2", scale])
    );
    assert_eq!(seen["without_names"], json!([scale]));
    let mut destinations: Vec<String> =
        serde_json::from_value(seen["destinations"].clone()).unwrap();
    destinations.sort();
    assert_eq!(destinations, ["base.0", "team.0", "team.1", "team.2"]);
    assert_eq!(seen["pictures_by_destination"], 4);
    assert_eq!(seen["last_destination_has_field"], true);
    assert_eq!(seen["pictures_by_colour"], 2);
    assert_eq!(seen["failed"], json!([[], ["team.1"]]));
    assert_says(seen["commands"][1].as_str().unwrap(), "--protocol=hop");
    let coverage = seen["coverage"].as_str().unwrap();
    assert_says(coverage, "only a part of the packets");
    assert_says(coverage, "of the run's 3,010");
}
