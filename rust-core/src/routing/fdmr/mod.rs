//! FDMR, from "Link-diversity Routing: A Robust Routing Paradigm for Mobile Ad Hoc Networks":
//! DSDV's periodic table exchange, carrying temperatures.
//!
//! Each destination is a heat source, each other node takes the mean temperature of its neighbours,
//! and packets climb towards the warmth. The rules come first in this module's `mod.rs`.
//!
//! | In the paper | Here |
//! |---|---|
//! | The finite difference method (II-B, Eq. 2) | [`temperature`], which `table.rs` applies to each destination |
//! | The boundary conditions (II-B, Eq. 3 and 4) | `set_boundaries` in `fields.rs` |
//! | DSDV's exchange of tables (III-A) | `always/mod.rs`; a neighbour's table is in `view.rs` |
//! | DSDV's choice between routes (III-A) | [`Label::is_better_than`] and `preferred_route` |
//! | Forwarding along the steepest gradient (III-B) | `steepest_gradient` |
//! | Alternative neighbours and cached packets (III-B) | The router's `forwarding.rs` and `buffer.rs` |
//! | The minimum hop-count baseline (IV) | `minimum_hop_count` |
//!
//! The paper has neither `always/restarts.rs`, for destinations that lose their sequence number,
//! nor the fields on demand of `demand/`. `config.rs` marks what the variant `fdmr-paper` turns off.
//!
//! A node compares its neighbours with the values it last advertised, not with newer ones that only
//! it knows. While no update is lost, every step then climbs the same field, and no loop can form.

mod always;
mod config;
mod demand;
mod fields;
mod listing;
mod protocol;
mod table;
mod upkeep;
mod view;

pub use config::{FdmrParameters, Ranking, VARIANTS};
pub use listing::Row;
pub use protocol::Fdmr;
pub use view::TableView;

use self::fields::{Fields, weighted_tables};
use super::router::{self, Step};
use crate::formats::{Label, Temperature};

type Context = router::Context<TableView>;

/// Makes one step of the finite difference method (Eq. 2): a node's temperature is the mean of its
/// neighbours'. A share `leak` of it is lost, which in the paper is 0.
pub fn temperature(sum_over_neighbours: f64, neighbours: usize, leak: f64) -> f64 {
    if neighbours == 0 {
        return 0.0;
    }
    (1.0 - leak) * sum_over_neighbours / neighbours as f64
}

impl Label {
    /// Compares two routes as DSDV does. The one with the more recent sequence number is better,
    /// and with equal numbers, the one with fewer hops.
    pub fn is_better_than(self, other: Self) -> bool {
        match self.sequence().lead_over(other.sequence()) {
            0 => self.hops() < other.hops(),
            // Half a circle apart, neither number is more recent, and the choice is arbitrary.
            i16::MIN => self.hops() > other.hops(),
            lead => lead > 0,
        }
    }
}

/// DSDV's distance vector: a node adds one hop to a neighbour's route, and takes it if it is better.
fn preferred_route(own: Label, neighbours: Label) -> Label {
    let offered = neighbours.one_hop_further();
    if neighbours.is_credible() && offered.is_better_than(own) {
        offered
    } else {
        own
    }
}

/// FDMR's next hop: the neighbour with the highest temperature, if that is above this node's. The
/// destination wins a tie, as a field with no source and no leak flattens out at 1.
/// Over a poor link only a share of the temperature counts, which `weight` gives for a neighbour.
fn steepest_gradient(
    own: Temperature,
    offers: impl Iterator<Item = Offer>,
    weight: impl Fn(usize) -> f64,
) -> Option<Step> {
    let weighted = |offer: &Offer| weight(offer.neighbour) * offer.temperature.to_f64();
    let is_warmer = |offer: &Offer| offer.temperature > own;
    // Floats that are not negative are in the order of their bits.
    let best =
        offers.max_by_key(|it| (is_warmer(it), weighted(it).to_bits(), it.is_destination()))?;
    (best.temperature > own || best.is_destination()).then(|| best.step())
}

/// DSDV's next hop: the neighbour with the best route, if that is better than this node's.
fn minimum_hop_count(own: Option<Label>, offers: impl Iterator<Item = Offer>) -> Option<Step> {
    let best = offers.reduce(|best, offer| {
        let is_better = offer.label.is_better_than(best.label);
        if is_better { offer } else { best }
    })?;
    own.is_none_or(|own| best.label.is_better_than(own))
        .then(|| best.step())
}

/// What one neighbour last said of a destination.
#[derive(Clone, Copy)]
struct Offer {
    neighbour: usize,
    label: Label,
    temperature: Temperature,
}

impl Offer {
    fn is_destination(self) -> bool {
        self.label.hops() == 0
    }

    fn step(self) -> Step {
        Step {
            neighbour: self.neighbour,
            last_hop: self.is_destination(),
        }
    }
}
