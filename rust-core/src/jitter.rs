//! Random waits, which keep nodes that have heard the same frame from answering at once.

use rand::Rng;

use crate::Time;

pub(crate) trait Jitter: Rng {
    fn span(&mut self, least: Time, most: Time) -> Time {
        least + (most - least).scaled(self.random())
    }

    /// A wait of `least` to `most` times `unit`.
    fn span_in(&mut self, unit: Time, [least, most]: [f64; 2]) -> Time {
        self.span(unit.scaled(least), unit.scaled(most))
    }
}

impl<R: Rng> Jitter for R {}
