//! A source's limit on its rate to each destination whose packets are lost further on.
//!
//! It limits a rate rather than dropping a share, so that a sender that slows down by itself, as
//! TCP does, loses nothing more.

use crate::{Destination, Time};

/// Further destinations go unthrottled.
const MAX_LIMITS: usize = 64;
/// A cut leaves this share of the rate at which packets were sent.
const CUT_TO: f64 = 0.6;
/// A rate that has lasted this long was nearly right, and a deep cut would leave the path idle.
const NEARLY_RIGHT: Time = Time::from_secs(3);
const TRIM_TO: f64 = 0.85;
/// In packets a second. A flow this slow is not the cause, and is not cut.
const LOWEST_RATE: f64 = 5.0;
/// The share by which a limit grows in a second.
const GROWTH: f64 = 0.1;
/// A rate measured over less would mostly be that of one burst.
const SHORTEST_MEASUREMENT: Time = Time::from_millis(400);
/// A limit ends after this long with no loss reported.
const LIFETIME: Time = Time::from_secs(10);

struct Limit {
    destination: Destination,
    /// Packets a second, as of `since`. Infinite while the first loss has only started the count.
    rate: f64,
    since: Time,
    sent_since: u32,
    ends_at: Time,
}

impl Limit {
    /// Unused rate is saved up, so a source that sends in bursts loses no more than a steady one.
    fn has_room(&self, now: Time) -> bool {
        let seconds = (now - self.since).as_secs_f64();
        let mean_rate = self.rate * (1.0 + GROWTH * seconds / 2.0);
        self.rate.is_infinite() || f64::from(self.sent_since) <= mean_rate * seconds
    }

    fn cut(&mut self, now: Time) {
        let lasted = now - self.since;
        let sent = f64::from(self.sent_since) / lasted.as_secs_f64();
        let has_lasted = lasted >= NEARLY_RIGHT;
        let share = if has_lasted { TRIM_TO } else { CUT_TO };
        if sent > LOWEST_RATE {
            self.rate = (share * sent).max(LOWEST_RATE);
        }
        (self.since, self.sent_since) = (now, 0);
    }
}

#[derive(Default)]
pub(super) struct Throttle {
    limits: Vec<Limit>,
}

impl Throttle {
    /// Whether this node may send a packet of its own now.
    pub fn admits(&mut self, now: Time, destination: Destination) -> bool {
        let Some(limit) = self.limit(now, destination) else {
            return true;
        };
        let has_room = limit.has_room(now);
        limit.sent_since = limit.sent_since.saturating_add(has_room.into());
        has_room
    }

    /// A packet that this node sent at `sent_at` was lost in a queue.
    pub fn note_loss(&mut self, now: Time, destination: Destination, sent_at: Time) {
        if let Some(limit) = self.limit(now, destination) {
            limit.ends_at = now + LIFETIME;
            // A packet sent before the last cut says nothing of the rate since.
            let is_news = sent_at >= limit.since || limit.rate.is_infinite();
            if is_news && now - limit.since >= SHORTEST_MEASUREMENT {
                limit.cut(now);
            }
        } else if self.limits.len() < MAX_LIMITS {
            self.limits.push(Limit {
                destination,
                rate: f64::INFINITY,
                since: now,
                sent_since: 0,
                ends_at: now + LIFETIME,
            });
        }
    }

    fn limit(&mut self, now: Time, destination: Destination) -> Option<&mut Limit> {
        self.limits.retain(|limit| now < limit.ends_at);
        let mut limits = self.limits.iter_mut();
        limits.find(|limit| limit.destination == destination)
    }
}
