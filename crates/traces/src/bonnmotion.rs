//! BonnMotion's own format: a line for each node, holding time, x and y for each waypoint.

use field_routing_mobility::{Point, Waypoint};
use field_routing_text_input::{InputError, TextReader};

use crate::heights::{Heights, Sample};
use crate::intake::Intake;
use crate::limits;
use crate::roster::{BYTES_A_WAYPOINT, Nodes, Roster};

const IF_A_TABLE: &str = "if each line is one position, pass --format table, or number its \
                          columns, as in --columns time=1,id=2,x=3,y=4";

/// Whether a comment is the header after which each waypoint has a fourth number.
pub(crate) fn announces_heights(comment: &str) -> bool {
    comment.trim().trim_end_matches(';') == "#3D"
}

pub(crate) fn read(
    mut text: TextReader,
    has_heights: bool,
    intake: &mut Intake,
) -> Result<Nodes, InputError> {
    // Bare numbers are all that tells this format, and other files are made of them too.
    let is_a_guess = intake.format.is_none() && !has_heights;
    let mut roster = Roster::new(intake.budget(), BYTES_A_WAYPOINT);
    let mut line = String::new();
    let mut node = 0;
    while let Some(number) = text.next_line(&mut line)? {
        let values = line.split('#').next().unwrap_or_default();
        let values = values.trim_end_matches(|last: char| last == ';' || last.is_whitespace());
        let fault = |cause| InputError::at_line(text.path(), number, cause);
        let (name, mut words) = (node.to_string(), values.split_whitespace());
        while let Some(time) = words.next() {
            let waypoints: &mut Vec<Sample> = roster.record_for(&name).map_err(fault)?;
            let heights = has_heights.then_some(&mut intake.heights);
            add_waypoint(waypoints, time, &mut words, heights).map_err(|mut cause| {
                if is_a_guess && node == 0 {
                    cause = format!("{cause}; {IF_A_TABLE}");
                }
                fault(format!(
                    "BonnMotion waypoint {}: {cause}",
                    waypoints.len() + 1
                ))
            })?;
        }
        node += usize::from(!values.is_empty());
    }
    let nodes = roster.into_nodes().into_iter().map(|(name, waypoints)| {
        let track = intake.heights.track(&waypoints, Vec::new());
        Ok((name, track.map_err(|cause| text.error(cause))?))
    });
    let nodes = nodes.collect::<Result<Nodes, InputError>>()?;
    if is_a_guess && let Some(other) = other_reading(&nodes) {
        intake.note(format!(
            "read as BonnMotion's format, with one of {node} nodes on each line, as --format \
             bonnmotion confirms; {other}"
        ));
    }
    Ok(nodes)
}

fn add_waypoint<'a>(
    waypoints: &mut Vec<Sample>,
    time: &str,
    words: &mut impl Iterator<Item = &'a str>,
    heights: Option<&mut Heights>,
) -> Result<(), String> {
    let time = limits::time(time)?;
    let mut coordinate = |axis| match words.next() {
        Some(word) => limits::coordinate(axis, word),
        None => Err(format!("the line ends before its {axis}")),
    };
    let position = Point::new(coordinate("x")?, coordinate("y")?);
    let height = match heights {
        Some(heights) => heights.admit(coordinate("z")?),
        None => None,
    };
    if let Some(last) = waypoints.last().filter(|last| last.time > time) {
        let previous = last.time;
        return Err(format!(
            "time {time} comes before the previous waypoint's {previous}"
        ));
    }
    waypoints.push(Sample::new(time, position, height));
    Ok(())
}

/// Says what else the same numbers could be.
fn other_reading(nodes: &Nodes) -> Option<&'static str> {
    let mut lines = nodes.iter().map(|(_, track)| track.waypoints());
    let first = lines.clone().next()?;
    // BonnMotion starts all nodes at the same time.
    if lines.clone().all(|line| line.len() == first.len())
        && lines.clone().any(|line| line[0].time != first[0].time)
    {
        return Some(IF_A_TABLE);
    }
    let fits_heights = |line: &[Waypoint]| {
        let numbers = line
            .iter()
            .flat_map(|at| [at.time, at.position.x, at.position.y]);
        line.len().is_multiple_of(4) && numbers.step_by(4).is_sorted_by(|a, b| a < b)
    };
    let advice = "if each waypoint has a height as well, make #3D the first line";
    lines.all(fits_heights).then_some(advice)
}
