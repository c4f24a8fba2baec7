//! A leader's rounds: inviting, refreshing and merging.

use std::cmp::Reverse;

use rand::Rng;

use super::{Listing, Role};
use crate::logging::{Named, log_at};
use crate::quorum::frame::{Body, Extent, Reply};
use crate::quorum::rings::{controlled_radius, doubled_radius};
use crate::quorum::waves::{Audience, Upstream};
use crate::quorum::{MAX_QUORUM, QuorumNode, Scheme};
use crate::timed_map::TimedMap;
use crate::{NodeId, Time};

/// The paper's TTL for a first invitation.
const FIRST_RADIUS: u8 = 2;
/// Keeps leaders' rounds from colliding period after period, as the field's updates vary.
const ROUND_JITTER: f64 = 0.1;

pub(crate) struct Leader {
    /// The hops to each, and when it was last heard.
    members: TimedMap<NodeId, u8>,
    /// As last counted, the leader included.
    pub extent: Extent,
    phase: Phase,
    /// When the phase ends.
    pub deadline: Time,
    next_round_at: Time,
    /// Members heard since then count as present.
    counting_since: Time,
    /// The leader whose component was last merged into this one.
    absorbed: Option<NodeId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Elected,
    Resting,
    Inviting { radius: u8, tries: u32 },
    Refreshing,
    Reinforcing,
    Seeking { radius: u8, since: Time },
    Yielding { to: NodeId },
}

/// A phase, and the hops that the wave it waits for may travel.
type Step = (Phase, u8);

const REST: Step = (Phase::Resting, 0);

impl Leader {
    pub fn members(&self) -> impl Iterator<Item = NodeId> {
        self.members.iter().map(|(id, ..)| id)
    }

    pub fn is_yielding(&self) -> bool {
        matches!(self.phase, Phase::Yielding { .. })
    }

    fn present(&self) -> impl Iterator<Item = (NodeId, u8)> {
        let members = self.members.iter();
        members.filter_map(|(id, at, &hops)| (at >= self.counting_since).then_some((id, hops)))
    }

    /// Returns whether the number of servers has changed.
    fn count(&mut self) -> bool {
        let before = self.extent.servers;
        let furthest = self.members.iter().map(|(.., &hops)| hops).max();
        self.extent = Extent {
            servers: 1 + self.present().count() as u16,
            radius: furthest.unwrap_or(0),
        };
        self.extent.servers != before
    }

    fn enrol(&mut self, now: Time, server: NodeId, hops: u8, limit: u32) {
        if self.members.len() < limit as usize || self.members.get(server).is_some() {
            self.members.insert(server, now, hops);
        }
    }
}

impl QuorumNode {
    pub(super) fn lead(&mut self, now: Time) {
        log_at!(info, now, self.id, "leads a component");
        let first_round = self.rng.random_range(0.5..1.5);
        self.role = Role::Leader(Leader {
            members: TimedMap::default(),
            extent: Extent {
                servers: 1,
                radius: 0,
            },
            phase: Phase::Elected,
            deadline: self.early_turn(now),
            next_round_at: now + self.config.update_interval.scaled(first_round),
            counting_since: now,
            absorbed: None,
        });
    }

    pub(crate) fn enrol(&mut self, now: Time, replies: &[Reply]) {
        if let Role::Leader(leader) = &mut self.role {
            for reply in replies {
                leader.enrol(now, reply.server, reply.hops, self.config.max_members);
            }
        }
    }

    /// Another leader has invited the whole network, and must learn that this one outranks it.
    pub(super) fn answer_rival(&mut self, now: Time) {
        let rival_done = now + self.config.round_trip(self.config.widest());
        if let Role::Leader(leader) = &mut self.role
            && matches!(leader.phase, Phase::Resting | Phase::Refreshing)
        {
            (leader.phase, leader.deadline) = (Phase::Elected, rival_done);
        }
    }

    /// Takes over the servers of `other`, which has too few.
    pub(super) fn absorb(&mut self, now: Time, other: NodeId, roster: &[(NodeId, u8)]) {
        self.step(now, |node, leader| {
            // A component merges with one other at a time. If two choose each other, the lower
            // id stays leader.
            if let Phase::Yielding { to } = leader.phase
                && !(to == other && node.id < other)
            {
                return None;
            }
            log_at!(
                info,
                now,
                node.id,
                "absorbs the component of {}",
                Named(other)
            );
            for &(server, hops) in roster.iter().filter(|&&(server, _)| server != node.id) {
                leader.enrol(now, server, hops, node.config.max_members);
            }
            leader.absorbed = Some(other);
            leader.count();
            Some(node.refresh(now, leader))
        });
    }

    pub(super) fn advance_leader(&mut self, now: Time) {
        self.step(now, |node, leader| {
            Some(match leader.phase {
                Phase::Elected => node.invite(now, leader, FIRST_RADIUS, 1),
                Phase::Resting => node.begin_round(now, leader),
                Phase::Inviting { radius, tries } => {
                    node.end_invitation(now, leader, radius, tries)
                }
                Phase::Refreshing => node.end_refresh(now, leader),
                Phase::Reinforcing => {
                    leader.count();
                    REST
                }
                Phase::Seeking { radius, since } => node.end_seeking(now, leader, radius, since),
                Phase::Yielding { .. } => REST,
            })
        });
    }

    /// Lends the leader's state to `act`, and enters the phase that it returns.
    fn step(&mut self, now: Time, act: impl FnOnce(&mut Self, &mut Leader) -> Option<Step>) {
        let mut role = std::mem::replace(&mut self.role, Role::None);
        if let Role::Leader(leader) = &mut role
            && let Some((phase, reach)) = act(self, leader)
        {
            leader.phase = phase;
            leader.deadline = match phase {
                Phase::Resting => leader.next_round_at.max(now + self.config.hop_time),
                _ => now + self.config.round_trip(reach),
            };
        }
        self.role = role;
    }

    fn begin_round(&mut self, now: Time, leader: &mut Leader) -> Step {
        let periods = 1.0 + self.rng.random_range(-ROUND_JITTER..ROUND_JITTER);
        leader.next_round_at = now + self.config.update_interval.scaled(periods);
        let timeout = self.config.member_timeout();
        leader.members.remove_where(|at, _| now - at >= timeout);
        leader.counting_since = now;
        if self.config.scheme != Scheme::Components2 {
            return self.refresh(now, leader);
        }
        let (_, radius) = self.invite(now, leader, leader.extent.radius.max(1), 1);
        (Phase::Reinforcing, radius)
    }

    fn invite(&mut self, now: Time, leader: &Leader, radius: u8, tries: u32) -> Step {
        let radius = match self.config.scheme {
            Scheme::OneComponent => self.config.widest(),
            _ => radius.min(self.config.widest()),
        };
        let (body, ring) = (Body::Invite(leader.extent), Audience::Within(radius));
        let reach = self.start_wave(now, body, ring, Upstream::Roster);
        (Phase::Inviting { radius, tries }, reach)
    }

    fn end_invitation(&mut self, now: Time, leader: &mut Leader, radius: u8, tries: u32) -> Step {
        let changed = leader.count();
        let servers = usize::from(leader.extent.servers);
        let quorum = self.config.quorum as usize;
        if servers < quorum && tries < self.config.invite_tries && radius < self.config.widest() {
            let wider = controlled_radius(radius, servers - 1, quorum - 1);
            return self.invite(now, leader, wider, tries + 1);
        }
        if servers < quorum && self.config.scheme == Scheme::Components1 {
            return self.seek(now, leader.extent.radius.max(1));
        }
        if changed {
            // Tells the members how many they are.
            self.refresh(now, leader);
        }
        REST
    }

    fn refresh(&mut self, now: Time, leader: &Leader) -> Step {
        let body = Body::Refresh {
            extent: leader.extent,
            absorbed: leader.absorbed,
        };
        let audience = Audience::Nearest {
            among: leader.members().collect(),
            needed: leader.members.len(),
            acknowledged: false,
        };
        let reach = self.start_wave(now, body, audience, Upstream::Roster);
        (Phase::Refreshing, reach)
    }

    fn end_refresh(&mut self, now: Time, leader: &mut Leader) -> Step {
        let before = leader.extent.servers;
        leader.count();
        let servers = leader.extent.servers;
        let has_lost_any = self.config.scheme == Scheme::OneComponent && servers < before;
        if has_lost_any || u32::from(servers) < self.config.quorum {
            // Members behind a broken link hear a flood, and their replies mend the tree.
            self.invite(now, leader, leader.extent.radius.max(FIRST_RADIUS), 1)
        } else {
            REST
        }
    }

    fn seek(&mut self, now: Time, radius: u8) -> Step {
        let radius = radius.min(self.config.widest());
        let ring = Audience::Within(radius);
        let reach = self.start_wave(now, Body::Seek, ring, Upstream::Directory);
        (Phase::Seeking { radius, since: now }, reach)
    }

    /// Joins the nearest component with which this one makes a quorum, or else the largest.
    fn end_seeking(&mut self, now: Time, leader: &Leader, radius: u8, since: Time) -> Step {
        let missing = (self.config.quorum as u16).saturating_sub(leader.extent.servers);
        let listings = self.directory.iter().map(|(.., listing)| *listing);
        let best = listings
            .filter(|listing| listing.heard_at >= since)
            .min_by_key(|listing| (Reverse(listing.extent.servers.min(missing)), listing.hops));
        match best {
            Some(other) => self.yield_to(now, leader, other),
            None if radius < self.config.widest() => self.seek(now, doubled_radius(radius)),
            None => REST,
        }
    }

    /// This node stays leader until the other's refresh shows that the merge has been accepted.
    fn yield_to(&mut self, now: Time, leader: &Leader, other: Listing) -> Step {
        let roster = std::iter::once((self.id, 0)).chain(leader.present());
        let body = Body::Merge {
            leader: self.id,
            roster: roster.take(MAX_QUORUM).collect(),
            handovers: 0,
        };
        let contact = Audience::only(other.contact, true);
        self.start_wave(now, body, contact, Upstream::Roster);
        let reach = self.config.credible(other.hops);
        (Phase::Yielding { to: other.leader }, reach)
    }
}
