//! The title, the note and the legend, which stand above the data.

use super::chart::{Against, Chart};
use super::page::{LINE_HEIGHT, MARGIN, TEXT_SIZE, WIDTH};
use super::style::{self, Style};
use crate::drawing::colour::{Colour, INK};
use crate::drawing::{Anchor, Drawing, font};

const ROOM: f64 = WIDTH - 2.0 * MARGIN;
const NOTE: Colour = Colour(90, 90, 90);
const KEY_WIDTH: f64 = 17.0;
const KEY_AND_GAP: f64 = KEY_WIDTH + 3.0;

/// Returns where the heading ends.
pub fn draw(drawing: &mut Drawing, chart: &Chart) -> f64 {
    let mut top = MARGIN;
    top = draw_lines(drawing, &chart.title, 9.0, INK, top);
    top = draw_lines(drawing, &chart.note, 7.0, NOTE, top);
    drawing.end_title(top - MARGIN);
    top = draw_lines(drawing, &chart.caveat, 7.0, NOTE, top);
    draw_legend(drawing, chart, top + 2.0) + 7.0
}

fn draw_lines(drawing: &mut Drawing, text: &str, size: f64, colour: Colour, mut top: f64) -> f64 {
    for line in font::wrap(text, size, ROOM) {
        let at = (MARGIN, top + size * 0.6);
        drawing.text(&line, at, Anchor::Start, size, colour);
        top += size * 1.3;
    }
    top
}

fn draw_legend(drawing: &mut Drawing, chart: &Chart, mut top: f64) -> f64 {
    let named = chart.traces.iter().filter(|trace| !trace.name.is_empty());
    let mut entries = Vec::from_iter(named.map(|trace| (trace.name.as_str(), Some(trace.style))));
    if chart.traces.iter().any(|trace| !trace.published.is_empty()) {
        entries.push(("the paper", None));
    }
    let wrapped = |(name, style)| (font::wrap(name, TEXT_SIZE, ROOM - KEY_AND_GAP), style);
    let entries = Vec::from_iter(entries.into_iter().map(wrapped));

    let column_widths = |columns: usize| {
        let width = |column: usize| {
            let names = entries.iter().skip(column).step_by(columns);
            KEY_AND_GAP + font::widest(names.flat_map(|(lines, _)| lines), TEXT_SIZE) + 7.0
        };
        Vec::from_iter((0..columns).map(width))
    };
    let layouts = (2..=5).rev().map(column_widths);
    let mut fitting = layouts.filter(|widths| widths.iter().sum::<f64>() <= ROOM + 7.0);
    let widths = fitting.next().unwrap_or(vec![ROOM]);
    for row in entries.chunks(widths.len()) {
        let (mut left, middle) = (MARGIN, top + LINE_HEIGHT / 2.0);
        for ((lines, style), width) in row.iter().zip(&widths) {
            draw_key(drawing, chart, *style, left, middle);
            for (line, number) in lines.iter().zip(0..) {
                let at = (left + KEY_AND_GAP, middle + LINE_HEIGHT * f64::from(number));
                drawing.text(line, at, Anchor::Start, TEXT_SIZE, INK);
            }
            left += width;
        }
        let lines = row.iter().map(|(lines, _)| lines.len()).fold(1, usize::max);
        top += LINE_HEIGHT * lines as f64;
    }
    top
}

fn draw_key(drawing: &mut Drawing, chart: &Chart, style: Option<Style>, left: f64, y: f64) {
    let centre = (left + KEY_WIDTH / 2.0, y);
    let Some(style) = style else {
        return style::draw_ring(drawing, centre, INK);
    };
    if matches!(chart.against, Against::Numbers(_)) {
        drawing.line(&[(left, y), (left + KEY_WIDTH, y)], style.pen());
    }
    style.draw_marker(drawing, centre);
}
