//! Field-based anycast, from the thesis on field-based routing. `routing/field/` has its rules.

pub use crate::routing::field::{Distances, Field, Ranking, Row, check_capacity};

use super::config::{ConfigError, RouterConfig, Variant};
use super::frozen::frozen;
use super::packet::Packet;
use super::protocol::{Node, Protocol, working_methods};
use super::router::{Closeness, Neighbour, Router, Step};
use super::wire::{FieldFrame, Record, RouteHeader, WireError};
use crate::formats::Header;
use crate::potential::Arithmetic;
use crate::routing;
use crate::routing::field::{FieldParameters, VARIANTS};
use crate::{Destination, Link, NodeId, Time};

frozen! {
    /// Holds the parameters of field-based anycast.
    pub struct FieldConfig of FieldParameters, extends router: RouterConfig {
        ranking: Ranking;
        arithmetic: Arithmetic;
        exponent, exponent_growth, lifetime_periods, cutoff_percent, load_limit: f64;
        proximity_mode, steady_tcp, loop_check, aggregation, announce_changes: bool;
        scope, cutoff_spares, max_members, max_return_paths: u32;
        relay_jitter, return_path_lifetime: Time;
    }
}

impl AsRef<RouterConfig> for FieldConfig {
    fn as_ref(&self) -> &RouterConfig {
        &self.router
    }
}

impl Field {
    /// Returns the header of a packet whose sender chooses its exponent, and the factor by which
    /// that grows at each hop (1 for none).
    pub fn header_for(exponent: f64, growth: f64) -> Result<RouteHeader, ConfigError> {
        Header::with_exponent(exponent, growth).map(|header| RouteHeader::of(&header))
    }
}

impl Protocol for Field {
    type Config = FieldConfig;
    type Message = FieldFrame;
    type View = Distances;

    const VARIANTS: &'static [Variant] = VARIANTS.split_at(4).0;

    working_methods!();

    fn configure(&mut self, config: &FieldConfig) {
        self.config = config.into();
    }

    fn parse(frame: &[u8]) -> Result<FieldFrame, WireError> {
        FieldFrame::parse(frame)
    }

    fn sender(frame: &FieldFrame) -> NodeId {
        frame.sender
    }

    fn receive(&mut self, _now: Time, node: &mut Node<Self>, neighbour: usize, frame: &FieldFrame) {
        routing::Protocol::receive(self, &mut node.0, neighbour, frame);
    }
}

impl Router<Field> {
    /// Joins `group`, or changes this member's capacity in it.
    pub fn join(
        &mut self,
        now: Time,
        group: Destination,
        capacity: f64,
    ) -> Result<(), ConfigError> {
        let (field, cx) = self.at(now);
        field.join(cx, group, capacity)
    }

    /// Leaves `group`, or does nothing if this node is no member.
    pub fn leave(&mut self, now: Time, group: Destination) {
        let (field, cx) = self.at(now);
        field.leave(cx, group);
    }

    /// Returns whether this node has joined `group`.
    pub fn is_member(&self, group: Destination) -> bool {
        self.protocol().is_member(group)
    }

    /// Lists the members of `group` whose advertisement this node holds, with its distance to each.
    pub fn members(&self, group: Destination) -> impl Iterator<Item = &Record> + Clone {
        self.protocol().members(group)
    }

    /// Returns this node's potential in the field of `group`, at its own exponent.
    pub fn potential(&self, group: Destination) -> f64 {
        self.protocol().potential(group)
    }

    /// Returns whether this node or a neighbour knows a member of `group`.
    pub fn knows(&self, group: Destination) -> bool {
        self.protocol().has_way_to(&self.0.context, group)
    }

    /// Lists the groups that have a member, in ascending order. It routes a packet to each, and so
    /// needs the router for itself, but leaves it as it was.
    pub fn rows(&mut self) -> Vec<Row> {
        self.0.protocol.protocol.rows(&mut self.0.context)
    }

    /// Does as [`learn_return_path_from`](Self::learn_return_path_from), for a host that knows only
    /// the packet's [`datagram`](Packet::datagram). If that never changes, the path follows the
    /// client only once its link has failed.
    pub fn learn_return_path(&mut self, now: Time, client: Destination, datagram: u64, link: Link) {
        let packet = Packet::new(0, Destination::default(), datagram);
        self.learn_return_path_from(now, client, &packet, link);
    }

    /// Notes that `packet`, of `client` to a group, came over `link` with this header and hop
    /// limit. Replies are then routed like any packet, with `client` as their destination.
    pub fn learn_return_path_from(
        &mut self,
        now: Time,
        client: Destination,
        packet: &Packet,
        link: Link,
    ) {
        let (field, cx) = self.at(now);
        field.learn_return_path(cx, client, &packet.working(), link);
    }

    /// Returns whether this node knows the way back to `client`.
    pub fn has_return_path(&self, client: Destination) -> bool {
        self.protocol().has_return_path(client)
    }
}
