//! The formats on the air, one file each. Numbers are big-endian. No parser panics on any input.

pub(crate) mod layout;

mod fdmr_frame;
mod field_frame;
mod header;
mod link_frame;
mod loss_notice;
mod neighbour_report;
mod options;
mod reader;
mod rows;
mod search;

use std::fmt;

pub use fdmr_frame::{FdmrFrame, Message};
pub use field_frame::{FieldFrame, Flooding, Record};
pub use header::{Header, Trail};
pub use link_frame::{LinkFrame, Receipt};
pub use loss_notice::{Loss, LossNotice};
pub use neighbour_report::NeighbourReport;
pub use options::{Options, OptionsFrame};
pub use reader::Reader;
pub(crate) use rows::MAX_HOPS;
pub use rows::{Label, RowDigest, Rows, Temperature};
pub use search::{Answer, Request, Says, Scope, Search};

/// Every format begins with this byte.
pub const VERSION: u8 = 1;

/// Says why bytes were refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WireError {
    Truncated,
    TrailingBytes,
    UnknownVersion(u8),
    UnknownKind(u8),
    /// The named field holds a value that no sender emits.
    Invalid(&'static str),
}

impl fmt::Display for WireError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Truncated => out.write_str("the frame ends too early"),
            Self::TrailingBytes => out.write_str("bytes follow the end of the frame"),
            Self::UnknownVersion(version) => write!(out, "unknown version {version}"),
            Self::UnknownKind(kind) => write!(out, "unknown frame kind {kind}"),
            Self::Invalid(field) => write!(out, "invalid {field}"),
        }
    }
}

impl std::error::Error for WireError {}

pub(crate) fn require(valid: bool, field: &'static str) -> Result<(), WireError> {
    valid.then_some(()).ok_or(WireError::Invalid(field))
}

pub(crate) fn flag(set: bool, bit: u8) -> u8 {
    if set { bit } else { 0 }
}
