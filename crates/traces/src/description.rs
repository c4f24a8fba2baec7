use std::fmt;
use std::path::{Path, PathBuf};

use field_routing_mobility::{Area, CityGrid, Movement, Pace, Point, StreetMap, Trips};
use field_routing_text_input::{InputError, did_you_mean, movement_memory};

use crate::error::Error;
use crate::file;
use crate::intake::Intake;
use crate::limits::MAX_TIME;
use crate::reading::{Contents, ReadOptions, Reading};
use crate::trace::Coordinates;

/// Says where a movement comes from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Source {
    Static,
    #[default]
    RandomWaypoint,
    CityGrid,
    /// A map to make random trips on, or a trace.
    File(PathBuf),
}

impl Source {
    pub const MODELS: [&str; 3] = ["static", "random-waypoint", "city-grid"];

    /// Reads a model's name, and takes anything else for a path.
    pub fn parse(text: &str) -> Self {
        [Self::Static, Self::RandomWaypoint, Self::CityGrid]
            .into_iter()
            .find(|model| model.to_string() == text)
            .unwrap_or_else(|| Self::File(text.into()))
    }

    pub fn file(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            _ => None,
        }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Static => f.write_str(Self::MODELS[0]),
            Self::RandomWaypoint => f.write_str(Self::MODELS[1]),
            Self::CityGrid => f.write_str(Self::MODELS[2]),
            Self::File(path) => path.display().fmt(f),
        }
    }
}

/// Holds a user's choice of mobility. An option that does not apply to the source has no effect, so
/// that one scenario can sweep over sources.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Description {
    pub source: Source,
    /// The side of the city grid's blocks, in metres.
    pub block: Option<f64>,
    /// Whether a map's ways for walking and cycling count as streets.
    pub footpaths: bool,
    /// What a trace's x and y are, in place of what is detected.
    pub coordinates: Option<Coordinates>,
    /// The time in a trace at which runs begin.
    pub start: Option<f64>,
}

impl Description {
    pub fn new(source: Source) -> Self {
        Self {
            source,
            ..Self::default()
        }
    }

    /// Reads and checks the file, if there is one.
    pub fn load(&self) -> Result<Mobility, Error> {
        Ok(self.load_with(&ReadOptions::default())?.0)
    }

    /// Works as [`Self::load`] does, and adds the [notes](Reading::notes) on the file.
    pub fn load_with(&self, options: &ReadOptions) -> Result<(Mobility, Vec<InputError>), Error> {
        let model = match &self.source {
            Source::Static => Kind::Static,
            Source::RandomWaypoint => Kind::RandomWaypoint,
            Source::CityGrid => Kind::CityGrid(self.block.unwrap_or(CityGrid::DEFAULT_BLOCK)),
            Source::File(path) => {
                let reading = self.read_with(path, options)?;
                return Ok((self.prepare(path, reading.contents)?, reading.notes));
            }
        };
        Ok((Mobility(model), Vec::new()))
    }

    /// Does the first half of [`Self::load`]: reads the file as it is, with this description's
    /// options.
    pub fn read(&self, path: &Path) -> Result<Contents, Error> {
        Ok(self.read_with(path, &ReadOptions::default())?.contents)
    }

    /// Works as [`Self::read`] does, and says what was assumed or left out.
    pub fn read_with(&self, path: &Path, options: &ReadOptions) -> Result<Reading, Error> {
        if !path.exists() && path.extension().is_none() {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let models = Source::MODELS.join(", ");
            let hint = did_you_mean(&name, Source::MODELS);
            let cause = format!("is neither a file nor a mobility model ({models}){hint}");
            return Err(InputError::new(path, cause).into());
        }
        let intake = Intake::new(path, options, self.footpaths, self.coordinates);
        Ok(file::read(intake)?)
    }

    /// Does the second half of [`Self::load`], for what [`Self::read`] found at `path`.
    pub fn prepare(&self, path: &Path, contents: Contents) -> Result<Mobility, Error> {
        Ok(Mobility(match contents {
            Contents::Map(map) => Kind::Streets(map),
            Contents::Trace(trace) => {
                let start = checked_time("start", self.start.unwrap_or(0.0))?;
                let end = trace.movement.end_time();
                if start > end {
                    let cause = format!("start is {start} s, but the trace ends at {end} s");
                    return Err(InputError::new(path, cause).into());
                }
                let movement = trace.into_metres();
                Kind::Trace(Recording {
                    path: path.to_owned(),
                    start,
                    movement: movement.map_err(|cause| InputError::new(path, cause))?,
                })
            }
        }))
    }
}

fn checked_time(name: &str, time: f64) -> Result<f64, Error> {
    if (0.0..=MAX_TIME).contains(&time) {
        return Ok(time);
    }
    let cause = format!("{name} must be between 0 and {MAX_TIME} s, not {time}");
    Err(Error::Setting(cause))
}

/// Says what one run asks of its mobility. A map ignores `area`, and a trace uses only `duration`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Run {
    pub nodes: usize,
    pub area: Area,
    pub pace: Pace,
    pub duration: f64,
    pub seed: u64,
}

/// This is a loaded [`Description`], ready to give any number of runs their movement.
#[derive(Clone, Debug)]
pub struct Mobility(Kind);

#[derive(Clone, Debug)]
enum Kind {
    Static,
    RandomWaypoint,
    CityGrid(f64),
    Streets(StreetMap),
    Trace(Recording),
}

impl Mobility {
    /// Gives a run its movement. A trace decides the nodes itself: those that are present at some
    /// time in the run.
    pub fn movement(&self, run: &Run) -> Result<Movement, Error> {
        self.movement_below(0.0, run)
    }

    /// Works as [`Self::movement`] does, with the heights of `static` and `random-waypoint` drawn
    /// from 0 to `ceiling`.
    pub fn movement_below(&self, ceiling: f64, run: &Run) -> Result<Movement, Error> {
        let &Run {
            nodes,
            area,
            pace,
            duration,
            seed,
        } = run;
        let trips = Trips::new(nodes, pace, duration, seed).within(movement_memory());
        Ok(match &self.0 {
            Kind::Static => Trips::new(nodes, Pace::STATIC, 0.0, seed).in_box(area, ceiling)?,
            Kind::RandomWaypoint => trips.in_box(area, ceiling)?,
            Kind::CityGrid(block) => trips.on_grid(CityGrid::new(area, *block)?)?,
            Kind::Streets(map) => trips.on_streets(map)?,
            Kind::Trace(recording) => recording.excerpt(checked_time("duration", duration)?)?,
        })
    }

    pub fn is_trace(&self) -> bool {
        matches!(self.0, Kind::Trace(_))
    }

    /// Returns what the user should know about a run of this length, if anything.
    pub fn warning(&self, duration: f64) -> Option<String> {
        let Kind::Trace(recording) = &self.0 else {
            return None;
        };
        let (end, run_end) = (recording.movement.end_time(), recording.start + duration);
        (end > 0.0 && end < run_end).then(|| {
            let path = recording.path.display();
            format!("{path}: nothing moves after {end} s, but the run goes on to {run_end} s")
        })
    }

    /// Returns the shapes of the streets, for a picture. Open ground and traces have none.
    pub fn streets(&self, area: Area) -> Vec<Vec<Point>> {
        match &self.0 {
            Kind::CityGrid(block) => {
                let grid = CityGrid::new(area, *block).into_iter();
                grid.flat_map(CityGrid::streets).map(Vec::from).collect()
            }
            Kind::Streets(map) => map.streets().map(Vec::from).collect(),
            _ => Vec::new(),
        }
    }
}

#[derive(Clone, Debug)]
struct Recording {
    path: PathBuf,
    start: f64,
    movement: Movement,
}

impl Recording {
    fn excerpt(&self, duration: f64) -> Result<Movement, Error> {
        let (start, movement) = (self.start, &self.movement);
        let mut nodes = Vec::new();
        for (node, track) in movement.tracks().iter().enumerate() {
            if let Some(excerpt) = track.excerpt(start, duration)? {
                nodes.push((movement.name(node).to_owned(), excerpt));
            }
        }
        if nodes.is_empty() {
            let cause = format!(
                "no node is present from {start} to {} s; the trace covers {} to {} s: set start",
                start + duration,
                movement.start_time(),
                movement.end_time()
            );
            return Err(InputError::new(&self.path, cause).into());
        }
        Ok(Movement::named(nodes)?)
    }
}
