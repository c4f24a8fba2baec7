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

pub use config::{FieldParameters, Ranking, VARIANTS};
pub use distances::Distances;
pub use listing::Row;
pub use membership::check_capacity;

use self::advertisements::Stored;
use self::membership::Membership;
use self::return_paths::ReturnPaths;
use super::router::{self, Candidate, Closeness, Delivery, RouterParameters, Step, step_to};
use super::{Loss, Packet, Protocol};
use crate::formats::{FieldFrame, Record, WireError};
use crate::parameters::{ConfigError, Parameters};
use crate::potential::potential;
use crate::timed_map::TimedMap;
use crate::{Destination, NodeId, Time};

type Context = router::Context<Distances>;

/// This is one node's state in field-based anycast. A host drives it through a router.
#[derive(Default)]
pub struct Field {
    pub(crate) config: FieldParameters,
    memberships: BTreeMap<Destination, Membership>,
    /// The advertisement held of each member, this node included.
    known: Distances<Stored>,
    return_paths: ReturnPaths,
    /// The member chosen for each of the latest fragmented datagrams.
    bound_datagrams: TimedMap<u64, NodeId>,
    /// No advertisement expires before this.
    expiry_at: Option<Time>,
    /// Since the last update.
    has_caught_up: bool,
}

#[doc(hidden)]
impl From<FieldParameters> for Field {
    fn from(config: FieldParameters) -> Self {
        Self {
            config,
            ..Self::default()
        }
    }
}

#[doc(hidden)]
impl Field {
    /// Lists the members of `group` whose advertisement this node holds, with its distance to each.
    pub fn members(&self, group: Destination) -> impl Iterator<Item = &Record> + Clone {
        self.known.of(group).map(|(record, _)| record)
    }

    /// Returns this node's potential in the field of `group`, at its own exponent.
    pub fn potential(&self, group: Destination) -> f64 {
        potential(self.config.exponent, self.known.terms(group))
    }

    /// Returns whether this node or a neighbour knows a member of `group`.
    pub fn has_way_to(&self, cx: &Context, group: Destination) -> bool {
        let mut views = cx.neighbours.iter().map(|neighbour| &neighbour.view);
        self.members(group).next().is_some() || views.any(|view| view.of(group).next().is_some())
    }
}

impl Protocol for Field {
    type Message = FieldFrame;
    type View = Distances;

    fn router_parameters(&self) -> RouterParameters {
        self.config.router.clone()
    }

    fn set_parameter(&mut self, name: &str, text: &str) -> Result<(), ConfigError> {
        self.config.set(name, text)
    }

    fn parse(frame: &[u8]) -> Result<FieldFrame, WireError> {
        FieldFrame::parse(frame)
    }

    fn sender(frame: &FieldFrame) -> NodeId {
        frame.sender
    }

    fn receive(&mut self, cx: &mut Context, neighbour: usize, frame: &FieldFrame) {
        self.receive_frame(cx, neighbour, frame);
    }

    fn update(&mut self, cx: &mut Context) {
        self.expire(cx);
        self.return_paths.expire(cx.now);
        self.has_caught_up = false;
        for membership in self.memberships.values_mut() {
            membership.adapt(cx.now, self.config.load_limit);
        }
        self.advertise_all(cx);
        if !self.is_dormant(cx) {
            self.send(cx, true);
        }
    }

    /// A member's first advertisement wakes every node, and shows each all its neighbours.
    fn is_dormant(&self, cx: &Context) -> bool {
        let mut views = cx.neighbours.iter().map(|neighbour| &neighbour.view);
        cx.config.quiet && self.known.rows.is_empty() && views.all(|view| view.rows.is_empty())
    }

    fn announce(&mut self, cx: &mut Context) {
        self.advertise_all(cx);
    }

    fn handle_timeout(&mut self, cx: &mut Context) {
        if self.next_deadline() <= cx.now {
            self.expire(cx);
        }
        if cx.schedule.is_flood_due(cx.now) {
            self.send(cx, false);
        }
    }

    fn next_deadline(&self) -> Time {
        self.expiry_at.unwrap_or(Time::NEVER)
    }

    fn originate(&mut self, _cx: &Context, packet: &mut Packet) {
        let (config, header) = (&self.config, &mut packet.header);
        if config.exponent_growth > 1.0 {
            header.growth.get_or_insert(config.exponent_growth as f32);
        }
        if header.growth.is_some() {
            header.exponent.get_or_insert(config.exponent as f32);
        }
    }

    fn admit(&mut self, _cx: &Context, packet: &mut Packet) -> Result<(), Loss> {
        self.check_and_grow(packet).map_err(Loss::Routing)
    }

    fn accept(&mut self, cx: &Context, packet: &Packet) -> Option<Delivery> {
        if packet.header.member.is_some_and(|member| member != cx.id) {
            return None;
        }
        self.memberships.get_mut(&packet.destination)?.packets_taken += 1;
        Some(Delivery::Final)
    }

    fn ascend(&mut self, cx: &mut Context, packet: &mut Packet) -> Option<Step> {
        let neighbour = match self.return_paths.link_to(packet.destination) {
            Some(link) => cx.neighbours.usable_link(link, packet.demands),
            None => self.choose(cx, packet),
        };
        neighbour.map(step_to)
    }

    fn own_closeness(&self, _cx: &Context, packet: &Packet) -> Option<Closeness> {
        self.closeness_of(&self.known, packet)
    }

    fn closeness<'a>(
        &self,
        neighbours: impl Iterator<Item = Candidate<'a, Distances>> + Clone,
        packet: Packet,
    ) -> impl Iterator<Item = (Closeness, Step)> {
        neighbours.filter_map(move |(index, it)| {
            Some((self.closeness_of(&it.view, &packet)?, step_to(index)))
        })
    }

    fn describe(&self, _cx: &Context, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_table(out)
    }
}
