//! Turns a user's choice of mobility, a model or a file, into the movement of a run.
//!
//! [`Description::load`] reads and checks any file once; [`Mobility::movement`] then gives each
//! run its movement. [`read_file`] shows a file as it is, and [`Description::read_with`] adds
//! what was assumed about it.
//!
//! ```
//! use field_routing_mobility::Point;
//! use field_routing_traces::{Contents, read_file};
//!
//! // In BonnMotion's format, one node goes from (0, 0) at 0 s to (30, 40) at 10 s.
//! let file = tempfile::NamedTempFile::new()?;
//! std::fs::write(&file, "0 0 0 10 30 40\n")?;
//! let Contents::Trace(trace) = read_file(file.path(), false)? else { panic!("it is no map") };
//! assert_eq!(trace.movement.position_at(0, 5.0), Some(Point::new(15.0, 20.0)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod bonnmotion;
mod choice;
mod clock;
mod description;
mod error;
mod fcd;
mod file;
mod format;
mod gpx;
mod heights;
mod intake;
mod limits;
mod measures;
mod ns2;
mod osm;
mod projection;
mod reading;
mod roster;
mod samples;
mod table;
mod trace;
mod units;

pub use choice::ColumnChoice;
pub use description::{Description, Mobility, Run, Source};
pub use error::Error;
pub use file::read_file;
pub use format::FileFormat;
pub use limits::MAX_FILE_BYTES;
pub use reading::{Contents, ReadOptions, Reading};
pub use trace::{Axes, Coordinates, Format, Trace};
