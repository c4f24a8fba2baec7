//! SVG line and bar plots with confidence intervals. No font is needed to draw them.

mod axis;
mod bar;
pub mod canvas;
mod frame;
mod line;

pub use axis::Axis;
pub use bar::{BarPlot, BarSeries};
pub use line::{LinePlot, Series};

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::Estimate;

    #[test]
    fn names_stay_text() {
        let name = "<script>&\u{1}";
        let value = Estimate::of(&[1.0, 2.0]).unwrap();
        let lines = LinePlot {
            title: name.into(),
            x: Axis::log(name),
            y: Axis::linear(name),
            series: vec![Series::new(name, vec![(1.0, value)])],
        };
        let bars = BarPlot {
            title: name.into(),
            y: Axis::linear(name),
            categories: vec![name.into()],
            series: vec![BarSeries {
                name: name.into(),
                bars: vec![Some(value)],
            }],
        };
        for svg in [lines.to_svg().unwrap(), bars.to_svg().unwrap()] {
            assert_eq!(svg.matches("&lt;script&gt;&amp;\u{fffd}").count(), 4);
            assert!(!svg.contains("<script"));
        }
    }

    #[test]
    fn a_plot_with_nothing_to_show_is_still_a_picture() {
        let plot = LinePlot {
            title: "empty".into(),
            x: Axis::log("x"),
            y: Axis::linear("y"),
            series: vec![Series::new("a", vec![(0.0, Estimate::exact(f64::NAN))])],
        };
        assert!(plot.to_svg().unwrap().trim_end().ends_with("</svg>"));
    }
}
