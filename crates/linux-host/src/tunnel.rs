//! Frames on a device that carries only IP, such as WireGuard's.
//!
//! WireGuard passes a packet only between addresses that its two ends allow each other, and has no
//! broadcast. So each frame is a UDP datagram between the tunnel's own addresses, and a broadcast is
//! a copy for each peer.

use std::collections::{BTreeMap, BTreeSet};
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4, UdpSocket};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};

use field_routing_core::Time;
use nix::errno::Errno;
use nix::sys::socket::{
    self, AddressFamily, MsgFlags, SockFlag, SockType, SockaddrIn, setsockopt, sockopt,
};

use crate::packet_socket::enlarge_buffers;

pub(crate) const PORT: u16 = 16271;
/// The headers of IPv4 and UDP.
pub(crate) const OVERHEAD: u32 = 28;
/// A peer that was not named gets broadcasts for this long after it was last heard.
const REMEMBERED: Time = Time::from_secs(120);
/// Further peers get none, until one of these is forgotten.
const MAX_HEARD: usize = 256;

pub(crate) struct Tunnel {
    socket: UdpSocket,
    /// The peers that the user or the device's address has named.
    pub named: BTreeSet<Ipv4Addr>,
    /// The others, and until when they are remembered.
    heard: BTreeMap<Ipv4Addr, Time>,
}

impl Tunnel {
    /// The socket is bound to the device, so nothing enters or leaves it by another.
    pub fn open(device: &str, own: Ipv4Addr) -> Result<Self, Errno> {
        let flags = SockFlag::SOCK_NONBLOCK | SockFlag::SOCK_CLOEXEC;
        let socket = socket::socket(AddressFamily::Inet, SockType::Datagram, flags, None)?;
        setsockopt(&socket, sockopt::BindToDevice, &device.into())?;
        enlarge_buffers(&socket)?;
        socket::bind(socket.as_raw_fd(), &at(own))?;
        Ok(Self {
            socket: socket.into(),
            named: BTreeSet::new(),
            heard: BTreeMap::new(),
        })
    }

    /// Lists those that get a copy of a broadcast.
    pub fn peers(&self, now: Time) -> impl Iterator<Item = Ipv4Addr> {
        let heard = self.heard.iter();
        let heard = heard.filter(move |&(peer, &until)| now < until && !self.named.contains(peer));
        self.named.iter().chain(heard.map(|it| it.0)).copied()
    }

    pub fn note_heard(&mut self, now: Time, peer: Ipv4Addr) {
        if !self.heard.contains_key(&peer) {
            self.heard.retain(|_, until| now < *until);
            if self.heard.len() == MAX_HEARD {
                return;
            }
        }
        self.heard.insert(peer, now + REMEMBERED);
    }

    pub fn send(&self, to: Ipv4Addr, frame: &[u8]) -> Result<(), Errno> {
        socket::sendto(self.socket.as_raw_fd(), frame, &at(to), MsgFlags::empty()).map(drop)
    }

    /// Returns the sender and the length of the next frame, if one waits.
    pub fn receive(&self, buffer: &mut [u8]) -> Option<(Ipv4Addr, usize)> {
        match self.socket.recv_from(buffer).ok()? {
            (len, SocketAddr::V4(from)) => Some((*from.ip(), len)),
            _ => None,
        }
    }
}

impl AsFd for Tunnel {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }
}

fn at(address: Ipv4Addr) -> SockaddrIn {
    SocketAddrV4::new(address, PORT).into()
}
