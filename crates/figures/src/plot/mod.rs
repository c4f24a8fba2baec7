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
        let series = vec![Series::new(name, vec![(1.0, value)])];
        let lines = LinePlot::new(name, Axis::log(name), Axis::linear(name), series);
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
        let series = vec![Series::new("a", vec![(0.0, Estimate::exact(f64::NAN))])];
        let plot = LinePlot::new("empty", Axis::log("x"), Axis::linear("y"), series);
        assert!(plot.to_svg().unwrap().trim_end().ends_with("</svg>"));
    }
}
