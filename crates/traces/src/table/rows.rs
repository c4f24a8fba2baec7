//! Turns the rows of a position table into nodes. Errors are causes, without file or line.

use std::collections::HashSet;

use field_routing_mobility::Point;
use field_routing_text_input::{InputError, lookalikes, quoted};

use super::columns::{Column, Columns, Placing, SumoColumns};
use super::header::Header;
use super::numbers::Numbers;
use super::survey::{Row, Survey};
use super::times::Times;
use crate::heights::Sample;
use crate::intake::Intake;
use crate::limits;
use crate::roster::Nodes;
use crate::samples::{PERSON, Samples, TWO_PLACES, VEHICLE, logged_nodes, time_span};
use crate::trace::Coordinates;

/// What a ship's AIS sends while it has no position.
const AIS_UNKNOWN: Point = Point { x: 181.0, y: 91.0 };
/// Further than so many degrees from a table's other positions, (0, 0) stands for no fix.
const NEAR_ZERO: f64 = 10.0;

pub(super) struct Rows<'a, 'b> {
    header: &'a Header,
    columns: &'a Columns,
    samples: Samples,
    numbers: Numbers,
    times: Option<Times>,
    in_degrees: bool,
    zero_is_a_place: bool,
    /// The first values of [`Columns::counter`], and the last line that they come from.
    counted: (HashSet<String>, usize),
    placed: usize,
    without_position: usize,
    /// Whether one of SUMO's persons could be a container.
    has_doubtful_person: bool,
    intake: &'a mut Intake<'b>,
}

impl<'a, 'b> Rows<'a, 'b> {
    pub fn new(
        header: &'a Header,
        columns: &'a Columns,
        survey: &Survey,
        intake: &'a mut Intake<'b>,
    ) -> Self {
        let Placing {
            x, y, in_degrees, ..
        } = columns.placings[0];
        let sizes = |axis: Column| {
            survey
                .numbers(axis.index)
                .map(move |at| axis.convert(at).abs())
        };
        let mut distances = sizes(x).zip(sizes(y)).map(|(x, y)| x.max(y));
        let counted = columns.counter.into_iter().flat_map(|at| survey.values(at));
        Self {
            header,
            columns,
            samples: Samples::new(intake),
            numbers: Numbers::default(),
            times: Times::new(columns, intake.choice.pattern.as_ref(), survey),
            in_degrees: in_degrees && intake.coordinates != Some(Coordinates::Metres),
            zero_is_a_place: distances.any(|distance| distance > 0.0 && distance < NEAR_ZERO),
            counted: (
                counted.map(str::to_owned).collect(),
                survey.0.last().map_or(0, |row| row.line),
            ),
            placed: 0,
            without_position: 0,
            has_doubtful_person: false,
            intake,
        }
    }

    pub fn add(&mut self, row: &Row) -> Result<(), String> {
        if let Some(counter) = self.columns.counter
            && row.line > self.counted.1
            && self.counted.0.contains(row.cell(counter))
        {
            let title = quoted(&self.header.titles[counter]);
            return Err(format!(
                "{title} seemed to count the rows, but repeats here: name the id"
            ));
        }
        if self.columns.sumo.is_some() {
            let time = self.time(row)?;
            self.samples.add_step(time)?;
        }
        let mut placings = self.columns.placings.iter();
        placings.try_for_each(|placing| self.place(placing, row))
    }

    fn time(&mut self, row: &Row) -> Result<f64, String> {
        let times = self.times.as_mut();
        times.map_or(Ok(0.0), |times| times.read(row, &mut self.numbers))
    }

    fn place(&mut self, placing: &Placing, row: &Row) -> Result<(), String> {
        let id = placing.id.map(|id| row.cell(id));
        let [x, y] = [placing.x, placing.y].map(|axis| row.cell(axis.index));
        // SUMO writes a step with nobody in it, and vehicles and persons on rows of their own.
        if id.is_none_or(str::is_empty) && x.is_empty() && y.is_empty() {
            return Ok(());
        }
        let kind = match self.columns.sumo {
            Some(sumo) => placing.kind.or_else(|| self.sumo_kind(sumo, row)),
            None => Some(""),
        };
        let Some(kind) = kind else {
            return Ok(());
        };
        let Some(position) = self.position(placing, row)? else {
            self.without_position += 1;
            return Ok(());
        };
        let (time, are_ignored) = (self.time(row)?, self.intake.heights.are_ignored);
        let is_given = |z: &Column| !are_ignored && !limits::is_missing(row.cell(z.index));
        let z = placing.z.filter(is_given).map(|z| self.number("z", z, row));
        let height = z.transpose()?.and_then(|z| self.intake.heights.admit(z));
        let numbered;
        let id = match id {
            Some("") => return Err("the row has no id".to_owned()),
            Some(id) => id,
            None if self.times.is_some() => "0",
            None => {
                numbered = self.placed.to_string();
                &numbered
            }
        };
        self.placed += 1;
        let added = self
            .samples
            .add(kind, id, Sample::new(time, position, height));
        let before = added.map_err(|cause| explained(cause, self.columns))?;
        match self.times.as_ref().zip(before) {
            Some((times, before)) => times.check_midnight(row, before, time),
            None => Ok(()),
        }
    }

    /// Returns `None` for a container, which is no node.
    fn sumo_kind(&mut self, sumo: SumoColumns, row: &Row) -> Option<&'static str> {
        let cell = |column: Option<usize>| column.map_or("", |column| row.cell(column));
        match (cell(sumo.tag), cell(sumo.type_name)) {
            ("container", _) | (_, "DEFAULT_CONTAINERTYPE") => None,
            ("person", _) | (_, "DEFAULT_PEDTYPE") => Some(PERSON),
            (tag, _) if tag == "vehicle" || cell(sumo.edge).is_empty() => Some(VEHICLE),
            _ => {
                self.has_doubtful_person = true;
                Some(PERSON)
            }
        }
    }

    fn number(&mut self, axis: &str, column: Column, row: &Row) -> Result<f64, String> {
        let text = row.cell(column.index);
        limits::checked_coordinate(axis, text, column.convert(self.numbers.read(axis, text)?))
    }

    /// Returns `None` for a row of a receiver that goes on logging while it has no fix.
    fn position(&mut self, placing: &Placing, row: &Row) -> Result<Option<Point>, String> {
        let [x, y] = [placing.x, placing.y].map(|axis| row.cell(axis.index));
        if self.columns.sumo.is_none() && limits::is_missing(x) && limits::is_missing(y) {
            return Ok(None);
        }
        let [east, north] = if self.in_degrees {
            ["lon", "lat"]
        } else {
            ["x", "y"]
        };
        let place = Point::new(
            self.number(east, placing.x, row)?,
            self.number(north, placing.y, row)?,
        );
        if !self.in_degrees {
            Ok(Some(place))
        } else if place == AIS_UNKNOWN || (place == Point::default() && !self.zero_is_a_place) {
            Ok(None)
        } else if place.y.abs() > 90.0 {
            Err(format!("lat {} is beyond 90 degrees", quoted(y)))
        } else if !(-180.0..=360.0).contains(&place.x) {
            Err(format!("lon {} is beyond 180 degrees", quoted(x)))
        } else {
            // Some count longitudes from 0 to 360.
            let turn = if place.x > 180.0 { 360.0 } else { 0.0 };
            Ok(Some(Point::new(place.x - turn, place.y)))
        }
    }

    pub fn finish(self) -> Result<Nodes, InputError> {
        let (intake, columns) = (self.intake, self.columns);
        if self.placed == 0 {
            return Err(intake.error("the trace has no node: no row has a position"));
        }
        if let Some(doubt) = self.numbers.doubt(self.header.separator) {
            intake.note(doubt);
        }
        if self.without_position > 0 {
            let count = self.without_position;
            intake.note(format!("{count} row(s) without a position are left out"));
        }
        if self.has_doubtful_person {
            intake.note(
                "a container with a type of its own looks like a person here, and is a node: if \
                 there are any, add tag to SUMO's --fcd-output.attributes",
            );
        }
        if columns.sumo.is_some() {
            return self.samples.into_stepped_nodes(intake);
        }
        let logs = self.samples.into_logs();
        let logs = logs.map_err(|cause| intake.error(explained(cause, columns)))?;
        let (start, end) = time_span(&logs);
        let is_told = ["id", "time"].map(|key| intake.choice.get(key).is_some());
        if let Some(id) = columns.placings[0].id
            && logs.len() == self.placed
            && logs.len() > 2
            && start < end
            && !(is_told[0] || (columns.is_id_certain && (is_told[1] || columns.is_time_titled)))
        {
            return Err(intake.error(format!(
                "{} differs in every row, so no node would move: name the id, or say id=none for \
                 one node, or time=none for nodes that stand still",
                quoted(&self.header.titles[id])
            )));
        }
        if let Some(note) = lookalikes(logs.iter().map(|(name, _)| name.as_str())) {
            intake.note(note);
        }
        if let Some(times) = &self.times
            && let Some(note) = (times.doubt(start, end)).map_err(|cause| intake.error(cause))?
        {
            intake.note(note);
        }
        logged_nodes(
            logs,
            self.times.is_some_and(|times| times.are_dates()),
            intake,
        )
    }
}

/// Says what may have put a node in two places.
fn explained(cause: String, columns: &Columns) -> String {
    let reason = match (columns.time, columns.placings[0].id) {
        _ if !cause.contains(TWO_PLACES) => return cause,
        (None, _) => "no column is titled time",
        (_, None) => "no column is titled id; if there is one node, ties=first keeps the first row",
        _ => "if the id is right, ties=first keeps the first row",
    };
    format!("{cause}; {reason}")
}
