//! What a figure shows, apart from how it is laid out.

use super::axis::{Axis, Scale};
use super::samples::Samples;
use super::style::Style;
use crate::drawing::Spot;
use crate::stats::Estimate;

/// More dots than this at one point would be a smear.
const MOST_SAMPLES: usize = 50;

/// A point is a mean, and the samples behind it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Point {
    /// Its x, or the index of its category.
    pub at: f64,
    pub estimate: Estimate,
    /// Each is drawn as a small dot at this x and value.
    pub samples: Vec<(f64, f64)>,
    /// Stands beside its marker on a curve, if there is room.
    pub label: String,
}

impl Point {
    pub fn new(at: f64, estimate: Estimate) -> Self {
        Self {
            at,
            estimate,
            samples: Vec::new(),
            label: String::new(),
        }
    }

    /// Returns the mean of pairs of an x and a value, or `None` if there are none. Of very many it
    /// keeps those at evenly spaced ranks, the lowest and the highest included.
    pub fn of(mut samples: Vec<(f64, f64)>) -> Option<Self> {
        let (xs, values): (Vec<f64>, Vec<f64>) = samples.iter().copied().unzip();
        let (at, estimate) = (Estimate::of(&xs)?.mean, Estimate::of(&values)?);
        let at = if xs.iter().all(|&x| x == xs[0]) {
            xs[0]
        } else {
            at
        };
        if samples.len() > MOST_SAMPLES {
            samples.sort_by(|a, b| a.1.total_cmp(&b.1));
            let kept = |rank| samples[rank * (samples.len() - 1) / (MOST_SAMPLES - 1)];
            samples = (0..MOST_SAMPLES).map(kept).collect();
        }
        Some(Self {
            samples,
            ..Self::new(at, estimate)
        })
    }

    /// A mean of the series, with the samples at its x.
    pub(super) fn sampled(samples: &Samples, series: &str, at: f64, estimate: Estimate) -> Self {
        Self {
            samples: samples.at(series, at),
            ..Self::new(at, estimate)
        }
    }

    pub(super) fn spot(&self, x: &Scale, y: &Scale) -> Spot {
        (x.place(self.at), y.place(self.estimate.mean))
    }
}

/// A trace is the points of one style. Curves join them in the order given.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trace {
    /// An empty name stays out of the legend.
    pub name: String,
    pub style: Style,
    pub points: Vec<Point>,
    /// What a paper gives, drawn as rings on a dotted curve.
    pub published: Vec<(f64, f64)>,
}

impl Trace {
    pub fn new(name: impl Into<String>, style: Style, points: Vec<Point>) -> Self {
        Self {
            name: name.into(),
            style,
            points,
            published: Vec::new(),
        }
    }
}

/// Says what the values are set against.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Against {
    /// Gives curves, with the values going up.
    Numbers(Axis),
    /// Gives a group of rows for each name, with the values going right.
    Categories(Vec<String>),
}

/// A chart is a figure for one column of a paper.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Chart {
    pub title: String,
    /// Stands under the title.
    pub note: String,
    /// Stands under the note, and also in the PDF, which has neither title nor note.
    pub caveat: String,
    pub against: Against,
    pub values: Axis,
    pub traces: Vec<Trace>,
    /// Each is a dashed line across the curves at this x, with its label above.
    pub marks: Vec<(f64, String)>,
}

impl Chart {
    pub fn new(
        title: impl Into<String>,
        against: Against,
        values: Axis,
        traces: Vec<Trace>,
    ) -> Self {
        Self {
            title: title.into(),
            note: String::new(),
            caveat: String::new(),
            marks: Vec::new(),
            against,
            values,
            traces,
        }
    }

    pub fn with_note(self, note: String) -> Self {
        Self { note, ..self }
    }

    pub(super) fn points(&self) -> impl Iterator<Item = &Point> {
        self.traces.iter().flat_map(|trace| &trace.points)
    }

    /// The x and the value of every mean, sample and published point.
    pub(super) fn coordinates(&self) -> (Vec<f64>, Vec<f64>) {
        let means = self.points().map(|point| (point.at, point.estimate.mean));
        let samples = self.points().flat_map(|point| &point.samples);
        let published = self.traces.iter().flat_map(|trace| &trace.published);
        means.chain(samples.chain(published).copied()).unzip()
    }

    pub(super) fn intervals(&self) -> Vec<(f64, f64)> {
        Vec::from_iter(self.points().filter_map(|point| point.estimate.interval()))
    }
}
