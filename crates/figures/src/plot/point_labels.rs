//! Puts the labels of points beside their markers, where they hide no other label or marker.

use super::axis::Scale;
use super::chart::Chart;
use super::page::{MARGIN, WIDTH};
use crate::drawing::colour::{INK, blend};
use crate::drawing::{Anchor, Drawing, Spot, font};

const SIZE: f64 = 6.0;
const MARKER_RADIUS: f64 = 3.0;
/// Across, counted away from the rest of the curve, and down.
const SIDES: [Spot; 5] = [(1.0, 0.0), (1.0, 0.8), (1.0, -0.8), (0.0, 1.0), (0.0, -1.0)];

/// A centre, and half a width and height.
#[derive(Clone, Copy)]
struct Patch(Spot, Spot);

impl Patch {
    fn overlaps(&self, Self(centre, half): &Self) -> bool {
        (self.0.0 - centre.0).abs() < self.1.0 + half.0
            && (self.0.1 - centre.1).abs() < self.1.1 + half.1
    }
}

pub fn draw(drawing: &mut Drawing, chart: &Chart, x: &Scale, y: &Scale) {
    let marker = |spot| Patch(spot, (MARKER_RADIUS, MARKER_RADIUS));
    let mut taken = Vec::from_iter(chart.points().map(|point| marker(point.spot(x, y))));
    for trace in &chart.traces {
        let spots = Vec::from_iter(trace.points.iter().map(|point| point.spot(x, y)));
        let middle = spots.iter().map(|spot| spot.0).sum::<f64>() / spots.len() as f64;
        for (point, &spot) in trace.points.iter().zip(&spots) {
            if point.label.is_empty() {
                continue;
            }
            let half = (font::width(&point.label, SIZE) / 2.0, SIZE / 2.0);
            let outwards = if spot.0 < middle { -1.0 } else { 1.0 };
            let beside = |(across, down): Spot| {
                let across = outwards * across * (half.0 + MARKER_RADIUS + 1.0);
                let down = down * (half.1 + MARKER_RADIUS + 0.5);
                Patch((spot.0 + across, spot.1 + down), half)
            };
            let is_free = |patch: &Patch| {
                (x.ends.0 + half.0..=WIDTH - MARGIN - half.0).contains(&patch.0.0)
                    && (y.ends.1 - half.1..=y.ends.0).contains(&patch.0.1)
                    && !taken.iter().any(|other| patch.overlaps(other))
            };
            if let Some(patch) = SIDES.into_iter().map(beside).find(is_free) {
                let colour = blend(trace.style.colour(), INK, 0.3);
                drawing.text(&point.label, patch.0, Anchor::Middle, SIZE, colour);
                taken.push(patch);
            }
        }
    }
}
