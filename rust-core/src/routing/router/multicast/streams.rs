//! The packets that a node has had of each source, as a window of their numbers (RFC 6621, 6.1).
//!
//! Where it cannot tell, a packet counts as one that has come before.

use super::{BURST, Id, Refusal};
use crate::Time;
use crate::allowance::Allowance;
use crate::formats::Stream;
use crate::timed_map::TimedMap;

const MAX_STREAMS: u32 = 4096;
/// A full table gives up a stream only after this silence, which no copy outlives.
const MEMORY: Time = Time::from_secs(120);
/// A packet that so many later ones have overtaken is dropped.
const WINDOW: u32 = 1024;

struct Window {
    highest: u32,
    /// By number, modulo the window.
    seen: [u64; (WINDOW / u64::BITS) as usize],
    /// More than the source's own, as its packets bunch on the way.
    allowance: Allowance<{ 2 * BURST }>,
}

impl Window {
    /// Notes a number, and returns whether it is new.
    fn note(&mut self, number: u32) -> bool {
        let lead = number.wrapping_sub(self.highest).cast_signed();
        if lead > 0 {
            for skipped in 0..lead.unsigned_abs().min(WINDOW) {
                self.replace(number.wrapping_sub(skipped), false);
            }
            self.highest = number;
        }
        self.highest.wrapping_sub(number) < WINDOW && !self.replace(number, true)
    }

    fn replace(&mut self, number: u32, is_seen: bool) -> bool {
        let word = &mut self.seen[(number % WINDOW / u64::BITS) as usize];
        let bit = 1 << (number % u64::BITS);
        let was_seen = *word & bit != 0;
        *word = if is_seen { *word | bit } else { *word & !bit };
        was_seen
    }
}

/// Each stream has the time of its last packet.
#[derive(Default)]
pub(super) struct Streams(TimedMap<Stream, Window>);

impl Streams {
    /// Notes a packet, and returns whether it is new. Only a new one counts against `rate`.
    pub fn note(&mut self, now: Time, id: Id, rate: Option<f64>) -> Result<bool, Refusal> {
        let (stream, number) = id;
        let mut window = self.0.remove(stream).unwrap_or_else(|| Window {
            highest: number,
            seen: Default::default(),
            allowance: Allowance::default(),
        });
        if self.0.len() >= MAX_STREAMS as usize && now - self.0.earliest() < MEMORY {
            return Err(Refusal::Sources);
        }
        let is_new = window.note(number);
        let is_over = is_new && rate.is_some_and(|rate| window.allowance.spend(now, rate).is_err());
        self.0.push(stream, now, window, MAX_STREAMS);
        (!is_over).then_some(is_new).ok_or(Refusal::Rate)
    }
}
