//! The mesh as one link for multicast and broadcast.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use field_routing_core::Time;
use field_routing_core::routing::fdmr::Fdmr;
use field_routing_core::routing::ip::Datagram;

use crate::Prefix;
use crate::carrier::Carrier;
use crate::drops::Drops;
use crate::ip_packet::IpPacket;

const IGMP: u8 = 2;
const ICMPV6: u8 = 58;

/// The addresses of all groups, in each version.
pub(crate) const ALL_GROUPS: [Prefix; 2] = [
    Prefix {
        address: IpAddr::V4(Ipv4Addr::new(224, 0, 0, 0)),
        len: 4,
    },
    Prefix {
        address: IpAddr::V6(Ipv6Addr::new(0xff00, 0, 0, 0, 0, 0, 0, 0)),
        len: 8,
    },
];

/// Returns the group that a datagram is for. Both kinds of broadcast count as one.
fn group_of(datagram: &Datagram, mesh: Prefix) -> Option<IpAddr> {
    let (to, everyone) = (datagram.destination, IpAddr::from(Ipv4Addr::BROADCAST));
    let is_broadcast = to == everyone || mesh.broadcast().is_some_and(|last| to == last);
    (to.is_multicast().then_some(to)).or(is_broadcast.then_some(everyone))
}

/// Whether it is IGMP, or one of the types of ICMPv6 that MLD and neighbour discovery have.
fn is_about_link(datagram: &Datagram) -> bool {
    let inner = datagram.transport();
    matches!(
        (inner.protocol, inner.payload_start),
        (IGMP, _) | (ICMPV6, [130..=137 | 143, ..])
    )
}

impl Carrier<Fdmr> {
    /// Floods a datagram from this machine, whatever its hop limit.
    pub fn spread(&mut self, now: Time, datagram: &IpPacket, mesh: Prefix, drops: &mut Drops) {
        let described = datagram.describe();
        // Every node takes every group, so none needs the kernel's reports of what it has joined.
        if let Some(group) = group_of(&described, mesh).filter(|_| !is_about_link(&described)) {
            let mut multicast = self.node.router.multicast(now);
            if let Err(refusal) = multicast.send(group, u8::MAX, datagram.bytes().into()) {
                drops.count(refusal.name());
            }
        }
    }

    /// Gives what the floods have brought to `deliver`.
    pub fn take_floods(
        &mut self,
        mesh: Prefix,
        deliver: &mut dyn FnMut(&[u8]) -> bool,
        drops: &mut Drops,
    ) {
        while let Some(arrival) = self.node.router.poll_multicast() {
            let mut datagram = IpPacket::default();
            match arrival {
                Err(refusal) => drops.count(refusal.name()),
                // Or else a frame could bring in a group that is not allowed.
                Ok(packet)
                    if datagram.read(&packet.payload).is_none()
                        || group_of(&datagram.describe(), mesh) != Some(packet.group) =>
                {
                    drops.count("malformed");
                }
                Ok(packet) if deliver(&packet.payload) => {}
                Ok(_) => drops.count("tun_refused"),
            }
        }
    }
}
