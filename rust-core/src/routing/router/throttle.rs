//! A source's limit on its rate to each destination whose packets are lost further on.
//!
//! The source lowers its rate to a little less than has got through, and raises it ever faster while
//! no loss is reported. So little air is spent in vain, and yet the narrowest link hardly idles. It
//! limits a rate and drops no share, so a sender that slows down by itself loses nothing more.

use crate::{Destination, Time};

/// Further destinations go unthrottled.
const MAX_LIMITS: usize = 64;
/// A rate measured over less would mostly be that of one burst.
const SHORTEST_MEASUREMENT: Time = Time::from_millis(400);
/// A measurement starts again after a longer pause, which the credit saved up would not make good.
const LONGEST_PAUSE: Time = Time::from_secs(1);
/// Each loss that is reported stands for this many, as the notices of the last are yet to come.
const LOSSES_PER_REPORT: f64 = 1.5;
/// In packets a second, as all rates are. A cut takes off at least this much.
const SMALLEST_CUT: f64 = 1.0;
/// A flow this slow is not the cause, and is not cut.
const LOWEST_RATE: f64 = 5.0;
/// A limit ends after this long with no loss reported.
const LIFETIME: Time = Time::from_secs(6);

struct Limit {
    destination: Destination,
    /// It is infinite until the first measurement has ended.
    rate: f64,
    /// The packets that may be sent, as of `credited_at`.
    credit: f64,
    credited_at: Time,
    sent: u32,
    lost: u32,
    counting_since: Time,
    lost_at: Time,
}

impl Limit {
    /// A second's rate is saved up, so a source that sends in bursts loses no more than a steady one.
    fn admits(&mut self, now: Time) -> bool {
        let before = std::mem::replace(&mut self.credited_at, now);
        if now - before > LONGEST_PAUSE {
            self.begin_counting(now);
        }
        if self.rate.is_finite() {
            // After t seconds with no loss, the rate has grown by t squared.
            let grown = |at: Time| (at - self.lost_at).as_secs_f64().powi(2);
            self.rate += grown(now) - grown(before);
            self.credit = (self.credit + self.rate * (now - before).as_secs_f64()).min(self.rate);
            if self.credit < 1.0 {
                return false;
            }
            self.credit -= 1.0;
        }
        self.sent = self.sent.saturating_add(1);
        true
    }

    fn note_loss(&mut self, now: Time, sent_at: Time) {
        self.lost_at = now;
        // A packet sent before the count began says nothing of the rate since.
        if sent_at <= self.counting_since {
            return;
        }
        self.lost += 1;
        let counted = now - self.counting_since;
        if counted >= SHORTEST_MEASUREMENT {
            let through = f64::from(self.sent) - LOSSES_PER_REPORT * f64::from(self.lost);
            let rate = (through / counted.as_secs_f64()).min(self.rate - SMALLEST_CUT);
            self.rate = rate.max(LOWEST_RATE);
            self.begin_counting(now);
        }
    }

    fn begin_counting(&mut self, now: Time) {
        (self.sent, self.lost, self.counting_since) = (0, 0, now);
    }
}

#[derive(Default)]
pub(super) struct Throttle {
    limits: Vec<Limit>,
}

impl Throttle {
    /// Whether this node may send a packet of its own now.
    pub fn admits(&mut self, now: Time, destination: Destination) -> bool {
        (self.limit(now, destination)).is_none_or(|limit| limit.admits(now))
    }

    /// A packet that this node sent at `sent_at` was lost in a relay's queue.
    pub fn note_loss(&mut self, now: Time, destination: Destination, sent_at: Time) {
        if let Some(limit) = self.limit(now, destination) {
            limit.note_loss(now, sent_at);
        } else if self.limits.len() < MAX_LIMITS {
            self.limits.push(Limit {
                destination,
                rate: f64::INFINITY,
                credit: 1.0,
                credited_at: now,
                sent: 0,
                lost: 0,
                counting_since: now,
                lost_at: now,
            });
        }
    }

    fn limit(&mut self, now: Time, destination: Destination) -> Option<&mut Limit> {
        self.limits.retain(|limit| now - limit.lost_at < LIFETIME);
        let mut limits = self.limits.iter_mut();
        limits.find(|limit| limit.destination == destination)
    }
}
