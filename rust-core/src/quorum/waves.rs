//! Sending a wave outwards, as a flood or along branches to named nodes. All schemes share it.

use std::collections::BTreeSet;

use super::QuorumNode;
use super::branches::{Branch, NextHop};
use super::frame::{Body, Reply, Target, Wave, WaveId};
use super::outbox::Account;
use crate::{Link, NodeId, Time};

/// Hops that a wave to named nodes may take beyond their known distance.
const DETOUR: u8 = 2;
/// Times one node sends one wave another way after a link has failed.
const MAX_REPAIRS: u8 = 8;

/// What a node remembers of a wave: its place in the tree along which replies return.
pub(super) struct Visit {
    pub upstream: Upstream,
    pub topic: Topic,
    /// After a flood, it is not known who will reply.
    pub flooded: bool,
    /// Targets that have passed here. One that comes again has gone round a loop.
    pub seen: BTreeSet<NodeId>,
    pub awaited: BTreeSet<NodeId>,
    /// Servers whose reply has passed here. The tree may have a loop where a node has forgotten
    /// the wave and heard it again.
    pub replied: BTreeSet<NodeId>,
    /// At most one frame's worth.
    pub held: Vec<Reply>,
    repairs: u8,
}

/// Where the replies to a wave go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Upstream {
    Neighbour(Link),
    /// This node started the wave on behalf of another wave.
    Wave(WaveId),
    /// Answers to this node's request, through the component of `leader` if it has one.
    Request {
        number: u32,
        leader: Option<NodeId>,
    },
    /// Offers from components.
    Directory,
    /// Members reporting to this node, their leader.
    Roster,
}

/// As much of a wave's body as a relay must remember.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Topic {
    Ask,
    Delegate,
    Locate,
    RollCall,
    Seek,
    Merge,
}

impl Topic {
    fn of(body: &Body) -> Self {
        match body {
            Body::Ask(_) => Self::Ask,
            Body::Delegate { .. } => Self::Delegate,
            Body::Locate => Self::Locate,
            Body::Invite(_) | Body::Refresh { .. } => Self::RollCall,
            Body::Seek => Self::Seek,
            Body::Merge { .. } => Self::Merge,
        }
    }

    pub fn account(self) -> Account {
        match self {
            Self::Ask | Self::Delegate | Self::Locate => Account::Search,
            Self::RollCall | Self::Seek | Self::Merge => Account::Maintenance,
        }
    }

    /// Whether the nodes that a wave is sent to are the ones that reply.
    fn targets_reply(self) -> bool {
        !matches!(self, Self::Delegate | Self::Merge)
    }
}

/// Whom a new wave is for.
pub(super) enum Audience {
    Within(u8),
    Nearest {
        among: Vec<NodeId>,
        needed: usize,
        acknowledged: bool,
    },
}

impl Audience {
    pub fn only(node: NodeId, acknowledged: bool) -> Self {
        Self::Nearest {
            among: vec![node],
            needed: 1,
            acknowledged,
        }
    }
}

impl QuorumNode {
    /// Starts a wave, and returns how many hops it may travel: 0 if there is no way to anyone.
    pub(super) fn start_wave(
        &mut self,
        now: Time,
        body: Body,
        audience: Audience,
        upstream: Upstream,
    ) -> u8 {
        self.serial = self.serial.wrapping_add(1);
        let mut wave = Wave {
            sender: self.id,
            id: self.last_wave(),
            hops: 0,
            reach: 0,
            acknowledged: false,
            targets: Vec::new(),
            body,
        };
        match audience {
            Audience::Within(radius) => {
                wave.reach = radius;
                self.remember(now, &wave, upstream, true);
                let account = Topic::of(&wave.body).account();
                self.outbox.push(None, account, None, wave.emit());
            }
            Audience::Nearest {
                among,
                needed,
                acknowledged,
            } => {
                let branches = self.plan(now, &among, None, needed);
                let Some(furthest) = branches.iter().map(|branch| branch.hops).max() else {
                    return 0;
                };
                wave.reach = furthest.saturating_add(DETOUR);
                wave.acknowledged = acknowledged;
                self.remember(now, &wave, upstream, false);
                self.send_branches(now, &wave, &branches);
            }
        }
        wave.reach
    }

    pub(super) fn receive_wave(&mut self, now: Time, link: Link, mut wave: Wave) {
        let Some(hops) = wave.hops.checked_add(1) else {
            return;
        };
        let from = NextHop {
            id: wave.sender,
            link,
        };
        (wave.sender, wave.hops, wave.reach) = (self.id, hops, wave.reach - 1);
        let is_known = self.visits.get(wave.id).is_some();
        if wave.id.origin != self.id {
            self.overhear_components(now, from, &wave);
        } else if !is_known {
            return;
        }

        let flooded = wave.targets.is_empty();
        if flooded {
            wave.reach = wave.reach.min(self.config.widest().saturating_sub(hops));
        }
        wave.targets.retain(|target| target.via == self.id);
        if (flooded && is_known) || (!flooded && wave.targets.is_empty()) {
            return;
        }
        if !is_known {
            self.remember(now, &wave, Upstream::Neighbour(link), flooded);
        }
        let is_for_this_node = if flooded {
            self.relay_flood(now, &wave);
            true
        } else {
            self.relay_to_targets(now, from.id, &wave)
        };
        if is_for_this_node {
            self.take(now, wave);
        }
    }

    /// The link layer has handed back a wave that this node sent.
    pub(super) fn repair_wave(&mut self, now: Time, wave: &Wave) {
        let Some(visit) = self.visits.get_mut(wave.id) else {
            return;
        };
        if visit.repairs < MAX_REPAIRS {
            visit.repairs += 1;
            let nodes: Vec<_> = wave.targets.iter().map(|target| target.node).collect();
            let branches = self.plan(now, &nodes, None, nodes.len());
            self.send_branches(now, wave, &branches);
        }
    }

    pub(super) fn silent_at(&self, now: Time, server: NodeId) -> Option<Time> {
        self.silent
            .time_of(server)
            .filter(|&at| now - at < self.config.update_interval)
    }

    fn remember(&mut self, now: Time, wave: &Wave, upstream: Upstream, flooded: bool) {
        let visit = Visit {
            upstream,
            topic: Topic::of(&wave.body),
            flooded,
            seen: BTreeSet::new(),
            awaited: BTreeSet::new(),
            replied: BTreeSet::new(),
            held: Vec::new(),
            repairs: 0,
        };
        let (limit, timeout) = (self.config.max_waves, self.config.request_timeout);
        // A wave that has outlived its request is the cheapest to forget.
        if self.visits.len() >= limit as usize
            && !self.forget_wave_before(now - timeout)
            && let Some(id) = self.visits.evict(|id, _| id.origin)
        {
            self.holds.remove(id);
        }
        self.visits.push(wave.id, now, visit, limit);
        let obsolete = now - self.config.round_trip(u8::MAX).max(timeout);
        while self.forget_wave_before(obsolete) {}
    }

    /// Forgets the oldest wave if it came before `time`, and returns whether it did.
    fn forget_wave_before(&mut self, time: Time) -> bool {
        let is_old = self.visits.earliest() < time;
        if is_old && let Some((id, _)) = self.visits.pop_due(time) {
            self.holds.remove(id);
        }
        is_old
    }

    fn relay_flood(&mut self, now: Time, wave: &Wave) {
        if wave.reach > 0 {
            let due = self.late_turn(now);
            let account = Topic::of(&wave.body).account();
            self.outbox.push(Some(due), account, None, wave.emit());
            self.hold(now, wave);
        }
    }

    /// Returns whether this node is one of the targets.
    fn relay_to_targets(&mut self, now: Time, came_from: NodeId, wave: &Wave) -> bool {
        let Some(visit) = self.visits.get_mut(wave.id) else {
            return false;
        };
        let room = (self.config.max_members as usize).saturating_sub(visit.seen.len());
        let nodes = wave.targets.iter().map(|target| target.node).take(room);
        let (here, onward): (Vec<_>, Vec<_>) = nodes
            .filter(|&node| visit.seen.insert(node))
            .partition(|&node| node == self.id);
        if visit.topic.targets_reply() {
            visit.awaited.extend(&here);
        }
        if wave.reach > 0 {
            let branches = self.plan(now, &onward, Some(came_from), onward.len());
            self.send_branches(now, wave, &branches);
        }
        !here.is_empty()
    }

    /// Several branches share one broadcast, unless the wave asks for acknowledgements.
    fn send_branches(&mut self, now: Time, wave: &Wave, branches: &[Branch]) {
        let topic = Topic::of(&wave.body);
        let links: BTreeSet<_> = branches.iter().map(|branch| branch.next_hop.link).collect();
        let receivers = match links.len() {
            0 => return,
            2.. if !wave.acknowledged => vec![None],
            _ => links.into_iter().map(Some).collect(),
        };
        let mut part = Wave {
            targets: Vec::new(),
            ..wave.clone()
        };
        let per_frame = (self.frame_limit - part.emit().len()) / Wave::TARGET_LEN;
        for to in receivers {
            let targets: Vec<_> = branches
                .iter()
                .filter(|branch| to.is_none_or(|link| link == branch.next_hop.link))
                .map(|branch| Target {
                    via: branch.next_hop.id,
                    node: branch.node,
                })
                .collect();
            for chunk in targets.chunks(per_frame) {
                part.targets = chunk.to_vec();
                let due = (to.is_none() && wave.hops > 0).then(|| self.early_turn(now));
                self.outbox.push(due, topic.account(), to, part.emit());
            }
        }
        if topic.targets_reply()
            && let Some(visit) = self.visits.get_mut(wave.id)
        {
            visit.awaited.extend(branches.iter().map(|it| it.node));
            self.hold(now, wave);
        }
    }
}
