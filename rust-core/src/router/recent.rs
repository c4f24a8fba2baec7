//! The packets a node has lately sent, by which it notices a loop that no header shows.

use crate::{Packet, Time};

const SLOT_BITS: u32 = 7;
/// Longer than a loop takes, shorter than IP's identification takes to repeat.
const MEMORY: Time = Time::from_secs(10);

#[derive(Clone, Copy, Default)]
struct Slot {
    key: u64,
    forget_at: Time,
    failovers: u32,
}

/// Direct-mapped: a collision forgets a packet, which at worst goes round once more.
pub(super) struct RecentPackets {
    slots: Box<[Slot; 1 << SLOT_BITS]>,
}

impl Default for RecentPackets {
    fn default() -> Self {
        Self {
            slots: Box::new([Slot::default(); 1 << SLOT_BITS]),
        }
    }
}

impl RecentPackets {
    /// Notes `packet`, and returns whether it has been here before.
    pub fn note(&mut self, now: Time, packet: &Packet) -> bool {
        self.slot(now, packet).1
    }

    /// Returns how often `packet` has now come back from a failed link.
    pub fn count_failover(&mut self, now: Time, packet: &Packet) -> u32 {
        let (slot, _) = self.slot(now, packet);
        slot.failovers += 1;
        slot.failovers
    }

    fn slot(&mut self, now: Time, packet: &Packet) -> (&mut Slot, bool) {
        let offset = packet.fragment.map_or(0, u64::from);
        let key = scramble(scramble(packet.datagram).wrapping_add(offset));
        let slot = &mut self.slots[(key >> (u64::BITS - SLOT_BITS)) as usize];
        let seen = slot.key == key && now < slot.forget_at;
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

/// Fibonacci hashing: a bijection that spreads neighbouring keys over the high bits.
fn scramble(key: u64) -> u64 {
    (key ^ key >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}
