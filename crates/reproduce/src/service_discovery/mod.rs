//! The thesis's evaluation of service discovery (its 5.4), and what retries and a buffer add.

mod additions;
mod aggregation;
mod capacity;
mod trial;

use super::Experiment;

pub const EXPERIMENTS: &[Experiment] = &[
    Experiment {
        name: "thesis-table-5.1",
        title: "Thesis, Table 5.1 and Figs. 5.8 and 5.9: discovery with and without aggregation",
        run: aggregation::run,
    },
    Experiment {
        name: "thesis-fig-5.4",
        title: "Thesis, Fig. 5.4: how capacity divides queries between two classes of service",
        run: capacity::run,
    },
    Experiment {
        name: "thesis-retries",
        title: "Beyond the thesis: what retries, a buffer and rescue add to service discovery",
        run: additions::run,
    },
];
