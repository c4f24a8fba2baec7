//! The formats on the air, one file each. Numbers are big-endian. No parser panics on any input.

pub(crate) mod layout;

mod address_claim;
mod changes;
mod directory_frame;
mod fdmr_frame;
mod field_frame;
mod header;
mod link_frame;
mod loss_notice;
mod multicast_frame;
mod neighbour_report;
mod options;
mod reader;
mod rows;
mod search;

pub use address_claim::{AddressClaim, ClaimFrame};
pub use changes::{Changes, Summary, checksum};
pub use directory_frame::DirectoryFrame;
pub use fdmr_frame::{FdmrFrame, Message};
pub use field_frame::{FieldFrame, Flooding, Record};
pub(crate) use header::OPTIONS;
pub use header::{Header, Trail};
pub use link_frame::{LinkFrame, Receipt};
pub use loss_notice::{Loss, LossNotice};
pub use multicast_frame::{GroupPacket, Membership, MulticastFrame, Stream, Way};
pub use neighbour_report::NeighbourReport;
pub use options::{Options, OptionsFrame};
pub use reader::Reader;
pub(crate) use rows::MAX_HOPS;
pub use rows::{Label, RowDigest, Rows, Temperature};
pub use search::{Answer, Content, Request, Scope, Search};

/// Every format begins with this byte.
pub const VERSION: u8 = 1;

/// Says why bytes were refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum WireError {
    #[error("the frame ends too early")]
    Truncated,
    #[error("bytes follow the end of the frame")]
    TrailingBytes,
    #[error("unknown version {0}")]
    UnknownVersion(u8),
    #[error("unknown frame kind {0}")]
    UnknownKind(u8),
    /// The named field holds a value that no sender emits.
    #[error("invalid {0}")]
    Invalid(&'static str),
}

pub(crate) fn require(valid: bool, field: &'static str) -> Result<(), WireError> {
    valid.then_some(()).ok_or(WireError::Invalid(field))
}

pub(crate) fn flag(set: bool, bit: u8) -> u8 {
    if set { bit } else { 0 }
}
