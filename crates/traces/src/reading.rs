//! How a file is to be read, and what was found in it.

use field_routing_mobility::StreetMap;
use field_routing_text_input::{InputError, Limits};

use crate::choice::ColumnChoice;
use crate::format::FileFormat;
use crate::trace::Trace;

/// Says what a file turned out to hold.
#[derive(Clone, Debug)]
pub enum Contents {
    Trace(Trace),
    Map(StreetMap),
}

/// Says how to read a file. Start from the default, and set the fields that differ.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// With `None` the contents tell.
    pub format: Option<FileFormat>,
    pub limits: Limits,
    /// Whether to leave a trace's heights out.
    pub flat: bool,
    /// What the columns of a position table hold.
    pub columns: ColumnChoice,
}

/// A reading is all that was found in a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    pub format: FileFormat,
    pub contents: Contents,
    /// Remarks for the user on what was assumed or left out.
    pub notes: Vec<InputError>,
}
