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
