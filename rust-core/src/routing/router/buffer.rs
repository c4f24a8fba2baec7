//! Packets that wait for a route, oldest first.

use std::collections::VecDeque;

use crate::backlog::oldest_of_largest;
use crate::jitter::Jitter;
use crate::routing::Packet;
use crate::{Destination, Time};

/// News tends to come in several frames, and the first of them should not decide alone.
const NEWS_WAIT: [Time; 2] = [Time::from_millis(20), Time::from_millis(40)];

pub(super) struct Held {
    pub expires_at: Time,
    pub packet: Packet,
}

#[derive(Default)]
pub(super) struct Buffer {
    held: VecDeque<Held>,
    /// When the packets are next offered a route.
    retry_at: Option<Time>,
}

impl Buffer {
    pub fn len(&self) -> usize {
        self.held.len()
    }

    pub fn push(&mut self, expires_at: Time, packet: Packet) {
        self.held.push_back(Held { expires_at, packet });
    }

    /// Makes room for a packet to `arriving`. The largest backlog, with that packet counted, pays
    /// with its oldest, so unreachable destinations cannot push out the packets of others.
    pub fn evict(&mut self, arriving: Destination) -> Option<Packet> {
        let destinations = self.held.iter().map(|held| held.packet.destination);
        let entries = destinations.chain([arriving]).zip(0..);
        let (_, oldest) = oldest_of_largest(entries.map(|(to, index)| (to, index, index)))?;
        self.held.remove(oldest).map(|held| held.packet)
    }

    pub fn forget(&mut self, handle: u64) {
        self.held.retain(|held| held.packet.handle != handle);
    }

    pub fn holds_any_for(&self, to: Destination) -> bool {
        self.held.iter().any(|held| held.packet.destination == to)
    }

    pub fn retry_by(&mut self, latest: Time) {
        self.retry_at = Some(self.retry_at.map_or(latest, |at| at.min(latest)));
    }

    pub fn retry_soon(&mut self, now: Time, rng: &mut impl Jitter) {
        let [least, most] = NEWS_WAIT;
        if !self.held.is_empty() && self.retry_at.is_none_or(|at| at > now + most) {
            self.retry_at = Some(now + rng.span(least, most));
        }
    }

    /// Gives up all the packets if their retry is due.
    pub fn take_for_retry(&mut self, now: Time) -> VecDeque<Held> {
        let is_due = self.retry_at.take_if(|at| *at <= now);
        is_due.map_or_else(VecDeque::new, |_| std::mem::take(&mut self.held))
    }

    pub fn next_deadline(&self) -> Time {
        let expiry = self.held.front().map(|held| held.expires_at);
        (expiry.unwrap_or(Time::NEVER)).min(self.retry_at.unwrap_or(Time::NEVER))
    }

    pub fn pop_expired(&mut self, now: Time) -> Option<Packet> {
        self.held.front().filter(|held| held.expires_at <= now)?;
        self.held.pop_front().map(|held| held.packet)
    }
}
