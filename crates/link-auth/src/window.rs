//! The counters that have been accepted from one sender (RFC 9467, section 3.2).

/// A frame may be overtaken by one fewer than this many of its sender's frames.
const WIDTH: u32 = u128::BITS;

#[derive(Clone, Copy)]
pub(crate) struct Window {
    highest: u32,
    /// Bit i stands for the counter `highest - i`.
    seen: u128,
}

impl Window {
    /// Takes only counters above `counter`: an earlier one may have been accepted and forgotten.
    pub fn after(counter: u32) -> Self {
        Self {
            highest: counter,
            seen: u128::MAX,
        }
    }

    /// Returns whether `counter` is new, and sees to it that it never is again.
    pub fn admit(&mut self, counter: u32) -> bool {
        if counter > self.highest {
            self.seen = self.seen.unbounded_shl(counter - self.highest) | 1;
            self.highest = counter;
            return true;
        }
        let age = self.highest - counter;
        let is_new = age < WIDTH && self.seen >> age & 1 == 0;
        self.seen |= 1_u128.unbounded_shl(age);
        is_new
    }
}
