//! What happens in one run, whatever the protocol and the engine.

mod failures;
mod flows;
mod nodes;
mod timetable;

use std::collections::BTreeSet;
use std::net::Ipv4Addr;
use std::path::Path;

use field_routing_mobility::{Area, Movement, Trips, native};

pub use failures::{Event, EventMark};
pub use flows::{Class, Flow};
pub use nodes::{Draw, NodeGroup, SEED_MARK};

use self::failures::Failures;
use self::flows::Flows;
use self::nodes::{Nodes, Roster, movement_error};
use crate::effect::Mover;
use crate::error::Error;
use crate::hash::{fraction, keyed_hash};
use crate::presets::RANDOM_WAYPOINT;
use crate::settings::Settings;
use crate::study::{MOVEMENT, Part, Study, Tables};
use crate::time::{Nanos, to_nanos, to_seconds};
use crate::topology::Topology;

/// Keeps the discards apart from other random numbers of the same seed.
const DISCARD_DRAWS: u64 = u64::from_be_bytes(*b"discards");

const FIRST_MULTICAST_GROUP: u32 = u32::from_be_bytes([239, 0, 0, 1]);

/// One node's choice of the packets to discard, which is the same under every protocol.
pub(crate) struct Discarding {
    share: f64,
    stream: u64,
}

impl Discarding {
    pub fn hits(&self, key: u64) -> bool {
        self.share > 0.0 && fraction(self.stream, key) < self.share
    }
}

/// Describes one packet that an application tries to send.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packet {
    /// Below [`Plan::packet_id_bound`]; ids rise with time.
    pub id: u32,
    /// An index into [`Plan::flows`].
    pub flow: u32,
    pub source: u32,
    pub group: u32,
    pub time: Nanos,
}

/// A plan holds the nodes, movement, traffic and failures of one run.
///
/// Every flow sends to one of [`Self::groups`]: the members of an anycast group, or a unicast
/// destination alone. The `[[group]]` tables of a study are the [`Self::node_groups`].
#[derive(Clone, Debug)]
pub struct Plan {
    settings: Settings,
    seed: u64,
    nodes: Nodes,
    /// From the lowest height to the highest.
    rise: f64,
    traffic: Flows,
    failures: Failures,
    /// From the first class's start to the last one's stop, in seconds.
    pub(crate) sending_s: [f64; 2],
}

impl Plan {
    /// Validates the settings, then draws the movement or reads it from the file they name.
    pub fn new(settings: &Settings, seed: u64) -> Result<Self, Error> {
        Self::within(settings, seed, u64::MAX)
    }

    /// Works as [`Self::new`] does, but refuses a movement of more than `memory` bytes.
    pub fn within(settings: &Settings, seed: u64, memory: u64) -> Result<Self, Error> {
        if !settings.movement.is_empty() {
            settings.validate()?;
            let movement = native::load_within(Path::new(&settings.movement), memory);
            return Self::with_movement(settings, seed, movement.map_err(movement_error)?);
        }
        Self::moved_by(settings, seed, &mut |own, seed| {
            Self::random_waypoint(own, seed, memory)
        })
    }

    /// This is the [`Draw`] that is built in.
    #[doc(hidden)]
    pub fn random_waypoint(
        settings: &mut Settings,
        seed: u64,
        memory: u64,
    ) -> Result<(Movement, Mover), Error> {
        if settings.mobility != RANDOM_WAYPOINT {
            let mobility = &settings.mobility;
            let advice = "run it with fieldsim simulate --engine ns3";
            let message = format!("mobility {mobility:?} is not built in: {advice}");
            return Err(Error::new("mobility", message));
        }
        if settings.max_speed == 0.0 {
            settings.min_speed = 0.0;
        }
        let trips = Trips::new(
            settings.nodes as usize,
            settings.pace(),
            settings.duration,
            seed,
        );
        let movement = trips
            .within(memory)
            .in_box(settings.area(), settings.ceiling);
        Ok((movement.map_err(movement_error)?, Mover::RandomWaypoint))
    }

    /// Validates the settings, and has `draw` move each group that has no fixed places.
    #[doc(hidden)]
    pub fn moved_by(settings: &Settings, seed: u64, draw: Draw) -> Result<Self, Error> {
        settings.validate()?;
        let (study, mut settings) = (Study::of(settings)?, settings.clone());
        let nodes = Nodes::draw(&study.groups, seed, draw)?;
        if !study.has_groups() {
            let used = &nodes.groups[0].settings;
            (settings.min_speed, settings.max_speed) = (used.min_speed, used.max_speed);
        }
        Self::complete(settings, &study, seed, nodes)
    }

    /// Returns the plan that [`Self::new`] makes when the settings name a file holding `movement`.
    /// The number of nodes and the area become those of the movement.
    pub fn with_movement(
        settings: &Settings,
        seed: u64,
        movement: Movement,
    ) -> Result<Self, Error> {
        Self::in_area(settings, seed, movement.bounds().area(), movement, None)
    }

    /// Works as [`Self::with_movement`] does, for a movement that a model drew in the settings' own
    /// area.
    pub fn with_model(settings: &Settings, seed: u64, movement: Movement) -> Result<Self, Error> {
        Self::in_area(settings, seed, settings.area(), movement, None)
    }

    /// Returns the plan for settings that name a file holding `topology`. The `picture` names its
    /// nodes, and says where to draw them.
    #[doc(hidden)]
    pub fn with_topology(
        settings: &Settings,
        seed: u64,
        topology: Topology,
        picture: Movement,
    ) -> Result<Self, Error> {
        Self::in_area(settings, seed, settings.area(), picture, Some(topology))
    }

    fn in_area(
        settings: &Settings,
        seed: u64,
        area: Area,
        movement: Movement,
        topology: Option<Topology>,
    ) -> Result<Self, Error> {
        let mut settings = settings.clone();
        settings.nodes = movement.node_count() as u32;
        settings.validate()?;
        let study = Study::of(&settings)?;
        let nodes = Nodes::divide(&study.groups, movement, area, topology)?;
        Self::complete(settings, &study, seed, nodes)
    }

    fn complete(
        mut settings: Settings,
        study: &Study,
        seed: u64,
        nodes: Nodes,
    ) -> Result<Self, Error> {
        if nodes.topology.is_none() && !settings.topology().is_empty() {
            let message = "topology is not built in: run it with fieldsim simulate";
            return Err(Error::new("topology", message));
        }
        settings.nodes = nodes.movement.node_count() as u32;
        settings.validate_population(settings.nodes, study)?;
        if !study.has_groups() {
            (settings.width, settings.height) = (nodes.extent.width, nodes.extent.height);
        }
        let mut roster = Roster::new(&nodes);
        let traffic = Flows::draw(&study.traffic, &mut roster, seed)?;
        let failures = Failures::draw(&study.events, &mut roster, seed)?;
        if study.has_traffic() {
            let largest = traffic.groups.iter().map(Vec::len).max();
            settings.members = largest.filter(|&members| members > 1).unwrap_or(0) as u32;
            settings.flows = traffic.classes.iter().map(|class| class.at_once).sum();
        }
        let sending_s = (study.traffic.iter())
            .fold([f64::INFINITY, 0.0], |[start, stop], class| {
                [start.min(class.start_s), stop.max(class.stop_s)]
            });
        let (lowest, highest) = nodes.movement.height_bounds();
        Ok(Self {
            rise: highest - lowest,
            settings,
            seed,
            nodes,
            traffic,
            failures,
            sending_s,
        })
    }

    /// Returns the effective settings.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Returns settings that give this plan again, once `file` holds its movement.
    #[doc(hidden)]
    pub fn settings_with_movement(&self, file: &str) -> Result<Settings, Error> {
        let (mut settings, mut tables) = (self.settings.clone(), Tables::of(&self.settings)?);
        for (table, group) in tables.list(Part::Group).iter_mut().zip(self.node_groups()) {
            for key in MOVEMENT.split(' ').chain(["at", "origin", "nodes"]) {
                table.remove(key);
            }
            table.insert("count".to_owned(), group.nodes.len().into());
        }
        tables.store_in(&mut settings);
        settings.movement = file.to_owned();
        settings.hop_limit = self.hop_limit();
        Ok(settings)
    }

    pub fn seed(&self) -> u64 {
        self.seed
    }

    pub fn movement(&self) -> &Movement {
        &self.nodes.movement
    }

    /// Returns the links, if they are given and do not follow from the movement.
    #[doc(hidden)]
    pub fn topology(&self) -> Option<&Topology> {
        self.nodes.topology.as_ref()
    }

    /// Returns a node's name, such as `drones.3`.
    pub fn name(&self, node: u32) -> &str {
        self.movement().name(node as usize)
    }

    /// Returns the groups of nodes, in order of their numbers.
    pub fn node_groups(&self) -> &[NodeGroup] {
        &self.nodes.groups
    }

    pub fn group_of(&self, node: u32) -> &NodeGroup {
        let groups = self.node_groups();
        &groups[groups.partition_point(|group| group.nodes.end <= node)]
    }

    /// Returns the members of each group that flows send to, in rising order.
    pub fn groups(&self) -> &[Vec<u32>] {
        &self.traffic.groups
    }

    /// Returns the flows by class, and then in order of their starts.
    pub fn flows(&self) -> &[Flow] {
        &self.traffic.flows
    }

    pub fn classes(&self) -> &[Class] {
        &self.traffic.classes
    }

    pub fn class_of(&self, flow: u32) -> &Class {
        &self.classes()[self.class_number(flow)]
    }

    /// Returns the index of a flow's class in [`Self::classes`].
    pub fn class_number(&self, flow: u32) -> usize {
        (self.classes()).partition_point(|class| class.flows.end <= flow)
    }

    /// Returns every failure and recovery, in time order.
    pub fn events(&self) -> &[Event] {
        &self.failures.events
    }

    pub(crate) fn event_marks(&self) -> &[EventMark] {
        &self.failures.marks
    }

    /// Returns a warning on each event that changes no node.
    #[doc(hidden)]
    pub fn event_warnings(&self) -> &[String] {
        &self.failures.warnings
    }

    /// Returns whether a node works, the events at that very time included.
    #[inline]
    pub fn is_up(&self, node: u32, time: Nanos) -> bool {
        self.failures.is_up(node, time)
    }

    /// Returns whether a node discards the packet that `key` stands for, were it to relay it.
    pub fn discards(&self, node: u32, key: u64) -> bool {
        self.discarding(node).hits(key)
    }

    pub(crate) fn discarding(&self, node: u32) -> Discarding {
        Discarding {
            share: self.group_of(node).discards,
            stream: keyed_hash(self.seed ^ DISCARD_DRAWS, node.into()),
        }
    }

    /// Returns when counting starts: after the warm-up, or with a class that starts before that.
    pub fn warmup(&self) -> Nanos {
        to_nanos(self.warmup_s())
    }

    pub(crate) fn warmup_s(&self) -> f64 {
        self.settings.warmup.min(self.sending_s[0])
    }

    /// Returns when the run ends.
    pub fn end(&self) -> Nanos {
        to_nanos(self.settings.duration)
    }

    pub(crate) fn extent(&self) -> Area {
        self.nodes.extent
    }

    /// Returns the most hops that a packet makes: the setting, or else eight times the hops across
    /// the area and its heights, or the topology, and at least IP's usual 64.
    pub fn hop_limit(&self) -> u32 {
        let (settings, Area { width, height }) = (&self.settings, self.extent());
        if settings.hop_limit > 0 {
            return settings.hop_limit;
        }
        let across = width.hypot(height).hypot(self.rise) / settings.range;
        let across = self.topology().map_or(across, Topology::hops_across);
        ((8.0 * across).ceil() as u32).clamp(64, u16::MAX.into())
    }

    /// Every packet's id is below this.
    pub fn packet_id_bound(&self) -> u32 {
        self.traffic.timetable.packets()
    }

    /// Returns the packet with an id below [`Self::packet_id_bound`].
    #[inline]
    pub fn packet(&self, id: u32) -> Packet {
        let (time, flow) = self.traffic.timetable.send(id, &self.traffic.flows);
        let Flow { source, group, .. } = self.traffic.flows[flow as usize];
        Packet {
            id,
            flow,
            source,
            group,
            time,
        }
    }

    /// Returns the packets to send, in time order. A node that has failed, or is absent from a
    /// trace, sends nothing.
    pub fn packets(&self) -> impl Iterator<Item = Packet> + '_ {
        self.packets_from(0)
    }

    /// Returns those of [`Self::packets`] whose id is `first` or higher.
    pub fn packets_from(&self, first: u32) -> impl Iterator<Item = Packet> + '_ {
        let packets = (first..self.packet_id_bound()).map(|id| self.packet(id));
        packets.filter(|&Packet { source, time, .. }| {
            let track = &self.movement().tracks()[source as usize];
            self.is_up(source, time)
                && (track.absences().is_empty() || track.position_at(to_seconds(time)).is_some())
        })
    }

    fn flows_where(&self, fits: fn(&Class) -> bool) -> impl Iterator<Item = &Flow> {
        let classes = self.classes().iter().filter(move |class| fits(class));
        classes.flat_map(|it| &self.flows()[it.flows.start as usize..it.flows.end as usize])
    }

    /// Returns each source that FDMR is told of ahead, with its destination. A declared source
    /// stays one for good, so flows that start late or end have none.
    pub fn declared_sources(&self) -> impl Iterator<Item = (u32, u32)> + '_ {
        self.flows_where(|class| class.is_lasting && !class.is_multicast)
            .flat_map(|flow| {
                let members = self.groups()[flow.group as usize].iter();
                members.map(|&member| (flow.source, member))
            })
    }

    /// Returns the multicast address that a flow sends to, if it sends to one.
    #[doc(hidden)]
    pub fn multicast_address(&self, flow: u32) -> Option<Ipv4Addr> {
        let uses_one = self.settings.protocol.floods() || self.class_of(flow).is_multicast;
        uses_one.then(|| (FIRST_MULTICAST_GROUP + self.flows()[flow as usize].group).into())
    }

    /// Returns the members of a packet's group but its source, in rising order.
    #[doc(hidden)]
    pub fn receivers(&self, packet: &Packet) -> impl Iterator<Item = u32> {
        let members = self.groups()[packet.group as usize].iter().copied();
        members.filter(|&member| member != packet.source)
    }

    /// Returns each node that joins a multicast group, with the group's address.
    #[doc(hidden)]
    pub fn multicast_members(&self) -> BTreeSet<(u32, Ipv4Addr)> {
        let flows = (0..).zip(self.flows());
        let groups = flows.filter_map(|(at, flow)| Some((flow.group, self.multicast_address(at)?)));
        let members = BTreeSet::from_iter(groups)
            .into_iter()
            .flat_map(|(group, address)| {
                (self.groups()[group as usize].iter()).map(move |&member| (member, address))
            });
        members.collect()
    }

    /// Returns the nodes that a unicast protocol announces as destinations, in rising order.
    pub fn advertised(&self) -> Vec<u32> {
        if self.settings.advertises_all() {
            return (0..self.settings.nodes).collect();
        }
        let mut destinations = self.groups().concat();
        destinations.extend(self.flows_where(Class::is_two_way).map(|flow| flow.source));
        destinations.sort_unstable();
        destinations.dedup();
        destinations
    }
}
