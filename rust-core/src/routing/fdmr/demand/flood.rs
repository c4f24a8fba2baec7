//! Requests flood outwards and count their hops. An answer runs back down that count, and each node
//! that passes it on takes a row. A node keeps quiet if enough of its neighbours have spoken,
//! and have left none of the others out.
//!
//! A node follows one flood for each target. When two askers meet, their floods become one
//! [`Scope::Crowd`], whose answer lays the field everywhere for `CrowdTime`. So however many ask, a
//! target costs little more than its row in every table, as it does without demand.

use std::collections::BTreeMap;

use super::OnDemand;
use super::corridor::take_offers;
use super::cover::Unreached;
use crate::allowance::Allowance;
use crate::formats::{
    Answer, Content, FdmrFrame, Label, MAX_HOPS, Message, Request, Scope, Search, Temperature,
};
use crate::routing::Demands;
use crate::routing::fdmr::{Context, Fields};
use crate::routing::router::{LinkState, Reason};
use crate::{Address, NodeId, Time};

/// Neighbours that have heard the same frame must not all repeat it at once.
const JITTER: Time = Time::from_millis(15);
/// With `Timely`, so that a search over six hops and its first packet fit into 100 ms.
const SHORT_JITTER: Time = Time::from_millis(8);
/// For so long after a flood has come, only a wider one for the same target is passed on.
const QUIET: Time = Time::from_millis(500);
/// A row in every table for this long costs about as much as a flood.
const MEMORY: Time = Time::from_secs(20);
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
    /// By those copies, of a message that is for all.
    unreached: Unreached,
    /// This node has answered the request before, in vain. That may have come by a one-way link,
    /// so the next answer is for all its neighbours, whatever their count.
    is_unheard: bool,
}

#[derive(Default)]
pub(super) struct Floods {
    latest: BTreeMap<Address, Flood>,
    /// Targets for which this node is to send a request or an answer, all in one frame.
    due: Vec<Address>,
    allowance: Allowance<MAX_FLOODS>,
}

/// Orders scopes by how many nodes they serve.
fn width(scope: Scope) -> u16 {
    match scope {
        Scope::Ring { hops, .. } => hops.into(),
        Scope::Whole { .. } | Scope::First => u16::MAX - 1,
        Scope::Crowd => u16::MAX,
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
            unreached: Unreached::default(),
            is_unheard: false,
        }
    }

    fn blocks(&self, now: Time, scope: Scope) -> bool {
        now < self.heard_at + QUIET && width(scope) <= width(self.request.scope)
    }

    fn is_needless(&self) -> bool {
        let is_spread = self.copies >= ENOUGH_REQUESTS && self.unreached.is_empty();
        match self.stage {
            Stage::Asked => !self.request.is_retry && is_spread,
            Stage::Answered => self.copies > ENOUGH_ANSWERS,
            Stage::AnsweredForAll => is_spread,
        }
    }
}

impl Floods {
    pub fn is_sought_by_others(&self, now: Time, target: Address) -> bool {
        self.latest.get(&target).is_some_and(|flood| {
            let is_others = flood.request.scope == Scope::First && flood.hops > 0;
            now < flood.heard_at + MEMORY && (is_others || flood.request.scope == Scope::Crowd)
        })
    }

    /// Until when the neighbours would not pass such a request on.
    pub fn blocked_until(&self, now: Time, target: Address, scope: Scope) -> Option<Time> {
        let flood = self.latest.get(&target)?;
        flood.blocks(now, scope).then_some(flood.heard_at + QUIET)
    }

    pub fn start(&mut self, cx: &mut Context, to: Address, request: Request) {
        if self.remember(to, Flood::new(cx.now, request, 0, Stage::Asked)) {
            self.send_from(cx.now, cx, to);
        }
    }

    pub fn forget_old(&mut self, now: Time) {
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

    fn send_from(&mut self, earliest: Time, cx: &mut Context, target: Address) {
        self.due.push(target);
        let jitter = jitter(cx);
        cx.ask_to_speak(Reason::Flood { earliest, jitter });
    }

    /// Passes the flood for `target` on, unless this node has passed on too many.
    fn relay(&mut self, fields: &Fields, cx: &mut Context, target: Address) {
        if (self.allowance.spend(cx.now, fields.config.request_rate)).is_ok() {
            self.send_from(cx.now, cx, target);
        }
    }

    pub fn send_due(&mut self, fields: &mut Fields, cx: &mut Context) {
        let mut targets = std::mem::take(&mut self.due);
        targets.sort_unstable();
        targets.dedup();
        let searches = targets.into_iter();
        let searches = Vec::from_iter(searches.filter_map(|to| self.search_for(fields, cx, to)));
        for part in searches.chunks(FdmrFrame::searches_within(cx.frame_limit)) {
            cx.send(Message::Searches(part.to_vec()));
        }
    }

    fn search_for(&self, fields: &mut Fields, cx: &mut Context, target: Address) -> Option<Search> {
        let flood = self.latest.get(&target)?;
        let is_answer = flood.stage != Stage::Asked;
        let is_target = fields.addresses.contains(&target);
        let is_asker = !is_answer && flood.hops == 0;
        if is_target && is_answer {
            cx.sequence = cx.sequence.next();
            (fields.table).set(cx.now, target, Label::new(cx.sequence, 0), Temperature::ONE);
        } else if flood.is_needless() || !(cx.relays() || is_target || is_asker) {
            return None;
        } else if is_answer {
            take_offers(fields, cx, target);
        }
        let content = match flood.stage {
            Stage::Asked => Content::Request(flood.request),
            stage => Content::Answer(Answer {
                label: fields.reachable(target)?,
                temperature: fields.table.entry(target)?.1,
                is_for_all: stage == Stage::AnsweredForAll,
            }),
        };
        let hops = match flood.stage {
            Stage::Answered if flood.is_unheard => u16::MAX,
            _ => flood.hops,
        };
        Some(Search {
            target,
            hops,
            content,
        })
    }
}

impl OnDemand {
    pub(super) fn hear_searches(
        &mut self,
        fields: &mut Fields,
        cx: &mut Context,
        neighbour: usize,
        searches: &[Search],
    ) {
        // Neither an answer nor a packet could go back over a one-way link.
        if cx.neighbours.state(neighbour) == LinkState::OneWay {
            return;
        }
        let speaker = cx.neighbours[neighbour].id;
        for search in searches {
            let (target, hops) = (search.target, search.hops);
            match search.content {
                Content::Request(request) => {
                    self.hear_request(fields, cx, speaker, (target, hops), request)
                }
                Content::Answer(answer) if answer.label.is_credible() => {
                    (cx.neighbours[neighbour].view).amend(target, answer, fields.max_rows());
                    self.hear_answer(fields, cx, speaker, (target, hops), answer.is_for_all);
                }
                Content::Answer(_) => {}
            }
        }
    }

    fn hear_request(
        &mut self,
        fields: &Fields,
        cx: &mut Context,
        speaker: NodeId,
        (target, hops): (Address, u16),
        mut request: Request,
    ) {
        request.scope = beyond_expired_row(fields.table.label(target), request.scope);
        let (now, hops) = (cx.now, hops.saturating_add(1));
        let mut is_unheard = false;
        if let Some(flood) = self.floods.latest.get_mut(&target) {
            let known = flood.request;
            if (known.nonce, known.scope) == (request.nonce, request.scope) {
                if flood.stage == Stage::Asked {
                    flood.copies = flood.copies.saturating_add(1);
                    flood.hops = flood.hops.min(hops);
                    self.cover.note_copy(&mut flood.unreached, speaker);
                }
                return;
            }
            if flood.blocks(now, request.scope) {
                if (known.scope, request.scope) != (Scope::First, Scope::First) {
                    return;
                }
                request.scope = Scope::Crowd;
            }
            is_unheard = request.is_retry && flood.stage == Stage::Answered;
        }
        if !matches!(request.scope, Scope::Ring { .. }) {
            self.asking.defer(now, target);
        }
        let is_target = fields.addresses.contains(&target) && fields.config.advertise;
        let stage = match request.scope {
            Scope::Crowd if is_target && !self.corridor.is_everywhere(now, target) => {
                Stage::AnsweredForAll
            }
            scope if is_target || self.can_answer(fields, cx, target, scope) => Stage::Answered,
            _ => Stage::Asked,
        };
        let flood = Flood {
            is_unheard,
            unreached: self.cover.left_out_by(cx, speaker),
            ..Flood::new(now, request, hops, stage)
        };
        if !self.floods.remember(target, flood) {
            return;
        }
        if stage != Stage::Asked {
            // The flood around this node would drown an answer that came at once.
            self.floods.send_from(now + jitter(cx), cx, target);
            if is_target && let Scope::Ring { known, .. } | Scope::Whole { known } = request.scope {
                cx.catch_up(known.sequence());
            }
            return (self.corridor).keep(fields, now, target, stage == Stage::AnsweredForAll);
        }
        let is_nearer =
            |known| (fields.reachable(target)).is_some_and(|own| own.is_better_than(known));
        let may_go_on = match request.scope {
            Scope::Ring { known, hops: ring } => hops < ring.into() || is_nearer(known),
            _ => true,
        };
        if may_go_on && hops < MAX_HOPS {
            self.floods.relay(fields, cx, target);
        }
    }

    /// Whether this node has a way to `target` that does not lead back to the asker.
    fn can_answer(&self, fields: &Fields, cx: &Context, target: Address, scope: Scope) -> bool {
        let Some(own) = fields.reachable(target) else {
            return false;
        };
        let is_of_use = match scope {
            Scope::Ring { known, .. } | Scope::Whole { known } => {
                own.sequence().is_newer_than(known.sequence())
            }
            Scope::First => true,
            Scope::Crowd => self.corridor.is_everywhere(cx.now, target),
        };
        let offers = || fields.offers(cx.neighbours.trusted(Demands::NONE), target);
        is_of_use && offers().any(|offer| offer.label.is_better_than(own))
    }

    fn hear_answer(
        &mut self,
        fields: &mut Fields,
        cx: &mut Context,
        speaker: NodeId,
        (target, hops): (Address, u16),
        is_for_all: bool,
    ) {
        let (now, floods) = (cx.now, &mut self.floods);
        self.asking.note_answer(now, target);
        if fields.addresses.contains(&target) {
            return;
        }
        if is_for_all && !floods.latest.contains_key(&target) {
            let request = Request {
                nonce: 0,
                is_retry: false,
                scope: Scope::Crowd,
            };
            floods.remember(target, Flood::new(now, request, u16::MAX, Stage::Asked));
        }
        let Some(flood) = floods.latest.get_mut(&target) else {
            return;
        };
        let (stage, is_news) = if is_for_all {
            let is_known =
                flood.stage == Stage::AnsweredForAll || self.corridor.is_everywhere(now, target);
            (Stage::AnsweredForAll, !is_known)
        } else {
            let is_on_way_back = flood.stage == Stage::Asked && flood.hops < hops;
            (Stage::Answered, is_on_way_back)
        };
        if !is_news {
            // Only a copy from as near the asker stands in for this node's.
            let counts = flood.stage == stage && (is_for_all || hops <= flood.hops);
            flood.copies = flood.copies.saturating_add(counts.into());
            if counts {
                self.cover.note_copy(&mut flood.unreached, speaker);
            }
            return;
        }
        (flood.stage, flood.copies) = (stage, 1);
        if is_for_all {
            flood.unreached = self.cover.left_out_by(cx, speaker);
        }
        if flood.hops > 0 || is_for_all {
            floods.relay(fields, cx, target);
        }
        take_offers(fields, cx, target);
        self.corridor.keep(fields, now, target, is_for_all);
    }
}

/// A node whose `own` row has expired can pass on only an answer with a later number, so it asks
/// for one, as a relay does in AODV. Otherwise it would hide a target that has restarted.
fn beyond_expired_row(own: Option<Label>, scope: Scope) -> Scope {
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

fn jitter(cx: &Context) -> Time {
    if cx.config.timely {
        SHORT_JITTER
    } else {
        JITTER
    }
}
