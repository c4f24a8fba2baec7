//! Networks of either IP version.

use std::fmt;
use std::net::IpAddr;
use std::str::FromStr;

use ipnet::IpNet;

use crate::parameters::ConfigError;

/// A prefix names the IPv4 or IPv6 addresses that share their first bits, as `172.16.0.0/12` does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Prefix(IpNet);

impl Prefix {
    /// Returns the network that starts at `address`. A bit set beyond `length` is an error, as the
    /// user may have meant another length.
    pub fn new(address: IpAddr, length: u8) -> Result<Self, ConfigError> {
        let (prefix, most) = (Self::around(address, length), width(address));
        if length > most {
            Err(ConfigError(format!(
                "network {address}/{length}: a prefix has at most {most} bits"
            )))
        } else if prefix.address() != address {
            Err(ConfigError(format!(
                "network {address}/{length} has bits set beyond its mask: did you mean {prefix}?"
            )))
        } else {
            Ok(prefix)
        }
    }

    /// Does as [`new`](Self::new) does, with a mask such as 255.240.0.0 for the length.
    pub fn with_mask(address: IpAddr, mask: IpAddr) -> Result<Self, ConfigError> {
        match ipnet::ip_mask_to_prefix(mask) {
            Ok(length) if width(mask) == width(address) => Self::new(address, length),
            _ => Err(ConfigError(format!(
                "network {address}: {mask} is no mask for it, which has ones and then only zeros"
            ))),
        }
    }

    /// Returns the network that holds `address`, such as an interface's subnet. A `length` above
    /// the address's own is taken for that.
    pub fn around(address: IpAddr, length: u8) -> Self {
        Self(IpNet::new_assert(address, length.min(width(address))).trunc())
    }

    /// Returns the network's lowest address.
    pub fn address(self) -> IpAddr {
        self.0.addr()
    }

    /// Returns how many bits its addresses share, which is 0 for a default route.
    pub fn length(self) -> u8 {
        self.0.prefix_len()
    }

    /// Returns whether `address` is in this network. One of the other IP version never is.
    pub fn contains(self, address: IpAddr) -> bool {
        self.0.contains(&address)
    }

    pub(crate) fn covers(self, other: Self) -> bool {
        self.0.contains(&other.0)
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.contains(other.address()) || other.contains(self.address())
    }
}

fn width(address: IpAddr) -> u8 {
    if address.is_ipv4() { 32 } else { 128 }
}

impl FromStr for Prefix {
    type Err = ConfigError;

    fn from_str(text: &str) -> Result<Self, ConfigError> {
        let parts = text.trim().split_once('/');
        let (address, length) = parts
            .and_then(|(address, length)| address.parse().ok().zip(length.parse().ok()))
            .ok_or_else(|| {
                ConfigError(format!(
                    "network {text:?} must be an address and a length, such as 172.16.0.0/12"
                ))
            })?;
        Self::new(address, length)
    }
}

impl fmt::Display for Prefix {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.0)
    }
}
