//! Times as traces write them. Errors are causes, without file or line.

use chrono::{DateTime, FixedOffset, NaiveDateTime};
use field_routing_text_input::quoted;

use crate::limits;

/// Seconds, or `[days:]hours:minutes:seconds` as SUMO's --human-readable-time writes it.
pub(crate) fn seconds(text: &str) -> Result<f64, String> {
    const UNITS: [f64; 4] = [1.0, 60.0, 3600.0, 86_400.0];
    if !matches!(text.matches(':').count(), 2 | 3) {
        return limits::time(text);
    }
    let parts = text.rsplit(':').zip(UNITS);
    parts
        .map(|(part, unit)| Ok(limits::time(part)? * unit))
        .sum()
}

/// Turns ISO 8601 dates into seconds after the first that it is given.
#[derive(Default)]
pub(crate) struct Calendar {
    /// With whether it named its time zone.
    first: Option<(NaiveDateTime, bool)>,
}

impl Calendar {
    pub fn seconds(&mut self, text: &str) -> Result<f64, String> {
        let (date, has_zone) = parse_date(text.trim()).ok_or_else(|| {
            let text = quoted(text);
            format!("time {text} is not a date and a time such as 2025-12-31T23:59:00Z")
        })?;
        let (first, first_has_zone) = *self.first.get_or_insert((date, has_zone));
        if has_zone != first_has_zone {
            let text = quoted(text);
            return Err(format!("time {text}: only some times name their time zone"));
        }
        let elapsed = date - first;
        Ok(elapsed.num_seconds() as f64 + f64::from(elapsed.subsec_nanos()) / 1e9)
    }

    pub fn is_used(&self) -> bool {
        self.first.is_some()
    }
}

fn parse_date(text: &str) -> Option<(NaiveDateTime, bool)> {
    // A year of two digits could be a day or a month.
    text.get(..4)?.parse::<u16>().ok()?;
    let text = text.replace(',', ".").replace('/', "-");
    match text.parse::<DateTime<FixedOffset>>() {
        Ok(date) => Some((date.naive_utc(), true)),
        Err(_) => Some((text.replacen(' ', "T", 1).parse().ok()?, false)),
    }
}
