//! The few things that the daemon asks of the kernel's network tables (rtnetlink).
//!
//! They are written by hand, as `netlink-packet-route` would save 40 lines and add 0.9 MB to the
//! program. It also refuses a whole device over one attribute that it cannot read.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};

use nix::errno::Errno;
use nix::sys::socket::{
    self, AddressFamily, MsgFlags, NetlinkAddr, SockFlag, SockProtocol, SockType,
};

use crate::Prefix;

const HEADER_LEN: usize = 16;
const LINK_HEADER_LEN: usize = 16;
const ROUTE_HEADER_LEN: usize = 12;
const ADDRESS_HEADER_LEN: usize = 8;
/// The group that is told when forwarding is switched on or off.
const RTMGRP_IPV4_NETCONF: i32 = 1 << (libc::RTNLGRP_IPV4_NETCONF - 1);
const RTMGRP_IPV6_NETCONF: i32 = 1 << (libc::RTNLGRP_IPV6_NETCONF - 1);
/// A route's flag while its device has no carrier.
const RTNH_F_LINKDOWN: u32 = 16;
const IFLA_INET6_ADDR_GEN_MODE: u16 = 8;
const IN6_ADDR_GEN_MODE_NONE: u8 = 1;
const LOOPBACK_DEVICE: i32 = 1;
const ALIGNMENT: usize = 4;
/// Above those that DHCP clients and network managers give, so that a machine's own routes win.
const ROUTE_METRIC: u32 = 32_768;
/// Just below that of the route for IPv6's groups which the kernel gives each device, in its local table.
const IPV6_GROUPS_METRIC: u32 = 255;

/// A network device as the kernel describes it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Device {
    pub index: i32,
    pub name: String,
    /// Only a device like Ethernet has one.
    pub mac: Option<[u8; 6]>,
    pub mtu: u32,
    /// It is switched on and has a carrier.
    pub is_up: bool,
    /// The index of the bridge or bond that takes all the frames that this device receives.
    pub port_of: Option<i32>,
    /// It carries IP packets with no link-layer addresses.
    pub is_tunnel: bool,
    pub addresses: Vec<Address>,
    /// The networks of its IPv6 addresses, other than link-local ones.
    pub ipv6_subnets: Vec<Prefix>,
}

/// One of a device's IPv4 addresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Address {
    pub own: Ipv4Addr,
    /// It has the own address too, unless `ip address add` was given a `peer`.
    pub subnet: Prefix,
}

impl Address {
    /// Returns it with the index of its device.
    fn parse(message: &[u8]) -> Option<(Self, i32)> {
        let (header, rest) = message.split_at_checked(ADDRESS_HEADER_LEN)?;
        (i32::from(header[0]) == libc::AF_INET).then_some(())?;
        let value = |wanted| {
            let (_, value) = attributes(rest).find(|&(kind, _)| kind == wanted)?;
            field::<4>(value, 0).map(Ipv4Addr::from)
        };
        let (own, address) = (value(libc::IFA_LOCAL)?, value(libc::IFA_ADDRESS)?);
        let (len, device) = (header[1], i32::from_ne_bytes(field(header, 4)?));
        let subnet = Prefix {
            address: address.into(),
            len,
        };
        Some((Self { own, subnet }, device))
    }

    /// Returns the one other address on its link, if there is just one.
    pub fn far_end(self) -> Option<Ipv4Addr> {
        match (self.subnet.address, self.subnet.len) {
            (IpAddr::V4(peer), _) if peer != self.own => Some(peer),
            (_, 31) => Some((self.own.to_bits() ^ 1).into()),
            (_, 30) => Some((self.own.to_bits() ^ 3).into()),
            _ => None,
        }
    }
}

impl Device {
    fn parse(message: &[u8]) -> Option<Self> {
        let (header, rest) = message.split_at_checked(LINK_HEADER_LEN)?;
        let is_ethernet = u16::from_ne_bytes(field(header, 2)?) == libc::ARPHRD_ETHER;
        let up = libc::IFF_UP | libc::IFF_LOWER_UP;
        let flags = i32::from_ne_bytes(field(header, 8)?);
        let mut device = Self {
            index: i32::from_ne_bytes(field(header, 4)?),
            is_up: flags & up == up,
            is_tunnel: !is_ethernet && flags & (libc::IFF_POINTOPOINT | libc::IFF_NOARP) != 0,
            ..Self::default()
        };
        let mut is_in_vrf = false;
        for (kind, value) in attributes(rest) {
            match kind {
                libc::IFLA_IFNAME => {
                    device.name = String::from_utf8_lossy(value.strip_suffix(&[0])?).into();
                }
                libc::IFLA_MTU => device.mtu = u32::from_ne_bytes(field(value, 0)?),
                libc::IFLA_ADDRESS if is_ethernet => device.mac = field(value, 0),
                libc::IFLA_MASTER => device.port_of = field(value, 0).map(i32::from_ne_bytes),
                libc::IFLA_LINKINFO => {
                    let vrf = (libc::IFLA_INFO_SLAVE_KIND, &b"vrf\0"[..]);
                    is_in_vrf = attributes(value).any(|each| each == vrf);
                }
                _ => {}
            }
        }
        // A VRF takes only IP.
        device.port_of.take_if(|_| is_in_vrf);
        Some(device)
    }
}

/// Returns the network of an IPv6 address that leads beyond its link, and the index of its device.
fn ipv6_subnet(message: &[u8]) -> Option<(Prefix, i32)> {
    let (header, rest) = message.split_at_checked(ADDRESS_HEADER_LEN)?;
    let [family, len, _, scope] = field(header, 0)?;
    let (_, address) = attributes(rest).find(|&(kind, _)| kind == libc::IFA_ADDRESS)?;
    let (address, device) = (field::<16>(address, 0)?.into(), field(header, 4)?);
    let is_wanted = i32::from(family) == libc::AF_INET6 && scope == libc::RT_SCOPE_UNIVERSE;
    is_wanted.then(|| {
        (
            Prefix { address, len }.network(),
            i32::from_ne_bytes(device),
        )
    })
}

/// Returns the family and the bytes of `address`.
fn in_message(address: IpAddr) -> (u8, Vec<u8>) {
    match address {
        IpAddr::V4(address) => (libc::AF_INET as u8, address.octets().into()),
        IpAddr::V6(address) => (libc::AF_INET6 as u8, address.octets().into()),
    }
}

/// Reads `bytes` as each kind of message, for the fuzzer.
pub(crate) fn parse_any(mut bytes: &[u8]) {
    _ = (Device::parse(bytes), ipv6_subnet(bytes));
    _ = Address::parse(bytes).map(|(address, _)| (address.far_end(), address.subnet.network()));
    while split_message(&mut bytes).is_some() {}
}

/// Lists the kind and the value of each.
pub(crate) fn attributes(mut bytes: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let [len, kind] = [field(bytes, 0)?, field(bytes, 2)?].map(u16::from_ne_bytes);
        let value = bytes.get(4..len.into())?;
        bytes = after(bytes, len.into());
        Some((kind, value))
    })
}

pub(crate) fn field<const N: usize>(bytes: &[u8], at: usize) -> Option<[u8; N]> {
    bytes.get(at..)?.first_chunk().copied()
}

fn after(bytes: &[u8], len: usize) -> &[u8] {
    let rest = bytes.get(len.next_multiple_of(ALIGNMENT)..);
    rest.unwrap_or_default()
}

fn open(protocol: SockProtocol, flags: SockFlag, groups: u32) -> io::Result<OwnedFd> {
    let flags = flags | SockFlag::SOCK_CLOEXEC;
    let socket = socket::socket(AddressFamily::Netlink, SockType::Raw, flags, protocol)?;
    socket::bind(socket.as_raw_fd(), &NetlinkAddr::new(0, groups))?;
    Ok(socket)
}

/// Becomes readable when any device, address or route changes, or forwarding does.
pub(crate) struct DeviceWatch(OwnedFd);

impl DeviceWatch {
    pub fn open() -> io::Result<Self> {
        let ipv4 = libc::RTMGRP_IPV4_IFADDR | libc::RTMGRP_IPV4_ROUTE | RTMGRP_IPV4_NETCONF;
        let ipv6 = libc::RTMGRP_IPV6_IFADDR | libc::RTMGRP_IPV6_ROUTE | RTMGRP_IPV6_NETCONF;
        open(
            SockProtocol::NetlinkRoute,
            SockFlag::SOCK_NONBLOCK,
            (libc::RTMGRP_LINK | ipv4 | ipv6) as u32,
        )
        .map(Self)
    }

    /// Throws the news away. It may have gaps, so the devices are listed anew instead.
    pub fn clear(&self) {
        let next = || socket::recv(self.0.as_raw_fd(), &mut [0], MsgFlags::empty());
        while let Ok(_) | Err(Errno::ENOBUFS) = next() {}
    }
}

impl AsFd for DeviceWatch {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

pub(crate) fn devices() -> io::Result<Vec<Device>> {
    let mut devices = Vec::<Device>::new();
    let request = Request::new(libc::RTM_GETLINK, libc::NLM_F_DUMP, &[0; LINK_HEADER_LEN]);
    request.send(|message| devices.extend(Device::parse(message)))?;
    Request::new(
        libc::RTM_GETADDR,
        libc::NLM_F_DUMP,
        &[0; ADDRESS_HEADER_LEN],
    )
    .send(|message| {
        if let Some((subnet, index)) = ipv6_subnet(message)
            && let Some(device) = devices.iter_mut().find(|it| it.index == index)
        {
            device.ipv6_subnets.push(subnet);
        }
        if let Some((address, index)) = Address::parse(message)
            && let Some(device) = devices.iter_mut().find(|it| it.index == index)
        {
            device.addresses.push(address);
        }
    })?;
    Ok(devices)
}

pub(crate) struct Route {
    pub network: Prefix,
    /// It ends on this machine, at an address on `lo`.
    pub is_local: bool,
}

/// Lists the routes that work, and do not lead into the device `except`.
pub(crate) fn routes(except: i32) -> io::Result<Vec<Route>> {
    let parse = |message: &[u8]| {
        let (header, rest) = message.split_at_checked(ROUTE_HEADER_LEN)?;
        let [family, len, _, _, _, _, _, kind] = field(header, 0)?;
        let has_carrier = u32::from_ne_bytes(field(header, 8)?) & RTNH_F_LINKDOWN == 0;
        let value = |wanted| {
            attributes(rest)
                .find(|it| it.0 == wanted)
                .map_or(&[][..], |it| it.1)
        };
        let device = field(value(libc::RTA_OIF), 0).map(i32::from_ne_bytes);
        let address: IpAddr = match family.into() {
            libc::AF_INET => {
                Ipv4Addr::from(field(value(libc::RTA_DST), 0).unwrap_or([0; 4])).into()
            }
            libc::AF_INET6 => {
                Ipv6Addr::from(field(value(libc::RTA_DST), 0).unwrap_or([0; 16])).into()
            }
            _ => return None,
        };
        let works = match kind {
            libc::RTN_UNICAST => has_carrier && device != Some(except),
            // A wire's own address stays when the wire goes, so it proves nothing.
            libc::RTN_LOCAL => device == Some(LOOPBACK_DEVICE) && !address.is_loopback(),
            _ => false,
        };
        works.then_some(Route {
            network: Prefix { address, len },
            is_local: kind == libc::RTN_LOCAL,
        })
    };
    let mut routes = Vec::new();
    let request = Request::new(libc::RTM_GETROUTE, libc::NLM_F_DUMP, &[0; ROUTE_HEADER_LEN]);
    request.send(|message| routes.extend(parse(message)))?;
    Ok(routes)
}

pub(crate) fn switch_on(device: i32, mtu: u16) -> io::Result<()> {
    let header = [0, device, libc::IFF_UP, libc::IFF_UP].map(i32::to_ne_bytes);
    Request::new(libc::RTM_SETLINK, libc::NLM_F_ACK, header.as_flattened())
        .with(libc::IFLA_MTU, &u32::from(mtu).to_ne_bytes())
        .send(|_| {})
}

/// Adds an address to `device`, or removes it.
pub(crate) fn set_address(device: i32, address: Prefix, is_wanted: bool) -> io::Result<()> {
    let (family, bytes) = in_message(address.address);
    let header = [[family, address.len, 0, 0], device.to_ne_bytes()];
    let kinds = [libc::RTM_NEWADDR, libc::RTM_DELADDR];
    let mut request = Request::change(kinds, is_wanted, header.as_flattened());
    if address.address.is_ipv6() && address.is_host() {
        // A group's address is valid but not preferred, or IPv6 might take it as a source.
        let lifetimes = [0, u32::MAX, 0, 0].map(u32::to_ne_bytes);
        request = request.with(libc::IFA_CACHEINFO, lifetimes.as_flattened());
    }
    request.with(libc::IFA_LOCAL, &bytes).send_change()
}

/// Adds a route into `device`, or removes it.
pub(crate) fn set_route(device: i32, network: Prefix, is_wanted: bool) -> io::Result<()> {
    // So `ip route show proto static` lists just the networks that the mesh leads to.
    let protocol = match network.address.is_multicast() {
        true => libc::RTPROT_BOOT,
        false => libc::RTPROT_STATIC,
    };
    let (table, metric) = match network.address {
        IpAddr::V6(it) if it.is_multicast() => (libc::RT_TABLE_LOCAL, IPV6_GROUPS_METRIC),
        _ => (libc::RT_TABLE_MAIN, ROUTE_METRIC),
    };
    let (family, bytes) = in_message(network.address);
    let header = [
        [family, network.len, 0, 0],
        [table, protocol, libc::RT_SCOPE_LINK, libc::RTN_UNICAST],
        [0; 4],
    ];
    let kinds = [libc::RTM_NEWROUTE, libc::RTM_DELROUTE];
    Request::change(kinds, is_wanted, header.as_flattened())
        .with(libc::RTA_DST, &bytes)
        .with(libc::RTA_OIF, &device.to_ne_bytes())
        .with(libc::RTA_PRIORITY, &metric.to_ne_bytes())
        .send_change()
}

/// Keeps the kernel from giving `device` a link-local IPv6 address, and from asking there for routers.
pub(crate) fn keep_link_local_off(device: i32) -> io::Result<()> {
    let header = [0, device, 0, 0].map(i32::to_ne_bytes);
    let mode = attribute(IFLA_INET6_ADDR_GEN_MODE, &[IN6_ADDR_GEN_MODE_NONE]);
    Request::new(libc::RTM_SETLINK, libc::NLM_F_ACK, header.as_flattened())
        .with(libc::IFLA_AF_SPEC, &attribute(libc::AF_INET6 as u16, &mode))
        .send(|_| {})
}

fn attribute(kind: u16, value: &[u8]) -> Vec<u8> {
    let header = [4 + value.len() as u16, kind].map(u16::to_ne_bytes);
    let mut bytes = [header.as_flattened(), value].concat();
    bytes.resize(bytes.len().next_multiple_of(ALIGNMENT), 0);
    bytes
}

pub(crate) struct Request(Vec<u8>);

impl Request {
    pub fn new(kind: u16, flags: i32, header: &[u8]) -> Self {
        let flags = (flags | libc::NLM_F_REQUEST) as u16;
        let parts: [&[u8]; 5] = [
            &[0; 4],
            &kind.to_ne_bytes(),
            &flags.to_ne_bytes(),
            &[0; 8],
            header,
        ];
        Self(parts.concat())
    }

    fn change([add, remove]: [u16; 2], is_wanted: bool, header: &[u8]) -> Self {
        if is_wanted {
            Self::new(add, libc::NLM_F_ACK | libc::NLM_F_CREATE, header)
        } else {
            Self::new(remove, libc::NLM_F_ACK, header)
        }
    }

    pub fn with(mut self, kind: u16, value: &[u8]) -> Self {
        self.0.extend(attribute(kind, value));
        self
    }

    /// It is no failure if things were as wanted already.
    fn send_change(self) -> io::Result<()> {
        let needless = [libc::EEXIST, libc::ESRCH, libc::EADDRNOTAVAIL].map(Some);
        match self.send(|_| {}) {
            Err(error) if needless.contains(&error.raw_os_error()) => Ok(()),
            outcome => outcome,
        }
    }

    pub fn into_bytes(mut self) -> Vec<u8> {
        let len = self.0.len() as u32;
        self.0[..4].copy_from_slice(&len.to_ne_bytes());
        self.0
    }

    fn send(self, take: impl FnMut(&[u8])) -> io::Result<()> {
        self.send_by(SockProtocol::NetlinkRoute, take)
    }

    /// The kernel answers within the call, so this never waits.
    pub fn send_by(self, protocol: SockProtocol, mut take: impl FnMut(&[u8])) -> io::Result<()> {
        let socket = open(protocol, SockFlag::empty(), 0)?;
        socket::send(socket.as_raw_fd(), &self.into_bytes(), MsgFlags::empty())?;
        let mut buffer = vec![0; 1 << 15];
        loop {
            let len = socket::recv(socket.as_raw_fd(), &mut buffer, MsgFlags::empty())?;
            let mut messages = &buffer[..len];
            while !messages.is_empty() {
                let (kind, body) = split_message(&mut messages).ok_or(Errno::EBADMSG)?;
                if !matches!(kind.into(), libc::NLMSG_ERROR | libc::NLMSG_DONE) {
                    take(body);
                    continue;
                }
                return match field(body, 0).map_or(0, i32::from_ne_bytes) {
                    0 => Ok(()),
                    code => Err(io::Error::from_raw_os_error(-code)),
                };
            }
        }
    }
}

/// Takes the first of `messages`, and returns its kind and body.
fn split_message<'a>(messages: &mut &'a [u8]) -> Option<(u16, &'a [u8])> {
    let len = u32::from_ne_bytes(field(messages, 0)?) as usize;
    let first = (
        u16::from_ne_bytes(field(messages, 4)?),
        messages.get(HEADER_LEN..len)?,
    );
    *messages = after(messages, len);
    Some(first)
}
