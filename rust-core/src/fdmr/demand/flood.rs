//! Requests flood outwards and count their hops. An answer runs back down that count, and each node
//! that passes it on takes a row. A node keeps quiet if enough of its neighbours have spoken.
//!
//! A node follows one flood for each target. When two askers meet, their floods become one
//! [`Scope::Crowd`], whose answer lays the field everywhere for `CrowdTime`. So however many ask, a
//! target costs little more than its row in every table, as it does without demand.

use std::collections::BTreeMap;

use super::allowance::Allowance;
use crate::fdmr::Fdmr;
use crate::router::Node;
use crate::wire::{Answer, Label, MAX_HOPS, Request, Says, Scope, Search, TableFrame, Temperature};
use crate::{Address, Time};

/// Neighbours that have heard the same frame must not all repeat it at once.
const JITTER: Time = Time::from_millis(15);
/// For so long after a flood has come, only a wider one for the same target is passed on.
const QUIET: Time = Time::from_millis(500);
/// A row in every table for this long costs about as much as a flood.
const MEMORY: Time = Time::from_secs(20);
/// How long a row from an answer waits for the first packet.
const AWAIT_PACKET: Time = Time::from_secs(3);
/// Copies that make this node's own needless.
const ENOUGH_REQUESTS: u8 = 3;
const ENOUGH_ANSWERS: u8 = 2;
/// Floods remembered, and so also those that may be relayed at once.
const MAX_FLOODS: u32 = 1024;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Asked,
    Answered,
    AnsweredForAll,
}

/// This node's part in the latest search for one target.
struct Flood {
    heard_at: Time,
    request: Request,
    /// From the asker, which has 0.
    hops: u16,
    stage: Stage,
    /// Those heard of this stage's message.
    copies: u8,
    /// This node has answered the request before, in vain. That may have come by a one-way link,
    /// so the next answer is for all its neighbours, whatever their count.
    is_unheard: bool,
}

#[derive(Default)]
pub(in crate::fdmr) struct Floods {
    latest: BTreeMap<Address, Flood>,
    /// Targets of which this node will speak at `send_at`, in one frame.
    due: Vec<Address>,
    send_at: Option<Time>,
    allowance: Allowance<MAX_FLOODS>,
}

/// Orders scopes by how many nodes they serve.
fn width(scope: Scope) -> u16 {
    match scope {
        Scope::Ring { hops, .. } => hops.into(),
        Scope::Whole { .. } | Scope::First => 256,
        Scope::Crowd => 257,
    }
}

impl Flood {
    fn new(now: Time, request: Request, hops: u16, stage: Stage) -> Self {
        Self {
            heard_at: now,
            request,
            hops,
            stage,
            copies: 1,
            is_unheard: false,
        }
    }

    fn blocks(&self, now: Time, scope: Scope) -> bool {
        now < self.heard_at + QUIET && width(scope) <= width(self.request.scope)
    }

    fn is_needless(&self) -> bool {
        match self.stage {
            Stage::Asked => !self.request.insists && self.copies >= ENOUGH_REQUESTS,
            Stage::Answered => self.copies > ENOUGH_ANSWERS,
            Stage::AnsweredForAll => self.copies >= ENOUGH_REQUESTS,
        }
    }
}

impl Floods {
    pub fn next_deadline(&self) -> Time {
        self.send_at.unwrap_or(Time::NEVER)
    }

    pub(super) fn is_sought_by_others(&self, now: Time, target: Address) -> bool {
        self.latest.get(&target).is_some_and(|flood| {
            let is_others = flood.request.scope == Scope::First && flood.hops > 0;
            now < flood.heard_at + MEMORY && (is_others || flood.request.scope == Scope::Crowd)
        })
    }

    /// Until when the neighbours would not pass such a request on.
    pub(super) fn blocked_until(&self, now: Time, target: Address, scope: Scope) -> Option<Time> {
        let flood = self.latest.get(&target)?;
        flood.blocks(now, scope).then_some(flood.heard_at + QUIET)
    }

    pub(super) fn start(
        &mut self,
        now: Time,
        node: &mut Node<Fdmr>,
        to: Address,
        request: Request,
    ) {
        if self.remember(to, Flood::new(now, request, 0, Stage::Asked)) {
            self.speak_of(to, now, node);
        }
    }

    pub(super) fn forget_old(&mut self, now: Time) {
        self.latest.retain(|_, flood| now < flood.heard_at + MEMORY);
    }

    /// Returns whether there was room.
    fn remember(&mut self, target: Address, flood: Flood) -> bool {
        if self.latest.len() >= MAX_FLOODS as usize && !self.latest.contains_key(&target) {
            let oldest = self.latest.iter().min_by_key(|(_, known)| known.heard_at);
            match oldest.filter(|(_, oldest)| flood.heard_at >= oldest.heard_at + QUIET) {
                Some((&oldest, _)) => _ = self.latest.remove(&oldest),
                None => return false,
            }
        }
        self.latest.insert(target, flood);
        true
    }

    fn speak_of(&mut self, target: Address, earliest: Time, node: &mut Node<Fdmr>) {
        self.due.push(target);
        let jittered = || earliest + node.random_span(Time::ZERO, JITTER);
        self.send_at.get_or_insert_with(jittered);
    }
}

impl Fdmr {
    pub(in crate::fdmr) fn hear_searches(
        &mut self,
        now: Time,
        node: &mut Node<Self>,
        neighbour: usize,
        searches: &[Search],
    ) {
        // Neither an answer nor a packet could go back over a one-way link.
        if node.neighbours[neighbour].is_deaf() {
            return;
        }
        for &Search { target, hops, says } in searches {
            match says {
                Says::Request(request) => self.hear_request(now, node, target, hops, request),
                Says::Answer(answer) if answer.label.is_credible() => {
                    let (sender, limit) =
                        (node.neighbours[neighbour].id, node.config.max_destinations);
                    let view = &mut node.neighbours[neighbour].view;
                    view.amend(sender, target, answer, limit as usize);
                    self.hear_answer(now, node, target, hops, answer);
                }
                Says::Answer(_) => {}
            }
        }
    }

    fn hear_request(
        &mut self,
        now: Time,
        node: &mut Node<Self>,
        target: Address,
        hops: u16,
        mut request: Request,
    ) {
        request.scope = self.beyond_expired_row(target, request.scope);
        let (floods, hops) = (&mut self.demand.floods, hops.saturating_add(1));
        let mut is_unheard = false;
        if let Some(flood) = floods.latest.get_mut(&target) {
            let known = flood.request;
            if (known.nonce, known.scope) == (request.nonce, request.scope) {
                if flood.stage == Stage::Asked {
                    flood.copies = flood.copies.saturating_add(1);
                    flood.hops = flood.hops.min(hops);
                }
                return;
            }
            if flood.blocks(now, request.scope) {
                if (known.scope, request.scope) != (Scope::First, Scope::First) {
                    return;
                }
                request.scope = Scope::Crowd;
            }
            is_unheard = request.insists && flood.stage == Stage::Answered;
        }
        if !matches!(request.scope, Scope::Ring { .. }) {
            self.demand.asking.defer(now, target);
        }
        let is_target = self.addresses.contains(&target) && node.config.advertise;
        let stage = match request.scope {
            Scope::Crowd if is_target && !self.demand.corridor.is_everywhere(now, target) => {
                Stage::AnsweredForAll
            }
            _ if is_target || self.can_answer(now, node, target, request.scope) => Stage::Answered,
            _ => Stage::Asked,
        };
        let floods = &mut self.demand.floods;
        let flood = Flood {
            is_unheard,
            ..Flood::new(now, request, hops, stage)
        };
        if !floods.remember(target, flood) {
            return;
        }
        if stage != Stage::Asked {
            // The flood around this node would drown an answer that came at once.
            floods.speak_of(target, now + JITTER, node);
            if is_target && let Scope::Ring { known, .. } | Scope::Whole { known } = request.scope {
                node.catch_up(known.sequence());
            }
            self.keep_answered(now, node, target, stage);
            return;
        }
        let may_go_on = match request.scope {
            Scope::Ring { known, hops: ring } => {
                hops < ring.into()
                    || self
                        .reachable(target)
                        .is_some_and(|own| own.is_better_than(known))
            }
            _ => true,
        };
        let floods = &mut self.demand.floods;
        if may_go_on
            && hops < MAX_HOPS
            && floods
                .allowance
                .spend(now, node.config.request_rate)
                .is_ok()
        {
            floods.speak_of(target, now, node);
        }
    }

    /// A node whose row has expired can pass on only an answer with a later number, so it asks for
    /// one, as a relay does in AODV. Otherwise it would hide a target that has restarted.
    fn beyond_expired_row(&self, target: Address, scope: Scope) -> Scope {
        let own = self.table.entry(target).map(|(label, _)| label);
        let Some(own) = own.filter(|own| !own.is_reachable()) else {
            return scope;
        };
        match scope {
            Scope::Ring { known, .. } | Scope::Whole { known }
                if !own.sequence().is_newer_than(known.sequence()) =>
            {
                scope
            }
            Scope::Ring { hops, .. } => Scope::Ring { known: own, hops },
            _ => Scope::Whole { known: own },
        }
    }

    /// Whether this node has a way to `target` that does not lead back to the asker.
    fn can_answer(&self, now: Time, node: &Node<Self>, target: Address, scope: Scope) -> bool {
        let Some(own) = self.reachable(target) else {
            return false;
        };
        let is_of_use = match scope {
            Scope::Ring { known, .. } | Scope::Whole { known } => {
                own.sequence().is_newer_than(known.sequence())
            }
            Scope::First => true,
            Scope::Crowd => self.demand.corridor.is_everywhere(now, target),
        };
        is_of_use && {
            let mut offers = self.offers(node.trusted(), target);
            offers.any(|offer| offer.label.is_better_than(own))
        }
    }

    fn hear_answer(
        &mut self,
        now: Time,
        node: &mut Node<Self>,
        target: Address,
        hops: u16,
        answer: Answer,
    ) {
        self.demand.asking.note_answer(now, target);
        let floods = &mut self.demand.floods;
        if self.addresses.contains(&target) {
            return;
        }
        if answer.is_for_all && !floods.latest.contains_key(&target) {
            let request = Request {
                nonce: 0,
                insists: false,
                scope: Scope::Crowd,
            };
            floods.remember(target, Flood::new(now, request, u16::MAX, Stage::Asked));
        }
        let Some(flood) = floods.latest.get_mut(&target) else {
            return;
        };
        let stage = if answer.is_for_all {
            Stage::AnsweredForAll
        } else {
            Stage::Answered
        };
        let is_news = if answer.is_for_all {
            flood.stage != stage && !self.demand.corridor.is_everywhere(now, target)
        } else {
            flood.stage == Stage::Asked && flood.hops < hops
        };
        if !is_news {
            // Only a copy from as near the asker stands in for this node's.
            let counts = flood.stage == stage && (answer.is_for_all || hops <= flood.hops);
            flood.copies = flood.copies.saturating_add(counts.into());
            return;
        }
        (flood.stage, flood.copies) = (stage, 1);
        let is_the_end = flood.hops == 0 && !answer.is_for_all;
        if !is_the_end
            && floods
                .allowance
                .spend(now, node.config.request_rate)
                .is_ok()
        {
            floods.speak_of(target, now, node);
        }
        self.take_offers(now, node, target);
        self.keep_answered(now, node, target, stage);
    }

    fn keep_answered(&mut self, now: Time, node: &mut Node<Self>, target: Address, stage: Stage) {
        let is_everywhere = stage == Stage::AnsweredForAll;
        let span = if is_everywhere {
            node.config.crowd_time
        } else {
            AWAIT_PACKET
        };
        let limit = node.config.max_destinations as usize;
        let corridor = &mut self.demand.corridor;
        corridor.keep(target, now + span, is_everywhere, limit);
    }

    /// Sends the requests and answers that are due.
    pub(in crate::fdmr) fn send_searches(&mut self, now: Time, node: &mut Node<Self>) {
        let floods = &mut self.demand.floods;
        if floods.send_at.take_if(|send_at| *send_at <= now).is_none() {
            return;
        }
        let mut targets = std::mem::take(&mut floods.due);
        targets.sort_unstable();
        targets.dedup();
        let searches = targets.into_iter();
        let searches = Vec::from_iter(searches.filter_map(|to| self.search_for(now, node, to)));
        for part in searches.chunks(TableFrame::searches_within(node.frame_limit)) {
            node.broadcast(TableFrame::of_searches(node.id, part).emit());
        }
    }

    fn search_for(&mut self, now: Time, node: &mut Node<Self>, target: Address) -> Option<Search> {
        let flood = self.demand.floods.latest.get(&target)?;
        let (stage, request) = (flood.stage, flood.request);
        let is_own = self.addresses.contains(&target) || stage == Stage::Asked && flood.hops == 0;
        if !node.relays && !is_own {
            return None;
        }
        let is_for_neighbours = stage == Stage::Answered && flood.is_unheard;
        let hops = if is_for_neighbours {
            u16::MAX
        } else {
            flood.hops
        };
        if self.addresses.contains(&target) && stage != Stage::Asked {
            node.sequence = node.sequence.next();
            let label = Label::new(node.sequence, 0);
            self.table.set(now, target, label, Temperature::ONE);
        } else if flood.is_needless() {
            return None;
        } else if stage != Stage::Asked {
            self.take_offers(now, node, target);
        }
        let says = match stage {
            Stage::Asked => Says::Request(request),
            _ => Says::Answer(Answer {
                label: self.reachable(target)?,
                temperature: self.table.entry(target)?.1,
                is_for_all: stage == Stage::AnsweredForAll,
            }),
        };
        Some(Search { target, hops, says })
    }
}
