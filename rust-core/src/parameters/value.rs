//! Parameter values as text.

use std::ops::RangeInclusive;

use super::ConfigError;
use crate::Time;

/// Tells a host which type a parameter has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Flag,
    Count,
    Real,
    Seconds,
    Choice(&'static [&'static str]),
}

/// Converts a parameter's type to and from text.
pub trait Value: Sized {
    /// Hosts present the type as this kind.
    const KIND: Kind;

    /// Returns the value, and the number to check against the parameter's range.
    fn parse(text: &str) -> Option<(Self, f64)>;

    /// Returns text that [`parse`](Self::parse) reads back.
    fn render(&self) -> String;

    /// Parses `text` and checks its range. The error names the parameter and what it accepts.
    fn read(
        name: &str,
        text: &str,
        range: Option<RangeInclusive<f64>>,
    ) -> Result<Self, ConfigError> {
        match Self::parse(text.trim()) {
            Some((value, number)) if range.as_ref().is_none_or(|range| range.contains(&number)) => {
                Ok(value)
            }
            _ => {
                let expected = match Self::KIND {
                    Kind::Flag => "true or false".into(),
                    Kind::Count => "a whole number".into(),
                    Kind::Real => "a number".into(),
                    Kind::Seconds => "a time in seconds".into(),
                    Kind::Choice(names) => format!("one of {}", names.join(", ")),
                };
                let bounds = range.map_or_else(String::new, |range| {
                    format!(" from {} to {}", range.start(), range.end())
                });
                Err(ConfigError(format!(
                    "{name} must be {expected}{bounds}, not {text:?}"
                )))
            }
        }
    }
}

impl Value for bool {
    const KIND: Kind = Kind::Flag;

    fn parse(text: &str) -> Option<(Self, f64)> {
        match text {
            "true" | "1" => Some((true, 1.0)),
            "false" | "0" => Some((false, 0.0)),
            _ => None,
        }
    }

    fn render(&self) -> String {
        self.to_string()
    }
}

macro_rules! number {
    ($type:ty, $kind:ident) => {
        impl Value for $type {
            const KIND: Kind = Kind::$kind;

            fn parse(text: &str) -> Option<(Self, f64)> {
                text.parse().ok().map(|it: Self| (it, it.into()))
            }

            fn render(&self) -> String {
                self.to_string()
            }
        }
    };
}

number!(u32, Count);
number!(f64, Real);

impl Value for Time {
    const KIND: Kind = Kind::Seconds;

    fn parse(text: &str) -> Option<(Self, f64)> {
        let (number, per_second) = match text.strip_suffix("ms") {
            Some(millis) => (millis, 1000.0),
            None => (text.strip_suffix('s').unwrap_or(text), 1.0),
        };
        let seconds = number.parse::<f64>().ok()? / per_second;
        Some((Self::from_secs_f64(seconds), seconds))
    }

    fn render(&self) -> String {
        self.as_secs_f64().to_string()
    }
}

/// Makes an enum a [`Value`], spelled by the given names.
#[macro_export]
macro_rules! choice {
    ($type:ty { $($name:literal => $case:ident),+ $(,)? }) => {
        impl $crate::config::Value for $type {
            const KIND: $crate::config::Kind = $crate::config::Kind::Choice(&[$($name),+]);

            fn parse(text: &str) -> Option<(Self, f64)> {
                match text {
                    $($name => Some((Self::$case, 0.0)),)+
                    _ => None,
                }
            }

            fn render(&self) -> String {
                match self {
                    $(Self::$case => $name.into(),)+
                }
            }
        }
    };
}

choice!(crate::potential::Arithmetic { "exact" => Exact, "f64" => Float });
