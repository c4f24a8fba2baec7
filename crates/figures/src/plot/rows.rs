//! Lays out a chart as a group of rows for each category. Rows leave room for long names, where
//! upright bars in one column of a paper would not.

use super::axis::Scale;
use super::chart::{Chart, Point};
use super::horizontal;
use super::interval::draw_interval;
use super::page::{AXIS_PEN, LINE_HEIGHT, MARGIN, TEXT_SIZE};
use super::style::Style;
use crate::drawing::colour::{GRID, INK, blend};
use crate::drawing::{Anchor, Drawing, Pen, font};

const WIDEST_NAME: f64 = 80.0;
const ROW_HEIGHT: f64 = 10.0;
const GROUP_GAP: f64 = 6.0;
/// Samples lie this far under their mean, whose marker would hide them.
const SAMPLE_DROP: f64 = 4.2;

struct Group<'a> {
    name: Vec<String>,
    rows: Vec<(Style, &'a Point)>,
}

impl Group<'_> {
    fn height(&self) -> f64 {
        let name_height = LINE_HEIGHT * self.name.len() as f64;
        name_height.max(ROW_HEIGHT * self.rows.len() as f64) + GROUP_GAP
    }
}

/// Returns where the chart ends.
pub fn draw(drawing: &mut Drawing, chart: &Chart, names: &[String], top: f64) -> f64 {
    let groups = groups(chart, names);
    let left = MARGIN + font::widest(groups.iter().flat_map(|group| &group.name), TEXT_SIZE) + 6.0;
    let bottom = top + groups.iter().map(Group::height).sum::<f64>();

    let has_bars = chart.values.has_zero();
    let (_, mut values) = chart.coordinates();
    values.extend(has_bars.then_some(0.0));
    let scale = horizontal::fit(&chart.values, &values, &chart.intervals(), left, 3.0);
    let upright = |value| [top, bottom].map(|y| (scale.place(value), y));
    for value in scale.ticks().0 {
        drawing.line(&upright(value), Pen::solid(GRID, 0.4));
    }
    if has_bars {
        drawing.line(&upright(0.0), AXIS_PEN);
    }

    let mut group_top = top;
    for group in &groups {
        if group_top > top && chart.traces.len() > 1 && group.rows.len() > 1 {
            let ends = [MARGIN, scale.ends.1].map(|x| (x, group_top));
            drawing.line(&ends, Pen::solid(blend(GRID, INK, 0.3), 0.4));
        }
        let middle = group_top + group.height() / 2.0 - 1.0;
        let centred = |index: usize, count: usize| index as f64 - (count as f64 - 1.0) / 2.0;
        for (index, line) in group.name.iter().enumerate() {
            let y = middle + LINE_HEIGHT * centred(index, group.name.len());
            drawing.text(line, (left - 4.0, y), Anchor::End, TEXT_SIZE, INK);
        }
        for (index, &(style, point)) in group.rows.iter().enumerate() {
            let y = middle + ROW_HEIGHT * centred(index, group.rows.len());
            if has_bars {
                draw_bar(
                    drawing,
                    style,
                    [0.0, point.estimate.mean].map(|end| scale.place(end)),
                    y,
                );
            } else {
                drawing.line(
                    &[(scale.ends.0, y), (scale.ends.1, y)],
                    Pen::solid(GRID, 0.4),
                );
            }
            draw_point(drawing, style, point, &scale, y);
        }
        group_top += group.height();
    }
    horizontal::draw(drawing, &chart.values, &scale, scale.ends, bottom)
}

fn groups<'a>(chart: &'a Chart, names: &[String]) -> Vec<Group<'a>> {
    let group = |name: &String| Group {
        name: font::wrap(name, TEXT_SIZE, WIDEST_NAME),
        rows: Vec::new(),
    };
    let mut groups = Vec::from_iter(names.iter().map(group));
    for trace in &chart.traces {
        for point in &trace.points {
            groups[point.at as usize].rows.push((trace.style, point));
        }
    }
    groups
}

fn draw_bar(drawing: &mut Drawing, style: Style, [from, to]: [f64; 2], y: f64) {
    let (above, below, tint) = (y - 2.6, y + 2.6, style.tint(0.75));
    let corners = vec![(from, above), (to, above), (to, below), (from, below)];
    drawing.polygon(corners, Some(tint), Pen::solid(tint, 0.3));
}

fn draw_point(drawing: &mut Drawing, style: Style, point: &Point, scale: &Scale, y: f64) {
    for &(_, value) in &point.samples {
        drawing.dot((scale.place(value), y + SAMPLE_DROP), 1.7, style.tint(0.2));
    }
    draw_interval(
        drawing,
        point.estimate,
        style.colour(),
        scale,
        |x, aside| (x, y + aside),
    );
    style.draw_marker(drawing, (scale.place(point.estimate.mean), y));
}
