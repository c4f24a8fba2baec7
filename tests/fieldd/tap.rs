//! A packet socket on a node's `wlan0`, to record frames and to send some.

use std::fs::File;
use std::os::fd::AsRawFd;

use nix::ifaddrs::getifaddrs;
use nix::sys::socket::{AddressFamily, SockFlag, SockProtocol, SockType};
use nix::sys::socket::{bind, setsockopt, socket, sockopt};
use nix::sys::time::TimeVal;

use crate::network::{Network, PATIENCE};

impl Network {
    /// Each read gives one Ethernet frame, sent or received, and each write sends one.
    pub fn tap(&self, node: usize) -> File {
        self.inside(node, || {
            let (flags, all) = (SockFlag::SOCK_CLOEXEC, SockProtocol::EthAll);
            let tap = socket(AddressFamily::Packet, SockType::Raw, flags, all).unwrap();
            let radio = getifaddrs()
                .unwrap()
                .filter(|own| own.interface_name == "wlan0");
            let mut addresses = radio.filter_map(|own| own.address?.as_link_addr().copied());
            bind(tap.as_raw_fd(), &addresses.next().unwrap()).unwrap();
            let patience = TimeVal::new(PATIENCE.as_secs() as _, 0);
            setsockopt(&tap, sockopt::ReceiveTimeout, &patience).unwrap();
            tap.into()
        })
    }
}
