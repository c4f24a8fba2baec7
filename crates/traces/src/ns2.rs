//! ns-2 movement scripts, as setdest, BonnMotion and SUMO's traceExporter write them.

use field_routing_mobility::{Point, Track, Waypoint};
use field_routing_text_input::{InputError, TextReader, did_you_mean, quoted};

use crate::heights::{Heights, Sample};
use crate::intake::Intake;
use crate::limits::{self, MAX_TIME};
use crate::projection::metres_between;
use crate::roster::{Nodes, Roster};
use crate::trace::Coordinates;

const AXES: [&str; 2] = ["X_", "Y_"];
const MAX_SPEED: f64 = 1e12;
/// A command is kept, and then makes up to two waypoints.
const BYTES_A_COMMAND: usize = 200;
/// More than any command has, so that the rest of a huge line is not listed.
const MAX_WORDS: usize = 100;

#[derive(Clone, Copy)]
enum Action {
    Set { axis: usize, value: f64 },
    HeadFor { destination: Point, speed: f64 },
}

enum Command {
    OnGround(Action),
    SetHeight(f64),
}

/// All that a script says about one node.
#[derive(Default)]
struct Script {
    first_line: Option<usize>,
    initial: [Option<f64>; 2],
    timed: Vec<(f64, Action)>,
    initial_height: Option<f64>,
    /// Each time with the height that is set then.
    timed_heights: Vec<(f64, f64)>,
}

pub(crate) fn read(mut text: TextReader, intake: &mut Intake) -> Result<Nodes, InputError> {
    let mut roster = Roster::<Script>::new(intake.budget(), BYTES_A_COMMAND);
    let mut line = String::new();
    while let Some(number) = text.next_line(&mut line)? {
        let code = line.split('#').next().unwrap_or_default();
        code.split(';')
            .try_for_each(|command| read_command(command, number, &mut roster))
            .map_err(|cause| InputError::at_line(text.path(), number, cause))?;
    }
    let mut scripts = roster.into_nodes();
    scripts.sort_by_cached_key(|(name, _)| name.parse().unwrap_or(u64::MAX));
    for (_, script) in &mut scripts {
        script.settle_heights(&mut intake.heights);
    }
    // Speeds are in metres a second, whatever the coordinates are.
    let metres = match intake.coordinates {
        Some(Coordinates::Degrees) => metres_between,
        _ => Point::distance,
    };
    let mut nodes = Vec::with_capacity(scripts.len());
    for (name, script) in scripts {
        let line = script.first_line.unwrap_or(1);
        let track = script.play(metres, &mut intake.heights).map_err(|cause| {
            InputError::at_line(text.path(), line, format!("node {} {cause}", quoted(&name)))
        })?;
        nodes.push((name, track));
    }
    Ok(nodes)
}

fn read_command(command: &str, line: usize, roster: &mut Roster<Script>) -> Result<(), String> {
    let (time, command) = split_schedule(command)?;
    let words: Vec<&str> = command.split_whitespace().take(MAX_WORDS).collect();
    let (name, arguments) = match words[..] {
        // The oracle's hop counts, which setdest adds for ns-2's statistics.
        [] | ["$god_" | "$god", ..] | ["set", "god_" | "god", ..] => return Ok(()),
        [node, ref arguments @ ..] => (node_name(node, command)?, arguments),
    };
    let action = read_action(arguments)?;
    let script = roster.record_for(name)?;
    script.first_line.get_or_insert(line);
    match (time, action) {
        (_, None) => {}
        (None, Some(Command::SetHeight(height))) => script.initial_height = Some(height),
        (Some(time), Some(Command::SetHeight(height))) => script.timed_heights.push((time, height)),
        (None, Some(Command::OnGround(Action::Set { axis, value }))) => {
            script.initial[axis] = Some(value)
        }
        (time, Some(Command::OnGround(action))) => script.timed.push((time.unwrap_or(0.0), action)),
    }
    Ok(())
}

/// Takes `$ns_ at TIME "COMMAND"` apart; any other command has no time.
fn split_schedule(command: &str) -> Result<(Option<f64>, &str), String> {
    let ("$ns_" | "$ns", rest) = first_word(command) else {
        return Ok((None, command));
    };
    let ("at", rest) = first_word(rest) else {
        return Err("expected $ns_ at TIME \"COMMAND\"".to_owned());
    };
    let (time, rest) = first_word(rest);
    let time = limits::time(time)?;
    let inner = [('"', '"'), ('{', '}')]
        .into_iter()
        .find_map(|(open, close)| rest.trim().strip_prefix(open)?.strip_suffix(close))
        .ok_or("the command after the time must be in a pair of double quotes")?;
    // Scripts often escape the dollar sign inside quotes.
    Ok((Some(time), inner.trim_start().trim_start_matches('\\')))
}

fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    text.split_once(char::is_whitespace).unwrap_or((text, ""))
}

fn node_name<'a>(word: &'a str, command: &str) -> Result<&'a str, String> {
    ["$node_(", "$node("]
        .into_iter()
        .find_map(|prefix| word.strip_prefix(prefix)?.strip_suffix(')'))
        .filter(|name| !name.is_empty() && !name.starts_with('$'))
        .ok_or_else(|| {
            let command = quoted(command.trim());
            format!("{command} is not an ns-2 movement command, which starts with $node_(ID)")
        })
}

/// `None` for a command that moves nothing.
fn read_action(arguments: &[&str]) -> Result<Option<Command>, String> {
    Ok(Some(Command::OnGround(match *arguments {
        ["set", "Z_", value] => {
            return Ok(Some(Command::SetHeight(limits::coordinate("Z_", value)?)));
        }
        ["random-motion", "0"] => return Ok(None),
        ["set", name @ ("X_" | "Y_"), value] => Action::Set {
            axis: usize::from(name == AXES[1]),
            value: limits::coordinate(name, value)?,
        },
        ["setdest", x, y, speed] => Action::HeadFor {
            destination: Point::new(limits::coordinate("x", x)?, limits::coordinate("y", y)?),
            speed: limits::number_within("speed", speed, 0.0, MAX_SPEED)?,
        },
        ["set", ..] => return Err("set takes X_, Y_ or Z_ and one number".to_owned()),
        ["setdest", ref values @ ..] => {
            let count = values.len();
            return Err(format!("setdest takes x, y and speed, not {count} values"));
        }
        [other, ..] => {
            let hint = did_you_mean(other, ["set", "setdest"]);
            return Err(format!("unknown node command {}{hint}", quoted(other)));
        }
        [] => return Err("expected set or setdest after the node".to_owned()),
    })))
}

impl Script {
    /// Puts the heights in time order, and keeps those that change something. Without an initial
    /// one the node starts at the first that is set before it moves, or else at 0 as in ns-2.
    fn settle_heights(&mut self, heights: &mut Heights) {
        self.timed_heights.sort_by(|a, b| a.0.total_cmp(&b.0));
        let moves = self
            .timed
            .iter()
            .filter(|(_, action)| matches!(action, Action::HeadFor { .. }));
        let departure = moves.map(|&(time, _)| time).fold(f64::INFINITY, f64::min);
        let early = self.timed_heights.first().filter(|set| set.0 <= departure);
        let initial = self.initial_height.or(early.map(|set| set.1));
        self.initial_height = heights.admit(initial.unwrap_or(0.0));
        let mut current = self.initial_height;
        self.timed_heights.retain(|&(_, height)| {
            let next = heights.admit(height);
            std::mem::replace(&mut current, next) != next
        });
    }

    /// Runs the commands in time order, and those of one instant in the order of the file.
    fn play(
        mut self,
        metres: fn(Point, Point) -> f64,
        heights: &mut Heights,
    ) -> Result<Track, String> {
        self.timed.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut waypoints = vec![Waypoint::new(0.0, self.initial_position()?)];
        for (time, action) in self.timed {
            let here = stop_at(&mut waypoints, time);
            let next = match action {
                Action::Set { axis: 0, value } => Waypoint::new(time, Point::new(value, here.y)),
                Action::Set { value, .. } => Waypoint::new(time, Point::new(here.x, value)),
                Action::HeadFor { speed: 0.0, .. } => continue,
                Action::HeadFor { destination, speed } => {
                    let travel = metres(here, destination) / speed;
                    let share = (MAX_TIME / travel).min(1.0);
                    let end = if share < 1.0 {
                        here.towards(destination, share)
                    } else {
                        destination
                    };
                    Waypoint::new(time + travel.min(MAX_TIME), end)
                }
            };
            extend(&mut waypoints, next);
        }
        let samples = lift(&waypoints, self.initial_height, &self.timed_heights);
        heights
            .track(&samples, Vec::new())
            .map_err(|cause| cause.to_string())
    }

    /// A coordinate with no initial value takes the first that is set before the node moves.
    fn initial_position(&self) -> Result<Point, String> {
        let mut position = self.initial;
        for (_, action) in &self.timed {
            let Action::Set { axis, value } = *action else {
                break;
            };
            position[axis].get_or_insert(value);
        }
        match position {
            [Some(x), Some(y)] => Ok(Point::new(x, y)),
            [x, _] => Err(format!(
                "has no initial position: its \"set {}\" line is missing",
                AXES[usize::from(x.is_some())]
            )),
        }
    }
}

/// Gives waypoints their heights. Each change is a jump, which leaves a move under way going.
fn lift(waypoints: &[Waypoint], mut height: Option<f64>, changes: &[(f64, f64)]) -> Vec<Sample> {
    let mut samples: Vec<Sample> = Vec::with_capacity(waypoints.len() + 2 * changes.len());
    let mut passed = 0;
    for &(time, next_height) in changes {
        while let Some(at) = waypoints.get(passed).filter(|at| at.time <= time) {
            samples.push(Sample::new(at.time, at.position, height));
            passed += 1;
        }
        // The first waypoint is at time 0, so one has passed.
        let from = waypoints[passed - 1];
        let here = waypoints.get(passed).map_or(from.position, |to| {
            (from.position).towards(to.position, (time - from.time) / (to.time - from.time))
        });
        match samples[..] {
            // It joins a jump of the same instant.
            [.., before, _] if before.time == time => drop(samples.pop()),
            [.., last] if last.time == time => {}
            _ => samples.push(Sample::new(time, here, height)),
        }
        height = Some(next_height);
        samples.push(Sample::new(time, here, height));
    }
    let rest = waypoints[passed..].iter();
    samples.extend(rest.map(|at| Sample::new(at.time, at.position, height)));
    samples
}

/// Ends the track at `time`, cutting short a move under way, and returns the position there.
fn stop_at(waypoints: &mut Vec<Waypoint>, time: f64) -> Point {
    let mut position = waypoints[waypoints.len() - 1].position;
    if let [.., from, to] = waypoints[..]
        && to.time > time
    {
        let share = (time - from.time) / (to.time - from.time);
        position = from.position.towards(to.position, share);
        waypoints.pop();
    }
    extend(waypoints, Waypoint::new(time, position));
    position
}

/// Leaves out repeats, and the half-way point of a jump made by setting x and then y.
fn extend(waypoints: &mut Vec<Waypoint>, next: Waypoint) {
    if matches!(waypoints[..], [.., before, _] if before.time == next.time) {
        waypoints.pop();
    }
    if waypoints.last() != Some(&next) {
        waypoints.push(next);
    }
}
