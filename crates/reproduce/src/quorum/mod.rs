//! "k-Anycast Routing Schemes for Mobile Ad Hoc Networks", section IV, with `quorum-field` added.

mod at_rest;
mod crossover;
mod moving;
mod network;
mod study;
mod trial;

use field_routing_core::config::Value;
use field_routing_core::quorum::Scheme;
use field_routing_figures::plot::Series;

use self::study::Study;
use super::{Experiment, Figure};

pub const EXPERIMENTS: &[Experiment] = &[
    Experiment {
        name: "quorum-fig-7",
        title: "k-anycast, Fig. 7: cost in static networks, by maintenance frequency",
        run: at_rest::figure_7,
    },
    Experiment {
        name: "quorum-fig-8",
        title: "k-anycast, Fig. 8: cost in static networks, by quorum and request frequency",
        run: at_rest::figure_8,
    },
    Experiment {
        name: "quorum-fig-9",
        title: "k-anycast, Fig. 9: cost in moving networks, by maintenance frequency",
        run: moving::figure_9,
    },
    Experiment {
        name: "quorum-fig-10",
        title: "k-anycast, Fig. 10: size and number of components in moving networks",
        run: moving::figure_10,
    },
    Experiment {
        name: "quorum-crossover",
        title: "k-anycast: the request rate from which quorum-field is the cheapest scheme",
        run: crossover::run,
    },
];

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
