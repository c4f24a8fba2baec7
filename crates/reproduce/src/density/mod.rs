//! "Density-based vs. Proximity-based Anycast Routing for Mobile Networks".

mod broken_links;
mod gradient;
mod local_maxima;
mod sensors;
mod tables;
mod transition;

use field_routing_analysis::experiments::Deployment;
use field_routing_core::potential::Arithmetic;

use super::Experiment;

pub const EXPERIMENTS: &[Experiment] = &[
    Experiment {
        name: "density-tables",
        title: "Density-based anycast, Tables I and II: the bounds mu and epsilon",
        run: tables::run,
    },
    Experiment {
        name: "density-fig-3",
        title: "Density-based anycast, Fig. 3: next hops that change with k, by group size",
        run: gradient::by_group_size,
    },
    Experiment {
        name: "density-fig-4",
        title: "Density-based anycast, Fig. 4: next hops that change with k, by density",
        run: gradient::by_density,
    },
    Experiment {
        name: "density-fig-5",
        title: "Density-based anycast, Fig. 5: the four routing categories",
        run: gradient::categories,
    },
    Experiment {
        name: "density-fig-6",
        title: "Density-based anycast, Fig. 6: the smallest k that keeps shortest paths",
        run: transition::run,
    },
    Experiment {
        name: "density-fig-7",
        title: "Density-based anycast, Fig. 7: local maxima against k",
        run: local_maxima::by_exponent,
    },
    Experiment {
        name: "density-fig-8",
        title: "Density-based anycast, Fig. 8: local maxima against group size",
        run: local_maxima::by_group_size,
    },
    Experiment {
        name: "density-fig-9",
        title: "Density-based anycast, Fig. 9: local maxima against density",
        run: local_maxima::by_density,
    },
    Experiment {
        name: "density-fig-10",
        title: "Density-based anycast, Fig. 10: delivery with broken links",
        run: broken_links::run,
    },
    Experiment {
        name: "density-fig-11",
        title: "Density-based anycast, Fig. 11: path length when sensors and sinks move",
        run: sensors::all_moving,
    },
    Experiment {
        name: "density-fig-12",
        title: "Density-based anycast, Fig. 12: path length when only sensors move",
        run: sensors::sensors_moving,
    },
    Experiment {
        name: "density-fig-13",
        title: "Density-based anycast, Fig. 13: path length when only sinks move",
        run: sensors::sinks_moving,
    },
];

/// The networks of Figs. 3(a) and 3(b), which Figs. 5 and 6 use again.
const DIAMETER_18: Deployment = Deployment::new(400, 200.0).with_diameter(18);
const DIAMETER_13: Deployment = Deployment::new(200, 280.0).with_diameter(13);
/// The network of Figs. 7, 8 and 10 to 13.
const LARGE: Deployment = Deployment::new(500, 180.0);
/// The group size and the exponents of Figs. 10 to 13.
const MEMBERS: usize = 10;
const STRATEGIES: [f64; 5] = [0.01, 0.1, 3.0, 50.0, 300.0];

const ARITHMETICS: [Arithmetic; 2] = [Arithmetic::Exact, Arithmetic::Float];

fn arithmetic_name(arithmetic: Arithmetic) -> &'static str {
    match arithmetic {
        Arithmetic::Exact => "exact",
        Arithmetic::Float => "f64",
    }
}
