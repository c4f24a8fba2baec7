//! What has arrived from one neighbour, and when to tell it so.

use std::collections::VecDeque;

use super::{MAX_SPAN, RIDE_WAIT};
use crate::Time;
use crate::formats::Receipt;
use crate::sequence::is_newer;

/// So many unicasts are acknowledged without delay, well before their sender's window is full.
const BATCH: u32 = Receipt::SPAN / 4;
/// So many of a stream wait no longer for a ride, as they may be all that the window holds.
const STREAM_BATCH: u32 = 3;
const MAX_URGENT: usize = 64;
const WORDS: usize = (MAX_SPAN / u64::BITS) as usize;

#[derive(Default)]
pub(super) struct Receiver {
    /// The highest number that has arrived, and the stamp that did so last.
    latest: Option<(u32, u32)>,
    /// A ring of bits, for the `MAX_SPAN` numbers up to the highest.
    arrived: [u64; WORDS],
    /// How many unicasts the next receipt is the first to cover, and the lowest of their numbers.
    owed: Option<(u32, u32)>,
    due_at: Option<Time>,
    /// Receipts for numbers that the next one will be too high to cover.
    urgent: VecDeque<Receipt>,
    /// When the last unicast of a stream came.
    stream_at: Option<Time>,
}

impl Receiver {
    /// Returns whether the unicast is new.
    pub fn note(
        &mut self,
        now: Time,
        number: u32,
        stamp: u32,
        is_stream: bool,
        delay: Time,
    ) -> bool {
        let is_new = !self.has(number);
        let highest = match self.latest {
            Some((old, _)) if !is_newer(number, old) && old.wrapping_sub(number) < MAX_SPAN => old,
            _ => number,
        };
        let is_out_of_reach = |low: u32| highest.wrapping_sub(low) >= Receipt::SPAN;
        if (self.owed).is_some_and(|(_, lowest)| is_out_of_reach(lowest) || is_out_of_reach(number))
        {
            let receipt = self.take_receipt();
            self.urgent.extend(receipt);
        }
        // No sender goes back further than `MAX_SPAN`, unless it has restarted.
        match self.latest.map(|(old, _)| (old, highest.wrapping_sub(old))) {
            Some((old, lead @ ..MAX_SPAN)) => {
                (1..=lead).for_each(|step| self.set(old.wrapping_add(step), false));
            }
            _ => (self.arrived, self.urgent) = Default::default(),
        }
        self.set(number, true);
        self.latest = Some((highest, stamp));
        let is_flowing = is_stream
            && self
                .stream_at
                .replace(now)
                .is_some_and(|at| now - at < RIDE_WAIT);
        let wait = if is_out_of_reach(number) {
            self.urgent.push_back(self.receipt_up_to(number, stamp));
            Time::NEVER
        } else {
            let (count, lowest) = self.owed.get_or_insert((0, number));
            *count += 1;
            if is_newer(*lowest, number) {
                *lowest = number;
            }
            let count = *count;
            if !is_new || count >= BATCH {
                Time::ZERO
            } else if is_flowing && count < STREAM_BATCH && self.has(number.wrapping_sub(1)) {
                delay.max(RIDE_WAIT)
            } else {
                delay
            }
        };
        self.urgent.truncate(MAX_URGENT);
        let due_at = (now + wait).min(self.due_at.unwrap_or(Time::NEVER));
        self.due_at = Some(due_at).filter(|&at| at != Time::NEVER);
        is_new
    }

    /// Whether `number` has arrived, as far as this remembers.
    pub fn has(&self, number: u32) -> bool {
        let (word, bit) = place(number);
        let is_remembered = |(highest, _): (u32, u32)| highest.wrapping_sub(number) < MAX_SPAN;
        self.latest.is_some_and(is_remembered) && self.arrived[word] & bit != 0
    }

    /// The last receipt has not left this node.
    pub fn owe_again(&mut self, due_at: Time) {
        self.due_at = Some(due_at);
    }

    pub fn due_at(&self) -> Time {
        self.due_at.unwrap_or(Time::NEVER)
    }

    /// Returns a receipt that must go ahead of the next.
    pub fn take_urgent(&mut self) -> Option<Receipt> {
        self.urgent.pop_front()
    }

    /// Returns the receipt that is owed, whether or not it is due.
    pub fn take_receipt(&mut self) -> Option<Receipt> {
        self.owed = None;
        let (highest, echo) = self.due_at.take().and(self.latest)?;
        Some(self.receipt_up_to(highest, echo))
    }

    fn receipt_up_to(&self, highest: u32, echo: u32) -> Receipt {
        let bit = |behind: u32| u64::from(self.has(highest.wrapping_sub(behind))) << behind;
        Receipt {
            highest,
            arrived: (0..Receipt::SPAN).map(bit).sum(),
            echo,
        }
    }

    fn set(&mut self, number: u32, has_arrived: bool) {
        let (word, bit) = place(number);
        self.arrived[word] = self.arrived[word] & !bit | if has_arrived { bit } else { 0 };
    }
}

fn place(number: u32) -> (usize, u64) {
    (
        (number / u64::BITS) as usize % WORDS,
        1 << (number % u64::BITS),
    )
}
