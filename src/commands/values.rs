//! Checks on the values of flags. Each number is held to the range in which results can be trusted.

use std::ops::RangeInclusive;
use std::path::Path;

use field_routing_text_input::parse_number;

pub fn exponent(text: &str) -> Result<f64, String> {
    within(text, 1e-9..=1e9, "1e-9 and 1e9")
}

pub fn capacity(text: &str) -> Result<f64, String> {
    within(text, 1e-30..=1e30, "1e-30 and 1e30")
}

pub fn leak(text: &str) -> Result<f64, String> {
    within(text, 0.0..=0.99, "0 and 0.99")
}

pub fn time_or_length(text: &str) -> Result<f64, String> {
    within(text, 0.0..=1e12, "0 and 1e12")
}

/// Whether writing to one path would overwrite the other.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}

fn within(text: &str, range: RangeInclusive<f64>, ends: &str) -> Result<f64, String> {
    Some(parse_number(text)?)
        .filter(|number| range.contains(number))
        .ok_or_else(|| format!("must be between {ends}"))
}
