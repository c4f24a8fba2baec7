//! The list of experiments.

use anyhow::Result;

use crate::{Effort, Outcome, anycast_baselines, city, density, quorum, service_discovery};

/// An experiment repeats one figure or table of a paper, or a few that share their runs.
pub struct Experiment {
    /// What the user types, and the folder that the results go to.
    pub name: &'static str,
    /// The paper, its figures and their subject, in one line.
    pub title: &'static str,
    /// Must give the same outcome at any thread count.
    pub run: fn(Effort) -> Result<Outcome>,
}

impl Experiment {
    /// Returns a run of only the part that a full effort makes in ns-3, if there is one. On one seed
    /// and a few simulated seconds, it shows that the part works, and no more.
    pub fn ns3_trial(&self) -> Option<fn() -> Result<Outcome>> {
        match self.name {
            AGGREGATION => Some(service_discovery::aggregation::try_ns3),
            CAPACITY => Some(service_discovery::capacity::try_ns3),
            _ => None,
        }
    }
}

/// Returns every experiment, in the order in which `fieldsim reproduce all` runs them.
pub fn registry() -> Vec<&'static Experiment> {
    EXPERIMENTS.iter().collect()
}

const AGGREGATION: &str = "thesis-table-5.1";
const CAPACITY: &str = "thesis-fig-5.4";

const EXPERIMENTS: &[Experiment] = &[
    Experiment {
        name: "density-tables",
        title: "Density-based anycast, Tables I and II: the bounds mu and epsilon",
        run: density::tables::run,
    },
    Experiment {
        name: "density-fig-3",
        title: "Density-based anycast, Fig. 3: next hops that change with k, by group size",
        run: density::gradient::by_group_size,
    },
    Experiment {
        name: "density-fig-4",
        title: "Density-based anycast, Fig. 4: next hops that change with k, by density",
        run: density::gradient::by_density,
    },
    Experiment {
        name: "density-fig-5",
        title: "Density-based anycast, Fig. 5: the four routing categories",
        run: density::gradient::categories,
    },
    Experiment {
        name: "density-fig-6",
        title: "Density-based anycast, Fig. 6: the smallest k that keeps shortest paths",
        run: density::transition::run,
    },
    Experiment {
        name: "density-fig-7",
        title: "Density-based anycast, Fig. 7: local maxima against k",
        run: density::local_maxima::by_exponent,
    },
    Experiment {
        name: "density-fig-8",
        title: "Density-based anycast, Fig. 8: local maxima against group size",
        run: density::local_maxima::by_group_size,
    },
    Experiment {
        name: "density-fig-9",
        title: "Density-based anycast, Fig. 9: local maxima against density",
        run: density::local_maxima::by_density,
    },
    Experiment {
        name: "density-fig-10",
        title: "Density-based anycast, Fig. 10: delivery with broken links",
        run: density::broken_links::run,
    },
    Experiment {
        name: "density-fig-11",
        title: "Density-based anycast, Fig. 11: path length when sensors and sinks move",
        run: density::sensors::all_moving,
    },
    Experiment {
        name: "density-fig-12",
        title: "Density-based anycast, Fig. 12: path length when only sensors move",
        run: density::sensors::sensors_moving,
    },
    Experiment {
        name: "density-fig-13",
        title: "Density-based anycast, Fig. 13: path length when only sinks move",
        run: density::sensors::sinks_moving,
    },
    Experiment {
        name: AGGREGATION,
        title: "Thesis, Table 5.1 and Figs. 5.8 and 5.9: discovery with and without aggregation",
        run: service_discovery::aggregation::run,
    },
    Experiment {
        name: CAPACITY,
        title: "Thesis, Fig. 5.4: how capacity divides queries between two classes of service",
        run: service_discovery::capacity::run,
    },
    Experiment {
        name: "thesis-retries",
        title: "Beyond the thesis: what retries, a buffer and rescue add to service discovery",
        run: service_discovery::additions::run,
    },
    Experiment {
        name: "thesis-fig-5.10",
        title: "Thesis, Fig. 5.10: discovery with broken links and services placed at random",
        run: anycast_baselines::random_services,
    },
    Experiment {
        name: "thesis-fig-5.11",
        title: "Thesis, Fig. 5.11: discovery with broken links and nine services on one side",
        run: anycast_baselines::lopsided_services,
    },
    Experiment {
        name: "thesis-fig-5.12",
        title: "Thesis, Fig. 5.12: path length against the shortest",
        run: anycast_baselines::path_stretch,
    },
    Experiment {
        name: "quorum-fig-7",
        title: "k-anycast, Fig. 7: cost in static networks, by maintenance frequency",
        run: quorum::at_rest::figure_7,
    },
    Experiment {
        name: "quorum-fig-8",
        title: "k-anycast, Fig. 8: cost in static networks, by quorum and request frequency",
        run: quorum::at_rest::figure_8,
    },
    Experiment {
        name: "quorum-fig-9",
        title: "k-anycast, Fig. 9: cost in moving networks, by maintenance frequency",
        run: quorum::moving::figure_9,
    },
    Experiment {
        name: "quorum-fig-10",
        title: "k-anycast, Fig. 10: size and number of components in moving networks",
        run: quorum::moving::figure_10,
    },
    Experiment {
        name: "quorum-crossover",
        title: "k-anycast: the request rate from which quorum-field is the cheapest scheme",
        run: quorum::crossover::run,
    },
    Experiment {
        name: "fdmr-fig-8-9",
        title: "Link-diversity Routing, Figs. 8 and 9: delivery in a city, against minimum-hop DSDV",
        run: city::run,
    },
];
