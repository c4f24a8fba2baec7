//! Curves over a numeric x axis.

use anyhow::Result;

use super::axis::Axis;
use super::canvas::{self, Anchor, Canvas, Colour, INK, Pixel, series_colour};
use super::frame::{self, BOTTOM, LEFT, RIGHT};
use crate::stats::Estimate;

/// Holds one curve, and the values that a paper gives for it, if any.
#[derive(Clone, Debug)]
pub struct Series {
    pub name: String,
    pub points: Vec<(f64, Estimate)>,
    /// Drawn as rings on a dashed line, in the curve's colour.
    pub published: Vec<(f64, f64)>,
}

impl Series {
    pub fn new(name: impl Into<String>, points: Vec<(f64, Estimate)>) -> Self {
        Self {
            name: name.into(),
            points,
            published: Vec::new(),
        }
    }

    pub fn with_published(self, published: &[(f64, f64)]) -> Self {
        Self {
            published: published.to_vec(),
            ..self
        }
    }

    fn published_points(&self) -> Vec<(f64, Estimate)> {
        let exact = |&(x, y)| (x, Estimate::exact(y));
        self.published.iter().map(exact).collect()
    }
}

/// Shows curves with their intervals over a numeric x axis.
#[derive(Clone, Debug)]
pub struct LinePlot {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

impl LinePlot {
    /// Makes a plot whose series get their colours in the order given.
    pub fn new(title: impl Into<String>, x: Axis, y: Axis, series: Vec<Series>) -> Self {
        Self {
            title: title.into(),
            x,
            y,
            series,
        }
    }

    pub fn to_svg(&self) -> Result<String> {
        let mut legend: Vec<&str> = self.series.iter().map(|s| s.name.as_str()).collect();
        if self.has_published_values() {
            legend.push("the paper");
        }
        canvas::render(frame::page_size(&self.title, RIGHT, &legend), &|canvas| {
            self.draw_curves(canvas)?;
            self.draw_legend_keys(canvas)?;
            frame::draw_legend_names(canvas, RIGHT, &legend)
        })
    }

    fn has_published_values(&self) -> bool {
        self.series.iter().any(|s| !s.published.is_empty())
    }

    /// The points that the axes can show, from left to right.
    fn visible(&self, mut points: Vec<(f64, Estimate)>) -> Vec<(f64, Estimate)> {
        points.retain(|(x, y)| self.x.shows(*x) && self.y.shows(y.mean));
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        points
    }

    fn draw_curves(&self, canvas: &mut Canvas) -> Result<()> {
        let all_points = (self.series.iter())
            .flat_map(|series| [series.points.clone(), series.published_points()].concat());
        let (xs, ys): (Vec<_>, Vec<_>) = self.visible(all_points.collect()).into_iter().unzip();
        let x = self.x.fit(&xs, (LEFT, RIGHT));
        let y = frame::fit_y(&self.y, &ys);

        frame::draw_frame(canvas, &self.title, RIGHT, &y)?;
        for (column, text) in x.ticks() {
            canvas.line(&[(column, BOTTOM), (column, BOTTOM + 4)], INK, 1)?;
            canvas.label(&text, (column, BOTTOM + 16), Anchor::Middle)?;
        }
        let label_at = ((LEFT + RIGHT) / 2, BOTTOM + 40);
        canvas.label(&self.x.label, label_at, Anchor::Middle)?;

        let place = |point: &(f64, Estimate)| (x.pixel(point.0), y.pixel(point.1.mean));
        for (index, series) in self.series.iter().enumerate() {
            let colour = series_colour(index);
            let points = self.visible(series.points.clone());
            let pixels: Vec<Pixel> = points.iter().map(place).collect();
            canvas.line(&pixels, colour, 2)?;
            for (&pixel, (_, estimate)) in pixels.iter().zip(&points) {
                frame::draw_interval(canvas, pixel.0, estimate, &y, colour)?;
                draw_marker(canvas, pixel, index, colour)?;
            }
            let published = self.visible(series.published_points());
            let pixels: Vec<Pixel> = published.iter().map(place).collect();
            canvas.dashed_line(&pixels, colour)?;
            for pixel in pixels {
                canvas.ring(pixel, 6, colour)?;
            }
        }
        Ok(())
    }

    fn draw_legend_keys(&self, canvas: &mut Canvas) -> Result<()> {
        for index in 0..self.series.len() {
            let (x, y) = frame::legend_key(RIGHT, index);
            canvas.line(&[(x - 12, y), (x + 12, y)], series_colour(index), 2)?;
            draw_marker(canvas, (x, y), index, series_colour(index))?;
        }
        if self.has_published_values() {
            canvas.ring(frame::legend_key(RIGHT, self.series.len()), 6, INK)?;
        }
        Ok(())
    }
}

/// Shapes differ as well as colours, for plots printed in grey.
fn draw_marker(canvas: &mut Canvas, (x, y): Pixel, index: usize, colour: Colour) -> Result<()> {
    match index % 4 {
        0 => canvas.disc((x, y), 3, colour),
        1 => canvas.rectangle((x - 3, y - 3), (x + 3, y + 3), colour),
        2 => canvas.polygon(&[(x, y - 5), (x + 4, y + 3), (x - 4, y + 3)], colour),
        _ => canvas.polygon(&[(x, y - 5), (x + 4, y), (x, y + 5), (x - 4, y)], colour),
    }
}
