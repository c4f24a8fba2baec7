//! The estimate of a link's round trip, as in RFC 6298.

use crate::Time;

#[derive(Default)]
pub(super) struct RoundTrip {
    pub smoothed: Option<Time>,
    variation: Time,
}

impl RoundTrip {
    pub fn note(&mut self, sample: Time) {
        let Some(smoothed) = self.smoothed else {
            (self.smoothed, self.variation) = (Some(sample), Time(sample.0 / 2));
            return;
        };
        self.variation = Time((3 * self.variation.0 + smoothed.0.abs_diff(sample.0)) / 4);
        self.smoothed = Some(Time((7 * smoothed.0 + sample.0) / 8));
    }

    /// Few round trips take longer.
    pub fn bound(&self) -> Time {
        self.smoothed.unwrap_or_default() + Time(4 * self.variation.0)
    }
}
