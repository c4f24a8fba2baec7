//! The one place where users' text files are decoded.
//!
//! Whatever a file's encoding (UTF-8 or UTF-16, with or without a byte-order mark), line ends
//! (LF, CRLF or CR) and compression (none or gzip), parsers see UTF-8 with `\n` line ends.

#![forbid(unsafe_code)]

mod encoding;
mod error;
mod reader;
mod source;
mod words;

pub use error::InputError;
pub use reader::{TextReader, read_to_string};
pub use source::Source;
pub use words::{did_you_mean, nearest, parse_number, quoted};
