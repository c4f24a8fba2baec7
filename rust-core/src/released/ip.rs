//! What a node does with an IP datagram, whichever host carries it.
//!
//! The host keeps the bytes. It describes each [`Datagram`] to an [`IpNode`], and carries out the
//! [`Order`]s that come back as the node's events. A host runs one node for each version of IP.
//! Any node splits an IPv4 datagram that is too long, unless the host describes it as
//! [not to be fragmented](Datagram::dont_fragment).
//!
//! | When | The host calls |
//! |---|---|
//! | An interface, an address or an MTU changes | [`IpNode::set_interfaces`] |
//! | A subnet changes, or the user announces a network | [`IpNode::set_subnets`], [`IpNode::announce_network`] |
//! | Other routing protocols may want a destination | [`claim`] |
//! | A control frame arrives | [`IpNode::handle_frame_from`] |
//! | An application sends | [`IpNode::originate`] |
//! | A unicast datagram arrives, for any address | [`unwrap`], and [`IpNode::note_sender`] for the way back |
//! | That datagram is not for an address of the node's own | [`IpNode::receive`] |
//! | A datagram from a neighbour is about to be delivered | [`IpNode::is_second_copy`] |
//! | The link layer hands one back, or a queue loses one for a broken link | [`unwrap`] and [`IpNode::take_back`] |
//! | A queue loses any other | [`unwrap`] and [`IpNode::note_queue_loss`] |
//!
//! The host keeps a datagram unwrapped, and orders speak of it in that form.
//!
//! ```
//! use field_routing_core::ip::{Datagram, IpNode, Order};
//! use field_routing_core::link_protocol::LinkProtocol;
//! use field_routing_core::{FdmrRouter, NodeId, Time};
//!
//! let router = FdmrRouter::new(Time::ZERO, NodeId(1), Default::default(), 0);
//! let mut node = IpNode::new(router, 0);
//! let datagram = Datagram::new([10, 0, 0, 1].into(), [10, 0, 0, 2].into(), 17, b"hello");
//! let handle = node.originate(Time::ZERO, &datagram, Default::default());
//! // Nobody has been heard yet, so the datagram waits for a route.
//! assert_eq!(node.poll_event(), Some(Order::Hold { handle }));
//! ```

use std::fmt;
use std::net::{IpAddr, Ipv6Addr};

pub use crate::routing::Loss;
pub use crate::routing::ip::{
    Claim, Datagram, ErrorReports, Fragment, IDENTIFYING_BYTES, Interface, Order, Problem,
    Standing, WRAPPED_PROTOCOL, claim, demands, destination_of, unwrap,
};

use super::packet::Packet;
use super::protocol::{Adapter, Protocol};
use super::router::{Router, working_contract};
use super::wire::RouteHeader;
use crate::link_protocol::{LinkNews, LinkProtocol, Transmit};
use crate::parameters::ConfigError;
use crate::routing::fdmr::Fdmr;
use crate::routing::field::Field;
use crate::routing::gateways::{Prefix, Route, Settings, Subnet};
use crate::routing::{self, ip};
use crate::{Destination, Link, Time};

/// Returns the value for a packet's `datagram`.
///
/// RFC 6864 lets datagrams that are not fragmented share one identification, so the start of the
/// payload counts too. Pass no `payload` for a fragment, as all of a datagram's must agree.
pub fn identity(
    source: Destination,
    destination: Destination,
    protocol: u8,
    identification: u32,
    payload: &[u8],
) -> u64 {
    let [source, destination] = [source, destination].map(|end| Ipv6Addr::from(end.0).into());
    let mut datagram = Datagram::new(source, destination, protocol, payload);
    datagram.identification = identification;
    datagram.identity(payload)
}

/// One node's routing of IP datagrams.
///
/// A host drives it as a [`LinkProtocol`], whose frames are the router's control frames and whose
/// events are [`Order`]s. Datagrams come in by [`originate`](Self::originate),
/// [`receive`](Self::receive) and [`take_back`](Self::take_back).
pub struct IpNode<P: Routing>(ip::IpNode<Adapter<P>>);

impl<P: Routing> IpNode<P> {
    /// Runs `router` for a host that puts `envelope` bytes of headers around each control frame.
    pub fn new(router: Router<P>, envelope: u16) -> Self {
        Self(ip::IpNode::new(router.0, envelope))
    }

    /// Returns the router, to read its tables.
    pub fn router(&self) -> &Router<P> {
        Router::of(&self.0.router)
    }

    /// Returns the router, to set it up. Its packets and outputs are for this node alone to handle.
    pub fn router_mut(&mut self) -> &mut Router<P> {
        Router::of_mut(&mut self.0.router)
    }

    /// Lists the interfaces that are up, at the start and after each change to them.
    pub fn set_interfaces(&mut self, now: Time, interfaces: Vec<Interface>) {
        self.0.set_interfaces(now, interfaces);
    }

    /// Takes the place of [`handle_frame`](LinkProtocol::handle_frame) for a host that reaches its
    /// neighbours by their IP addresses. `address` is the source in the header around the frame.
    pub fn handle_frame_from(&mut self, now: Time, link: Link, address: IpAddr, frame: &[u8]) {
        self.0.handle_frame_from(now, link, address, frame);
    }

    /// Returns the address that a neighbour's last accepted control frame came from.
    pub fn link_address(&self, link: Link) -> Option<IpAddr> {
        self.0.link_address(link)
    }

    /// Routes a datagram from an application on this node, and returns the handle by which orders
    /// name it. `header` is the default, unless the application has
    /// [asked for an exponent](crate::field::Field::header_for).
    pub fn originate(&mut self, now: Time, datagram: &Datagram, header: RouteHeader) -> u64 {
        self.0.originate(now, datagram, header.working())
    }

    /// Routes a datagram from a neighbour, and returns its handle. `may_relay` is whether the
    /// interface that it came in on has forwarding switched on, and still holds if it has to wait.
    pub fn receive(&mut self, now: Time, datagram: &Datagram, may_relay: bool) -> u64 {
        self.0.receive(now, datagram, may_relay)
    }

    /// Routes again a datagram that the link layer could not deliver, and returns its new handle.
    /// `counts_hop` is whether it came back before the host had lowered its hop limit as ordered.
    pub fn take_back(&mut self, now: Time, datagram: &Datagram, counts_hop: bool) -> u64 {
        self.0.take_back(now, datagram, counts_hop)
    }

    /// Notes that a full or slow queue has lost a datagram that this node sent.
    pub fn note_queue_loss(&mut self, now: Time, datagram: &Datagram) {
        self.0.note_queue_loss(now, datagram);
    }

    /// Notes which neighbour a unicast datagram came from, for the sake of replies. It is apart
    /// from [`receive`](Self::receive) because an IP stack tells its routing nothing of links.
    pub fn note_sender(&mut self, now: Time, datagram: &Datagram, link: Link) {
        self.0.note_sender(now, datagram, link);
    }

    /// Returns the length of a datagram that fits each of this node's links with any routing
    /// header. Applications that keep to it are never refused because a packet had to be rescued.
    pub fn path_mtu(&self) -> u16 {
        self.0.path_mtu()
    }

    /// Notes a datagram from a neighbour that is about to go to this node's transport layer, or to
    /// exit here, and returns whether to drop it, as it has done so before. Only whole UDP datagrams
    /// are judged.
    pub fn is_second_copy(&mut self, now: Time, datagram: &Datagram) -> bool {
        self.0.is_second_copy(now, datagram)
    }

    /// Lists the node's own subnets, at the start and after each change. Only a longer prefix takes
    /// their addresses to a gateway. Without the mesh's subnet, a default route would take the
    /// datagrams for each node that has no field yet.
    pub fn set_subnets(&mut self, now: Time, subnets: Vec<Subnet>) {
        self.0.set_subnets(now, subnets);
    }

    /// Lists each network that is now announced, with the gateway that this node has chosen for it.
    /// The longest prefix comes first.
    pub fn gateway_routes(&self) -> impl Iterator<Item = Route> {
        self.0.gateway_routes()
    }

    /// Returns the route that a new datagram for `destination` would take, if it is for a gateway.
    pub fn gateway_route(&self, destination: IpAddr) -> Option<Route> {
        self.0.gateway_route(destination)
    }

    /// Returns whether gateways are about and `destination` is in the mesh's own subnets. The host's
    /// other routes must then leave it alone, as a gateway's would take it out to the wire.
    pub fn keeps_in_mesh(&self, destination: IpAddr) -> bool {
        self.0.keeps_in_mesh(destination)
    }
}

impl IpNode<Fdmr> {
    /// Makes this node a gateway to `network`. Datagrams for it end here in an
    /// [`Order::Exit`](Order::Exit). On an error nothing changes.
    pub fn announce_network(&mut self, now: Time, network: Prefix) -> Result<(), ConfigError> {
        self.0.announce_network(now, network)
    }

    /// Ends the announcement of `network`, if there is one, and tells the other nodes at once.
    pub fn withdraw_network(&mut self, now: Time, network: Prefix) {
        self.0.withdraw_network(now, network);
    }

    /// Says whether the host's other routing has a way to a network that this node announces. Once
    /// there has been one, the announcement pauses while there is none. Until then it pauses while
    /// the [wires](Self::set_subnets) that lead there are down.
    pub fn note_host_route(&mut self, now: Time, network: Prefix, exists: bool) {
        let route = exists.then_some(ip::HostRoute {
            network,
            leads_into_mesh: false,
            is_to_own_subnet: false,
        });
        self.0.note_host_routes(now, network, route.as_slice());
    }
}

/// Writes the routing table for people to read.
impl<P: Routing> fmt::Display for IpNode<P> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl<P: Routing> LinkProtocol for IpNode<P> {
    type Event = Order;

    working_contract!();

    fn poll_event(&mut self) -> Option<Order> {
        self.0.poll_event()
    }
}

/// A [`Protocol`] that an [`IpNode`] can run.
pub trait Routing: Protocol {
    /// Returns whether the router or a neighbour has a way to `destination`.
    fn knows(router: &Router<Self>, destination: Destination) -> bool;

    /// Returns the node's potential for a group, or its temperature for an address.
    fn field_value(router: &Router<Self>, destination: Destination) -> f64;

    /// Tells the router the node's own addresses.
    fn set_addresses(_router: &mut Router<Self>, _now: Time, _addresses: &[Destination]) {}

    /// Tells the router that `packet`, from another node named `source`, came over `link`.
    fn note_sender(
        _router: &mut Router<Self>,
        _now: Time,
        _source: Destination,
        _packet: &Packet,
        _link: Link,
    ) {
    }

    /// Returns whether the router has learnt the way back to `client` from its packets.
    fn has_return_path(_router: &Router<Self>, _client: Destination) -> bool {
        false
    }

    /// Returns the parameters for gateways, if the protocol can lead to one.
    fn gateway_settings(_router: &Router<Self>) -> Option<Settings> {
        None
    }
}

impl<P: Routing> ip::Routing for Adapter<P> {
    fn knows(router: &routing::Router<Self>, destination: Destination) -> bool {
        P::knows(Router::of(router), destination)
    }

    fn field_value(router: &routing::Router<Self>, destination: Destination) -> f64 {
        P::field_value(Router::of(router), destination)
    }

    fn set_addresses(router: &mut routing::Router<Self>, addresses: &[Destination]) {
        let now = router.context.now;
        P::set_addresses(Router::of_mut(router), now, addresses);
    }

    fn note_sender(
        router: &mut routing::Router<Self>,
        source: Destination,
        packet: &routing::Packet,
        link: Link,
    ) {
        let now = router.context.now;
        P::note_sender(
            Router::of_mut(router),
            now,
            source,
            &Packet::of(packet),
            link,
        );
    }

    fn has_return_path(router: &routing::Router<Self>, client: Destination) -> bool {
        P::has_return_path(Router::of(router), client)
    }

    fn gateway_settings(router: &routing::Router<Self>) -> Option<Settings> {
        P::gateway_settings(Router::of(router))
    }
}

impl Routing for Fdmr {
    fn knows(router: &Router<Self>, destination: Destination) -> bool {
        router.protocol().has_way_to(&router.0.context, destination)
    }

    fn field_value(router: &Router<Self>, destination: Destination) -> f64 {
        router.protocol().temperature(destination)
    }

    fn set_addresses(router: &mut Router<Self>, now: Time, addresses: &[Destination]) {
        let (fdmr, cx) = router.at(now);
        fdmr.take_addresses(cx, addresses);
    }

    fn gateway_settings(router: &Router<Self>) -> Option<Settings> {
        Some(router.protocol().config().into())
    }
}

impl Routing for Field {
    fn knows(router: &Router<Self>, group: Destination) -> bool {
        router.knows(group)
    }

    fn field_value(router: &Router<Self>, group: Destination) -> f64 {
        router.potential(group)
    }

    fn note_sender(
        router: &mut Router<Self>,
        now: Time,
        source: Destination,
        packet: &Packet,
        link: Link,
    ) {
        let (field, cx) = router.at(now);
        field.note_sender(cx, source, &packet.working(), link);
    }

    fn has_return_path(router: &Router<Self>, client: Destination) -> bool {
        router.has_return_path(client)
    }
}
