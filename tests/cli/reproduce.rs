//! `fieldsim reproduce`.

use crate::support::Sandbox;

#[test]
fn the_tables_match_the_paper_to_its_last_digit_but_one() {
    let sandbox = Sandbox::new();
    sandbox.stdout("reproduce density-tables");
    for (table, cells) in [("table-1", 88), ("table-2-as-printed", 41)] {
        let data = sandbox.read(&format!("reproduced/density-tables/{table}.csv"));
        assert_eq!(data.lines().count(), 1 + cells);
        for row in data.lines().skip(1) {
            let number = |column| row.split(',').nth(column).unwrap().parse::<f64>().unwrap();
            assert!((number(2) - number(6)).abs() < 2e-6, "{row}");
        }
    }
    let summary = sandbox.read("reproduced/density-tables/summary.md");
    let verdicts: Vec<&str> = (summary.lines().filter(|line| line.starts_with("| Table")))
        .filter_map(|line| line.rsplit('|').nth(1))
        .collect();
    assert_eq!(verdicts, [" holds ", " does not hold "]);
}

#[test]
fn results_are_the_same_bytes_at_any_thread_count() {
    let sandbox = Sandbox::new();
    for threads in [1, 5] {
        sandbox.stdout(&format!(
            "reproduce density-fig-5 --quick --threads {threads} --out {threads}"
        ));
    }
    for file in ["fig-5.csv", "fig-5.svg", "fig-5.pdf", "summary.md"] {
        let path = |threads| sandbox.path(&format!("{threads}/density-fig-5/{file}"));
        let read = |threads| std::fs::read(path(threads)).unwrap();
        assert_eq!(read(1), read(5));
    }
}

#[test]
fn with_no_name_the_experiments_are_listed() {
    let list = Sandbox::new().stdout("reproduce");
    assert!(list.contains("density-fig-10") && list.contains("thesis-fig-5.12"));
}

#[test]
fn a_plot_of_a_few_seeds_shows_each() {
    let sandbox = Sandbox::new();
    sandbox.stdout("reproduce thesis-retries --quick");
    let svg = sandbox.read("reproduced/thesis-retries/retries.svg");
    // Four forms, three figures and five seeds.
    assert_eq!(svg.matches("<circle").count(), 4 * 3 * 5);
}

#[test]
fn only_experiments_that_use_ns3_can_try_it() {
    let sandbox = Sandbox::new();
    sandbox.assert_refuses("reproduce density-tables --try-ns3", "makes no run in ns-3");
    if cfg!(not(feature = "ns3")) {
        sandbox.assert_refuses("reproduce all --try-ns3", "ns3 is not in this fieldsim");
    }
}

#[cfg(feature = "ns3")]
#[test]
fn every_experiment_that_uses_ns3_runs_there() {
    let sandbox = Sandbox::new();
    sandbox.stdout("reproduce all --try-ns3");
    let means = |figure: &str, series: &str| {
        let data = sandbox.read(&format!("reproduced/{figure}.csv"));
        let rows = csv::Reader::from_reader(data.as_bytes()).into_records();
        let rows = rows.map(Result::unwrap).filter(|row| &row[0] == series);
        let means = Vec::from_iter(rows.map(|row| row[2].parse::<f64>().unwrap()));
        <[f64; 3]>::try_from(means).unwrap()
    };
    // The thesis has 95% or more, here of ten queries.
    let success = means("thesis-table-5.1/table-5.1", "flooded, ns-3");
    assert!(success.iter().all(|&share| share >= 0.8), "{success:?}");
    let frames = |series| means("thesis-table-5.1/fig-5.9", series)[2];
    assert!(frames("aggregated, ns-3") < frames("flooded, ns-3"));
    let red = means("thesis-fig-5.4/fig-5.4", "ns-3, 10 services");
    assert!(0.0 < red[0] && red[0] < red[2], "{red:?}");
}
