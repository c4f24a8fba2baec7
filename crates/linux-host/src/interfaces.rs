//! The interfaces that the user has named, or given a pattern for, as they come and go.

use std::cell::{Cell, OnceCell};
use std::collections::BTreeSet;
use std::net::Ipv4Addr;
use std::os::fd::{AsFd, BorrowedFd};

use field_routing_control::Traffic;
use field_routing_core::{Link, Time};
use field_routing_link_auth::Ends;
use nix::errno::Errno;

use crate::netlink::Device;
use crate::packet_socket::{Mac, PacketSocket};
use crate::pattern::{is_pattern, matches};
use crate::settings::MAX_INTERFACES;
use crate::tunnel::{self, Tunnel};
use crate::{Error, Settings};

const BROADCAST: Mac = [0xff; 6];
/// What every IPv4 link must carry. Our headers leave little of less.
const MIN_MTU: u32 = 576;
const MISSING: &str = "missing";
const RETIRED: &str = "no longer in the settings";
/// Marks the address of a link that crosses a tunnel. The peer's IPv4 address stands for a MAC address.
const TUNNELLED: u64 = 1 << 48;

pub(crate) fn mac_of(link: Link) -> Mac {
    let [_, _, mac @ ..] = link.address.to_be_bytes();
    mac
}

/// Returns the neighbour's address on its link.
pub(crate) fn link_text(link: Link) -> String {
    match link.address & TUNNELLED {
        0 => mac_of(link).map(|byte| format!("{byte:02x}")).join(":"),
        _ => peer_of(mac_of(link)).to_string(),
    }
}

fn as_mac(peer: Ipv4Addr) -> Mac {
    let [a, b, c, d] = peer.octets();
    [0, 0, a, b, c, d]
}

fn peer_of([_, _, peer @ ..]: Mac) -> Ipv4Addr {
    peer.into()
}

/// Its position among the others is its [`Link::interface`].
pub(crate) struct Interface {
    /// It is empty once the settings have dropped the interface, and its place is free.
    pub name: String,
    /// The device, or why it cannot be used.
    pub state: Result<Usable, &'static str>,
    port_of: Option<i32>,
    /// With the index of the device, and the address, that its socket is bound to.
    tunnel: Option<(Tunnel, (i32, Mac))>,
    /// Opened for its first frame of multicast.
    flood_socket: OnceCell<Option<PacketSocket>>,
    pub traffic: Cell<Traffic>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Usable {
    pub index: i32,
    pub mac: Mac,
    pub mtu: u16,
}

/// A frame at the start of the buffer.
pub(crate) struct Received {
    pub from: Link,
    pub to: Mac,
    pub len: usize,
}

/// One of the sockets: that of the tunnel with this number, or else that of all other interfaces.
pub(crate) type Source = Option<u32>;

pub(crate) struct Interfaces {
    socket: PacketSocket,
    list: Vec<Interface>,
    /// One that is wanted has found no room.
    is_full: bool,
}

impl Interfaces {
    /// There is none until the first [`update`](Self::update).
    pub fn open(settings: &Settings, devices: &[Device]) -> Result<Self, Error> {
        for name in &settings.interfaces {
            check_name(name, settings, devices)?;
        }
        let socket = PacketSocket::open()
            .map_err(|cause| Error::refused("open a packet socket", "CAP_NET_RAW", cause))?;
        Ok(Self {
            socket,
            list: Vec::new(),
            is_full: false,
        })
    }

    pub fn iter(&self) -> impl Iterator<Item = &Interface> {
        self.list.iter()
    }

    pub fn usable(&self) -> impl Iterator<Item = (u32, Usable)> {
        let numbered = (0..).zip(self.iter());
        numbered.filter_map(|(id, interface)| Some((id, interface.state.ok()?)))
    }

    /// Returns whether any has changed. If so, the caller tells the node and calls again, since a
    /// place passes to another device only once the node has forgotten the neighbours there.
    pub fn update(&mut self, settings: &Settings, devices: &[Device]) -> bool {
        for retired in self.list.iter_mut().filter(|it| it.state == Err(RETIRED)) {
            *retired = Interface::unseen("");
        }
        let left_out = self.adopt(settings, devices);
        let listed = self.list.iter_mut().filter(|it| !it.name.is_empty());
        let has_changed = listed.fold(false, |any, it| it.update(settings, devices) | any);
        if !has_changed
            && !std::mem::replace(&mut self.is_full, left_out.is_some())
            && let Some(name) = left_out
        {
            log::warn!(
                "{name} is left out, as there are {MAX_INTERFACES} interfaces: narrow the pattern"
            );
        }
        has_changed
    }

    /// Lists each new name, and each new device that a pattern finds, if possible in the place of
    /// one that has gone. Returns the first for which there is no room.
    fn adopt<'a>(&mut self, settings: &'a Settings, devices: &'a [Device]) -> Option<&'a str> {
        let given = &settings.interfaces;
        let is_found = |device: &&Device| given.iter().any(|it| finds(it, settings, device));
        let found = devices.iter().filter(is_found).map(|device| &device.name);
        for name in given.iter().filter(|it| !is_pattern(it)).chain(found) {
            if self.iter().any(|known| known.name == *name) {
                continue;
            }
            let is_free = |known: &Interface| {
                let is_back = devices.iter().any(|it| it.name == known.name);
                known.name.is_empty()
                    || known.state == Err(MISSING) && !is_back && !given.contains(&known.name)
            };
            match self.list.iter().position(is_free) {
                Some(place) => self.list[place] = Interface::unseen(name),
                None if self.list.len() < MAX_INTERFACES => self.list.push(Interface::unseen(name)),
                None => return Some(name),
            }
        }
        None
    }

    /// Lists the interface and the ends of each copy of a frame for one neighbour, or for all.
    pub fn copies(&self, now: Time, to: Option<Link>) -> impl Iterator<Item = (u32, Ends)> {
        let is_meant = move |&(id, _): &(u32, _)| to.is_none_or(|link| link.interface == id);
        self.usable().filter(is_meant).flat_map(move |(id, own)| {
            let tunnel = self.list[id as usize].tunnel().filter(|_| to.is_none());
            let one = tunnel.is_none().then(|| to.map_or(BROADCAST, mac_of));
            let peers = tunnel.into_iter().flat_map(move |it| it.peers(now));
            let from = own.mac;
            (one.into_iter().chain(peers.map(as_mac))).map(move |to| (id, Ends { from, to }))
        })
    }

    pub fn send(&self, interface: u32, to: Mac, frame: &[u8]) -> Result<(), Errno> {
        self.send_by(interface, to, frame, |_, device| {
            self.socket.send(device, to, frame)
        })
    }

    /// Sends a frame of multicast, which has no priority, and of which the device holds only a few.
    pub fn send_flood(&self, interface: u32, to: Mac, frame: &[u8]) -> Result<(), Errno> {
        self.send_by(interface, to, frame, |interface, device| {
            let own = (interface.flood_socket).get_or_init(|| PacketSocket::open_shallow().ok());
            (own.as_ref().unwrap_or(&self.socket)).send_as_data(device, to, frame)
        })
    }

    fn send_by(
        &self,
        interface: u32,
        to: Mac,
        frame: &[u8],
        on_ethernet: impl FnOnce(&Interface, i32) -> Result<(), Errno>,
    ) -> Result<(), Errno> {
        let interface = self.list.get(interface as usize).ok_or(Errno::ENETDOWN)?;
        let usable = interface.state.or(Err(Errno::ENETDOWN))?;
        match interface.tunnel() {
            Some(tunnel) => tunnel.send(peer_of(to), frame)?,
            None => on_ethernet(interface, usable.index)?,
        }
        let mut traffic = interface.traffic.get();
        traffic.sent_frames += 1;
        traffic.sent_bytes += frame.len() as u64;
        interface.traffic.set(traffic);
        Ok(())
    }

    pub fn sources(&self) -> impl Iterator<Item = (Source, BorrowedFd<'_>)> {
        let numbered = (0..).zip(self.iter());
        let tunnels = numbered.filter_map(|(id, it)| Some((Some(id), it.tunnel()?.as_fd())));
        [(None, self.socket.as_fd())].into_iter().chain(tunnels)
    }

    /// Returns `None` if no frame waits, and `Some(None)` for one that is not meant for this node.
    pub fn receive(&self, source: Source, buffer: &mut [u8]) -> Option<Option<Received>> {
        let received = match source {
            None => self.receive_frame(buffer)?,
            Some(id) => self.receive_datagram(id, buffer)?,
        };
        Some(received.inspect(|received| {
            let counts = &self.list[received.from.interface as usize].traffic;
            let mut traffic = counts.get();
            traffic.received_frames += 1;
            traffic.received_bytes += received.len as u64;
            counts.set(traffic);
        }))
    }

    fn receive_frame(&self, buffer: &mut [u8]) -> Option<Option<Received>> {
        let arrival = self.socket.receive(buffer)?;
        let is_broadcast = arrival.kind == libc::PACKET_BROADCAST;
        let is_ours = is_broadcast || arrival.kind == libc::PACKET_HOST;
        let found = self.usable().find(|&(id, usable)| {
            is_ours && usable.index == arrival.device && self.list[id as usize].tunnel.is_none()
        });
        let [a, b, c, d, e, f] = arrival.from;
        let address = u64::from_be_bytes([0, 0, a, b, c, d, e, f]);
        Some(found.map(|(interface, own)| Received {
            from: Link { interface, address },
            to: if is_broadcast { BROADCAST } else { own.mac },
            len: arrival.len,
        }))
    }

    fn receive_datagram(&self, interface: u32, buffer: &mut [u8]) -> Option<Option<Received>> {
        let known = self.list.get(interface as usize)?;
        let (peer, len) = known.tunnel()?.receive(buffer)?;
        let address = TUNNELLED | u64::from(peer.to_bits());
        Some(known.state.ok().map(|own| Received {
            from: Link { interface, address },
            to: own.mac,
            len,
        }))
    }

    /// A frame from this neighbour has passed the key's check. On a tunnel, it now gets broadcasts.
    pub fn note_heard(&mut self, now: Time, from: Link) {
        if let Some((tunnel, _)) = &mut self.list[from.interface as usize].tunnel {
            tunnel.note_heard(now, peer_of(mac_of(from)));
        }
    }
}

impl Interface {
    fn unseen(name: &str) -> Self {
        Self {
            name: name.into(),
            state: Err("not yet looked for"),
            port_of: None,
            tunnel: None,
            flood_socket: OnceCell::new(),
            traffic: Cell::default(),
        }
    }

    fn tunnel(&self) -> Option<&Tunnel> {
        self.tunnel.as_ref().map(|(tunnel, _)| tunnel)
    }

    /// Returns whether its state has changed.
    fn update(&mut self, settings: &Settings, devices: &[Device]) -> bool {
        let is_wanted = (settings.interfaces.iter()).any(|given| matches(given, &self.name));
        let device = devices.iter().find(|it| is_wanted && it.name == self.name);
        let new = match device {
            _ if !is_wanted => Err(RETIRED),
            Some(device) => state_of(device).and_then(|it| self.bind(device, it, settings)),
            None => Err(MISSING),
        };
        let (name, master) = (&self.name, device.and_then(|device| device.port_of));
        if std::mem::replace(&mut self.port_of, master) != master
            && let Some(master) = devices.iter().find(|device| Some(device.index) == master)
        {
            let master = &master.name;
            log::warn!(
                "{name} is a port of {master}, which takes its frames: use --interface {master}"
            );
        }
        if std::mem::replace(&mut self.state, new) == new {
            return false;
        }
        match (new, self.tunnel()) {
            (Ok(_), Some(tunnel)) if tunnel.named.is_empty() => log::info!(
                "{name} is up, and waits to hear a peer: --peer {name}=ADDRESS would call one"
            ),
            (Ok(usable), _) => log::info!("{name} is up, with an MTU of {}", usable.mtu),
            (Err(RETIRED), _) => log::info!("{name} is {RETIRED}"),
            (Err(why), _) => log::warn!("{name} is {why}: waiting for that to change"),
        }
        true
    }

    /// Gives a tunnel its socket and its peers.
    fn bind(
        &mut self,
        device: &Device,
        usable: Usable,
        settings: &Settings,
    ) -> Result<Usable, &'static str> {
        let place = (usable.index, usable.mac);
        self.tunnel.take_if(|(_, bound_to)| *bound_to != place);
        let Some(address) = device.addresses.first().filter(|_| device.is_tunnel) else {
            return Ok(usable);
        };
        let (tunnel, _) = match &mut self.tunnel {
            Some(open) => open,
            closed => match Tunnel::open(&self.name, address.own) {
                Ok(tunnel) => closed.insert((tunnel, place)),
                Err(Errno::EADDRINUSE) => return Err("a tunnel whose UDP port 16271 is taken"),
                Err(_) => return Err("a tunnel on which no UDP socket can be opened"),
            },
        };
        tunnel.named = BTreeSet::from_iter(settings.peers_on(&self.name).chain(address.far_end()));
        // All nodes of a tunnel may be given one list.
        tunnel.named.remove(&address.own);
        Ok(usable)
    }
}

/// A pattern passes over the devices that could not work, and over the daemon's own.
fn finds(pattern: &str, settings: &Settings, device: &Device) -> bool {
    let could_work = device.mac.is_some() || device.is_tunnel && !device.addresses.is_empty();
    let is_free = device.port_of.is_none() && device.name != settings.tun;
    could_work && is_free && matches(pattern, &device.name)
}

fn state_of(device: &Device) -> Result<Usable, &'static str> {
    let (mac, mtu) = match (device.mac, device.addresses.first()) {
        (Some(mac), _) => (mac, device.mtu),
        _ if !device.is_tunnel => return Err("not like Ethernet"),
        (_, Some(it)) => (as_mac(it.own), device.mtu.saturating_sub(tunnel::OVERHEAD)),
        (_, None) => return Err("a tunnel without an IPv4 address"),
    };
    if !device.is_up {
        return Err("down");
    }
    if mtu < MIN_MTU {
        return Err(match device.is_tunnel {
            true => "a tunnel with an MTU below 604",
            false => "limited to an MTU below 576",
        });
    }
    Ok(Usable {
        index: device.index,
        mac,
        mtu: mtu.try_into().unwrap_or(u16::MAX),
    })
}

/// Refuses a name or a pattern that is of no use among these `devices`.
pub(crate) fn check_name(name: &str, settings: &Settings, devices: &[Device]) -> Result<(), Error> {
    let fault = match devices.iter().find(|device| device.name == name) {
        None if settings.wait => return Ok(()),
        None if devices.iter().any(|it| finds(name, settings, it)) => return Ok(()),
        None if is_pattern(name) => {
            "matches no device that can be used: add --wait if one will appear later, or"
        }
        None => "does not exist: add --wait if it will appear later, or",
        Some(device) if device.mac.is_none() && !device.is_tunnel => "is not like Ethernet:",
        _ => return Ok(()),
    };
    let suitable = devices.iter().filter(|device| device.mac.is_some());
    let names = Vec::from_iter(suitable.map(|device| device.name.as_str()).take(8)).join(", ");
    let choice = if names.is_empty() {
        "there is none"
    } else {
        &names
    };
    Err(Error::new(format!(
        "the interface {name} {fault} choose a tunnel, or an Ethernet or Wi-Fi device ({choice})"
    )))
}
