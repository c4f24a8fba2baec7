//! A router on a node's IP interfaces.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;
use std::net::IpAddr;

use super::copies::Deliveries;
use super::departure::is_link_local;
use super::forwarding::{Transit, Withheld};
use super::queue::Queue;
use super::queueing::Departing;
use super::retractions::Retractions;
use super::{Order, Routing, destination_of};
use crate::formats::MulticastFrame;
use crate::link_protocol::{LinkNews, LinkProtocol, Transmit};
use crate::routing::gateways::Gateways;
use crate::routing::router::Reason;
use crate::routing::{Event, Packet, Router};
use crate::{Destination, Link, Time};

/// An interface that is up.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Interface {
    /// The [`Link::interface`] of the neighbours on it.
    pub id: u32,
    /// The largest datagram that it carries, header included.
    pub mtu: u16,
    pub addresses: Vec<IpAddr>,
    /// The longest control frame that goes whole, on a link that splits datagrams below IP.
    pub frame_limit: Option<u16>,
}

impl Interface {
    /// Describes an interface.
    pub fn new(id: u32, mtu: u16, addresses: Vec<IpAddr>) -> Self {
        Self {
            id,
            mtu,
            addresses,
            frame_limit: None,
        }
    }
}

/// One node's routing of IP datagrams.
///
/// A host drives it as a [`LinkProtocol`], whose frames are the router's control frames and whose
/// events are [`Order`]s. Datagrams come in by [`originate`](Self::originate),
/// [`receive`](Self::receive) and [`take_back`](Self::take_back).
pub struct IpNode<P: Routing> {
    /// A host may read its tables and set it up, but leaves its packets and events to this node.
    pub router: Router<P>,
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
    pub(super) last_handle: u64,
    /// That of the last IPv6 datagram to which this node has given one.
    pub(super) last_number: Option<u32>,
    /// Follows the router's bounded buffer.
    pub(super) held: BTreeMap<u64, (Packet, Transit)>,
    /// By interface, for those whose backlog the host reports.
    pub(super) queues: BTreeMap<u32, Queue<Departing>>,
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
            last_handle: 0,
            last_number: None,
            held: BTreeMap::new(),
            queues: BTreeMap::new(),
            withheld: VecDeque::new(),
            deliveries: Deliveries::default(),
            orders: VecDeque::new(),
        }
    }

    /// Lists the interfaces that are up, at the start and after each change to them.
    pub fn set_interfaces(&mut self, now: Time, interfaces: Vec<Interface>) {
        let before = self.interfaces.take().unwrap_or_else(|| interfaces.clone());
        let (protocol, cx) = self.router.at(now);
        let lacks = |list: &[Interface], id| list.iter().all(|listed| listed.id != id);
        let mut stranded = Vec::new();
        for gone in before.iter().filter(|old| lacks(&interfaces, old.id)) {
            stranded.extend(self.queues.remove(&gone.id));
            cx.neighbours.forget_interface(gone.id);
            self.access_points.remove(&gone.id);
            self.retractions.insert(gone.id, Retractions::new(cx));
        }
        for _ in interfaces.iter().filter(|new| lacks(&before, new.id)) {
            protocol.announce(cx);
        }
        self.interfaces = Some(interfaces);
        let addresses = Vec::from_iter(self.addresses().map(destination_of));
        P::set_addresses(&mut self.router, &addresses);
        let listed = self.interfaces.iter().flatten();
        let limits = listed.filter_map(|it| it.frame_limit);
        let limit = limits.fold(self.mtu(None).saturating_sub(self.envelope), u16::min);
        self.router.context.frame_limit = limit.into();
        self.review_own_networks(now);
        for departing in stranded.into_iter().flat_map(Queue::into_items) {
            self.depart(departing);
        }
    }

    /// Says whether the node forwards the datagrams of others, as it does at first. If not, it
    /// offers its neighbours no way but to itself. They are told of a change at once.
    pub fn set_relaying(&mut self, now: Time, relays: bool) {
        let (_, cx) = self.router.at(now);
        if std::mem::replace(&mut cx.forwards, relays) != relays {
            cx.ask_to_speak(Reason::Relaying);
            self.review_own_networks(now);
        }
    }

    /// Takes the place of [`handle_frame`](LinkProtocol::handle_frame) for a host that reaches its
    /// neighbours by their IP addresses. `address` is the source in the header around the frame.
    pub fn handle_frame_from(&mut self, now: Time, link: Link, address: IpAddr, frame: &[u8]) {
        if !self.take_frame(now, link, frame) {
            return;
        }
        let neighbours = &mut self.router.context.neighbours;
        if let Some(address) = destination_of(address).as_address() {
            neighbours.note_address(link, address);
        }
        if neighbours.index_of(link).is_some()
            && let Some(old) = self.link_addresses.insert(link, address)
            && old != address
        {
            self.orders.push_back(Order::Forget { link, address: old });
        }
    }

    /// Returns the length of a multicast datagram that fits each link, whichever way it travels.
    pub fn multicast_mtu(&self) -> usize {
        let headers = usize::from(self.envelope) + MulticastFrame::MAX_HEADER_LEN;
        usize::from(self.mtu(None)).saturating_sub(headers)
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
            let neighbours = &mut self.router.context.neighbours;
            match (neighbours.index_of(access_point), from == access_point) {
                (Some(_), false) => return false,
                (None, true) => neighbours.forget_interface(from.interface),
                _ => {}
            }
        }
        let taken = self.take_gateway_frame(now, from, frame);
        let taken = taken
            .unwrap_or_else(|| (self.router).handle_parsed(now, from, &Router::<P>::parse(frame)));
        let refusal = taken.err();
        self.orders.extend(refusal.map(Order::Report));
        refusal.is_none()
    }

    /// Those to which other nodes route.
    pub(super) fn addresses(&self) -> impl Iterator<Item = IpAddr> {
        let interfaces = self.interfaces.iter().flatten();
        let all = interfaces.flat_map(|interface| interface.addresses.iter().copied());
        all.filter(|&address| !is_link_local(address))
    }

    pub(super) fn is_own(&self, name: Destination) -> bool {
        self.addresses().any(|own| destination_of(own) == name)
    }

    /// Whether `address` is not this node's, but has the name of one that is.
    pub(super) fn has_only_name_of(&self, address: IpAddr) -> bool {
        self.is_own(destination_of(address)) && self.addresses().all(|own| own != address)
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

    /// This is for frames. A datagram comes back by [`take_back`](Self::take_back).
    fn handle_failure(&mut self, now: Time, to: Link, frame: &[u8]) {
        self.router.handle_failure(now, to, frame);
    }

    fn handle_timeout(&mut self, now: Time) {
        self.handle_gateway_timeout(now);
        self.router.handle_timeout(now);
        self.serve_queues(now);
    }

    fn next_deadline(&self) -> Time {
        let own = (self.router.next_deadline()).min(self.gateways.next_deadline());
        (self.queues.values().map(Queue::next_deadline)).fold(own, Time::min)
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        let is_next = self.orders.is_empty();
        is_next.then(|| self.router.poll_transmit())?
    }

    fn poll_event(&mut self) -> Option<Order> {
        while self.orders.is_empty() {
            match self.router.poll_event()? {
                Event::Decided(packet, decision) => {
                    if let Some((_, transit)) = self.held.remove(&packet.handle) {
                        self.give_orders(&packet, transit, decision);
                    }
                }
                Event::NeighbourLost(link) => {
                    if let Some(address) = self.link_addresses.remove(&link) {
                        return Some(Order::Forget { link, address });
                    }
                }
            }
        }
        self.orders.pop_front()
    }
}
