//! The interfaces that the user has named, as they come and go.

use std::cell::Cell;
use std::os::fd::{AsFd, BorrowedFd};

use field_routing_control::Traffic;
use field_routing_core::Link;
use nix::errno::Errno;

use crate::netlink::Device;
use crate::packet_socket::{Mac, PacketSocket};
use crate::{Error, Settings};

pub(crate) const BROADCAST: Mac = [0xff; 6];
/// What every IPv4 link must carry. Our headers leave little of less.
const MIN_MTU: u32 = 576;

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
    list: Vec<Interface>,
}

impl Interfaces {
    /// None is usable until the first [`update`](Self::update).
    pub fn open(settings: &Settings, devices: &[Device]) -> Result<Self, Error> {
        for name in &settings.interfaces {
            check_name(name, devices, settings.wait)?;
        }
        let socket = PacketSocket::open()
            .map_err(|cause| Error::refused("open a packet socket", "CAP_NET_RAW", cause))?;
        let unseen = |name: &String| Interface {
            name: name.clone(),
            state: Err("not yet looked for"),
            port_of: None,
            traffic: Cell::default(),
        };
        let list = settings.interfaces.iter().map(unseen).collect();
        Ok(Self { socket, list })
    }

    pub fn iter(&self) -> impl Iterator<Item = &Interface> {
        self.list.iter()
    }

    pub fn usable(&self) -> impl Iterator<Item = (u32, Usable)> {
        let numbered = (0..).zip(self.iter());
        numbered.filter_map(|(id, interface)| Some((id, interface.state.ok()?)))
    }

    /// Returns whether any has changed.
    pub fn update(&mut self, devices: &[Device]) -> bool {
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
        has_changed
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

fn state_of(device: Option<&Device>) -> Result<Usable, &'static str> {
    let device = device.ok_or("missing")?;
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
        None if !may_be_missing => "does not exist: add --wait if it will appear later, or",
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
