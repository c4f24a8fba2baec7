//! FDMR, from "Link-diversity Routing: A Robust Routing Paradigm for Mobile Ad Hoc Networks":
//! DSDV's periodic table exchange, carrying temperatures. `routing/fdmr/` has its rules.

pub use crate::routing::fdmr::{Fdmr, Ranking, Row, TableView, temperature};

use super::config::{RouterConfig, Variant};
use super::frozen::frozen;
use super::packet::Packet;
use super::protocol::{Node, Protocol, working_methods};
use super::router::{Closeness, Neighbour, Router, Step};
use super::wire::{TableFrame, WireError};
use crate::routing::fdmr::{FdmrParameters, VARIANTS};
use crate::routing::{self, gateways};
use crate::{Address, NodeId, Time};

frozen! {
    /// These are FDMR's parameters.
    pub struct FdmrConfig of FdmrParameters, extends router: RouterConfig {
        ranking: Ranking;
        leak, source_hold_periods, route_lifetime_periods, gateway_patience: f64;
        update_budget, request_rate: f64;
        pin_source, advertise, triggered_updates, on_demand: bool;
        busy_rate, max_destinations, gateway_retries, max_gateways, corridor_hops: u32;
        idle_timeout, crowd_time, max_request_interval: Time;
    }
}

impl AsRef<RouterConfig> for FdmrConfig {
    fn as_ref(&self) -> &RouterConfig {
        &self.router
    }
}

impl From<&FdmrConfig> for gateways::Settings {
    fn from(config: &FdmrConfig) -> Self {
        (&FdmrParameters::from(config)).into()
    }
}

impl Default for Fdmr {
    fn default() -> Self {
        FdmrParameters::default().into()
    }
}

impl Protocol for Fdmr {
    type Config = FdmrConfig;
    type Message = TableFrame;
    type View = TableView;

    const VARIANTS: &'static [Variant] = VARIANTS.split_at(5).0;

    working_methods!();

    fn configure(&mut self, config: &FdmrConfig) {
        self.set_config(config.into());
    }

    fn parse(frame: &[u8]) -> Result<TableFrame, WireError> {
        TableFrame::parse(frame)
    }

    fn sender(frame: &TableFrame) -> NodeId {
        frame.sender
    }

    fn receive(&mut self, _now: Time, node: &mut Node<Self>, neighbour: usize, frame: &TableFrame) {
        routing::Protocol::receive(self, &mut node.0, neighbour, &frame.working());
    }
}

impl Router<Fdmr> {
    /// Sets the addresses at which this node takes packets.
    pub fn set_addresses(&mut self, now: Time, addresses: &[Address]) {
        let (fdmr, cx) = self.at(now);
        fdmr.take_addresses(cx, &Vec::from_iter(addresses.iter().map(|&own| own.into())));
    }

    /// Makes this node a source for `destination` for good, so that with `PinSource` the field has
    /// settled before the first packet.
    pub fn declare_source(&mut self, destination: Address) {
        self.0.protocol.protocol.declare_source(destination);
    }

    /// Returns the temperature that this node last advertised for `destination`, or else 0.
    pub fn temperature(&self, destination: Address) -> f64 {
        self.protocol().temperature(destination.into())
    }

    /// Returns whether this node or a neighbour holds `destination` to be reachable.
    pub fn knows(&self, destination: Address) -> bool {
        self.protocol()
            .has_way_to(&self.0.context, destination.into())
    }

    /// Lists the destinations in ascending order, this node's own addresses included.
    pub fn rows(&self) -> impl Iterator<Item = Row> {
        self.protocol().rows(&self.0.context)
    }
}
