//! The groups that this node is a member of, and the capacity it advertises in each.

use super::Field;
use super::advertisements::{Pending, RESTART_JUMP, Stored};
use crate::config::{ConfigError, Value};
use crate::router::Node;
use crate::wire::Record;
use crate::{Destination, Router, Sequence, Time};

/// An overloaded member never vanishes from the field.
const LEAST_SHARE: f64 = 1.0 / 1024.0;

pub(super) struct Membership {
    capacity: f64,
    /// The part of its capacity that the member advertises under its present load.
    share: f64,
    pub packets_taken: u64,
    counting_since: Time,
}

impl Membership {
    /// Thesis 6.5.4: lower the capacity gradually while overloaded, and restore it afterwards.
    fn adapt(&mut self, now: Time, load_limit: f64) {
        let allowed = load_limit * (now - self.counting_since).as_secs_f64();
        let headroom = allowed / self.packets_taken as f64;
        if load_limit == 0.0 {
            self.share = 1.0;
        } else if allowed > 0.0 {
            self.share = (self.share * headroom.clamp(0.5, 2.0)).clamp(LEAST_SHARE, 1.0);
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

impl Router<Field> {
    /// Joins `group`, or changes this member's capacity in it.
    pub fn join(
        &mut self,
        now: Time,
        group: Destination,
        capacity: f64,
    ) -> Result<(), ConfigError> {
        check_capacity(capacity)?;
        let field = &mut self.protocol;
        let is_new = !field.memberships.contains_key(&group);
        let fresh = Membership {
            capacity,
            share: 1.0,
            packets_taken: 0,
            counting_since: now,
        };
        let membership = field.memberships.entry(group).or_insert(fresh);
        membership.capacity = capacity;
        let advertised = membership.advertised();
        log::info!(
            "node {}: member of {group} with capacity {capacity}",
            self.node.id
        );
        if is_new || self.node.config.announce_changes {
            self.node.sequence = self.node.sequence.next();
            field.advertise(now, &mut self.node, group, advertised);
        }
        self.retry_held(now);
        Ok(())
    }

    /// Leaves `group`, or does nothing if this node is no member.
    pub fn leave(&mut self, now: Time, group: Destination) {
        if self.protocol.memberships.remove(&group).is_none() {
            return;
        }
        log::info!("node {}: leaves {group}", self.node.id);
        if self.node.config.announce_changes {
            self.node.sequence = self.node.sequence.next();
            self.protocol.advertise(now, &mut self.node, group, 0.0);
        } else {
            self.protocol.known.remove(group, self.node.id);
        }
    }

    /// Returns whether this node has joined `group`.
    pub fn is_member(&self, group: Destination) -> bool {
        self.protocol.memberships.contains_key(&group)
    }
}

impl Field {
    pub(super) fn adapt_to_load(&mut self, now: Time, load_limit: f64) {
        for membership in self.memberships.values_mut() {
            membership.adapt(now, load_limit);
        }
    }

    /// A neighbour holds an advertisement of this node with the number `remembered`.
    pub(super) fn catch_up(&mut self, now: Time, node: &mut Node<Self>, remembered: Sequence) {
        // Once a period, or two nodes with one name would outbid each other without a pause.
        if node.catch_up(remembered) && !std::mem::replace(&mut self.has_caught_up, true) {
            node.sequence = Sequence(node.sequence.0.wrapping_add(RESTART_JUMP));
            self.advertise_all(now, node);
        }
    }

    pub(super) fn advertise_all(&mut self, now: Time, node: &mut Node<Self>) {
        node.sequence = node.sequence.next();
        for group in Vec::from_iter(self.memberships.keys().copied()) {
            let capacity = self.memberships[&group].advertised();
            self.advertise(now, node, group, capacity);
        }
    }

    fn advertise(&mut self, now: Time, node: &mut Node<Self>, group: Destination, capacity: f32) {
        let lifetime = node.shared().periods(node.config.lifetime_periods);
        let scope = node.config.scope as u8;
        let record = Record {
            group,
            member: node.id,
            sequence: node.sequence,
            hops: 0,
            capacity,
            flooding: None,
        };
        let stored = Stored {
            via: None,
            heard_at: now,
            expires_at: if capacity > 0.0 {
                Time::NEVER
            } else {
                now + lifetime
            },
            scope,
            withheld: false,
            passed_at: now,
            pending: Some(Pending::new(scope, lifetime, true)),
        };
        self.store(now, node, record, stored);
    }
}
