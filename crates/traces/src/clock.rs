//! Times as traces write them. Errors are causes, without file or line.

use chrono::format::{Item, Parsed, StrftimeItems, parse};
use chrono::{DateTime, FixedOffset, NaiveDateTime, NaiveTime, TimeDelta};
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

/// What a text looks like, whether or not it can be read.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    Day,
    Clock,
    DayAndClock,
}

impl Shape {
    pub fn of(text: &str) -> Option<Self> {
        let starts_with_digit = |part: &str| part.starts_with(|first: char| first.is_ascii_digit());
        let is_day = |word: &str| {
            ['-', '/', '.'].into_iter().any(|mark| {
                let parts = word.split(mark);
                let has_year = mark != '.' || parts.clone().any(|part| part.len() == 4);
                let is_short = |part: &str| (1..=4).contains(&part.len());
                parts.clone().count() == 3 && has_year && parts.clone().all(is_short)
            }) && starts_with_digit(word)
        };
        let is_clock = |word: &str| word.contains(':') && starts_with_digit(word);
        let is_year = |word: &str| word.len() == 4 && word.parse::<u16>().is_ok();
        let mut words = text.split([' ', 'T']);
        let has_day = words.clone().next().is_some_and(is_day);
        if !words.clone().any(is_clock) {
            has_day.then_some(Self::Day)
        } else if has_day || words.any(is_year) {
            Some(Self::DayAndClock)
        } else {
            let is_short = text.matches(':').count() <= 2;
            (is_short && starts_with_digit(text)).then_some(Self::Clock)
        }
    }
}

/// How the user says that times are written, in the letters of `strftime`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pattern(String);

/// A time in UTC, with whether it named its zone.
type Instant = (NaiveDateTime, bool);

impl Pattern {
    pub fn new(text: &str) -> Option<Self> {
        let is_sound = StrftimeItems::new(text).all(|item| item != Item::Error);
        // For Python and R, %f is a fraction of any length. For chrono it counts nanoseconds.
        (is_sound && text.contains('%')).then(|| Self(text.replace(".%f", "%.f")))
    }

    /// Gives a clock back the zeros that it lost as a number, or 11500 would be 11:50.
    pub fn padded(&self, text: &str) -> String {
        let clocks = [("%H%M%S", 6), ("%H%M", 4)];
        let digits = clocks.iter().find(|(clock, _)| self.0.contains(clock));
        let whole = text.split('.').next().unwrap_or_default();
        let zeros = digits.map_or(0, |&(_, digits)| usize::saturating_sub(digits, whole.len()));
        "0".repeat(zeros) + text
    }

    fn parse(&self, text: &str) -> Option<Parsed> {
        let mut parsed = Parsed::new();
        parse(&mut parsed, text, StrftimeItems::new(&self.0)).ok()?;
        if parsed.timestamp().is_none() {
            if parsed.hour_mod_12().is_none() {
                parsed.set_hour(0).ok()?;
            }
            if parsed.minute().is_none() {
                parsed.set_minute(0).ok()?;
            }
        }
        Some(parsed)
    }

    /// Returns the seconds since midnight, if the text fits and has no day.
    pub fn clock(&self, text: &str) -> Option<f64> {
        let parsed = self.parse(text)?;
        let has_no_day = parsed.day().or(parsed.ordinal()).is_none();
        let time = parsed.to_naive_time().ok().filter(|_| has_no_day)?;
        Some(in_seconds(time - NaiveTime::MIN))
    }

    fn instant(&self, text: &str) -> Option<Instant> {
        let parsed = self.parse(text)?;
        match parsed.offset() {
            Some(_) => Some((parsed.to_datetime().ok()?.naive_utc(), true)),
            None => Some((parsed.to_naive_datetime_with_offset(0).ok()?, false)),
        }
    }
}

/// One way to read a date.
#[derive(Clone)]
enum Style {
    DayFirst,
    MonthFirst,
    Told(Pattern),
}

impl Style {
    fn read(&self, text: &str) -> Option<Instant> {
        match self {
            Self::DayFirst => parse_date(text.trim(), true),
            Self::MonthFirst => parse_date(text.trim(), false),
            Self::Told(pattern) => pattern.instant(text.trim()),
        }
    }
}

/// Turns dates into seconds after the first that it is given.
pub(crate) struct Calendar {
    /// Each style that fits all dates so far, with the first date as it reads that.
    styles: Vec<(Style, Option<NaiveDateTime>)>,
    /// Whether there was a time without its zone, and whether there was one with it.
    zones: [bool; 2],
}

impl Calendar {
    pub fn new(pattern: Option<&Pattern>) -> Self {
        let styles = match pattern {
            Some(pattern) => vec![(Style::Told(pattern.clone()), None)],
            None => vec![(Style::DayFirst, None), (Style::MonthFirst, None)],
        };
        let zones = [false; 2];
        Self { styles, zones }
    }

    /// Rules out the order of day and month that a date to come does not fit.
    pub fn foresee(&mut self, text: &str) {
        let fits = |(style, _): &(Style, _)| style.read(text).is_some();
        if self.styles.iter().any(fits) {
            self.styles.retain(fits);
        }
    }

    pub fn seconds(&mut self, text: &str) -> Result<f64, String> {
        let expected = match self.styles.first() {
            Some((Style::Told(_), _)) => "written as timeFormat says",
            _ => "a date and a time such as 2025-12-31T23:59:00Z",
        };
        let (mut elapsed, mut is_ambiguous) = (None, false);
        // All styles read a date that starts with its year alike, so one of them does.
        let starts_with_year = text
            .get(..4)
            .is_some_and(|year| year.parse::<u16>().is_ok());
        let shared = self.styles.first().filter(|_| starts_with_year);
        let shared = shared.map(|(style, _)| style.read(text));
        self.styles.retain_mut(|(style, first)| {
            let Some((date, has_zone)) = shared.unwrap_or_else(|| style.read(text)) else {
                return false;
            };
            self.zones[usize::from(has_zone)] = true;
            let since = date - *first.get_or_insert(date);
            is_ambiguous |= *elapsed.get_or_insert(since) != since;
            true
        });
        let fault = match elapsed {
            Some(elapsed) if !is_ambiguous => return Ok(in_seconds(elapsed)),
            Some(_) => "could start with its day or with its month".to_owned(),
            None => format!("is not {expected}"),
        };
        Err(format!("time {} {fault}", quoted(text)))
    }

    pub fn is_used(&self) -> bool {
        self.zones != [false; 2]
    }

    /// Returns whether only some times named their zone. The others were read as UTC.
    pub fn mixes_zones(&self) -> bool {
        self.zones == [true; 2]
    }
}

fn in_seconds(time: TimeDelta) -> f64 {
    time.num_seconds() as f64 + f64::from(time.subsec_nanos()) / 1e9
}

fn parse_date(text: &str, is_day_first: bool) -> Option<Instant> {
    let (day, time) = text.split_once([' ', 'T'])?;
    let day = match Vec::from_iter(day.split(['.', '/', '-']))[..] {
        [year, month, day] if year.len() == 4 => format!("{year}-{month}-{day}"),
        // With dots, the day always comes first.
        [first, month, year] if year.len() == 4 && (is_day_first || day.contains('.')) => {
            format!("{year}-{month}-{first}")
        }
        [month, day, year] if year.len() == 4 => format!("{year}-{month}-{day}"),
        // A year of two digits could be a day or a month.
        _ => return None,
    };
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
    if let Ok(date) = text.parse::<DateTime<FixedOffset>>() {
        return Some((date.naive_utc(), true));
    }
    let by_half_days = |_| NaiveDateTime::parse_from_str(&text, "%Y-%m-%dT%I:%M:%S%.f %p");
    Some((text.parse().or_else(by_half_days).ok()?, false))
}
