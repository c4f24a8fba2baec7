//! FDMR, from "Link-diversity Routing: A Robust Routing Paradigm for Mobile Ad Hoc Networks":
//! DSDV's periodic table exchange, carrying temperatures.
//!
//! Each destination is a heat source, each other node takes the mean temperature of its neighbours,
//! and packets climb towards the warmth. The rules come first in this module's `mod.rs`.
//!
//! | In the paper | Here |
//! |---|---|
//! | The finite difference method (II-B, Eq. 2) | [`temperature`], which `table.rs` applies to each destination |
//! | The boundary conditions (II-B, Eq. 3 and 4) | `update` in `protocol.rs` |
//! | DSDV's exchange of tables (III-A) | `protocol.rs`; a neighbour's table is in `view.rs` |
//! | DSDV's choice between routes (III-A) | [`Label::is_better_than`] and `preferred_route` |
//! | Forwarding along the steepest gradient (III-B) | `steepest_gradient` |
//! | Alternative neighbours and cached packets (III-B) | [`Router::reroute`], and the router's buffer |
//! | The minimum hop-count baseline (IV) | `minimum_hop_count` |
//!
//! The paper has neither `restarts.rs`, for destinations that lose their sequence number, nor
//! `load.rs`, for early updates under load. `config.rs` lists what the variant `fdmr-paper` turns
//! off.
//!
//! A node compares its neighbours with the values it last advertised, not with newer ones that only
//! it knows. While no update is lost, every step then climbs the same field, and no loop can form.

mod config;
mod demand;
mod listing;
mod load;
mod protocol;
mod restarts;
mod table;
mod view;

use std::collections::BTreeMap;
use std::iter::{repeat, zip};

pub use config::{FdmrConfig, Ranking};
pub use listing::Row;
pub use view::TableView;

use self::demand::Demand;
use self::load::Load;
use self::restarts::Restarts;
use self::table::Table;
use crate::router::{Neighbour, Node, Step};
use crate::wire::{Label, TableFrame, Temperature};
use crate::{Address, Protocol, Router, Time};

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
    let felt = |offer: &Offer| weight(offer.neighbour) * offer.temperature.to_f64();
    let is_warmer = |offer: &Offer| offer.temperature > own;
    // Floats that are not negative are in the order of their bits.
    let best = offers.max_by_key(|offer| {
        (
            is_warmer(offer),
            felt(offer).to_bits(),
            offer.is_destination(),
        )
    })?;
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

/// The tables of the trusted neighbours, each with the weight of its link.
fn weighted_frames(node: &Node<Fdmr>) -> impl Iterator<Item = (&TableFrame, f64)> + Clone {
    let trusted = node.trusted().map(|(_, known)| known);
    trusted.flat_map(|known| zip(known.view.frames(), repeat(known.weight())))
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

/// This is one node's state in FDMR or its baselines. A host drives it through a [`Router`].
#[derive(Default)]
pub struct Fdmr {
    addresses: Vec<Address>,
    table: Table,
    /// The destinations this node sends to, and until when it counts as their source.
    sending_to: BTreeMap<Address, Time>,
    triggered: bool,
    load: Load,
    restarts: Restarts,
    demand: Demand,
}

impl Router<Fdmr> {
    /// Sets the addresses at which this node takes packets.
    pub fn set_addresses(&mut self, now: Time, addresses: &[Address]) {
        let fdmr = &mut self.protocol;
        for old in fdmr.addresses.iter().filter(|old| !addresses.contains(old)) {
            fdmr.table.withdraw(*old);
        }
        if addresses.iter().any(|new| !fdmr.addresses.contains(new)) {
            fdmr.announce(now, &mut self.node);
        }
        fdmr.addresses = addresses.to_vec();
        self.retry_held(now);
    }

    /// Makes this node a source for `destination` for good, so that with `PinSource` the field has
    /// settled before the first packet.
    pub fn declare_source(&mut self, destination: Address) {
        self.protocol.sending_to.insert(destination, Time::NEVER);
    }

    /// Returns the temperature that this node last advertised for `destination`, or else 0.
    pub fn temperature(&self, destination: Address) -> f64 {
        let entry = self.protocol.table.entry(destination);
        entry.map_or(0.0, |(_, temperature)| temperature.to_f64())
    }

    /// Returns whether this node or a neighbour holds `destination` to be reachable.
    pub fn knows(&self, destination: Address) -> bool {
        let mut offers = self.protocol.offers(self.node.usable(), destination);
        self.protocol.reachable(destination).is_some() || offers.next().is_some()
    }
}

impl Fdmr {
    fn reachable(&self, destination: Address) -> Option<Label> {
        let (label, _) = self.table.entry(destination)?;
        label.is_reachable().then_some(label)
    }

    /// The rows that the neighbours are told. A node that does not relay offers only itself.
    fn advertised(&self, node: &Node<Self>, frame_limit: usize) -> Vec<TableFrame> {
        let own = (!node.relays).then(|| self.table.part(&self.addresses));
        let table = own.as_ref().unwrap_or(&self.table);
        table.frames(node.id, frame_limit).collect()
    }

    fn next_hop(&self, node: &Node<Self>, destination: Address) -> Option<Step> {
        let (label, temperature) = self.table.entry(destination).unzip();
        let offers = self.offers(node.trusted(), destination);
        match node.config.ranking {
            Ranking::Temperature => {
                steepest_gradient(temperature.unwrap_or_default(), offers, |index| {
                    node.neighbours[index].weight()
                })
            }
            Ranking::Hops => minimum_hop_count(label, offers),
        }
    }

    /// The offers of those `neighbours` that can reach `destination`.
    fn offers<'a>(
        &self,
        neighbours: impl Iterator<Item = (usize, &'a Neighbour<TableView>)> + Clone,
        destination: Address,
    ) -> impl Iterator<Item = Offer> {
        let frames = neighbours
            .filter_map(move |(index, known)| Some((index, known.view.covering(destination)?)));
        let rows = self.table.addresses.find_in_each(frames, destination);
        rows.map(|(neighbour, [label, temperature])| Offer {
            neighbour,
            label: Label(label),
            temperature: Temperature(temperature),
        })
        .filter(|offer| offer.label.is_credible())
    }
}
