//! Names for nodes, destinations and links.

use std::fmt;
use std::net::Ipv4Addr;

/// A node's name in the protocols. It outlives changes of address.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub u32);

/// A unicast address.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address(pub u32);

/// Where a packet is going: a unicast address, a group address or a 128-bit service type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Destination(pub u128);

/// The way to one neighbour. The host chooses both numbers; the core only compares them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Link {
    pub interface: u32,
    pub address: u64,
}

impl Destination {
    pub fn as_address(self) -> Option<Address> {
        u32::try_from(self.0).ok().map(Address)
    }
}

impl From<Address> for Destination {
    fn from(address: Address) -> Self {
        Self(address.0.into())
    }
}

impl fmt::Display for NodeId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl fmt::Display for Address {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ipv4Addr::from(self.0).fmt(out)
    }
}

impl fmt::Display for Destination {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_address() {
            Some(address) => address.fmt(out),
            None => write!(out, "{:032x}", self.0),
        }
    }
}
