//! Plans with any kind of movement. The ns-3 module draws only random waypoint by itself.

use field_routing_scenario::{Error, Mover, Plan, RANDOM_WAYPOINT, Settings};
use field_routing_text_input::movement_memory;
use field_routing_traces::{Axes, Description, ReadOptions, Run, Source};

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
    let (description, options) = describe(settings)?;
    if settings.mobility == RANDOM_WAYPOINT {
        return Ok(Prepared {
            plan: Plan::within(settings, seed, movement_memory())?,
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
    let movement = mobility
        .movement_below(settings.ceiling, &run)
        .map_err(blame)?;
    if mobility.is_trace() && movement.node_count() == 1 {
        let (file, start, end) = (
            &settings.mobility,
            settings.start,
            settings.start + settings.duration,
        );
        let message = format!(
            "mobility: {file}: only one node is present from {start} to {end} s, and a run needs \
             at least 2 nodes: `fieldsim trace` shows what the file holds, and start picks the time"
        );
        return Err(Error::new("mobility", message));
    }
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

fn describe(settings: &Settings) -> Result<(Description, ReadOptions), Error> {
    let axes: Axes =
        (settings.coordinates.parse()).map_err(|cause: String| Error::new("coordinates", cause))?;
    let description = Description {
        source: Source::parse(&settings.mobility),
        block: Some(settings.block),
        footpaths: settings.footpaths,
        coordinates: axes.coordinates,
        start: Some(settings.start),
    };
    let mut options = ReadOptions::default();
    options.flat = axes.flat;
    let [format, columns] =
        ["format", "columns"].map(|name| settings.get(name).unwrap_or_default());
    let blame = |cause| Error::new("columns", format!("columns: {cause}"));
    options.columns = columns.parse().map_err(blame)?;
    let format = (format != "detect").then(|| format.parse());
    options.format = (format.transpose()).map_err(|cause: String| Error::new("format", cause))?;
    let blame = |cause| Error::new("readLimits", format!("readLimits: {cause}"));
    options.limits = settings.read_limits.parse().map_err(blame)?;
    Ok((description, options))
}
