//! Packets that wait for a route, oldest first.

use std::collections::VecDeque;

use crate::{Packet, Time};

#[derive(Default)]
pub(super) struct Buffer {
    held: VecDeque<(Time, Packet)>,
}

impl Buffer {
    pub fn len(&self) -> usize {
        self.held.len()
    }

    pub fn push(&mut self, expires_at: Time, packet: Packet) {
        self.held.push_back((expires_at, packet));
    }

    /// Takes the oldest packet of a destination that fills over half the buffer, if there is one, so
    /// that one unreachable destination cannot push out the packets of all others.
    pub fn evict(&mut self) -> Option<Packet> {
        // Boyer and Moore's vote: finds a majority if there is one, in one pass.
        let mut leader = self.held.front()?.1.destination;
        let mut lead = 0_usize;
        for (_, packet) in &self.held {
            if lead == 0 {
                leader = packet.destination;
            }
            lead = if packet.destination == leader {
                lead + 1
            } else {
                lead - 1
            };
        }
        let oldest = self
            .held
            .iter()
            .position(|(_, packet)| packet.destination == leader)?;
        self.held.remove(oldest).map(|(_, packet)| packet)
    }

    pub fn next_expiry(&self) -> Time {
        self.held
            .front()
            .map_or(Time::NEVER, |&(expires_at, _)| expires_at)
    }

    pub fn pop_expired(&mut self, now: Time) -> Option<Packet> {
        if self.next_expiry() > now {
            return None;
        }
        self.held.pop_front().map(|(_, packet)| packet)
    }

    pub fn retain(&mut self, mut keep: impl FnMut(&Packet) -> bool) {
        self.held.retain(|(_, packet)| keep(packet));
    }
}
