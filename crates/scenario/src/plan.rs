use std::collections::BTreeMap;
use std::path::Path;

use field_routing_mobility::{Draws, Movement, Trips, native};

use crate::error::Error;
use crate::presets::RANDOM_WAYPOINT;
use crate::settings::Settings;
use crate::time::{Nanos, to_nanos, to_seconds};

/// A flow sends at a constant rate from one source to any member of a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flow {
    pub source: u32,
    /// An index into [`Plan::groups`].
    pub group: u32,
    /// When it sends its first packet.
    pub start: Nanos,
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

/// A plan holds the movement and traffic of one run.
///
/// Every flow sends to a group. An anycast scenario has one group, and a unicast scenario has a
/// group of one for each destination.
#[derive(Clone, Debug)]
pub struct Plan {
    settings: Settings,
    seed: u64,
    movement: Movement,
    /// From the lowest height to the highest.
    rise: f64,
    groups: Vec<Vec<u32>>,
    /// In order of their starts. The first `settings.flows` start in the first interval, and each
    /// later one takes the place of the flow so many before it.
    flows: Vec<Flow>,
    interval: Nanos,
    packet_id_bound: u32,
}

impl Plan {
    /// Validates the settings, then draws the movement or reads it from the file they name.
    pub fn new(settings: &Settings, seed: u64) -> Result<Self, Error> {
        Self::within(settings, seed, u64::MAX)
    }

    /// Works as [`Self::new`] does, but refuses a movement of more than `memory` bytes.
    pub fn within(settings: &Settings, seed: u64, memory: u64) -> Result<Self, Error> {
        settings.validate()?;
        let mut settings = settings.clone();
        if !settings.movement.is_empty() {
            let movement = native::load_within(Path::new(&settings.movement), memory);
            return Self::with_movement(&settings, seed, movement.map_err(movement_error)?);
        }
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
        let movement = movement.map_err(movement_error)?;
        Ok(Self::draw_traffic(settings, seed, movement))
    }

    /// Returns the plan that [`Self::new`] makes when the settings name a file holding `movement`.
    /// The number of nodes and the area become those of the movement.
    pub fn with_movement(
        settings: &Settings,
        seed: u64,
        movement: Movement,
    ) -> Result<Self, Error> {
        let mut settings = settings.clone();
        settings.nodes = movement.node_count() as u32;
        settings.validate_population()?;
        settings.validate()?;
        let area = movement.bounds().area();
        (settings.width, settings.height) = (area.width, area.height);
        Ok(Self::draw_traffic(settings, seed, movement))
    }

    /// Works as [`Self::with_movement`] does, for a movement that a model drew in the settings' own
    /// area.
    pub fn with_model(settings: &Settings, seed: u64, movement: Movement) -> Result<Self, Error> {
        let mut plan = Self::with_movement(settings, seed, movement)?;
        (plan.settings.width, plan.settings.height) = (settings.width, settings.height);
        Ok(plan)
    }

    fn draw_traffic(settings: Settings, seed: u64, movement: Movement) -> Self {
        let mut draws = Draws::new(b"field-routing traffic\0\0\0", seed);
        let interval = to_nanos(1.0 / settings.rate);
        let warmup = to_nanos(settings.warmup);

        // Members come from one end and sources from the other, so that a sweep over the number
        // of either keeps the nodes it already had.
        let order = draws.permutation(settings.nodes);
        let (clients, members) = order.split_at((settings.nodes - settings.members) as usize);
        let mut groups = Vec::new();
        if !members.is_empty() {
            groups.push(members.to_vec());
            groups[0].sort_unstable();
        }

        let mut group_of_destination = BTreeMap::new();
        let mut draw_group = |draws: &mut Draws, source: u32| {
            let other = draws.below(u64::from(settings.nodes - 1)) as u32;
            let destination = other + u32::from(other >= source);
            if !members.is_empty() {
                return 0;
            }
            *group_of_destination.entry(destination).or_insert_with(|| {
                groups.push(vec![destination]);
                groups.len() as u32 - 1
            })
        };
        let sources = clients.iter().cycle().take(settings.flows as usize);
        let mut flows = Vec::from_iter(sources.map(|&source| Flow {
            source,
            group: draw_group(&mut draws, source),
            start: warmup + draws.below(interval),
        }));
        flows.sort_by_key(|flow| flow.start);

        let stop = to_nanos(settings.duration - settings.drain);
        let sends = |flow: &Flow| stop.saturating_sub(flow.start).div_ceil(interval) as u32;
        let packet_id_bound: u32 = flows.iter().map(sends).sum();
        let turn = interval.saturating_mul(settings.packets_per_turn().into());
        for ended in 0.. {
            let start = flows.get(ended).map(|flow| flow.start.saturating_add(turn));
            let Some(start) = start.filter(|&start| start < stop) else {
                break;
            };
            let source = clients[draws.below(clients.len() as u64) as usize];
            flows.push(Flow {
                source,
                group: draw_group(&mut draws, source),
                start,
            });
        }
        let (lowest, highest) = movement.height_bounds();
        Self {
            rise: highest - lowest,
            packet_id_bound,
            settings,
            seed,
            movement,
            groups,
            flows,
            interval,
        }
    }

    /// Returns the effective settings.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn seed(&self) -> u64 {
        self.seed
    }

    pub fn movement(&self) -> &Movement {
        &self.movement
    }

    /// Returns the members of each group, in rising order.
    pub fn groups(&self) -> &[Vec<u32>] {
        &self.groups
    }

    pub fn flows(&self) -> &[Flow] {
        &self.flows
    }

    /// Returns when sending and counting start.
    pub fn warmup(&self) -> Nanos {
        to_nanos(self.settings.warmup)
    }

    /// Returns when the run ends.
    pub fn end(&self) -> Nanos {
        to_nanos(self.settings.duration)
    }

    /// Returns the most hops that a packet makes: the setting, or else eight times the hops across
    /// the area and its heights, and at least IP's usual 64.
    pub fn hop_limit(&self) -> u32 {
        let settings = &self.settings;
        if settings.hop_limit > 0 {
            return settings.hop_limit;
        }
        let across = settings.width.hypot(settings.height).hypot(self.rise) / settings.range;
        ((8.0 * across).ceil() as u32).clamp(64, u16::MAX.into())
    }

    /// Every packet's id is below this.
    pub fn packet_id_bound(&self) -> u32 {
        self.packet_id_bound
    }

    /// Returns the packet with an id below [`Self::packet_id_bound`].
    pub fn packet(&self, id: u32) -> Packet {
        let (at_once, per_turn) = (self.settings.flows, self.settings.packets_per_turn());
        let (round, place) = (id / at_once, id % at_once);
        let (flow, round) = (round / per_turn * at_once + place, round % per_turn);
        let Flow {
            source,
            group,
            start,
        } = self.flows[flow as usize];
        Packet {
            id,
            flow,
            source,
            group,
            time: start + u64::from(round) * self.interval,
        }
    }

    /// Returns the packets to send, in time order. A node that is absent from a trace sends
    /// nothing.
    pub fn packets(&self) -> impl Iterator<Item = Packet> + '_ {
        self.packets_from(0)
    }

    /// Returns those of [`Self::packets`] whose id is `first` or higher.
    pub fn packets_from(&self, first: u32) -> impl Iterator<Item = Packet> + '_ {
        let packets = (first..self.packet_id_bound).map(|id| self.packet(id));
        packets.filter(|packet| {
            let track = &self.movement.tracks()[packet.source as usize];
            track.absences().is_empty() || track.position_at(to_seconds(packet.time)).is_some()
        })
    }

    /// Returns each source that FDMR is told of ahead, with its destination. A declared source
    /// stays one for good, so flows that end have none.
    pub fn declared_sources(&self) -> impl Iterator<Item = (u32, u32)> + '_ {
        let lasting = self.flows.iter().filter(|_| self.settings.flow_time == 0.0);
        lasting.flat_map(|flow| {
            let members = self.groups[flow.group as usize].iter();
            members.map(|&member| (flow.source, member))
        })
    }

    /// Returns the nodes that a unicast protocol announces as destinations, in rising order.
    pub fn advertised(&self) -> Vec<u32> {
        if self.settings.advertises_all() {
            return (0..self.settings.nodes).collect();
        }
        let mut destinations = self.groups.concat();
        if self.settings.is_two_way() {
            destinations.extend(self.flows.iter().map(|flow| flow.source));
        }
        destinations.sort_unstable();
        destinations.dedup();
        destinations
    }
}

fn movement_error(error: field_routing_mobility::Error) -> Error {
    Error::new("movement", format!("movement: {error}"))
}
