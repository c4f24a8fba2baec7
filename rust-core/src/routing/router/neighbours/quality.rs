//! How good a link is: the chance that a frame crosses it, from all that a host can know.
//!
//! | Evidence | What it gives |
//! |---|---|
//! | Updates heard and missed | The share heard, as in RFC 7779 |
//! | Signal strength, if the host offers it | The same chance, from far fewer frames |
//! | Unicasts acknowledged and failed | A factor on that chance, which recovers with time |

use crate::Time;

/// The weight of the latest update, heard or missed, in a link's share of updates heard.
const UPDATE_GAIN: f32 = 0.2;
/// The weight of one observation in what a node knows of its channel as a whole.
const CHANNEL_GAIN: f32 = 0.05;
/// A failure leaves this share of the belief that unicasts are answered.
const AFTER_FAILURE: f32 = 0.6;
/// An acknowledgement takes away this share of the doubt.
const ACKNOWLEDGEMENT_GAIN: f32 = 0.3;
/// So does each update, or a link that is avoided would never be tried again.
const RECOVERY_GAIN: f32 = 0.15;
/// Between two frames this close, the signal changes by fading and not by movement.
const SAME_PLACE: Time = Time::from_millis(100);
/// Signals this many seconds old count a quarter as much as a new one.
const SIGNAL_MEMORY_S: f32 = 2.0;
/// All earlier signals together count no more than this many new ones.
const MAX_SIGNALS: f32 = 15.0;
/// The quality stays as it is until the evidence differs from it by more than this.
const HYSTERESIS: f32 = 0.1;
/// Signals that scatter by less than this many decibels do not fade.
const STEADY_SCATTER: f32 = 0.5;
/// A node that hears this share of updates keeps its interval, as a few always collide.
const LOSSLESS: f32 = 0.95;
/// Loss alone never more than doubles the rate of updates.
pub(super) const LOSSY_SHARE: f32 = 0.5;
/// Fading quadruples it.
const FADING_SHARE: f32 = 0.25;
/// A link that works at all is never rated lower.
const LEAST: f32 = 0.05;
/// A longer silence counts as this many missed updates, after which the share heard is near 0.
const MAX_MISSED: u64 = 8;
/// Frames within this share of a period are parts of one update.
const SAME_UPDATE: f64 = 0.5;
/// Only frames above the threshold are measured, so even a hopeless link has a mean margin of this
/// share of the scatter.
const HOPELESS_MARGIN: f32 = 0.35;
/// How fast the chance of reception rises from there, as fitted to Nakagami fading.
const RECEPTION_SLOPE: f32 = 1.25;

/// What a node has learnt from all its links, and assumes of a new one.
#[derive(Debug)]
pub(super) struct Channel {
    /// The share of updates heard.
    heard: f32,
    /// The mean difference between two signals from one place, in decibels.
    pub scatter: f32,
    /// How fast signals rise or fall, in decibels a second.
    pub slope: f32,
}

impl Default for Channel {
    fn default() -> Self {
        Self {
            heard: 1.0,
            scatter: 0.0,
            slope: 0.0,
        }
    }
}

impl Channel {
    /// The share of the update interval after which to update, so that news crosses two
    /// hops about as often as it would without loss. Where signals fade, the good links are the
    /// short ones, and those do not last.
    pub fn interval_share(&self) -> f32 {
        if self.scatter >= STEADY_SCATTER {
            return FADING_SHARE;
        }
        (self.heard / LOSSLESS).powi(2).clamp(LOSSY_SHARE, 1.0)
    }
}

/// What a node knows of the link to one neighbour.
#[derive(Debug)]
pub(super) struct Estimate {
    /// The quality that routing goes by, which follows the evidence only in steps.
    pub quality: f32,
    /// The chance that a broadcast is heard: by the signals if there are any, or else by updates.
    heard: f32,
    counted_at: Time,
    answered: f32,
    /// Signals are in decibels above the weakest that can be received.
    mean_signal: f32,
    /// How many signals the mean is worth. Old ones count for less.
    signals: f32,
    last_signal: f32,
    last_signal_at: Time,
}

fn approach(value: &mut f32, target: f32, gain: f32) {
    *value += gain * (target - *value);
}

impl Estimate {
    pub fn new(now: Time, channel: &Channel) -> Self {
        let mut estimate = Self {
            quality: 1.0,
            heard: channel.heard,
            counted_at: now,
            answered: 1.0,
            mean_signal: 0.0,
            signals: 0.0,
            last_signal: 0.0,
            last_signal_at: Time::ZERO,
        };
        estimate.settle();
        estimate
    }

    /// A control frame has come after `silence`. The neighbour sends at least one each `period`.
    /// Misses count only now, as until then the neighbour may just have left.
    pub fn note_update(&mut self, now: Time, silence: Time, period: Time, channel: &mut Channel) {
        if now - self.counted_at < period.scaled(SAME_UPDATE) {
            return;
        }
        self.counted_at = now;
        let missed = (silence.0 / period.0.max(1)).min(MAX_MISSED) as usize;
        for outcome in std::iter::repeat_n(0.0, missed).chain([1.0]) {
            if self.signals == 0.0 {
                approach(&mut self.heard, outcome, UPDATE_GAIN);
            }
            approach(&mut channel.heard, outcome, CHANNEL_GAIN);
        }
        approach(&mut self.answered, 1.0, RECOVERY_GAIN);
        self.settle();
    }

    pub fn note_signal(&mut self, now: Time, margin: f32, channel: &mut Channel) {
        let age = now - self.last_signal_at;
        if self.signals > 0.0 && age < SAME_PLACE {
            let difference = (margin - self.last_signal).abs();
            approach(&mut channel.scatter, difference, CHANNEL_GAIN);
        }
        let kept = SIGNAL_MEMORY_S / (SIGNAL_MEMORY_S + age.as_secs_f64() as f32);
        self.signals = (self.signals * kept * kept).min(MAX_SIGNALS) + 1.0;
        approach(&mut self.mean_signal, margin, 1.0 / self.signals);
        (self.last_signal, self.last_signal_at) = (margin, now);
    }

    pub fn rate_by_signal(&mut self, channel: &Channel) {
        self.heard = chance_of_reception(self.mean_signal, channel.scatter);
        self.settle();
    }

    pub fn note_acknowledgement(&mut self) {
        approach(&mut self.answered, 1.0, ACKNOWLEDGEMENT_GAIN);
        self.settle();
    }

    pub fn note_failure(&mut self) {
        self.answered *= AFTER_FAILURE;
        self.settle();
    }

    fn settle(&mut self) {
        let chance = (self.heard * self.answered).max(LEAST);
        if (chance - self.quality).abs() > HYSTERESIS {
            self.quality = chance;
        }
    }
}

fn chance_of_reception(mean_margin: f32, scatter: f32) -> f32 {
    if scatter < STEADY_SCATTER {
        return 1.0;
    }
    1.0 - (-RECEPTION_SLOPE * (mean_margin / scatter - HOPELESS_MARGIN)).exp()
}
