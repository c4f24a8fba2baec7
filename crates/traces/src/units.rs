//! Tells metres from degrees.

use field_routing_mobility::Movement;

use crate::projection::could_be_degrees;
use crate::trace::Coordinates::{self, Degrees, Metres};

/// A mean speed, in units a second, too slow to be metres and, at 550 m/s, too fast to be degrees.
const SPEED_THRESHOLD: f64 = 0.005;
/// The longest step that rounding to two decimals can add, as SUMO's default precision does.
const ROUNDING: f64 = 0.015;
/// Data in degrees spans less than this, and a radio network in metres spans more.
const SPAN_THRESHOLD: f64 = 10.0;
const METRES_A_DEGREE: f64 = 111_000.0;

/// What a file says about its x and y.
#[derive(Clone, Copy)]
pub(crate) enum Evidence {
    /// Nothing, in a format whose files are usually in metres.
    Usual,
    Stated(Coordinates),
    /// SUMO writes either. It notes whether degrees were asked for, but writes metres all the
    /// same when the network has no projection.
    Sumo {
        asked_for_degrees: Option<bool>,
    },
}

/// The coordinates, if anything tells, and a note where there is reason to doubt them.
pub(crate) fn decide(
    chosen: Option<Coordinates>,
    evidence: Evidence,
    movement: &Movement,
) -> (Option<Coordinates>, Option<String>) {
    let fits_degrees = || (movement.waypoints()).all(|point| could_be_degrees(point.position));
    match (chosen, evidence) {
        (Some(chosen), Evidence::Stated(stated)) if chosen != stated => {
            let (used, stated) = (chosen.name(), stated.name());
            let note = format!("the file is in {stated}, but --coordinates has it read as {used}");
            (Some(chosen), Some(note))
        }
        (Some(known), _) | (None, Evidence::Stated(known)) => (Some(known), None),
        (None, Evidence::Usual) => {
            let span = movement.bounds().area().diagonal();
            let note = (span > 0.0 && span < SPAN_THRESHOLD && fits_degrees()).then(|| {
                format!(
                    "x and y are read as metres, which keeps all nodes within {span:.2} m; if \
                     they are longitude and latitude, pass --coordinates degrees"
                )
            });
            (Some(Metres), note)
        }
        (None, Evidence::Sumo { asked_for_degrees }) => {
            if asked_for_degrees == Some(false) {
                return (Some(Metres), None);
            }
            let found = match fits_degrees() {
                true => by_speed(movement),
                false => Some(Metres),
            };
            let note = (asked_for_degrees.is_some() && found == Some(Metres)).then(|| {
                "SUMO was asked for degrees, but the numbers can only be metres, as it writes \
                 for a network with no projection; --coordinates overrides this"
                    .to_owned()
            });
            (found.or(asked_for_degrees.map(|_| Degrees)), note)
        }
    }
}

/// `None` if nothing moves, or if only rounding may make the nodes too fast for degrees.
fn by_speed(movement: &Movement) -> Option<Coordinates> {
    let (mut distance, mut beyond_rounding, mut time) = (0.0, 0.0, 0.0);
    let tracks = movement.tracks().iter();
    for pair in tracks.flat_map(|track| track.waypoints().windows(2)) {
        let step = pair[0].position.distance(pair[1].position);
        if step > 0.0 && pair[0].time < pair[1].time {
            distance += step;
            beyond_rounding += (step - ROUNDING).max(0.0);
            time += pair[1].time - pair[0].time;
        }
    }
    if beyond_rounding > SPEED_THRESHOLD * time {
        return Some(Metres);
    }
    (distance > 0.0 && distance <= SPEED_THRESHOLD * time).then_some(Degrees)
}

/// A note on degrees with so few decimals that rounding can make or break a link.
pub(crate) fn coarseness(movement: &Movement) -> Option<String> {
    let step = [0.01, 0.001].into_iter().find(|step| {
        let is_round = |degrees: f64| (degrees / step - (degrees / step).round()).abs() < 1e-6;
        (movement.waypoints()).all(|point| is_round(point.position.x) && is_round(point.position.y))
    })?;
    let metres = step * METRES_A_DEGREE;
    Some(format!(
        "all positions are multiples of {step} degrees, which is up to {metres:.0} m: if they \
         were rounded, write them with more decimals"
    ))
}
