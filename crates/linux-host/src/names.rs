//! The addresses that people and clients are shown for the numbers in the core's tables.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use field_routing_core::routing::ip::{self, Directory};
use field_routing_core::{Address, NodeId, Time};

use crate::Node;

pub(crate) const DIRECTORY: u8 = 8;

/// Returns the number by which the protocols know a node or a group.
pub(crate) fn id_of(address: IpAddr) -> NodeId {
    NodeId(ip::destination_of(address).0 as u32)
}

pub(crate) struct Names {
    /// A node without IPv6 has none.
    pub directory: Option<Directory>,
    /// That of the node's first address, by which it is known to services and k-anycast.
    pub first_version: u8,
}

impl Names {
    /// Returns the address that has `number` in the tables of this `version` of IP, if it is known.
    pub fn find(&self, version: u8, number: u32) -> Option<IpAddr> {
        match version {
            4 => Some(Ipv4Addr::from(number).into()),
            _ => Some(self.directory.as_ref()?.address_of(Address(number))?.into()),
        }
    }

    /// Until the directory has its address, a name shows as the last 32 bits of `::`.
    pub fn address_of(&self, version: u8, number: u32) -> IpAddr {
        (self.find(version, number)).unwrap_or(Ipv6Addr::from_bits(number.into()).into())
    }

    /// Services and k-anycast are shared by the nodes of both versions.
    pub fn of_server(&self, NodeId(number): NodeId) -> IpAddr {
        (self.find(6, number)).unwrap_or_else(|| self.address_of(self.first_version, number))
    }
}

impl Node {
    /// Has the directory find the addresses of all that `status` may show.
    pub(crate) fn review_names(&mut self, now: Time) {
        let ip = self.second_ip.as_mut().unwrap_or(&mut self.ip);
        let Some(directory) = &mut self.control.names.directory else {
            return;
        };
        let own = ip.joined().iter().copied().chain([ip.own.address]);
        let own = Vec::from_iter(own.filter_map(|own| match own {
            IpAddr::V6(own) => Some(own),
            IpAddr::V4(_) => None,
        }));
        let anycast = &mut ip.anycast.node.router;
        let mut fields = anycast.protocol.rows(&mut anycast.context);
        let mut names = Vec::from_iter(fields.iter().filter_map(|row| row.group.as_address()));
        if self.control.names.first_version == 6 {
            fields.extend(self.control.services.layer.node.rows());
            fields.extend(self.control.quorum.layer.node.rows());
        }
        let members = fields.iter().flat_map(|row| &row.members);
        let unicast = ip.unicast.router();
        let neighbours = unicast.context.neighbours.iter().map(|known| known.id);
        let nodes = members.map(|record| record.member).chain(neighbours);
        names.extend(nodes.map(|NodeId(name)| Address(name)));
        names.extend((unicast.protocol.rows(&unicast.context)).map(|row| row.destination));
        names.extend(ip.unicast.node.gateway_routes().map(|route| route.gateway));
        directory.review(now, own, names.into_iter());
    }
}
