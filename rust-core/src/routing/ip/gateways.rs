//! Datagrams for the networks behind [gateways](crate::routing::gateways).

use std::net::IpAddr;

use super::{Datagram, IpNode, Routing, destination_of};
use crate::formats::{Header, WireError};
use crate::parameters::ConfigError;
use crate::routing::gateways::{
    Call, Filter, GatewayFrame, Prefix, Refusal, Route, Settings, Subnet, SubnetKind,
};
use crate::routing::{DropReason, Packet};
use crate::{Address, Link, Time};

/// A route of the host's other routing.
pub struct HostRoute {
    pub network: Prefix,
    pub leads_into_mesh: bool,
    /// It only says that a subnet, which the host [has listed](IpNode::set_subnets), is a hop away.
    pub is_to_own_subnet: bool,
}

impl<P: Routing> IpNode<P> {
    /// Makes this node a gateway to `network`. Datagrams for it end here in an
    /// [`Order::Exit`](super::Order::Exit). On an error nothing changes.
    pub fn announce_network(&mut self, now: Time, network: Prefix) -> Result<(), ConfigError> {
        self.gateways.own.announce(network)?;
        self.review_own_networks(now);
        Ok(())
    }

    /// Ends the announcement of `network`, if there is one, and tells the other nodes at once.
    pub fn withdraw_network(&mut self, now: Time, network: Prefix) {
        self.gateways.own.withdraw(network);
        self.review_own_networks(now);
    }

    /// Lists the host's routes that may lead to a network that this node announces, and returns
    /// whether any is an uplink. Once one has been, the announcement pauses while none is. Until then
    /// it pauses while the [wires](Self::set_subnets) that lead there are down.
    pub fn note_host_routes(&mut self, now: Time, network: Prefix, routes: &[HostRoute]) -> bool {
        let leads_out = |route: &&HostRoute| !route.leads_into_mesh && !route.is_to_own_subnet;
        let mut uplinks = routes.iter().filter(leads_out).map(|route| route.network);
        // Any route is a part of the default route, but is no way out.
        let exists =
            uplinks.any(|to| to == network || network.length() > 0 && to.overlaps(network));
        if self.gateways.own.note_host_route(network, exists) {
            self.review_own_networks(now);
        }
        exists
    }

    /// Says whether a datagram may leave the mesh as ordered. `has_route` is whether the host's other
    /// routing takes it, and `counts_hop` whether that is sure to cost it a hop.
    pub fn check_exit(
        &mut self,
        now: Time,
        datagram: &Datagram,
        has_route: bool,
        counts_hop: bool,
    ) -> Result<(), DropReason> {
        match has_route {
            false => Err(DropReason::NoRoute),
            true if counts_hop && datagram.hop_limit <= 1 => Err(DropReason::TtlExpired),
            true if self.is_second_copy(now, datagram) => Err(DropReason::Duplicate),
            true => Ok(()),
        }
    }

    /// Lists the node's own subnets, at the start and after each change. Only a longer prefix takes
    /// their addresses to a gateway. Without the mesh's subnet, a default route would take the
    /// datagrams for each node that has no field yet.
    pub fn set_subnets(&mut self, now: Time, subnets: Vec<Subnet>) {
        self.gateways.own.subnets = subnets;
        self.review_own_networks(now);
    }

    /// Says which of the networks that other nodes announce this one is to use.
    pub fn set_filter(&mut self, now: Time, filter: Filter) {
        self.gateways.filter = filter;
        self.review_own_networks(now);
    }

    /// Lists the networks that the filter keeps out, once for each gateway that announces them.
    pub fn refused_networks(&self) -> impl Iterator<Item = (Prefix, Refusal)> {
        self.gateways.refused()
    }

    /// Lists each network that is now announced, with the gateway that this node has chosen for it.
    /// The longest prefix comes first.
    pub fn gateway_routes(&self) -> impl Iterator<Item = Route> {
        self.gateways.routes.iter()
    }

    /// Returns the route that a new datagram for `destination` would take, if it is for a gateway.
    pub fn gateway_route(&self, destination: IpAddr) -> Option<Route> {
        let route = self.gateways.route_to(destination)?;
        let name = destination_of(destination);
        // A node's address is the longest prefix of all.
        let is_node = P::knows(&self.router, name) || self.is_own(name);
        (!is_node).then_some(route)
    }

    /// Returns whether gateways are about and `destination` is in the mesh's own subnets. The host's
    /// other routes must then leave it alone, as a gateway's would take it out to the wire.
    pub fn keeps_in_mesh(&self, destination: IpAddr) -> bool {
        self.gateway_routes().next().is_some() && self.mesh_length(destination).is_some()
    }

    /// That of the longest of the mesh's subnets that holds `address`.
    pub(super) fn mesh_length(&self, address: IpAddr) -> Option<u8> {
        let holds = |it: &&Subnet| it.kind == SubnetKind::Mesh && it.prefix.contains(address);
        let around = self.gateways.own.subnets.iter().filter(holds);
        around.map(|subnet| subnet.prefix.length()).max()
    }

    /// Addresses `packet`, whose datagram is for `destination`, to a gateway if it needs one. It
    /// keeps to the one that its source has named, unless that is known to be of no use.
    /// `own` is the datagram with its bytes, if it comes from an application on this node.
    pub(super) fn choose_gateway(
        &mut self,
        packet: &mut Packet,
        destination: IpAddr,
        own: Option<&Datagram>,
    ) {
        let Some(settings) = P::gateway_settings(&self.router) else {
            return;
        };
        let (now, is_tcp) = (self.router.context.now, packet.demands.in_order);
        packet.header.name_gateway();
        let is_of_use = |&gateway: &Address| {
            !self.gateways.has_given_up(gateway, destination, is_tcp)
                && !self.is_own(destination_of(destination))
        };
        let gateway = packet.header.gateway.filter(is_of_use).or_else(|| {
            let route = self.gateway_route(destination)?;
            let gateway = own
                .and_then(Datagram::connection)
                .map_or(route.gateway, |it| {
                    (self.gateways).gateway_for((now, settings), it, destination, route)
                });
            if gateway == route.gateway {
                self.gateways.routes.note_use(now, route);
            }
            Some(gateway)
        });
        if gateway != packet.header.gateway {
            // A search for one node says nothing of the way to another.
            packet.header = Header {
                gateway,
                options: packet.header.options,
                ..Header::default()
            };
        }
        packet.destination = gateway.map_or(destination_of(destination), Into::into);
    }

    /// Returns `None` if the frame is not about gateways.
    pub(super) fn take_gateway_frame(
        &mut self,
        now: Time,
        from: Link,
        frame: &[u8],
    ) -> Option<Result<(), WireError>> {
        let settings = P::gateway_settings(&self.router)?;
        let parsed = GatewayFrame::is_kind_of(frame).then(|| GatewayFrame::parse(frame))?;
        let parsed = parsed.inspect_err(|&error| self.router.count_malformed(now, error));
        Some(parsed.map(|frame| {
            let (_, cx) = self.router.at(now);
            self.gateways.handle_frame(cx, settings, from, frame);
            self.review_routes(now, settings);
        }))
    }

    /// A datagram leaves the mesh at this node.
    pub(super) fn note_exit(&mut self) {
        if let Some(settings) = P::gateway_settings(&self.router) {
            let (now, rng) = (self.router.context.now, &mut self.router.context.rng);
            (self.gateways.own).note_use(&mut Call { now, rng, settings });
        }
    }

    pub(super) fn handle_gateway_timeout(&mut self, now: Time) {
        if self.gateways.next_deadline() <= now
            && let Some(settings) = P::gateway_settings(&self.router)
        {
            let (_, cx) = self.router.at(now);
            self.gateways.handle_timeout(cx, settings);
            self.review_routes(now, settings);
        }
    }

    /// Follows any change to the node's networks, subnets or addresses.
    pub(super) fn review_own_networks(&mut self, now: Time) {
        let Some(settings) = P::gateway_settings(&self.router) else {
            return;
        };
        let is_outside = |&own: &IpAddr| self.mesh_length(own).is_none();
        let address = self.addresses().min_by_key(is_outside);
        let address = address.and_then(|own| destination_of(own).as_address());
        self.gateways.own.set_address(address);
        let (_, cx) = self.router.at(now);
        self.gateways.own.is_private = !cx.forwards;
        let rng = &mut cx.rng;
        (self.gateways.own).note_change(&mut Call { now, rng, settings });
        self.review_routes(now, settings);
    }

    fn review_routes(&mut self, now: Time, settings: Settings) {
        if self.gateways.review(now, settings) {
            self.redirect_held();
        }
    }
}
