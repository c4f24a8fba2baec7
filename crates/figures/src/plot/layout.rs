//! Lays a chart out: its heading, and under that curves or rows.

use super::chart::{Against, Chart};
use super::page::{MARGIN, WIDTH};
use super::{curves, heading, rows};
use crate::drawing::Drawing;

impl Chart {
    pub fn draw(&self) -> Drawing {
        let chart = self.without_what_no_axis_shows();
        let title = match self.note.as_str() {
            "" => self.title.clone(),
            note => format!("{}. {note}", self.title),
        };
        let mut drawing = Drawing::new(&title, WIDTH);
        let top = heading::draw(&mut drawing, &chart);
        let bottom = match &chart.against {
            Against::Numbers(x) => curves::draw(&mut drawing, &chart, x, top),
            Against::Categories(names) => rows::draw(&mut drawing, &chart, names, top),
        };
        drawing.size.1 = (bottom + MARGIN).ceil();
        drawing
    }

    fn without_what_no_axis_shows(&self) -> Self {
        let shows = |&(at, value): &(f64, f64)| {
            self.values.shows(value)
                && match &self.against {
                    Against::Numbers(x) => x.shows(at),
                    Against::Categories(names) => (0.0..names.len() as f64).contains(&at),
                }
        };
        let mut chart = self.clone();
        for trace in &mut chart.traces {
            trace.published.retain(shows);
            trace.points.retain_mut(|point| {
                point.samples.retain(shows);
                shows(&(point.at, point.estimate.mean))
            });
        }
        chart
    }
}
