//! The way of a datagram through a node: from the router's decision to the host's orders.

use super::datagram::TCP;
use super::departure::{is_for_many, is_link_local};
use super::ipv6::{self, MIN_MTU};
use super::{
    Datagram, Fragment, IpNode, Order, Routing, WRAPPED_PROTOCOL, destination_of, wrapping,
};
use crate::formats::{Header, WireError};
use crate::routing::{Action, Decision, Loss, Origin, Packet};
use crate::{Link, Time};

/// About what a MAC queue holds. Beyond it, a packet that fails its last hop starts a new search.
const MAX_WITHHELD: usize = 512;
/// Longer than copies wait in buffers. In time the identification repeats, and with it the name.
const WITHHELD_FOR: Time = Time::from_secs(120);
/// IP counts fragment offsets in units of this many bytes.
const FRAGMENT_UNIT: usize = 8;

/// What the router does not keep of a datagram.
#[derive(Clone, Copy)]
pub(super) struct Transit {
    /// Without its bytes. The router's packet may be for a gateway, and not for its destination.
    pub datagram: Datagram<'static>,
    may_leave: bool,
    /// What an IPv6 datagram has for an identification.
    number: Option<u32>,
    /// It has waited for its device once, and does not again.
    pub has_turn: bool,
}

/// The wrapping of a datagram that was sent without it, mostly on its last hop, in case that hop fails.
pub(super) struct Withheld {
    name: (u64, Option<u16>),
    wrapping: Vec<u8>,
    until: Time,
}

impl<P: Routing> IpNode<P> {
    /// Routes a datagram from an application on this node, and returns the handle by which orders
    /// name it. `header` is the default, unless the application has
    /// [asked for an exponent](Header::with_exponent).
    pub fn originate(&mut self, now: Time, datagram: &Datagram, header: Header) -> u64 {
        self.admit(now, datagram, Ok(header), Origin::Application, false, true)
    }

    /// Routes a datagram from a neighbour, and returns its handle. `may_relay` is whether the
    /// interface that it came in on has forwarding switched on, and still holds if it has to wait.
    pub fn receive(&mut self, now: Time, datagram: &Datagram, may_relay: bool) -> u64 {
        let header = wrapping::parse(datagram.protocol, datagram.wrapping);
        self.admit(now, datagram, header, Origin::Neighbour, true, may_relay)
    }

    /// Routes again a datagram that the link layer could not deliver, and returns its new handle.
    /// `counts_hop` is whether it came back before the host had lowered its hop limit as ordered.
    pub fn take_back(&mut self, now: Time, datagram: &Datagram, counts_hop: bool) -> u64 {
        let packet = datagram.packet();
        let name = (packet.datagram, packet.fragment);
        let is_its = |kept: &Withheld| kept.name == name && now < kept.until;
        let index = self.withheld.iter().position(is_its);
        let withheld = index.and_then(|index| self.withheld.remove(index));
        let wrapping = (withheld.as_ref()).map_or(datagram.wrapping, |kept| &kept.wrapping);
        let header = wrapping::parse(datagram.protocol, wrapping);
        self.admit(now, datagram, header, Origin::FailedLink, counts_hop, true)
    }

    /// Notes that a full or slow queue has lost a datagram that this node sent.
    pub fn note_queue_loss(&mut self, now: Time, datagram: &Datagram) {
        // TCP slows down by itself, and would take a refusal at its source for a second loss.
        if datagram.transport().protocol != TCP {
            let mut packet = datagram.packet();
            if let Some(route) = self.gateway_route(datagram.destination) {
                packet.destination = route.gateway.into();
            }
            self.router.note_queue_loss(now, &packet);
        }
    }

    /// Notes which neighbour a unicast datagram came from, for the sake of replies. It is apart
    /// from [`receive`](Self::receive) because an IP stack tells its routing nothing of links.
    pub fn note_sender(&mut self, now: Time, datagram: &Datagram, link: Link) {
        let source = destination_of(datagram.source);
        if !self.is_own(source)
            && let Ok(header) = wrapping::parse(datagram.protocol, datagram.wrapping)
        {
            let mut packet = datagram.packet();
            (packet.header, self.router.context.now) = (header, now);
            P::note_sender(&mut self.router, source, &packet, link);
        }
    }

    /// Returns the length of a datagram that fits each of this node's links with any routing header.
    pub fn path_mtu(&self) -> u16 {
        self.mtu(None).saturating_sub(wrapping::MAX_LEN as u16)
    }

    /// Returns the MTU to give applications. A datagram of that length is never refused because it
    /// had to be rescued: if it may not be fragmented, its trail is shortened.
    pub fn offered_mtu(&self) -> u16 {
        self.mtu(None).saturating_sub(wrapping::SHORT_LEN as u16)
    }

    fn new_handle(&mut self) -> u64 {
        self.last_handle += 1;
        self.last_handle
    }

    fn admit(
        &mut self,
        now: Time,
        datagram: &Datagram,
        header: Result<Header, WireError>,
        origin: Origin,
        counts_hop: bool,
        may_leave: bool,
    ) -> u64 {
        self.router.context.now = now;
        // A neighbour's datagram has no number if it enters the mesh here.
        let is_unicast = !is_for_many(datagram.destination);
        let may_enter = origin == Origin::Application || origin == Origin::Neighbour && is_unicast;
        let number =
            (datagram.number()).or_else(|| may_enter.then(|| self.next_number(datagram))?);
        let datagram = &Datagram {
            identification: number.unwrap_or(datagram.identification),
            dont_fragment: datagram.dont_fragment || datagram.source.is_ipv6(),
            ..*datagram
        };
        let mut packet = datagram.packet();
        (packet.handle, packet.counts_hop) = (self.new_handle(), counts_hop);
        let own = matches!(origin, Origin::Application).then_some(datagram);
        let datagram = Datagram {
            payload_start: &[],
            wrapping: &[],
            ..*datagram
        };
        let transit = Transit {
            datagram,
            may_leave,
            number,
            has_turn: origin == Origin::FailedLink,
        };
        match header {
            Ok(header) => {
                packet.header = header;
                self.choose_gateway(&mut packet, datagram.destination, own);
                self.route(origin, &mut packet, transit);
            }
            Err(error) => {
                self.router.count_malformed(now, error);
                self.order(&packet, transit, Action::Drop(Loss::Malformed));
            }
        }
        packet.handle
    }

    /// Turns the held datagrams whose gateway has come, gone or changed.
    pub(super) fn redirect_held(&mut self) {
        for (mut packet, transit) in Vec::from_iter(self.held.values().copied()) {
            let before = packet.destination;
            self.choose_gateway(&mut packet, transit.datagram.destination, None);
            if packet.destination == before {
                continue;
            }
            self.held.remove(&packet.handle);
            self.router.forget_held(packet.handle);
            if self.is_own(packet.destination) {
                self.order(&packet, transit, Action::Deliver);
            } else {
                self.route(Origin::Changed, &mut packet, transit);
            }
        }
    }

    pub(super) fn route(&mut self, origin: Origin, packet: &mut Packet, transit: Transit) {
        let decision = self.router.route(self.router.context.now, origin, packet);
        self.give_orders(packet, transit, decision);
    }

    pub(super) fn give_orders(&mut self, packet: &Packet, transit: Transit, decision: Decision) {
        for action in decision.copies {
            let (handle, copy) = (packet.handle, self.new_handle());
            self.orders.push_back(Order::Copy { handle, copy });
            let handle = copy;
            self.order(&Packet { handle, ..*packet }, transit, action);
        }
        self.order(packet, transit, decision.action);
    }

    fn order(&mut self, packet: &Packet, mut transit: Transit, action: Action) {
        let (handle, counts_hop) = (packet.handle, packet.counts_hop);
        let drop = |loss| Order::Drop { handle, loss };
        let (from, to) = (transit.datagram.source, transit.datagram.destination);
        let is_for_gateway = packet.destination != destination_of(to);
        let order = match action {
            Action::Deliver if self.has_only_name_of(to) => drop(Loss::SameName),
            Action::Deliver if !is_for_gateway => Order::Deliver { handle },
            Action::Drop(loss) => drop(loss),
            Action::Hold => {
                transit.has_turn = false;
                self.held.insert(handle, (*packet, transit));
                Order::Hold { handle }
            }
            _ if !transit.may_leave => drop(Loss::ForwardingDisabled),
            _ if is_link_local(from) && !is_for_many(to) => drop(Loss::BeyondScope),
            Action::Deliver => {
                self.note_exit();
                Order::Exit { handle, counts_hop }
            }
            Action::Expire { link } => Order::Expire { handle, link },
            Action::Forward { link, last_hop } => {
                return self.send(packet, transit, link, last_hop);
            }
        };
        self.orders.push_back(order);
    }

    pub(super) fn send(&mut self, packet: &Packet, transit: Transit, link: Link, last_hop: bool) {
        let datagram = &transit.datagram;
        let mtu = usize::from(self.mtu(Some(link.interface)));
        let (len, mut header) = (datagram.len(), packet.header);
        if let Some(number) = transit.number {
            ipv6::add_number(&mut header, number);
        }
        // The destination's IP layer takes its datagrams before routing could unwrap them. One that
        // needs their numbers has seen to that.
        let last_hop = last_hop && transit.number.is_none();
        if datagram.dont_fragment && !last_hop {
            let room = mtu.saturating_sub(len + wrapping::FRAMING);
            header.shorten_to(room.max(Header::SHORT_LEN));
        }
        let mut wrapping = wrapping::emit(datagram.protocol, &header);
        // IPv6 cannot be told to send less, and a packet can do without its header.
        let is_least = datagram.source.is_ipv6() && len <= MIN_MTU.into();
        let goes_bare = last_hop || is_least && len + wrapping.len() > mtu;
        let withheld = goes_bare.then(|| std::mem::take(&mut wrapping));
        if len + wrapping.len() > mtu {
            return self.split(packet, transit);
        }
        if self.enqueue(packet, transit, link, last_hop) {
            return;
        }
        if let Some(withheld) = withheld.filter(|withheld| !withheld.is_empty()) {
            self.withheld.truncate(MAX_WITHHELD - 1);
            self.withheld.push_front(Withheld {
                name: (packet.datagram, packet.fragment),
                wrapping: withheld,
                until: self.router.context.now + WITHHELD_FOR,
            });
        }
        self.orders.push_back(Order::Send {
            handle: packet.handle,
            link,
            protocol: match wrapping.is_empty() {
                true => datagram.protocol,
                false => WRAPPED_PROTOCOL,
            },
            wrapping,
            counts_hop: packet.counts_hop,
        });
    }

    /// IP would leave the routing header in the first fragment alone. Each of these has room for
    /// the longest on any of the node's links, so that it need not be split again.
    fn split(&mut self, whole: &Packet, transit: Transit) {
        let datagram = transit.datagram;
        let (handle, len) = (whole.handle, datagram.payload_len);
        let start = whole.fragment.unwrap_or(0);
        let room = usize::from(self.path_mtu()).saturating_sub(datagram.header_len);
        let step = (room / FRAGMENT_UNIT).max(1) * FRAGMENT_UNIT;
        let least = if datagram.source.is_ipv6() {
            MIN_MTU
        } else {
            0
        };
        let loss = if datagram.len() <= least.into() {
            Some(Loss::MtuTooSmall)
        } else if datagram.dont_fragment {
            let mtu = self.offered_mtu().max(least);
            Some(Loss::TooLong { mtu })
        } else if len <= step {
            Some(Loss::MtuTooSmall)
        } else {
            (usize::from(start) + len > u16::MAX.into()).then_some(Loss::Malformed)
        };
        if let Some(loss) = loss {
            return self.orders.push_back(Order::Drop { handle, loss });
        }
        let fragments = Vec::from_iter((0..len).step_by(step).map(|offset| Fragment {
            handle: self.new_handle(),
            bytes: offset..len.min(offset + step),
            fragment_offset: start + offset as u16,
            more_fragments: datagram.more_fragments || offset + step < len,
        }));
        self.orders.push_back(Order::Split {
            handle,
            fragments: fragments.clone(),
        });
        for fragment in fragments {
            let mut packet = Packet {
                handle: fragment.handle,
                datagram: datagram.identity(&[]),
                fragment: Some(fragment.fragment_offset),
                ..*whole
            };
            let mut transit = transit;
            transit.datagram.payload_len = fragment.bytes.len();
            transit.datagram.more_fragments = fragment.more_fragments;
            self.route(Origin::Changed, &mut packet, transit);
        }
    }
}
