//! A `[[group]]` table: some nodes that are alike.

use field_routing_mobility::Location;

use super::table::{Part, Source};
use crate::effect::Mover;
use crate::error::Error;
use crate::limits::MAX_NODES;
use crate::presets::RANDOM_WAYPOINT;
use crate::settings::Settings;

/// Stands for every node, and names the one group of a scenario without `[[group]]`.
pub(crate) const ALL: &str = "all";

/// The settings that say how nodes move.
pub(crate) const MOVEMENT: &str = "mobility width height ceiling minSpeed maxSpeed pause block \
                                   footpaths format columns coordinates readLimits start";
/// The settings that a node's protocol reads.
pub(super) const PROTOCOL: &str = "period exponent";
pub(super) const OWN: &str = "name count nodes at origin attributes discards battery";
pub(super) const CIRCUIT: &str = "voltage txCurrent rxCurrent idleCurrent";

/// Describes the battery of each node in a group, and what its radio draws. What is `None` is left
/// to the engine.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Battery {
    /// Infinite for a group on the mains, which only says what its radio draws.
    pub joules: f64,
    pub voltage: Option<f64>,
    /// In amperes, as are the others.
    pub tx_current: Option<f64>,
    pub rx_current: Option<f64>,
    pub idle_current: Option<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub source: Source,
    pub settings: Settings,
    /// `None` leaves it to a trace.
    pub count: Option<u32>,
    pub places: Option<Vec<Location>>,
    pub origin: Option<Location>,
    pub discards: f64,
    pub battery: Option<Battery>,
}

impl Group {
    pub fn implied(plain: &Settings) -> Result<Self, Error> {
        Self::read(Source::implied(Part::Group, ALL), plain, true)
    }

    /// Only a group that `is_alone` may take its count from the plain key `nodes`.
    pub fn read(source: Source, plain: &Settings, is_alone: bool) -> Result<Self, Error> {
        source.allow(&[OWN, MOVEMENT, PROTOCOL, CIRCUIT])?;
        let mut settings = source.overriding(&source.overriding(plain, MOVEMENT)?, PROTOCOL)?;
        settings.attributes.0.extend(source.attributes()?);
        let places = source.places("at")?;
        let count = read_count(&source, places.as_deref())?;

        let mut moving = MOVEMENT.split(' ').chain(["origin", "at"]);
        if let Some(key) = moving.find(|key| source.has(key)) {
            if let Some(file) = plain.nodes_given_by() {
                return Err(source.error(key, format!("{key} and {file} exclude each other")));
            } else if places.is_some() && key != "at" {
                let cause = format!("{key} has no effect on the fixed places of at; remove one");
                return Err(source.error(key, cause));
            }
        }
        settings.nodes = count.unwrap_or(plain.nodes);
        let mut group = Self {
            origin: source.place("origin")?,
            discards: source.number("discards", 0.0, 1.0)?.unwrap_or(0.0),
            battery: read_battery(&source)?,
            source,
            settings,
            count,
            places,
        };
        if count.is_none() && !group.movers().contains(&Mover::Trace) {
            if !is_alone {
                return Err(group.source.missing("count", "6"));
            }
            group.count = Some(plain.nodes);
        }
        Ok(group)
    }

    /// Returns what may move its nodes. Only reading a file tells a map from a trace.
    pub fn movers(&self) -> &'static [Mover] {
        match self.settings.mobility.as_str() {
            _ if self.settings.nodes_given_by().is_some() => &[Mover::Trace],
            _ if self.places.is_some() => &[Mover::Nothing],
            RANDOM_WAYPOINT => &[Mover::RandomWaypoint],
            "static" => &[Mover::Nothing],
            "city-grid" => &[Mover::CityGrid],
            _ => &[Mover::Map, Mover::Trace],
        }
    }
}

fn read_count(source: &Source, places: Option<&[Location]>) -> Result<Option<u32>, Error> {
    let (count, nodes) = (
        source.count("count", 0, MAX_NODES)?,
        source.count("nodes", 0, MAX_NODES)?,
    );
    if count.and(nodes).is_some() {
        return Err(source.error("nodes", "count and nodes are the same; give one"));
    }
    match (count.or(nodes), places.map(|places| places.len() as u32)) {
        (Some(count), Some(places)) if count != places => {
            let cause = format!("count is {count}, and at lists {places}; leave count out");
            Err(source.error("count", cause))
        }
        (count, places) => Ok(count.or(places)),
    }
}

fn read_battery(source: &Source) -> Result<Option<Battery>, Error> {
    let joules = source.number("battery", 1e-6, 1e12)?;
    if joules.is_none() && !CIRCUIT.split(' ').any(|key| source.has(key)) {
        return Ok(None);
    }
    let current = |key| source.number(key, 0.0, 100.0);
    Ok(Some(Battery {
        joules: joules.unwrap_or(f64::INFINITY),
        voltage: source.number("voltage", 0.1, 1000.0)?,
        tx_current: current("txCurrent")?,
        rx_current: current("rxCurrent")?,
        idle_current: current("idleCurrent")?,
    }))
}
