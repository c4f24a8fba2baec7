//! Draws a field: nodes shaded by height, and an arrow from each to its next hop, and a packet's way.

use anyhow::Result;
use field_routing_analysis::{Field, Node};
use field_routing_figures::plot::canvas::{
    self, Anchor, Canvas, Colour, GRID, INK, PAPER, Pixel, blend, label_width,
};
use field_routing_mobility::{Bounds, Point};

use super::{Kind, SettledField, Step, digits};

const MARGIN: i32 = 70;
const HEADER: i32 = 50;
const LEGEND_ROW: i32 = 22;
const MIN_WIDTH: i32 = 760;
/// Larger graphs label only their members and local maxima.
const MAX_LABELLED: usize = 60;
const SHADES: [Colour; 3] = [
    Colour(49, 84, 165),
    Colour(120, 198, 180),
    Colour(253, 225, 70),
];
const MEMBER: Colour = Colour(213, 94, 0);
const ALERT: Colour = Colour(200, 0, 120);
const WAY: Colour = Colour(255, 205, 150);
const WAY_WIDTH: u32 = 12;

/// Draws the field as SVG, with each node at its place in `positions`.
pub fn picture(settled: &SettledField, field: &dyn Field, positions: &[Point]) -> Result<String> {
    let side = (70.0 * (positions.len() as f64).sqrt()).clamp(560.0, 1400.0);
    let (pixels, size) = fit(positions, side);
    let is_small = positions.len() <= MAX_LABELLED;
    let drawing = Drawing {
        settled,
        pixels,
        heights: heights(settled, field),
        radius: if is_small { 9 } else { 5 },
        is_small,
    };
    canvas::render(size, &|canvas| {
        canvas.heading(&settled.title(), (20, 20))?;
        drawing.draw_legend(canvas)?;
        drawing.draw_links(canvas)?;
        let mut nodes: Vec<Node> = settled.edges.graph.nodes().collect();
        nodes.sort_by_key(|&node| stands_out(settled.steps[node]));
        (nodes.into_iter()).try_for_each(|node| drawing.draw_node(canvas, node))
    })
}

fn stands_out(step: Step) -> bool {
    matches!(step, Step::Deliver | Step::LocalMaximum)
}

/// Pixels at one scale for both axes, with y upwards, and the size of the page.
fn fit(positions: &[Point], side: f64) -> (Vec<Pixel>, Pixel) {
    let Some(bounds) = Bounds::around(positions.iter().copied()) else {
        return (Vec::new(), (MIN_WIDTH, HEADER));
    };
    let area = bounds.area();
    let longest = area.width.max(area.height);
    // Where all nodes share one place the quotient is NaN, which converts to 0.
    let scaled = |length: f64| (length / longest * side).round() as i32;
    let width = MIN_WIDTH.max(scaled(area.width) + 2 * MARGIN);
    let left = (width - scaled(area.width)) / 2;
    let place = |point: &Point| {
        let down = scaled(bounds.max.y - point.y);
        let across = scaled(point.x - bounds.min.x);
        (left + across, HEADER + MARGIN + down)
    };
    let height = HEADER + scaled(area.height) + 2 * MARGIN;
    (positions.iter().map(place).collect(), (width, height))
}

/// Each node's place in the field's order, from 0 to 1. Values span too many decades to shade by.
fn heights(settled: &SettledField, field: &dyn Field) -> Vec<f64> {
    let nodes = settled.edges.graph.nodes();
    let mut heights = vec![0.0; nodes.len()];
    let in_field = |&node: &Node| !matches!(settled.steps[node], Step::Deliver | Step::Unreachable);
    let order = field.highest_first(&mut nodes.filter(in_field));
    let levels: Vec<&[Node]> = order
        .chunk_by(|&a, &b| field.compare(a, b).is_eq())
        .collect();
    for (depth, level) in levels.iter().enumerate() {
        for &node in *level {
            heights[node] = 1.0 - depth as f64 / (levels.len() - 1).max(1) as f64;
        }
    }
    heights
}

fn shade(height: f64) -> Colour {
    if height < 0.5 {
        blend(SHADES[0], SHADES[1], 2.0 * height)
    } else {
        blend(SHADES[1], SHADES[2], 2.0 * height - 1.0)
    }
}

struct Drawing<'a> {
    settled: &'a SettledField<'a>,
    pixels: Vec<Pixel>,
    heights: Vec<f64>,
    radius: u32,
    is_small: bool,
}

impl Drawing<'_> {
    fn draw_legend(&self, canvas: &mut Canvas) -> Result<()> {
        let row = HEADER;
        canvas.label("low", (20, row), Anchor::Start)?;
        for step in 0..5 {
            canvas.disc((56 + 14 * step, row), 6, shade(f64::from(step) / 4.0))?;
        }
        canvas.label("high", (124, row), Anchor::Start)?;
        self.draw_arrow(canvas, (180, row), (216 + self.radius as i32, row))?;
        canvas.label("next hop", (222, row), Anchor::Start)?;

        let settled = self.settled;
        let (goal, cut_off) = match settled.kind {
            Kind::Potential { .. } => ("member", "reaches no member"),
            Kind::Temperature { .. } => ("destination", "has no path"),
        };
        let keys = [
            (Step::Deliver, goal),
            (Step::LocalMaximum, "local maximum"),
            (Step::Unreachable, cut_off),
        ];
        let mut column = 310;
        for (step, name) in keys {
            if settled.steps.contains(&step) {
                draw_symbol(canvas, (column, row), 5, step, 0.5)?;
                canvas.label(name, (column + 14, row), Anchor::Start)?;
                column += label_width(name) + 40;
            }
        }

        let (mut column, row) = (20, row + LEGEND_ROW);
        if !settled.way.is_empty() {
            canvas.line(&[(column + 6, row), (column + 30, row)], WAY, WAY_WIDTH)?;
            canvas.label("the packet's way", (column + 42, row), Anchor::Start)?;
            column = 180;
        }
        if !settled.broken.is_empty() {
            draw_broken_link(canvas, (column, row), (column + 36, row))?;
            canvas.label("broken link", (column + 42, row), Anchor::Start)?;
        }
        Ok(())
    }

    fn draw_links(&self, canvas: &mut Canvas) -> Result<()> {
        let way = Vec::from_iter(self.settled.way.iter().map(|&node| self.pixels[node]));
        if way.len() > 1 {
            canvas.line(&way, WAY, WAY_WIDTH)?;
        }
        // Many links would hide the arrows unless they were pale.
        let colour = blend(GRID, INK, if self.is_small { 0.25 } else { 0.08 });
        for (a, b) in self.settled.edges.graph.links() {
            if self.settled.is_broken((a, b)) {
                draw_broken_link(canvas, self.pixels[a], self.pixels[b])?;
            } else {
                canvas.line(&[self.pixels[a], self.pixels[b]], colour, 1)?;
            }
        }
        for (&from, step) in self.pixels.iter().zip(&self.settled.steps) {
            if let Step::Forward(next) = *step {
                self.draw_arrow(canvas, from, self.pixels[next])?;
            }
        }
        Ok(())
    }

    /// The head stops at the rim of the node that it points to.
    fn draw_arrow(&self, canvas: &mut Canvas, from: Pixel, to: Pixel) -> Result<()> {
        let (sine, cosine) = f64::from(from.1 - to.1)
            .atan2(f64::from(from.0 - to.0))
            .sin_cos();
        let at = |back: f64, aside: f64| {
            let back = back + f64::from(self.radius);
            let (x, y) = (back * cosine - aside * sine, back * sine + aside * cosine);
            (to.0 + x.round() as i32, to.1 + y.round() as i32)
        };
        canvas.line(&[from, at(3.0, 0.0)], INK, 1)?;
        canvas.polygon(&[at(1.0, 0.0), at(9.0, 3.0), at(9.0, -3.0)], INK)
    }

    fn draw_node(&self, canvas: &mut Canvas, node: Node) -> Result<()> {
        let settled = self.settled;
        let ((x, y), step) = (self.pixels[node], settled.steps[node]);
        draw_symbol(canvas, (x, y), self.radius, step, self.heights[node])?;
        let is_source =
            matches!(&settled.kind, Kind::Temperature { sources, .. } if sources.contains(&node));

        let gap = self.radius as i32 + 12;
        if self.is_small || is_source || stands_out(step) {
            let role = if is_source { " (source)" } else { "" };
            let name = format!("{}{role}", settled.name(node));
            canvas.label(&name, (x, y - gap), Anchor::Middle)?;
        }
        let is_infinite = step == Step::Deliver && matches!(settled.kind, Kind::Potential { .. });
        if self.is_small && !is_infinite {
            let value = digits(settled.values[node], 3);
            canvas.label(&value, (x, y + gap), Anchor::Middle)?;
        }
        Ok(())
    }
}

fn draw_broken_link(canvas: &mut Canvas, a: Pixel, b: Pixel) -> Result<()> {
    canvas.dashed_line(&[a, b], ALERT)?;
    let (x, y) = ((a.0 + b.0) / 2, (a.1 + b.1) / 2);
    canvas.line(&[(x - 6, y - 6), (x + 6, y + 6)], ALERT, 3)?;
    canvas.line(&[(x - 6, y + 6), (x + 6, y - 6)], ALERT, 3)
}

fn draw_symbol(canvas: &mut Canvas, at: Pixel, radius: u32, step: Step, height: f64) -> Result<()> {
    match step {
        Step::Deliver => {
            let ((x, y), half) = (at, radius.max(7) as i32);
            canvas.rectangle((x - half, y - half), (x + half, y + half), MEMBER)
        }
        Step::Forward(_) => canvas.disc(at, radius, shade(height)),
        Step::LocalMaximum => {
            canvas.disc(at, radius, shade(height))?;
            canvas.ring(at, radius + 3, ALERT)
        }
        Step::Unreachable => {
            canvas.disc(at, radius, PAPER)?;
            canvas.ring(at, radius, blend(GRID, INK, 0.4))
        }
    }
}
