//! What quiet FDMR nodes send in place of their tables.

use super::layout::{Layout, layout};
use super::{Reader, Rows, WireError};
use crate::Sequence;

/// Holds rows of the sender's table, and says what all of it now is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Changes {
    pub summary: Summary,
    /// Whether `rows` replace all that they cover. If not, they cover every address.
    pub is_whole: bool,
    pub rows: Rows,
}

impl Changes {
    /// At most this many bytes come before the rows.
    pub const HEADER_LEN: usize = 23;
}

/// Each frame of one update has the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Summary {
    /// This counts the sender's updates.
    pub update: Sequence,
    /// The [`checksum`] of its table.
    pub checksum: u32,
    /// Nodes up to this many hops away are to issue a sequence number with each update.
    pub hurry: u8,
}

layout!(struct Summary { update, checksum, hurry });

/// Sums the hashes of the rows whose routes a receiver believes in.
pub fn checksum<'a>(table: impl IntoIterator<Item = &'a Rows>) -> u32 {
    let mix = |sum: u32, word: u32| {
        let product = (sum ^ word).wrapping_mul(0x9e37_79b1);
        product ^ product >> 15
    };
    let rows = table.into_iter().flat_map(Rows::entries);
    rows.filter(|(_, label, _)| label.is_credible())
        .map(|(address, label, warmth)| [address.0, label.0, warmth.0, 0].into_iter().fold(1, mix))
        .fold(0, u32::wrapping_add)
}
