//! How many frames to give a device that has a queue of its own: enough to keep it busy.

use crate::Time;

/// A device that aggregates is given this many aggregates, as each is for only one neighbour.
const AGGREGATES: u32 = 4;
/// The weight of the latest frame or aggregate in what is known of all.
const GAIN: f64 = 0.05;

/// A device's own queue, as the host finds it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Backlog {
    /// Those that are yet to be sent or acknowledged, whoever they are from.
    pub frames: u32,
    /// The most frames that it can hold.
    pub capacity: u32,
    /// How long the device would keep a frame.
    pub longest_wait: Time,
    /// Whether it can send several frames as one, as from 802.11n on.
    pub aggregates: bool,
    /// The packets that neighbours have acknowledged so far. It may wrap.
    pub acknowledged: u32,
    /// The fragments so far, each of which took the place of a frame that seemed to leave. It may wrap.
    pub fragments: u32,
}

/// What a node has learnt from the changes in a backlog.
#[derive(Default)]
pub(super) struct Device {
    pub backlog: Backlog,
    pub changed_at: Time,
    /// The mean time that it takes for a frame, with the wait for the channel.
    pub frame_time: Time,
    /// When it began with the frame that is to leave next.
    began_at: Time,
    acknowledged_at: Time,
    /// The packets acknowledged in that instant, as those of an aggregate are, and the most lately.
    batch: u32,
    largest_batch: f64,
    /// The frames that it has been given since the last report.
    given: u32,
    /// The frames that have left since it was last given one.
    departed: u32,
}

impl Device {
    /// Returns for how long the device has been idle.
    pub fn note_backlog(&mut self, now: Time, backlog: Backlog) -> Time {
        let before = std::mem::replace(&mut self.backlog, backlog);
        let since = std::mem::replace(&mut self.changed_at, now);
        self.given = 0;
        if before.frames == 0 {
            self.began_at = now;
            return now - since;
        }
        for _ in backlog.frames..before.frames {
            self.note_departure(now);
        }
        let replaced = backlog.fragments.wrapping_sub(before.fragments);
        self.departed = self.departed.saturating_sub(replaced);
        if backlog.acknowledged != before.acknowledged {
            self.note_acknowledged(now, backlog.acknowledged.wrapping_sub(before.acknowledged));
        }
        Time::ZERO
    }

    fn note_departure(&mut self, now: Time) {
        let took = now - std::mem::replace(&mut self.began_at, now);
        self.frame_time = self.frame_time.scaled(1.0 - GAIN) + took.scaled(GAIN);
        self.departed = self.departed.saturating_add(1);
    }

    /// Only these show how long an aggregate is: frames that expire or are taken back leave together too.
    fn note_acknowledged(&mut self, now: Time, packets: u32) {
        if std::mem::replace(&mut self.acknowledged_at, now) < now {
            (self.batch, self.largest_batch) = (0, (1.0 - GAIN) * self.largest_batch);
        }
        self.batch = self.batch.saturating_add(packets);
        self.largest_batch = self.largest_batch.max(self.batch.into());
    }

    /// Where other senders on the node keep the backlog long, it has room at every second departure.
    pub fn has_room(&self) -> bool {
        let window = match self.backlog.aggregates {
            true => AGGREGATES.saturating_mul(self.largest_batch.max(1.0) as u32),
            false => 1,
        };
        // One place stays free for a control frame, unless that leaves none for an aggregate.
        let capacity = self.backlog.capacity;
        let window = window.min(capacity - u32::from(capacity > 2)).max(1);
        self.backlog.frames.saturating_add(self.given) < window || self.departed >= 2
    }

    /// An urgent frame takes no other's place.
    pub fn note_given(&mut self, is_urgent: bool) {
        self.given = self.given.saturating_add(1);
        if !is_urgent {
            self.departed = 0;
        }
    }
}
