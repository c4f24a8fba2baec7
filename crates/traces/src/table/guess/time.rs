//! Finds the column of the time, and its unit.

use std::ops::Range;

use super::inquiry::Inquiry;
use crate::clock::{Calendar, Pattern, Shape};
use crate::measures::TIME_UNITS;
use crate::table::columns::Column;
use crate::table::numbers::number_in;
use crate::table::survey::Survey;

/// The years 2001 to 2096, in seconds since 1970. No two units share a number here.
const OUR_CENTURY: Range<f64> = 1e9..4e9;
const UNITS_SINCE_1970: [(f64, &str); 4] = [
    (1.0, "seconds"),
    (1e3, "milliseconds"),
    (1e6, "microseconds"),
    (1e9, "nanoseconds"),
];
/// Dates that look like numbers, each with the least that is suspect. 2405010800 could also be
/// seconds since 1970, but of a year yet to come.
const STAMPS: [(f64, usize, &str); 4] = [
    (1.99e13, 14, "timeFormat=%Y%m%d%H%M%S"),
    (1e10, 12, "timeFormat=%y%m%d%H%M%S"),
    (2e9, 10, "timeFormat=%y%m%d%H%M"),
    (1.99e7, 8, "timeFormat=%Y%m%d"),
];
/// The years 1970 to 2100, as a spreadsheet numbers its days.
const SPREADSHEET_DAYS: Range<f64> = 25_569.0..73_051.0;
/// Rows that are always so many units apart are likelier to count milliseconds than seconds.
const LONG_STEP: f64 = 1000.0;
/// So are rows that are this far apart, if as seconds the nodes would only creep.
const SHORT_STEP: f64 = 20.0;
/// Metres a second, from creeping to faster than an airliner.
const USUAL_SPEEDS: Range<f64> = 0.05..400.0;

pub(super) fn find(inquiry: &mut Inquiry) {
    let time = match inquiry.named("time") {
        Some(named) => named.map(|index| inquiry.titles.column(index, TIME_UNITS)),
        None => {
            let unused = inquiry.unused();
            let titled = inquiry.titles.time();
            let titled = titled.filter(|time| unused.contains(&time.index));
            // A title of `date` above days alone leaves the time to be found.
            let is_whole = |time: &Column| !inquiry.survey.holds(time.index, Shape::Day);
            (titled.filter(is_whole))
                .or_else(|| by_contents(inquiry))
                .or(titled)
        }
    };
    inquiry.verdict.columns.time = time.map(|time| time.in_unit(inquiry.choice.time_divisor));
    let titled = inquiry.titles.time().map(|titled| titled.index);
    inquiry.verdict.columns.is_time_titled = time.is_some_and(|time| Some(time.index) == titled);
    let date = inquiry
        .named("date")
        .unwrap_or_else(|| date_beside(inquiry, time?));
    inquiry.verdict.columns.date = date;
}

fn by_contents(inquiry: &mut Inquiry) -> Option<Column> {
    let (survey, titles, unused) = (inquiry.survey, &inquiry.titles, inquiry.unused());
    let has_unit = |index| titles.column(index, TIME_UNITS).has_unit();
    let tests: [&dyn Fn(usize) -> bool; 4] = [
        &|index| survey.holds(index, Shape::DayAndClock),
        &|index| titles.hints_at_time(index) && unit_since_1970(survey, index).is_some(),
        &|index| survey.holds(index, Shape::Clock),
        &|index| titles.hints_at_time(index) && has_unit(index) && survey.varies(index),
    ];
    let passing = |test: &dyn Fn(usize) -> bool, must_vary: bool| {
        let passes = |&index: &usize| test(index) && (!must_vary || survey.varies(index));
        Some(Vec::from_iter(unused.iter().copied().filter(passes))).filter(|all| !all.is_empty())
    };
    // In a crowded table the first rows may all have one time.
    let found = |must_vary| tests.iter().find_map(|test| passing(test, must_vary));
    let candidates = found(true).or_else(|| found(false))?;
    let index = inquiry.only(&candidates, "the time")?;
    Some(inquiry.titles.column(index, TIME_UNITS))
}

fn date_beside(inquiry: &mut Inquiry, time: Column) -> Option<usize> {
    let (survey, mut days) = (inquiry.survey, inquiry.unused());
    let titled = inquiry.titles.date().filter(|date| days.contains(date));
    if let Some(pattern) = &inquiry.choice.pattern {
        // The pattern covers the date only if the time alone does not fit it.
        let fits = |text: &str| {
            let text = pattern.padded(text);
            pattern.clock(&text).is_some() || Calendar::new(Some(pattern)).seconds(&text).is_ok()
        };
        return titled.filter(|_| !survey.mostly(time.index, fits));
    }
    days.retain(|&day| survey.holds(day, Shape::Day));
    let is_clock = survey.holds(time.index, Shape::Clock);
    titled.or_else(|| is_clock.then(|| inquiry.only(&days, "the date"))?)
}

fn unit_since_1970(survey: &Survey, index: usize) -> Option<(f64, &'static str)> {
    UNITS_SINCE_1970.into_iter().find(|(divisor, _)| {
        let is_of_our_century = |number| OUR_CENTURY.contains(&(number / divisor));
        survey.mostly(index, |text| number_in(text).is_some_and(is_of_our_century))
    })
}

/// Checks the time, or the lack of one, once the nodes are known.
pub(super) fn check(inquiry: &mut Inquiry) {
    let (columns, choice) = (&inquiry.verdict.columns, inquiry.choice);
    let is_a_guess = choice.get("time").is_none();
    let Some(time) = columns.time else {
        if is_a_guess {
            check_lack(inquiry);
        }
        return;
    };
    let id = columns.placings.first().and_then(|placing| placing.id);
    let holds_numbers = (inquiry.survey).mostly(time.index, |text| number_in(text).is_some());
    let holds_dates = (inquiry.survey).mostly(time.index, |text| Shape::of(text).is_some());
    if choice.time_divisor.is_some() && holds_dates {
        let title = inquiry.title(time.index);
        inquiry.doubt(format!(
            "timeUnit is for numbers, which {title} does not hold"
        ));
    }
    if !holds_numbers || choice.pattern.is_some() || inquiry.verdict.columns.sumo.is_some() {
        return;
    }
    if is_a_guess
        && choice.time_divisor.is_none()
        && let Some(rival) = rival(inquiry, time, id)
    {
        inquiry.only(&[rival, time.index], "the time, and they disagree");
        inquiry.verdict.columns.time = Some(Column::at(rival));
    } else if !time.has_unit() {
        settle_unit(inquiry, time.index);
    }
}

/// Without a time every row is a node that stands still, which is seldom meant if a column could
/// be the time after all.
fn check_lack(inquiry: &mut Inquiry) {
    let (survey, titles, unused) = (inquiry.survey, &inquiry.titles, inquiry.unused());
    let Some(&placing) = inquiry.verdict.columns.placings.first() else {
        return;
    };
    let counts_rows = |id| survey.0.len() > 2 && survey.rises(id) && !survey.repeats(id);
    let hinted = |&index: &usize| titles.hints_at_time(index) || titles.counts_ticks(index);
    let rising = |&index: &usize| placing.id.is_none_or(counts_rows) && survey.rises(index);
    let others = unused.iter().copied();
    let suspect = (others.clone().filter(hinted)).find(|&index| survey.varies(index));
    if let Some(index) = suspect.or_else(|| others.clone().find(rising)) {
        let title = inquiry.title(index);
        let cause =
            format!("no column is titled time, but {title} may hold it (if not, time=none)");
        if titles.counts_ticks(index) {
            inquiry.verdict.advice.push("timeUnit=1/25");
        }
        inquiry.verdict.columns.time = Some(Column::at(index));
        inquiry.doubt(cause);
    } else if placing.id.is_none() {
        inquiry.doubt("no column is titled time or id; with time=none each row is a node");
    } else if !unused.is_empty() {
        let note = "no column is titled time, so the nodes stand still";
        inquiry.verdict.notes.push(note.to_owned());
    }
}

/// Finds a column of dates, or of time since 1970, that runs at another pace than `time`.
fn rival(inquiry: &Inquiry, time: Column, id: Option<usize>) -> Option<usize> {
    let survey = inquiry.survey;
    if unit_since_1970(survey, time.index).is_some() {
        return None;
    }
    let nodes = survey.groups(id);
    let elapsed = |index: usize, seconds: &mut dyn FnMut(&str) -> Option<f64>| {
        let spans = nodes.iter().map(|rows| {
            let times = rows.iter().filter_map(|row| seconds(row.cell(index)));
            let wider = |(low, high): (f64, f64), time: f64| (low.min(time), high.max(time));
            let (low, high) = times.fold((f64::INFINITY, f64::NEG_INFINITY), wider);
            (high - low).max(0.0)
        });
        spans.sum::<f64>()
    };
    let own = elapsed(time.index, &mut |text| Some(time.convert(number_in(text)?)));
    let disagrees = |&index: &usize| {
        let other = if survey.holds(index, Shape::DayAndClock) {
            let mut calendar = Calendar::new(None);
            survey.values(index).for_each(|date| calendar.foresee(date));
            elapsed(index, &mut |text| calendar.seconds(text).ok())
        } else if inquiry.titles.hints_at_time(index)
            && let Some((divisor, _)) = unit_since_1970(survey, index)
        {
            elapsed(index, &mut |text| Some(number_in(text)? / divisor))
        } else {
            0.0
        };
        // Dates are often cut to whole seconds.
        other > 0.0 && own.max(other) > 2.0 * own.min(other) + nodes.len() as f64
    };
    inquiry.unused().into_iter().find(disagrees)
}

/// Finds the unit of numbers whose title names none.
fn settle_unit(inquiry: &mut Inquiry, index: usize) {
    let (survey, title) = (inquiry.survey, inquiry.title(index));
    let stamp = STAMPS.into_iter().find(|&(least, digits, pair)| {
        let pattern = Pattern::new(pair.trim_start_matches("timeFormat="));
        let is_date = |text: &str| Calendar::new(pattern.as_ref()).seconds(text).is_ok();
        let is_stamp = |text: &str| text.len() == digits && is_date(text);
        survey.values(index).all(is_stamp) && survey.numbers(index).all(|number| number >= least)
    });
    let mut times = Vec::from_iter(survey.numbers(index));
    times.sort_by(f64::total_cmp);
    times.dedup();
    let steps_reach = |least| times.len() > 1 && times.is_sorted_by(|a, b| b - a >= least);
    let note = if let Some((.., pair)) = stamp {
        return inquiry.advise(
            format!("{title} could hold dates or, with timeUnit=s, seconds"),
            pair,
        );
    } else if are_days(&times, inquiry.titles.speaks_of_dates(index)) {
        let cause = format!("{title} could hold a spreadsheet's days or, with timeUnit=s, seconds");
        return inquiry.advise(cause, "timeUnit=days");
    } else if let Some((divisor, unit)) = unit_since_1970(survey, index) {
        inquiry.verdict.columns.time = Some(Column::at(index).in_unit(Some(divisor)));
        (divisor > 1.0).then(|| format!("{title} is read as {unit} since 1970"))
    } else if inquiry.titles.counts_ticks(index) && !inquiry.verdict.columns.is_time_titled {
        return inquiry.advise(
            format!("{title} counts steps: give their length"),
            "timeUnit=1/25",
        );
    } else {
        let is_far = times
            .last()
            .is_some_and(|&last| last >= 10.0 * OUR_CENTURY.start);
        let speed = mean_speed(inquiry, index).filter(|&speed| speed > 0.0);
        let creeps = speed.is_some_and(|speed| speed < USUAL_SPEEDS.start);
        let other = if speed.is_some_and(|speed| speed > USUAL_SPEEDS.end) {
            Some("h")
        } else if inquiry.titles.counts_ticks(index) {
            Some("0.1")
        } else {
            (is_far || steps_reach(if creeps { SHORT_STEP } else { LONG_STEP })).then_some("ms")
        };
        other.map(|unit| {
            format!(
                "{title} is read as seconds, unless --columns gives another unit, as in \
                 timeUnit={unit}"
            )
        })
    };
    inquiry.verdict.notes.extend(note);
}

/// Returns the metres that the nodes go in one unit of a column of times.
fn mean_speed(inquiry: &Inquiry, index: usize) -> Option<f64> {
    let placing = inquiry.verdict.columns.placings.first()?;
    let (mut metres, mut time) = (0.0, 0.0);
    for rows in inquiry.survey.groups(placing.id) {
        for pair in rows.windows(2) {
            let [from, to] = [0, 1].map(|at| number_in(pair[at].cell(index)));
            if let (Some(from), Some(to), Some(step)) = (from, to, placing.metres(pair[0], pair[1]))
            {
                (metres, time) = (metres + step, time + (to - from).abs());
            }
        }
    }
    (time > 0.0).then(|| metres / time)
}

/// Whether sorted times look like a spreadsheet's dates. As seconds, they would span a mere moment.
fn are_days(times: &[f64], are_titled_dates: bool) -> bool {
    let [first, .., last] = *times else {
        return false;
    };
    // A crowd's first rows may span less than a second too, but in steps such as 0.1.
    let has_many_decimals = times
        .iter()
        .any(|time| (time * 1e3 - (time * 1e3).round()).abs() > 1e-4);
    [first, last]
        .iter()
        .all(|day| SPREADSHEET_DAYS.contains(day))
        && (are_titled_dates || (last - first < 1.0 && has_many_decimals))
}
