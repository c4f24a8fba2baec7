//! Between the core's types and the flat ones that cross to C++.

use std::net::{IpAddr, Ipv6Addr};

use field_routing_core::Destination;
use field_routing_core::config::ConfigError;
use field_routing_core::gateways::{Prefix, Subnet, SubnetKind};
use field_routing_core::routing::Loss;
use field_routing_core::routing::ip::{self, Datagram, Order, Standing};

use super::ffi::{self, IpAddress, OrderKind};

pub(super) fn flatten(order: Order, flat: &mut ffi::Order) -> (OrderKind, u64) {
    match order {
        Order::Deliver { handle } => (OrderKind::Deliver, handle),
        Order::Exit { handle, counts_hop } => {
            flat.counts_hop = counts_hop;
            (OrderKind::Exit, handle)
        }
        Order::Hold { handle } => (OrderKind::Hold, handle),
        Order::Queue { handle } => (OrderKind::Queue, handle),
        Order::Copy { handle, copy } => {
            flat.copy = copy;
            (OrderKind::Copy, handle)
        }
        Order::Send {
            handle,
            link,
            protocol,
            wrapping,
            counts_hop,
        } => {
            (flat.link, flat.protocol) = (link.into(), protocol);
            (flat.wrapping, flat.counts_hop) = (wrapping, counts_hop);
            (OrderKind::Send, handle)
        }
        Order::Split { handle, fragments } => {
            let fragments = fragments.into_iter().map(|fragment| ffi::Fragment {
                handle: fragment.handle,
                start: fragment.bytes.start,
                len: fragment.bytes.len(),
                fragment_offset: fragment.fragment_offset,
                more_fragments: fragment.more_fragments,
            });
            flat.fragments = fragments.collect();
            (OrderKind::Split, handle)
        }
        Order::Expire { handle, link } => {
            flat.link = link.into();
            (OrderKind::Expire, handle)
        }
        Order::Drop { handle, loss } => {
            flat.reason = loss.name().into();
            if let Loss::TooLong { mtu } = loss {
                flat.mtu = mtu;
            }
            (OrderKind::Drop, handle)
        }
        Order::Forget { link, address } => {
            (flat.link, flat.address) = (link.into(), address.into());
            (OrderKind::Forget, 0)
        }
        Order::Report(error) => {
            flat.reason = error.to_string();
            (OrderKind::Report, 0)
        }
        _ => unreachable!("the bridge is released with the core"),
    }
}

impl ffi::Network {
    pub(super) fn prefix(self) -> Result<Prefix, ConfigError> {
        Prefix::with_mask(self.address.into(), self.mask.into())
    }
}

impl From<&ffi::Subnet> for Subnet {
    fn from(given: &ffi::Subnet) -> Self {
        let kind = match (given.is_mesh, given.is_up) {
            (true, _) => SubnetKind::Mesh,
            (false, true) => SubnetKind::Wire,
            (false, false) => SubnetKind::WireDown,
        };
        let prefix = Prefix::around(given.address.into(), given.length as u8);
        Self::new(prefix, kind)
    }
}

impl From<Standing> for ffi::Standing {
    fn from(it: Standing) -> Self {
        Self {
            knows: it.knows,
            reserves: it.reserves,
            is_unicast: it.is_unicast,
            has_return_path: it.has_return_path,
            has_gateway: it.has_gateway,
        }
    }
}

impl IpAddress {
    pub(super) fn name(self) -> Destination {
        ip::destination_of(self.into())
    }
}

impl From<IpAddress> for IpAddr {
    fn from(address: IpAddress) -> Self {
        Ipv6Addr::from(address.bytes).to_canonical()
    }
}

impl From<IpAddr> for IpAddress {
    fn from(address: IpAddr) -> Self {
        let bytes = match address {
            IpAddr::V4(address) => address.to_ipv6_mapped().octets(),
            IpAddr::V6(address) => address.octets(),
        };
        Self { bytes }
    }
}

impl<'a> From<&'a ffi::Datagram<'a>> for Datagram<'a> {
    fn from(it: &'a ffi::Datagram) -> Self {
        let start: &[u8; ip::IDENTIFYING_BYTES] = &it.payload_start;
        let mut datagram = Self::new(it.source.into(), it.destination.into(), it.protocol, start);
        datagram.hop_limit = it.hop_limit;
        datagram.traffic_class = it.traffic_class;
        datagram.identification = it.identification;
        datagram.fragment_offset = it.fragment_offset;
        datagram.more_fragments = it.more_fragments;
        datagram.header_len = it.header_len;
        datagram.payload_len = it.payload_len;
        datagram.wrapping = it.wrapping;
        datagram.bound_to = (it.bound_to != 0).then_some(it.bound_to);
        datagram
    }
}

impl From<ffi::Backlog> for ip::Backlog {
    fn from(it: ffi::Backlog) -> Self {
        Self {
            frames: it.frames,
            capacity: it.capacity,
            longest_wait: field_routing_core::Time(it.longest_wait),
            aggregates: it.aggregates,
            acknowledged: it.acknowledged,
            fragments: it.fragments,
        }
    }
}
