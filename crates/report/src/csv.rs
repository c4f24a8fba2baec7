//! The CSV files. They hold no timing and no path, so a repeated campaign gives the same bytes.

use anyhow::Result;
use field_routing_campaign::{Campaign, Level};
use field_routing_figures::stats::{self, Estimate};
use field_routing_text_output::{self as output, Cell};

use crate::results::{Results, Status};

/// A row for each run.
pub fn runs(results: &Results) -> Result<String> {
    let figures = results.figures();
    let rows = results.each_run().map(|(run, status)| {
        let mut cells = vec![run.seed.into(), status.name().into()];
        cells.extend(
            figures
                .iter()
                .map(|name| results.value(status, name).into()),
        );
        (run.case, cells)
    });
    document(results, &[&["seed", "status"], &figures[..]].concat(), rows)
}

/// A row for each case and figure.
pub fn summary(results: &Results) -> Result<String> {
    let rows = cases_and_figures(results).map(|(case, figure)| {
        let mut cells = estimate_cells(figure, results.mean(case, figure));
        let left_out = [Status::FAILED, Status::MISSING];
        cells.extend(left_out.map(|status| results.count(case, status).into()));
        (case, cells)
    });
    let header = "metric,mean,ci95_low,ci95_high,runs,failed,missing";
    document(results, &Vec::from_iter(header.split(',')), rows)
}

/// A row for each figure of each case that is not the baseline.
pub fn differences(results: &Results) -> Result<String> {
    let campaign = results.campaign;
    let baseline = campaign.protocols[campaign.baseline].as_str();
    let rows = cases_and_figures(results)
        .filter(|&(case, _)| campaign.baseline_of(case).is_some())
        .map(|(case, figure)| {
            let difference = estimate_cells(figure, results.difference(case, figure));
            (case, [vec![baseline.into()], difference].concat())
        });
    let header = "baseline,metric,difference,ci95_low,ci95_high,pairs";
    document(results, &Vec::from_iter(header.split(',')), rows)
}

fn cases_and_figures<'a>(results: &'a Results) -> impl Iterator<Item = (usize, &'a str)> {
    let figures = results.figures();
    let of_case = move |case| std::iter::repeat(case).zip(figures.clone());
    (0..results.runs.len()).flat_map(of_case)
}

fn estimate_cells(figure: &str, estimate: Option<Estimate>) -> Vec<Cell> {
    let samples = estimate.map_or(0, |estimate| estimate.samples);
    let (before, after) = (vec![figure.into()], vec![samples.into()]);
    [before, stats::cells(estimate), after].concat()
}

/// Puts the protocol and the swept values of its case before each row.
fn document(
    results: &Results,
    columns: &[&str],
    rows: impl Iterator<Item = (usize, Vec<Cell>)>,
) -> Result<String> {
    let header = header(results.campaign, columns);
    let rows = rows.map(|(case, cells)| [leading_cells(results.campaign, case), cells].concat());
    output::csv(
        &Vec::from_iter(header.iter().map(String::as_str)),
        &Vec::from_iter(rows),
    )
}

/// Names the [`leading_cells`], and then the `columns`.
pub fn header(campaign: &Campaign, columns: &[&str]) -> Vec<String> {
    let mut header = vec!["protocol".to_owned()];
    for axis in &campaign.axes {
        let mut name = axis.name.clone();
        while header.contains(&name) || columns.contains(&name.as_str()) {
            name.insert_str(0, "sweep_");
        }
        header.push(name);
    }
    header.extend(columns.iter().map(|&name| name.to_owned()));
    header
}

/// Returns the protocol and the swept values of a case.
pub fn leading_cells(campaign: &Campaign, case: usize) -> Vec<Cell> {
    let protocol = campaign.protocols[campaign.cases[case].protocol].as_str();
    let levels = campaign.levels(case).map(|(_, level)| match level {
        Level::Number(number) => Cell::from(*number),
        Level::Text(text) => Cell::from(text.as_str()),
    });
    [protocol.into()].into_iter().chain(levels).collect()
}
