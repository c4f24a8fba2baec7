//! Plans with any kind of movement. The ns-3 module draws only random waypoint by itself.

use field_routing_scenario::{Error, Mover, Plan, RANDOM_WAYPOINT, Settings};
use field_routing_traces::{Description, Run, Source};

/// Reads and checks any file that the settings name, and draws movement and traffic.
pub fn plan(settings: &Settings, seed: u64) -> Result<Plan, Error> {
    plan_and_warning(settings, seed).map(|(plan, _)| plan)
}

/// Makes the [`plan`], and adds whatever the user should know about the movement.
pub fn plan_and_warning(settings: &Settings, seed: u64) -> Result<(Plan, Option<String>), Error> {
    prepare(settings, seed).map(|prepared| (prepared.plan, prepared.warning))
}

/// Holds a plan, and what was learnt in making it.
#[non_exhaustive]
pub struct Prepared {
    pub plan: Plan,
    pub warning: Option<String>,
    pub mover: Mover,
}

/// Works as [`plan_and_warning`] does, and also tells a map from a trace.
pub fn prepare(settings: &Settings, seed: u64) -> Result<Prepared, Error> {
    let description = describe(settings)?;
    if settings.mobility == RANDOM_WAYPOINT {
        return Ok(Prepared {
            plan: Plan::new(settings, seed)?,
            warning: None,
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
    let mobility = description.load().map_err(blame)?;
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
    Ok(Prepared {
        plan,
        warning: mobility.warning(settings.duration),
        mover,
    })
}

fn describe(settings: &Settings) -> Result<Description, Error> {
    let coordinates = match settings.coordinates.as_str() {
        "detect" => None,
        text => Some(text.parse()),
    };
    let coordinates = coordinates.transpose();
    Ok(Description {
        source: Source::parse(&settings.mobility),
        block: Some(settings.block),
        footpaths: settings.footpaths,
        coordinates: coordinates.map_err(|cause: String| Error::new("coordinates", cause))?,
        start: Some(settings.start),
    })
}
