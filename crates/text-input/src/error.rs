use std::fmt;
use std::path::{Path, PathBuf};

/// Describes a fault in a user's file, shown as `FILE:LINE: cause` or `FILE: cause`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputError {
    pub path: PathBuf,
    /// Counted from 1.
    pub line: Option<usize>,
    pub cause: String,
}

impl InputError {
    /// Blames the file as a whole.
    pub fn new(path: &Path, cause: impl fmt::Display) -> Self {
        Self {
            path: path.to_owned(),
            line: None,
            cause: cause.to_string(),
        }
    }

    pub fn at_line(path: &Path, line: usize, cause: impl fmt::Display) -> Self {
        Self {
            line: Some(line),
            ..Self::new(path, cause)
        }
    }

    /// Blames the line at a byte offset into `text`, as [`crate::read_to_string`] returned it.
    pub fn at_offset(path: &Path, text: &str, offset: usize, cause: impl fmt::Display) -> Self {
        let before = &text.as_bytes()[..offset.min(text.len())];
        Self::at_line(path, 1 + line_ends(before), cause)
    }
}

pub(crate) fn line_ends(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte == b'\n').count()
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.path.display())?;
        if let Some(line) = self.line {
            write!(f, ":{line}")?;
        }
        write!(f, ": {}", self.cause)
    }
}

impl std::error::Error for InputError {}
