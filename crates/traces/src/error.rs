use field_routing_text_input::InputError;

/// Says why there is no movement, in one line for the user.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    File(#[from] InputError),
    #[error("{0}")]
    Setting(String),
}

impl From<field_routing_mobility::Error> for Error {
    fn from(error: field_routing_mobility::Error) -> Self {
        Self::Setting(error.to_string())
    }
}
