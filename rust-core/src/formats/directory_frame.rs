//! How neighbours tell each other the IPv6 addresses behind names.

use std::net::Ipv6Addr;

use super::layout::{Layout, List, layout};
use super::{Reader, VERSION, WireError};
use crate::Address;

/// An answer needs no names, as each follows from its address.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DirectoryFrame {
    Question(Vec<Address>),
    Answer(Vec<Ipv6Addr>),
}

layout!(enum DirectoryFrame {
    28 => Question(names as List<{ DirectoryFrame::MAX_ENTRIES }>),
    29 => Answer(addresses as List<{ DirectoryFrame::MAX_ENTRIES }>),
    else WireError::UnknownKind
});

impl Layout for Ipv6Addr {
    fn read(reader: &mut Reader) -> Result<Self, WireError> {
        reader.read().map(Self::from_bits)
    }

    fn write(&self, out: &mut impl Extend<u8>) {
        self.to_bits().write(out);
    }
}

impl DirectoryFrame {
    /// So many addresses fit any link that carries IPv6.
    pub const MAX_ENTRIES: usize = 64;

    /// Reads a frame that no bytes follow.
    pub fn parse(bytes: &[u8]) -> Result<Self, WireError> {
        let mut reader = Reader::new(bytes);
        reader.version()?;
        reader.last()
    }

    pub fn emit(&self) -> Vec<u8> {
        let mut out = vec![VERSION];
        self.write(&mut out);
        out
    }
}
