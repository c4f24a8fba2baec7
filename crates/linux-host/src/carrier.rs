//! One of the core's IP routers, with the bytes of the datagrams that it routes.

use std::collections::HashMap;

use field_routing_core::link_protocol::{LinkNews, LinkProtocol, Transmit};
use field_routing_core::routing::Router;
use field_routing_core::routing::ip::{Fragment, IpNode, Order, Routing};
use field_routing_core::wire::WireError;
use field_routing_core::{Link, Time};

use crate::ip_packet::{self, IpPacket};

/// Buffers kept for further datagrams.
const MAX_SPARE: usize = 64;

/// Its frames are the router's control frames and datagrams alike, and its events are orders.
pub(crate) struct Carrier<P: Routing> {
    pub node: IpNode<P>,
    /// By handle. It follows the router's bounded buffer.
    kept: HashMap<u64, IpPacket>,
    spare: Vec<IpPacket>,
    /// That of the IP that it routes.
    version: u8,
    /// The reason for refusing the last frame, if that was a datagram.
    refusal: Option<WireError>,
}

impl<P: Routing> Carrier<P> {
    pub fn new(router: Router<P>, version: u8) -> Self {
        Self {
            node: IpNode::new(router, 0),
            kept: HashMap::new(),
            spare: Vec::new(),
            version,
            refusal: None,
        }
    }

    pub fn router(&self) -> &Router<P> {
        &self.node.router
    }

    /// Routes `datagram`, and leaves a spare buffer in its place.
    pub fn originate(&mut self, now: Time, datagram: &mut IpPacket) {
        let handle = (self.node).originate(now, &datagram.describe(), Default::default());
        let spare = self.spare.pop().unwrap_or_default();
        self.kept.insert(handle, std::mem::replace(datagram, spare));
    }

    /// Gives up the datagram that an order has named for the last time.
    pub fn take(&mut self, handle: u64) -> Option<IpPacket> {
        self.kept.remove(&handle)
    }

    pub fn keep_copy(&mut self, handle: u64, copy: u64) {
        let datagram = self.kept.get(&handle).cloned();
        self.kept.extend(datagram.map(|datagram| (copy, datagram)));
    }

    pub fn keep_fragments(&mut self, whole: &IpPacket, fragments: &[Fragment]) {
        for fragment in fragments {
            let mut part = self.spare.pop().unwrap_or_default();
            part.cut_from(whole, fragment);
            self.kept.insert(fragment.handle, part);
        }
    }

    pub fn recycle(&mut self, datagram: IpPacket) {
        if self.spare.len() < MAX_SPARE {
            self.spare.push(datagram);
        }
    }

    fn unwrap(&mut self, frame: &[u8]) -> Option<IpPacket> {
        let mut datagram = self.spare.pop().unwrap_or_default();
        datagram.read(frame)?;
        datagram.unwrap();
        Some(datagram)
    }
}

impl<P: Routing> LinkProtocol for Carrier<P> {
    type Event = Order;

    fn handle_frame(&mut self, now: Time, from: Link, frame: &[u8]) {
        if ip_packet::version_of(frame) != self.version {
            return self.node.handle_frame(now, from, frame);
        }
        let Some(datagram) = self.unwrap(frame) else {
            self.refusal = Some(WireError::Invalid("IP header"));
            return;
        };
        let described = datagram.describe();
        self.node.note_sender(now, &described, from);
        let handle = self.node.receive(now, &described, true);
        self.kept.insert(handle, datagram);
    }

    fn handle_link_news(&mut self, now: Time, link: Link, news: LinkNews) {
        self.node.handle_link_news(now, link, news);
    }

    fn handle_silence(&mut self, link: Link, silent_for: Time) -> bool {
        self.node.handle_silence(link, silent_for)
    }

    fn handle_failure(&mut self, now: Time, to: Link, frame: &[u8]) {
        let Some(datagram) = self.unwrap(frame) else {
            return self.node.handle_failure(now, to, frame);
        };
        let handle = (self.node).take_back(now, &datagram.describe(), false);
        self.kept.insert(handle, datagram);
    }

    fn handle_queue_loss(&mut self, now: Time, frame: &[u8]) {
        if let Some(datagram) = self.unwrap(frame) {
            (self.node).note_queue_loss(now, &datagram.describe());
            self.recycle(datagram);
        }
    }

    fn handle_timeout(&mut self, now: Time) {
        self.node.handle_timeout(now);
    }

    fn next_deadline(&self) -> Time {
        self.node.next_deadline()
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        self.node.poll_transmit()
    }

    fn poll_event(&mut self) -> Option<Order> {
        let refusal = self.refusal.take().map(Order::Report);
        refusal.or_else(|| self.node.poll_event())
    }
}
