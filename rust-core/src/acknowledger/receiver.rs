//! What has arrived from one neighbour, and when to tell it so.

use crate::Time;
use crate::formats::Receipt;
use crate::sequence::is_newer;

/// So many unicasts are acknowledged without delay, well before their sender's window is full.
const BATCH: u32 = Receipt::SPAN / 4;

#[derive(Default)]
pub(super) struct Receiver {
    receipt: Option<Receipt>,
    unacknowledged: u32,
    due_at: Option<Time>,
}

impl Receiver {
    /// Returns whether the unicast is new.
    pub fn note(&mut self, now: Time, number: u32, stamp: u32, delay: Time) -> bool {
        let is_new = !self.receipt.is_some_and(|known| known.covers(number));
        let (highest, arrived) = match self.receipt {
            Some(known) if is_newer(number, known.highest) => {
                let lead = number.wrapping_sub(known.highest);
                (number, known.arrived.unbounded_shl(lead) | 1)
            }
            Some(known) if known.highest.wrapping_sub(number) < Receipt::SPAN => {
                let bit = 1 << known.highest.wrapping_sub(number);
                (known.highest, known.arrived | bit)
            }
            // No sender goes back further than its window, unless it has restarted.
            _ => (number, 1),
        };
        self.receipt = Some(Receipt {
            highest,
            arrived,
            echo: stamp,
        });
        self.unacknowledged += 1;
        let is_urgent = !is_new || self.unacknowledged >= BATCH;
        let due_at = if is_urgent { now } else { now + delay };
        self.due_at = Some(self.due_at().min(due_at));
        is_new
    }

    /// The last receipt has not left this node.
    pub fn owe_again(&mut self, due_at: Time) {
        self.due_at = Some(due_at);
    }

    pub fn due_at(&self) -> Time {
        self.due_at.unwrap_or(Time::NEVER)
    }

    /// Returns the receipt that is owed, whether or not it is due.
    pub fn take_receipt(&mut self) -> Option<Receipt> {
        self.unacknowledged = 0;
        self.due_at.take().and(self.receipt)
    }
}
