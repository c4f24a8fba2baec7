//! Reads the time of each row. Errors are causes, without file or line.

use field_routing_text_input::quoted;

use super::columns::{Column, Columns};
use super::numbers::Numbers;
use super::survey::{Row, Survey};
use crate::clock::{self, Calendar, Pattern, Shape};
use crate::limits;

const SECONDS_A_DAY: f64 = 86_400.0;
const PATTERN_HINT: &str = "give its pattern, as in timeFormat=%d/%m/%Y %H:%M:%S";

pub(super) struct Times {
    column: Column,
    date: Option<usize>,
    pattern: Option<Pattern>,
    calendar: Calendar,
    has_seconds: bool,
    /// Whether the latest time was a time of day.
    is_clock: bool,
    day: Option<String>,
    /// Whether all times that are numbers beside a date could be `hhmmss`.
    could_be_clock: Option<bool>,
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
            self.check_beside_date(row, text, seconds)?;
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

    /// A number beside a date may be `hhmmss`. It may also start again at midnight, unless it is too
    /// large for that.
    fn check_beside_date(&mut self, row: &Row, text: &str, seconds: f64) -> Result<(), String> {
        let Some(date) = self.date.map(|date| row.cell(date)) else {
            return Ok(());
        };
        if !self.column.has_unit() {
            let whole = text.split(['.', ',']).next().unwrap_or_default();
            let fits = matches!(whole.len(), 5 | 6)
                && seconds < 240_000.0
                && seconds % 10_000.0 < 6000.0
                && seconds % 100.0 < 60.0;
            *self.could_be_clock.get_or_insert(true) &= fits;
        }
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

    /// Returns a note if the numbers from `start` to `end` may be other than seconds.
    pub fn doubt(&self, start: f64, end: f64) -> Option<&'static str> {
        // The years 1970 to 2100, as a spreadsheet numbers its days.
        let could_be_days =
            (25_569.0..73_051.0).contains(&start) && start < end && end - start < 1.0;
        if self.could_be_clock == Some(true) {
            Some(
                "the times are read as seconds; if they are hhmmss, pass --columns timeFormat=%H%M%S",
            )
        } else {
            (could_be_days && !self.column.has_unit()).then_some(
                "the times are read as seconds, but look like a spreadsheet's days: if so, pass \
                 --columns timeUnit=days",
            )
        }
    }
}

fn is_date(text: &str) -> bool {
    let has_day = || Shape::of(text).is_some_and(|shape| shape != Shape::Clock);
    text.parse::<f64>().is_err() && (has_day() || (text.contains(' ') && text.contains(':')))
}
