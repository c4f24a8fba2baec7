//! "k-Anycast Routing Schemes for Mobile Ad Hoc Networks", section IV, with `quorum-field` added.

pub mod at_rest;
pub mod crossover;
pub mod moving;
mod network;
mod study;
mod trial;

use field_routing_core::config::Value;
use field_routing_core::quorum::Scheme;
use field_routing_figures::plot::Series;

use self::study::Study;
use crate::Figure;

/// The paper's f_alpha in panels (a) to (d) of Figs. 7 and 9.
const MAINTENANCE_FREQUENCIES: [f64; 4] = [0.5, 1.0, 2.0, 3.0];
/// The paper's f_beta and k, where it does not vary them.
const REQUESTS: f64 = 20.0;
const QUORUM: u32 = 8;

fn cost_panel(stem: &'static str, study: &Study, rounds: f64, requests: f64) -> Figure {
    let title = format!(
        "{}, f_alpha = {rounds}, f_beta = {requests}",
        study.setting.describe()
    );
    let cost = |measured: &trial::Measured| measured.messages.total(rounds, requests);
    Figure::Lines(stem, study.plot(title, "messages", cost))
}

fn maintenance_panels(stems: [&'static str; 4], study: &Study) -> Vec<Figure> {
    let panels = stems.into_iter().zip(MAINTENANCE_FREQUENCIES);
    let panel = |(stem, rounds)| cost_panel(stem, study, rounds, REQUESTS);
    panels.map(panel).collect()
}

/// Puts a value from the paper's text beside a scheme's curve.
fn add_published(figure: &mut Figure, scheme: Scheme, nodes: f64, cost: f64) {
    if let Figure::Lines(_, plot) = figure {
        let named = |series: &&mut Series| series.name == scheme.render();
        for series in plot.series.iter_mut().filter(named) {
            series.published.push((nodes, cost));
        }
    }
}

/// The paper leaves so much open that a cost counts as matched within a fifth.
fn is_near(ours: f64, published: f64) -> bool {
    (ours / published - 1.0).abs() <= 0.2
}
