//! A token bucket.

use crate::Time;

/// Allows `BURST` deeds at once, and in the long run a given number a second.
#[derive(Debug, Default)]
pub(crate) struct Allowance<const BURST: u32> {
    /// When all that has been spent will have been earned again.
    full_at: Time,
}

impl<const BURST: u32> Allowance<BURST> {
    /// Spends one, or returns when one will be there.
    pub fn spend(&mut self, now: Time, rate: f64) -> Result<(), Time> {
        let available_at = self.full_at - Time::from_secs_f64(f64::from(BURST - 1) / rate);
        if now < available_at {
            return Err(available_at);
        }
        self.full_at = self.full_at.max(now) + Time::from_secs_f64(1.0 / rate);
        Ok(())
    }

    pub fn refund(&mut self, rate: f64) {
        self.full_at = self.full_at - Time::from_secs_f64(1.0 / rate);
    }
}
