//! What `fieldsim trace` says about a movement or a map.

use std::fmt;
use std::ops::RangeInclusive;

use anyhow::Result;
use field_routing_mobility::{Movement, StreetMap, Track};
use field_routing_text_output as output;
use field_routing_traces::Coordinates;
use serde::Serialize;

const DEGREE_SAMPLES: u32 = 20;

/// Lists `node,x,y` for each node that is present at `time`, and `z` if there are heights.
pub fn positions_csv(movement: &Movement, time: f64) -> Result<String> {
    let titles = &["node", "x", "y", "z"][..3 + usize::from(movement.has_heights())];
    let rows = (0..movement.node_count()).filter_map(|node| {
        let at = movement.location_at(node, time)?;
        let name = output::printable(movement.name(node));
        let mut row = vec![
            name.into(),
            at.ground.x.into(),
            at.ground.y.into(),
            at.height.into(),
        ];
        row.truncate(titles.len());
        Some(row)
    });
    output::csv(titles, &rows.collect::<Vec<_>>())
}

/// Returns the mean number of neighbours, over evenly spaced instants at which some node is
/// present.
pub fn mean_degree(movement: &Movement, times: RangeInclusive<f64>, range: f64) -> Option<f64> {
    let step = (times.end() - times.start()) / f64::from(DEGREE_SAMPLES);
    let degrees: Vec<f64> = (0..DEGREE_SAMPLES)
        .map(|sample| times.start() + step * (f64::from(sample) + 0.5))
        .filter_map(|time| movement.mean_degree(time, range))
        .collect();
    (!degrees.is_empty()).then(|| degrees.iter().sum::<f64>() / degrees.len() as f64)
}

/// Gives a movement's size, extent and speed, as text or JSON.
#[derive(Serialize)]
pub struct MovementSummary {
    format: String,
    coordinates: Option<&'static str>,
    nodes: usize,
    nodes_with_absences: usize,
    waypoints: usize,
    jumps: usize,
    start_s: f64,
    end_s: f64,
    min_x: f64,
    max_x: f64,
    min_y: f64,
    max_y: f64,
    /// In metres, and only for a movement with heights.
    min_z: Option<f64>,
    max_z: Option<f64>,
    /// Only for coordinates in metres.
    max_speed_m_s: Option<f64>,
    pub mean_degree: Option<f64>,
}

impl MovementSummary {
    pub fn of(
        format: &str,
        coordinates: Option<Coordinates>,
        movement: &Movement,
        times: RangeInclusive<f64>,
    ) -> Self {
        let (bounds, tracks) = (movement.bounds(), movement.tracks());
        let with_absences = tracks.iter().filter(|track| !track.absences().is_empty());
        let (min_z, max_z) = movement
            .has_heights()
            .then(|| movement.height_bounds())
            .unzip();
        Self {
            format: format.to_owned(),
            coordinates: coordinates.map(Coordinates::name),
            nodes: movement.node_count(),
            nodes_with_absences: with_absences.count(),
            waypoints: movement.waypoint_count(),
            jumps: tracks.iter().map(Track::jumps).sum(),
            start_s: *times.start(),
            end_s: *times.end(),
            min_x: bounds.min.x,
            max_x: bounds.max.x,
            min_y: bounds.min.y,
            max_y: bounds.max.y,
            min_z,
            max_z,
            max_speed_m_s: (coordinates == Some(Coordinates::Metres)).then(|| movement.max_speed()),
            mean_degree: None,
        }
    }
}

impl fmt::Display for MovementSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (unit, digits) = match self.coordinates {
            Some(unit) if unit == Coordinates::Metres.name() => (unit, 2),
            Some(unit) => (unit, 6),
            None => ("(metres or degrees: set --coordinates)", 6),
        };
        writeln!(f, "format       {}", self.format)?;
        write!(f, "nodes        {}", self.nodes)?;
        if self.nodes_with_absences > 0 {
            write!(f, ", of which {} arrive or leave", self.nodes_with_absences)?;
        }
        let (start, end) = (self.start_s, self.end_s);
        writeln!(f, "\ntime         {start:.2} to {end:.2} s")?;
        for (axis, min, max) in [('x', self.min_x, self.max_x), ('y', self.min_y, self.max_y)] {
            writeln!(f, "{axis:<13}{min:.digits$} to {max:.digits$} {unit}")?;
        }
        if let Some((min, max)) = self.min_z.zip(self.max_z) {
            writeln!(f, "z            {min:.2} to {max:.2} metres")?;
        }
        writeln!(f, "waypoints    {}", self.waypoints)?;
        writeln!(f, "jumps        {}", self.jumps)?;
        if let Some(speed) = self.max_speed_m_s {
            writeln!(f, "top speed    {speed:.2} m/s")?;
        }
        if let Some(degree) = self.mean_degree {
            writeln!(f, "mean degree  {degree:.2}")?;
        }
        Ok(())
    }
}

/// Gives a map's length of street and its extent, as text or JSON.
#[derive(Serialize)]
pub struct MapSummary {
    format: &'static str,
    streets: usize,
    length_m: f64,
    unconnected_length_m: f64,
    width_m: f64,
    height_m: f64,
}

impl MapSummary {
    pub fn of(map: &StreetMap) -> Self {
        let area = map.bounds().area();
        Self {
            format: "openstreetmap",
            streets: map.streets().len(),
            length_m: map.length(),
            unconnected_length_m: map.length_left_out(),
            width_m: area.width,
            height_m: area.height,
        }
    }
}

impl fmt::Display for MapSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "format       {}", self.format)?;
        writeln!(f, "streets      {} between junctions", self.streets)?;
        writeln!(f, "length       {:.0} m", self.length_m)?;
        let (left_out, width, height) = (self.unconnected_length_m, self.width_m, self.height_m);
        writeln!(f, "unconnected  {left_out:.0} m, left out")?;
        writeln!(f, "extent       {width:.0} x {height:.0} m")
    }
}
