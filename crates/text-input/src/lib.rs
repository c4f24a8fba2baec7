//! Decodes users' text files for every parser, with errors that name the file and line.
//!
//! Whatever a file's encoding (UTF-8 or UTF-16, with or without a byte-order mark), line ends
//! (LF, CRLF or CR) and compression (none or gzip), parsers see UTF-8 with `\n` line ends.
//! [`table`] and [`xml`] take that text apart, and [`Limits`] bound what it may cost.
//!
//! ```
//! use field_routing_text_input::{Source, TextReader};
//!
//! let from_windows = &b"\xff\xfea\0\r\0\n\0b\0"[..];
//! let text = TextReader::new(Source::from_reader("names.txt".as_ref(), from_windows, 1024)?)?;
//! assert_eq!(text.into_string()?, "a\nb");
//! # Ok::<(), field_routing_text_input::InputError>(())
//! ```

#![forbid(unsafe_code)]

mod encoding;
mod error;
mod limits;
mod memory;
mod reader;
mod source;
pub mod table;
mod words;
pub mod xml;

pub use error::InputError;
pub use limits::{Budget, Limits};
pub use memory::{movement_memory, usable_memory};
pub use reader::{TextReader, read_to_string};
pub use source::Source;
pub use words::{did_you_mean, lookalikes, nearest, parse_number, quoted, typing_hint};
