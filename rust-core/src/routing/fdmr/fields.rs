//! A node's place in the field of each destination, however that is kept up.

use std::collections::BTreeMap;
use std::iter::{repeat, zip};

use super::table::Table;
use super::{
    Context, FdmrParameters, Offer, Ranking, TableView, minimum_hop_count, steepest_gradient,
};
use crate::formats::{FdmrFrame, Label, Message, Rows, Temperature};
use crate::routing::Demands;
use crate::routing::router::{Candidate, Reason, Step};
use crate::{Address, Time};

#[derive(Default)]
pub(super) struct Fields {
    pub config: FdmrParameters,
    /// This node's own.
    pub addresses: Vec<Address>,
    pub table: Table,
    /// The destinations this node sends to, and until when it counts as their source.
    pub sending_to: BTreeMap<Address, Time>,
}

/// The tables of the trusted neighbours, each with the weight of its link.
pub(super) fn weighted_tables(cx: &Context) -> impl Iterator<Item = (&Rows, f64)> + Clone {
    let trusted = cx.neighbours.trusted(Demands::NONE).map(|(_, known)| known);
    trusted.flat_map(|known| zip(known.view.parts(), repeat(known.cost().weight())))
}

impl Context {
    pub(super) fn send(&mut self, message: Message) {
        let sender = self.id;
        self.broadcast(FdmrFrame { sender, message }.emit());
    }
}

impl Fields {
    pub fn max_rows(&self) -> usize {
        self.config.max_destinations as usize
    }

    pub fn announce(&self, cx: &mut Context) {
        if self.config.triggered_updates {
            cx.ask_to_speak(Reason::NewDestination);
        }
    }

    /// Takes one step for every row. Returns the destinations that are unreachable.
    pub fn iterate(&mut self, cx: &Context) -> Vec<Address> {
        let neighbours = cx.neighbours.trusted(Demands::NONE).count();
        (self.table).iterate(cx.now, weighted_tables(cx), neighbours, &self.config)
    }

    /// The boundary conditions: a source is at 0 (Eq. 3), and the destination at 1 (Eq. 4), for
    /// those of its addresses that are `wanted`.
    pub fn set_boundaries(&mut self, cx: &mut Context, wanted: impl Fn(Address) -> bool) {
        if self.config.advertise {
            cx.sequence = cx.sequence.next();
        }
        self.keep_boundaries(cx, wanted);
    }

    /// The same, without a new sequence number.
    pub fn keep_boundaries(&mut self, cx: &Context, wanted: impl Fn(Address) -> bool) {
        self.sending_to.retain(|_, until| *until > cx.now);
        if self.config.pin_source {
            for &destination in self.sending_to.keys() {
                self.table.set_temperature(destination, Temperature::ZERO);
            }
        }
        if self.config.advertise {
            let label = Label::new(cx.sequence, 0);
            for &address in self.addresses.iter().filter(|&&own| wanted(own)) {
                self.table.set(cx.now, address, label, Temperature::ONE);
            }
        }
    }

    /// The rows that the neighbours are told. A node that does not relay offers only itself.
    pub fn advertised(&self, cx: &Context, row_len: usize) -> Vec<Rows> {
        self.advertised_after(cx, FdmrFrame::HEADER_LEN, row_len)
    }

    /// The same, for frames that have `header_len` bytes before their rows.
    pub fn advertised_after(&self, cx: &Context, header_len: usize, row_len: usize) -> Vec<Rows> {
        let own = (!cx.relays()).then(|| self.table.only(&self.addresses));
        let per_frame = (cx.frame_limit.saturating_sub(header_len) / row_len).max(1);
        Vec::from_iter(own.as_ref().unwrap_or(&self.table).parts(per_frame))
    }

    pub fn reachable(&self, destination: Address) -> Option<Label> {
        self.table
            .label(destination)
            .filter(|own| own.is_reachable())
    }

    pub fn next_hop(&self, cx: &Context, to: Address, demands: Demands) -> Option<Step> {
        let (label, temperature) = self.table.entry(to).unzip();
        let offers = self.offers(cx.neighbours.trusted(demands), to);
        let weight = |index: usize| cx.neighbours.preference(&cx.neighbours[index]);
        match self.config.ranking {
            Ranking::Temperature => {
                steepest_gradient(temperature.unwrap_or_default(), offers, weight)
            }
            Ranking::Hops => minimum_hop_count(label, offers),
        }
    }

    /// The offers of those `neighbours` that can reach `destination`.
    pub fn offers<'a>(
        &self,
        neighbours: impl Iterator<Item = Candidate<'a, TableView>> + Clone,
        destination: Address,
    ) -> impl Iterator<Item = Offer> {
        let tables = neighbours
            .filter_map(move |(index, known)| Some((index, known.view.covering(destination)?)));
        let rows = self.table.addresses.find_in_each(tables, destination);
        rows.map(|(neighbour, [label, temperature])| Offer {
            neighbour,
            label: Label(label),
            temperature: Temperature(temperature),
        })
        .filter(|offer| offer.label.is_credible())
    }
}
