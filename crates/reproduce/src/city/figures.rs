//! The city's plots, and the same means as Markdown tables.

use field_routing_figures::plot::{Axis, BarPlot, BarSeries};
use field_routing_figures::stats::Estimate;
use field_routing_scenario::RANDOM_WAYPOINT;

use super::{
    Case, Measured, PROTOCOLS, Results, SEEDS, SPEEDS, STREETS, both_figures, figure_cases,
    period_cases,
};
use crate::Figure;

pub(super) fn plots(results: &Results) -> Vec<Figure> {
    let by_size = |case| format!("{}, {}", results.scale.nodes_of(case), SPEEDS[case.speed].0);
    let by_period = |case: Case| {
        let buffer = if case.buffer { "buffer" } else { "none" };
        format!("{} s, {buffer}", case.period)
    };
    let (streets, open) = (figure_cases(STREETS), figure_cases(RANDOM_WAYPOINT));
    let title = "Fig. 8: streets, by nodes and speed";
    let mut figures = bars(results, ["fig-8", "fig-8-delay"], title, &streets, &by_size);
    let title = "Fig. 9: random waypoint, by nodes and speed";
    figures.extend(bars(
        results,
        ["fig-9", "fig-9-delay"],
        title,
        &open,
        &by_size,
    ));
    let title = "Cars on streets, by update period and buffer";
    let stems = ["period", "period-delay"];
    figures.extend(bars(results, stems, title, &period_cases(), &by_period));
    figures
}

/// A figure of delivery and one of delay.
fn bars(
    results: &Results,
    stems: [&'static str; 2],
    title: &str,
    cases: &[Case],
    label: &dyn Fn(Case) -> String,
) -> Vec<Figure> {
    let plot = |y: Axis, value: fn(&Measured) -> f64| {
        let mut plot = BarPlot {
            title: format!("{title}. {}", y.label),
            y,
            categories: cases.iter().copied().map(label).collect(),
            series: Vec::new(),
        };
        for name in PROTOCOLS {
            let mut bars = Vec::new();
            for (bar, &case) in cases.iter().enumerate() {
                let survey = results.survey(case, name);
                bars.push(Some(survey.mean(value)).filter(|mean| mean.samples > 0));
                plot.add_samples(name, bar, survey.values(value));
            }
            let name = name.to_owned();
            plot.series.push(BarSeries { name, bars });
        }
        plot
    };
    let ratio = Axis::linear("Delivery ratio").between(0.0, 1.0);
    let delay = Axis::log("Median delay (s)");
    vec![
        Figure::Bars(stems[0], plot(ratio, |run| run.delivery)),
        Figure::Bars(stems[1], plot(delay, |run| run.median_delay_s)),
    ]
}

pub(super) fn tables(results: &Results) -> String {
    let by_size = |case: Case| {
        let movement = match case.mobility {
            STREETS => "Streets",
            _ => "Random waypoint",
        };
        let speed = match SPEEDS[case.speed] {
            (_, _, 0.0) => "at rest".to_owned(),
            (_, least, most) => format!("{least} to {most} m/s"),
        };
        format!("{movement} | {} | {speed}", results.scale.nodes_of(case))
    };
    let by_period = |case: Case| {
        let buffer = if case.buffer { "yes" } else { "no" };
        format!("{} s | {buffer}", case.period)
    };
    let sizes = table(
        results,
        "Movement | Nodes | Speed",
        &both_figures(),
        &by_size,
    );
    let periods = table(results, "Period | Buffer", &period_cases(), &by_period);
    format!("{sizes}\n\nCars on streets, at the higher density:\n\n{periods}")
}

fn table(results: &Results, titles: &str, cases: &[Case], name: &dyn Fn(Case) -> String) -> String {
    let header = format!("| {titles} | `{}` |", PROTOCOLS.join("` | `"));
    let rule = "|---".repeat(header.matches('|').count() - 1) + "|";
    let row = |&case: &Case| {
        let cells = PROTOCOLS.map(|protocol| {
            let survey = results.survey(case, protocol);
            let delay = survey.mean(|run| run.median_delay_s);
            let delay = match delay.samples {
                0 => "none".to_owned(),
                some if some < SEEDS as usize => format!("{delay:.2}, n = {some}"),
                _ => format!("{delay:.2}"),
            };
            format!("{} ({delay})", share(survey.mean(|run| run.delivery)))
        });
        format!("| {} | {} |", name(case), cells.join(" | "))
    };
    Vec::from_iter([header, rule].into_iter().chain(cases.iter().map(row))).join("\n")
}

/// A small share gets a third decimal.
pub(super) fn share(estimate: Estimate) -> String {
    let decimals = if estimate.mean.abs() < 0.1 { 3 } else { 2 };
    format!("{estimate:.decimals$}")
}
