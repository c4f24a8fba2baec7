//! SUMO's floating car data: for each time step, the position of every vehicle and person.

use std::collections::HashSet;

use field_routing_mobility::{Absence, Movement, Point, Track, Waypoint};
use field_routing_text_input::{InputError, did_you_mean, quoted};

use crate::limits;
use crate::projection::could_be_degrees;
use crate::roster::Roster;
use crate::trace::{Coordinates, Format, Trace};
use crate::xml::{Document, Element};

/// Vehicles and persons may share an id, so the roster's names start with the kind.
const VEHICLE: &str = "vehicle:";
const PERSON: &str = "person:";
/// A mean speed, in units a second, too slow to be metres and, at 550 m/s, too fast to be degrees.
const UNIT_THRESHOLD: f64 = 0.005;

#[derive(Default)]
struct Samples {
    roster: Roster<Vec<Waypoint>>,
    steps: Vec<f64>,
    name: String,
}

pub(crate) fn read(mut document: Document) -> Result<Trace, InputError> {
    let mut samples = Samples::default();
    document.visit(|element| samples.add(element))?;
    let Samples {
        roster, mut steps, ..
    } = samples;
    steps.sort_by(f64::total_cmp);
    steps.dedup();
    let mut nodes = Vec::new();
    for (name, waypoints) in roster.into_nodes() {
        let track = track(waypoints, &steps).map_err(|cause| document.error(cause))?;
        nodes.push((name, track));
    }
    shorten_names(&mut nodes);
    let mut trace = Trace::in_metres(document.path(), Format::SumoFcd, nodes)?;
    trace.coordinates = coordinates(&document.preamble, &trace.movement);
    Ok(trace)
}

impl Samples {
    fn add(&mut self, element: &Element) -> Result<(), String> {
        match (element.name(), element.depth) {
            ("timestep", 1) => {
                let [time] = element.required(["time"])?;
                self.steps.push(step_time(&time)?);
                Ok(())
            }
            ("timestep", _) => Err("the <timestep> before this one is not closed".to_owned()),
            ("vehicle" | "person", 1) => Err(format!("<{}> is in no <timestep>", element.name())),
            ("vehicle", _) => self.add_position(VEHICLE, element),
            ("person", _) => self.add_position(PERSON, element),
            ("container" | "param" | "metadata", _) | (_, 3..) => Ok(()),
            (name, _) if name.ends_with("onfiguration") => Ok(()),
            (name, _) => Err(format!(
                "unknown element {}{}",
                quoted(name),
                did_you_mean(name, ["timestep", "vehicle", "person"])
            )),
        }
    }

    fn add_position(&mut self, kind: &str, element: &Element) -> Result<(), String> {
        let [id, x, y] = element.required(["id", "x", "y"])?;
        let time = *self.steps.last().ok_or("a position is in no <timestep>")?;
        let position = Point::new(limits::coordinate("x", &x)?, limits::coordinate("y", &y)?);
        self.name.clear();
        self.name.extend([kind, &id]);
        let waypoints = self.roster.record_for(&self.name)?;
        match waypoints.last().filter(|last| last.time == time) {
            None => waypoints.push(Waypoint::new(time, position)),
            Some(last) if last.position == position => {}
            Some(_) => return Err(format!("{} is in two places at time {time}", quoted(&id))),
        }
        Ok(())
    }
}

/// Seconds, or `[days:]hours:minutes:seconds` as SUMO's --human-readable-time writes it.
fn step_time(text: &str) -> Result<f64, String> {
    const UNITS: [f64; 4] = [1.0, 60.0, 3600.0, 86_400.0];
    if !matches!(text.matches(':').count(), 2 | 3) {
        return limits::time(text);
    }
    let parts = text.rsplit(':').zip(UNITS);
    parts
        .map(|(part, unit)| Ok(limits::time(part)? * unit))
        .sum()
}

/// A node is present at each step that lists it, and between two such steps in a row. One that
/// the last step lists has not been seen to leave, so it stays.
fn track(
    mut samples: Vec<Waypoint>,
    steps: &[f64],
) -> Result<Track, field_routing_mobility::Error> {
    samples.sort_by(|a, b| a.time.total_cmp(&b.time));
    let mut waypoints: Vec<Waypoint> = Vec::with_capacity(samples.len());
    let mut absences = Vec::new();
    let mut absent = |from: f64, until: f64| {
        if from < until {
            absences.push(Absence { from, until });
        }
    };
    let step_after = |time| steps.get(steps.partition_point(|&step| step <= time));
    for sample in samples {
        match waypoints.last() {
            None if sample.time > 0.0 => absent(f64::NEG_INFINITY, sample.time),
            Some(&last) if step_after(last.time).is_some_and(|&step| step < sample.time) => {
                absent(last.time.next_up(), sample.time);
                waypoints.push(Waypoint::new(sample.time, last.position));
            }
            _ => {}
        }
        waypoints.push(sample);
    }
    if let Some(last) = waypoints.last()
        && step_after(last.time).is_some()
    {
        absent(last.time.next_up(), f64::INFINITY);
    }
    Track::new(waypoints, absences)
}

/// Leaves each node its bare id, except a person whose id is also a vehicle's.
fn shorten_names(nodes: &mut [(String, Track)]) {
    let vehicles = nodes
        .iter()
        .filter_map(|(name, _)| name.strip_prefix(VEHICLE));
    let vehicles: HashSet<String> = vehicles.map(str::to_owned).collect();
    for (name, _) in nodes {
        let person = name
            .strip_prefix(PERSON)
            .filter(|id| !vehicles.contains(*id));
        if let Some(id) = name.strip_prefix(VEHICLE).or(person) {
            *name = id.to_owned();
        }
    }
}

/// SUMO notes its options in a comment, but writes metres despite --fcd-output.geo when the
/// network has no projection. So the numbers are asked before that option is believed.
fn coordinates(preamble: &str, movement: &Movement) -> Option<Coordinates> {
    let mut waypoints = movement.waypoints();
    let asked_for_degrees = preamble.contains("<fcd-output.geo");
    if (preamble.contains("<fcd-output ") && !asked_for_degrees)
        || !waypoints.all(|waypoint| could_be_degrees(waypoint.position))
    {
        return Some(Coordinates::Metres);
    }
    let (mut distance, mut time) = (0.0, 0.0);
    let tracks = movement.tracks().iter();
    for pair in tracks.flat_map(|track| track.waypoints().windows(2)) {
        if pair[0].position != pair[1].position && pair[0].time < pair[1].time {
            distance += pair[0].position.distance(pair[1].position);
            time += pair[1].time - pair[0].time;
        }
    }
    if distance > UNIT_THRESHOLD * time {
        Some(Coordinates::Metres)
    } else {
        (distance > 0.0 || asked_for_degrees).then_some(Coordinates::Degrees)
    }
}
