//! The packets a node has lately sent, by which it notices a loop that no header shows.

use crate::Time;
use crate::hash::scramble;
use crate::routing::{Packet, tuning};

const SLOT_BITS: u32 = 7;
/// Longer than a loop takes, shorter than IP's identification takes to repeat.
const MEMORY: Time = Time::from_secs(10);
/// Short, as mistaking a packet for a duplicate loses it.
const DUPLICATE_MEMORY: Time = Time::from_millis(500);

#[derive(Clone, Copy, Default)]
struct Slot {
    key: u64,
    forget_at: Time,
    failovers: u32,
    /// The packet's when it last came by, and when that was.
    hop_limit: Option<u32>,
    passed_at: Time,
    originated: bool,
    /// Distinct packets have had this key, so it cannot show that one is a copy.
    shared: bool,
    reported_lost: bool,
}

/// What this node had to do with a packet.
pub(super) enum Passage {
    /// With the time.
    Originated(Time),
    Relayed,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sighting {
    First,
    /// A copy made by a failover after only the acknowledgement was lost.
    Duplicate,
    /// The packet has gone on from here and come back.
    Return,
}

/// Direct-mapped: a collision forgets a packet, which at worst goes round once more.
#[derive(Default)]
pub(super) struct RecentPackets {
    /// Empty until the first packet, which in a large network many nodes never see.
    slots: Vec<Slot>,
}

impl RecentPackets {
    /// Notes a packet that leaves without having just arrived. Its hop limit says nothing of loops,
    /// as hosts differ in whether a node's own send counts against it.
    pub fn note(&mut self, now: Time, packet: &Packet) {
        self.slot(now, packet);
    }

    pub fn note_origin(&mut self, now: Time, packet: &Packet) {
        let (slot, seen) = self.slot(now, packet);
        if seen {
            slot.share();
        }
        (slot.originated, slot.passed_at) = (true, now);
    }

    /// Answers once for each packet, so that news of its loss cannot circle.
    pub fn take_passage(&mut self, now: Time, key: u64) -> Option<Passage> {
        let slot = self.slots.get_mut(index_of(key))?;
        if !slot.holds(now, key) || std::mem::replace(&mut slot.reported_lost, true) {
            return None;
        }
        Some(if slot.originated {
            Passage::Originated(slot.passed_at)
        } else {
            Passage::Relayed
        })
    }

    /// Notes a packet from a neighbour.
    pub fn note_arrival(&mut self, now: Time, packet: &Packet) -> Sighting {
        let (slot, seen) = self.slot(now, packet);
        // The shortest loop takes two hops.
        let too_few_hops = slot
            .hop_limit
            .zip(packet.hop_limit)
            .is_some_and(|(then, left)| then.saturating_sub(left) < 2);
        // Only a failover makes copies, and it marks them.
        if too_few_hops && !packet.header.resent {
            slot.share();
        }
        if too_few_hops && !slot.shared && now - slot.passed_at < DUPLICATE_MEMORY {
            return Sighting::Duplicate;
        }
        (slot.hop_limit, slot.passed_at) = (packet.hop_limit, now);
        if seen && !too_few_hops {
            Sighting::Return
        } else {
            Sighting::First
        }
    }

    /// Whether other packets have lately had the same key.
    pub fn is_shared(&mut self, now: Time, packet: &Packet) -> bool {
        self.slot(now, packet).0.shared
    }

    /// Returns how often `packet` has now come back from a failed link.
    pub fn count_failover(&mut self, now: Time, packet: &Packet) -> u32 {
        let (slot, _) = self.slot(now, packet);
        slot.failovers += 1;
        slot.failovers
    }

    /// Asks for the place where `packet` is noted, or would be.
    pub fn prefetch(&self, packet: &Packet) {
        (self.slots.get(index_of(key_of(packet)))).inspect(|&slot| tuning::prefetch(slot));
    }

    fn slot(&mut self, now: Time, packet: &Packet) -> (&mut Slot, bool) {
        self.slots.resize(1 << SLOT_BITS, Slot::default());
        let key = key_of(packet);
        let slot = &mut self.slots[index_of(key)];
        let seen = slot.holds(now, key);
        if !seen {
            *slot = Slot {
                key,
                ..Slot::default()
            };
        }
        slot.forget_at = now + MEMORY;
        (slot, seen)
    }
}

impl Slot {
    /// Another packet has come with this key.
    fn share(&mut self) {
        (self.shared, self.failovers) = (true, 0);
    }

    fn holds(&self, now: Time, key: u64) -> bool {
        self.key == key && now < self.forget_at
    }
}

/// The same at every node that the packet passes.
pub(super) fn key_of(packet: &Packet) -> u64 {
    let offset = packet.fragment.map_or(0, u64::from);
    scramble(scramble(packet.datagram).wrapping_add(offset))
}

fn index_of(key: u64) -> usize {
    (key >> (u64::BITS - SLOT_BITS)) as usize
}
