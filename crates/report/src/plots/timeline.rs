//! Delivery over time, with the events marked. A packet counts at the time when it was sent.

use field_routing_figures::plot::{Against, Axis, Chart, Point, Trace};
use field_routing_figures::stats::Estimate;

use super::panels::{Curve, Panel};
use crate::results::Results;
use crate::traffic::Bin;

/// Of one class, or of all traffic. `None` if no run has sent any of it.
pub fn chart(results: &Results, panel: &Panel, class: Option<&str>) -> Option<Chart> {
    let traffic = |curve: &Curve| &results.traffic[curve.cases[0]];
    let bins = |curve: &Curve| {
        let mut classes = traffic(curve).classes.iter();
        let index = match class {
            Some(class) => 1 + classes.position(|(name, _)| name == class)?,
            None => 0,
        };
        traffic(curve).timelines.get(index)
    };
    let point = |bin: &Bin| Some(Point::new(bin.middle_s, Estimate::of(&bin.ratios)?));
    let trace = |curve: &Curve| {
        let points = bins(curve).into_iter().flatten().filter_map(point);
        Trace::new(&curve.name, curve.style, points.collect())
    };
    let traces = Vec::from_iter(panel.curves.iter().map(trace));
    let drawn = traces.iter().position(|trace| !trace.points.is_empty())?;

    let of_class = class
        .map(|class| format!(" of {class}"))
        .unwrap_or_default();
    let x = Against::Numbers(Axis::amount("time of sending (s)"));
    let y = Axis::share(&format!("delivery ratio{of_class}")).between(0.0, 1.0);
    let mut chart = Chart::new(format!("Delivery{of_class} over time"), x, y, traces);
    chart.marks = traffic(&panel.curves[drawn]).events.clone();
    Some(chart)
}
