//! Plans with any kind of movement. The ns-3 module draws only random waypoint by itself.

use std::collections::BTreeSet;

use field_routing_mobility::Movement;
use field_routing_scenario::{Error, Mover, Plan, RANDOM_WAYPOINT, Settings};
use field_routing_text_input::movement_memory;
use field_routing_traces::{Axes, Contents, Coordinates, Description, ReadOptions, Run, Source};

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
    /// Whatever the user should know about the movement and the events.
    pub warnings: Vec<String>,
    /// Where groups move in different ways, this is random waypoint.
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
    if !settings.topology().is_empty() {
        return crate::topology::prepare(settings, seed);
    }
    describe(settings)?;
    let mut loader = Loader {
        is_study: !settings.tables().is_empty(),
        ..Loader::default()
    };
    let plan = if settings.movement.is_empty() {
        Plan::moved_by(settings, seed, &mut |own, seed| loader.draw(own, seed))?
    } else if settings.mobility == RANDOM_WAYPOINT {
        Plan::within(settings, seed, movement_memory())?
    } else {
        let message = "movement and mobility both say how the nodes move: give only one";
        return Err(Error::new("movement", message));
    };
    if loader.projected.len() > 1 {
        let files = Vec::from_iter(loader.projected).join(" and ");
        loader.warnings.push(format!(
            "{files} are in degrees, and each gets its own south-west corner as (0, 0): \
             say with origin where that corner lies"
        ));
    }
    loader.warnings.extend_from_slice(plan.event_warnings());
    Ok(Prepared {
        plan,
        warnings: loader.warnings,
        mover: match loader.movers.split_first() {
            Some((&first, others)) if others.iter().all(|&other| other == first) => first,
            _ => Mover::built_in(settings),
        },
    })
}

/// Moves one group of nodes after the other.
#[derive(Default)]
struct Loader {
    is_study: bool,
    warnings: Vec<String>,
    movers: Vec<Mover>,
    /// The files whose degrees were turned into metres.
    projected: BTreeSet<String>,
}

impl Loader {
    fn draw(&mut self, settings: &mut Settings, seed: u64) -> Result<(Movement, Mover), Error> {
        let (description, options) = describe(settings)?;
        let (movement, mover) = match description.source {
            Source::RandomWaypoint => Plan::random_waypoint(settings, seed, movement_memory())?,
            _ => (self.load(settings, seed, &description, &options))
                .map_err(|error| Error::new("mobility", format!("mobility: {error}")))?,
        };
        if mover == Mover::Trace && movement.node_count() == 1 && !self.is_study {
            let (file, start) = (&settings.mobility, settings.start);
            let end = start + settings.duration;
            let message = format!(
                "mobility: {file}: only one node is present from {start} to {end} s, and a run needs \
                 at least 2 nodes: `fieldsim trace` shows what the file holds, and start picks the time"
            );
            return Err(Error::new("mobility", message));
        }
        self.movers.push(mover);
        Ok((movement, mover))
    }

    fn load(
        &mut self,
        settings: &mut Settings,
        seed: u64,
        description: &Description,
        options: &ReadOptions,
    ) -> Result<(Movement, Mover), field_routing_traces::Error> {
        if settings.max_speed == 0.0 || description.source == Source::Static {
            (settings.min_speed, settings.max_speed) = (0.0, 0.0);
        }
        let (mobility, mover) = match &description.source {
            Source::File(path) => {
                let reading = description.read_with(path, options)?;
                self.warnings
                    .extend(reading.notes.iter().map(ToString::to_string));
                let (mover, is_in_degrees) = match &reading.contents {
                    Contents::Map(_) => (Mover::Map, true),
                    Contents::Trace(trace) => (
                        Mover::Trace,
                        trace.coordinates == Some(Coordinates::Degrees),
                    ),
                };
                self.projected
                    .extend(is_in_degrees.then(|| settings.mobility.clone()));
                (description.prepare(path, reading.contents)?, mover)
            }
            Source::CityGrid => (description.load()?, Mover::CityGrid),
            _ => (description.load()?, Mover::Nothing),
        };
        let run = Run {
            nodes: settings.nodes as usize,
            area: settings.area(),
            pace: settings.pace(),
            duration: settings.duration,
            seed,
        };
        self.warnings.extend(mobility.warning(settings.duration));
        Ok((mobility.movement_below(settings.ceiling, &run)?, mover))
    }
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
