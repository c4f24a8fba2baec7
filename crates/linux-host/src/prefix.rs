//! An address with the length of its network.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr};
use std::str::FromStr;

use field_routing_core::gateways;
use field_routing_text_input::quoted;

use crate::Error;

/// An address and the length of its network's prefix, written as `10.77.0.1/16` or `fd77::1/64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Prefix {
    pub(crate) address: IpAddr,
    pub(crate) len: u8,
}

impl Prefix {
    pub(crate) fn host(address: IpAddr) -> Self {
        let len = if address.is_ipv4() { 32 } else { 128 };
        Self { address, len }
    }

    pub(crate) fn of(network: gateways::Prefix) -> Self {
        let (address, len) = (network.address(), network.length());
        Self { address, len }
    }

    pub(crate) fn is_host(self) -> bool {
        self == Self::host(self.address)
    }

    pub(crate) fn network(self) -> Self {
        Self::of(self.into())
    }

    /// An address of the other version is in no network of this one.
    pub(crate) fn contains(self, address: impl Into<IpAddr>) -> bool {
        gateways::Prefix::from(self).contains(address.into())
    }

    pub(crate) fn covers(self, other: Self) -> bool {
        self.len <= other.len && self.contains(other.address)
    }

    /// IPv6 has none, and neither has a network of one or two addresses.
    pub(crate) fn broadcast(self) -> Option<IpAddr> {
        let (IpAddr::V4(address), ..31) = (self.address, self.len) else {
            return None;
        };
        Some((address | Ipv4Addr::from(u32::MAX >> self.len)).into())
    }
}

/// Returns 4 or 6.
pub(crate) fn version_of(address: IpAddr) -> u8 {
    if address.is_ipv4() { 4 } else { 6 }
}

impl From<Prefix> for gateways::Prefix {
    fn from(prefix: Prefix) -> Self {
        Self::around(prefix.address, prefix.len)
    }
}

impl FromStr for Prefix {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parsed = text.trim().split_once('/').and_then(|(address, len)| {
            let address = address.parse().ok()?;
            let len = len
                .parse()
                .ok()
                .filter(|&len| len <= Self::host(address).len)?;
            Some(Self { address, len })
        });
        parsed.ok_or_else(|| {
            Error::new(format!(
                "{} is not an address with a prefix length, such as 10.77.0.1/16 or fd77::1/64",
                quoted(text)
            ))
        })
    }
}

impl fmt::Display for Prefix {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}/{}", self.address, self.len)
    }
}
