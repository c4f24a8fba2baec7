//! Curves over a numeric x axis.

use anyhow::Result;

use super::axis::Axis;
use super::chart::{Against, Chart, Point, Trace};
use super::samples::Samples;
use super::style::Style;
use crate::stats::Estimate;

/// Holds one curve, and the values that a paper gives for it, if any.
#[derive(Clone, Debug)]
pub struct Series {
    pub name: String,
    pub points: Vec<(f64, Estimate)>,
    /// Drawn as rings on a dotted line, in the curve's colour.
    pub published: Vec<(f64, f64)>,
}

impl Series {
    pub fn new(name: impl Into<String>, points: Vec<(f64, Estimate)>) -> Self {
        Self {
            name: name.into(),
            points,
            published: Vec::new(),
        }
    }

    pub fn with_published(self, published: &[(f64, f64)]) -> Self {
        Self {
            published: published.to_vec(),
            ..self
        }
    }

    fn to_trace(&self, style: Style, samples: &Samples) -> Trace {
        let points = (self.points.iter()).map(|&(x, y)| Point::sampled(samples, &self.name, x, y));
        let mut trace = Trace::new(&self.name, style, points.collect());
        trace.published.clone_from(&self.published);
        trace.points.sort_by(|a, b| a.at.total_cmp(&b.at));
        trace.published.sort_by(|a, b| a.0.total_cmp(&b.0));
        trace
    }
}

/// Shows curves with their intervals over a numeric x axis.
#[derive(Clone, Debug)]
pub struct LinePlot {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

impl LinePlot {
    /// Makes a plot whose series get their colours in the order given, unless they are named
    /// for a protocol.
    pub fn new(title: impl Into<String>, x: Axis, y: Axis, series: Vec<Series>) -> Self {
        Self {
            title: title.into(),
            x,
            y,
            series,
        }
    }

    /// Shows the values behind one mean as dots. Replacing the `y` axis drops them.
    pub fn add_samples(&mut self, series: &str, x: f64, values: impl IntoIterator<Item = f64>) {
        self.y.samples.add(series, x, values);
    }

    pub fn to_svg(&self) -> Result<String> {
        Ok(self.to_chart().draw().to_svg())
    }

    pub fn to_chart(&self) -> Chart {
        let styles = Style::of_names(self.series.iter().map(|series| series.name.as_str()));
        let traces = self.series.iter().zip(styles);
        let traces = traces.map(|(series, style)| series.to_trace(style, &self.y.samples));
        let against = Against::Numbers(self.x.clone());
        Chart::new(&self.title, against, self.y.clone(), traces.collect())
    }
}
