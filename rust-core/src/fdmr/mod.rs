//! FDMR, from "Link-diversity Routing: A Robust Routing Paradigm for Mobile Ad Hoc Networks":
//! DSDV's periodic table exchange, carrying temperatures.
//!
//! A node compares its neighbours with the values it last advertised, not with newer ones that only
//! it knows. While no update is lost, every step then climbs the same field, and no loop can form.

mod config;
mod load;
mod restarts;
mod table;
mod view;

use std::collections::BTreeMap;
use std::fmt;

pub use config::{FdmrConfig, Ranking};
pub use view::TableView;

use self::load::Load;
use self::restarts::Restarts;
use self::table::Table;
use crate::config::Variant;
use crate::router::{Closeness, Neighbour, Node, Step};
use crate::wire::{Label, TableFrame, Temperature, WireError};
use crate::{Address, NodeId, Packet, Protocol, Router, Time, prefetch};

/// A triggered update goes out this many update intervals after its cause.
const TRIGGER_PERIODS: (f64, f64) = (0.02, 0.2);

/// The paper's Eq. 2, the mean of the neighbours' temperatures, less a share that leaks away.
pub fn temperature(sum_over_neighbours: f64, neighbours: usize, leak: f64) -> f64 {
    if neighbours == 0 {
        return 0.0;
    }
    (1.0 - leak) * sum_over_neighbours / neighbours as f64
}

#[derive(Default)]
pub struct Fdmr {
    addresses: Vec<Address>,
    table: Table,
    /// The destinations this node sends to, and until when it counts as their source.
    sending_to: BTreeMap<Address, Time>,
    triggered: bool,
    load: Load,
    restarts: Restarts,
}

impl Router<Fdmr> {
    /// The addresses at which this node takes packets.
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

    /// The temperature that this node last advertised.
    pub fn temperature(&self, destination: Address) -> f64 {
        self.protocol
            .table
            .entry(destination)
            .map_or(0.0, |(_, temperature)| temperature.to_f64())
    }

    /// Whether this node or a neighbour holds `destination` to be reachable.
    pub fn knows(&self, destination: Address) -> bool {
        self.protocol.reachable(destination).is_some()
            || self
                .protocol
                .offers(self.node.usable(), destination)
                .next()
                .is_some()
    }
}

impl Fdmr {
    fn reachable(&self, destination: Address) -> Option<(Label, Temperature)> {
        self.table
            .entry(destination)
            .filter(|(label, _)| label.is_reachable())
    }

    /// Forgets unreachable destinations in time, and early if the table is full. One that a
    /// neighbour still offers would only be learnt again.
    fn review_expired(&mut self, now: Time, node: &Node<Self>, expired: &[Address]) {
        let is_full = self.table.len() >= node.config.max_destinations as usize;
        for &address in expired.iter().rev() {
            // Nodes further on remember it for longer, so the objection must go out.
            if self.restarts.is_to_name(address) {
                continue;
            }
            let offers = self.offers(node.trusted(), address);
            let offer = offers.map(|(_, label, _)| label).next();
            if self.table.is_long_expired(now, address, &node.config) || is_full && offer.is_none()
            {
                self.table.withdraw(address);
            } else if let Some(offer) = offer {
                self.suspect_restart(address, offer.sequence());
            }
        }
    }

    fn best_step(&self, node: &Node<Self>, destination: Address) -> Option<Step> {
        let own = self.table.entry(destination);
        let offers = self.offers(node.trusted(), destination);
        match node.config.ranking {
            Ranking::Temperature => {
                let own = own.map_or(Temperature::ZERO, |(_, temperature)| temperature);
                let (step, _, warmest) =
                    offers.max_by_key(|&(step, _, temperature)| (temperature, step.last_hop))?;
                (warmest > own || step.last_hop).then_some(step)
            }
            Ranking::Hops => {
                let (step, best, _) = offers.reduce(|best, offer| {
                    if offer.1.is_better_than(best.1) {
                        offer
                    } else {
                        best
                    }
                })?;
                own.is_none_or(|(own, _)| best.is_better_than(own))
                    .then_some(step)
            }
        }
    }

    /// What each of `neighbours` last said of `destination`.
    fn offers<'a>(
        &self,
        neighbours: impl Iterator<Item = (usize, &'a Neighbour<TableView>)> + Clone,
        destination: Address,
    ) -> impl Iterator<Item = (Step, Label, Temperature)> {
        let mut lookup = self.table.lookup(destination);
        for (_, known) in neighbours.clone() {
            lookup.prefetch(&known.view);
        }
        neighbours.filter_map(move |(neighbour, known)| {
            let (label, temperature) = lookup.entry(&known.view)?;
            Some((
                Step {
                    neighbour,
                    last_hop: label.hops() == 0,
                },
                label,
                temperature,
            ))
        })
    }
}

impl Protocol for Fdmr {
    type Config = FdmrConfig;
    type Message = TableFrame;
    type View = TableView;

    const VARIANTS: &'static [Variant] = config::VARIANTS;

    fn parse(frame: &[u8]) -> Result<TableFrame, WireError> {
        TableFrame::parse(frame)
    }

    fn sender(frame: &TableFrame) -> NodeId {
        frame.sender
    }

    fn receive(&mut self, now: Time, node: &mut Node<Self>, neighbour: usize, frame: &TableFrame) {
        self.watch_for_restarts(now, node, frame);
        if frame.names_restarts {
            return;
        }
        let limit = node.config.max_destinations as usize;
        node.neighbours[neighbour].view.store(frame, limit);
        let may_trigger =
            node.config.triggered_updates && !self.triggered && self.table.len() < limit;
        if may_trigger && self.table.has_news_in(frame) {
            self.announce(now, node);
        }
    }

    fn update(&mut self, now: Time, node: &mut Node<Self>) {
        if let Some(until) = restarts::listens_until(node).filter(|&until| now < until) {
            node.update_at = until;
            return;
        }
        self.triggered = false;
        self.load.note_update(now);
        let config = &node.config;
        let frames = node
            .trusted()
            .flat_map(|(_, neighbour)| neighbour.view.frames());
        self.table
            .learn(now, frames.clone(), config.max_destinations as usize);

        let expired = self
            .table
            .relax(now, frames, node.trusted().count(), config);
        self.review_expired(now, node, &expired);
        self.lay_restarted_fields(node);

        self.sending_to.retain(|_, until| *until > now);
        if config.pin_source {
            for &destination in self.sending_to.keys() {
                self.table.set_temperature(destination, Temperature::ZERO);
            }
        }
        if config.advertise {
            node.sequence = node.sequence.next();
            for &address in &self.addresses {
                self.table.set_destination(now, address, node.sequence);
            }
        }
        self.send_update(node);
    }

    fn announce(&mut self, now: Time, node: &mut Node<Self>) {
        if node.config.triggered_updates && !std::mem::replace(&mut self.triggered, true) {
            let (least, most) = TRIGGER_PERIODS;
            let delay = node.random_span(node.shared().periods(least), node.shared().periods(most));
            node.update_at = node.update_at.min(now + delay);
        }
    }

    fn prefetch(&self, packet: &Packet) {
        prefetch::item(&self.addresses, 0);
        if let Some(destination) = packet.destination.as_address() {
            self.table.prefetch(destination);
        }
    }

    fn originate(&mut self, now: Time, node: &Node<Self>, packet: &mut Packet) {
        let config = &node.config;
        if config.pin_source
            && self.sending_to.len() < config.max_destinations as usize
            && let Some(destination) = packet.destination.as_address()
        {
            let until = self.sending_to.entry(destination).or_default();
            *until = (*until).max(now + config.router.periods(config.source_hold_periods));
        }
    }

    fn note_arrival(&mut self, now: Time, node: &mut Node<Self>) {
        let (rate, rows) = (node.config.busy_rate, self.table.len());
        if let Some(earliest) = self.load.note_packet(now, rate, rows) {
            // The nodes of one path grow busy together.
            let jitter = node.random_span(Time::from_millis(20), Time::from_millis(100));
            node.update_at = node.update_at.min(earliest + jitter);
        }
    }

    fn accept(&mut self, _node: &Node<Self>, packet: &Packet) -> bool {
        packet
            .destination
            .as_address()
            .is_some_and(|address| self.addresses.contains(&address))
    }

    fn ascend(&mut self, node: &mut Node<Self>, packet: &mut Packet) -> Option<Step> {
        self.best_step(node, packet.destination.as_address()?)
    }

    fn own_closeness(&self, _node: &Node<Self>, packet: &Packet) -> Option<Closeness> {
        let (label, _) = self.table.entry(packet.destination.as_address()?)?;
        Some(Closeness {
            lag: 0,
            hops: label.hops(),
        })
    }

    fn closeness<'a>(
        &'a self,
        neighbours: impl Iterator<Item = (usize, &'a Neighbour<TableView>)> + Clone,
        packet: &Packet,
    ) -> impl Iterator<Item = (Closeness, Step)> {
        let destination = packet.destination.as_address();
        let own = destination.and_then(|address| self.table.entry(address));
        let mut reference = own.map(|(label, _)| label.sequence());
        let offers = destination.map(|address| self.offers(neighbours, address));
        offers.into_iter().flatten().map(move |(step, label, _)| {
            let sequence = label.sequence();
            let lag = reference.get_or_insert(sequence).lead_over(sequence);
            // The destination itself is nearest, however long ago it was heard.
            let lag = if step.last_hop { i32::MIN } else { lag.into() };
            let hops = label.hops();
            (Closeness { lag, hops }, step)
        })
    }

    fn describe(&self, node: &Node<Self>, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            out,
            "Destination      Temperature  Hops  Sequence  Next node"
        )?;
        for (address, label, temperature) in self.table.entries() {
            let hops = if label.is_reachable() {
                label.hops().to_string()
            } else {
                "-".into()
            };
            let step = self
                .best_step(node, address)
                .filter(|_| !self.addresses.contains(&address));
            let next = step.map_or("-".into(), |step| {
                node.neighbours[step.neighbour].id.to_string()
            });
            writeln!(
                out,
                "{address:<16} {:<12.4e} {hops:<5} {:<9} {next}",
                temperature.to_f64(),
                label.sequence().0
            )?;
        }
        Ok(())
    }
}
