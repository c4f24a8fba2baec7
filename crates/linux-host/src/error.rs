//! Errors that a user can act on.

use std::fmt::Display;
use std::io;

/// Says in one line what is wrong and, where there is one, the remedy.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    pub(crate) fn new(line: impl Display) -> Self {
        Self(line.to_string())
    }

    /// The kernel has refused to do `what`, for which it asks for `capability`.
    pub(crate) fn refused(what: impl Display, capability: &str, cause: io::Error) -> Self {
        if cause.kind() != io::ErrorKind::PermissionDenied {
            return Self(format!("cannot {what}: {cause}"));
        }
        Self(format!(
            "cannot {what} without {capability}: run as root, or use \
             `setcap cap_net_admin,cap_net_raw=ep` on the program"
        ))
    }
}
