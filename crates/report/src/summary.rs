//! The tables of means, paired differences and drop reasons.

use field_routing_figures::stats::Estimate;

use crate::metric::{ENERGY, FIRST_DEATH, Metric};
use crate::results::{DROPS_PREFIX, Results, Status};
use crate::table::Table;

pub const MEANS: &str = "Means over seeds, with 95% intervals.";

pub fn means(results: &Results) -> Table {
    means_of(results, &results.metrics())
}

pub fn means_of(results: &Results, metrics: &[Metric]) -> Table {
    let seeds = results.campaign.seeds.len();
    let titles = metrics.iter().map(|metric| metric.title.clone());
    let columns = ["runs".to_owned()].into_iter().chain(titles);
    Table::of_cases(results, 0..results.runs.len(), columns, |case| {
        let done = results.count(case, Status::DONE);
        let runs = if done == seeds {
            done.to_string()
        } else {
            format!("{done} of {seeds}")
        };
        let mean = |metric: &Metric| cell(results.mean(case, &metric.name), metric, done, "");
        [runs].into_iter().chain(metrics.iter().map(mean)).collect()
    })
}

/// A caption and its table, unless there is only one protocol.
pub fn differences(results: &Results) -> Option<(String, Table)> {
    differences_of(results, &results.compared_metrics())
}

pub fn differences_of(results: &Results, metrics: &[Metric]) -> Option<(String, Table)> {
    let campaign = results.campaign;
    let cases = (0..results.runs.len()).filter(|&case| campaign.baseline_of(case).is_some());
    let titles = metrics.iter().map(|metric| metric.title.clone());
    let table = Table::of_cases(results, cases, titles, |case| {
        let difference = |metric: &Metric| {
            let estimate = results.difference(case, &metric.name);
            cell(estimate, metric, campaign.seeds.len(), "+")
        };
        metrics.iter().map(difference).collect()
    });
    let baseline = &campaign.protocols[campaign.baseline];
    let caption = format!("Differences from {baseline}, paired by seed, with 95% intervals.");
    (!table.rows.is_empty()).then_some((caption, table))
}

/// Says how many samples there are whenever they are fewer than `expected`.
fn cell(estimate: Option<Estimate>, metric: &Metric, expected: usize, plus: &str) -> String {
    let Some(estimate) = estimate.map(|estimate| estimate.scaled(metric.scale)) else {
        return "-".to_owned();
    };
    let rounds_to_zero = estimate.mean.abs() < 0.5 / 10f64.powi(metric.decimals as i32);
    let mean = if rounds_to_zero { 0.0 } else { estimate.mean };
    let sign = if mean > 0.0 { plus } else { "" };
    let text = format!(
        "{sign}{:.*}",
        metric.decimals,
        Estimate { mean, ..estimate }
    );
    if estimate.samples == expected {
        return text;
    }
    format!("{text} (n = {})", estimate.samples)
}

/// Says so if some runs with batteries saw no death, since their times are missing from the mean.
pub fn survivors(results: &Results) -> Option<String> {
    let has = |run: &Status, figure| results.value(run, figure).is_some();
    let runs = results.each_run().map(|(_, run)| run);
    let runs = Vec::from_iter(runs.filter(|run| has(run, ENERGY)));
    let without = runs.iter().filter(|run| !has(run, FIRST_DEATH)).count();
    (without > 0 && without < runs.len()).then(|| {
        format!(
            "In {without} of {} runs no battery ran out. The time of the first death is a mean \
             over the others, and so too low where it shows fewer runs. Raise duration until \
             every run has a death.",
            runs.len()
        )
    })
}

/// Where the offered packets ended, in percent, over all the seeds of each case.
pub fn fates(results: &Results) -> Table {
    let total = |case, figure: &str| results.values(case, figure).flatten().sum::<f64>();
    let cases = 0..results.runs.len();
    let mut reasons: Vec<(&str, f64)> = (results.figures().into_iter())
        .filter(|figure| figure.starts_with(DROPS_PREFIX))
        .map(|figure| (figure, cases.clone().map(|case| total(case, figure)).sum()))
        .collect();
    reasons.sort_by(|a, b| b.1.total_cmp(&a.1));
    let reasons = reasons.into_iter().map(|(figure, _)| figure);
    let fates = [vec!["delivered"], reasons.collect(), vec!["held"]].concat();

    let title = |fate: &&str| fate.trim_start_matches(DROPS_PREFIX).replace('_', " ");
    Table::of_cases(results, cases, fates.iter().map(title), |case| {
        let share = |fate: &&str| match total(case, fate) {
            0.0 => "-".to_owned(),
            packets => format!("{:.2}%", 100.0 * packets / total(case, "offered")),
        };
        fates.iter().map(share).collect()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_difference_that_rounds_to_zero_has_no_sign() {
        let text = |mean| cell(Some(Estimate::exact(mean)), &Metric::delivery(), 1, "+");
        let texts = [-0.0006, -0.0004, 1e-17, 0.0006].map(text);
        assert_eq!(texts, ["-0.001", "0.000", "0.000", "+0.001"]);
    }
}
