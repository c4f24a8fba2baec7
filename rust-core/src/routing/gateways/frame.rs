//! The frame in which gateways' announcements travel.

use super::{Prefix, check_network};
use crate::formats::layout::{Layout, List, layout, len_of};
use crate::formats::{Reader, VERSION, WireError, require};
use crate::{Address, Sequence};

const KIND_GATEWAYS: u8 = 10;
const HEADER_LEN: usize = 3;

/// An announcement lists all the networks behind one gateway, and replaces the one before it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Announcement {
    /// The gateway's own address in the mesh.
    pub gateway: Address,
    /// The gateway counts its announcements with this.
    pub sequence: Sequence,
    /// The frame's sender is this many hops from the gateway.
    pub hops: u8,
    /// The gateway makes its next announcement within this many milliseconds of this one.
    pub interval_millis: u32,
    /// The gateway made it this many milliseconds ago.
    pub age_millis: u32,
    /// This is empty once the gateway has withdrawn them all.
    pub networks: Vec<Prefix>,
}

impl Announcement {
    /// A gateway announces at most this many networks.
    pub const MAX_NETWORKS: usize = 32;
}

/// A gateway frame carries from 1 to 255 announcements.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GatewayFrame {
    /// Each stands alone.
    pub announcements: Vec<Announcement>,
}

layout!(struct Announcement {
    gateway, sequence, hops, interval_millis, age_millis,
    networks as List<{ Announcement::MAX_NETWORKS }>
});
layout!(struct GatewayFrame { announcements as List });

impl Layout for Prefix {
    fn read(reader: &mut Reader) -> Result<Self, WireError> {
        let network = Self::new(reader.read()?, reader.u8()?).and_then(check_network);
        network.map_err(|_| WireError::Invalid("network"))
    }

    fn write(&self, out: &mut impl Extend<u8>) {
        (self.address(), self.length()).write(out);
    }
}

impl GatewayFrame {
    /// Returns whether `bytes` claim to be such a frame.
    pub fn is_kind_of(bytes: &[u8]) -> bool {
        bytes.starts_with(&[VERSION, KIND_GATEWAYS])
    }

    /// Reads a frame that no bytes follow.
    pub fn parse(bytes: &[u8]) -> Result<Self, WireError> {
        let frame: Self = Reader::of_frame(bytes, &[KIND_GATEWAYS])?.1.last()?;
        let all = &frame.announcements;
        require(!all.is_empty(), "number of announcements")?;
        require(all.iter().all(|one| one.interval_millis > 0), "interval")?;
        Ok(frame)
    }

    /// Returns the bytes that [`parse`](Self::parse) reads.
    pub fn emit(&self) -> Vec<u8> {
        let mut out = vec![VERSION, KIND_GATEWAYS];
        self.write(&mut out);
        out
    }

    /// Fills frames of up to `limit` bytes. Each holds at least one announcement.
    pub(super) fn pack(announcements: Vec<Announcement>, limit: usize) -> Vec<Self> {
        let (mut frames, mut used) = (Vec::<Self>::new(), 0);
        for announcement in announcements {
            used += len_of(&announcement);
            match frames.last_mut() {
                Some(last) if used <= limit && last.announcements.len() < u8::MAX.into() => {
                    last.announcements.push(announcement);
                }
                _ => {
                    used = HEADER_LEN + len_of(&announcement);
                    let announcements = vec![announcement];
                    frames.push(Self { announcements });
                }
            }
        }
        frames
    }
}
