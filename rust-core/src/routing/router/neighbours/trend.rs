//! When a link will break, from the trend of its signal.
//!
//! A straight line is fitted through a neighbour's latest signals, in decibels above the weakest
//! that the radio receives. The link is expected to break where that line reaches 0. No law of
//! propagation is assumed, and a signal falls ever more slowly with distance, so the line errs early.

use super::quality::Channel;
use super::{Neighbour, Neighbours};
use crate::Time;

/// Signals closer together add noise, and no news of movement.
const SAMPLE_GAP: Time = Time::from_millis(250);
/// Signals this many seconds old count a quarter as much as a new one.
const MEMORY_S: f32 = 1.0;
/// Signals are told in tenths of a decibel, so they scatter by this much even without noise.
const LEAST_SCATTER: f32 = 0.05;
/// A link that would last longer than so many seconds has no trend to speak of.
const HORIZON_S: f32 = 1000.0;
/// The weight of one link's slope in the mean over all of a node's links.
const SLOPE_GAIN: f32 = 0.05;
/// A link may fall faster than it has, by this share of that mean, as when a neighbour has just passed.
const STEEPENING: f32 = 0.3;
/// A link of less certainty is doubtful.
const DOUBTFUL: f32 = 0.3;
/// Doubtful links are still ranked among themselves.
const LEAST_CERTAINTY: f32 = 0.05;

/// A least-squares line through signals, of which old ones count for less.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trend {
    sampled_at: Time,
    pub breaks_at: Time,
    /// The share of its margin that the link may lose in a second.
    risk: f32,
    weight: f32,
    mean_age: f32,
    mean_margin: f32,
    /// Weighted sums over the deviations from those means: time by time, and time by margin.
    spread: f32,
    covariance: f32,
}

impl Trend {
    pub const UNKNOWN: Self = Self {
        sampled_at: Time::ZERO,
        breaks_at: Time::NEVER,
        risk: 0.0,
        weight: 0.0,
        mean_age: 0.0,
        mean_margin: 0.0,
        spread: 0.0,
        covariance: 0.0,
    };

    pub fn note_signal(&mut self, now: Time, margin: f32, channel: &mut Channel) {
        if self.weight > 0.0 && now - self.sampled_at < SAMPLE_GAP {
            return;
        }
        self.add_sample(now, margin);
        // A slope is believed as far as it stands out from the noise, so fading flattens it.
        let noise = channel.scatter.max(LEAST_SCATTER).powi(2);
        let fall = -self.covariance / (self.spread + noise);
        if self.spread > noise {
            channel.slope += SLOPE_GAIN * (fall.abs() - channel.slope);
        }
        let left = (self.mean_margin - fall * self.mean_age).max(LEAST_SCATTER);
        self.risk = (fall + STEEPENING * channel.slope).max(0.0) / left;
        // A frame that is heard below the threshold shows that the host has guessed that wrongly.
        let is_falling = margin >= 0.0 && left < HORIZON_S * fall;
        self.breaks_at = match is_falling {
            true => now + Time::from_secs_f64((left / fall).into()),
            false => Time::NEVER,
        };
    }

    /// Welford's update of the means and sums.
    fn add_sample(&mut self, now: Time, margin: f32) {
        let gap = (now - std::mem::replace(&mut self.sampled_at, now)).as_secs_f64() as f32;
        let kept = (MEMORY_S / (MEMORY_S + gap)).powi(2);
        let (later, stronger) = (self.mean_age + gap, margin - self.mean_margin);
        self.weight = kept * self.weight + 1.0;
        let old_share = 1.0 - self.weight.recip();
        self.spread = kept * self.spread + old_share * later * later;
        self.covariance = kept * self.covariance + old_share * later * stronger;
        self.mean_age = old_share * later;
        self.mean_margin = margin - old_share * stronger;
    }
}

impl<View> Neighbours<View> {
    pub(crate) fn forget_trends(&mut self) {
        self.iter_mut()
            .for_each(|known| known.trend = Trend::UNKNOWN);
        self.list.refresh_all();
    }

    /// The share of its margin that a link can be counted on to have left: 1 just after a signal.
    fn certainty(&self, known: &Neighbour<View>) -> f32 {
        let (trend, now) = (&known.trend, self.reviewed_at);
        if trend.risk == 0.0 {
            return 1.0;
        }
        let age = (now - trend.sampled_at).as_secs_f64() as f32;
        (1.0 - trend.risk * age).max(LEAST_CERTAINTY)
    }

    /// What a ranking multiplies a neighbour's offer by.
    pub(crate) fn preference(&self, known: &Neighbour<View>) -> f64 {
        known.cost().weight() * f64::from(self.certainty(known).powi(2))
    }

    /// Whether a link is poor or may well have broken, so that any other should be tried first.
    pub(crate) fn is_doubtful(&self, known: &Neighbour<View>) -> bool {
        known.cost().is_poor() || self.certainty(known) < DOUBTFUL
    }
}
