//! The distribution of delay. It is of offered packets, so a curve ends at the delivery ratio, and
//! a protocol gains nothing by losing its slow packets.

use field_routing_figures::plot::{Against, Axis, Chart, Point, Trace};
use field_routing_scenario::Deadline;

use super::panels::{Curve, Panel};
use crate::results::Results;

/// `None` if no run has the figures, as those of release 0.1.0 have not.
pub fn chart(results: &Results, panel: &Panel) -> Option<Chart> {
    let trace = |curve: &Curve| {
        let point = |deadline: Deadline| {
            let mean = results.mean(curve.cases[0], &deadline.figure())?;
            Some(Point::new(deadline.millis().into(), mean))
        };
        let points = Deadline::all().filter_map(point);
        Trace::new(&curve.name, curve.style, points.collect())
    };
    let mut traces = Vec::from_iter(panel.curves.iter().map(trace));
    if traces.iter().all(|trace| trace.points.is_empty()) {
        return None;
    }
    let end = traces.iter().map(last_rise).fold(10.0, f64::max);
    for trace in &mut traces {
        trace.points.retain(|point| point.at <= end);
    }
    let x = Against::Numbers(Axis::log("delivered within (ms)").between(1.0, end));
    let y = Axis::share("share of offered packets").between(0.0, 1.0);
    Some(Chart::new("Distribution of delay", x, y, traces))
}

/// The delay after which no more packets arrive.
fn last_rise(trace: &Trace) -> f64 {
    let mut steps = trace.points.windows(2);
    let last = steps.rfind(|step| step[1].estimate.mean > step[0].estimate.mean);
    last.map_or(0.0, |step| step[1].at)
}
