//! Pings that show whether a gateway's uplink works beyond its own cable.

use std::hash::{BuildHasher, RandomState};
use std::net::{IpAddr, UdpSocket};
use std::os::fd::{AsFd, BorrowedFd};

use field_routing_core::Time;
use nix::sys::socket::{AddressFamily, SockFlag, SockProtocol, SockType, socket};

use crate::icmp::{self, ECHO_REQUEST};
use crate::ip_packet::IpPacket;
use crate::{Error, Prefix, Settings};

const INTERVAL: Time = Time::from_secs(1);
/// An address is silent once so many pings have gone out since its last answer. Counting pings, and
/// not seconds, keeps a stalled daemon from blaming its uplink.
const MAX_UNANSWERED: u8 = 5;
/// So many ICMP messages are read in one turn.
const BATCH: usize = 64;

struct Check {
    address: IpAddr,
    network: Prefix,
    unanswered: u8,
}

pub(crate) struct UplinkChecks {
    /// For IPv4 and for IPv6, if a check needs it.
    sockets: [Option<UdpSocket>; 2],
    checks: Vec<Check>,
    /// It tells our pings from those of other programs.
    identifier: u16,
    sequence: u16,
    ping_at: Time,
}

impl UplinkChecks {
    /// Returns `None` if the settings have no checks. Each counts as silent until it is answered.
    pub fn open(settings: &Settings) -> Result<Option<Self>, Error> {
        let check = |&address: &IpAddr| {
            Some(Check {
                address,
                network: settings.network_around(address)?,
                unanswered: MAX_UNANSWERED,
            })
        };
        let checks = Vec::from_iter(settings.uplink_checks.iter().filter_map(check));
        if checks.is_empty() {
            return Ok(None);
        }
        let [ipv4, ipv6] = [false, true].map(|is_ipv6| {
            let is_needed = checks.iter().any(|it| it.address.is_ipv6() == is_ipv6);
            is_needed.then(|| open_raw(is_ipv6)).transpose()
        });
        Ok(Some(Self {
            sockets: [ipv4?, ipv6?],
            checks,
            identifier: RandomState::new().hash_one(()) as u16,
            sequence: 0,
            ping_at: Time::ZERO,
        }))
    }

    /// Goes on from the `old` checks of the networks that were `announced` before a reload. A new
    /// address in a network that was in order has the benefit of the doubt, so no outage comes of it.
    pub fn take_over(&mut self, old: Option<&Self>, announced: &[Prefix]) {
        let silent = old.map(Self::unanswered).unwrap_or_default();
        for check in &mut self.checks {
            let mut before = old.iter().flat_map(|old| &old.checks);
            if let Some(same) = before.find(|it| it.address == check.address) {
                check.unanswered = same.unanswered;
            } else if announced.contains(&check.network) && !silent.contains(&check.network) {
                check.unanswered = 0;
            }
        }
        if let Some(old) = old {
            (self.identifier, self.sequence) = (old.identifier, old.sequence);
            self.ping_at = old.ping_at;
        }
    }

    /// Lists the networks in which no address answers.
    pub fn unanswered(&self) -> Vec<Prefix> {
        let is_answered = |network: Prefix| {
            let mut its = self.checks.iter().filter(|check| check.network == network);
            its.any(|check| check.unanswered < MAX_UNANSWERED)
        };
        let networks = self.checks.iter().map(|check| check.network);
        networks.filter(|&network| !is_answered(network)).collect()
    }

    /// Sends the pings if they are due. Returns whether an address has fallen silent.
    pub fn ping(&mut self, now: Time) -> bool {
        if now < self.ping_at {
            return false;
        }
        (self.ping_at, self.sequence) = (now + INTERVAL, self.sequence.wrapping_add(1));
        let mut has_changed = false;
        for check in &mut self.checks {
            let request = icmp::echo_request(check.address, self.identifier, self.sequence);
            if let Some(socket) = &self.sockets[usize::from(check.address.is_ipv6())] {
                // One that cannot be sent goes unanswered.
                _ = socket.send_to(&request, (check.address, 0));
            }
            check.unanswered = check.unanswered.saturating_add(1);
            has_changed |= check.unanswered == MAX_UNANSWERED;
        }
        has_changed
    }

    /// Takes in the answers. Returns whether a silent address has answered.
    pub fn receive(&mut self, buffer: &mut [u8]) -> bool {
        let mut has_changed = false;
        for socket in self.sockets.iter().flatten() {
            for _ in 0..BATCH {
                let Ok((len, from)) = socket.recv_from(buffer) else {
                    break;
                };
                if !icmp::is_echo_reply(from.ip(), &buffer[..len], self.identifier) {
                    continue;
                }
                for check in self.checks.iter_mut().filter(|it| it.address == from.ip()) {
                    has_changed |= std::mem::take(&mut check.unanswered) >= MAX_UNANSWERED;
                }
            }
        }
        has_changed
    }

    /// Returns whether `datagram` is one of the pings. If the kernel has routed it into the mesh,
    /// another gateway's uplink would pass for this one's.
    pub fn is_ping(&self, datagram: &[u8]) -> bool {
        let is_checked = |ping: IpPacket| {
            self.checks
                .iter()
                .any(|it| it.address == ping.destination())
        };
        icmp::echo(datagram, ECHO_REQUEST, self.identifier).is_some_and(is_checked)
    }

    pub fn sockets(&self) -> impl Iterator<Item = BorrowedFd<'_>> {
        self.sockets.iter().flatten().map(AsFd::as_fd)
    }
}

/// The standard library has no type for a raw ICMP socket, and the calls are those of UDP.
fn open_raw(is_ipv6: bool) -> Result<UdpSocket, Error> {
    let (name, family, protocol) = match is_ipv6 {
        false => ("AF_INET", AddressFamily::Inet, SockProtocol::Icmp),
        true => ("AF_INET6", AddressFamily::Inet6, SockProtocol::IcmpV6),
    };
    let flags = SockFlag::SOCK_NONBLOCK | SockFlag::SOCK_CLOEXEC;
    let opened = socket(family, SockType::Raw, flags, protocol).map_err(|cause| {
        let what = format!("open an {name} socket for --uplink-check");
        Error::refused(what, "CAP_NET_RAW", cause.into())
    });
    opened.map(Into::into)
}
