//! What an FDMR node does when a frame arrives, when its update is due and when a packet passes.

use std::fmt;

use super::always::Always;
use super::demand::OnDemand;
use super::upkeep::Upkeep;
use super::{Context, FdmrParameters, Fields, Ranking, TableView};
use crate::formats::{FdmrFrame, Label, NeighbourReport, WireError};
use crate::parameters::{ConfigError, Parameters};
use crate::routing::router::multicast::Basis;
use crate::routing::router::{Candidate, Closeness, Delivery, Reason, RouterParameters, Step};
use crate::routing::{Demands, Packet, Protocol, tuning};
use crate::{Address, Destination, Link, NodeId, Time};

/// This is one node's state in FDMR or its baselines. A host drives it through a router.
pub struct Fdmr {
    pub(super) fields: Fields,
    upkeep: Box<dyn Upkeep>,
}

#[doc(hidden)]
impl From<FdmrParameters> for Fdmr {
    fn from(config: FdmrParameters) -> Self {
        let upkeep: Box<dyn Upkeep> = match config.on_demand {
            true => Box::<OnDemand>::default(),
            false => Box::<Always>::default(),
        };
        let fields = Fields {
            config,
            ..Fields::default()
        };
        Self { fields, upkeep }
    }
}

#[doc(hidden)]
impl Fdmr {
    pub fn config(&self) -> &FdmrParameters {
        &self.fields.config
    }

    /// Sets those of `addresses` at which this node can take packets, which have 32 bits.
    pub fn take_addresses(&mut self, cx: &mut Context, addresses: &[Destination]) {
        let addresses = Vec::from_iter(addresses.iter().filter_map(|own| own.as_address()));
        let fields = &mut self.fields;
        for &old in &fields.addresses {
            if !addresses.contains(&old) {
                fields.table.withdraw(old);
            }
        }
        if addresses.iter().any(|new| !fields.addresses.contains(new)) {
            fields.announce(cx);
        }
        fields.addresses = addresses;
        cx.retry_held();
    }

    /// Makes this node a source for `destination` for good, so that with `PinSource` the field has
    /// settled before the first packet.
    pub fn declare_source(&mut self, destination: Address) {
        self.fields.sending_to.insert(destination, Time::NEVER);
    }

    /// Returns the temperature that this node last advertised for `destination`, or else 0.
    pub fn temperature(&self, destination: Destination) -> f64 {
        let entry = (destination.as_address()).and_then(|to| self.fields.table.entry(to));
        entry.map_or(0.0, |(_, temperature)| temperature.to_f64())
    }

    /// Returns whether this node or a neighbour holds `destination` to be reachable.
    pub fn has_way_to(&self, cx: &Context, destination: Destination) -> bool {
        destination.as_address().is_some_and(|to| {
            let mut offers = self.fields.offers(cx.neighbours.usable(Demands::NONE), to);
            self.fields.reachable(to).is_some() || offers.next().is_some()
        })
    }

    /// Notes that `packet`, from another node, came over `link`.
    pub fn note_sender(&mut self, cx: &Context, source: Destination, packet: &Packet, link: Link) {
        if let Some(source) = source.as_address() {
            (self.upkeep).note_sender(&self.fields, cx, source, packet, link);
        }
    }

    pub(crate) fn set_config(&mut self, config: FdmrParameters) {
        if config.on_demand != self.fields.config.on_demand {
            self.upkeep = Self::from(config.clone()).upkeep;
        }
        self.fields.config = config;
    }
}

impl Protocol for Fdmr {
    type Message = FdmrFrame;
    type View = TableView;

    fn router_parameters(&self) -> RouterParameters {
        self.config().router.clone()
    }

    fn set_parameter(&mut self, name: &str, text: &str) -> Result<(), ConfigError> {
        let mut config = self.config().clone();
        config.set(name, text).map(|()| self.set_config(config))
    }

    fn parse(frame: &[u8]) -> Result<FdmrFrame, WireError> {
        FdmrFrame::parse(frame)
    }

    fn sender(frame: &FdmrFrame) -> NodeId {
        frame.sender
    }

    fn receive(&mut self, cx: &mut Context, neighbour: usize, frame: &FdmrFrame) {
        (self.upkeep).receive(&mut self.fields, cx, neighbour, &frame.message);
    }

    fn note_report(&mut self, cx: &Context, report: &NeighbourReport) {
        self.upkeep.note_report(cx, report);
    }

    fn update(&mut self, cx: &mut Context) {
        // Without triggered updates, a table sent after a restart and before all neighbours are
        // heard would stand for a whole period, and leave a hole in every field that passes here.
        let until = cx.started_at + cx.config.longest_period();
        if cx.may_have_restarted() && !self.config().triggered_updates && cx.now < until {
            return cx.ask_to_speak(Reason::Listening { until });
        }
        self.upkeep.update(&mut self.fields, cx);
    }

    fn announce(&mut self, cx: &mut Context) {
        self.fields.announce(cx);
    }

    fn handle_timeout(&mut self, cx: &mut Context) {
        if cx.schedule.is_flood_due(cx.now) {
            cx.schedule.note_flooded();
            self.upkeep.relay(&mut self.fields, cx);
        }
    }

    fn ask_for(&mut self, cx: &mut Context, packet: &Packet) -> Time {
        let target = packet.destination.as_address();
        target.map_or(Time::NEVER, |to| self.upkeep.ask_for(&self.fields, cx, to))
    }

    fn originate(&mut self, cx: &Context, packet: &mut Packet) {
        let fields = &mut self.fields;
        if fields.config.pin_source
            && fields.sending_to.len() < fields.max_rows()
            && let Some(destination) = packet.destination.as_address()
        {
            let until = fields.sending_to.entry(destination).or_default();
            *until = (*until).max(cx.now + cx.config.periods(fields.config.source_hold_periods));
        }
    }

    fn note_arrival(&mut self, cx: &mut Context) {
        self.upkeep.note_arrival(&self.fields, cx);
        let (busy_rate, rows) = (self.config().busy_rate, self.fields.table.len());
        cx.ask_to_speak(Reason::Traffic { busy_rate, rows });
    }

    fn note_use(&mut self, destination: Destination) {
        if let Some(address) = destination.as_address() {
            self.upkeep.note_use(&self.fields, address);
        }
    }

    fn accept(&mut self, _cx: &Context, packet: &Packet) -> Option<Delivery> {
        let address = packet.destination.as_address()?;
        (self.fields.addresses.contains(&address)).then_some(Delivery::Final)
    }

    fn ascend(&mut self, cx: &mut Context, packet: &mut Packet) -> Option<Step> {
        let to = packet.destination.as_address()?;
        let step = self.fields.next_hop(cx, to, packet.demands);
        step.or_else(|| self.upkeep.way_back(&self.fields, cx, to, packet))
    }

    fn own_closeness(&self, _cx: &Context, packet: &Packet) -> Option<Closeness> {
        let (label, _) = self.fields.table.entry(packet.destination.as_address()?)?;
        let (lag, hops) = (0, label.hops());
        Some(Closeness { lag, hops })
    }

    fn closeness<'a>(
        &self,
        neighbours: impl Iterator<Item = Candidate<'a, TableView>> + Clone,
        packet: Packet,
    ) -> impl Iterator<Item = (Closeness, Step)> {
        let destination = packet.destination.as_address();
        let own = destination.and_then(|address| self.fields.table.label(address));
        let mut reference = own.map(Label::sequence);
        let offers = destination.map(|address| self.fields.offers(neighbours, address));
        offers.into_iter().flatten().map(move |offer| {
            let (step, sequence, hops) = (offer.step(), offer.label.sequence(), offer.label.hops());
            let lag = reference.get_or_insert(sequence).lead_over(sequence);
            // The destination itself is nearest, however long ago it was heard.
            let lag = if step.last_hop { i32::MIN } else { lag.into() };
            (Closeness { lag, hops }, step)
        })
    }

    fn multicast_basis(&self) -> Option<Basis> {
        let (fields, config) = (&self.fields, self.config());
        Some(Basis {
            name: fields.addresses.first().copied(),
            fields: if config.on_demand {
                0
            } else {
                fields.table.len()
            },
            flood_only: config.flood_only,
        })
    }

    fn is_uphill(&self, cx: &Context, neighbour: usize, to: Address) -> bool {
        let only = std::iter::once((neighbour, &cx.neighbours[neighbour]));
        let mut offer = self.fields.offers(only, to);
        let Some((offer, (label, temperature))) = offer.next().zip(self.fields.table.entry(to))
        else {
            return false;
        };
        match self.config().ranking {
            Ranking::Temperature => offer.temperature > temperature,
            Ranking::Hops => offer.label.is_better_than(label),
        }
    }

    fn prefetch_state(&self) {
        tuning::prefetch(&*self.upkeep);
    }

    fn prefetch(&self, packet: &Packet) {
        let table = &self.fields.table;
        self.upkeep.prefetch();
        tuning::prefetch_item(&self.fields.addresses, 0);
        if let Some(address) = packet.destination.as_address() {
            table.addresses.prefetch(address, &table.entries);
        }
    }

    fn describe(&self, cx: &Context, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_table(cx, out)
    }
}
