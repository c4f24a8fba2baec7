//! Keeps the settings `format` and `columns` in one field, since users spell [`Settings`] out and
//! so it cannot gain another. Flags, scenario files and JSON show the two apart.
//!
//! [`Settings`]: crate::Settings

use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub(crate) const DETECT: &str = "detect";
/// No format has this in its name.
const SEPARATOR: char = '\n';

/// Returns the format and the columns.
pub(crate) fn split(field: &str) -> (&str, &str) {
    field.split_once(SEPARATOR).unwrap_or((field, ""))
}

pub(crate) fn join(format: &str, columns: &str) -> String {
    let format = format.replace(SEPARATOR, " ");
    match columns {
        "" => format,
        _ => format!("{format}{SEPARATOR}{columns}"),
    }
}

#[derive(Serialize, Deserialize)]
struct Stored {
    format: Option<String>,
    /// Left out when empty, so that earlier releases still read the result.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    columns: String,
}

pub(crate) fn serialize<S: Serializer>(field: &str, serializer: S) -> Result<S::Ok, S::Error> {
    let (format, columns) = split(field);
    let (format, columns) = (Some(format.to_owned()), columns.to_owned());
    Stored { format, columns }.serialize(serializer)
}

pub(crate) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    let Stored { format, columns } = Stored::deserialize(deserializer)?;
    Ok(join(format.as_deref().unwrap_or(DETECT), &columns))
}
