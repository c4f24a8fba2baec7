//! How an application's datagram sets out: whether it is routed, and from which source address.

use std::net::{IpAddr, Ipv4Addr};

use crate::routing::gateways::{Subnet, SubnetKind};

/// An interface by which a datagram may leave, with the address that it would give as the source.
pub struct Outlet {
    pub address: IpAddr,
    pub subnet: Subnet,
    /// The address that the host's IP takes for all of the subnet.
    pub broadcast: Option<IpAddr>,
}

/// Each case has the index of the [`Outlet`] whose address is the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Departure {
    /// A broadcast, multicast or link-local address is not routed. If the host can, it sends it one
    /// hop by this outlet.
    OneHop(usize),
    /// It is routed, if the protocol's [claim](super::claim) holds.
    Routed(usize),
}

/// Returns how a datagram for `to` sets out, if there is an outlet. A protocol that is not alone on
/// its node leaves multicast to the others.
pub fn departure(
    to: IpAddr,
    outlets: &[Outlet],
    is_alone: bool,
    by_gateway: bool,
) -> Option<Departure> {
    let is_for_all = is_for_many(to) && (is_alone || !to.is_multicast());
    let mut chosen = (0, outlets.first()?);
    for (index, outlet) in outlets.iter().enumerate() {
        if is_for_all || is_link_local(to) || outlet.broadcast == Some(to) {
            return Some(Departure::OneHop(index));
        }
        // Replies from beyond a gateway find their way back only to the mesh's subnets.
        let Subnet { prefix, kind } = outlet.subnet;
        let suits = by_gateway && kind == SubnetKind::Mesh || !by_gateway && prefix.contains(to);
        if suits && !prefix.contains(chosen.1.address) {
            chosen = (index, outlet);
        }
    }
    Some(Departure::Routed(chosen.0))
}

pub(super) fn is_for_many(address: IpAddr) -> bool {
    address.is_multicast() || address == Ipv4Addr::BROADCAST
}

/// No router forwards from or to such an address (RFC 4291, 2.5.6).
pub(super) fn is_link_local(address: IpAddr) -> bool {
    matches!(address, IpAddr::V6(address) if address.is_unicast_link_local())
}
