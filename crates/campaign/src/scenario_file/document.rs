//! TOML values that know where they stand in their file.

use serde_json::Value;
use toml::Spanned;
use toml::de::{DeTable, DeValue};
use toml_parser::lexer::TokenKind;

use field_routing_text_input::{quoted, typing_hint};

use crate::campaign::Level;

const LONGEST_NAME: usize = 200;

/// The offset of what does not stand in the file, as it comes from a flag.
pub(super) const NOWHERE: usize = usize::MAX;

/// What is wrong, and at which byte.
#[derive(Debug)]
pub(super) struct Fault {
    pub offset: Option<usize>,
    pub cause: String,
}

pub(super) type Parsed<T> = Result<T, Fault>;

impl Fault {
    pub fn at(offset: usize, cause: impl Into<String>) -> Self {
        Self {
            offset: Some(offset).filter(|&offset| offset != NOWHERE),
            cause: cause.into(),
        }
    }

    pub fn of_file(cause: impl Into<String>) -> Self {
        Self {
            offset: None,
            cause: cause.into(),
        }
    }
}

/// `text` with blanks for the semicolons that C programmers put after a value.
pub(super) fn without_semicolons(text: &str) -> String {
    let mut cleaned = text.to_owned();
    let tokens = toml_parser::Source::new(text).lex();
    for token in tokens.filter(|token| token.kind() == TokenKind::Atom) {
        let (start, end) = (token.span().start(), token.span().end());
        let kept = start + text[start..end].trim_end_matches(';').len();
        cleaned.replace_range(kept..end, &" ".repeat(end - kept));
    }
    cleaned
}

pub(super) fn parse(text: &str) -> Parsed<DeTable<'_>> {
    let table = DeTable::parse(text).map_err(|error| {
        let offset = error.span().map(|span| span.start);
        let hint = offset.map_or("", |offset| typing_hint(text, offset));
        let cause = format!("not valid TOML: {}{hint}", error.message());
        Fault { offset, cause }
    });
    table.map(Spanned::into_inner)
}

/// A value, with the key that it or its list stands under.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub key: &'a str,
    pub value: &'a DeValue<'a>,
    pub offset: usize,
}

/// A table's entries in the order of the file.
pub(super) fn entries<'a>(table: &'a DeTable<'a>) -> Vec<Entry<'a>> {
    let entries = table.iter().map(|(key, value)| Entry {
        key: key.get_ref(),
        value: value.get_ref(),
        offset: key.span().start,
    });
    let mut entries: Vec<Entry> = entries.collect();
    entries.sort_by_key(|entry| entry.offset);
    entries
}

impl<'a> Entry<'a> {
    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault::at(self.offset, cause)
    }

    pub fn not_a(&self, expected: &str) -> Fault {
        let found = match self.value {
            DeValue::String(text) => format!("the text {}", quoted(text)),
            DeValue::Array(_) => "a list".to_owned(),
            DeValue::Table(_) => "a table".to_owned(),
            DeValue::Datetime(_) => "a date".to_owned(),
            _ => self.scalar().unwrap_or_default(),
        };
        self.fault(format!("{} must be {expected}, not {found}", self.key))
    }

    /// Text, a number or a switch, as a flag would spell it.
    pub fn scalar(&self) -> Option<String> {
        match self.value {
            DeValue::String(text) => Some(text.to_string()),
            DeValue::Integer(integer) => {
                let decimal = i128::from_str_radix(integer.as_str(), integer.radix());
                Some(decimal.map_or_else(|_| integer.to_string(), |number| number.to_string()))
            }
            DeValue::Float(float) => {
                Some(self.number().map_or(float.to_string(), |n| n.to_string()))
            }
            DeValue::Boolean(switch) => Some(switch.to_string()),
            _ => None,
        }
    }

    pub fn number(&self) -> Option<f64> {
        let number: f64 = match self.value {
            DeValue::Integer(_) => self.scalar()?.parse().ok()?,
            DeValue::Float(float) => float.as_str().parse().ok()?,
            _ => return None,
        };
        // Adding zero turns -0 into 0.
        number.is_finite().then_some(number + 0.0)
    }

    pub fn whole_number(&self) -> Parsed<u64> {
        let digits = self.number().and_then(|_| self.scalar());
        let number = digits.and_then(|digits| digits.parse().ok());
        number.ok_or_else(|| self.not_a("a whole number, 0 or more"))
    }

    fn string(&self) -> Parsed<&'a str> {
        (self.value.as_str()).ok_or_else(|| self.not_a("text in quotes"))
    }

    pub fn text(&self) -> Parsed<&'a str> {
        let text = self.string()?;
        if text.contains(char::is_control) {
            let hint = "write a Windows path with / or in 'single quotes'";
            return Err(self.fault(format!("{} holds a control character; {hint}", self.key)));
        }
        Ok(text)
    }

    /// Text that will stand in tables and plots.
    pub fn name(&self) -> Parsed<String> {
        self.checked_name(self.string()?)
    }

    pub fn checked_name(&self, name: &str) -> Parsed<String> {
        let fits = !name.trim().is_empty() && name.chars().count() <= LONGEST_NAME;
        if fits && !name.contains(char::is_control) {
            return Ok(name.to_owned());
        }
        let name = quoted(name);
        Err(self.fault(format!(
            "the name {name} must be one line of 1 to {LONGEST_NAME} characters"
        )))
    }

    pub fn level(&self) -> Parsed<Level> {
        match (self.number(), self.scalar()) {
            (Some(number), _) => Ok(Level::Number(number)),
            (None, Some(text)) if text.is_empty() => Ok(Level::Text("none".to_owned())),
            (None, Some(text)) => self.checked_name(&text).map(Level::Text),
            (None, None) if self.value.is_array() => self
                .checked_name(&self.json()?.to_string())
                .map(Level::Text),
            (None, None) => Err(self.not_a("text or a number")),
        }
    }

    /// Text, a number, a switch or a list of those.
    pub fn json(&self) -> Parsed<Value> {
        match self.value {
            DeValue::String(_) => Ok(self.text()?.into()),
            DeValue::Boolean(switch) => Ok((*switch).into()),
            DeValue::Array(_) => self.list("a list")?.iter().map(Self::json).collect(),
            _ => match self.number() {
                // So that 3.0 and 3 are the same run.
                Some(number) if number == f64::from(number as i32) => Ok((number as i32).into()),
                Some(number) => Ok(number.into()),
                None => Err(self.not_a("text, a finite number or a list")),
            },
        }
    }

    pub fn table(&self) -> Option<Vec<Entry<'a>>> {
        self.value.as_table().map(entries)
    }

    /// The items of a list that is not empty.
    pub fn list(&self, expected: &str) -> Parsed<Vec<Entry<'a>>> {
        let items = self.value.as_array().ok_or_else(|| self.not_a(expected))?;
        if items.is_empty() {
            return Err(self.fault(format!("{} is an empty list", self.key)));
        }
        let entry = |item: &'a Spanned<DeValue<'a>>| Entry {
            key: self.key,
            value: item.get_ref(),
            offset: item.span().start,
        };
        Ok(items.iter().map(entry).collect())
    }
}
