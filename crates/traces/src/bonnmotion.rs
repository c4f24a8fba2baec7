//! BonnMotion's own format: a line for each node, holding time, x and y for each waypoint.

use field_routing_mobility::{Point, Track, Waypoint};
use field_routing_text_input::{InputError, TextReader};

use crate::limits;
use crate::roster::Roster;
use crate::trace::{Format, Trace};

/// Whether a comment is the header after which each waypoint has a fourth number.
pub(crate) fn announces_heights(comment: &str) -> bool {
    comment.trim().trim_end_matches(';') == "#3D"
}

pub(crate) fn read(mut text: TextReader, has_heights: bool) -> Result<Trace, InputError> {
    let mut roster = Roster::default();
    let mut line = String::new();
    let mut node = 0;
    while let Some(number) = text.next_line(&mut line)? {
        let values = line.split('#').next().unwrap_or_default();
        let values = values.trim_end_matches(|last: char| last == ';' || last.is_whitespace());
        if !values.is_empty() {
            read_node(values, has_heights, &node.to_string(), &mut roster)
                .map_err(|cause| InputError::at_line(text.path(), number, cause))?;
            node += 1;
        }
    }
    let nodes = roster.into_nodes().into_iter().map(|(name, waypoints)| {
        let track = Track::new(waypoints, Vec::new());
        Ok((name, track.map_err(|cause| text.error(cause))?))
    });
    let nodes = nodes.collect::<Result<_, InputError>>()?;
    Trace::in_metres(text.path(), Format::BonnMotion, nodes)
}

fn read_node(
    line: &str,
    has_heights: bool,
    name: &str,
    roster: &mut Roster<Vec<Waypoint>>,
) -> Result<(), String> {
    let mut words = line.split_whitespace();
    while let Some(time) = words.next() {
        let waypoints = roster.record_for(name)?;
        let ordinal = waypoints.len() + 1;
        let in_waypoint = |cause| format!("BonnMotion waypoint {ordinal}: {cause}");
        let waypoint = read_waypoint(time, &mut words, has_heights).map_err(in_waypoint)?;
        if let Some(last) = waypoints.last().filter(|last| last.time > waypoint.time) {
            return Err(in_waypoint(format!(
                "time {} comes before the previous waypoint's {}",
                waypoint.time, last.time
            )));
        }
        waypoints.push(waypoint);
    }
    Ok(())
}

fn read_waypoint<'a>(
    time: &str,
    words: &mut impl Iterator<Item = &'a str>,
    has_heights: bool,
) -> Result<Waypoint, String> {
    let time = limits::time(time)?;
    let mut coordinate = |axis| match words.next() {
        Some(word) => limits::coordinate(axis, word),
        None => Err(format!("the line ends before its {axis}")),
    };
    let position = Point::new(coordinate("x")?, coordinate("y")?);
    if has_heights {
        coordinate("z")?;
    }
    Ok(Waypoint::new(time, position))
}
