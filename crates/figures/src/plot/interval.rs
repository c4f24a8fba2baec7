//! The bar of a confidence interval.

use super::axis::Scale;
use crate::drawing::colour::Colour;
use crate::drawing::{Drawing, Pen, Spot};
use crate::stats::Estimate;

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
