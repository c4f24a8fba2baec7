//! What an FDMR node does when a table arrives, when its update is due and when a packet passes.

use std::fmt;
use std::iter::zip;

use super::{Fdmr, FdmrConfig, TableView, config, restarts, weighted_frames};
use crate::config::Variant;
use crate::router::{Closeness, Neighbour, Node, Step};
use crate::wire::{Label, TableFrame, Temperature, WireError};
use crate::{Address, NodeId, Packet, Protocol, Time, tuning};

/// A triggered update goes out this many update intervals after its cause.
const TRIGGER_PERIODS: [f64; 2] = [0.02, 0.2];
/// The nodes of one path grow busy together, so each waits this long before its early update.
const BUSY_JITTER: [Time; 2] = [Time::from_millis(20), Time::from_millis(100)];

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
        if node.config.on_demand {
            return self.receive_on_demand(now, node, neighbour, frame);
        }
        self.watch_for_restarts(now, node, frame);
        if frame.names_restarts || frame.searches().is_some() {
            return;
        }
        let limit = node.config.max_destinations as usize;
        node.neighbours[neighbour].view.store(frame, limit);
        let may_trigger =
            node.config.triggered_updates && !self.triggered && self.table.len() < limit;
        if may_trigger && self.table.news_in(frame).next().is_some() {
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
        if node.config.on_demand {
            weighted_frames(node).for_each(|(frame, _)| tuning::prefetch_frame(frame));
            return self.update_on_demand(now, node);
        }
        let config = &node.config;
        let frames = weighted_frames(node);
        let (neighbours, limit) = (node.trusted().count(), config.max_destinations as usize);
        for (frame, _) in frames.clone() {
            self.table.learn(now, frame, limit);
        }
        let expired = self.table.iterate(now, frames, neighbours, config);
        self.review_expired(now, node, &expired);
        self.lay_restarted_fields(node);
        self.set_boundaries(now, node, |_| true);
        self.send_update(node);
    }

    fn announce(&mut self, now: Time, node: &mut Node<Self>) {
        if node.config.triggered_updates && !std::mem::replace(&mut self.triggered, true) {
            node.hasten_update(
                now,
                TRIGGER_PERIODS.map(|count| node.shared().periods(count)),
            );
        }
    }

    fn handle_timeout(&mut self, now: Time, node: &mut Node<Self>) {
        self.send_searches(now, node);
    }

    fn next_deadline(&self) -> Time {
        self.demand.floods.next_deadline()
    }

    fn ask_for(&mut self, now: Time, node: &mut Node<Self>, packet: &Packet) -> Time {
        match packet.destination.as_address() {
            Some(target) if node.config.on_demand => self.ask(now, node, target),
            _ => Time::NEVER,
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
        if node.config.on_demand {
            self.demand.corridor.wake(now, node);
        }
        let (rate, rows) = (node.config.busy_rate, self.table.len());
        if let Some(earliest) = self.load.note_packet(now, rate, rows) {
            node.hasten_update(earliest, BUSY_JITTER);
        }
    }

    fn accept(&mut self, node: &Node<Self>, packet: &Packet) -> bool {
        let Some(address) = packet.destination.as_address() else {
            return false;
        };
        if node.config.on_demand {
            let limit = node.config.max_destinations as usize;
            self.demand.corridor.note_packet(address, limit);
        }
        self.addresses.contains(&address)
    }

    fn ascend(&mut self, node: &mut Node<Self>, packet: &mut Packet) -> Option<Step> {
        self.next_hop(node, packet.destination.as_address()?)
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
        offers.into_iter().flatten().map(move |offer| {
            let (step, sequence, hops) = (offer.step(), offer.label.sequence(), offer.label.hops());
            let lag = reference.get_or_insert(sequence).lead_over(sequence);
            // The destination itself is nearest, however long ago it was heard.
            let lag = if step.last_hop { i32::MIN } else { lag.into() };
            (Closeness { lag, hops }, step)
        })
    }

    fn prefetch(&self, packet: &Packet) {
        tuning::prefetch_item(&self.addresses, 0);
        if let Some(address) = packet.destination.as_address() {
            self.table.addresses.prefetch(address, &self.table.entries);
        }
    }

    fn describe(&self, node: &Node<Self>, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Destination      Temperature  Hops  Sequence  Next node\n")?;
        for (&address, (label, temperature)) in zip(&*self.table.addresses, &self.table.entries) {
            let address = Address(address);
            let hops = if label.is_reachable() {
                label.hops().to_string()
            } else {
                "-".into()
            };
            let step = self
                .next_hop(node, address)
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

impl Fdmr {
    /// The boundary conditions: a source is at 0 (Eq. 3), and the destination at 1 (Eq. 4), for
    /// those of its addresses that are `wanted`.
    pub(super) fn set_boundaries(
        &mut self,
        now: Time,
        node: &mut Node<Self>,
        wanted: impl Fn(Address) -> bool,
    ) {
        self.sending_to.retain(|_, until| *until > now);
        if node.config.pin_source {
            for &destination in self.sending_to.keys() {
                self.table.set_temperature(destination, Temperature::ZERO);
            }
        }
        if node.config.advertise {
            node.sequence = node.sequence.next();
            let label = Label::new(node.sequence, 0);
            for &address in self.addresses.iter().filter(|&&own| wanted(own)) {
                self.table.set(now, address, label, Temperature::ONE);
            }
        }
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
            let offer = self.offers(node.trusted(), address).next();
            if self.table.is_long_expired(now, address, &node.config) || is_full && offer.is_none()
            {
                self.table.withdraw(address);
            } else if let Some(offer) = offer {
                self.suspect_restart(address, offer.label.sequence());
            }
        }
    }
}
