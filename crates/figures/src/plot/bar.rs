//! Groups of bars over named categories.

use anyhow::Result;

use super::axis::Axis;
use super::canvas::{self, Anchor, Canvas, INK, label_width, series_colour};
use super::frame::{self, BOTTOM, LEFT, RIGHT};
use crate::stats::Estimate;

const NARROWEST_BAR: i32 = 10;
const WIDEST_BAR: i32 = 70;

/// Holds the bars of one colour.
#[derive(Clone, Debug)]
pub struct BarSeries {
    /// An empty name stays out of the legend.
    pub name: String,
    /// One for each category; `None` leaves a gap.
    pub bars: Vec<Option<Estimate>>,
}

/// Shows a group of bars for each category, with one bar in it for each series.
#[derive(Clone, Debug)]
pub struct BarPlot {
    pub title: String,
    pub y: Axis,
    pub categories: Vec<String>,
    pub series: Vec<BarSeries>,
}

impl BarPlot {
    pub fn to_svg(&self) -> Result<String> {
        let (legend_series, legend): (Vec<usize>, Vec<&str>) = (self.series.iter())
            .map(|series| series.name.as_str())
            .enumerate()
            .filter(|(_, name)| !name.is_empty())
            .unzip();
        let right = RIGHT.max(LEFT + self.group_width() * self.categories.len() as i32);
        canvas::render(frame::page_size(&self.title, right, &legend), &|canvas| {
            self.draw_bars(canvas, right)?;
            for (row, &index) in legend_series.iter().enumerate() {
                let (x, y) = frame::legend_key(right, row);
                canvas.rectangle((x - 10, y - 6), (x + 10, y + 6), series_colour(index))?;
            }
            frame::draw_legend_names(canvas, right, &legend)
        })
    }

    /// The room for one category: the plot grows rather than let labels overlap.
    fn group_width(&self) -> i32 {
        let longest = self.categories.iter().map(|name| label_width(name)).max();
        let even_share = (RIGHT - LEFT) / self.categories.len().max(1) as i32;
        even_share
            .max(longest.unwrap_or(0) + 8)
            .max(NARROWEST_BAR * (self.series.len() as i32 + 1))
    }

    fn draw_bars(&self, canvas: &mut Canvas, right: i32) -> Result<()> {
        let bars = self.series.iter().flat_map(|s| s.bars.iter().flatten());
        let estimates: Vec<Estimate> = bars.copied().chain([Estimate::exact(0.0)]).collect();
        let y = frame::fit_y(&self.y, &estimates);
        frame::draw_frame(canvas, &self.title, right, &y)?;

        let group_width = self.group_width();
        let bar_count = self.series.len() as i32;
        let bar_width = WIDEST_BAR.min(group_width / (bar_count + 1));
        for (category, name) in self.categories.iter().enumerate() {
            let centre = LEFT + group_width * category as i32 + group_width / 2;
            canvas.label(name, (centre, BOTTOM + 16), Anchor::Middle)?;
            for (index, series) in self.series.iter().enumerate() {
                let bar = series.bars.get(category).copied().flatten();
                let Some(estimate) = bar.filter(|bar| self.y.shows(bar.mean)) else {
                    continue;
                };
                let left = centre - bar_width * bar_count / 2 + bar_width * index as i32;
                canvas.rectangle(
                    (left + 1, y.pixel(0.0)),
                    (left + bar_width - 1, y.pixel(estimate.mean)),
                    series_colour(index),
                )?;
                frame::draw_interval(canvas, left + bar_width / 2, &estimate, &y, INK)?;
            }
        }
        Ok(())
    }
}
