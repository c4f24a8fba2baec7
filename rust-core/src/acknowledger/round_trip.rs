//! The estimate of a link's round trip, as in RFC 6298, and of how far it reorders frames.

use crate::Time;

/// Each receipt that comes in order leaves this share of the reordering seen.
const REORDERING_KEPT: f64 = 0.998;
/// Worse than what has been seen must be expected.
const REORDERING_MARGIN: f64 = 1.5;

#[derive(Default)]
pub(super) struct RoundTrip {
    pub smoothed: Option<Time>,
    variation: Time,
    /// When the latest frame that is known to have arrived was sent.
    latest_sent_at: Time,
    /// A frame may still arrive after one that was sent this much later, as in RFC 8985.
    pub reordering: Time,
}

impl RoundTrip {
    /// A receipt has come for a frame that was `sent_at`, after the round trip `sample`.
    pub fn note(&mut self, sent_at: Time, sample: Time) {
        let overtaken_by = (self.latest_sent_at - sent_at).scaled(REORDERING_MARGIN);
        self.reordering = self.reordering.scaled(REORDERING_KEPT).max(overtaken_by);
        self.latest_sent_at = self.latest_sent_at.max(sent_at);
        let Some(smoothed) = self.smoothed else {
            (self.smoothed, self.variation) = (Some(sample), Time(sample.0 / 2));
            return;
        };
        self.variation = Time((3 * self.variation.0 + smoothed.0.abs_diff(sample.0)) / 4);
        self.smoothed = Some(Time((7 * smoothed.0 + sample.0) / 8));
    }

    /// Few round trips take longer.
    pub fn bound(&self) -> Time {
        self.smoothed.unwrap_or_default() + Time(4 * self.variation.0).max(self.reordering)
    }

    pub fn jitter(&self) -> Time {
        self.variation.max(self.reordering)
    }
}
