//! The TUN device, with its addresses and routes. The kernel removes them all when the descriptor
//! is closed, however the daemon ends.

use std::collections::BTreeSet;
use std::fs::{File, OpenOptions};
use std::io::{self, Read, Write};
use std::net::IpAddr;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::os::unix::fs::OpenOptionsExt;

use nix::errno::Errno;

use crate::netlink::{self, Device, Route};
use crate::{Error, Prefix};

const CLONE_DEVICE: &str = "/dev/net/tun";

/// What the device should have.
#[derive(Default, PartialEq, Eq)]
pub(crate) struct Setup {
    pub mtu: u16,
    pub groups: BTreeSet<Prefix>,
    pub routes: BTreeSet<Prefix>,
}

pub(crate) struct Tun {
    file: File,
    name: String,
    index: i32,
    addresses: Vec<Prefix>,
    setup: Setup,
}

impl Tun {
    pub fn create(name: &str, addresses: Vec<Prefix>) -> Result<Self, Error> {
        let mut options = OpenOptions::new();
        options
            .read(true)
            .write(true)
            .custom_flags(libc::O_NONBLOCK);
        let file = options.open(CLONE_DEVICE).map_err(|cause| {
            Error::new(format!(
                "cannot open {CLONE_DEVICE}: {cause}: run `modprobe tun`, and let this user or \
                 container use that file"
            ))
        })?;
        let refused =
            |cause| Error::refused(format!("create the device {name}"), "CAP_NET_ADMIN", cause);
        attach(&file, name).map_err(|cause| match cause {
            Errno::EBUSY => Error::new(format!(
                "a device named {name} exists: stop the fieldd that has it, or choose another name \
                 with --tun"
            )),
            _ => refused(cause.into()),
        })?;
        let index =
            nix::net::if_::if_nametoindex(name).map_err(|cause| refused(cause.into()))? as i32;
        // A kernel without IPv6 refuses this, and needs it no more.
        _ = netlink::keep_link_local_off(index);
        for &address in &addresses {
            netlink::set_address(index, address, true).map_err(|cause| match address.address {
                IpAddr::V4(_) => refused(cause),
                IpAddr::V6(_) => Error::new(format!(
                    "cannot give {name} the address {address}: {cause}: switch IPv6 on, with \
                     `sysctl net.ipv6.conf.default.disable_ipv6=0`"
                )),
            })?;
        }
        Ok(Self {
            file,
            name: name.into(),
            index,
            addresses,
            setup: Setup::default(),
        })
    }

    /// Makes the changes that `wanted` needs. One that fails is logged, and routing goes on.
    pub fn set_up(&mut self, wanted: Setup) {
        let old = std::mem::replace(&mut self.setup, wanted);
        let (new, index) = (&self.setup, self.index);
        let report = |what: &dyn std::fmt::Display, outcome: io::Result<()>| {
            if let Err(cause) = outcome {
                log::warn!("cannot change {what} on {}: {cause}", self.name);
            }
        };
        if new.mtu != old.mtu {
            log::info!(
                "{} has {} and an MTU of {}",
                self.name,
                Vec::from_iter(self.addresses.iter().map(Prefix::to_string)).join(", "),
                new.mtu
            );
            report(&"the MTU", netlink::switch_on(index, new.mtu));
        }
        for group in new.groups.symmetric_difference(&old.groups) {
            report(
                group,
                netlink::set_address(index, *group, new.groups.contains(group)),
            );
        }
        for route in new.routes.symmetric_difference(&old.routes) {
            let is_wanted = new.routes.contains(route);
            log::info!(
                "the mesh {} {route}",
                if is_wanted { "leads to" } else { "has lost" }
            );
            report(route, netlink::set_route(index, *route, is_wanted));
        }
    }

    /// Adds again what the kernel forgets if somebody flushes the device, or switches it off.
    pub fn restore(&self) {
        for &address in self.addresses.iter().chain(&self.setup.groups) {
            _ = netlink::set_address(self.index, address, true);
        }
        for &route in &self.setup.routes {
            _ = netlink::set_route(self.index, route, true);
        }
    }

    /// Lists this machine's routes by other devices.
    pub fn other_routes(&self) -> io::Result<Vec<Route>> {
        netlink::routes(self.index)
    }

    /// Lists the networks in which other devices have an address, and whether each device is up.
    pub fn other_lans(&self, devices: &[Device]) -> Vec<(Prefix, bool)> {
        let others = devices.iter().filter(|device| device.index != self.index);
        Vec::from_iter(others.flat_map(|device| {
            let ipv4 = device.addresses.iter().map(|it| it.subnet.network());
            (ipv4.chain(device.ipv6_subnets.iter().copied())).map(|lan| (lan, device.is_up))
        }))
    }

    /// Returns whether the kernel passes on what comes out of the mesh. `ip_forward` sets this for
    /// all devices.
    pub fn is_forwarded(&self, version: u8) -> bool {
        // IPv6 has only the switch for all.
        let device = if version == 4 { &self.name } else { "all" };
        let setting = std::fs::read(format!(
            "/proc/sys/net/ipv{version}/conf/{device}/forwarding"
        ));
        !setting.is_ok_and(|setting| setting == b"0\n")
    }

    /// Returns the length of the next datagram, if one waits.
    pub fn receive(&self, buffer: &mut [u8]) -> Result<Option<usize>, Error> {
        match (&self.file).read(buffer) {
            Err(cause) if cause.raw_os_error() == Some(libc::EBADFD) => Err(self.gone()),
            outcome => Ok(outcome.ok()),
        }
    }

    /// Returns whether the kernel took the datagram.
    pub fn deliver(&self, datagram: &[u8]) -> bool {
        (&self.file).write(datagram).is_ok()
    }

    fn gone(&self) -> Error {
        Error::new(format!(
            "the device {} was deleted: start fieldd again",
            self.name
        ))
    }
}

impl AsFd for Tun {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.file.as_fd()
    }
}

fn attach(file: &File, name: &str) -> Result<(), Errno> {
    // SAFETY: the struct is plain data, for which all zeros are valid.
    let mut request: libc::ifreq = unsafe { std::mem::zeroed() };
    for (slot, byte) in request.ifr_name[..libc::IFNAMSIZ - 1]
        .iter_mut()
        .zip(name.bytes())
    {
        *slot = byte as libc::c_char;
    }
    request.ifr_ifru.ifru_flags = (libc::IFF_TUN | libc::IFF_NO_PI | libc::IFF_TUN_EXCL) as i16;
    // SAFETY: TUNSETIFF reads and writes one `ifreq`.
    Errno::result(unsafe { libc::ioctl(file.as_raw_fd(), libc::TUNSETIFF, &raw mut request) })
        .map(drop)
}
