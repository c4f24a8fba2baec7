//! Plans with any kind of movement. The ns-3 module draws only random waypoint by itself.

use std::str::FromStr;

use field_routing_scenario::{Error, Mover, Plan, RANDOM_WAYPOINT, Settings};
use field_routing_traces::{Description, ReadOptions, Run, Source};

/// Reads and checks any file that the settings name, and draws movement and traffic.
pub fn plan(settings: &Settings, seed: u64) -> Result<Plan, Error> {
    Ok(prepare(settings, seed)?.plan)
}

/// Makes the [`plan`], and adds the warnings of [`prepare`] on one line.
pub fn plan_and_warning(settings: &Settings, seed: u64) -> Result<(Plan, Option<String>), Error> {
    let prepared = prepare(settings, seed)?;
    let warning = prepared.warning();
    Ok((prepared.plan, warning))
}

/// Holds a plan, and what was learnt in making it.
#[non_exhaustive]
pub struct Prepared {
    pub plan: Plan,
    /// Whatever the user should know about the movement.
    pub warnings: Vec<String>,
    pub mover: Mover,
}

impl Prepared {
    /// Returns the warnings on one line.
    pub fn warning(&self) -> Option<String> {
        (!self.warnings.is_empty()).then(|| self.warnings.join(". "))
    }
}

/// Makes the [`plan`], and keeps what was learnt.
pub fn prepare(settings: &Settings, seed: u64) -> Result<Prepared, Error> {
    let (description, options) = (describe(settings)?, read_options(settings)?);
    if settings.mobility == RANDOM_WAYPOINT {
        return Ok(Prepared {
            plan: Plan::new(settings, seed)?,
            warnings: Vec::new(),
            mover: Mover::built_in(settings),
        });
    }
    if !settings.movement.is_empty() {
        let message = "movement and mobility both say how the nodes move: give only one";
        return Err(Error::new("movement", message));
    }
    settings.validate()?;
    let mut settings = settings.clone();
    if settings.max_speed == 0.0 || description.source == Source::Static {
        (settings.min_speed, settings.max_speed) = (0.0, 0.0);
    }
    let run = Run {
        nodes: settings.nodes as usize,
        area: settings.area(),
        pace: settings.pace(),
        duration: settings.duration,
        seed,
    };
    let blame = |error| Error::new("mobility", format!("mobility: {error}"));
    let (mobility, notes) = description.load_with(&options).map_err(blame)?;
    let movement = mobility.movement(&run).map_err(blame)?;
    let plan = match description.source {
        Source::File(_) => Plan::with_movement(&settings, seed, movement)?,
        _ => Plan::with_model(&settings, seed, movement)?,
    };
    let mover = match description.source {
        Source::Static => Mover::Nothing,
        Source::RandomWaypoint => Mover::RandomWaypoint,
        Source::CityGrid => Mover::CityGrid,
        Source::File(_) if mobility.is_trace() => Mover::Trace,
        Source::File(_) => Mover::Map,
    };
    let notes = notes.iter().map(ToString::to_string);
    Ok(Prepared {
        plan,
        warnings: notes.chain(mobility.warning(settings.duration)).collect(),
        mover,
    })
}

fn describe(settings: &Settings) -> Result<Description, Error> {
    Ok(Description {
        source: Source::parse(&settings.mobility),
        block: Some(settings.block),
        footpaths: settings.footpaths,
        coordinates: unless_detected("coordinates", &settings.coordinates)?,
        start: Some(settings.start),
    })
}

fn read_options(settings: &Settings) -> Result<ReadOptions, Error> {
    let mut options = ReadOptions::default();
    options.format = unless_detected("format", &settings.format)?;
    let blame = |cause| Error::new("readLimits", format!("readLimits: {cause}"));
    options.limits = settings.read_limits.parse().map_err(blame)?;
    Ok(options)
}

fn unless_detected<T: FromStr<Err = String>>(name: &str, text: &str) -> Result<Option<T>, Error> {
    let value = (text != "detect").then(|| text.parse()).transpose();
    value.map_err(|cause: String| Error::new(name, cause))
}
