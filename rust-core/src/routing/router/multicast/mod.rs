//! Multicast: one packet for every member of a group.
//!
//! A source that knows of a few members lists them in the packet, which then climbs their fields
//! and splits where those part. Any other packet is flooded, by the nodes that have a neighbour
//! left to reach. A node that has met no group keeps no state here, and sends nothing.
//!
//! | File | What it decides |
//! |---|---|
//! | `members.rs` | Who is in which group, and when a node passes that on |
//! | `flood.rs` | Whether and when a node relays a flood |
//! | `climb.rs` | Which neighbour takes the packet for which members |
//! | `streams.rs` | Whether a packet is new, and within its source's rate |
//!
//! A packet travels whole inside a [frame](MulticastFrame), so a host carries it as it does a
//! control frame. It calls [`Router::multicast`] for its applications, and after each frame takes
//! what is for them from [`Router::poll_multicast`].

mod climb;
mod flood;
mod members;
mod streams;

use std::collections::VecDeque;
use std::net::IpAddr;

use rand::Rng;

pub use members::{MAX_GROUPS, check_groups};

use self::climb::Stranded;
use self::flood::Relay;
use self::members::Members;
use self::streams::Streams;
use super::recent::RecentPackets;
use super::{Context, Protocol, Router};
use crate::allowance::Allowance;
use crate::formats::{GroupPacket, MulticastFrame, Stream, Way};
use crate::hash::scramble;
use crate::link_protocol::Transmit;
use crate::routing::gateways::Prefix;
use crate::timed_map::TimedMap;
use crate::{Address, Link, Time};

/// A source may save up so many packets of its rate.
const BURST: u32 = 200;

/// What a protocol that carries multicast tells it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Basis {
    /// The destination whose field leads to this node.
    pub name: Option<Address>,
    /// How many destinations have a field that is always kept up.
    pub fields: usize,
    /// Every node relays every packet once, and that is all that it sends.
    pub flood_only: bool,
}

/// What an operator allows. The default allows everything.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Policy {
    /// The node takes the packets of all groups without joining, and floods its own.
    pub is_one_link: bool,
    /// The only groups that it sends, relays and takes.
    pub groups: Option<Vec<Prefix>>,
    /// The most packets a second that it sends, and that it accepts of any other source.
    pub rate: Option<f64>,
}

/// Why a node gives up a packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    Group,
    Rate,
    /// There is no room to remember its source.
    Sources,
}

impl Refusal {
    pub fn name(self) -> &'static str {
        match self {
            Self::Group => "multicast_group",
            Self::Rate => "multicast_rate",
            Self::Sources => "multicast_sources",
        }
    }
}

/// A stream, and a packet's number in it.
type Id = (Stream, u32);

#[derive(Default)]
pub(super) struct State {
    policy: Policy,
    members: Members,
    streams: Streams,
    /// This node's last packet.
    sent: Option<Id>,
    allowance: Allowance<BURST>,
    relays: TimedMap<Id, Relay>,
    stranded: TimedMap<(Id, Address), Stranded>,
    pub transmits: VecDeque<Transmit>,
    arrivals: VecDeque<Result<GroupPacket, Refusal>>,
}

impl State {
    pub fn next_deadline(&self) -> Time {
        let packets = self.relays.earliest().min(self.stranded.earliest());
        packets.min(self.members.next_deadline())
    }
}

/// A router's multicast, with the parts of the router that it borrows for a call.
pub struct Multicast<'a, P: Protocol> {
    state: &'a mut State,
    basis: Basis,
    protocol: &'a mut P,
    cx: &'a mut Context<P::View>,
    recent: &'a mut RecentPackets,
}

impl<P: Protocol> Router<P> {
    /// Sets the clock, and lends the node's multicast.
    pub fn multicast(&mut self, now: Time) -> Multicast<'_, P> {
        self.context.now = now;
        self.context.neighbours.review(now);
        Multicast {
            state: self.multicast.get_or_insert_default(),
            basis: self.protocol.multicast_basis().unwrap_or_default(),
            protocol: &mut self.protocol,
            cx: &mut self.context,
            recent: &mut self.recent,
        }
    }

    /// Returns whether a packet for `group` may have anyone to go to.
    pub fn carries_multicast(&self, group: IpAddr) -> bool {
        let mut state = self.multicast.iter();
        (self.protocol.multicast_basis()).is_some_and(|basis| basis.flood_only)
            || state.any(|it| it.policy.is_one_link || it.members.may_have(group))
    }

    /// Returns the next packet for this node's applications, or why a neighbour's was given up.
    /// No packet is returned twice, nor to its source.
    pub fn poll_multicast(&mut self) -> Option<Result<GroupPacket, Refusal>> {
        self.multicast.as_mut()?.arrivals.pop_front()
    }
}

impl<P: Protocol> Multicast<'_, P> {
    pub fn set_policy(&mut self, policy: Policy) {
        self.state.policy = policy;
    }

    /// Sends `payload` to the members of `group` that are within `hop_limit` hops, from 1. Returns
    /// the packet's [identity](GroupPacket::identity).
    pub fn send(&mut self, group: IpAddr, hop_limit: u8, payload: Vec<u8>) -> Result<u64, Refusal> {
        self.check_group(group)?;
        let (state, cx) = (&mut *self.state, &mut *self.cx);
        if let Some(rate) = state.policy.rate {
            (state.allowance.spend(cx.now, rate)).map_err(|_| Refusal::Rate)?;
        }
        let (stream, last) = state.sent.unwrap_or_else(|| {
            // A node may restart with the seed that it had.
            let run = cx.rng.random::<u32>() ^ (scramble(cx.started_at.0) >> 32) as u32;
            (Stream { source: cx.id, run }, 0)
        });
        let number = last.wrapping_add(1);
        state.sent = Some((stream, number));
        let packet = GroupPacket {
            stream,
            number,
            hop_limit: hop_limit.max(1),
            group,
            payload,
        };
        let identity = packet.identity();
        match self.few_members(group) {
            Some(members) => self.start_climb(&packet, &members),
            None => self.start_flood(packet),
        }
        Ok(identity)
    }

    pub(super) fn receive(&mut self, from: Link, frame: &MulticastFrame) {
        let (way, packet) = match frame {
            MulticastFrame::Members(heard) => return self.hear_members(heard),
            MulticastFrame::Data(data) => &**data,
        };
        match (self.take(packet), way) {
            (Err(refusal), _) => self.state.arrivals.push_back(Err(refusal)),
            (Ok(is_new), Way::Flood { reached }) => self.hear_flood(from, packet, reached, is_new),
            (Ok(_), _) => self.hear_climb(packet, way),
        }
    }

    pub(super) fn handle_timeout(&mut self) {
        self.announce_members();
        while let Some((_, relay)) = self.state.relays.pop_due(self.cx.now) {
            self.relay(relay);
        }
        self.retry_stranded();
    }

    /// Returns whether the packet is new, and then keeps a copy if this node is a member.
    fn take(&mut self, packet: &GroupPacket) -> Result<bool, Refusal> {
        self.check_group(packet.group)?;
        let state = &mut *self.state;
        let is_new = packet.stream.source != self.cx.id
            && (state.streams).note(self.cx.now, packet.id(), state.policy.rate)?;
        if is_new && (state.policy.is_one_link || state.members.has_joined(packet.group)) {
            state.arrivals.push_back(Ok(packet.clone()));
        }
        Ok(is_new)
    }

    fn check_group(&self, group: IpAddr) -> Result<(), Refusal> {
        let allows = |allowed: &Vec<Prefix>| allowed.iter().any(|it| it.contains(group));
        let is_allowed = self.state.policy.groups.as_ref().is_none_or(allows);
        is_allowed.then_some(()).ok_or(Refusal::Group)
    }

    /// Returns the packet as this node would pass it on, if it may.
    fn onward(&self, packet: &GroupPacket) -> Option<GroupPacket> {
        (self.cx.relays() && packet.hop_limit > 1).then(|| GroupPacket {
            hop_limit: packet.hop_limit - 1,
            ..packet.clone()
        })
    }

    fn transmit(&mut self, to: Option<Link>, frame: Vec<u8>) {
        self.state.transmits.push_back(Transmit { to, frame });
    }
}

impl GroupPacket {
    fn id(&self) -> Id {
        (self.stream, self.number)
    }

    /// Returns a hash that all its copies have, and no other packet.
    pub fn identity(&self) -> u64 {
        let stream = u64::from(self.stream.source.0) << 32 | u64::from(self.stream.run);
        scramble(scramble(stream) ^ u64::from(self.number))
    }
}
