//! From a user's choice of mobility, a model or a file, to the movement of a run.
//!
//! [`Description::load`] reads and checks any file once; [`Mobility::movement`] then gives each
//! run its movement. [`read_file`] shows a file as it is.

#![forbid(unsafe_code)]

mod bonnmotion;
mod description;
mod error;
mod fcd;
mod file;
mod limits;
mod ns2;
mod osm;
mod projection;
mod roster;
mod trace;
mod xml;

pub use description::{Description, Mobility, Run, Source};
pub use error::Error;
pub use file::{Contents, read_file};
pub use limits::MAX_FILE_BYTES;
pub use trace::{Coordinates, Format, Trace};
