//! Tells the nodes upstream which of their packets a congested queue has lost.

use super::{Reader, VERSION, WireError, require};
use crate::Destination;

const KIND_LOSSES: u8 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Loss {
    /// A hash of the datagram's identity and fragment offset.
    pub packet: u64,
    pub destination: Destination,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LossNotice {
    pub losses: Vec<Loss>,
}

impl LossNotice {
    pub const MAX_LOSSES: usize = 8;

    /// Whether `bytes` claim to be a notice, and so are no frame of a protocol.
    pub fn is_kind_of(bytes: &[u8]) -> bool {
        bytes.starts_with(&[VERSION, KIND_LOSSES])
    }

    pub fn parse(bytes: &[u8]) -> Result<Self, WireError> {
        let mut reader = Reader::new(bytes);
        reader.version()?;
        match reader.u8()? {
            KIND_LOSSES => {}
            other => return Err(WireError::UnknownKind(other)),
        }
        let count = usize::from(reader.u8()?);
        require((1..=Self::MAX_LOSSES).contains(&count), "number of losses")?;
        let losses = (0..count).map(|_| {
            Ok(Loss {
                packet: u64::from_be_bytes(reader.array()?),
                destination: Destination(reader.u128()?),
            })
        });
        let losses = losses.collect::<Result<_, _>>()?;
        reader.finish().map(|()| Self { losses })
    }

    pub fn emit(&self) -> Vec<u8> {
        let mut out = vec![VERSION, KIND_LOSSES, self.losses.len() as u8];
        for loss in &self.losses {
            out.extend(loss.packet.to_be_bytes());
            out.extend(loss.destination.0.to_be_bytes());
        }
        out
    }
}
