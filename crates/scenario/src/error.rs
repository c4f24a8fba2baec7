use std::fmt;

/// Says why an experiment cannot run, in one line that names the setting.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    setting: String,
    message: String,
}

impl Error {
    pub fn new(setting: &str, message: impl Into<String>) -> Self {
        Self {
            setting: setting.to_owned(),
            message: message.into().replace(char::is_control, " "),
        }
    }

    /// Returns the flag name of the setting at fault, by which a caller can find its line in a
    /// file.
    pub fn setting(&self) -> &str {
        &self.setting
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
