//! Tables with a row for each position, SUMO's CSV output among them.

mod advice;
mod columns;
mod guess;
mod header;
mod numbers;
mod rows;
mod survey;
mod times;
mod titles;

use field_routing_text_input::table::{Splitter, is_remark};
use field_routing_text_input::{Budget, InputError, TextReader};

use crate::format::FileFormat;
use crate::intake::Intake;
use crate::roster::Nodes;
use crate::trace::Coordinates;
use crate::units::Evidence;
use columns::Verdict;
use header::Header;
pub(crate) use header::find_header;
use rows::Rows;
use survey::{Row, Survey};

/// Guesses are checked against so many rows, or against those that fill so many cells.
const ROWS_SURVEYED: usize = 5000;
const CELLS_SURVEYED: usize = 200_000;
const BYTES_SURVEYED: usize = 4 << 20;

pub(crate) fn read(
    text: TextReader,
    header: Header,
    intake: &mut Intake,
) -> Result<(FileFormat, Nodes), InputError> {
    let mut lines = Lines {
        text,
        header: &header,
        splitter: Splitter::new(header.separator),
        budget: intake.budget(),
        line: String::new(),
    };
    let mut survey = Survey(Vec::new());
    let surveyed = lines.survey(&mut survey);
    if let Some(line) = survey.drop_units() {
        intake.note(format!(
            "line {line} has no number, and is skipped as a row of units"
        ));
    }
    let verdict = guess::columns(&header, &survey, intake);
    let nodes = surveyed.and_then(|()| read_rows(lines, &survey, &verdict, intake));
    let nodes = nodes.map_err(|mut error| {
        let advice = advice::advice(&header, &verdict, &intake.choice);
        let stop = if error.cause.ends_with('?') { "" } else { "." };
        error.cause = format!("{}{stop} {advice}", error.cause);
        error
    })?;
    Ok(match verdict.columns.sumo {
        Some(_) => (FileFormat::SumoCsv, nodes),
        None => (FileFormat::Table, nodes),
    })
}

fn read_rows(
    mut lines: Lines,
    survey: &Survey,
    verdict: &Verdict,
    intake: &mut Intake,
) -> Result<Nodes, InputError> {
    let (header, columns, path) = (lines.header, &verdict.columns, intake.path);
    if !verdict.doubts.is_empty() {
        let doubts = verdict.doubts.join("; ");
        return Err(InputError::at_line(path, header.line(), doubts));
    }
    verdict.notes.iter().for_each(|note| intake.note(note));
    let placing = &columns.placings[0];
    if placing.id.is_none() && columns.time.is_some() && intake.choice.get("id").is_none() {
        intake.note("no column is titled id, so all rows are one node");
    }
    intake.evidence = if placing.in_degrees {
        Evidence::Stated(Coordinates::Degrees)
    } else if placing.x.has_unit() && intake.choice.divisor.is_none() {
        Evidence::Stated(Coordinates::Metres)
    } else if columns.sumo.is_some() {
        let asked_for_degrees = None;
        Evidence::Sumo { asked_for_degrees }
    } else {
        Evidence::Usual
    };
    let mut rows = Rows::new(header, columns, survey, intake);
    let mut add =
        |row: &Row| (rows.add(row)).map_err(|cause| InputError::at_line(path, row.line, cause));
    survey.0.iter().try_for_each(&mut add)?;
    while let Some(row) = lines.next_row()? {
        add(&row)?;
    }
    rows.finish()
}

/// The lines below the titles.
struct Lines<'a> {
    text: TextReader,
    header: &'a Header,
    splitter: Splitter,
    budget: Budget,
    line: String,
}

impl Lines<'_> {
    fn survey(&mut self, survey: &mut Survey) -> Result<(), InputError> {
        let most = ROWS_SURVEYED.min(CELLS_SURVEYED.div_ceil(self.header.titles.len()));
        let mut bytes = 0;
        while survey.0.len() < most
            && bytes < BYTES_SURVEYED
            && let Some(row) = self.next_row()?
        {
            bytes += self.line.len();
            survey.0.push(row);
        }
        Ok(())
    }

    fn next_row(&mut self) -> Result<Option<Row>, InputError> {
        let (header, width) = (self.header, self.header.titles.len());
        while let Some(line) = self.text.next_line(&mut self.line)? {
            if line < header.first_row || self.line.is_empty() || is_remark(&self.line) {
                continue;
            }
            let fault = |cause| InputError::at_line(self.text.path(), line, cause);
            let cells = self
                .splitter
                .cells(&self.line, &self.budget)
                .map_err(fault)?;
            // Files that were joined repeat their titles.
            if cells.is_empty() || (header.example.is_none() && cells == header.titles) {
                continue;
            }
            // Between spaces an empty cell leaves no trace, and would shift the rest.
            let count = cells.len();
            if count > width || (count < width && header.separator == b' ') {
                return Err(fault(format!(
                    "the row has {count} cells under {width} titles"
                )));
            }
            return Ok(Some(Row { line, cells }));
        }
        Ok(None)
    }
}
