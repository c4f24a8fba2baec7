//! What a figure shows, apart from how it is laid out.

use super::axis::{Axis, Scale};
use super::canvas::{Colour, INK};
use super::style::Style;
use super::{curves, heading, rows};
use crate::drawing::{Drawing, Pen, Spot};
use crate::stats::Estimate;

/// 3.33 inches, which fits a column of ACM's and of IEEE's two-column pages.
pub const WIDTH: f64 = 240.0;
pub const MARGIN: f64 = 2.0;
pub const TEXT_SIZE: f64 = 8.0;
pub const LINE_HEIGHT: f64 = 10.0;
pub const AXIS_PEN: Pen = Pen::solid(INK, 0.5);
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
    pub against: Against,
    pub values: Axis,
    pub traces: Vec<Trace>,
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
            against,
            values,
            traces,
        }
    }

    pub fn with_note(self, note: String) -> Self {
        Self { note, ..self }
    }

    pub fn draw(&self) -> Drawing {
        let chart = self.without_what_no_axis_shows();
        let title = match self.note.as_str() {
            "" => self.title.clone(),
            note => format!("{}. {note}", self.title),
        };
        let mut drawing = Drawing::new(&title, WIDTH);
        let top = heading::draw(&mut drawing, &chart);
        let bottom = match &chart.against {
            Against::Numbers(x) => curves::draw(&mut drawing, &chart, x, top),
            Against::Categories(names) => rows::draw(&mut drawing, &chart, names, top),
        };
        drawing.size.1 = (bottom + MARGIN).ceil();
        drawing
    }

    fn without_what_no_axis_shows(&self) -> Self {
        let shows = |&(at, value): &(f64, f64)| {
            self.values.shows(value)
                && match &self.against {
                    Against::Numbers(x) => x.shows(at),
                    Against::Categories(names) => (0.0..names.len() as f64).contains(&at),
                }
        };
        let mut chart = self.clone();
        for trace in &mut chart.traces {
            trace.published.retain(shows);
            trace.points.retain_mut(|point| {
                point.samples.retain(shows);
                shows(&(point.at, point.estimate.mean))
            });
        }
        chart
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

/// Draws a 95% interval along `scale`. `spot` takes a place on it and a distance to its side. An
/// end beyond what the figure can be has no cap, and one that a logarithmic axis cuts off an arrow.
pub(super) fn draw_interval(
    drawing: &mut Drawing,
    estimate: Estimate,
    colour: Colour,
    scale: &Scale,
    spot: impl Fn(f64, f64) -> Spot,
) {
    let Some((low, high)) = estimate.interval().filter(|(low, high)| low < high) else {
        return;
    };
    let pen = Pen::solid(colour, 0.5);
    drawing.line(&[low, high].map(|end| spot(scale.place(end), 0.0)), pen);
    let upwards = (scale.ends.1 - scale.ends.0).signum();
    for (end, inwards) in [(low, upwards), (high, -upwards)] {
        let tip = scale.place(end);
        if scale.holds(end) {
            drawing.line(&[spot(tip, -1.5), spot(tip, 1.5)], pen);
        } else if scale.cuts_off(end) {
            let back = tip + 2.5 * inwards;
            drawing.line(&[spot(back, -1.5), spot(tip, 0.0), spot(back, 1.5)], pen);
        }
    }
}
