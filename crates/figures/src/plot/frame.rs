//! What line and bar plots share: the title, the y axis, error bars and the legend's layout.

use anyhow::Result;

use super::axis::{Axis, Scale};
use super::canvas::{Anchor, Canvas, Colour, GRID, INK, Pixel, label_width};
use crate::stats::Estimate;

pub const LEFT: i32 = 80;
pub const RIGHT: i32 = 600;
pub const TOP: i32 = 48;
pub const BOTTOM: i32 = 368;
const LEGEND_ROW: i32 = 20;

/// A page for a plot that ends at `right`, with its legend beside it.
pub fn page_size(title: &str, right: i32, legend: &[&str]) -> Pixel {
    let longest = legend.iter().map(|name| label_width(name)).max();
    let width = right + longest.map_or(30, |longest| longest + 64);
    let title_end = LEFT + label_width(title) * 6 / 5;
    let legend_end = legend_key(right, legend.len()).1;
    (width.max(title_end), legend_end.max(BOTTOM + 56))
}

/// The centre of the sample drawn for the legend's `row`.
pub fn legend_key(right: i32, row: usize) -> Pixel {
    (right + 32, TOP + 8 + LEGEND_ROW * row as i32)
}

pub fn draw_legend_names(canvas: &mut Canvas, right: i32, legend: &[&str]) -> Result<()> {
    for (row, name) in legend.iter().enumerate() {
        let (x, y) = legend_key(right, row);
        canvas.label(name, (x + 18, y), Anchor::Start)?;
    }
    Ok(())
}

/// A y axis that holds every estimate with its interval.
pub fn fit_y<'a>(axis: &'a Axis, estimates: &[Estimate]) -> Scale<'a> {
    let span = |each: &Estimate| {
        let (low, high) = each.interval().unwrap_or((each.mean, each.mean));
        [low, each.mean, high]
    };
    let values = Vec::from_iter(estimates.iter().flat_map(span));
    axis.fit(&values, (BOTTOM, TOP))
}

pub fn draw_frame(canvas: &mut Canvas, title: &str, right: i32, y: &Scale) -> Result<()> {
    canvas.heading(title, (LEFT, TOP / 2 - 2))?;
    canvas.label(&y.axis.label, (16, (TOP + BOTTOM) / 2), Anchor::Upright)?;
    for (row, text) in y.ticks() {
        canvas.line(&[(LEFT, row), (right, row)], GRID, 1)?;
        canvas.label(&text, (LEFT - 8, row), Anchor::End)?;
    }
    canvas.line(&[(LEFT, TOP), (LEFT, BOTTOM), (right, BOTTOM)], INK, 1)
}

pub fn draw_interval(
    canvas: &mut Canvas,
    column: i32,
    estimate: &Estimate,
    y: &Scale,
    colour: Colour,
) -> Result<()> {
    let Some((low, high)) = estimate.interval() else {
        return Ok(());
    };
    let cap = |row| [(column - 4, row), (column + 4, row), (column, row)];
    let [left, right, centre] = cap(y.pixel(high));
    let points = [cap(y.pixel(low)), [centre, left, right]].concat();
    canvas.line(&points, colour, 1)
}
