//! Packets that wait for a route, oldest first.

use std::collections::VecDeque;

use crate::backlog::oldest_of_largest;
use crate::{Demands, Destination, Packet, Time};

struct Held {
    expires_at: Time,
    packet: Packet,
    demands: Demands,
}

#[derive(Default)]
pub(super) struct Buffer {
    held: VecDeque<Held>,
}

impl Buffer {
    pub fn len(&self) -> usize {
        self.held.len()
    }

    pub fn push(&mut self, expires_at: Time, packet: Packet, demands: Demands) {
        self.held.push_back(Held {
            expires_at,
            packet,
            demands,
        });
    }

    /// Makes room for a packet to `arriving`. The largest backlog, with that packet counted, pays
    /// with its oldest, so unreachable destinations cannot push out the packets of others.
    pub fn evict(&mut self, arriving: Destination) -> Option<Packet> {
        let destinations = self.held.iter().map(|held| held.packet.destination);
        let entries = destinations.chain([arriving]).zip(0..);
        let (_, oldest) = oldest_of_largest(entries.map(|(to, index)| (to, index, index)))?;
        self.held.remove(oldest).map(|held| held.packet)
    }

    pub fn holds_any_for(&self, destination: Destination) -> bool {
        self.held
            .iter()
            .any(|held| held.packet.destination == destination)
    }

    pub fn next_expiry(&self) -> Time {
        let oldest = self.held.front();
        oldest.map_or(Time::NEVER, |held| held.expires_at)
    }

    pub fn pop_expired(&mut self, now: Time) -> Option<Packet> {
        if self.next_expiry() > now {
            return None;
        }
        self.held.pop_front().map(|held| held.packet)
    }

    pub fn retain(&mut self, mut keep: impl FnMut(&Packet, Demands) -> bool) {
        self.held.retain(|held| keep(&held.packet, held.demands));
    }
}
