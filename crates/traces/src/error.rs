use std::fmt;

use field_routing_text_input::InputError;

/// Why there is no movement, as one line for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    File(InputError),
    Setting(String),
}

impl From<InputError> for Error {
    fn from(error: InputError) -> Self {
        Self::File(error)
    }
}

impl From<field_routing_mobility::Error> for Error {
    fn from(error: field_routing_mobility::Error) -> Self {
        Self::Setting(error.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(error) => error.fmt(f),
            Self::Setting(cause) => f.write_str(cause),
        }
    }
}

impl std::error::Error for Error {}
