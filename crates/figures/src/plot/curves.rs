//! Lays out a chart as curves over a numeric x axis.

use super::axis::{Axis, Scale};
use super::chart::{Chart, Point, Trace};
use super::interval::draw_interval;
use super::page::{AXIS_PEN, LINE_HEIGHT, MARGIN, TEXT_SIZE};
use super::{horizontal, marks, point_labels};
use crate::drawing::colour::{GRID, INK};
use crate::drawing::{Anchor, Drawing, Pen, font};

const HEIGHT: f64 = 120.0;
/// Each trace beyond these adds to the height, and all intervals are then paler than the curves.
const FEW_TRACES: usize = 4;
const HEIGHT_A_TRACE: f64 = 10.0;
const GREATEST_HEIGHT: f64 = 180.0;
/// Keeps markers clear of the axes' lines.
const INSET: f64 = 4.0;
/// Samples at their mean's x stand this far to its right, where the interval does not hide them.
const SAMPLE_SHIFT: f64 = 1.7;
/// A curve of more points than this has markers and intervals at only a few.
const MOST_MARKED_POINTS: usize = 24;
const MARKERS_ON_A_LONG_CURVE: usize = 6;

/// Returns where the chart ends.
pub fn draw(drawing: &mut Drawing, chart: &Chart, x_axis: &Axis, top: f64) -> f64 {
    let (mut xs, values) = chart.coordinates();
    xs.extend(chart.marks.iter().map(|mark| mark.0));
    let top = top + marks::height(chart);
    let crowd = chart.traces.len().saturating_sub(FEW_TRACES);
    let height = GREATEST_HEIGHT.min(HEIGHT + HEIGHT_A_TRACE * crowd as f64);
    let bottom = top + height;
    let mut y = chart
        .values
        .fit(&values, &chart.intervals(), (height / 20.0) as u32);
    y.ends = (bottom - INSET, top);

    let mut left = MARGIN;
    for line in font::wrap(&chart.values.label, TEXT_SIZE, height + LINE_HEIGHT) {
        let at = (left + TEXT_SIZE / 2.0, top + height / 2.0);
        drawing.text(&line, at, Anchor::Upright, TEXT_SIZE, INK);
        left += LINE_HEIGHT;
    }
    let (ticks, labels) = y.ticks();
    left += font::widest(&labels, TEXT_SIZE) + 5.0;

    let x = horizontal::fit(x_axis, &xs, &[], left, INSET);
    let right = x.ends.1 + INSET;
    for (value, label) in ticks.into_iter().zip(labels) {
        let row = y.place(value);
        drawing.line(&[(left, row), (right, row)], Pen::solid(GRID, 0.4));
        drawing.text(&label, (left - 3.0, row), Anchor::End, TEXT_SIZE, INK);
    }
    drawing.line(&[(left, top), (left, bottom)], AXIS_PEN);

    marks::draw(drawing, chart, &x, (top, bottom));

    // The first trace is drawn last, and so lies on top.
    let paleness = if crowd > 0 { 0.45 } else { 0.0 };
    for trace in chart.traces.iter().rev() {
        for point in marked_points(trace) {
            let beside = |row, aside| (x.place(point.at) + aside, row);
            draw_interval(
                drawing,
                point.estimate,
                trace.style.tint(paleness),
                &y,
                beside,
            );
        }
    }
    for layer in [draw_samples, draw_published, draw_curve, draw_markers] {
        for trace in chart.traces.iter().rev() {
            layer(drawing, trace, &x, &y);
        }
    }
    point_labels::draw(drawing, chart, &x, &y);
    horizontal::draw(drawing, x_axis, &x, (left, right), bottom)
}

fn draw_samples(drawing: &mut Drawing, trace: &Trace, x: &Scale, y: &Scale) {
    for point in &trace.points {
        for &(at, value) in &point.samples {
            let shift = if at == point.at { SAMPLE_SHIFT } else { 0.0 };
            drawing.dot(
                (x.place(at) + shift, y.place(value)),
                1.7,
                trace.style.tint(0.2),
            );
        }
    }
}

fn draw_published(drawing: &mut Drawing, trace: &Trace, x: &Scale, y: &Scale) {
    let spots = Vec::from_iter(
        trace
            .published
            .iter()
            .map(|&(at, value)| (x.place(at), y.place(value))),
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

fn draw_curve(drawing: &mut Drawing, trace: &Trace, x: &Scale, y: &Scale) {
    let spots = trace.points.iter().map(|point| point.spot(x, y));
    drawing.line(&Vec::from_iter(spots), trace.style.pen());
}

fn draw_markers(drawing: &mut Drawing, trace: &Trace, x: &Scale, y: &Scale) {
    for point in marked_points(trace) {
        trace.style.draw_marker(drawing, point.spot(x, y));
    }
}

fn marked_points(trace: &Trace) -> impl Iterator<Item = &Point> {
    let step = match trace.points.len() {
        0..=MOST_MARKED_POINTS => 1,
        many => many / MARKERS_ON_A_LONG_CURVE,
    };
    // Curves that coincide still show their own markers.
    let first = trace.style.index() % step;
    trace.points.iter().skip(first).step_by(step)
}
