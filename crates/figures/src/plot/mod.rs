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
mod interval;
mod layout;
mod line;
mod marks;
mod page;
mod point_labels;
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

    /// The corners of each line or polygon.
    fn shapes(svg: &str, element: &str) -> Vec<Vec<(f64, f64)>> {
        let corner = |pair: &str| {
            let (x, y) = pair.split_once(',')?;
            Some((x.parse().ok()?, y.parse().ok()?))
        };
        let corners = |line: &str| {
            let list = line.split_once("points=\"")?.1.split('"').next()?;
            list.split(' ').map(corner).collect()
        };
        let lines = svg.lines().filter(|line| line.starts_with(element));
        lines.filter_map(corners).collect()
    }

    #[test]
    fn curves_pass_through_their_true_x_with_their_samples_beside_them() {
        let mean = Estimate::of(&[0.4, 0.6]).unwrap();
        let points = vec![(100.0, mean), (200.0, mean), (400.0, mean)];
        let names = ["a", "b", "c", "d", "e"];
        let series = names.map(|name| Series::new(name, points.clone()));
        let mut plot = LinePlot::new("", Axis::linear(""), Axis::share(""), series.into());
        for name in names {
            plot.add_samples(name, 200.0, [0.4, 0.6, f64::NAN]);
        }
        let svg = plot.to_svg().unwrap();
        let ticks = [">100<", ">200<", ">400<"].map(|label| numbers(&svg, label, "x")[0]);
        let mut curves = shapes(&svg, "<polyline");
        curves.retain(|line| line.iter().map(|corner| corner.0).eq(ticks));
        assert_eq!(curves.len(), 5);
        let dots = numbers(&svg, "<circle", "cx");
        assert_eq!(dots.len(), 5 * 2);
        assert!(dots.iter().all(|x| (x - ticks[1]).abs() < 2.0));
    }

    #[test]
    fn an_interval_that_a_logarithmic_axis_cuts_off_ends_in_an_arrow() {
        let arrows = |samples: &[f64]| {
            let series = vec![Series::new("", vec![(1.0, Estimate::of(samples).unwrap())])];
            let plot = LinePlot::new("", Axis::linear(""), Axis::log(""), series);
            let lines = shapes(&plot.to_svg().unwrap(), "<polyline");
            let points_down = |line: &&Vec<(f64, f64)>| line.len() == 3 && line[1].1 > line[0].1;
            lines.iter().filter(points_down).count()
        };
        // The intervals are 50 ± 99 and 50 ± 25.
        assert_eq!(arrows(&[10.0, 50.0, 90.0]), 1);
        assert_eq!(arrows(&[40.0, 50.0, 60.0]), 0);
    }

    #[test]
    fn labels_of_points_that_coincide_do_not_cover_each_other() {
        let mut point = Point::new(1.0, Estimate::exact(1.0));
        point.label = "here".into();
        let trace = Trace::new("", Style::of_names([""])[0], vec![point; 20]);
        let against = Against::Numbers(Axis::linear(""));
        let chart = Chart::new("", against, Axis::linear(""), vec![trace]);
        let svg = chart.draw().to_svg();
        let [xs, ys] = ["x", "y"].map(|attribute| numbers(&svg, ">here<", attribute));
        assert!((2..20).contains(&xs.len()));
        for (a, b) in (0..xs.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            assert!((xs[a] - xs[b]).abs() > 10.0 || (ys[a] - ys[b]).abs() > 5.0);
        }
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
        assert!(pdf.contains("/MediaBox [0 0 240 "));
        assert!(drawing.size.1 < 240.0);
    }

    #[test]
    fn the_characters_that_the_font_lacks_are_known() {
        let drawing = rows("λ Ж é 車", &[1.0]);
        assert_eq!(String::from_iter(drawing.missing_from_pdf()), "車");
    }

    #[test]
    fn a_canvas_puts_each_shape_at_its_pixels() {
        let svg = canvas::render((300, 200), &|canvas| {
            canvas.rectangle((40, 30), (10, 20), canvas::INK)?;
            canvas.ring((100, 50), 9, canvas::INK)?;
            canvas.disc((70, 80), 5, canvas::INK)?;
            canvas.label("<b>", (60, 90), canvas::Anchor::End)
        });
        let svg = svg.unwrap();
        assert!(svg.contains(r#"width="300px" height="200px""#));
        let [rectangle, ring] = &shapes(&svg, "<polygon")[..] else {
            panic!("{svg}");
        };
        let corners = [(40.0, 30.0), (10.0, 30.0), (10.0, 20.0), (40.0, 20.0)];
        assert_eq!(rectangle, &corners);
        let is_on_ring = |(x, y): &(f64, f64)| ((x - 100.0).hypot(y - 50.0) - 9.0).abs() < 0.01;
        assert!(ring.iter().all(is_on_ring));
        let disc = ["cx", "cy", "r"].map(|attribute| numbers(&svg, "<circle", attribute)[0]);
        assert_eq!(disc, [70.0, 80.0, 5.0]);
        assert_eq!(numbers(&svg, ">&lt;b&gt;<", "x"), [60.0]);
    }

    #[test]
    fn a_plot_with_nothing_to_show_is_still_a_picture() {
        let series = vec![Series::new("a", vec![(0.0, Estimate::exact(f64::NAN))])];
        let plot = LinePlot::new("empty", Axis::log("x"), Axis::linear("y"), series);
        assert!(plot.to_svg().unwrap().trim_end().ends_with("</svg>"));
    }
}
