//! The groups that this node is a member of, and the capacity it advertises in each.

use super::advertisements::{Pending, RESTART_JUMP, Stored};
use super::{Context, Field};
use crate::formats::Record;
use crate::logging::log_at;
use crate::parameters::{ConfigError, Value};
use crate::{Destination, Sequence, Time};

/// An overloaded member never vanishes from the field.
const LEAST_SHARE: f64 = 1.0 / 1024.0;
/// The share changes by at most this factor at an update, or clients would swing between members.
const MAX_STEP: f64 = 2.0;

pub(super) struct Membership {
    capacity: f64,
    /// The part of its capacity that the member advertises under its present load.
    share: f64,
    pub packets_taken: u64,
    counting_since: Time,
}

impl Membership {
    /// Thesis 6.5.4: lower the capacity gradually while overloaded, and restore it afterwards.
    pub fn adapt(&mut self, now: Time, load_limit: f64) {
        let allowed = load_limit * (now - self.counting_since).as_secs_f64();
        let headroom = allowed / self.packets_taken as f64;
        if load_limit == 0.0 {
            self.share = 1.0;
        } else if allowed > 0.0 {
            self.share =
                (self.share * headroom.clamp(1.0 / MAX_STEP, MAX_STEP)).clamp(LEAST_SHARE, 1.0);
        }
        self.packets_taken = 0;
        self.counting_since = now;
    }

    fn advertised(&self) -> f32 {
        (self.capacity * self.share) as f32
    }
}

/// Refuses a capacity that the wire cannot carry.
pub fn check_capacity(capacity: f64) -> Result<(), ConfigError> {
    f64::read("capacity", &capacity.to_string(), Some(1e-9..=1e9)).map(drop)
}

#[doc(hidden)]
impl Field {
    /// Joins `group`, or changes this member's capacity in it.
    pub fn join(
        &mut self,
        cx: &mut Context,
        group: Destination,
        capacity: f64,
    ) -> Result<(), ConfigError> {
        check_capacity(capacity)?;
        let is_new = !self.memberships.contains_key(&group);
        let fresh = Membership {
            capacity,
            share: 1.0,
            packets_taken: 0,
            counting_since: cx.now,
        };
        let membership = self.memberships.entry(group).or_insert(fresh);
        membership.capacity = capacity;
        let advertised = membership.advertised();
        log_at!(
            info,
            cx.now,
            cx.id,
            "member of {group} with capacity {capacity}"
        );
        if is_new || self.config.announce_changes {
            cx.sequence = cx.sequence.next();
            self.advertise(cx, group, advertised);
        }
        cx.retry_held();
        Ok(())
    }

    /// Leaves `group`, or does nothing if this node is no member.
    pub fn leave(&mut self, cx: &mut Context, group: Destination) {
        if self.memberships.remove(&group).is_none() {
            return;
        }
        log_at!(info, cx.now, cx.id, "leaves {group}");
        if self.config.announce_changes {
            cx.sequence = cx.sequence.next();
            self.advertise(cx, group, 0.0);
        } else {
            self.known.remove(group, cx.id);
        }
    }

    /// Returns whether this node has joined `group`.
    pub fn is_member(&self, group: Destination) -> bool {
        self.memberships.contains_key(&group)
    }

    /// A neighbour holds an advertisement of this node with the number `remembered`.
    pub(super) fn catch_up(&mut self, cx: &mut Context, remembered: Sequence) {
        // Once a period, or two nodes with one name would outbid each other without a pause.
        if cx.catch_up(remembered) && !std::mem::replace(&mut self.has_caught_up, true) {
            cx.sequence = Sequence(cx.sequence.0.wrapping_add(RESTART_JUMP));
            self.advertise_all(cx);
        }
    }

    pub(super) fn advertise_all(&mut self, cx: &mut Context) {
        cx.sequence = cx.sequence.next();
        for group in Vec::from_iter(self.memberships.keys().copied()) {
            let capacity = self.memberships[&group].advertised();
            self.advertise(cx, group, capacity);
        }
    }

    fn advertise(&mut self, cx: &mut Context, group: Destination, capacity: f32) {
        let lifetime = cx.config.periods(self.config.lifetime_periods);
        let (scope, has_left) = (self.config.scope as u8, capacity == 0.0);
        let record = Record {
            group,
            member: cx.id,
            sequence: cx.sequence,
            hops: 0,
            capacity,
            flooding: None,
        };
        let stored = Stored {
            via: None,
            heard_at: cx.now,
            expires_at: cx.now + if has_left { lifetime } else { Time::NEVER },
            scope,
            withheld: false,
            passed_at: cx.now,
            pending: Some(Pending::new(scope, lifetime, true)),
        };
        self.store(cx, record, stored);
    }
}
