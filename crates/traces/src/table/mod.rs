//! Tables with a row for each position, SUMO's CSV output among them.

mod numbers;
mod titles;

use std::ops::Range;

use field_routing_mobility::Point;
use field_routing_text_input::table::{SEPARATORS, Splitter, is_remark};
use field_routing_text_input::{InputError, TextReader, lookalikes, quoted};

use crate::bonnmotion::announces_heights;
use crate::clock::{self, Calendar};
use crate::format::FileFormat;
use crate::heights::Sample;
use crate::intake::Intake;
use crate::limits;
use crate::roster::Nodes;
use crate::samples::{PERSON, Samples, VEHICLE, logged_nodes, time_span};
use crate::trace::Coordinates;
use crate::units::Evidence;
use numbers::Numbers;
use titles::{Columns, Placing};

/// A caption or comments may fill this many lines above the titles.
const LINES_SEARCHED: usize = 100;
const SECONDS_A_DAY: f64 = 86_400.0;
/// The years 1970 to 2100, as a spreadsheet numbers its days.
const SPREADSHEET_DAYS: Range<f64> = 25_569.0..73_051.0;

pub(crate) struct Header {
    /// 0 where the titles are assumed.
    line: usize,
    splitter: Splitter,
    titles: Vec<String>,
    columns: Columns,
}

/// Looks for the titles of a position table at the start of a file.
pub(crate) fn find_header(start: &str) -> Option<Header> {
    let lines = Vec::from_iter(start.lines().take(LINES_SEARCHED));
    let is_other_format =
        |line: &&str| line.trim_start().starts_with(['<', '$']) || announces_heights(line);
    let searched = lines.iter().take_while(|line| !is_other_format(line));
    let separators = SEPARATORS.into_iter().chain([b' ']);
    let mut splitters = Vec::from_iter(separators.map(Splitter::new));
    // Every title of an x, an easting or a longitude has one of these, and no number has.
    let mut searched = searched
        .enumerate()
        .filter(|(_, line)| line.contains(['x', 'X', 'g', 'G', 'l', 'L']));
    searched.find_map(|(index, line)| {
        splitters.iter_mut().find_map(|splitter| {
            let bare = line.trim_start_matches(' ').trim_start_matches(['#', '%']);
            let (titles, _) = splitter.split(bare);
            let columns = Columns::by_title(&titles)?;
            if line.trim_start().starts_with(['#', '%']) {
                // NumPy writes titles as a comment, but a comment may also explain another format.
                let mut rows = lines[index + 1..].iter().filter(|row| !is_remark(row));
                let (row, _) = splitter.split(rows.find(|row| !row.trim().is_empty())?);
                let fits = row.len() == titles.len() && !row[0].starts_with('$');
                let could_be_bonnmotion = splitter.separator() <= b' ' && row.len() % 3 == 0;
                let names_both = columns.time.is_some() && columns.placings[0].id.is_some();
                (fits && (names_both || !could_be_bonnmotion)).then_some(())?;
            }
            Some(Header {
                line: index + 1,
                splitter: Splitter::new(splitter.separator()),
                titles,
                columns,
            })
        })
    })
}

/// For a file that the user calls a table, though it has no titles.
fn assume_header(start: &str) -> Option<Header> {
    let mut rows = (start.lines()).filter(|line| !is_remark(line) && !line.trim().is_empty());
    let mut splitter = Splitter::for_lines(rows.clone());
    let titles = Columns::usual_titles(splitter.split(rows.next()?).0.len())?;
    Some(Header {
        line: 0,
        splitter,
        columns: Columns::by_title(&titles)?,
        titles,
    })
}

pub(crate) fn read(
    mut text: TextReader,
    header: Option<Header>,
    intake: &mut Intake,
) -> Result<(FileFormat, Nodes), InputError> {
    let start = text.preview()?;
    let mut header = header.or_else(|| assume_header(start)).ok_or_else(|| {
        intake.error("the table needs titles above its columns, such as time, id, x and y")
    })?;
    if let Some(format) = intake.format {
        header.columns.is_sumo = format == FileFormat::SumoCsv;
    }
    header.explain(intake)?;
    let budget = intake.budget();
    let mut rows = Rows {
        columns: &header.columns,
        samples: Samples::new(intake),
        numbers: Numbers::default(),
        calendar: Calendar::default(),
        has_seconds: false,
        day: None,
        rows_without_position: 0,
        could_be_clock: None,
        intake,
    };
    let (mut line, width) = (String::new(), header.titles.len());
    while let Some(number) = text.next_line(&mut line)? {
        if number <= header.line || line.is_empty() || is_remark(&line) {
            continue;
        }
        let fault = |cause| InputError::at_line(text.path(), number, cause);
        let cells = header.splitter.cells(&line, &budget).map_err(fault)?;
        // Files that were joined repeat their titles.
        if cells.is_empty() || cells == header.titles {
            continue;
        }
        // Between spaces an empty cell leaves no trace, and would shift the rest.
        let count = cells.len();
        if count > width || (count < width && header.splitter.separator() == b' ') {
            return Err(fault(format!(
                "the row has {count} cells under {width} titles"
            )));
        }
        rows.add(&cells).map_err(fault)?;
    }
    rows.finish(header.splitter.separator())
}

impl Header {
    /// Says which columns are read where there was a choice, and what they tell of the units.
    fn explain(&self, intake: &mut Intake) -> Result<(), InputError> {
        let (columns, roles) = (&self.columns, self.columns.roles());
        for &(index, _) in &roles {
            let title = &self.titles[index];
            if self.titles.iter().filter(|other| *other == title).count() > 1 {
                let cause = format!("two columns have the title {}", quoted(title));
                return Err(InputError::at_line(intake.path, self.line, cause));
            }
        }
        let placing = &columns.placings[0];
        intake.evidence = if placing.in_degrees {
            Evidence::Stated(Coordinates::Degrees)
        } else if placing.x.has_unit() {
            Evidence::Stated(Coordinates::Metres)
        } else if columns.is_sumo {
            let asked_for_degrees = None;
            Evidence::Sumo { asked_for_degrees }
        } else {
            Evidence::Usual
        };
        let titled = self.titles.iter().filter(|title| !title.is_empty());
        if self.line == 0 {
            let titles = self.titles.join(", ");
            intake.note(format!(
                "the columns have no titles, and are read as {titles}"
            ));
        } else if titled.count() > roles.len() && !columns.is_sumo {
            let taken =
                |&(index, role): &(usize, _)| format!("{} as {role}", quoted(&self.titles[index]));
            let taken = Vec::from_iter(roles.iter().map(taken)).join(", ");
            intake.note(format!("read {taken}, and no other column"));
        }
        let axes = || {
            [Some(placing.x), Some(placing.y), placing.z]
                .into_iter()
                .flatten()
        };
        if !placing.in_degrees
            && let Some(scaled) = axes().find(|axis| axis.is_scaled())
            && let Some(bare) = axes().find(|axis| !axis.has_unit())
        {
            let [scaled, bare] = [scaled, bare].map(|axis| quoted(&self.titles[axis.index]));
            intake.note(format!(
                "{bare} names no unit, so it is read in metres, unlike {scaled}"
            ));
        }
        if placing.id.is_none() {
            intake.note("no column is titled id, so all rows are one node");
        }
        Ok(())
    }
}

struct Rows<'a, 'b> {
    columns: &'a Columns,
    samples: Samples,
    numbers: Numbers,
    calendar: Calendar,
    has_seconds: bool,
    day: Option<String>,
    rows_without_position: usize,
    /// Whether all times that are numbers beside a date could be `hhmmss`.
    could_be_clock: Option<bool>,
    intake: &'a mut Intake<'b>,
}

impl Rows<'_, '_> {
    fn add(&mut self, cells: &[String]) -> Result<(), String> {
        let time = self.time(cells)?;
        if self.columns.is_sumo {
            self.samples.add_step(time)?;
        }
        let mut placings = self.columns.placings.iter();
        placings.try_for_each(|placing| self.place(placing, cells, time))
    }

    fn time(&mut self, cells: &[String]) -> Result<f64, String> {
        let Some(column) = self.columns.time else {
            return Ok(0.0);
        };
        let text = cell(cells, column.index);
        let is_date =
            text.contains(['/', ' ']) && text.contains(':') || text.matches('-').count() > 1;
        let time = if is_date {
            self.calendar.seconds(text)?
        } else if !text.contains(':') {
            self.has_seconds = true;
            let seconds = column.convert(self.numbers.read("time", text)?);
            self.require_one_day(cells, seconds)?;
            if self.columns.date.is_some() && !column.has_unit() {
                let whole = text.split(['.', ',']).next().unwrap_or_default();
                let fits = matches!(whole.len(), 5 | 6)
                    && seconds < 240_000.0
                    && seconds % 10_000.0 < 6000.0
                    && seconds % 100.0 < 60.0;
                *self.could_be_clock.get_or_insert(true) &= fits;
            }
            limits::checked_time(text, seconds)?
        } else if let Some(date) = self.columns.date {
            (self.calendar).seconds(&format!("{} {text}", cell(cells, date)))?
        } else if text.matches(':').count() == 1 {
            let text = quoted(text);
            return Err(format!(
                "time {text} could be hh:mm or mm:ss: write it as hh:mm:ss"
            ));
        } else {
            self.has_seconds = true;
            clock::seconds(&text.replace(',', "."))?
        };
        if self.has_seconds && self.calendar.is_used() {
            return Err(format!(
                "time {}: only some times have a date",
                quoted(text)
            ));
        }
        Ok(time)
    }

    /// A number beside a date may start again at midnight, unless it is too large for that.
    fn require_one_day(&mut self, cells: &[String], seconds: f64) -> Result<(), String> {
        let Some(date) = self.columns.date.filter(|_| seconds < SECONDS_A_DAY) else {
            return Ok(());
        };
        let date = cell(cells, date);
        if self.day.get_or_insert_with(|| date.to_owned()) == date {
            return Ok(());
        }
        Err("the date changes: write the times as hh:mm:ss, or take the dates out".to_owned())
    }

    fn place(&mut self, placing: &Placing, cells: &[String], time: f64) -> Result<(), String> {
        let id = placing.id.map(|id| cell(cells, id));
        let is_blank = |index| cell(cells, index).is_empty();
        // SUMO writes a step with nobody in it, and vehicles and persons on rows of their own.
        if id.is_none_or(str::is_empty) && is_blank(placing.x.index) && is_blank(placing.y.index) {
            return Ok(());
        }
        let is_missing = |index| limits::is_missing(cell(cells, index));
        // A receiver goes on logging while it has no fix.
        if !self.columns.is_sumo && is_missing(placing.x.index) && is_missing(placing.y.index) {
            self.rows_without_position += 1;
            return Ok(());
        }
        let mut number = |axis, column: titles::Column| {
            let text = cell(cells, column.index);
            limits::checked_coordinate(axis, text, column.convert(self.numbers.read(axis, text)?))
        };
        let position = Point::new(number("x", placing.x)?, number("y", placing.y)?);
        let heights = &mut self.intake.heights;
        let z = placing
            .z
            .filter(|z| !heights.are_ignored && !is_missing(z.index));
        let height = z.map(|z| number("z", z)).transpose()?;
        let sample = Sample::new(time, position, height.and_then(|z| heights.admit(z)));
        let kind = match placing.kind {
            _ if !self.columns.is_sumo => "",
            Some(kind) => kind,
            None if self.columns.edge.is_none_or(is_blank) => VEHICLE,
            None => PERSON,
        };
        if id == Some("") {
            return Err("the row has no id".to_owned());
        }
        let added = self.samples.add(kind, id.unwrap_or("0"), sample);
        let before = added.map_err(|cause| match self.columns.time {
            Some(_) => cause,
            None => format!("{cause}; no column is titled time"),
        })?;
        // Rows may come in any order, so the sort would put the new day first.
        let text = self
            .columns
            .time
            .map_or("", |column| cell(cells, column.index));
        let is_clock = self.has_seconds && text.matches(':').count() == 2;
        if is_clock
            && before
                .is_some_and(|before| before < SECONDS_A_DAY && before - time > SECONDS_A_DAY / 2.0)
        {
            let text = quoted(text);
            return Err(format!(
                "time {text} seems to be past midnight: add the dates, or count on from 24:00:00"
            ));
        }
        Ok(())
    }

    fn finish(self, separator: u8) -> Result<(FileFormat, Nodes), InputError> {
        if let Some(doubt) = self.numbers.doubt(separator) {
            self.intake.note(doubt);
        }
        if self.rows_without_position > 0 {
            let count = self.rows_without_position;
            self.intake
                .note(format!("{count} row(s) without a position are left out"));
        }
        if self.could_be_clock == Some(true) {
            self.intake
                .note("the times are read as seconds; if they are hhmmss, write them as hh:mm:ss");
        }
        if self.columns.is_sumo {
            let nodes = self.samples.into_stepped_nodes(self.intake)?;
            return Ok((FileFormat::SumoCsv, nodes));
        }
        let logs = self.samples.into_logs();
        let logs = logs.map_err(|cause| self.intake.error(cause))?;
        if let Some(note) = lookalikes(logs.iter().map(|(name, _)| name.as_str())) {
            self.intake.note(note);
        }
        let (start, end) = time_span(&logs);
        if SPREADSHEET_DAYS.contains(&start) && start < end && end - start < 1.0 {
            let note = "the times are read as seconds, but look like a spreadsheet's days: save \
                        them as in 2025-12-31 23:59:00";
            self.intake.note(note);
        }
        let nodes = logged_nodes(logs, self.calendar.is_used(), self.intake)?;
        Ok((FileFormat::Table, nodes))
    }
}

fn cell(cells: &[String], index: usize) -> &str {
    cells.get(index).map_or("", String::as_str)
}
