//! The limits on a file, and numbers read within them. Errors are causes, without file or line.

use field_routing_text_input::{parse_number, quoted};

/// A trace or map may be this large, after unpacking.
pub const MAX_FILE_BYTES: u64 = 4 << 30;
/// Leaves room for clocks that count from 1970.
pub(crate) const MAX_TIME: f64 = 1e12;
const MAX_COORDINATE: f64 = 1e9;

pub(crate) fn number_within(name: &str, text: &str, min: f64, max: f64) -> Result<f64, String> {
    let number = parse_number(text).map_err(|cause| format!("{name} {cause}"))?;
    checked(name, text, number, min, max)
}

fn checked(name: &str, text: &str, number: f64, min: f64, max: f64) -> Result<f64, String> {
    if (min..=max).contains(&number) {
        // Adding 0 turns -0 into 0, so that the two sort as one.
        Ok(number + 0.0)
    } else if min == 0.0 && number < 0.0 {
        Err(format!("{name} {} is negative", quoted(text)))
    } else {
        Err(format!("{name} {} is outside {min} to {max}", quoted(text)))
    }
}

pub(crate) fn time(text: &str) -> Result<f64, String> {
    number_within("time", text, 0.0, MAX_TIME)
}

pub(crate) fn coordinate(axis: &str, text: &str) -> Result<f64, String> {
    number_within(axis, text, -MAX_COORDINATE, MAX_COORDINATE)
}

/// Checks a time that was read from `text` in some other way.
pub(crate) fn checked_time(text: &str, seconds: f64) -> Result<f64, String> {
    checked("time", text, seconds, 0.0, MAX_TIME).map_err(|cause| match seconds > MAX_TIME {
        true => {
            format!("{cause} s: if it is in another unit, give timeUnit, or title it as in time_ms")
        }
        false => cause,
    })
}

pub(crate) fn checked_coordinate(axis: &str, text: &str, value: f64) -> Result<f64, String> {
    checked(axis, text, value, -MAX_COORDINATE, MAX_COORDINATE)
}

/// Whether a value is empty, or what R, NumPy, databases and spreadsheets write for none.
pub(crate) fn is_missing(text: &str) -> bool {
    let words = ["", "NA", "N/A", "#N/A", "NaN", "null", "None"];
    words.iter().any(|word| word.eq_ignore_ascii_case(text))
}

pub(crate) fn past_fixed_limit(limit: usize, things: &str) -> String {
    format!("more than the limit of {limit} {things}, which no flag raises: use a part of the file")
}
