//! Groups of bars over named categories.

use anyhow::Result;

use super::axis::Axis;
use super::chart::{Against, Chart, Point, Trace};
use super::style::Style;
use crate::stats::Estimate;

/// Holds the bars of one colour.
#[derive(Clone, Debug)]
pub struct BarSeries {
    /// An empty name stays out of the legend.
    pub name: String,
    /// One for each category; `None` leaves a gap.
    pub bars: Vec<Option<Estimate>>,
}

/// Shows a group of bars for each category, with one bar in it for each series.
#[derive(Clone, Debug)]
pub struct BarPlot {
    pub title: String,
    pub y: Axis,
    pub categories: Vec<String>,
    pub series: Vec<BarSeries>,
}

impl BarPlot {
    /// Shows the values behind one bar as dots. Replacing the `y` axis drops them.
    pub fn add_samples(&mut self, series: &str, bar: usize, values: impl IntoIterator<Item = f64>) {
        self.y.samples.add(series, bar as f64, values);
    }

    pub fn to_svg(&self) -> Result<String> {
        Ok(self.to_chart().draw().to_svg())
    }

    pub fn to_chart(&self) -> Chart {
        let styles = Style::of_names(self.series.iter().map(|series| series.name.as_str()));
        let trace = |(series, style): (&BarSeries, Style)| {
            let bars = (0..).map(f64::from).zip(&series.bars);
            let point = |at, bar| Point::sampled(&self.y.samples, &series.name, at, bar);
            let points = bars.filter_map(|(at, bar)| Some(point(at, (*bar)?)));
            Trace::new(&series.name, style, points.collect())
        };
        let traces = self.series.iter().zip(styles).map(trace).collect();
        let against = Against::Categories(self.categories.clone());
        Chart::new(&self.title, against, self.y.clone(), traces)
    }
}
