//! Labelled lines across a chart, such as for the events of a run.

use super::axis::Scale;
use super::chart::Chart;
use super::page::{MARGIN, WIDTH};
use crate::drawing::colour::INK;
use crate::drawing::{Anchor, Drawing, Pen, font};

const SIZE: f64 = 7.0;
const ROW_HEIGHT: f64 = 8.0;
/// A label that finds no room in so many rows is left out. Its line is still drawn.
const MOST_ROWS: usize = 3;
const WIDEST_LABEL: f64 = 130.0;
const GAP: f64 = 5.0;

/// The room that the labels need above the curves.
pub fn height(chart: &Chart) -> f64 {
    rows(chart) as f64 * ROW_HEIGHT
}

fn rows(chart: &Chart) -> usize {
    chart.marks.len().min(MOST_ROWS)
}

pub fn draw(drawing: &mut Drawing, chart: &Chart, x: &Scale, (top, bottom): (f64, f64)) {
    let pen = Pen {
        dash: Some([2.0, 2.0]),
        ..Pen::solid(INK, 0.4)
    };
    let mut marks = Vec::from_iter(&chart.marks);
    marks.sort_by(|a, b| a.0.total_cmp(&b.0));
    // From the highest row down, so that a later line crosses no earlier label.
    let mut free_from = vec![0.0; rows(chart)];
    for (at, label) in marks {
        let lines = font::wrap(label, SIZE, WIDEST_LABEL);
        let more = if lines.len() > 1 { "…" } else { "" };
        let label = lines.into_iter().next().unwrap_or_default() + more;
        let (column, width) = (x.place(*at), font::width(&label, SIZE));
        let left = (column - 1.0).min(WIDTH - MARGIN - width);
        let mut line_top = top;
        if let Some(row) = free_from.iter().position(|&free| free <= left) {
            free_from[row] = left + width + GAP;
            let middle = top - (free_from.len() - row) as f64 * ROW_HEIGHT + 2.0;
            drawing.text(&label, (left, middle), Anchor::Start, SIZE, INK);
            line_top = middle + ROW_HEIGHT / 2.0;
        }
        drawing.line(&[(column, line_top), (column, bottom)], pen);
    }
}
