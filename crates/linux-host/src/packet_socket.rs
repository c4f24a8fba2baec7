//! One AF_PACKET socket for our EtherType, on all devices. It outlives any of them.

use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, OwnedFd};

use field_routing_core::acknowledger::ETHERTYPE;
use nix::errno::Errno;
use nix::sys::socket::{setsockopt, sockopt};

/// Room for the windows of a dozen neighbours.
const BUFFER_BYTES: usize = 1 << 20;
/// The first band of a queue that has bands. Linux's Wi-Fi takes 256 and more for 802.1D's priority.
const CONTROL_PRIORITY: i32 = 256 + 7;
const ADDRESS_LEN: libc::socklen_t = size_of::<libc::sockaddr_ll>() as _;

pub(crate) type Mac = [u8; 6];

pub(crate) struct Arrival {
    pub device: i32,
    pub from: Mac,
    /// One of the `libc::PACKET_*`.
    pub kind: u8,
    pub len: usize,
}

pub(crate) struct PacketSocket(OwnedFd);

impl PacketSocket {
    pub fn open() -> io::Result<Self> {
        let socket = Self::receiving(ETHERTYPE)?;
        enlarge_buffers(&socket.0)?;
        Ok(socket)
    }

    /// This one only sends, and is full as soon as two or three long frames wait in the kernel.
    pub fn open_shallow() -> io::Result<Self> {
        let socket = Self::receiving(0)?;
        setsockopt(&socket.0, sockopt::SndBuf, &0)?;
        Ok(socket)
    }

    fn receiving(ethertype: u16) -> io::Result<Self> {
        let kind = libc::SOCK_DGRAM | libc::SOCK_NONBLOCK | libc::SOCK_CLOEXEC;
        // SAFETY: the call takes no pointer, and nothing else owns the descriptor that it returns.
        Ok(Self(unsafe {
            let raw = libc::socket(libc::AF_PACKET, kind, ethertype.to_be().into());
            OwnedFd::from_raw_fd(Errno::result(raw)?)
        }))
    }

    /// Broadcasts carry the routing, so they go ahead of other traffic where the device allows.
    pub fn send(&self, device: i32, to: Mac, frame: &[u8]) -> Result<(), Errno> {
        if to != [0xff; 6] {
            return self.send_as_data(device, to, frame);
        }
        _ = setsockopt(&self.0, sockopt::Priority, &CONTROL_PRIORITY);
        let outcome = self.send_as_data(device, to, frame);
        _ = setsockopt(&self.0, sockopt::Priority, &0);
        outcome
    }

    pub fn send_as_data(&self, device: i32, to: Mac, frame: &[u8]) -> Result<(), Errno> {
        let address = link_address(device, to);
        let (bytes, address) = (frame.as_ptr().cast(), (&raw const address).cast());
        // SAFETY: both pointers are valid for the lengths given with them.
        let sent = unsafe {
            libc::sendto(
                self.0.as_raw_fd(),
                bytes,
                frame.len(),
                0,
                address,
                ADDRESS_LEN,
            )
        };
        Errno::result(sent).map(drop)
    }

    pub fn receive(&self, buffer: &mut [u8]) -> Option<Arrival> {
        let (mut address, mut address_len) = (link_address(0, Mac::default()), ADDRESS_LEN);
        let (bytes, from) = (buffer.as_mut_ptr().cast(), (&raw mut address).cast());
        // SAFETY: both pointers are valid for the lengths given with them.
        let len = unsafe {
            libc::recvfrom(
                self.0.as_raw_fd(),
                bytes,
                buffer.len(),
                0,
                from,
                &mut address_len,
            )
        };
        let [from @ .., _, _] = address.sll_addr;
        Some(Arrival {
            device: address.sll_ifindex,
            from,
            kind: address.sll_pkttype,
            len: len.try_into().ok()?,
        })
    }
}

impl AsFd for PacketSocket {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

/// In a container, only as far as the machine's limit allows.
pub(crate) fn enlarge_buffers(socket: &OwnedFd) -> Result<(), Errno> {
    setsockopt(socket, sockopt::RcvBufForce, &BUFFER_BYTES)
        .or_else(|_| setsockopt(socket, sockopt::RcvBuf, &BUFFER_BYTES))?;
    setsockopt(socket, sockopt::SndBufForce, &BUFFER_BYTES)
        .or_else(|_| setsockopt(socket, sockopt::SndBuf, &BUFFER_BYTES))
}

fn link_address(device: i32, [a, b, c, d, e, f]: Mac) -> libc::sockaddr_ll {
    libc::sockaddr_ll {
        sll_family: libc::AF_PACKET as u16,
        sll_protocol: ETHERTYPE.to_be(),
        sll_ifindex: device,
        sll_hatype: 0,
        sll_pkttype: 0,
        sll_halen: 6,
        sll_addr: [a, b, c, d, e, f, 0, 0],
    }
}
