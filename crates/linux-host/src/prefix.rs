//! An IPv4 address with the length of its network.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr};
use std::str::FromStr;

use field_routing_core::gateways;
use field_routing_text_input::quoted;

use crate::Error;

/// An address and the length of its network's prefix, written as `10.77.0.1/16`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Prefix {
    pub(crate) address: Ipv4Addr,
    pub(crate) len: u8,
}

impl Prefix {
    pub(crate) fn host(address: Ipv4Addr) -> Self {
        Self { address, len: 32 }
    }

    pub(crate) fn of(network: gateways::Prefix) -> Option<Self> {
        let (IpAddr::V4(address), len) = (network.address(), network.length()) else {
            return None;
        };
        Some(Self { address, len })
    }

    fn host_bits(self) -> Ipv4Addr {
        u32::MAX.unbounded_shr(self.len.into()).into()
    }

    pub(crate) fn network(self) -> Self {
        let address = self.address & !self.host_bits();
        Self { address, ..self }
    }

    pub(crate) fn contains(self, address: Ipv4Addr) -> bool {
        Self { address, ..self }.network() == self.network()
    }

    pub(crate) fn covers(self, other: Self) -> bool {
        self.len <= other.len && self.contains(other.address)
    }

    /// Networks of one or two addresses have none.
    pub(crate) fn broadcast(self) -> Option<Ipv4Addr> {
        (self.len < 31).then(|| self.address | self.host_bits())
    }
}

impl From<Prefix> for gateways::Prefix {
    fn from(prefix: Prefix) -> Self {
        Self::around(prefix.address.into(), prefix.len)
    }
}

impl FromStr for Prefix {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parsed = text.trim().split_once('/').and_then(|(address, len)| {
            let len = len.parse().ok().filter(|&len| len <= 32)?;
            let address = address.parse().ok()?;
            Some(Self { address, len })
        });
        parsed.ok_or_else(|| {
            Error::new(format!(
                "{} is not an IPv4 address with a prefix length, such as 10.77.0.1/16",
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
