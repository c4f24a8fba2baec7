//! GPX, as GPS receivers record it: each track is a node.

use std::collections::HashSet;

use field_routing_mobility::Point;
use field_routing_text_input::InputError;
use field_routing_text_input::xml::{Document, Element, Visitor};

use crate::clock::Calendar;
use crate::heights::Sample;
use crate::intake::Intake;
use crate::limits::{self, number_within};
use crate::roster::{BYTES_A_WAYPOINT, Nodes, Roster};
use crate::samples::logged_nodes;
use crate::trace::Coordinates;
use crate::units::Evidence;

struct Parser<'a, 'b> {
    /// Each track's own name and its points, under its number.
    roster: Roster<(String, Vec<Sample>)>,
    tracks: usize,
    position: Point,
    time: Option<f64>,
    height: Option<f64>,
    calendar: Calendar,
    /// Waypoints and routes, which are places to go to and no recording.
    plans: usize,
    intake: &'a mut Intake<'b>,
}

pub(crate) fn read(mut document: Document, intake: &mut Intake) -> Result<Nodes, InputError> {
    intake.evidence = Evidence::Stated(Coordinates::Degrees);
    let mut parser = Parser {
        roster: Roster::new(intake.budget(), BYTES_A_WAYPOINT),
        tracks: 0,
        position: Point::default(),
        time: None,
        height: None,
        calendar: Calendar::new(None),
        plans: 0,
        intake,
    };
    document.visit(&mut parser)?;
    if parser.calendar.mixes_zones() {
        (parser.intake).note("the times that name no zone are read as UTC, as GPX lays down");
    }
    let (tracks, plans) = (parser.roster.into_nodes(), parser.plans);
    let (mut logs, mut names) = (Vec::new(), HashSet::new());
    for (number, (name, mut log)) in tracks.into_iter().filter(|track| !track.1.1.is_empty()) {
        let mut name = if name.is_empty() {
            number.clone()
        } else {
            name
        };
        while !names.insert(name.clone()) {
            name = format!("{name}:{number}");
        }
        log.sort_by(|a, b| a.time.total_cmp(&b.time));
        logs.push((name, log));
    }
    if logs.is_empty() {
        return Err(intake.error("has no track point; waypoints and routes are no recording"));
    }
    if plans > 0 {
        intake.note(format!(
            "only tracks are read, and not its {plans} waypoints or routes"
        ));
    }
    logged_nodes(logs, true, intake)
}

impl Visitor for Parser<'_, '_> {
    fn open(&mut self, element: &Element) -> Result<(), String> {
        match (element.parent, element.name()) {
            ("gpx", "wpt" | "rte") => self.plans += 1,
            ("gpx", "trk") => self.tracks += 1,
            ("trk" | "trkseg", "trkpt") if self.tracks > 0 => {
                let [longitude, latitude] = element.required(["lon", "lat"])?;
                self.position = Point::new(
                    number_within("lon", &longitude, -180.0, 180.0)?,
                    number_within("lat", &latitude, -90.0, 90.0)?,
                );
            }
            (_, "trkpt") => return Err("<trkpt> is in no <trkseg> of a <trk>".to_owned()),
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, name: &str, parent: &str, text: &str) -> Result<(), String> {
        match (parent, name) {
            ("trk", "name") => {
                self.roster.budget.spend(4, text.len())?;
                self.track()?.0 = text.to_owned();
            }
            ("trkpt", "time") => self.time = Some(self.calendar.seconds(text)?),
            ("trkpt", "ele") if !limits::is_missing(text) => {
                self.height = self.intake.heights.admit(limits::coordinate("ele", text)?);
            }
            (_, "trkpt") => {
                let time = self.time.take();
                let time = time.ok_or("<trkpt> has no <time>: export the recording with times")?;
                let sample = Sample::new(time, self.position, self.height.take());
                self.track()?.1.push(sample);
            }
            _ => {}
        }
        Ok(())
    }
}

impl Parser<'_, '_> {
    fn track(&mut self) -> Result<&mut (String, Vec<Sample>), String> {
        let number = self.tracks.saturating_sub(1);
        self.roster.record_for(&number.to_string())
    }
}
