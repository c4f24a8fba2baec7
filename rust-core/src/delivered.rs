//! The datagrams that a node has lately delivered, by which it knows a second copy.

use crate::Time;
use crate::timed_map::TimedMap;

/// Beyond this many, the oldest is forgotten early.
const MAX_DATAGRAMS: u32 = 4096;
/// Twice what a copy may wait in a buffer by default, and half IP's maximum datagram lifetime.
const MEMORY: Time = Time::from_secs(60);

#[derive(Default)]
pub(crate) struct Delivered(TimedMap<u64, ()>);

impl Delivered {
    /// Notes a datagram's identity, and returns whether it was there already.
    pub fn note_again(&mut self, now: Time, identity: u64) -> bool {
        while self.0.pop_due(now).is_some() {}
        (self.0.note(identity, now + MEMORY, (), MAX_DATAGRAMS)).is_some()
    }
}
