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

/// Turns dates into seconds after the first that it is given.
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
    let (day, time) = text.split_once([' ', 'T'])?;
    // With dots, the day always comes first.
    let day = match Vec::from_iter(day.split('.'))[..] {
        [day, month, year] if year.len() == 4 => format!("{year}-{month}-{day}"),
        _ => day.replace('/', "-"),
    };
    // A year of two digits could be a day or a month.
    day.get(..4)?.parse::<u16>().ok()?;
    let time = time.trim_start().replace(',', ".");
    let is_of_clock = |letter: char| letter.is_ascii_digit() || [':', '.'].contains(&letter);
    let zone = time.trim_start_matches(is_of_clock);
    let clock = &time[..time.len() - zone.len()];
    // Spreadsheets leave the seconds out, and PostgreSQL the minutes of the zone.
    let seconds = if clock.matches(':').count() == 1 {
        ":00"
    } else {
        ""
    };
    let minutes = if zone.len() == 3 && zone.starts_with(['+', '-']) {
        ":00"
    } else {
        ""
    };
    let text = format!("{day}T{clock}{seconds}{zone}{minutes}");
    match text.parse::<DateTime<FixedOffset>>() {
        Ok(date) => Some((date.naive_utc(), true)),
        Err(_) => Some((text.parse().ok()?, false)),
    }
}
