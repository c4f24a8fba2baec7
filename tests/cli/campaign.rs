//! `fieldsim run`, `compare` and `report`, with real runs.

use std::collections::HashMap;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::thread::sleep;
use std::time::Duration;

use crate::support::{Sandbox, assert_says};

const SMALL: &str = r#"
engine = "graph"
protocols = ["fdmr", "hop-single"]
seeds = 2
nodes = 12
width = 700
height = 500
warmup = 10
duration = 25
"#;

/// A run that would take hours.
const ENDLESS: &str = r#"
engine = "graph"
protocols = ["fdmr"]
seeds = 1
period = 0.01
duration = 1e6
"#;

type Row = HashMap<String, String>;

fn with_scenario(text: &str) -> Sandbox {
    Sandbox::with("s.toml", text)
}

fn rows(sandbox: &Sandbox, name: &str) -> Vec<Row> {
    let mut reader = csv::Reader::from_path(sandbox.path(name)).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

#[test]
fn the_results_name_the_compiler() {
    let sandbox = with_scenario(SMALL);
    sandbox.stdout("run s.toml --seeds 1");
    assert_says(&sandbox.read("results/s/report.html"), "rustc 1.");
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[track_caller]
fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    for _ in 0..12_000 {
        if let Some(value) = attempt() {
            return value;
        }
        sleep(Duration::from_millis(5));
    }
    panic!("it never happened");
}

fn rows_are_what_the_printed_commands_give(engine: &str) {
    let sandbox = with_scenario(SMALL);
    let arguments = format!("run s.toml --seeds 1 --engine {engine}");
    let commands = sandbox.stdout(&format!("{arguments} --dry-run"));
    assert!(!sandbox.path("results").exists());
    sandbox.stdout(&arguments);
    let rows = rows(&sandbox, "results/s/runs.csv");
    assert_eq!((rows.len(), commands.lines().count()), (2, 2));
    for (row, command) in rows.iter().zip(commands.lines()) {
        let json = sandbox.stdout(command.strip_prefix("fieldsim").unwrap());
        let result: serde_json::Value = serde_json::from_str(&json).unwrap();
        assert_eq!(result["settings"]["protocol"], row["protocol"]);
        for figure in ["delivered", "mean_delay_s", "control_bytes_per_node_s"] {
            assert_eq!(result[figure], number(row, figure), "{figure}");
        }
        for figure in [
            "delivery_within_100ms",
            "delivery_within_1s",
            "flow_fairness",
        ] {
            assert_eq!(result["extra"][figure], number(row, figure), "{figure}");
        }
    }
    assert_says(&sandbox.read("results/s/report.html"), "\"field\":[");
}

#[test]
fn a_campaign_runs_on_the_graph() {
    rows_are_what_the_printed_commands_give("graph");
}

#[cfg(feature = "ns3")]
#[test]
fn a_campaign_runs_in_ns3() {
    rows_are_what_the_printed_commands_give("ns3");
}

#[test]
fn a_killed_campaign_resumes_and_gives_the_rows_of_an_unbroken_one() {
    let sandbox = with_scenario(&SMALL.replace("seeds = 2", "seeds = 8"));
    let mut campaign = sandbox.spawn("run s.toml --threads 1");
    eventually(|| fs::read_dir(sandbox.path("results/s/runs")).ok()?.nth(1)).unwrap();
    campaign.kill().unwrap();
    campaign.wait().unwrap();
    assert!(sandbox.stdout("run s.toml --dry-run").lines().count() < 16);
    sandbox.stdout("run s.toml");
    sandbox.stdout("run s.toml --out unbroken");
    assert_eq!(
        sandbox.read("results/s/runs.csv"),
        sandbox.read("unbroken/runs.csv")
    );
}

#[cfg(target_os = "linux")]
#[test]
fn runs_end_with_their_campaign() {
    // The state and the parent, which follow the name in brackets.
    let status = |process: &Path| {
        let stat = fs::read_to_string(process.join("stat")).ok()?;
        let mut fields = stat.rsplit_once(") ")?.1.split(' ').map(str::to_owned);
        fields.next().zip(fields.next())
    };
    let sandbox = with_scenario(ENDLESS);
    let mut campaign = sandbox.spawn("run s.toml");
    let child = eventually(|| {
        let processes = fs::read_dir("/proc").unwrap().flatten();
        let is_child = |(_, parent)| parent == campaign.id().to_string();
        (processes.map(|entry| entry.path())).find(|path| status(path).is_some_and(is_child))
    });
    campaign.kill().unwrap();
    campaign.wait().unwrap();
    let has_ended = || status(&child).is_none_or(|(state, _)| state == "Z");
    eventually(|| has_ended().then_some(()));
}

#[test]
fn a_hung_run_is_reported_with_its_command() {
    let sandbox = with_scenario(ENDLESS);
    let [_, stderr] = sandbox.outputs("run s.toml --time-limit 0.05", false);
    let command = sandbox.stdout("run s.toml --dry-run");
    for text in [stderr, sandbox.read("results/s/report.html")] {
        assert_says(&text, "fdmr, seed 1: stopped at the time limit");
        assert!(text.contains(command.trim()) && text.contains("1 of 1 runs are left out"));
    }
}

#[test]
fn another_build_reuses_nothing() {
    let sandbox = with_scenario(SMALL);
    sandbox.stdout("run s.toml");
    // The shell writes the copy, since a file that this process had open could not be executed.
    let missing_for = |change: &str| {
        let script = format!("cp \"$0\" copy && {change} ./copy run s.toml --dry-run");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_fieldsim")]);
        let output = shell.current_dir(sandbox.path("")).output().unwrap();
        String::from_utf8(output.stderr).unwrap()
    };
    assert_eq!(missing_for(""), "0 of 4 runs to make\n");
    assert_eq!(missing_for("echo >>copy &&"), "4 of 4 runs to make\n");
}

#[test]
fn no_deliveries_and_no_traffic_give_valid_output() {
    let sandbox = with_scenario(&format!("{SMALL}range = 1\n[sweep]\nflows = [0, 2]"));
    sandbox.stdout("run s.toml");
    for row in rows(&sandbox, "results/s/runs.csv") {
        let ratio = if row["flows"] == "0" { "" } else { "0" };
        assert_eq!(
            [&row["status"], &row["delivery_ratio"], &row["mean_delay_s"]],
            ["done", ratio, ""]
        );
    }
    for name in "report.html summary.csv differences.csv plots/mean_delay_s.svg".split(' ') {
        let text = sandbox.read(&format!("results/s/{name}"));
        assert!(!text.contains("NaN"), "{name}");
    }
}

#[test]
fn names_stay_text() {
    let name = "=1+1</script><img src=x>&";
    let protocol = format!("{{ label = '{name}', protocol = 'fdmr' }}");
    let sweeps = format!("'{name}' = [{{ label = '{name}' }}]\nseed = [{{ label = '007' }}]");
    let text = SMALL.replace("\"fdmr\"", &protocol);
    let sandbox = with_scenario(&format!("title = '{name}'\n{text}[sweep]\n{sweeps}"));
    sandbox.stdout("run s.toml --seeds 1");
    for file in ["report.html", "plots/delivery_ratio.svg"] {
        let text = sandbox.read(&format!("results/s/{file}"));
        assert_says(&text, "=1+1&lt;/script&gt;&lt;img src=x&gt;&amp;");
        assert!(!text.contains("<img"));
    }
    let (row, cell) = (&rows(&sandbox, "results/s/runs.csv")[0], format!("'{name}"));
    assert_eq!([&row["protocol"], &row[&cell]], [&cell, &cell]);
    assert_eq!([&row["sweep_seed"], &row["seed"]], ["007", "1"]);
}

#[test]
fn what_only_an_engine_or_a_trace_reader_knows_is_refused_before_any_run() {
    let with = |lines| format!("{SMALL}{lines}");
    let misspelt = "attributes.Leek = 0.1\nattributes.Leak = 0.1";
    let no_block = "mobility = 'city-grid'\nblock = -1";
    let faults = [
        (SMALL.replace("graph", "grpah"), "s.toml:2: engine must be"),
        (SMALL.replace("hop-single", "dsdv"), "s.toml:3: "),
        (with(misspelt), "s.toml:10: "),
        (with("[sweep]\nattributes.Leak = [0.1,\n7]"), "s.toml:12: "),
        (with(no_block), "a city block must be above 0"),
        (with("mobility = 'absent.tcl'"), "absent.tcl"),
        (with("mobility = 'bad.tcl'"), "bad.tcl:2: "),
    ];
    for (text, expected) in faults {
        let sandbox = with_scenario(&text);
        sandbox.write("bad.tcl", "$node_(0) set X_ 1\n$node_(0) set Y_ north\n");
        sandbox.assert_refuses("run s.toml", expected);
        assert!(!sandbox.path("results").exists());
    }
}

/// The fixture is what release 0.1.0 stored, with one run stopped at a time limit. Never renew it:
/// a new format gets a new fixture beside it.
#[test]
fn a_folder_of_format_1_gives_its_report_without_the_failed_run() {
    let sandbox = Sandbox::new();
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/fixtures/results-v1");
    let mut copy = Command::new("cp");
    copy.arg("-R").arg(fixture).arg(sandbox.path("old"));
    assert!(copy.status().unwrap().success());
    let [stdout, stderr] = sandbox.outputs("report old", false);
    assert!(stdout.contains("2 of 3") && stderr.contains("(1 failed, 0 not made)"));
    let plot = sandbox.read("old/plots/delivery_ratio.svg");
    assert_says(&plot, "as few as 2 of 3 seeds");
    assert_says(&sandbox.read("old/report.html"), "id=\"recording\"");
    // What that release did not count is left out, and not shown as 0.
    for file in ["summary.csv", "summary.tex", "report.html"] {
        let text = sandbox.read(&format!("old/{file}"));
        assert!(
            !text.contains("within 1 s") && !text.contains("fairness"),
            "{file}"
        );
    }
    assert!(sandbox.path("old/plots/mean_delay_s.pdf").exists());
    assert!(!sandbox.path("old/plots/delay_distribution.svg").exists());

    // Of 40 packets, fdmr-paper delivered 25, 34 and 22, and hop-single 6, nothing known, and 17.
    let check = |file: &str, row: usize, column: &str, mean: f64, half_width: f64| {
        let mut rows = rows(&sandbox, file);
        rows.retain(|row| row["metric"] == "delivered");
        assert_eq!(number(&rows[row], column), mean);
        assert!((number(&rows[row], "ci95_high") - mean - half_width).abs() < 1e-3);
    };
    let (t_of_3, t_of_2) = (4.30265, 12.7062);
    check("old/summary.csv", 0, "mean", 27.0, t_of_3 * 13f64.sqrt());
    check("old/summary.csv", 1, "mean", 11.5, t_of_2 * 5.5);
    // Seeds 1 and 3 differ by 19 and 5. Unpaired, the means would differ by 15.5.
    check("old/differences.csv", 0, "difference", 12.0, t_of_2 * 7.0);
}
