//! A plot of each metric. The first swept axis runs along x, and each protocol is a series.

use std::collections::BTreeMap;

use anyhow::Result;
use field_routing_campaign::{Campaign, Level};
use field_routing_figures::plot::{Axis, BarPlot, BarSeries, LinePlot, Series};
use field_routing_figures::stats::Estimate;
use field_routing_scenario::Setting;

use crate::metric::{DELIVERY, Metric};
use crate::results::Results;

/// Further axes share one plot while every series can have its own colour.
const MOST_SERIES: usize = 7;
/// Past this many plots of one metric, the CSV files serve better.
pub const MOST_PANELS: usize = 48;
/// Levels that span this factor get a logarithmic axis.
const LOGARITHMIC_SPAN: f64 = 50.0;

pub struct Plot {
    pub stem: String,
    pub svg: String,
}

/// A named series, and its case at each level of the first axis.
type Curve = (String, Vec<usize>);

/// What one picture shows.
pub struct Panel {
    /// The values of the further axes, if it keeps them fixed.
    subtitle: String,
    curves: Vec<Curve>,
}

/// What goes up the y axis.
struct Quantity<'a> {
    stem: String,
    label: String,
    /// Whether it lies between 0 and 1.
    is_ratio: bool,
    of_case: Box<dyn Fn(usize) -> Option<Estimate> + 'a>,
}

impl Quantity<'_> {
    /// A ratio's axis runs from `low` to 1, and any other fits its values.
    fn axis_from(&self, low: f64) -> Axis {
        let axis = Axis::linear(&self.label);
        if self.is_ratio {
            axis.between(low, 1.0)
        } else {
            axis
        }
    }
}

pub fn draw(results: &Results) -> Result<Vec<Plot>> {
    let panels = panels(results.campaign);
    let mut plots = Vec::new();
    for quantity in quantities(results) {
        for (index, panel) in panels.iter().enumerate().take(MOST_PANELS) {
            let stem = match panels.len() {
                1 => quantity.stem.clone(),
                _ => format!("{}-{}", quantity.stem, index + 1),
            };
            let svg = draw_panel(results.campaign, panel, &quantity)?;
            plots.push(Plot { stem, svg });
        }
    }
    Ok(plots)
}

fn quantities<'a>(results: &'a Results) -> Vec<Quantity<'a>> {
    let campaign = results.campaign;
    let mean = |metric: Metric| Quantity {
        stem: metric
            .name
            .replace(|c: char| !c.is_ascii_alphanumeric(), "_"),
        label: metric.title.clone(),
        is_ratio: metric.name == DELIVERY,
        of_case: Box::new(move |case| Some(results.mean(case, &metric.name)?.scaled(metric.scale))),
    };
    let mut quantities = Vec::from_iter(results.compared_metrics().into_iter().map(mean));
    if campaign.protocols.len() > 1 {
        let baseline = &campaign.protocols[campaign.baseline];
        // The baseline is drawn too, so that every plot gives a protocol the same colour.
        let zero = Estimate {
            samples: campaign.seeds.len(),
            ..Estimate::exact(0.0)
        };
        let difference = Quantity {
            stem: format!("{DELIVERY}_difference"),
            label: format!("delivery ratio minus that of {baseline}"),
            is_ratio: false,
            of_case: Box::new(move |case| match campaign.baseline_of(case) {
                Some(_) => results.difference(case, DELIVERY),
                None => Some(zero),
            }),
        };
        quantities.insert(1, difference);
    }
    quantities
}

pub fn panels(campaign: &Campaign) -> Vec<Panel> {
    let mut curves: BTreeMap<(&[usize], usize), Vec<usize>> = BTreeMap::new();
    for (index, case) in campaign.cases.iter().enumerate() {
        let further = case.point.get(1..).unwrap_or_default();
        curves
            .entry((further, case.protocol))
            .or_default()
            .push(index);
    }
    let is_shared = curves.len() <= MOST_SERIES;
    let mut panels: Vec<Panel> = Vec::new();
    for ((_, protocol), cases) in curves {
        let further = campaign.levels(cases[0]).skip(1);
        let further = further.map(|(axis, level)| format!(", {} {level}", axis.name));
        let (mut name, mut subtitle) = (campaign.protocols[protocol].clone(), String::new());
        (if is_shared { &mut name } else { &mut subtitle }).extend(further);
        match panels.last_mut() {
            Some(panel) if is_shared || protocol > 0 => panel.curves.push((name, cases)),
            _ => panels.push(Panel {
                subtitle,
                curves: vec![(name, cases)],
            }),
        }
    }
    panels
}

fn draw_panel(campaign: &Campaign, panel: &Panel, quantity: &Quantity) -> Result<String> {
    let series = panel.curves.iter().map(|(name, cases)| BarSeries {
        name: name.clone(),
        bars: cases.iter().map(|&case| (quantity.of_case)(case)).collect(),
    });
    let series: Vec<BarSeries> = series.collect();
    let title = format!(
        "{}{} ({})",
        campaign.title,
        panel.subtitle,
        sample_note(campaign, &series)
    );
    let bars = |categories, series| {
        let (title, y) = (title.clone(), quantity.axis_from(0.0));
        BarPlot {
            title,
            y,
            categories,
            series,
        }
        .to_svg()
    };

    let Some(axis) = campaign.axes.first() else {
        let (names, values) = series
            .into_iter()
            .map(|each| (each.name, each.bars[0]))
            .unzip();
        let name = String::new();
        return bars(names, vec![BarSeries { name, bars: values }]);
    };
    let numbers: Option<Vec<f64>> = axis.levels.iter().map(Level::number).collect();
    let Some(numbers) = numbers.filter(|numbers| numbers.len() > 1) else {
        let category = |level: &Level| match level {
            Level::Number(number) => format!("{} {number}", axis.name),
            Level::Text(text) => text.clone(),
        };
        return bars(axis.levels.iter().map(category).collect(), series);
    };
    let y = quantity.axis_from(round_floor(&series));
    let curve = |BarSeries { name, bars }| {
        let points = numbers.iter().zip(bars).filter_map(|(&x, y)| Some((x, y?)));
        Series::new(name, points.collect())
    };
    let x = x_axis(&axis.name, &numbers);
    let series = series.into_iter().map(curve).collect();
    LinePlot::new(title, x, y, series).to_svg()
}

/// A round ratio below every interval. Bars must start at 0, but curves near 1 need the room.
fn round_floor(series: &[BarSeries]) -> f64 {
    let estimates = series.iter().flat_map(|each| &each.bars).flatten();
    let lows = estimates.map(|each| each.interval().map_or(each.mean, |(low, _)| low));
    ((lows.fold(1.0, f64::min) * 10.0).floor() / 10.0).clamp(0.0, 0.9)
}

/// A plot travels without its report, so it says by itself when runs are left out.
fn sample_note(campaign: &Campaign, series: &[BarSeries]) -> String {
    let bars = series.iter().flat_map(|series| &series.bars);
    let fewest = bars.map(|bar| bar.map_or(0, |bar| bar.samples)).min();
    match (campaign.seeds.len(), fewest) {
        (seeds, Some(fewest)) if fewest < seeds => format!("as few as {fewest} of {seeds} seeds"),
        (1, _) => "1 seed".to_owned(),
        (seeds, _) => format!("{seeds} seeds"),
    }
}

fn x_axis(name: &str, levels: &[f64]) -> Axis {
    let lowest = levels.iter().copied().fold(f64::INFINITY, f64::min);
    let highest = levels.iter().copied().fold(0.0, f64::max);
    let is_wide = lowest > 0.0 && highest / lowest >= LOGARITHMIC_SPAN;
    let label = label_with_unit(name);
    if is_wide {
        Axis::log(&label)
    } else {
        Axis::linear(&label)
    }
}

/// `pause (s)`, for a setting whose help reads "..., in s".
fn label_with_unit(name: &str) -> String {
    let help = Setting::named(name).map_or("", |setting| setting.help);
    let unit = (help.split_once(", in ")).and_then(|(_, rest)| rest.split([';', ',', ' ']).next());
    unit.map_or_else(|| name.to_owned(), |unit| format!("{name} ({unit})"))
}
