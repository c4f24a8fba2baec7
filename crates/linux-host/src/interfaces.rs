//! The interfaces that the user has named, or given a pattern for, as they come and go.

use std::cell::Cell;
use std::os::fd::{AsFd, BorrowedFd};

use field_routing_control::Traffic;
use field_routing_core::Link;
use nix::errno::Errno;

use crate::netlink::Device;
use crate::packet_socket::{Mac, PacketSocket};
use crate::pattern::{is_pattern, matches};
use crate::settings::MAX_INTERFACES;
use crate::{Error, Settings};

pub(crate) const BROADCAST: Mac = [0xff; 6];
/// What every IPv4 link must carry. Our headers leave little of less.
const MIN_MTU: u32 = 576;
const MISSING: &str = "missing";

pub(crate) fn mac_of(link: Link) -> Mac {
    let [_, _, mac @ ..] = link.address.to_be_bytes();
    mac
}

pub(crate) fn mac_text(mac: Mac) -> String {
    mac.map(|byte| format!("{byte:02x}")).join(":")
}

/// Its position among the others is its [`Link::interface`].
pub(crate) struct Interface {
    pub name: String,
    /// The device, or why it cannot be used.
    pub state: Result<Usable, &'static str>,
    port_of: Option<i32>,
    pub traffic: Cell<Traffic>,
}

impl Interface {
    fn unseen(name: &str) -> Self {
        Self {
            name: name.into(),
            state: Err("not yet looked for"),
            port_of: None,
            traffic: Cell::default(),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Usable {
    index: i32,
    pub mac: Mac,
    pub mtu: u16,
}

/// A frame at the start of the buffer.
pub(crate) struct Received {
    pub from: Link,
    pub is_broadcast: bool,
    pub len: usize,
}

pub(crate) struct Interfaces {
    socket: PacketSocket,
    /// Those that the user has named, and then those that a pattern has found.
    list: Vec<Interface>,
    named: usize,
    patterns: Vec<String>,
    /// A device that matches has found no room.
    is_full: bool,
}

impl Interfaces {
    /// None is usable until the first [`update`](Self::update).
    pub fn open(settings: &Settings, devices: &[Device]) -> Result<Self, Error> {
        for name in &settings.interfaces {
            check_name(name, devices, settings.wait)?;
        }
        let socket = PacketSocket::open()
            .map_err(|cause| Error::refused("open a packet socket", "CAP_NET_RAW", cause))?;
        let (patterns, names): (Vec<_>, Vec<_>) = settings
            .interfaces
            .iter()
            .cloned()
            .partition(|it| is_pattern(it));
        Ok(Self {
            socket,
            list: names.iter().map(|name| Interface::unseen(name)).collect(),
            named: names.len(),
            patterns,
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
    pub fn update(&mut self, devices: &[Device]) -> bool {
        let left_out = self.adopt(devices);
        let mut has_changed = false;
        for Interface {
            name,
            state,
            port_of,
            ..
        } in &mut self.list
        {
            let device = devices.iter().find(|device| device.name == *name);
            let (new, master) = (state_of(device), device.and_then(|device| device.port_of));
            if std::mem::replace(port_of, master) != master
                && let Some(master) = devices.iter().find(|device| Some(device.index) == master)
            {
                let master = &master.name;
                log::warn!(
                    "{name} is a port of {master}, which takes its frames: use --interface {master}"
                );
            }
            if std::mem::replace(state, new) != new {
                has_changed = true;
                match new {
                    Ok(usable) => log::info!("{name} is up, with an MTU of {}", usable.mtu),
                    Err(why) => log::warn!("{name} is {why}: waiting for that to change"),
                }
            }
        }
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

    /// Lists each new device that a pattern matches, if possible in the place of one that has gone.
    /// Returns the first for which there is no room.
    fn adopt<'a>(&mut self, devices: &'a [Device]) -> Option<&'a str> {
        for device in devices {
            let is_wanted = self.patterns.iter().any(|pattern| finds(pattern, device));
            if !is_wanted || self.iter().any(|known| known.name == device.name) {
                continue;
            }
            let has_gone = |known: &Interface| {
                known.state == Err(MISSING) && devices.iter().all(|it| it.name != known.name)
            };
            let new = Interface::unseen(&device.name);
            match self.list[self.named..].iter().position(has_gone) {
                Some(place) => self.list[self.named + place] = new,
                None if self.list.len() < MAX_INTERFACES => self.list.push(new),
                None => return Some(&device.name),
            }
        }
        None
    }

    pub fn send(&self, interface: u32, to: Mac, frame: &[u8]) -> Result<(), Errno> {
        let interface = self.list.get(interface as usize).ok_or(Errno::ENETDOWN)?;
        let usable = interface.state.or(Err(Errno::ENETDOWN))?;
        self.socket.send(usable.index, to, frame)?;
        let mut traffic = interface.traffic.get();
        traffic.sent_frames += 1;
        traffic.sent_bytes += frame.len() as u64;
        interface.traffic.set(traffic);
        Ok(())
    }

    /// Returns `None` if no frame waits, and `Some(None)` for one that is not meant for this node.
    pub fn receive(&self, buffer: &mut [u8]) -> Option<Option<Received>> {
        let arrival = self.socket.receive(buffer)?;
        let is_broadcast = arrival.kind == libc::PACKET_BROADCAST;
        let is_ours = is_broadcast || arrival.kind == libc::PACKET_HOST;
        let found = self
            .usable()
            .find(|(_, usable)| usable.index == arrival.device);
        let Some((interface, _)) = found.filter(|_| is_ours) else {
            return Some(None);
        };
        let counts = &self.list[interface as usize].traffic;
        let mut traffic = counts.get();
        traffic.received_frames += 1;
        traffic.received_bytes += arrival.len as u64;
        counts.set(traffic);
        let [a, b, c, d, e, f] = arrival.from;
        let address = u64::from_be_bytes([0, 0, a, b, c, d, e, f]);
        Some(Some(Received {
            from: Link { interface, address },
            is_broadcast,
            len: arrival.len,
        }))
    }
}

impl AsFd for Interfaces {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }
}

/// A pattern passes over the devices that could not work.
fn finds(pattern: &str, device: &Device) -> bool {
    device.mac.is_some() && device.port_of.is_none() && matches(pattern, &device.name)
}

fn state_of(device: Option<&Device>) -> Result<Usable, &'static str> {
    let device = device.ok_or(MISSING)?;
    let mac = device.mac.ok_or("not like Ethernet")?;
    if !device.is_up {
        return Err("down");
    }
    if device.mtu < MIN_MTU {
        return Err("limited to an MTU below 576");
    }
    Ok(Usable {
        index: device.index,
        mac,
        mtu: device.mtu.try_into().unwrap_or(u16::MAX),
    })
}

fn check_name(name: &str, devices: &[Device], may_be_missing: bool) -> Result<(), Error> {
    let fault = match devices.iter().find(|device| device.name == name) {
        None if may_be_missing => return Ok(()),
        None if devices.iter().any(|device| finds(name, device)) => return Ok(()),
        None if is_pattern(name) => {
            "matches no device that can be used: add --wait if one will appear later, or"
        }
        None => "does not exist: add --wait if it will appear later, or",
        Some(Device { mac: None, .. }) => "is not like Ethernet:",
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
        "the interface {name} {fault} choose an Ethernet or Wi-Fi device ({choice})"
    )))
}
