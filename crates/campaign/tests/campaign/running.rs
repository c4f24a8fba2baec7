//! The runner and the results folder, with a shell script in place of the simulator.

use std::fs;
use std::process::Command;
use std::thread;
use std::time::Duration;

use field_routing_campaign::{Campaign, Ending, Folder, Run, Runner, Watch, outputs};

use crate::support::Desk;

const FOUR_RUNS: &str = "protocols = [\"fdmr\", \"dsdv\"]\nseeds = 2";
const AMPLE: Duration = Duration::from_secs(600);

/// Notes its call, does what the test asks, and gives a result.
fn simulator(desk: &Desk, behaviour: &str) -> Command {
    let script = format!(
        r#"ulimit -c 0
           echo "$*" >>calls
           {behaviour}
           while [ $# -gt 0 ]; do [ "$1" = --record ] && echo '{{}}' >"$2"; shift; done
           echo 'some chatter'
           echo '{{"offered": 0, "ratio": 0.9649122807017544}}'"#
    );
    let mut command = Command::new("sh");
    command
        .args(["-c", &script, "sh"])
        .current_dir(desk.path(""));
    command
}

fn try_run(
    desk: &Desk,
    (campaign, watch): &(Campaign, Watch),
    behaviour: &str,
    time_limit: Duration,
) -> anyhow::Result<Folder> {
    let folder = Folder::create(&desk.path("out"))?;
    folder.publish(campaign, &[])?;
    let runner = Runner {
        campaign,
        folder: &folder,
        watch,
        program: &|| simulator(desk, behaviour),
        cores: 2,
        time_limit,
    };
    runner.run(campaign.missing_runs(Some(&folder)))?;
    Ok(folder)
}

fn run(desk: &Desk, text: &str, behaviour: &str) -> (Campaign, Folder) {
    let planned = desk.try_plan(text).unwrap();
    let folder = try_run(desk, &planned, behaviour, AMPLE).unwrap();
    (planned.0, folder)
}

fn calls(desk: &Desk) -> usize {
    desk.read("calls").lines().count()
}

fn failure(campaign: &Campaign, folder: &Folder, run: Run) -> (String, String) {
    match folder.record(campaign, run).unwrap().ending {
        Ending::Failed { reason, log } => (reason, log),
        done => panic!("{done:?}"),
    }
}

#[test]
fn only_what_is_missing_or_damaged_is_run() {
    let desk = Desk::new();
    run(&desk, FOUR_RUNS, "");
    run(&desk, FOUR_RUNS, "");
    assert_eq!(calls(&desk), 4);
    let six_runs = FOUR_RUNS.replace('2', "3");
    let (campaign, _) = run(&desk, &six_runs, "");
    assert_eq!(calls(&desk), 6);
    desk.write(
        &format!("out/runs/{}/2.json", campaign.cases[1].key),
        "{\"comm",
    );
    let (campaign, folder) = run(&desk, &six_runs, "");
    assert_eq!(calls(&desk), 7);
    let record = folder.record(&campaign, Run { case: 1, seed: 2 }).unwrap();
    assert_eq!(record.result().unwrap()["ratio"], 55.0 / 57.0);
}

#[test]
fn a_crash_is_stored_with_its_command_stops_nothing_and_is_tried_again() {
    let desk = Desk::new();
    let crash = r#"case "$*" in *dsdv*--seed=1*) echo last words >&2; kill -SEGV $$;; esac"#;
    let (campaign, folder) = run(&desk, FOUR_RUNS, crash);
    let crashed = Run { case: 1, seed: 1 };
    assert_eq!(campaign.missing_runs(Some(&folder)), [crashed]);
    let (reason, log) = failure(&campaign, &folder, crashed);
    assert!(
        reason.starts_with("crashed") && reason.contains("SIGSEGV"),
        "{reason}"
    );
    assert_eq!(log, "last words");
    assert_eq!(
        folder.record(&campaign, crashed).unwrap().command,
        "fieldsim simulate --engine=ns3 --scenario=cars --protocol=dsdv --seed=1 --json"
    );
    run(&desk, FOUR_RUNS, "");
    assert_eq!(calls(&desk), 5);
    assert_eq!(campaign.missing_runs(Some(&folder)), []);
}

#[test]
fn a_run_that_hangs_or_gives_no_result_fails() {
    let endings = [
        ("exec sleep 600", "stopped at the time limit of 0.05 s"),
        ("echo 'fieldsim: no room' >&2; exit 1", "no room"),
        ("echo '{}'; exit", "ended without a result"),
        (
            r#"echo '{"offered":1}'; exit 3"#,
            "ended with exit status: 3",
        ),
    ];
    let limits = [Duration::from_millis(50), AMPLE, AMPLE, AMPLE];
    for ((behaviour, expected), time_limit) in endings.into_iter().zip(limits) {
        let desk = Desk::new();
        let planned = desk.try_plan(FOUR_RUNS).unwrap();
        let folder = try_run(&desk, &planned, behaviour, time_limit).unwrap();
        for run in planned.0.runs() {
            assert_eq!(failure(&planned.0, &folder, run).0, expected);
        }
    }
}

#[test]
fn campaigns_that_share_a_new_folder_make_each_run_once() {
    let desk = Desk::new();
    let planned = desk.try_plan(FOUR_RUNS.replace('2', "8")).unwrap();
    thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                let folder = try_run(&desk, &planned, "sleep 0.02", AMPLE).unwrap();
                assert_eq!(planned.0.missing_runs(Some(&folder)), []);
            });
        }
    });
    assert_eq!(calls(&desk), 16);
}

#[test]
fn a_trace_that_changes_under_a_run_stops_the_campaign_and_stores_nothing() {
    let desk = Desk::new();
    desk.write("cars.tcl", "");
    let planned = desk
        .try_plan(format!("{FOUR_RUNS}\nmobility = \"cars.tcl\""))
        .unwrap();
    let error = try_run(&desk, &planned, "echo >>cars.tcl", AMPLE).unwrap_err();
    assert!(
        error.to_string().contains("cars.tcl changed while"),
        "{error}"
    );
    assert!(!desk.path("out/runs").exists());
}

#[test]
fn the_outputs_of_another_campaign_are_set_aside() {
    let desk = Desk::new();
    let (first, folder) = run(&desk, FOUR_RUNS, "");
    folder
        .publish(&first, &[(outputs::REPORT.into(), String::from("old"))])
        .unwrap();
    run(&desk, FOUR_RUNS, "");
    assert!(desk.path("out/report.html").exists());
    run(&desk, &format!("{FOUR_RUNS}\npause = 1"), "");
    assert!(!desk.path("out/report.html").exists());
    assert_eq!(desk.read("out/earlier/1/report.html"), "old");
    assert_eq!(first.missing_runs(Some(&folder)), []);
}

#[test]
fn a_folder_of_other_files_or_of_a_later_format_is_left_alone() {
    let desk = Desk::new();
    let refusal = |name| format!("{:#}", Folder::create(&desk.path(name)).unwrap_err());
    desk.write("runs.csv", "mine");
    assert!(refusal("").contains("not fieldsim's results"));
    assert!(refusal("runs.csv").contains("cannot keep results in"));
    desk.write("fieldsim-results.json", r#"{"format_version": 2}"#);
    assert!(refusal("").contains("format version 2"));
    assert_eq!(fs::read_dir(desk.path("")).unwrap().count(), 2);
}
