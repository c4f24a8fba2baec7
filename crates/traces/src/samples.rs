//! Positions that a file lists one at a time, in any order, and the tracks through them.

use std::collections::HashSet;

use field_routing_mobility::{Absence, Track};
use field_routing_text_input::{InputError, quoted};

use crate::heights::{Heights, Sample};
use crate::intake::Intake;
use crate::roster::{BYTES_A_WAYPOINT, Nodes, Roster};

/// SUMO's vehicles and persons may share an id, so their names start with the kind.
pub(crate) const VEHICLE: &str = "vehicle:";
pub(crate) const PERSON: &str = "person:";
pub(crate) const TWO_PLACES: &str = "is in two places";
const BYTES_A_STEP: usize = 32;

pub(crate) struct Samples {
    roster: Roster<Vec<Sample>>,
    /// The times at which SUMO listed all that were present.
    steps: Vec<f64>,
    name: String,
    /// Whether a node that is in two places at once keeps the first.
    keeps_first: bool,
}

impl Samples {
    pub fn new(intake: &Intake) -> Self {
        Self {
            roster: Roster::new(intake.budget(), BYTES_A_WAYPOINT),
            steps: Vec::new(),
            name: String::new(),
            keeps_first: intake.choice.keeps_first,
        }
    }

    pub fn add_step(&mut self, time: f64) -> Result<(), String> {
        if self.latest_step() != Some(time) {
            self.roster.budget.spend(1, BYTES_A_STEP)?;
            self.steps.push(time);
        }
        Ok(())
    }

    pub fn latest_step(&self) -> Option<f64> {
        self.steps.last().copied()
    }

    /// Returns the time of the sample that was added for this node before.
    pub fn add(&mut self, kind: &str, id: &str, sample: Sample) -> Result<Option<f64>, String> {
        self.name.clear();
        self.name.extend([kind, id]);
        let log = self.roster.record_for(&self.name)?;
        let before = log.last().map(|last| last.time);
        append(log, id, sample, self.keeps_first).map(|()| before)
    }

    /// Follows SUMO's steps, and names each node by its id.
    pub fn into_stepped_nodes(mut self, intake: &mut Intake) -> Result<Nodes, InputError> {
        self.steps.sort_by(f64::total_cmp);
        self.steps.dedup();
        let mut nodes = Vec::new();
        for (name, samples) in self.roster.into_nodes() {
            let track = stepped_track(samples, &self.steps, &mut intake.heights);
            nodes.push((name, track.map_err(|cause| intake.error(cause))?));
        }
        shorten_names(&mut nodes);
        Ok(nodes)
    }

    /// Refuses a node that is in two places at once, which [`Self::add`] sees only in rows that
    /// follow each other.
    pub fn into_logs(self) -> Result<Vec<(String, Vec<Sample>)>, String> {
        let mut logs = self.roster.into_nodes();
        for (name, samples) in &mut logs {
            samples.sort_by(|a, b| a.time.total_cmp(&b.time));
            let mut log = Vec::with_capacity(samples.len());
            for &sample in &*samples {
                append(&mut log, name, sample, self.keeps_first)?;
            }
            *samples = log;
        }
        Ok(logs)
    }
}

/// Adds a sample unless it repeats the last.
fn append(
    log: &mut Vec<Sample>,
    id: &str,
    sample: Sample,
    keeps_first: bool,
) -> Result<(), String> {
    let time = sample.time;
    match log
        .last_mut()
        .filter(|last| last.time == time)
        .map(|last| last.absorb(sample) || keeps_first)
    {
        None => log.push(sample),
        Some(true) => {}
        Some(false) => return Err(format!("{} {TWO_PLACES} at time {time}", quoted(id))),
    }
    Ok(())
}

/// The earliest and the latest time.
pub(crate) fn time_span(logs: &[(String, Vec<Sample>)]) -> (f64, f64) {
    let times = logs.iter().flat_map(|(_, log)| log).map(|entry| entry.time);
    let start = times.clone().fold(f64::INFINITY, f64::min);
    (start, times.fold(f64::NEG_INFINITY, f64::max))
}

/// Makes the tracks of nodes that each keep their own log, which is in time order. A node is
/// present from its first entry to its last, and stays if that is its only one or the latest of
/// all. With `from_zero`, the earliest time becomes 0.
pub(crate) fn logged_nodes(
    logs: Vec<(String, Vec<Sample>)>,
    from_zero: bool,
    intake: &mut Intake,
) -> Result<Nodes, InputError> {
    let (start, end) = time_span(&logs);
    let origin = if from_zero { start } else { 0.0 };
    let (mut nodes, mut part_time) = (Vec::new(), 0);
    for (name, mut log) in logs {
        let (first, last) = (log[0].time, log[log.len() - 1].time);
        let leaves = first < last && last < end;
        part_time += usize::from(first > start || leaves);
        let before = (first > origin).then_some((f64::NEG_INFINITY, first - origin));
        let after = leaves.then_some(((last - origin).next_up(), f64::INFINITY));
        let absences = before.into_iter().chain(after);
        let absences = absences.map(|(from, until)| Absence { from, until });
        log.iter_mut().for_each(|entry| entry.time -= origin);
        let track = intake.heights.track(&log, absences.collect());
        nodes.push((name, track.map_err(|cause| intake.error(cause))?));
    }
    if part_time > 0 {
        intake.note(format!(
            "{part_time} of {} nodes are not listed from the start to the end, and count as \
             absent before their first position and after their last",
            nodes.len()
        ));
    }
    Ok(nodes)
}

/// A node is present at each step that lists it, and between two such steps in a row. One that
/// the last step lists has not been seen to leave, so it stays.
fn stepped_track(
    mut samples: Vec<Sample>,
    steps: &[f64],
    heights: &mut Heights,
) -> Result<Track, field_routing_mobility::Error> {
    samples.sort_by(|a, b| a.time.total_cmp(&b.time));
    let mut waypoints: Vec<Sample> = Vec::with_capacity(samples.len());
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
                waypoints.push(Sample::new(sample.time, last.position, last.height()));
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
    heights.track(&waypoints, absences)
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
