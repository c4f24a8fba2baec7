//! All of a node's protocols above its acknowledgements, with no I/O.

use std::net::IpAddr;

use field_routing_core::acknowledger::{Acknowledger, Event};
use field_routing_core::formats::{FdmrFrame, LinkFrame, MulticastFrame};
use field_routing_core::link_protocol::{LinkNews, LinkProtocol, Transmit};
use field_routing_core::{Link, Time};

use crate::control::{Control, QUORUM, SERVICE};
use crate::datagrams::{Datagrams, Outlets};
use crate::drops::Drops;
use crate::names::DIRECTORY;
use crate::{Error, Settings, ip_packet, prefix};

/// A [`LinkProtocol`] apart from its events, so that one list can hold them all.
pub(crate) trait Hosted {
    fn take_frame(&mut self, now: Time, from: Link, frame: &[u8]);
    fn overhear(&mut self, now: Time, link: Link);
    fn take_event(&mut self, now: Time, channel: u8, event: &Event);
    fn deadline(&self) -> Time;
    fn wake(&mut self, now: Time);
    fn next_frame(&mut self) -> Option<Transmit>;
}

impl<P: LinkProtocol> Hosted for P {
    fn take_frame(&mut self, now: Time, from: Link, frame: &[u8]) {
        self.handle_frame(now, from, frame);
    }

    fn overhear(&mut self, now: Time, link: Link) {
        self.handle_link_news(now, link, LinkNews::Overheard);
    }

    fn take_event(&mut self, now: Time, channel: u8, event: &Event) {
        event.tell(now, channel, self);
    }

    fn deadline(&self) -> Time {
        self.next_deadline()
    }

    fn wake(&mut self, now: Time) {
        self.handle_timeout(now);
    }

    fn next_frame(&mut self) -> Option<Transmit> {
        self.poll_transmit()
    }
}

/// A daemon without its devices and its clock. After each call to a `handle` method comes one to
/// [`settle`](Self::settle), and before waiting, [`poll_transmit`](Self::poll_transmit) and
/// [`offer_floods`](Self::offer_floods).
pub struct Node {
    pub(crate) links: Acknowledger,
    /// For IPv4 if the node has such an address, and otherwise for IPv6.
    pub(crate) ip: Datagrams,
    /// For IPv6 beside IPv4.
    pub(crate) second_ip: Option<Datagrams>,
    pub(crate) control: Control,
    pub(crate) drops: Drops,
    /// The last link that was found not to carry packets of this length, until the log has told.
    pub(crate) narrow_link: Option<(Link, usize)>,
    envelope: u16,
    /// Each interface that is up, with the longest frame that a protocol may send on it.
    rooms: Vec<(u32, u16)>,
}

impl Node {
    /// Starts a node whose host adds `envelope` bytes to each frame.
    pub fn new(now: Time, settings: &Settings, envelope: u16, seed: u64) -> Result<Self, Error> {
        let second = settings.addresses().get(1).copied();
        let start = |own, seed| Datagrams::new(now, settings, own, seed);
        let mut links = Acknowledger::new(settings.link()?, seed);
        links.keep_order();
        Ok(Self {
            links,
            narrow_link: None,
            ip: start(settings.address()?, seed)?,
            second_ip: second
                .map(|own| start(own, seed.rotate_left(8)))
                .transpose()?,
            control: Control::new(now, settings, seed.rotate_left(32))?,
            drops: Drops::default(),
            envelope,
            rooms: Vec::new(),
        })
    }

    /// Each with its channel.
    fn protocols(
        &mut self,
    ) -> (
        impl Iterator<Item = (u8, &mut dyn Hosted)>,
        &mut Acknowledger,
    ) {
        let layers: [(u8, &mut dyn Hosted); 2] = [
            (SERVICE, &mut self.control.services.layer),
            (QUORUM, &mut self.control.quorum.layer),
        ];
        let versions = [&mut self.ip].into_iter().chain(&mut self.second_ip);
        let directory = self.control.names.directory.as_mut();
        let directory = directory.map(|it| (DIRECTORY, it as &mut dyn Hosted));
        let protocols = versions.flat_map(Datagrams::protocols).chain(layers);
        (protocols.chain(directory), &mut self.links)
    }

    /// Lists the routers of each version of IP that the node has.
    pub(crate) fn versions(&self) -> impl Iterator<Item = &Datagrams> {
        [&self.ip].into_iter().chain(&self.second_ip)
    }

    pub(crate) fn versions_mut(&mut self) -> impl Iterator<Item = &mut Datagrams> {
        [&mut self.ip].into_iter().chain(&mut self.second_ip)
    }

    /// Returns the routers for the version that `address` has.
    pub(crate) fn version_of(&mut self, address: IpAddr) -> Result<&mut Datagrams, Error> {
        let version = prefix::version_of(address);
        let found = self.versions_mut().find(|ip| ip.version() == version);
        found.ok_or_else(|| crate::settings::lacks_version(address))
    }

    /// Lists the interfaces that are up, each with its MTU.
    pub fn handle_interfaces(&mut self, now: Time, up: &[(u32, u16)]) {
        for &(known, _) in &self.rooms {
            if up.iter().all(|&(id, _)| id != known) {
                self.links.handle_interface_down(known);
            }
        }
        let room =
            |&(id, mtu): &(u32, u16)| (id, mtu.saturating_sub(self.envelope + LinkFrame::OVERHEAD));
        self.rooms = up.iter().map(room).collect();
        self.links.set_interfaces(&self.rooms);
        for ip in [&mut self.ip].into_iter().chain(&mut self.second_ip) {
            ip.set_interfaces(now, &self.rooms);
        }
        if let Some(least) = self.rooms.iter().map(|&(_, room)| room).min() {
            self.control.set_frame_limit(least);
        }
    }

    /// Takes in a frame from a neighbour. A malformed one is counted and dropped.
    pub fn handle_frame(&mut self, now: Time, from: Link, bytes: &[u8]) {
        let Ok(mut inside) = self.links.handle_frame(now, from, bytes) else {
            return self.drops.count("malformed");
        };
        if inside.is_some_and(|(channel, _)| self.is_too_narrow(from.interface, channel)) {
            return self.drops.count("mtu_too_small");
        }
        for (channel, protocol) in self.protocols().0 {
            protocol.overhear(now, from);
            if let Some((_, frame)) = inside.take_if(|(its, _)| *its == channel) {
                protocol.take_frame(now, from, frame);
            }
        }
        if inside.is_some() {
            self.drops.count("unknown_channel");
        }
        let directory = self.control.names.directory.as_mut();
        if directory.and_then(|it| it.poll_event()).is_some() {
            self.drops.count("malformed");
        }
        for ip in self.versions_mut() {
            if std::mem::take(&mut ip.unicast.node.router.context.was_outnumbered) {
                ip.duplicates.suspect(now);
            }
        }
    }

    /// Returns whether `interface` cannot carry the version of IP that has `channel`. That then
    /// finds no neighbours there.
    pub(crate) fn is_too_narrow(&self, interface: u32, channel: u8) -> bool {
        let mut its = self
            .versions()
            .filter(|ip| ip.channels().contains(&channel));
        its.any(|ip| {
            (self.rooms.iter()).any(|&(id, room)| id == interface && room < ip.least_room())
        })
    }

    /// Returns whether `bytes` are a routing table that was sent in this node's name.
    pub(crate) fn is_own_table(&self, bytes: &[u8]) -> bool {
        let Ok(LinkFrame::Broadcast { channel, payload }) = LinkFrame::parse(bytes) else {
            return false;
        };
        let mut its = self.versions().filter(|ip| ip.channels()[0] == channel);
        its.any(|ip| {
            FdmrFrame::parse(payload)
                .is_ok_and(|table| table.sender == ip.unicast.router().context.id)
        })
    }

    /// Takes in a datagram from this machine's IP.
    pub fn handle_datagram(&mut self, now: Time, bytes: &[u8]) {
        let mut versions = [&mut self.ip].into_iter().chain(&mut self.second_ip);
        match versions.find(|ip| ip.version() == ip_packet::version_of(bytes)) {
            Some(ip) => ip.originate(now, bytes, &mut self.drops),
            None if ip_packet::version_of(bytes) == 4 => self.drops.count("not_ipv6"),
            None => self.drops.count("not_ipv4"),
        }
    }

    /// Does whatever is due by `now`.
    pub fn handle_timeout(&mut self, now: Time) {
        let (protocols, links) = self.protocols();
        links.handle_timeout(now);
        for (_, protocol) in protocols.filter(|(_, protocol)| protocol.deadline() <= now) {
            protocol.wake(now);
        }
    }

    /// Returns when [`handle_timeout`](Self::handle_timeout) is next due.
    pub fn next_deadline(&mut self) -> Time {
        let (protocols, links) = self.protocols();
        let deadlines = protocols.map(|(_, protocol)| protocol.deadline());
        deadlines.fold(links.next_deadline(), Time::min)
    }

    /// Passes on all that the protocols and the acknowledgements have for each other. `deliver`
    /// gives a datagram to this machine's IP, and says whether that took it.
    pub fn settle(&mut self, now: Time, deliver: &mut dyn FnMut(&[u8]) -> bool) {
        loop {
            let mut outlets = Outlets {
                links: &mut self.links,
                drops: &mut self.drops,
                deliver,
            };
            let mut has_moved = self.ip.carry_out_orders(now, &mut outlets);
            if let Some(ip) = &mut self.second_ip {
                has_moved |= ip.carry_out_orders(now, &mut outlets);
            }
            self.control.pass_events_on(&mut self.drops);
            while let Some((channel, transmit)) = self.next_frame() {
                self.send(now, channel, &transmit);
                has_moved = true;
            }
            if let Some(event) = self.links.poll_event() {
                self.take_link_event(now, &event);
            } else if !has_moved {
                return;
            }
        }
    }

    /// Puts the next frame to send into `out`, and returns for whom it is: one neighbour, or `None`
    /// for all on every interface.
    pub fn poll_transmit(&mut self, now: Time, out: &mut Vec<u8>) -> Option<Option<Link>> {
        self.links.poll_transmit(now, out)
    }

    /// Gives `take` each frame of multicast with its interface, until it says that the device is full.
    pub fn offer_floods(&mut self, now: Time, take: &mut dyn FnMut(u32, &[u8]) -> bool) {
        self.links.offer_floods(now, take);
    }

    /// Lists how many frames and datagrams have been dropped, by reason.
    pub fn drops(&self) -> impl Iterator<Item = (&'static str, u64)> {
        self.drops.iter()
    }

    fn next_frame(&mut self) -> Option<(u8, Transmit)> {
        let mut protocols = self.protocols().0;
        protocols.find_map(|(channel, protocol)| Some((channel, protocol.next_frame()?)))
    }

    /// A relayed frame may have come from a wider link. No try would get it across, and the
    /// neighbour would be taken for dead.
    fn send(&mut self, now: Time, channel: u8, Transmit { to, frame, .. }: &Transmit) {
        let is_too_narrow = |&(id, room): &(u32, u16)| {
            to.is_some_and(|link| link.interface == id) && frame.len() > room.into()
        };
        let is_fdmr = self.versions().any(|ip| ip.channels()[0] == channel);
        if self.rooms.iter().any(is_too_narrow) {
            self.drops.count("too_long");
        } else if to.is_none() && is_fdmr && MulticastFrame::is_kind_of(frame) {
            self.links.send_flood(now, channel, frame);
        } else {
            self.links.send(now, *to, channel, frame);
        }
    }

    fn take_link_event(&mut self, now: Time, event: &Event) {
        match *event {
            Event::Lost { .. } => self.drops.count("queue"),
            Event::Narrow { link, len } => self.narrow_link = Some((link, len)),
            _ => {}
        }
        for (channel, protocol) in self.protocols().0 {
            protocol.take_event(now, channel, event);
        }
    }
}
