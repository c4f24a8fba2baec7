//! One node of the test network: a working router, with short forms of what a host sets and reads.

use std::ops::{Deref, DerefMut};

use field_routing_core::config::{ConfigError, Parameters, Variant};
use field_routing_core::formats::Record;
use field_routing_core::routing::fdmr::{self, Fdmr, FdmrParameters};
use field_routing_core::routing::field::{self, Field, FieldParameters};
use field_routing_core::routing::ip::Routing;
use field_routing_core::routing::{Packet, Router};
use field_routing_core::{Address, Destination, Link, NodeId, Time};

pub trait Hosted: Routing {
    type Parameters: Parameters + Into<Self>;

    const VARIANTS: &[Variant];

    fn variant(name: &str) -> Self::Parameters {
        let variant = Variant::find(Self::VARIANTS, name).unwrap();
        variant.config().unwrap()
    }
}

impl Hosted for Fdmr {
    type Parameters = FdmrParameters;

    const VARIANTS: &[Variant] = fdmr::VARIANTS;
}

impl Hosted for Field {
    type Parameters = FieldParameters;

    const VARIANTS: &[Variant] = field::VARIANTS;
}

pub struct Node<P: Hosted> {
    router: Router<P>,
    /// These outlast a restart.
    pub config: P::Parameters,
}

impl<P: Hosted> Node<P> {
    pub fn new(now: Time, id: NodeId, config: P::Parameters, seed: u64) -> Self {
        let router = Router::new(now, id, config.clone().into(), seed);
        Self { router, config }
    }

    pub fn knows(&self, destination: impl Into<Destination>) -> bool {
        P::knows(self, destination.into())
    }
}

impl Node<Fdmr> {
    pub fn set_addresses(&mut self, now: Time, addresses: &[Address]) {
        let (fdmr, cx) = self.at(now);
        fdmr.take_addresses(cx, &Vec::from_iter(addresses.iter().map(|&own| own.into())));
    }

    pub fn declare_source(&mut self, destination: Address) {
        self.protocol.declare_source(destination);
    }

    pub fn temperature(&self, destination: Address) -> f64 {
        self.protocol.temperature(destination.into())
    }
}

impl Node<Field> {
    pub fn join(
        &mut self,
        now: Time,
        group: Destination,
        capacity: f64,
    ) -> Result<(), ConfigError> {
        let (field, cx) = self.at(now);
        field.join(cx, group, capacity)
    }

    pub fn leave(&mut self, now: Time, group: Destination) {
        let (field, cx) = self.at(now);
        field.leave(cx, group);
    }

    pub fn learn_return_path(&mut self, now: Time, client: Destination, of: &Packet, link: Link) {
        let (field, cx) = self.at(now);
        field.learn_return_path(cx, client, of, link);
    }

    pub fn members(&self, group: Destination) -> impl Iterator<Item = &Record> {
        self.protocol.members(group)
    }

    pub fn potential(&self, group: Destination) -> f64 {
        self.protocol.potential(group)
    }
}

impl<P: Hosted> Deref for Node<P> {
    type Target = Router<P>;

    fn deref(&self) -> &Router<P> {
        &self.router
    }
}

impl<P: Hosted> DerefMut for Node<P> {
    fn deref_mut(&mut self) -> &mut Router<P> {
        &mut self.router
    }
}
