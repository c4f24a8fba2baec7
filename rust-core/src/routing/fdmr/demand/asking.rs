//! When a node that has no next hop asks for a field, and how far.

use std::collections::BTreeMap;

use rand::Rng;

use super::flood::Floods;
use crate::allowance::Allowance;
use crate::formats::{Request, Scope};
use crate::jitter::Jitter;
use crate::logging::{Named, log_at};
use crate::routing::Demands;
use crate::routing::fdmr::{Context, Fields};
use crate::timed_map::TimedMap;
use crate::{Address, Time};

/// A broken field is first looked for within so many hops, and then waited for so long. Most
/// destinations that are out of reach come back nearby, so a large network is seldom flooded.
const RINGS: [(u8, Time); 4] = [
    (3, Time::from_millis(200)),
    (8, Time::from_millis(600)),
    (8, Time::from_secs(1)),
    (8, Time::from_secs(2)),
];
/// There and back, with room for the relays' jitter.
const WAIT_PER_HOP: Time = Time::from_millis(30);
/// After the first request to the whole network. Each further wait is twice as long.
const FIRST_WAIT: Time = Time::from_secs(1);
/// A node that asks again this soon after its wait has ended has not been helped.
const SAME_SEARCH: Time = Time::from_secs(2);
/// Requests to the whole network that may go unanswered at once, and then each second. Only a
/// request tells a live address from a dead one, so the burst has one for each packet of a buffer.
const UNANSWERED_BURST: u32 = 256;
const UNANSWERED_RATE: f64 = 1.0;
/// After so many unanswered requests a target counts as absent. One alone may just have collided.
const ABSENT_AFTER: usize = 2;
/// A wait is up to this many times as long, so that askers do not stay in step.
const WAIT_JITTER: [f64; 2] = [1.0, 1.25];
/// Targets asked for at once, and targets remembered as live.
const MAX_TARGETS: usize = 1024;

#[derive(Clone, Copy, Default)]
struct Attempts {
    rings: usize,
    has_flooded: bool,
    /// Requests to the whole network since the last answer, up to [`ABSENT_AFTER`].
    unanswered: usize,
    /// The allowance that has paid for the last request, until that is answered.
    paid_from: Option<usize>,
    wait: Time,
    next_at: Time,
}

impl Attempts {
    fn is_over(&self, now: Time) -> bool {
        now > self.next_at + self.wait.max(SAME_SEARCH)
    }
}

#[derive(Default)]
pub(super) struct Asking {
    attempts: BTreeMap<Address, Attempts>,
    /// By the number unanswered before, so that absent targets do not use up a new one's.
    allowances: [Allowance<UNANSWERED_BURST>; ABSENT_AFTER + 1],
    /// The targets that have answered and are not absent since. They need no allowance.
    live: TimedMap<Address, ()>,
}

impl Asking {
    pub fn note_answer(&mut self, now: Time, target: Address) {
        let Some(attempts) = self.attempts.get_mut(&target) else {
            return;
        };
        attempts.unanswered = 0;
        self.live.push(target, now, (), MAX_TARGETS as u32);
        if let Some(allowance) = attempts.paid_from.take() {
            self.allowances[allowance].refund(UNANSWERED_RATE);
        }
    }

    /// Pays for a request to the whole network, or returns when that will be possible.
    fn pay(&mut self, now: Time, target: Address, attempts: &mut Attempts) -> Result<(), Time> {
        let unanswered = attempts.unanswered;
        if unanswered == ABSENT_AFTER {
            self.live.remove(target);
        }
        if self.live.get(target).is_none() {
            self.allowances[unanswered].spend(now, UNANSWERED_RATE)?;
            attempts.paid_from = Some(unanswered);
        }
        attempts.unanswered = ABSENT_AFTER.min(unanswered + 1);
        Ok(())
    }

    /// Another node has asked the whole network, so all who miss one target share one back-off.
    pub fn defer(&mut self, now: Time, target: Address) {
        if let Some(attempts) = self.attempts.get_mut(&target) {
            attempts.next_at = attempts.next_at.max(now + attempts.wait);
        }
    }

    pub fn forget_old(&mut self, now: Time) {
        self.attempts.retain(|_, attempts| !attempts.is_over(now));
    }

    /// Asks for the field of `target` if that is due. Returns when it next may be.
    pub fn ask(
        &mut self,
        floods: &mut Floods,
        fields: &Fields,
        cx: &mut Context,
        target: Address,
    ) -> Time {
        let now = cx.now;
        let known = self.attempts.get(&target).copied();
        let mut attempts = known.filter(|it| !it.is_over(now)).unwrap_or_default();
        if now < attempts.next_at {
            return attempts.next_at;
        }
        // With nobody to hear it a request would only lengthen the wait. News ends either state.
        let has_room = self.attempts.len() < MAX_TARGETS || self.live.get(target).is_some();
        if cx.neighbours.usable(Demands::NONE).next().is_none() || known.is_none() && !has_room {
            return Time::NEVER;
        }
        let own = fields.table.label(target);
        let scope = match (own, RINGS.get(attempts.rings)) {
            (Some(known), Some(&(hops, _))) => Scope::Ring { known, hops },
            (Some(known), None) => Scope::Whole { known },
            (None, _) if floods.is_sought_by_others(now, target) => Scope::Crowd,
            (None, _) => Scope::First,
        };
        if let Some(until) = floods.blocked_until(now, target, scope) {
            return until + cx.rng.span(Time::ZERO, FIRST_WAIT);
        }
        let is_retry = attempts.has_flooded || attempts.rings >= RINGS.len() - 1;
        if let Scope::Ring { known, hops } = scope {
            let along = if known.is_credible() { known.hops() } else { 0 };
            attempts.wait = WAIT_PER_HOP
                .scaled(f64::from(along + u16::from(hops)))
                .max(RINGS[attempts.rings].1);
            attempts.rings += 1;
        } else {
            if let Err(available_at) = self.pay(now, target, &mut attempts) {
                if let Some(waiting) = self.attempts.get_mut(&target) {
                    (*waiting, waiting.next_at) = (attempts, available_at);
                }
                return available_at;
            }
            let wait = attempts.wait.scaled(2.0).max(FIRST_WAIT);
            attempts.wait = wait.min(fields.config.max_request_interval);
            attempts.has_flooded = true;
        }
        attempts.next_at = now + cx.rng.span_in(attempts.wait, WAIT_JITTER);
        self.attempts.insert(target, attempts);
        log_at!(
            debug,
            now,
            cx.id,
            "asks for {}: {scope:?}",
            Named(crate::Destination::from(target))
        );
        let request = Request {
            nonce: cx.rng.random(),
            is_retry,
            scope,
        };
        floods.start(cx, target, request);
        attempts.next_at
    }
}
