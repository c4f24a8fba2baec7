//! What the user says about a position table, with `--columns`.

use std::str::FromStr;

use field_routing_text_input::{did_you_mean, parse_number, quoted};

use crate::clock::Pattern;
use crate::measures::{LENGTH_UNITS, TIME_UNITS, Units, divisor_of};

const KEYS: [&str; 14] = [
    "time",
    "date",
    "id",
    "x",
    "y",
    "lon",
    "lat",
    "z",
    "timeUnit",
    "timeFormat",
    "scale",
    "zScale",
    "skip",
    "ties",
];
/// So many of the keys name a column.
const COLUMN_KEYS: usize = 8;
/// Stands for no column.
pub(crate) const NONE: &str = "none";

/// Holds a value of the setting `columns`, such as `time=frame,id=bus,timeUnit=1/25`. What it
/// leaves out is found from the table.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ColumnChoice {
    /// Each key with its text.
    pairs: Vec<(&'static str, String)>,
    /// How many of a column's units make a second, a metre or a degree.
    pub(crate) time_divisor: Option<f64>,
    pub(crate) divisor: Option<f64>,
    pub(crate) z_divisor: Option<f64>,
    pub(crate) pattern: Option<Pattern>,
    /// The lines at the top that are no part of the table.
    pub(crate) skip: usize,
    /// Whether to keep the first of a node's rows that have the same time.
    pub(crate) keeps_first: bool,
}

impl ColumnChoice {
    pub(crate) fn is_empty(&self) -> bool {
        self.pairs.is_empty()
    }

    pub(crate) fn get(&self, key: &str) -> Option<&str> {
        let pair = self.pairs.iter().find(|pair| pair.0 == key);
        pair.map(|(_, text)| text.as_str())
    }

    /// Yields the titles and the numbers that were given for columns.
    pub(crate) fn columns(&self) -> impl Iterator<Item = &str> {
        let names = KEYS[..COLUMN_KEYS].iter().filter_map(|key| self.get(key));
        names.filter(|&name| name != NONE)
    }

    /// Yields the pairs that name no column.
    pub(crate) fn others(&self) -> impl Iterator<Item = (&str, &str)> {
        (KEYS[COLUMN_KEYS..].iter()).filter_map(|&key| Some((key, self.get(key)?)))
    }

    fn add(&mut self, pair: &str) -> Result<(), String> {
        let halves = pair.split_once('=');
        let halves = halves.map(|(key, text)| (key.trim(), text.trim()));
        let Some((key, text)) = halves.filter(|(_, text)| !text.is_empty()) else {
            return Err(format!(
                "{} is not a pair such as time=recorded_at; put a value with a comma in \
                 quotation marks",
                quoted(pair)
            ));
        };
        let Some(key) = KEYS.into_iter().find(|own| own.eq_ignore_ascii_case(key)) else {
            let (keys, hint) = (KEYS.join(", "), did_you_mean(key, KEYS));
            return Err(format!("{} is not one of {keys}{hint}", quoted(key)));
        };
        if self.get(key).is_some() {
            return Err(format!("{key} is given twice"));
        }
        let not = |expected| format!("{key} must be {expected}, not {}", quoted(text));
        let time = || not("s, ms, us, ns, min, h, days, or seconds such as 0.04 or 1/25");
        let length = || not("m, km, cm, mm, ft, or a factor such as 1e-7 or 1/60");
        match key {
            "timeUnit" => self.time_divisor = Some(divisor(text, TIME_UNITS).ok_or_else(time)?),
            "scale" => self.divisor = Some(divisor(text, LENGTH_UNITS).ok_or_else(length)?),
            "zScale" => self.z_divisor = Some(divisor(text, LENGTH_UNITS).ok_or_else(length)?),
            "timeFormat" => {
                let expected = || not("a pattern such as %d/%m/%Y %H:%M:%S");
                self.pattern = Some(Pattern::new(text).ok_or_else(expected)?);
            }
            "skip" => self.skip = text.parse().map_err(|_| not("a number of lines"))?,
            "ties" if text == "first" => self.keeps_first = true,
            "ties" => return Err(not("first")),
            _ => {}
        }
        self.pairs.push((key, text.to_owned()));
        Ok(())
    }
}

impl FromStr for ColumnChoice {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (mut choice, mut is_quoted) = (Self::default(), false);
        let pairs = text.split(|letter| {
            is_quoted ^= letter == '"';
            letter == ',' && !is_quoted
        });
        for pair in pairs.filter(|pair| !pair.trim().is_empty()) {
            choice.add(&pair.replace('"', ""))?;
        }
        let has = |key| choice.get(key).is_some();
        if has("x") != has("y") || has("lon") != has("lat") || (has("x") && has("lon")) {
            return Err("name both x and y, or both lon and lat".to_owned());
        }
        if has("timeUnit") && has("timeFormat") {
            return Err("timeUnit is for numbers and timeFormat for dates: give one".to_owned());
        }
        Ok(choice)
    }
}

/// Reads a unit's name, a factor or a fraction.
fn divisor(text: &str, units: Units) -> Option<f64> {
    divisor_of(text, units).or_else(|| {
        let (above, below) = text.split_once('/').unwrap_or((text, "1"));
        let divisor = parse_number(below).ok()? / parse_number(above).ok()?;
        // 1 / 1e-5 is a little less than 100,000.
        let is_whole = (divisor / divisor.round() - 1.0).abs() < 1e-15;
        let divisor = if is_whole { divisor.round() } else { divisor };
        (divisor.is_normal() && divisor > 0.0).then_some(divisor)
    })
}
