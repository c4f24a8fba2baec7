//! The axis along the foot of a chart.

use super::axis::{Axis, Scale};
use super::page::{AXIS_PEN, LINE_HEIGHT, MARGIN, TEXT_SIZE, WIDTH};
use crate::drawing::colour::INK;
use crate::drawing::{Anchor, Drawing, font};

/// Fits an axis from `left` to the right margin, with as many ticks as their labels allow. Its
/// range stops `inset` short of both.
pub fn fit(axis: &Axis, values: &[f64], intervals: &[(f64, f64)], left: f64, inset: f64) -> Scale {
    let attempt = |steps| {
        let mut scale = axis.fit(values, intervals, steps);
        let labels = scale.ticks().1;
        let widest = font::widest(&labels, TEXT_SIZE);
        let start = (left + inset).max(MARGIN + widest / 2.0);
        scale.ends = (start, WIDTH - MARGIN - inset.max(widest / 2.0));
        let needed = (widest + 6.0) * labels.len().saturating_sub(1) as f64;
        (needed <= scale.ends.1 - scale.ends.0, scale)
    };
    let roomy = (3..=7).rev().map(attempt).find(|(fits, _)| *fits);
    roomy.unwrap_or_else(|| attempt(2)).1
}

/// Draws the line at height `y`, with its ticks and label. Returns where they end.
pub fn draw(
    drawing: &mut Drawing,
    axis: &Axis,
    scale: &Scale,
    (left, right): (f64, f64),
    y: f64,
) -> f64 {
    drawing.line(&[(left, y), (right, y)], AXIS_PEN);
    let (values, labels) = scale.ticks();
    for (value, label) in values.into_iter().zip(labels) {
        let x = scale.place(value);
        drawing.line(&[(x, y), (x, y + 2.5)], AXIS_PEN);
        drawing.text(&label, (x, y + 8.0), Anchor::Middle, TEXT_SIZE, INK);
    }
    let (middle, mut bottom) = ((left + right) / 2.0, y + 14.0);
    for line in font::wrap(&axis.label, TEXT_SIZE, right - left) {
        let at = (middle, bottom + LINE_HEIGHT / 2.0);
        drawing.text(&line, at, Anchor::Middle, TEXT_SIZE, INK);
        bottom += LINE_HEIGHT;
    }
    bottom
}
