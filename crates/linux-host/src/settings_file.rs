//! The configuration file: TOML whose keys are the flags.

use std::path::Path;

use field_routing_text_input::{InputError, read_to_string, typing_hint};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::{Error, Settings};

const MAX_BYTES: u64 = 1 << 20;
const LISTS: &[&str] = &[
    "accept",
    "announce",
    "cost",
    "interface",
    "join",
    "multicast",
    "peer",
    "reject",
    "set",
    "uplink-check",
];
const PATHS: &[&str] = &["key-file", "socket"];

/// A key and one of its values, with the place of that in the file.
type Entry = (String, String, usize);
type Fault = (usize, String);

impl Settings {
    /// Applies the file at `path`. A relative path in it starts at the file's folder.
    pub fn read_file(&mut self, path: &Path) -> Result<(), Error> {
        let text = read_to_string(path, MAX_BYTES).map_err(Error::new)?;
        let at =
            |(offset, cause): Fault| Error::new(InputError::at_offset(path, &text, offset, cause));
        for (key, mut value, offset) in entries(&text).map_err(at)? {
            if PATHS.contains(&key.as_str()) {
                value = path.with_file_name("").join(value).display().to_string();
            }
            let outcome = self.set(&key, &value);
            outcome.map_err(|error| at((offset, error.to_string())))?;
        }
        Ok(())
    }
}

pub(crate) fn entries(text: &str) -> Result<Vec<Entry>, Fault> {
    let table = DeTable::parse(text).map_err(|error| {
        let offset = error.span().map_or(0, |span| span.start);
        let hint = match typing_hint(text, offset) {
            "" => "; a name or an address goes in quotes",
            hint => hint,
        };
        (offset, format!("not valid TOML: {}{hint}", error.message()))
    })?;
    let mut entries = Vec::new();
    for (key, value) in table.get_ref() {
        let key: &str = key.get_ref();
        match value.get_ref() {
            DeValue::Array(items) if LISTS.contains(&key) => {
                for item in items.iter() {
                    entries.push((key.into(), scalar(key, item)?, item.span().start));
                }
            }
            DeValue::Table(parameters) => {
                for (name, value) in parameters {
                    let name: &str = name.get_ref();
                    let (text, offset) = (scalar(name, value)?, value.span().start);
                    entries.push(match key {
                        "cost" => (key.into(), format!("{name}={text}"), offset),
                        _ => ("set".into(), format!("{key}.{name}={text}"), offset),
                    });
                }
            }
            _ => entries.push((key.into(), scalar(key, value)?, value.span().start)),
        }
    }
    entries.sort_by_key(|&(.., offset)| offset);
    Ok(entries)
}

fn scalar(key: &str, value: &Spanned<DeValue>) -> Result<String, Fault> {
    match value.get_ref() {
        DeValue::String(text) => Ok(text.to_string()),
        DeValue::Integer(number) => Ok(number.to_string()),
        DeValue::Float(number) => Ok(number.to_string()),
        DeValue::Boolean(flag) => Ok(flag.to_string()),
        DeValue::Table(_) => Err((
            value.span().start,
            format!("{key} takes one value here: put a name that has a dot in quotes"),
        )),
        _ => Err((
            value.span().start,
            format!("{key} takes one string, number or truth value here"),
        )),
    }
}
