//! The two flat name spaces of thesis 6.2, and the handles that applications hold.

use std::fmt;
use std::num::NonZeroU128;

use sha2::{Digest, Sha256};

use crate::Destination;

/// All instances of a service share this service type identifier (STID).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ServiceType(pub u128);

/// Names one end of a conversation at random. Zero means "none" on the air.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Uid(pub NonZeroU128);

/// Stands for one end of a conversation. A node never issues the same handle twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Binding(pub u64);

/// Ties a reply to its query (thesis 5.3.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MessageId(pub u32);

impl ServiceType {
    /// Takes the first 128 bits of the SHA-256 of the name's bytes.
    pub fn from_name(name: impl AsRef<[u8]>) -> Self {
        let digest = Sha256::digest(name);
        Self(u128::from_be_bytes(std::array::from_fn(|i| digest[i])))
    }
}

impl From<ServiceType> for Destination {
    fn from(service: ServiceType) -> Self {
        Self(service.0)
    }
}

impl fmt::Display for ServiceType {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:032x}", self.0)
    }
}
