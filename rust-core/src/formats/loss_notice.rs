//! Tells the nodes upstream which of their packets a congested queue has lost.

use super::layout::{Layout, layout, write_each};
use super::{Reader, VERSION, WireError, require};
use crate::Destination;

const KIND_LOSSES: u8 = 4;

/// Names one lost packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Loss {
    /// A hash of the datagram's identity and fragment offset.
    pub packet: u64,
    pub destination: Destination,
}

/// Tells the nodes upstream of packets that a queue has lost.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LossNotice {
    pub losses: Vec<Loss>,
}

layout!(struct Loss { packet, destination });

impl LossNotice {
    /// A notice names from one to this many packets.
    pub const MAX_LOSSES: usize = 8;

    /// Returns whether `bytes` claim to be a notice, and so are no frame of a protocol.
    pub fn is_kind_of(bytes: &[u8]) -> bool {
        bytes.starts_with(&[VERSION, KIND_LOSSES])
    }

    /// Reads a notice that no bytes follow.
    pub fn parse(bytes: &[u8]) -> Result<Self, WireError> {
        let (_, mut reader) = Reader::of_frame(bytes, &[KIND_LOSSES])?;
        let count = usize::from(reader.u8()?);
        require((1..=Self::MAX_LOSSES).contains(&count), "number of losses")?;
        let losses = reader.several(count)?;
        reader.finish().map(|()| Self { losses })
    }

    /// Returns the bytes that [`parse`](Self::parse) reads.
    pub fn emit(&self) -> Vec<u8> {
        let mut out = vec![VERSION, KIND_LOSSES, self.losses.len() as u8];
        write_each(&self.losses, &mut out);
        out
    }
}
