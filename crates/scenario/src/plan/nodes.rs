//! The nodes of a run: their groups, movement and names.

use std::collections::HashMap;
use std::ops::Range;

use field_routing_mobility::{Area, Location, Movement, Point, Track, Waypoint};
use field_routing_text_input::{did_you_mean, quoted};

use crate::effect::Mover;
use crate::error::Error;
use crate::hash::seed_for;
use crate::settings::Settings;
use crate::study::{ALL, Battery, Group, Source};
use crate::topology::Topology;

/// In `mobility`, this stands for the run's seed.
pub const SEED_MARK: &str = "{seed}";

/// Describes consecutive nodes that are alike.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NodeGroup {
    pub name: String,
    pub nodes: Range<u32>,
    /// The run's settings with the group's overrides, from which to configure its nodes.
    pub settings: Settings,
    /// The share of what each should relay that it drops without a word.
    pub discards: f64,
    pub battery: Option<Battery>,
}

/// Draws or reads the movement that a group's settings describe, given a seed. It leaves in the
/// settings the speeds that it used.
pub type Draw<'a> = &'a mut dyn FnMut(&mut Settings, u64) -> Result<(Movement, Mover), Error>;

#[derive(Clone, Debug)]
pub(super) struct Nodes {
    pub groups: Vec<NodeGroup>,
    pub movement: Movement,
    /// The size of the ground that they may cover.
    pub extent: Area,
    /// With one, the movement only says where to draw them.
    pub topology: Option<Topology>,
}

impl Nodes {
    /// Moves each group by itself.
    pub fn draw(groups: &[Group], seed: u64, draw: Draw) -> Result<Self, Error> {
        let (mut planned, mut nodes, mut areas) = (Vec::new(), Vec::new(), Vec::new());
        for (index, group) in groups.iter().enumerate() {
            let (source, mut settings) = (&group.source, group.settings.clone());
            let first = nodes.len();
            if let Some(places) = &group.places {
                let track = Track::stationary(Point::default()).map_err(movement_error)?;
                for (number, &place) in places.iter().enumerate() {
                    nodes.push((name_in(source, number), shifted(&track, place)?));
                }
            } else if group.count != Some(0) {
                settings.mobility = settings.mobility.replace(SEED_MARK, &seed.to_string());
                // The first group moves as the same nodes do without a table.
                let seed = if index == 0 {
                    seed
                } else {
                    seed_for(&source.label, seed)
                };
                let (movement, mover) = draw(&mut settings, seed).map_err(|it| source.blame(it))?;
                check_count(group, movement.node_count(), mover, groups.len())?;
                let extent = match mover {
                    Mover::Map | Mover::Trace => movement.bounds().area(),
                    _ => settings.area(),
                };
                if source.is_implied() {
                    let groups = vec![node_group(group, settings, 0..movement.node_count())];
                    return Ok(Self {
                        groups,
                        movement,
                        extent,
                        topology: None,
                    });
                }
                areas.push(extent);
                for (node, track) in movement.tracks().iter().enumerate() {
                    let track = group
                        .origin
                        .map_or_else(|| Ok(track.clone()), |by| shifted(track, by));
                    nodes.push((name_in(source, movement.name(node)), track?));
                }
            }
            planned.push(node_group(group, settings, first..nodes.len()));
        }
        let movement = Movement::named(nodes).map_err(movement_error)?;
        let extent = areas
            .iter()
            .fold(movement.bounds().area(), |all, one| Area {
                width: all.width.max(one.width),
                height: all.height.max(one.height),
            });
        Ok(Self {
            groups: planned,
            movement,
            extent,
            topology: None,
        })
    }

    /// Shares out the nodes of one movement among the groups, in order.
    pub fn divide(
        groups: &[Group],
        mut movement: Movement,
        extent: Area,
        topology: Option<Topology>,
    ) -> Result<Self, Error> {
        let (total, mut planned, mut first) = (movement.node_count(), Vec::new(), 0);
        for group in groups {
            let count = match group.count {
                Some(count) if !group.source.is_implied() => count as usize,
                _ if groups.len() == 1 => total,
                _ => return Err(group.source.missing("count", "6")),
            };
            planned.push(node_group(
                group,
                group.settings.clone(),
                first..first + count,
            ));
            first += count;
        }
        if first != total {
            let file = groups[0].settings.nodes_given_by().unwrap_or("movement");
            let cause = format!("{file} has {total} nodes, and the groups have {first}");
            return Err(Error::new(file, cause));
        }
        if !groups[0].source.is_implied() {
            let mut nodes = Vec::new();
            for (group, planned) in groups.iter().zip(&planned) {
                for (number, node) in planned.nodes.clone().enumerate() {
                    let name = match movement.name(node as usize) {
                        name if name.starts_with(&name_in(&group.source, "")) => name.to_owned(),
                        name if topology.is_some() => name_in(&group.source, name),
                        _ => name_in(&group.source, number),
                    };
                    nodes.push((name, movement.tracks()[node as usize].clone()));
                }
            }
            movement = Movement::named(nodes).map_err(movement_error)?;
        }
        Ok(Self {
            groups: planned,
            movement,
            extent,
            topology,
        })
    }
}

fn name_in(group: &Source, own: impl std::fmt::Display) -> String {
    format!("{}.{own}", group.label)
}

fn node_group(group: &Group, settings: Settings, nodes: Range<usize>) -> NodeGroup {
    NodeGroup {
        name: group.source.label.clone(),
        nodes: nodes.start as u32..nodes.end as u32,
        settings,
        discards: group.discards,
        battery: group.battery,
    }
}

fn check_count(group: &Group, found: usize, mover: Mover, groups: usize) -> Result<(), Error> {
    match group.count {
        None if mover == Mover::Map && groups > 1 => Err(group.source.missing("count", "6")),
        Some(count) if count as usize != found => {
            let cause = format!("count is {count}, and the trace has {found}; leave count out");
            Err(group.source.error("count", cause))
        }
        _ => Ok(()),
    }
}

fn shifted(track: &Track, by: Location) -> Result<Track, Error> {
    let moved = |at: Point| Point::new(at.x + by.ground.x, at.y + by.ground.y);
    let waypoints = track.waypoints().iter();
    let waypoints = Vec::from_iter(waypoints.map(|it| Waypoint::new(it.time, moved(it.position))));
    let height = |index| track.heights().get(index).unwrap_or(&0.0) + by.height;
    let heights = Vec::from_iter((0..waypoints.len()).map(height));
    let track = Track::new(waypoints, track.absences().to_vec());
    (track.and_then(|track| track.with_heights(heights))).map_err(movement_error)
}

pub(super) fn movement_error(error: field_routing_mobility::Error) -> Error {
    Error::new("movement", format!("movement: {error}"))
}

/// Finds the nodes that names in tables stand for.
pub(super) struct Roster<'a> {
    nodes: &'a Nodes,
    /// Filled when the first node is looked up.
    by_name: HashMap<&'a str, Vec<u32>>,
}

impl<'a> Roster<'a> {
    pub fn new(nodes: &'a Nodes) -> Self {
        let by_name = HashMap::new();
        Self { nodes, by_name }
    }

    pub fn count(&self) -> u32 {
        self.nodes.movement.node_count() as u32
    }

    /// Returns the nodes of the `names` that stand under `key`, in rising order and each once.
    pub fn find(
        &mut self,
        names: &[String],
        source: &Source,
        key: &str,
    ) -> Result<Vec<u32>, Error> {
        let (all, mut found) = (self.nodes, Vec::new());
        for name in names {
            match all.groups.iter().find(|group| group.name == *name) {
                Some(group) => found.extend(group.nodes.clone()),
                None if name == ALL => found.extend(0..self.count()),
                None => found.push(self.node(name).map_err(|cause| source.error(key, cause))?),
            }
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    /// Takes `walkers.anna`, or `anna` if no other group has one.
    fn node(&mut self, name: &str) -> Result<u32, String> {
        let Nodes {
            groups, movement, ..
        } = self.nodes;
        let name_of = |node: u32| movement.name(node as usize);
        let within = |group: &NodeGroup, name: &'_ str| {
            Some(name.len() - name.strip_prefix(&group.name)?.strip_prefix('.')?.len())
        };
        if self.by_name.is_empty() {
            for group in groups {
                for node in group.nodes.clone() {
                    let full = name_of(node);
                    let short = within(group, full).map(|start| &full[start..]);
                    for name in [full].into_iter().chain(short) {
                        self.by_name.entry(name).or_default().push(node);
                    }
                }
            }
        }
        let hint = match self.by_name.get(name).map(Vec::as_slice) {
            Some(&[node]) => return Ok(node),
            Some(&[first, second, ..]) => {
                let [name, first, second] = [name, name_of(first), name_of(second)].map(quoted);
                return Err(format!("{name} could be {first} or {second}"));
            }
            _ => {
                let of_groups = groups.iter().map(|group| group.name.as_str());
                let names = of_groups.chain([ALL]).chain((0..self.count()).map(name_of));
                did_you_mean(name, names)
            }
        };
        let is_meant = |group: &&NodeGroup| groups.len() == 1 || within(group, name).is_some();
        let known = match groups.iter().find(is_meant) {
            Some(group) if group.nodes.is_empty() => format!("{} is empty", quoted(&group.name)),
            Some(NodeGroup { name, nodes, .. }) => {
                let [name, first, last] =
                    [name, name_of(nodes.start), name_of(nodes.end - 1)].map(quoted);
                format!("{name} has {first} to {last}")
            }
            None => {
                let names = Vec::from_iter(groups.iter().take(10).map(|group| quoted(&group.name)));
                format!("there are {}", names.join(", "))
            }
        };
        Err(format!(
            "{} is no node or group ({known}){hint}",
            quoted(name)
        ))
    }
}
