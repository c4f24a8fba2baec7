//! Reads the time of each row. Errors are causes, without file or line.

use field_routing_text_input::quoted;

use super::columns::{Column, Columns};
use super::numbers::Numbers;
use super::survey::{Row, Survey};
use crate::clock::{self, Calendar, Pattern, Shape};
use crate::limits;

const SECONDS_A_DAY: f64 = 86_400.0;
const PATTERN_HINT: &str = "give its pattern, as in timeFormat=%d/%m/%Y %H:%M:%S";
/// Seconds that end in so many ways, and never in 60 to 99, are hardly seconds: 0.6^10 is below 1%.
const ENDINGS_OF_A_CLOCK: u32 = 10;

pub(super) struct Times {
    column: Column,
    date: Option<usize>,
    pattern: Option<Pattern>,
    calendar: Calendar,
    has_seconds: bool,
    /// Whether the latest time was a time of day.
    is_clock: bool,
    day: Option<String>,
    /// Whether all times that are bare numbers could be `hhmmss` or, beside a date, `hhmm`.
    could_be_clock: Option<bool>,
    /// A bit for each value of their last two digits.
    endings: u128,
}

impl Times {
    pub fn new(columns: &Columns, pattern: Option<&Pattern>, survey: &Survey) -> Option<Self> {
        let mut times = Self {
            column: columns.time?,
            date: columns.date,
            pattern: pattern.cloned(),
            calendar: Calendar::new(pattern),
            has_seconds: false,
            is_clock: false,
            day: None,
            could_be_clock: None,
            endings: 0,
        };
        for row in &survey.0 {
            let text = times.with_date(row, row.cell(times.column.index));
            times.calendar.foresee(&text);
        }
        Some(times)
    }

    fn with_date(&self, row: &Row, text: &str) -> String {
        let has_day = self.pattern.is_none() && Shape::of(text) == Some(Shape::DayAndClock);
        match self.date.filter(|_| !has_day) {
            Some(date) => format!("{} {text}", row.cell(date)),
            None => text.to_owned(),
        }
    }

    pub fn read(&mut self, row: &Row, numbers: &mut Numbers) -> Result<f64, String> {
        let text = row.cell(self.column.index);
        self.is_clock = false;
        let time = if text.is_empty() {
            return Err("the row has no time".to_owned());
        } else if let Some(pattern) = &self.pattern {
            let text = self.with_date(row, &pattern.padded(text));
            let clock = pattern.clock(&text);
            self.is_clock = clock.is_some();
            clock.map_or_else(|| self.calendar.seconds(&text), Ok)?
        } else if is_date(text) || (text.contains(':') && self.date.is_some()) {
            let seconds = self.calendar.seconds(&self.with_date(row, text));
            seconds.map_err(|cause| format!("{cause}: {PATTERN_HINT}"))?
        } else if text.matches(':').count() == 1 {
            let text = quoted(text);
            return Err(format!(
                "time {text} could be hh:mm or mm:ss: give timeFormat=%H:%M or timeFormat=%M:%S"
            ));
        } else if text.contains(':') {
            (self.has_seconds, self.is_clock) = (true, text.matches(':').count() == 2);
            clock::seconds(&text.replace(',', "."))?
        } else {
            self.has_seconds = true;
            let seconds = self.column.convert(numbers.read("time", text)?);
            self.note_digits(text, seconds);
            self.check_beside_date(row, seconds)?;
            limits::checked_time(text, seconds)?
        };
        let only_some = if self.has_seconds && self.calendar.is_used() {
            "have a date"
        } else if self.calendar.mixes_zones() {
            "name their time zone"
        } else {
            return Ok(time);
        };
        Err(format!(
            "time {}: only some times {only_some}",
            quoted(text)
        ))
    }

    fn note_digits(&mut self, text: &str, seconds: f64) {
        if !self.column.has_unit() {
            let whole = text.split(['.', ',']).next().unwrap_or_default();
            let fewest = if self.date.is_some() { 3 } else { 5 };
            let fits = (fewest..=6).contains(&whole.len())
                && seconds < 240_000.0
                && seconds % 10_000.0 < 6000.0
                && seconds % 100.0 < 60.0;
            *self.could_be_clock.get_or_insert(true) &= fits;
            self.endings |= 1 << (seconds as u64 % 100);
        }
    }

    /// A number beside a date may start again at midnight, unless it is too large for that.
    fn check_beside_date(&mut self, row: &Row, seconds: f64) -> Result<(), String> {
        let Some(date) = self.date.map(|date| row.cell(date)) else {
            return Ok(());
        };
        if seconds >= SECONDS_A_DAY || self.day.get_or_insert_with(|| date.to_owned()) == date {
            return Ok(());
        }
        Err(
            "the date changes: give a timeFormat for the date and the time, or date=none"
                .to_owned(),
        )
    }

    /// Rows may come in any order, so the sort would put a new day first. `before` is the time of
    /// the node's row before this one.
    pub fn check_midnight(&self, row: &Row, before: f64, time: f64) -> Result<(), String> {
        if self.is_clock && before < SECONDS_A_DAY && before - time > SECONDS_A_DAY / 2.0 {
            let text = quoted(row.cell(self.column.index));
            return Err(format!(
                "time {text} seems to be past midnight: add the dates, or count on from 24:00:00"
            ));
        }
        Ok(())
    }

    pub fn are_dates(&self) -> bool {
        self.calendar.is_used()
    }

    /// Returns a note if the numbers from `start` to `end` may be other than seconds, and
    /// refuses them if they probably are.
    pub fn doubt(&self, start: f64, end: f64) -> Result<Option<String>, String> {
        // The years 1970 to 2100, as a spreadsheet numbers its days.
        let could_be_days =
            (25_569.0..73_051.0).contains(&start) && start < end && end - start < 1.0;
        let (digits, pattern) = match end < 2400.0 && self.date.is_some() {
            true => ("hhmm", "%H%M"),
            false => ("hhmmss", "%H%M%S"),
        };
        let could_be_clock = self.could_be_clock == Some(true);
        // Steps of 50 or 100 seconds skip 60 to 99 too.
        let skips = could_be_clock
            && (start / 100.0).floor() < (end / 100.0).floor()
            && self.endings & !(1 | 1 << 50) != 0;
        if skips && self.endings.count_ones() >= ENDINGS_OF_A_CLOCK {
            Err(format!(
                "no time ends in 60 to 99, as in {digits}: give timeFormat={pattern}, or \
                 timeUnit=s for seconds"
            ))
        } else if skips || (could_be_clock && self.date.is_some()) {
            Ok(Some(format!(
                "the times are read as seconds; if they are {digits}, pass --columns \
                 timeFormat={pattern}"
            )))
        } else {
            let note = "the times are read as seconds, but look like a spreadsheet's days: if so, \
                        pass --columns timeUnit=days";
            Ok((could_be_days && !self.column.has_unit()).then(|| note.to_owned()))
        }
    }
}

fn is_date(text: &str) -> bool {
    let has_day = || Shape::of(text).is_some_and(|shape| shape != Shape::Clock);
    text.parse::<f64>().is_err() && (has_day() || (text.contains(' ') && text.contains(':')))
}
