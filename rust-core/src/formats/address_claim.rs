//! Tells the whole mesh who holds an address.

use super::layout::{Layout, layout, write_each};
use super::{Reader, VERSION, WireError, require};
use crate::{NodeId, Sequence};

const KIND_CLAIMS: u8 = 14;

/// One holder's claim to an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AddressClaim {
    pub address: NodeId,
    /// A random number that names the holder from its start to its end. It is not 0.
    pub run: u32,
    pub sequence: Sequence,
    /// From the frame's sender to the holder.
    pub hops: u8,
    /// Another run that the holder has lately heard claim this address, or 0.
    pub rival: u32,
}

layout!(struct AddressClaim { address, run, sequence, hops, rival });

/// The claims that a node makes or passes on at one time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClaimFrame {
    pub claims: Vec<AddressClaim>,
}

impl ClaimFrame {
    /// So many fit a link with an MTU of 576, with all headers.
    pub const MAX_CLAIMS: usize = 32;

    /// Reads a frame that no bytes follow.
    pub fn parse(bytes: &[u8]) -> Result<Self, WireError> {
        let (_, mut reader) = Reader::of_frame(bytes, &[KIND_CLAIMS])?;
        let count = usize::from(reader.u8()?);
        require((1..=Self::MAX_CLAIMS).contains(&count), "number of claims")?;
        let claims: Vec<AddressClaim> = reader.several(count)?;
        require(claims.iter().all(|claim| claim.run != 0), "run")?;
        reader.finish().map(|()| Self { claims })
    }

    /// Returns the bytes that [`parse`](Self::parse) reads.
    pub fn emit(&self) -> Vec<u8> {
        let mut out = vec![VERSION, KIND_CLAIMS, self.claims.len() as u8];
        write_each(&self.claims, &mut out);
        out
    }
}
