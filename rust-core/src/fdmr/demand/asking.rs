//! When a node that has no next hop asks for a field, and how far.

use std::collections::BTreeMap;

use rand::Rng;

use super::allowance::Allowance;
use crate::fdmr::Fdmr;
use crate::router::Node;
use crate::timed_map::TimedMap;
use crate::wire::{Request, Scope};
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
const SAME_TROUBLE: Time = Time::from_secs(2);
/// Requests to the whole network that may go unanswered at once, and then each second. Only a
/// request tells a live address from a dead one, so the burst has one for each packet of a buffer.
const UNANSWERED_BURST: u32 = 256;
const UNANSWERED_RATE: f64 = 1.0;
/// After so many unanswered requests a target counts as absent. One alone may just have collided.
const ABSENT_AFTER: usize = 2;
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
        now > self.next_at + self.wait.max(SAME_TROUBLE)
    }
}

#[derive(Default)]
pub(in crate::fdmr) struct Asking {
    attempts: BTreeMap<Address, Attempts>,
    /// By the number unanswered before, so that absent targets do not use up a new one's.
    allowances: [Allowance<UNANSWERED_BURST>; ABSENT_AFTER + 1],
    /// The targets that have answered and are not absent since. They need no allowance.
    live: TimedMap<Address, ()>,
}

impl Asking {
    pub(super) fn note_answer(&mut self, now: Time, target: Address) {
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
    pub(super) fn defer(&mut self, now: Time, target: Address) {
        if let Some(attempts) = self.attempts.get_mut(&target) {
            attempts.next_at = attempts.next_at.max(now + attempts.wait);
        }
    }

    pub(super) fn forget_old(&mut self, now: Time) {
        self.attempts.retain(|_, attempts| !attempts.is_over(now));
    }
}

impl Fdmr {
    /// Asks for the field of `target` if that is due. Returns when it next may be.
    pub(in crate::fdmr) fn ask(
        &mut self,
        now: Time,
        node: &mut Node<Self>,
        target: Address,
    ) -> Time {
        let (asking, floods) = (&mut self.demand.asking, &mut self.demand.floods);
        let known = asking.attempts.get(&target).copied();
        let mut attempts = known
            .filter(|known| !known.is_over(now))
            .unwrap_or_default();
        if now < attempts.next_at {
            return attempts.next_at;
        }
        // With nobody to hear it a request would only lengthen the wait. News ends either state.
        let has_room = asking.attempts.len() < MAX_TARGETS || asking.live.get(target).is_some();
        if node.usable().next().is_none() || known.is_none() && !has_room {
            return Time::NEVER;
        }
        let own = self.table.entry(target).map(|(label, _)| label);
        let scope = match (own, RINGS.get(attempts.rings)) {
            (Some(known), Some(&(hops, _))) => Scope::Ring { known, hops },
            (Some(known), None) => Scope::Whole { known },
            (None, _) if floods.is_sought_by_others(now, target) => Scope::Crowd,
            (None, _) => Scope::First,
        };
        if let Some(until) = floods.blocked_until(now, target, scope) {
            return until + node.random_span(Time::ZERO, FIRST_WAIT);
        }
        let insists = attempts.has_flooded || attempts.rings >= RINGS.len() - 1;
        if let Scope::Ring { known, hops } = scope {
            let along = if known.is_credible() { known.hops() } else { 0 };
            attempts.wait = WAIT_PER_HOP
                .scaled(f64::from(along + u16::from(hops)))
                .max(RINGS[attempts.rings].1);
            attempts.rings += 1;
        } else {
            if let Err(available_at) = asking.pay(now, target, &mut attempts) {
                if let Some(waiting) = asking.attempts.get_mut(&target) {
                    *waiting = Attempts {
                        next_at: available_at,
                        ..attempts
                    };
                }
                return available_at;
            }
            let wait = attempts.wait.scaled(2.0).max(FIRST_WAIT);
            attempts.wait = wait.min(node.config.max_request_interval);
            attempts.has_flooded = true;
        }
        attempts.next_at = now + node.random_span(attempts.wait, attempts.wait.scaled(1.25));
        asking.attempts.insert(target, attempts);
        log::debug!("node {}: asks for {target}: {scope:?}", node.id);
        let request = Request {
            nonce: node.rng.random(),
            insists,
            scope,
        };
        floods.start(now, node, target, request);
        attempts.next_at
    }
}
