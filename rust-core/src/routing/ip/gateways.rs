//! Datagrams for the networks behind [gateways](crate::routing::gateways).

use std::net::{IpAddr, Ipv4Addr};

use super::{IpNode, Routing, destination_of};
use crate::formats::{Header, WireError};
use crate::parameters::ConfigError;
use crate::routing::Packet;
use crate::routing::gateways::{GatewayFrame, Prefix, Route, Settings, Subnet, SubnetKind};
use crate::{Address, Link, Time};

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

    /// Says whether the host's other routing has a way to a network that this node announces. Once
    /// there has been one, the announcement pauses while there is none. Until then it pauses while
    /// the [wires](Self::set_subnets) that lead there are down.
    pub fn note_host_route(&mut self, now: Time, network: Prefix, exists: bool) {
        if self.gateways.own.note_host_route(network, exists) {
            self.review_own_networks(now);
        }
    }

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
        let route = self.gateways.route_to(destination)?;
        let name = destination_of(destination);
        // A node's address is the longest prefix of all.
        let is_node = P::knows(&self.router, name) || self.is_own(name);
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
    pub(super) fn choose_gateway(&mut self, packet: &mut Packet, destination: IpAddr) {
        if P::gateway_settings(&self.router).is_none() {
            return;
        }
        packet.header.name_gateway();
        let is_of_use = |&gateway: &Address| {
            !self.gateways.has_given_up(gateway, destination)
                && !self.is_own(destination_of(destination))
        };
        let gateway = packet.header.gateway.filter(is_of_use).or_else(|| {
            let route = self.gateway_route(destination)?;
            (self.gateways.routes).note_use(self.router.context.now, route);
            Some(route.gateway)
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
        let parsed = parsed.inspect_err(|&error| self.router.count_malformed(error));
        Some(parsed.map(|frame| {
            let (_, cx) = self.router.at(now);
            self.gateways.handle_frame(cx, settings, from, frame);
            self.review_routes(now, settings);
        }))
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
        let is_outside =
            |&Address(address): &Address| !self.is_in_mesh(Ipv4Addr::from(address).into());
        let addresses = self.addresses().filter_map(|own| own.as_address());
        let address = addresses.min_by_key(is_outside);
        self.gateways.own.set_address(address);
        let (_, cx) = self.router.at(now);
        self.gateways.own.is_private = !cx.forwards;
        (self.gateways.own).note_change(now, &mut cx.rng, settings.interval);
        self.review_routes(now, settings);
    }

    fn review_routes(&mut self, now: Time, settings: Settings) {
        if self.gateways.review(now, settings) {
            self.redirect_held();
        }
    }
}
