//! Keeps `format` and the later settings of `NAMES` in one field, since users spell [`Settings`] out
//! and so it cannot gain another. Flags, scenario files and JSON show them apart.
//!
//! [`Settings`]: crate::Settings

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::value::Value;

pub(crate) const DETECT: &str = "detect";
const NAMES: [&str; 5] = ["format", "columns", "tables", "topology", "ip"];
/// None of them needs it.
const SEPARATOR: &str = "\n";

fn split(field: &str) -> [&str; NAMES.len()] {
    let mut parts = field.splitn(NAMES.len(), SEPARATOR);
    NAMES.map(|_| parts.next().unwrap_or_default())
}

fn join(parts: [&str; NAMES.len()]) -> String {
    let parts = parts.map(|part| part.replace(SEPARATOR, " "));
    parts.join(SEPARATOR).trim_end_matches(SEPARATOR).to_owned()
}

/// Returns the setting `name`, if it is one of those kept here.
pub(crate) fn get<'a>(field: &'a str, name: &str) -> Option<&'a str> {
    Some(split(field)[NAMES.iter().position(|&kept| kept == name)?])
}

/// Returns the field with the setting `name` replaced, if it is one of those kept here.
pub(crate) fn with(field: &str, name: &str, text: &str) -> Option<String> {
    let mut parts = split(field);
    parts[NAMES.iter().position(|&kept| kept == name)?] = text;
    Some(join(parts))
}

/// An empty one is left out, so that earlier releases still read the result.
#[derive(Serialize, Deserialize)]
struct Stored {
    format: Option<String>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    columns: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    tables: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    topology: String,
    /// This is left out for 4.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    ip: Option<u32>,
}

pub(crate) fn serialize<S: Serializer>(field: &str, serializer: S) -> Result<S::Ok, S::Error> {
    let [format, columns, tables, topology, ip] = split(field).map(str::to_owned);
    let stored = Stored {
        format: Some(format),
        columns,
        tables,
        topology,
        ip: u32::read(&ip).ok(),
    };
    stored.serialize(serializer)
}

pub(crate) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    let stored = Stored::deserialize(deserializer)?;
    let format = stored.format.as_deref().unwrap_or(DETECT);
    let ip = stored.ip.map(|ip| ip.to_string()).unwrap_or_default();
    Ok(join([
        format,
        &stored.columns,
        &stored.tables,
        &stored.topology,
        &ip,
    ]))
}
