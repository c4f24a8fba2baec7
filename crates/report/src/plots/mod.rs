//! A plot of each metric. The first swept axis runs through it, and each protocol is a series.

mod distribution;
mod levels;
mod panels;
mod timeline;

use std::collections::BTreeSet;

use field_routing_campaign::{Campaign, Level};
use field_routing_figures::plot::{Against, Axis, Chart, Drawing, Point, Trace};

use crate::metric::{AIRTIME, CONTROL, DELAY, DELIVERY, Metric, SHARE};
use crate::results::Results;
use crate::traffic;
use levels::Quantity;
use panels::{Curve, Panel};

/// Past this many plots of one kind, the CSV files serve better.
const MOST_PANELS: usize = 48;
const MOST_CLASSES: usize = 12;
const CLASS_PLOTS: [&str; 3] = [DELIVERY, "delivery_within_100ms", DELAY];
const OVER_TIME: &str = "delivery_over_time";
const LONGEST_STEM: usize = 100;
/// Values that span this factor get a logarithmic axis.
const LOGARITHMIC_SPAN: f64 = 50.0;
/// Control traffic goes as one over the period, so its curves crowd at the low end sooner.
const LOGARITHMIC_CONTROL_SPAN: f64 = 10.0;

pub struct Plot {
    pub stem: String,
    pub drawing: Drawing,
}

pub fn draw(results: &Results) -> Vec<Plot> {
    let campaign = results.campaign;
    let (mut plots, mut stems) = (Vec::new(), BTreeSet::new());
    let mut add = |stem: &str, panels: &[Panel], chart: &dyn Fn(&Panel) -> Option<Chart>| {
        let stem = unused_stem(stem, &mut stems);
        for (panel, number) in panels.iter().zip(1..=MOST_PANELS) {
            let Some(chart) = chart(panel) else { continue };
            let chart = with_notes(campaign, panel, chart);
            let stem = match panels.len() {
                1 => stem.clone(),
                _ => format!("{stem}-{number}"),
            };
            let drawing = chart.draw();
            plots.push(Plot { stem, drawing });
        }
    };
    let panels = panels::along_first_axis(campaign);
    for metric in results.compared_metrics() {
        add(&metric.name, &panels, &|panel| {
            Some(means(results, panel, &metric))
        });
        if metric.name == DELIVERY && campaign.protocols.len() > 1 {
            let stem = format!("{DELIVERY}_difference");
            add(&stem, &panels, &|panel| Some(differences(results, panel)));
        }
    }
    if campaign
        .axes
        .first()
        .is_some_and(|axis| axis.levels.len() > 1)
    {
        let stem = "delivery_against_control";
        add(stem, &panels, &|panel| Some(trade_off(results, panel)));
    }
    // A lone class would only repeat the whole run's plots.
    let mut classes = results.classes();
    let is_study = !classes.is_empty();
    classes.truncate(if classes.len() > 1 { MOST_CLASSES } else { 0 });
    for &(class, is_round_trip) in &classes {
        let metrics = Metric::of_class(class, is_round_trip);
        for metric in metrics
            .iter()
            .filter(|metric| CLASS_PLOTS.iter().any(|figure| metric.is(figure)))
        {
            add(&metric.name, &panels, &|panel| {
                Some(means(results, panel, metric))
            });
        }
    }

    let panels = panels::at_each_point(campaign);
    add("delay_distribution", &panels, &|panel| {
        distribution::chart(results, panel)
    });
    if is_study {
        add(OVER_TIME, &panels, &|panel| {
            timeline::chart(results, panel, None)
        });
    }
    for (class, _) in classes {
        add(&traffic::figure_name(class, OVER_TIME), &panels, &|panel| {
            timeline::chart(results, panel, Some(class))
        });
    }
    plots
}

/// A file name for a figure that a user has named. No two are alike, even where case is ignored.
fn unused_stem(name: &str, taken: &mut BTreeSet<String>) -> String {
    let mut stem = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    stem.truncate(LONGEST_STEM);
    let numbered = (2..).map(|number| format!("{stem}_{number}"));
    let mut stems = [stem.clone()].into_iter().chain(numbered);
    let unused = stems.find(|stem| taken.insert(stem.to_ascii_lowercase()));
    unused.expect("the numbers do not end")
}

/// Says so if there are more plots than are drawn.
pub fn omissions(results: &Results) -> String {
    let campaign = results.campaign;
    let mut text = String::new();
    if campaign.cases.len() / campaign.protocols.len() > MOST_PANELS {
        text += &format!("At most the first {MOST_PANELS} of each kind are drawn. ");
    }
    if results.classes().len() > MOST_CLASSES {
        text += &format!("Only the first {MOST_CLASSES} classes of traffic have plots.");
    }
    text
}

fn means(results: &Results, panel: &Panel, metric: &Metric) -> Chart {
    let samples = |case| {
        let values = results.values(case, &metric.name).flatten();
        values.map(|value| value * metric.scale).collect()
    };
    let (against, traces) = over_first_axis(results.campaign, panel, &samples);
    let points = || traces.iter().flat_map(|trace| &trace.points);
    let means = Vec::from_iter(points().map(|point| point.estimate.mean));
    let all_positive = points()
        .flat_map(|point| &point.samples)
        .all(|sample| sample.1 > 0.0);
    let is_cost = [DELAY, CONTROL, AIRTIME]
        .iter()
        .any(|figure| metric.is(figure));
    let axis = if is_cost && all_positive && spans(&means, LOGARITHMIC_SPAN) {
        Axis::log(&metric.axis_label())
    } else if metric.possible == SHARE && matches!(against, Against::Categories(_)) {
        Axis::share(&metric.axis_label()).between(0.0, 1.0)
    } else {
        Axis::linear(&metric.axis_label()).within(metric.possible.0, metric.possible.1)
    };
    Chart::new(
        title(results.campaign, &metric.heading),
        against,
        axis,
        traces,
    )
}

fn differences(results: &Results, panel: &Panel) -> Chart {
    let campaign = results.campaign;
    let baseline = &campaign.protocols[campaign.baseline];
    // The baseline is drawn too, as its difference from itself.
    let samples = |case| {
        let baseline = results.values(campaign.baseline_of(case).unwrap_or(case), DELIVERY);
        let pairs = results.values(case, DELIVERY).zip(baseline);
        Vec::from_iter(pairs.filter_map(|(own, theirs)| Some(own? - theirs?)))
    };
    let (against, traces) = over_first_axis(campaign, panel, &samples);
    let axis = Axis::linear(&format!("delivery ratio less that of {baseline}")).within(-1.0, 1.0);
    let heading = format!("Delivery less that of {baseline}");
    Chart::new(title(campaign, &heading), against, axis, traces)
}

/// What each protocol pays for its delivery. A curve passes the first axis's levels in order, and
/// its ends say which they are.
fn trade_off(results: &Results, panel: &Panel) -> Chart {
    let axis = &results.campaign.axes[0];
    let mut order = Vec::from_iter(0..axis.levels.len());
    if let Some(Quantity { values, .. }) = Quantity::of(&axis.name, &axis.levels) {
        order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    }
    let trace = |curve: &Curve| {
        let point = |&level: &usize| {
            let [control, delivery] =
                [CONTROL, DELIVERY].map(|figure| results.values(curve.cases[level], figure));
            let runs = control.zip(delivery).filter_map(|(x, y)| x.zip(y));
            let mut point = Point::of(runs.collect())?;
            point.label = levels::with_unit(&axis.name, &axis.levels[level]);
            Some(point)
        };
        let mut points = Vec::from_iter(order.iter().filter_map(point));
        if let [_, between @ .., _] = &mut points[..] {
            between.iter_mut().for_each(|point| point.label.clear());
        }
        Trace::new(&curve.name, curve.style, points)
    };
    let traces = Vec::from_iter(panel.curves.iter().map(trace));
    let samples = traces
        .iter()
        .flat_map(|trace| &trace.points)
        .flat_map(|point| &point.samples);
    let x = x_axis(
        &Metric::control().title,
        &Vec::from_iter(samples.map(|sample| sample.0)),
        LOGARITHMIC_CONTROL_SPAN,
    );
    let title = format!("Delivery against control traffic, as {} varies", axis.name);
    Chart::new(
        title,
        Against::Numbers(x),
        Axis::share(&Metric::delivery().title),
        traces,
    )
}

fn title(campaign: &Campaign, heading: &str) -> String {
    match campaign.axes.first() {
        Some(axis) => format!("{heading}, by {}", axis.name),
        None => heading.to_owned(),
    }
}

/// Quantities give curves, and other levels give rows. With no sweep, each protocol is a row.
fn over_first_axis(
    campaign: &Campaign,
    panel: &Panel,
    samples: &dyn Fn(usize) -> Vec<f64>,
) -> (Against, Vec<Trace>) {
    let point = |(at, &case): (f64, &usize)| {
        Point::of(samples(case).into_iter().map(|value| (at, value)).collect())
    };
    let indices = || (0..).map(f64::from);
    let Some(axis) = campaign.axes.first() else {
        let row = |(at, curve): (f64, &Curve)| {
            Trace::new(
                "",
                curve.style,
                Vec::from_iter(point((at, &curve.cases[0]))),
            )
        };
        let names = panel.curves.iter().map(|curve| curve.name.clone());
        let rows = indices().zip(&panel.curves).map(row);
        return (Against::Categories(names.collect()), rows.collect());
    };
    let (against, places) = match Quantity::of(&axis.name, &axis.levels) {
        Some(Quantity { title, values }) => {
            let x = x_axis(&title, &values, LOGARITHMIC_SPAN);
            (Against::Numbers(x), values)
        }
        None => {
            let category = |level: &Level| match level {
                Level::Number(number) => format!("{} {number}", axis.name),
                Level::Text(text) => text.clone(),
            };
            let names = Against::Categories(axis.levels.iter().map(category).collect());
            (names, indices().take(axis.levels.len()).collect())
        }
    };
    let trace = |curve: &Curve| {
        let cases = places.iter().copied().zip(&curve.cases);
        let mut points = Vec::from_iter(cases.filter_map(point));
        points.sort_by(|a, b| a.at.total_cmp(&b.at));
        Trace::new(&curve.name, curve.style, points)
    };
    (against, panel.curves.iter().map(trace).collect())
}

/// A plot travels without its report, so it says by itself when runs are left out.
fn with_notes(campaign: &Campaign, panel: &Panel, mut chart: Chart) -> Chart {
    let fewest_of = |(curve, trace): (&Curve, &Trace)| {
        let samples = trace.points.iter().map(|point| point.estimate.samples);
        let has_gap = trace.points.len() < curve.cases.len();
        samples.chain(has_gap.then_some(0)).min()
    };
    let fewest = panel
        .curves
        .iter()
        .zip(&chart.traces)
        .filter_map(fewest_of)
        .min();
    let seeds = campaign.seeds.len();
    if let Some(fewest) = fewest.filter(|&fewest| fewest < seeds) {
        chart.caveat = format!("Some points have as few as {fewest} of {seeds} seeds.");
    }
    let plural = if seeds == 1 { "" } else { "s" };
    chart.with_note(format!(
        "{}{} ({seeds} seed{plural})",
        campaign.title, panel.fixed
    ))
}

fn spans(values: &[f64], factor: f64) -> bool {
    let lowest = values.iter().copied().fold(f64::INFINITY, f64::min);
    let highest = values.iter().copied().fold(0.0, f64::max);
    lowest > 0.0 && highest / lowest >= factor
}

fn x_axis(label: &str, values: &[f64], logarithmic_span: f64) -> Axis {
    if spans(values, logarithmic_span) {
        Axis::log(label)
    } else {
        Axis::amount(label)
    }
}
