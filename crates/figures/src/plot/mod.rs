//! Plots with confidence intervals, sized for one column of a paper.
//!
//! A [`Chart`] gives a [`Drawing`], which is written as SVG or PDF. [`LinePlot`] and [`BarPlot`]
//! are short ways to a chart. [`canvas`] is for pictures that are not charts.

mod axis;
mod bar;
pub mod canvas;
mod chart;
mod curves;
mod heading;
mod horizontal;
mod line;
mod rows;
mod samples;
mod style;

pub use crate::drawing::Drawing;
pub use axis::Axis;
pub use bar::{BarPlot, BarSeries};
pub use chart::{Against, Chart, Point, Trace};
pub use line::{LinePlot, Series};
pub use style::Style;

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
            assert_eq!(svg.matches("&lt;script&gt;&amp;\u{fffd}").count(), 5);
            assert!(!svg.contains("<script"));
        }
    }

    fn rows(name: &str, samples: &[f64]) -> Drawing {
        let point = Point::of(samples.iter().map(|&value| (0.0, value)).collect());
        let trace = Trace::new("", Style::of_names([name])[0], Vec::from_iter(point));
        let against = Against::Categories(vec![name.into()]);
        let values = Axis::amount("delay").between(0.0, 100.0);
        Chart::new(name, against, values, vec![trace]).draw()
    }

    /// The number in an attribute of each element whose line holds `part`.
    fn numbers(svg: &str, part: &str, attribute: &str) -> Vec<f64> {
        let start = format!(" {attribute}=\"");
        let number = |line: &str| line.split_once(&start)?.1.split('"').next()?.parse().ok();
        let lines = svg.lines().filter(|line| line.contains(part));
        lines.filter_map(number).collect()
    }

    #[test]
    fn each_sample_is_a_dot_at_its_value() {
        let svg = rows("a", &[0.0, 20.0, 100.0]).to_svg();
        let ticks = [">0<", ">20<", ">100<"].map(|label| numbers(&svg, label, "x")[0]);
        assert_eq!(numbers(&svg, "<circle", "cx"), ticks);
    }

    #[test]
    fn of_very_many_samples_all_count_and_the_extremes_are_kept() {
        let point = Point::of((0..=1000).map(|value| (0.1, value.into())).collect()).unwrap();
        assert_eq!((point.at, point.estimate.mean), (0.1, 500.0));
        assert_eq!(point.samples.len(), 50);
        assert_eq!([point.samples[0].1, point.samples[49].1], [0.0, 1000.0]);
    }

    #[test]
    fn no_name_widens_a_figure_past_one_column() {
        let drawing = rows(&"long".repeat(10_000), &[1.0]);
        assert!(drawing.to_svg().contains(r#"width="240pt""#));
        let pdf = String::from_utf8_lossy(&drawing.to_pdf().unwrap()).into_owned();
        assert!(pdf.contains(&format!("/MediaBox [0 0 240 {}]", drawing.size.1)));
        assert!(drawing.size.1 < 240.0);
    }

    #[test]
    fn the_characters_that_the_font_lacks_are_known() {
        let drawing = rows("λ Ж é 車", &[1.0]);
        assert_eq!(String::from_iter(drawing.missing_from_pdf()), "車車");
    }

    #[test]
    fn a_plot_with_nothing_to_show_is_still_a_picture() {
        let series = vec![Series::new("a", vec![(0.0, Estimate::exact(f64::NAN))])];
        let plot = LinePlot::new("empty", Axis::log("x"), Axis::linear("y"), series);
        assert!(plot.to_svg().unwrap().trim_end().ends_with("</svg>"));
    }
}
