//! The component schemes (sections III-D and III-E): a server's role, and a member's part.

mod directory;
mod leader;
mod routes;

use rand::Rng;

pub(crate) use self::directory::{Dealings, Listing};
use self::leader::Leader;
pub(super) use self::routes::Route;
use super::branches::NextHop;
use super::frame::{Body, Extent, Offer, Question, Wave};
use super::waves::{Audience, Upstream};
use super::{QuorumNode, Scheme};
use crate::{NodeId, Time};

/// Times a message for a leader is passed from a member to the one it takes for its leader.
const MAX_HANDOVERS: u8 = 2;
/// Update intervals within which a leader's next round has come.
const ROUND_PERIODS: f64 = 1.15;

pub(super) enum Role {
    /// No server, or a scheme with no components.
    None,
    /// A server in no component.
    Orphan {
        leads_at: Time,
    },
    Member {
        leader: NodeId,
        extent: Extent,
        orphaned_at: Time,
    },
    Leader(Leader),
}

impl Role {
    pub fn next_deadline(&self) -> Time {
        match self {
            Self::None => Time::NEVER,
            Self::Orphan { leads_at } => *leads_at,
            Self::Member { orphaned_at, .. } => *orphaned_at,
            Self::Leader(leader) => leader.deadline,
        }
    }
}

impl QuorumNode {
    /// Returns the leader of this server's component, which may be itself.
    pub fn leader(&self) -> Option<NodeId> {
        match self.role {
            Role::None | Role::Orphan { .. } => None,
            Role::Member { leader, .. } => Some(leader),
            Role::Leader(_) => Some(self.id),
        }
    }

    /// Returns whether this node belongs to a component, or has linked a member to its leader in
    /// the last round.
    pub fn is_on_component_tree(&self, now: Time) -> bool {
        let round = self.config.update_interval.scaled(ROUND_PERIODS);
        self.leader().is_some() || self.relayed_roll_call_at.is_some_and(|at| now - at < round)
    }

    /// Each server makes itself a leader with probability 1 / quorum.
    pub(super) fn hold_election(&mut self, now: Time) {
        if self.rng.random_ratio(1, self.config.quorum) {
            self.lead(now);
        } else {
            self.orphan(now + self.config.member_timeout());
        }
    }

    /// A search that goes on after a draw shows that the draw has not helped. This server may be
    /// the very one that is missing, so it leads before the next search, unless another that has
    /// waited less invites it.
    fn draw_again(&mut self, now: Time) {
        let search = self.config.hops(self.config.widest());
        let since_draw = self.drew_at.map_or(Time::NEVER, |at| now - at);
        if since_draw >= self.config.request_timeout {
            self.drew_at = Some(now);
        } else if since_draw >= search {
            let leads_at = now + search.scaled(self.rng.random());
            self.role = Role::Orphan { leads_at };
            return;
        }
        self.hold_election(now);
    }

    pub(super) fn advance_role(&mut self, now: Time) {
        if self.role.next_deadline() > now {
            return;
        }
        match self.role {
            Role::None => {}
            Role::Orphan { .. } => self.lead(now),
            Role::Member { .. } => self.orphan(now),
            Role::Leader(_) => self.advance_leader(now),
        }
    }

    /// Any copy of a leader's wave tells of its component, whomever it is meant for.
    pub(super) fn overhear_components(&mut self, now: Time, from: NextHop, wave: &Wave) {
        let origin = wave.id.origin;
        match &wave.body {
            &Body::Invite(extent) | &Body::Refresh { extent, .. }
                if self.learn_route_to_origin(now, from, wave) =>
            {
                self.file(Listing::direct(now, origin, wave.hops, extent));
            }
            Body::Merge { roster, .. } => {
                for &(server, hops) in roster {
                    self.learn_indirect_route(now, server, from, hops.saturating_add(wave.hops));
                }
            }
            _ => {}
        }
        if let Body::Refresh { absorbed, .. } = wave.body {
            absorbed.and_then(|leader| self.directory.remove(leader));
            // Two halves of a network have met. An invitation from here makes both leaders hear.
            if self.config.scheme == Scheme::OneComponent
                && matches!(self.role, Role::Member { leader, .. } if origin < leader)
            {
                self.orphan(now);
            }
        }
    }

    /// Acts on a wave that is meant for this node.
    pub(super) fn take(&mut self, now: Time, wave: Wave) {
        let origin = wave.id.origin;
        match wave.body {
            Body::Ask(question) => {
                if self.serving && !question.answered.contains(&self.id) {
                    self.ask_application(Some(wave.id), &question);
                }
            }
            Body::Invite(extent) if self.accepts_invitation(now, origin) => {
                self.follow(now, origin, extent);
                self.reply(now, wave.id, Vec::new());
            }
            Body::Refresh { extent, absorbed } if self.accepts_refresh(origin, absorbed) => {
                self.follow(now, origin, extent);
                self.reply(now, wave.id, Vec::new());
            }
            Body::Invite(_) | Body::Refresh { .. } => {}
            Body::Seek if self.leader() == Some(origin) => {}
            Body::Locate | Body::Seek => match self.offer() {
                Some(offer) => self.reply(now, wave.id, offer.emit()),
                // Scheme II elects once, and may elect nobody or lose its leaders. The widest
                // search shows that a client has found too few.
                None if matches!(self.role, Role::Orphan { leads_at } if leads_at == Time::NEVER)
                    && wave.hops.saturating_add(wave.reach) >= self.config.widest() =>
                {
                    self.draw_again(now);
                }
                None => {}
            },
            Body::Delegate { .. } | Body::Merge { .. } => self.bring_to_leader(now, wave),
        }
    }

    /// The leader puts a client's question to its nearest members, and to itself.
    fn ask_members(
        &mut self,
        now: Time,
        question: Question,
        needed: usize,
        acknowledged: bool,
        upstream: Upstream,
    ) -> u8 {
        let Role::Leader(leader) = &self.role else {
            return 0;
        };
        let open = |server: &NodeId| !question.answered.contains(server);
        let among = leader.members().filter(open).collect();
        let answers_itself = matches!(upstream, Upstream::Wave(_)) && open(&self.id);
        let audience = Audience::Nearest {
            among,
            needed: needed.saturating_sub(answers_itself.into()),
            acknowledged,
        };
        let reach = self.start_wave(now, Body::Ask(question.clone()), audience, upstream);
        if answers_itself && let Upstream::Wave(outer) = upstream {
            // Its answer travels with the members' if there are any.
            let wave = if reach > 0 { self.last_wave() } else { outer };
            self.ask_application(Some(wave), &question);
        }
        reach
    }

    fn bring_to_leader(&mut self, now: Time, wave: Wave) {
        let Some(leader) = self.leader() else {
            return;
        };
        let (mut body, upstream) = (wave.body, Upstream::Wave(wave.id));
        if let Body::Merge { roster, .. } = &mut body {
            for (_, hops) in roster {
                *hops = hops.saturating_add(wave.hops);
            }
        }
        match &mut body {
            Body::Delegate {
                question, needed, ..
            } if leader == self.id => {
                let (question, needed) = (question.clone(), usize::from(*needed));
                self.ask_members(now, question, needed, wave.acknowledged, upstream);
            }
            Body::Merge {
                leader: other,
                roster,
                ..
            } if leader == self.id => self.absorb(now, *other, roster),
            Body::Delegate { handovers, .. } | Body::Merge { handovers, .. }
                if *handovers < MAX_HANDOVERS =>
            {
                *handovers += 1;
                let audience = Audience::only(leader, wave.acknowledged);
                self.start_wave(now, body, audience, upstream);
            }
            _ => {}
        }
    }

    /// A server stays with the first leader that invites it. Where there is to be one component,
    /// the lowest id wins.
    fn accepts_invitation(&mut self, now: Time, from: NodeId) -> bool {
        let Some(leader) = self.leader() else {
            return matches!(self.role, Role::Orphan { .. });
        };
        if self.config.scheme != Scheme::OneComponent {
            return from == leader;
        }
        if from > leader {
            self.answer_rival(now);
        }
        from <= leader
    }

    fn accepts_refresh(&self, from: NodeId, absorbed: Option<NodeId>) -> bool {
        match self.leader() {
            Some(leader) => from != self.id && (leader == from || Some(leader) == absorbed),
            None => matches!(self.role, Role::Orphan { .. }),
        }
    }

    fn offer(&self) -> Option<Offer> {
        let (leader, hops_to_leader, extent) = match &self.role {
            Role::None | Role::Orphan { .. } => return None,
            &Role::Member { leader, extent, .. } => (leader, self.routes.get(leader)?.hops, extent),
            Role::Leader(leader) if leader.is_yielding() => return None,
            Role::Leader(leader) => (self.id, 0, leader.extent),
        };
        Some(Offer {
            leader,
            hops_to_leader,
            extent,
        })
    }

    fn own_listing(&self, now: Time) -> Option<Listing> {
        let own = self.offer().filter(|offer| offer.leader == self.id)?;
        Some(Listing::direct(now, self.id, 0, own.extent))
    }

    fn follow(&mut self, now: Time, leader: NodeId, extent: Extent) {
        self.role = Role::Member {
            leader,
            extent,
            orphaned_at: now + self.config.member_timeout(),
        };
    }

    /// In scheme II a server waits to be invited. In the others it leads, some time after `from`.
    fn orphan(&mut self, from: Time) {
        let leads_at = match self.config.scheme {
            Scheme::Components2 => Time::NEVER,
            _ => from + self.config.update_interval.scaled(self.rng.random()),
        };
        self.role = Role::Orphan { leads_at };
    }
}
