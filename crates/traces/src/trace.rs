use std::str::FromStr;

use field_routing_mobility::{Movement, Track, Waypoint};
use field_routing_text_input::quoted;

use crate::error::Error;
use crate::projection::Projection;

/// Says which kind of file a trace came from. SUMO's CSV counts as `SumoFcd`, and a table or GPX
/// as `Native`; [`FileFormat`](crate::FileFormat) tells them all apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Ns2,
    BonnMotion,
    SumoFcd,
    Native,
}

impl Format {
    pub fn name(self) -> &'static str {
        match self {
            Self::Ns2 => "ns-2",
            Self::BonnMotion => "bonnmotion",
            Self::SumoFcd => "sumo-fcd",
            Self::Native => "native",
        }
    }
}

/// Says what a trace's x and y are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coordinates {
    Metres,
    /// Longitude and latitude.
    Degrees,
}

impl Coordinates {
    pub fn name(self) -> &'static str {
        match self {
            Self::Metres => "metres",
            Self::Degrees => "degrees",
        }
    }
}

impl FromStr for Coordinates {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "metres" | "meters" => Ok(Self::Metres),
            "degrees" => Ok(Self::Degrees),
            _ => Err(format!(
                "coordinates must be metres or degrees, not {}",
                quoted(text)
            )),
        }
    }
}

/// Holds a value of the setting `coordinates`: `detect`, `metres` or `degrees`, or to leave heights
/// out, `flat`, `flat-metres` or `flat-degrees`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Axes {
    /// With `None` the file tells.
    pub coordinates: Option<Coordinates>,
    pub flat: bool,
}

impl FromStr for Axes {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let coordinates = match text {
            "detect" | "flat" => None,
            _ => Some(
                text.strip_prefix("flat-")
                    .unwrap_or(text)
                    .parse()
                    .map_err(|_| {
                        let text = quoted(text);
                        format!(
                            "coordinates must be metres or degrees, or without heights flat, \
                         flat-metres or flat-degrees, not {text}"
                        )
                    })?,
            ),
        };
        let flat = text.starts_with("flat");
        Ok(Self { coordinates, flat })
    }
}

/// A trace is a recorded movement, in its file's own coordinates and on its file's own clock.
#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    pub format: Format,
    /// `None` when nothing in the file tells.
    pub coordinates: Option<Coordinates>,
    pub movement: Movement,
}

impl Trace {
    /// Returns the movement in metres. Degrees are projected so that the least x and y are 0.
    pub fn into_metres(self) -> Result<Movement, Error> {
        match self.coordinates {
            Some(Coordinates::Metres) => Ok(self.movement),
            Some(Coordinates::Degrees) => project(&self.movement),
            None => Err(Error::Setting(
                "nothing tells whether x and y are metres or degrees: set coordinates".to_owned(),
            )),
        }
    }
}

fn project(movement: &Movement) -> Result<Movement, Error> {
    let positions = movement.waypoints().map(|waypoint| waypoint.position);
    let projection = Projection::around(positions).map_err(Error::Setting)?;
    let mut nodes = Vec::with_capacity(movement.node_count());
    for (node, track) in movement.tracks().iter().enumerate() {
        let waypoints = track
            .waypoints()
            .iter()
            .map(|point| Waypoint::new(point.time, projection.metres(point.position)));
        let track = Track::new(waypoints.collect(), track.absences().to_vec())?
            .with_heights(track.heights().to_vec())?;
        nodes.push((movement.name(node).to_owned(), track));
    }
    Ok(Movement::named(nodes)?)
}
