//! The tables as they are written, and reading one with errors that name it.

use std::fmt;

use field_routing_mobility::{Location, Point};
use field_routing_text_input::{did_you_mean, quoted};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::error::Error;
use crate::limits::{MAX_LENGTH_M, within};
use crate::settings::{Setting, Settings};
use crate::value::{Kind, one_of};

/// The tables' JSON is one argument of a command, of which Linux allows 128 KiB.
const MAX_BYTES: usize = 120_000;
const LONGEST_NAME: usize = 200;

/// Names a kind of table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Group,
    Traffic,
    Event,
}

impl Part {
    pub const ALL: [Self; 3] = [Self::Group, Self::Traffic, Self::Event];

    pub fn name(self) -> &'static str {
        match self {
            Self::Group => "group",
            Self::Traffic => "traffic",
            Self::Event => "event",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|part| part.name() == name)
    }

    /// Returns how many such tables a study may have.
    pub fn limit(self) -> usize {
        match self {
            Self::Group | Self::Traffic => 100,
            Self::Event => 1000,
        }
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

pub type Table = Map<String, Value>;

/// Holds the setting `tables`, unchecked.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Tables {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    group: Vec<Table>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    traffic: Vec<Table>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    event: Vec<Table>,
}

impl Tables {
    pub fn of(settings: &Settings) -> Result<Self, Error> {
        let refusal = |cause| Error::new("tables", format!("tables: {cause}"));
        match settings.tables() {
            "" => Ok(Self::default()),
            text if text.len() > MAX_BYTES => Err(refusal(format!(
                "they take {} bytes as JSON, and the limit is {MAX_BYTES}: \
                 move long lists of places to a trace",
                text.len()
            ))),
            text => serde_json::from_str(text).map_err(|error| refusal(error.to_string())),
        }
    }

    pub fn store_in(&self, settings: &mut Settings) {
        let json = serde_json::to_string(self).expect("every key is a string");
        let stored = settings.set_field("tables", if json == "{}" { "" } else { &json });
        stored.expect("it takes any text");
    }

    pub fn list(&mut self, part: Part) -> &mut Vec<Table> {
        match part {
            Part::Group => &mut self.group,
            Part::Traffic => &mut self.traffic,
            Part::Event => &mut self.event,
        }
    }

    /// Takes out the tables of one kind, having checked their number and their names.
    pub(super) fn take(&mut self, part: Part) -> Result<Vec<Source>, Error> {
        let mut sources: Vec<Source> = Vec::new();
        for (index, table) in std::mem::take(self.list(part)).into_iter().enumerate() {
            let name = table.get("name").and_then(Value::as_str);
            let label = name.map_or_else(|| (index + 1).to_string(), str::to_owned);
            let source = Source { part, label, table };
            let (label, limit) = (&source.label, part.limit());
            source.text("name")?;
            let problem = if index >= limit {
                format!("a study has at most {limit} [[{part}]] tables")
            } else if label.trim().is_empty()
                || label.chars().count() > LONGEST_NAME
                || label.contains(char::is_control)
            {
                format!("name must be one line of 1 to {LONGEST_NAME} characters")
            } else if sources.iter().any(|other| other.label == *label) {
                "the name stands twice; give each its own".to_owned()
            } else {
                sources.push(source);
                continue;
            };
            return Err(source.error("name", problem));
        }
        Ok(sources)
    }
}

/// The table that something was read from. It is empty for what the plain keys imply.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    part: Part,
    /// Its name, or else its number among its kind, from 1.
    pub label: String,
    table: Table,
}

impl Source {
    pub fn implied(part: Part, label: &str) -> Self {
        let (label, table) = (label.to_owned(), Table::new());
        Self { part, label, table }
    }

    pub fn is_implied(&self) -> bool {
        self.table.is_empty()
    }

    pub fn has(&self, key: &str) -> bool {
        self.table.contains_key(key)
    }

    /// Names a key as a sweep does: `group.drones.count`.
    pub fn path(&self, key: &str) -> String {
        format!("{}.{}.{key}", self.part, self.label)
    }

    pub fn error(&self, key: &str, cause: impl fmt::Display) -> Error {
        let message = match self.has("name") {
            true => format!("{} {}: {cause}", self.part, quoted(&self.label)),
            false => format!("{} {}: {cause}", self.part, self.label),
        };
        Error::new(&self.path(key), message)
    }

    /// Makes an error about settings this table's own, if it names one that the table gives.
    pub fn blame(&self, error: Error) -> Error {
        let message = error.to_string();
        let words = message.split(|c: char| !c.is_alphanumeric());
        let is_setting = |word: &&str| Setting::named(word).is_some();
        let mut named = [error.setting()]
            .into_iter()
            .chain(words.filter(is_setting));
        named
            .find(|key| self.has(key))
            .map_or_else(|| error.clone(), |key| self.error(key, &error))
    }

    /// Refuses any key but those of the lists, in which blanks separate them.
    pub fn allow(&self, lists: &[&'static str]) -> Result<(), Error> {
        let known = Vec::from_iter(lists.iter().flat_map(|list| list.split(' ')));
        let Some(key) = self.table.keys().find(|key| !known.contains(&key.as_str())) else {
            return Ok(());
        };
        let cause = match did_you_mean(key, known.iter().copied()) {
            _ if Setting::named(key).is_some() => {
                format!("{key} cannot differ here; move it above the first table")
            }
            hint if hint.is_empty() => {
                format!("unknown key {}; it takes {}", quoted(key), known.join(", "))
            }
            hint => format!("unknown key {}{hint}", quoted(key)),
        };
        Err(self.error(key, cause))
    }

    /// Reads a value if there is one. `convert` refuses one that is not as `expected`.
    fn read<'a, T>(
        &'a self,
        key: &str,
        expected: &str,
        convert: impl FnOnce(&'a Value) -> Option<T>,
    ) -> Result<Option<T>, Error> {
        let checked = self.table.get(key).map(|value| {
            let found = match value {
                Value::String(text) => format!("the text {}", quoted(text)),
                _ => value.to_string().chars().take(60).collect(),
            };
            let refusal = || self.error(key, format!("{key} must be {expected}, not {found}"));
            convert(value).ok_or_else(refusal)
        });
        checked.transpose()
    }

    pub fn missing(&self, key: &str, example: &str) -> Error {
        self.error(key, format!("it needs {key}, as in {key} = {example}"))
    }

    pub fn text(&self, key: &str) -> Result<Option<&str>, Error> {
        self.read(key, "text in quotes", Value::as_str)
    }

    pub fn number(&self, key: &str, low: f64, high: f64) -> Result<Option<f64>, Error> {
        let number = self.read(key, "a number", Value::as_f64)?;
        let checked = number.map_or(Ok(()), |number| within(key, number, low, high));
        checked.map(|()| number).map_err(|error| self.blame(error))
    }

    pub fn count(&self, key: &str, low: u32, high: u32) -> Result<Option<u32>, Error> {
        let whole = |value: &Value| value.as_f64().filter(|number| number.fract() == 0.0);
        self.read(key, "a whole number", whole)?;
        let number = self.number(key, low.into(), high.into())?;
        Ok(number.map(|number| number as u32))
    }

    pub fn choice<T: Copy>(&self, key: &str, all: &[(&str, T)]) -> Result<Option<T>, Error> {
        let names = || all.iter().map(|(name, _)| *name);
        let chosen = self.text(key)?.map(|text| {
            let found = all.iter().find(|(name, _)| *name == text);
            found.map(|&(_, choice)| choice).ok_or_else(|| {
                let (all, hint) = (one_of(names()), did_you_mean(text, names()));
                self.error(
                    key,
                    format!("{key} must be {all}, not {}{hint}", quoted(text)),
                )
            })
        });
        chosen.transpose()
    }

    /// Reads a name or a list of names, which must be there. Nodes without a group have numbers.
    pub fn names(&self, key: &str) -> Result<Vec<String>, Error> {
        let name = |value: &Value| match value {
            Value::String(text) => Some(text.clone()),
            _ => value.as_u64().map(|number| number.to_string()),
        };
        let names = self.read(key, "a name or a list of names", |value| match value {
            Value::Array(list) if !list.is_empty() => list.iter().map(name).collect(),
            _ => Some(vec![name(value)?]),
        });
        names?.ok_or_else(|| self.missing(key, "\"all\""))
    }

    pub fn place(&self, key: &str) -> Result<Option<Location>, Error> {
        self.read(key, "[x, y] or [x, y, height], within 10,000 km", place)
    }

    pub fn places(&self, key: &str) -> Result<Option<Vec<Location>>, Error> {
        let expected = "a list of places within 10,000 km, such as [[50, 300], [80, 300, 10]]";
        self.read(key, expected, |value| {
            let list = value.as_array().filter(|list| !list.is_empty())?;
            list.iter().map(place).collect()
        })
    }

    /// Returns `plain` with this table's value for each of the settings `names` that it gives.
    pub fn overriding(&self, plain: &Settings, names: &str) -> Result<Settings, Error> {
        let mut settings = plain.clone();
        for name in names.split(' ') {
            let text = match Setting::named(name).expect("a known setting").kind {
                Kind::Text => self.text(name)?.map(str::to_owned),
                Kind::Switch => (self.read(name, "true or false", Value::as_bool)?)
                    .map(|switch| switch.to_string()),
                _ => (self.read(name, "a number", Value::as_f64)?).map(|number| number.to_string()),
            };
            if let Some(text) = text {
                (settings.set(name, &text)).map_err(|error| self.blame(error))?;
            }
        }
        Ok(settings)
    }

    pub fn attributes(&self) -> Result<Vec<(String, String)>, Error> {
        let pair = |(name, value): (&String, &Value)| match value {
            Value::String(text) => Some((name.clone(), text.clone())),
            Value::Number(_) | Value::Bool(_) => Some((name.clone(), value.to_string())),
            _ => None,
        };
        let pairs = self.read("attributes", "a table such as { Leak = 0.2 }", |value| {
            value.as_object()?.iter().map(pair).collect()
        });
        Ok(pairs?.unwrap_or_default())
    }
}

fn place(value: &Value) -> Option<Location> {
    let metres = |value: &Value| value.as_f64().filter(|x| x.abs() <= MAX_LENGTH_M);
    let numbers: Vec<f64> = value
        .as_array()?
        .iter()
        .map(metres)
        .collect::<Option<_>>()?;
    match numbers[..] {
        [x, y] => Some(Point::new(x, y).into()),
        [x, y, height] => Some(Location::new(Point::new(x, y), height)),
        _ => None,
    }
}
