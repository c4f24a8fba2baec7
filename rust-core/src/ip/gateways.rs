//! Datagrams for the networks behind [gateways](crate::gateways).

use std::net::{IpAddr, Ipv4Addr};

use super::{IpNode, Routing, destination_of};
use crate::config::ConfigError;
use crate::fdmr::Fdmr;
use crate::gateways::{GatewayFrame, Prefix, Route, Settings, Subnet, SubnetKind};
use crate::wire::{RouteHeader, WireError};
use crate::{Address, Link, NodeId, Packet, Time};

impl IpNode<Fdmr> {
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

    /// Says whether the host's other routing has a way to a network that this node announces. Once
    /// there has been one, the announcement pauses while there is none. Until then it pauses while
    /// the [wires](Self::set_subnets) that lead there are down.
    pub fn note_host_route(&mut self, now: Time, network: Prefix, exists: bool) {
        if self.gateways.own.note_host_route(network, exists) {
            self.review_own_networks(now);
        }
    }
}

impl<P: Routing> IpNode<P> {
    /// Lists the node's own subnets, at the start and after each change. Only a longer prefix takes
    /// their addresses to a gateway. Without the mesh's subnet, a default route would take the
    /// datagrams for each node that has no field yet.
    pub fn set_subnets(&mut self, now: Time, subnets: Vec<Subnet>) {
        self.gateways.own.subnets = subnets;
        self.review_own_networks(now);
    }

    /// Lists each network that is now announced, with the gateway that this node has chosen for it.
    /// The longest prefix comes first.
    pub fn gateway_routes(&self) -> impl Iterator<Item = Route> {
        self.gateways.routes.iter()
    }

    /// Returns the route that a new datagram for `destination` would take, if it is for a gateway.
    pub fn gateway_route(&self, destination: IpAddr) -> Option<Route> {
        let (route, name) = (
            self.gateways.route_to(destination)?,
            destination_of(destination),
        );
        // A node's address is the longest prefix of all.
        let is_node = P::knows(&self.router, name) || self.addresses().any(|own| own == name);
        (!is_node).then_some(route)
    }

    /// Returns whether gateways are about and `destination` is in the mesh's own subnets. The host's
    /// other routes must then leave it alone, as a gateway's would take it out to the wire.
    pub fn keeps_in_mesh(&self, destination: IpAddr) -> bool {
        self.gateway_routes().next().is_some() && self.is_in_mesh(destination)
    }

    fn is_in_mesh(&self, address: IpAddr) -> bool {
        let mut subnets = self.gateways.own.subnets.iter();
        subnets.any(|subnet| subnet.kind == SubnetKind::Mesh && subnet.prefix.contains(address))
    }

    /// Addresses `packet`, whose datagram is for `destination`, to a gateway if it needs one. It
    /// keeps to the one that its source has named, unless that is known to be of no use.
    pub(super) fn aim(&mut self, packet: &mut Packet, destination: IpAddr) {
        if P::gateway_settings(&self.router).is_none() {
            return;
        }
        let named = packet.header.member.map(|NodeId(address)| Address(address));
        let is_own = || {
            self.addresses()
                .any(|own| own == destination_of(destination))
        };
        let kept = named.filter(|&to| !self.gateways.has_given_up(to, destination) && !is_own());
        let gateway = kept.or_else(|| {
            let route = self.gateway_route(destination)?;
            self.gateways.routes.note_use(self.now, route);
            Some(route.gateway)
        });
        if gateway != named {
            // A search for one node says nothing of the way to another.
            packet.header = RouteHeader {
                member: gateway.map(|Address(address)| NodeId(address)),
                ..RouteHeader::default()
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
        let parsed = parsed.inspect_err(|&error| self.router.count_malformed(error));
        Some(parsed.map(|frame| {
            let node = &mut self.router.node;
            self.gateways.handle_frame(now, node, settings, from, frame);
            self.review_routes(now, settings);
        }))
    }

    pub(super) fn handle_gateway_timeout(&mut self, now: Time) {
        if self.gateways.next_deadline() <= now
            && let Some(settings) = P::gateway_settings(&self.router)
        {
            let node = &mut self.router.node;
            self.gateways.handle_timeout(now, node, settings);
            self.review_routes(now, settings);
        }
    }

    /// Follows any change to the node's networks, subnets or addresses.
    pub(super) fn review_own_networks(&mut self, now: Time) {
        let Some(settings) = P::gateway_settings(&self.router) else {
            return;
        };
        let is_outside =
            |&Address(address): &Address| !self.is_in_mesh(Ipv4Addr::from(address).into());
        let addresses = self.addresses().filter_map(|own| own.as_address());
        let address = addresses.min_by_key(is_outside);
        self.gateways.own.set_address(address);
        self.gateways.own.note_change(now, &mut self.router.node);
        self.review_routes(now, settings);
    }

    fn review_routes(&mut self, now: Time, settings: Settings) {
        self.now = now;
        if self.gateways.review(now, settings) {
            self.aim_held_again();
        }
    }
}
