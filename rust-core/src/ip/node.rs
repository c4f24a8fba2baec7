//! A router on a node's IP interfaces.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;
use std::net::IpAddr;

use super::copies::Deliveries;
use super::forwarding::{Transit, Withheld};
use super::retractions::Retractions;
use super::{Order, Routing, destination_of};
use crate::gateways::Gateways;
use crate::link_protocol::{LinkNews, LinkProtocol, Transmit};
use crate::{Destination, Link, Output, Packet, Router, Time};

/// Nodes that stop or start relaying together must not all say so in one instant.
const RELAYING_JITTER: [Time; 2] = [Time::ZERO, Time::from_millis(20)];

/// An interface that is up.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Interface {
    /// The [`Link::interface`] of the neighbours on it.
    pub id: u32,
    /// The largest datagram that it carries, header included.
    pub mtu: u16,
    pub addresses: Vec<IpAddr>,
}

impl Interface {
    /// Describes an interface.
    pub fn new(id: u32, mtu: u16, addresses: Vec<IpAddr>) -> Self {
        Self { id, mtu, addresses }
    }
}

/// One node's routing of IP datagrams.
///
/// A host drives it as a [`LinkProtocol`], whose frames are the router's control frames and whose
/// events are [`Order`]s. Datagrams come in by [`originate`](Self::originate),
/// [`receive`](Self::receive) and [`take_back`](Self::take_back).
pub struct IpNode<P: Routing> {
    pub(super) router: Router<P>,
    pub(super) gateways: Gateways,
    envelope: u16,
    /// `None` until the host has first listed them.
    interfaces: Option<Vec<Interface>>,
    /// By interface.
    access_points: BTreeMap<u32, Link>,
    /// By interface.
    pub(super) retractions: BTreeMap<u32, Retractions>,
    /// Follows the router's bounded neighbour table.
    link_addresses: BTreeMap<Link, IpAddr>,
    pub(super) now: Time,
    pub(super) last_handle: u64,
    /// Follows the router's bounded buffer.
    pub(super) held: BTreeMap<u64, (Packet, Transit)>,
    /// Newest first.
    pub(super) withheld: VecDeque<Withheld>,
    pub(super) deliveries: Deliveries,
    /// These come before the router's own outputs.
    pub(super) orders: VecDeque<Order>,
}

impl<P: Routing> IpNode<P> {
    /// Runs `router` for a host that puts `envelope` bytes of headers around each control frame.
    pub fn new(router: Router<P>, envelope: u16) -> Self {
        Self {
            router,
            gateways: Gateways::default(),
            envelope,
            interfaces: None,
            access_points: BTreeMap::new(),
            retractions: BTreeMap::new(),
            link_addresses: BTreeMap::new(),
            now: Time::ZERO,
            last_handle: 0,
            held: BTreeMap::new(),
            withheld: VecDeque::new(),
            deliveries: Deliveries::default(),
            orders: VecDeque::new(),
        }
    }

    /// Returns the router, to read its tables.
    pub fn router(&self) -> &Router<P> {
        &self.router
    }

    /// Returns the router, to set it up. Its packets and outputs are for this node alone to handle.
    pub fn router_mut(&mut self) -> &mut Router<P> {
        &mut self.router
    }

    /// Lists the interfaces that are up, at the start and after each change to them.
    pub fn set_interfaces(&mut self, now: Time, interfaces: Vec<Interface>) {
        let before = self.interfaces.take().unwrap_or_else(|| interfaces.clone());
        let lacks = |list: &[Interface], id| list.iter().all(|listed| listed.id != id);
        for gone in before.iter().filter(|old| lacks(&interfaces, old.id)) {
            self.router.handle_interface_down(gone.id);
            self.access_points.remove(&gone.id);
            self.note_interface_down(gone.id);
        }
        for _ in interfaces.iter().filter(|new| lacks(&before, new.id)) {
            self.router.handle_interface_up(now);
        }
        self.interfaces = Some(interfaces);
        let addresses = Vec::from_iter(self.addresses());
        P::set_addresses(&mut self.router, now, &addresses);
        let frame_limit = self.mtu(None).saturating_sub(self.envelope);
        self.router.set_frame_limit(frame_limit);
        self.review_own_networks(now);
    }

    /// Says whether the node forwards the datagrams of others, as it does at first. If not, it
    /// offers its neighbours no way but to itself. They are told of a change at once.
    #[doc(hidden)]
    pub fn set_relaying(&mut self, now: Time, relays: bool) {
        let node = &mut self.router.node;
        if std::mem::replace(&mut node.relays, relays) != relays {
            node.hasten_update(now, RELAYING_JITTER);
            self.review_own_networks(now);
        }
    }

    /// Takes the place of [`handle_frame`](LinkProtocol::handle_frame) for a host that reaches its
    /// neighbours by their IP addresses. `address` is the source in the header around the frame.
    pub fn handle_frame_from(&mut self, now: Time, link: Link, address: IpAddr, frame: &[u8]) {
        if !self.take_frame(now, link, frame) {
            return;
        }
        if let Some(address) = destination_of(address).as_address() {
            self.router.set_link_address(link, address);
        }
        if self.router.has_neighbour(link)
            && let Some(old) = self.link_addresses.insert(link, address)
            && old != address
        {
            self.orders.push_back(Order::Forget { link, address: old });
        }
    }

    /// Returns the address that a neighbour's last accepted control frame came from.
    pub fn link_address(&self, link: Link) -> Option<IpAddr> {
        self.link_addresses.get(&link).copied()
    }

    /// Returns whether the router has accepted the frame.
    fn take_frame(&mut self, now: Time, from: Link, frame: &[u8]) -> bool {
        // An access point bridges between its stations, and their acknowledgements end with it. If
        // it routes too, it is their only neighbour, or packets would circle when one has left.
        if let Some(&access_point) = self.access_points.get(&from.interface) {
            match (
                self.router.has_neighbour(access_point),
                from == access_point,
            ) {
                (true, false) => return false,
                (false, true) => self.router.handle_interface_down(from.interface),
                _ => {}
            }
        }
        let taken = self.take_gateway_frame(now, from, frame);
        let taken = taken.unwrap_or_else(|| self.router.handle_frame(now, from, frame));
        let refusal = taken.err();
        self.orders.extend(refusal.map(Order::Report));
        refusal.is_none()
    }

    pub(super) fn addresses(&self) -> impl Iterator<Item = Destination> {
        let interfaces = self.interfaces.iter().flatten();
        interfaces.flat_map(|interface| interface.addresses.iter().copied().map(destination_of))
    }

    /// That of one interface, or the smallest.
    pub(super) fn mtu(&self, of: Option<u32>) -> u16 {
        let interfaces = self.interfaces.iter().flatten();
        let meant = interfaces.filter(|interface| of.is_none_or(|id| id == interface.id));
        let smallest = meant.map(|interface| interface.mtu).min();
        smallest.unwrap_or(u16::MAX)
    }
}

/// Writes the routing table for people to read.
impl<P: Routing> fmt::Display for IpNode<P> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}{}", self.router, self.gateways)
    }
}

impl<P: Routing> LinkProtocol for IpNode<P> {
    type Event = Order;

    fn handle_frame(&mut self, now: Time, from: Link, frame: &[u8]) {
        self.take_frame(now, from, frame);
    }

    fn handle_link_news(&mut self, now: Time, link: Link, news: LinkNews) {
        if news == LinkNews::AccessPoint {
            self.access_points.insert(link.interface, link);
        }
        self.router.handle_link_news(now, link, news);
    }

    fn handle_silence(&mut self, link: Link, silent_for: Time) -> bool {
        self.router.handle_silence(link, silent_for)
    }

    /// Only datagrams are unicast, and they come back by [`take_back`](Self::take_back).
    fn handle_failure(&mut self, _now: Time, _to: Link, _frame: &[u8]) {}

    fn handle_timeout(&mut self, now: Time) {
        self.now = now;
        self.handle_gateway_timeout(now);
        self.router.handle_timeout(now);
    }

    fn next_deadline(&self) -> Time {
        self.router
            .next_deadline()
            .min(self.gateways.next_deadline())
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        let is_next = self.orders.is_empty();
        is_next.then(|| self.router.poll_transmit())?
    }

    fn poll_event(&mut self) -> Option<Order> {
        while self.orders.is_empty() {
            match self.router.poll_event()? {
                Output::Resolved(packet, verdict) => {
                    if let Some((_, transit)) = self.held.remove(&packet.handle) {
                        self.decide(&packet, transit, verdict);
                    }
                }
                Output::NeighbourLost(link) => {
                    if let Some(address) = self.link_addresses.remove(&link) {
                        return Some(Order::Forget { link, address });
                    }
                }
                Output::Broadcast(_) => {}
            }
        }
        self.orders.pop_front()
    }
}
