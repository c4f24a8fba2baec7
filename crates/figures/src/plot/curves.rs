//! Lays out a chart as curves over a numeric x axis.

use super::axis::{Axis, Scale};
use super::canvas::{Anchor, GRID, INK};
use super::chart::{AXIS_PEN, Chart, LINE_HEIGHT, MARGIN, TEXT_SIZE, Trace, draw_interval};
use super::horizontal;
use crate::drawing::{Drawing, Pen, font};

const HEIGHT: f64 = 120.0;
/// Keeps markers clear of the axes' lines.
const INSET: f64 = 4.0;
/// Traces with samples are moved apart by this much, so that their dots do not mix.
const DODGE: f64 = 3.6;
const WIDEST_DODGE: f64 = 14.0;
/// Samples at their mean's x stand this far to its right, where the interval does not hide them.
const SAMPLE_SHIFT: f64 = 1.7;

/// Returns where the chart ends.
pub fn draw(drawing: &mut Drawing, chart: &Chart, x_axis: &Axis, top: f64) -> f64 {
    let (xs, values) = chart.coordinates();
    let bottom = top + HEIGHT;
    let mut y = chart.values.fit(&values, &chart.intervals(), 6);
    y.ends = (bottom - INSET, top);

    let mut left = MARGIN;
    for line in font::wrap(&chart.values.label, TEXT_SIZE, HEIGHT + LINE_HEIGHT) {
        let at = (left + TEXT_SIZE / 2.0, top + HEIGHT / 2.0);
        drawing.text(&line, at, Anchor::Upright, TEXT_SIZE, INK);
        left += LINE_HEIGHT;
    }
    let (ticks, labels) = y.ticks();
    left += font::widest(&labels, TEXT_SIZE) + 5.0;

    let gaps = chart.traces.len().saturating_sub(1) as f64;
    let spread = if samples_share_an_x(chart) {
        WIDEST_DODGE.min(DODGE * gaps)
    } else {
        0.0
    };
    let x = horizontal::fit(x_axis, &xs, &[], left, INSET + spread / 2.0);
    let right = x.ends.1 + INSET + spread / 2.0;
    for (value, label) in ticks.into_iter().zip(labels) {
        let row = y.place(value);
        drawing.line(&[(left, row), (right, row)], Pen::solid(GRID, 0.4));
        drawing.text(&label, (left - 3.0, row), Anchor::End, TEXT_SIZE, INK);
    }
    drawing.line(&[(left, top), (left, bottom)], AXIS_PEN);

    // The first trace is drawn last, and so lies on top.
    for layer in [draw_samples, draw_published, draw_means] {
        for (index, trace) in chart.traces.iter().enumerate().rev() {
            let shift = spread * (index as f64 / gaps.max(1.0) - 0.5);
            layer(drawing, trace, &|at| x.place(at) + shift, &y);
        }
    }
    horizontal::draw(drawing, x_axis, &x, (left, right), bottom)
}

/// Whether x was set and not measured, so that a small shift cannot be misread.
fn samples_share_an_x(chart: &Chart) -> bool {
    chart.points().any(|point| point.samples.len() > 1)
        && (chart.points()).all(|point| point.samples.iter().all(|sample| sample.0 == point.at))
}

fn draw_samples(drawing: &mut Drawing, trace: &Trace, x: &dyn Fn(f64) -> f64, y: &Scale) {
    for point in &trace.points {
        for &(at, value) in &point.samples {
            let shift = if at == point.at { SAMPLE_SHIFT } else { 0.0 };
            drawing.dot((x(at) + shift, y.place(value)), 1.7, trace.style.tint(0.2));
        }
    }
}

fn draw_published(drawing: &mut Drawing, trace: &Trace, x: &dyn Fn(f64) -> f64, y: &Scale) {
    let spots = Vec::from_iter(
        trace
            .published
            .iter()
            .map(|&(at, value)| (x(at), y.place(value))),
    );
    let pen = Pen {
        dash: Some([1.0, 1.8]),
        ..Pen::solid(trace.style.colour(), 0.5)
    };
    drawing.line(&spots, pen);
    for spot in spots {
        trace.style.draw_published(drawing, spot);
    }
}

fn draw_means(drawing: &mut Drawing, trace: &Trace, x: &dyn Fn(f64) -> f64, y: &Scale) {
    let points = trace.points.iter();
    let spots = Vec::from_iter(points.map(|point| (x(point.at), y.place(point.estimate.mean))));
    drawing.line(&spots, trace.style.pen());
    for (point, spot) in trace.points.iter().zip(spots) {
        let beside = |row, aside| (spot.0 + aside, row);
        draw_interval(drawing, point.estimate, trace.style, y, beside);
        trace.style.draw_marker(drawing, spot);
    }
}
