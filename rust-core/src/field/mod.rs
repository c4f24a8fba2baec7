//! Field-based anycast, from chapters 3 and 5 of the thesis on field-based routing.
//!
//! Members flood advertisements, from which each node learns its distance to each. Neighbours
//! exchange those distances rather than the potential they add up to, so a node can rank its
//! neighbours exactly, and for whatever exponent a packet asks.

mod advertisements;
mod ascent;
mod config;
mod cutoff;
mod distances;
mod listing;
mod membership;
mod return_paths;

use std::collections::BTreeMap;
use std::fmt;

pub use config::{FieldConfig, Ranking};
pub use distances::Distances;
pub use listing::Row;
pub use membership::check_capacity;

use self::advertisements::Stored;
use self::membership::Membership;
use self::return_paths::ReturnPaths;
use crate::config::Variant;
use crate::latest::Latest;
use crate::potential::potential;
use crate::router::{Closeness, Neighbour, Node, Step};
use crate::wire::{FieldFrame, Record, WireError};
use crate::{Destination, DropReason, NodeId, Packet, Protocol, Router, Time};

/// Datagrams whose member a node remembers while their fragments pass.
const BOUND_DATAGRAMS: usize = 64;

/// Makes a [`Router`] a node of field-based anycast. Hosts use it as
/// [`FieldRouter`](crate::FieldRouter).
pub struct Field {
    memberships: BTreeMap<Destination, Membership>,
    /// The advertisement held of each member, this node included.
    known: Distances<Stored>,
    return_paths: ReturnPaths,
    /// The member chosen for each of the latest fragmented datagrams.
    bound_datagrams: Latest<NodeId, BOUND_DATAGRAMS>,
    relay_at: Time,
    /// No advertisement expires before this.
    expiry_at: Time,
    /// Since the last update.
    has_caught_up: bool,
}

impl Default for Field {
    fn default() -> Self {
        Self {
            memberships: BTreeMap::new(),
            known: Distances::default(),
            return_paths: ReturnPaths::default(),
            bound_datagrams: Latest::default(),
            relay_at: Time::NEVER,
            expiry_at: Time::NEVER,
            has_caught_up: false,
        }
    }
}

impl Router<Field> {
    /// Lists the members of `group` whose advertisement this node holds, with its distance to each.
    pub fn members(&self, group: Destination) -> impl Iterator<Item = &Record> + Clone {
        self.protocol.known.of(group).map(|(record, _)| record)
    }

    /// Returns this node's potential in the field of `group`, at its own exponent.
    pub fn potential(&self, group: Destination) -> f64 {
        potential(self.node.config.exponent, self.protocol.known.terms(group))
    }

    /// Returns whether this node or a neighbour knows a member of `group`.
    pub fn knows(&self, group: Destination) -> bool {
        let mut views = self.neighbours().iter().map(|neighbour| &neighbour.view);
        self.members(group).next().is_some() || views.any(|view| view.of(group).next().is_some())
    }
}

fn step_to(neighbour: usize) -> Step {
    Step {
        neighbour,
        last_hop: false,
    }
}

impl Protocol for Field {
    type Config = FieldConfig;
    type Message = FieldFrame;
    type View = Distances;

    const VARIANTS: &'static [Variant] = config::VARIANTS;

    fn parse(frame: &[u8]) -> Result<FieldFrame, WireError> {
        FieldFrame::parse(frame)
    }

    fn sender(frame: &FieldFrame) -> NodeId {
        frame.sender
    }

    fn receive(&mut self, now: Time, node: &mut Node<Self>, neighbour: usize, frame: &FieldFrame) {
        self.receive_frame(now, node, neighbour, frame);
    }

    fn update(&mut self, now: Time, node: &mut Node<Self>) {
        self.expire(now, node);
        self.return_paths.expire(now);
        self.has_caught_up = false;
        self.adapt_to_load(now, node.config.load_limit);
        self.advertise_all(now, node);
        self.send(now, node, true);
    }

    fn announce(&mut self, now: Time, node: &mut Node<Self>) {
        self.advertise_all(now, node);
    }

    fn handle_timeout(&mut self, now: Time, node: &mut Node<Self>) {
        if self.expiry_at <= now {
            self.expire(now, node);
        }
        if self.relay_at <= now {
            self.send(now, node, false);
        }
    }

    fn next_deadline(&self) -> Time {
        self.relay_at.min(self.expiry_at)
    }

    fn originate(&mut self, _now: Time, node: &Node<Self>, packet: &mut Packet) {
        let (config, header) = (&node.config, &mut packet.header);
        if config.exponent_growth > 1.0 {
            header.growth.get_or_insert(config.exponent_growth as f32);
        }
        if header.growth.is_some() {
            header.exponent.get_or_insert(config.exponent as f32);
        }
    }

    fn admit(&mut self, node: &Node<Self>, packet: &mut Packet) -> Result<(), DropReason> {
        self.check_and_grow(node, packet)
    }

    fn accept(&mut self, node: &Node<Self>, packet: &Packet) -> bool {
        if packet.header.member.is_some_and(|member| member != node.id) {
            return false;
        }
        let membership = self.memberships.get_mut(&packet.destination);
        membership
            .map(|membership| membership.packets_taken += 1)
            .is_some()
    }

    fn ascend(&mut self, node: &mut Node<Self>, packet: &mut Packet) -> Option<Step> {
        let neighbour = match self.return_paths.link_to(packet.destination) {
            Some(link) => node.usable_link(link),
            None => self.choose(node, packet),
        };
        neighbour.map(step_to)
    }

    fn own_closeness(&self, _node: &Node<Self>, packet: &Packet) -> Option<Closeness> {
        self.closeness_of(&self.known, packet)
    }

    fn closeness<'a>(
        &'a self,
        neighbours: impl Iterator<Item = (usize, &'a Neighbour<Distances>)> + Clone,
        packet: &Packet,
    ) -> impl Iterator<Item = (Closeness, Step)> {
        neighbours.filter_map(move |(neighbour, known)| {
            Some((self.closeness_of(&known.view, packet)?, step_to(neighbour)))
        })
    }

    fn describe(&self, node: &Node<Self>, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            out,
            "Group            Potential    Member  Capacity  Hops  Sequence"
        )?;
        for (record, _) in self.known.rows.iter().filter(|row| row.0.capacity > 0.0) {
            writeln!(
                out,
                "{:<16} {:<12.4e} {:<7} {:<9} {:<5} {}",
                record.group,
                potential(node.config.exponent, self.known.terms(record.group)),
                record.member,
                record.capacity,
                record.hops,
                record.sequence.0
            )?;
        }
        Ok(())
    }
}
