//! Service discovery (5.3) and the communication patterns (chapter 6) of the thesis on field-based
//! routing. The layer sits directly on a link, and routes with a [`FieldRouter`].

pub mod wire;

mod api;
mod bindings;
mod config;
mod delivery;
mod discovery;
mod names;
mod network;
mod reverse_paths;
mod session;
mod stream;

use std::collections::BTreeMap;
use std::num::NonZeroU8;

pub use api::{Error, Event, Instance, Loss, Offer, Pattern};
pub use config::ServiceConfig;
pub use names::{Binding, MessageId, ServiceType, Uid};

use self::bindings::Bindings;
use self::discovery::Discovery;
use self::network::Network;
use self::wire::Frame;
use crate::link_protocol::{LinkNews, LinkProtocol, Transmit};
use crate::parameters::{ConfigError, Parameters};
use crate::{FieldRouter, Link, NodeId, Time};

/// The layer's frames travel under IEEE 802's first ethertype for local experiments.
pub const ETHERTYPE: u16 = 0x88b5;

/// Runs one node's service layer.
///
/// A service calls [`register`](Self::register). A client calls [`discover`](Self::discover), or
/// [`open`](Self::open) and then [`send`](Self::send). Both receive through [`Event`]s. After each
/// of these calls the host does what [`LinkProtocol`] asks after its own.
pub struct ServiceNode {
    network: Network,
    /// An instance keeps one UID for all its clients (thesis 6.2.3).
    services: BTreeMap<ServiceType, (Uid, Offer)>,
    discovery: Discovery,
    bindings: Bindings,
}

impl ServiceNode {
    /// Starts a node, whose `id` must be unique in the network. UIDs follow from it, `now` and
    /// `seed`, so a node whose clock restarts with it needs a new seed.
    pub fn new(now: Time, id: NodeId, config: ServiceConfig, seed: u64) -> Self {
        let mut network = Network::new(now, id, config, seed);
        let mut node = Self {
            discovery: Discovery::new(network.new_uid()),
            services: BTreeMap::new(),
            bindings: Bindings::default(),
            network,
        };
        node.apply_frame_limit(1500);
        node
    }

    /// Returns the parameters as they are now.
    pub fn config(&self) -> &ServiceConfig {
        &self.network.config
    }

    /// Changes a parameter of the running node.
    pub fn set_parameter(&mut self, name: &str, text: &str) -> Result<(), ConfigError> {
        self.network.config.set(name, text)?;
        // The router refuses the names that only this layer has.
        let _ = self.network.router.set_parameter(name, text);
        Ok(())
    }

    /// Sets the largest frame that every link carries whole. It is 1500 bytes until set.
    pub fn set_frame_limit(&mut self, bytes: u16) -> Result<(), ConfigError> {
        if usize::from(bytes) <= Frame::MAX_OVERHEAD {
            let least = Frame::MAX_OVERHEAD + 1;
            let problem = format!("the MTU must be at least {least} bytes, not {bytes}");
            return Err(ConfigError(problem));
        }
        self.apply_frame_limit(bytes);
        Ok(())
    }

    fn apply_frame_limit(&mut self, bytes: u16) {
        self.network.max_payload = usize::from(bytes) - Frame::MAX_OVERHEAD;
        let router = &mut self.network.router;
        router.set_frame_limit(bytes - Frame::HEADER_LEN as u16);
    }

    /// Returns the most bytes in a query, an offer, or a message that is not one-to-one.
    pub fn max_payload(&self) -> usize {
        self.network.max_payload
    }

    /// Lends the router beneath, with its neighbours, potentials and count of malformed frames.
    pub fn router(&self) -> &FieldRouter {
        &self.network.router
    }

    /// Lists the types of service that have an instance, as [`FieldRouter::rows`] does.
    pub fn rows(&mut self) -> Vec<crate::field::Row> {
        self.network.router.rows()
    }

    /// Makes this node an instance of `service`, or changes its offer.
    pub fn register(&mut self, now: Time, service: ServiceType, offer: Offer) -> Result<(), Error> {
        Error::check_size("address", offer.address.len(), u8::MAX.into())?;
        let room = self.max_payload().saturating_sub(offer.address.len());
        Error::check_size("description", offer.description.len(), room)?;
        let network = self.network.at(now);
        network.router.join(now, service.into(), offer.capacity)?;
        let known = self.services.get(&service);
        let uid = known.map_or_else(|| network.new_uid(), |&(uid, _)| uid);
        self.services.insert(service, (uid, offer));
        self.settle();
        Ok(())
    }

    /// Ends the instance and its bindings. Does nothing if there is none.
    pub fn deregister(&mut self, now: Time, service: ServiceType) {
        if let Some((uid, _)) = self.services.remove(&service) {
            self.bindings.withdraw(self.network.at(now), service);
            self.network.release_uid(uid);
            self.network.router.leave(now, service.into());
            self.settle();
        }
    }

    /// Looks for an instance within `ttl` hops; the one that answers is shown `data`. Exactly one
    /// [`Event::Discovered`] or [`Event::NotDiscovered`] follows.
    pub fn discover(
        &mut self,
        now: Time,
        service: ServiceType,
        ttl: Option<NonZeroU8>,
        data: &[u8],
    ) -> Result<MessageId, Error> {
        let network = self.network.at(now);
        let id = self.discovery.start(network, service, ttl, data)?;
        self.settle();
        Ok(id)
    }

    /// Begins a conversation with `service`. It takes messages at once.
    pub fn open(
        &mut self,
        now: Time,
        service: ServiceType,
        pattern: Pattern,
    ) -> Result<Binding, Error> {
        let binding = (self.bindings).open(self.network.at(now), service, pattern, None);
        self.settle();
        binding
    }

    /// Begins a one-to-one session with the instance on one node, such as one just discovered.
    pub fn connect(
        &mut self,
        now: Time,
        service: ServiceType,
        instance: NodeId,
    ) -> Result<Binding, Error> {
        let network = self.network.at(now);
        let binding = (self.bindings).open(network, service, Pattern::OneToOne, Some(instance));
        self.settle();
        binding
    }

    /// Sends over a binding that this node opened, or that came with a message.
    pub fn send(&mut self, now: Time, binding: Binding, data: &[u8]) -> Result<(), Error> {
        self.bindings.send(self.network.at(now), binding, data)?;
        self.settle();
        Ok(())
    }

    /// A paused one-to-one session takes and confirms no message, so the other end keeps them and
    /// tries again. That end gives the session up after `BindingTimeout`.
    pub fn set_paused(&mut self, binding: Binding, paused: bool) {
        self.bindings.set_paused(binding, paused);
    }

    /// A one-to-one session first delivers what both ends have sent, and then reports
    /// [`Event::Closed`] or [`Event::BindingLost`]. Any other binding ends at once.
    pub fn close(&mut self, now: Time, binding: Binding) {
        self.bindings.close(self.network.at(now), binding);
        self.settle();
    }
}

impl LinkProtocol for ServiceNode {
    type Event = Event;

    fn handle_frame(&mut self, now: Time, from: Link, frame: &[u8]) {
        self.network.at(now).handle_frame(from, frame);
        self.settle();
    }

    fn handle_link_news(&mut self, now: Time, link: Link, news: LinkNews) {
        self.network.router.0.note_quality(now, link, news);
    }

    fn handle_failure(&mut self, now: Time, to: Link, frame: &[u8]) {
        self.network.at(now).handle_failure(to, frame);
        self.settle();
    }

    fn handle_queue_loss(&mut self, now: Time, frame: &[u8]) {
        self.network.at(now).handle_queue_loss(frame);
    }

    fn handle_timeout(&mut self, now: Time) {
        self.network.at(now).handle_timeout();
        self.discovery.handle_timeout(&mut self.network);
        self.bindings.handle_timeout(&mut self.network);
        self.settle();
    }

    fn next_deadline(&self) -> Time {
        let bindings = self.bindings.next_deadline(&self.network.config);
        let own = bindings.min(self.discovery.next_deadline());
        own.min(self.network.next_deadline())
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        self.network.transmits.pop_front()
    }

    fn poll_event(&mut self) -> Option<Event> {
        self.network.events.pop_front()
    }
}
