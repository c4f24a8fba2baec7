//! How much may be on its way to one neighbour: enough to fill the link, and little more.
//!
//! Whatever the link cannot carry yet waits in a queue below, in the kernel or the driver, and a
//! control frame or a receipt would wait behind it. The round trip shows that queue. So the window
//! grows while the round trip stays near its least, the *base*, and shrinks when it does not.

use crate::Time;
use crate::formats::Receipt;

/// The queue below may hold this much, and a quarter of the base. That is above what CoDel allows
/// there, which can then do its work, and below the time after which a silent neighbour is given up.
const ALLOWED_QUEUE: Time = Time::from_millis(25);
const ALLOWED_SHARE: f64 = 1.25;
/// A queue *stands* when every round trip has been this much above the base for `ROUND`.
const STANDING_QUEUE: Time = Time::from_millis(4);
/// The window changes once in a round, which lasts a round trip but no less than this.
const ROUND: Time = Time::from_millis(50);
/// Doubling overshoots, so for this long after an excess the window grows only by steps.
const CAREFUL_FOR: Time = Time::from_secs(30);

// In bytes.
const LEAST: usize = 4200;
const FIRST: usize = 22_000;
/// A long link is taken to carry 20 Mb/s until it has shown more or less.
const FIRST_PER_MILLISECOND: usize = 2500;
/// Growth by a fixed step lets the two directions of a link, which share one delay, share it evenly.
const STEP: usize = 700;
/// No sample tells of a receiver whose socket overflows, so the frames have a limit too: those of one
/// receipt, and for a long link those of about 200 Mb/s.
const FRAMES_PER_MILLISECOND: usize = 20;

/// After so many round trips with no queue of this node's own, their least is the base. Else a way
/// that has grown longer, or the queue of other traffic, would keep the window shut.
const LONE_SAMPLES: u32 = 16;
const LONE_FRAMES: usize = 3;
/// Fewer samples may all have waited for a busy processor.
const SURE_SAMPLES: u32 = 4;
/// Load raises the base, but not the link's delay unless it lasts this long.
const SHORTEST_LASTS: Time = Time::from_secs(300);

/// What a receipt has shown.
pub(super) struct Sample {
    pub sent_at: Time,
    pub round_trip: Time,
    /// By how much round trips differ without any queue.
    pub jitter: Time,
    /// Almost nothing was on its way when the frame was sent.
    pub was_lone: bool,
}

/// What a link has carried in a round.
pub(super) struct Delivery {
    pub bytes_per_s: f64,
    /// It could not have carried more.
    pub was_full: bool,
}

#[derive(Default)]
struct Round {
    began_at: Time,
    least: Option<Time>,
    most_on_its_way: usize,
    delivered: usize,
    received: usize,
    was_held_back: bool,
    has_overflowed: bool,
}

pub(super) struct Window {
    limit: usize,
    on_its_way: usize,
    base: Option<Time>,
    samples: u32,
    /// The shortest round trip, and when it was seen.
    shortest: (Time, Time),
    /// How many lone samples there have been in a row, and their least.
    lone: (u32, Time),
    queued_since: Option<Time>,
    careful_until: Time,
    round: Round,
}

impl Default for Window {
    fn default() -> Self {
        Self {
            limit: FIRST,
            on_its_way: 0,
            base: None,
            samples: 0,
            shortest: (Time::NEVER, Time::ZERO),
            lone: (0, Time::NEVER),
            queued_since: None,
            careful_until: Time::ZERO,
            round: Round::default(),
        }
    }
}

fn millis(span: Time) -> usize {
    (span.0 / Time::from_millis(1).0) as usize
}

impl Window {
    pub fn is_open(&self) -> bool {
        self.on_its_way < self.limit
    }

    /// Whether the `frames` on their way make no queue, or none that the window could shorten.
    pub fn is_nearly_empty(&self, frames: usize) -> bool {
        self.on_its_way < LEAST && (frames <= LONE_FRAMES || self.limit == LEAST)
    }

    /// How far the numbers on their way may lie apart.
    pub fn span(&self, reordering: Time) -> usize {
        let round_trip = self.base.unwrap_or_default() + reordering;
        Receipt::SPAN as usize + FRAMES_PER_MILLISECOND * millis(round_trip)
    }

    pub fn base(&self) -> Option<Time> {
        self.base
    }

    /// The round trip without anyone's queue, once that is known.
    pub fn delay(&self) -> Option<Time> {
        (self.samples >= SURE_SAMPLES).then_some(self.shortest.0)
    }

    pub fn has_standing_queue(&self, now: Time) -> bool {
        self.queued_since.is_some_and(|since| now - since >= ROUND)
    }

    pub fn add(&mut self, len: usize) {
        self.on_its_way += len;
        self.round.most_on_its_way = self.round.most_on_its_way.max(self.on_its_way);
    }

    pub fn remove(&mut self, len: usize, has_arrived: bool) {
        self.on_its_way -= len;
        self.round.delivered += if has_arrived { len } else { 0 };
        if self.on_its_way == 0 {
            self.queued_since = None;
        }
    }

    /// The neighbour has sent a frame of `len` bytes.
    pub fn note_received(&mut self, len: usize) {
        self.round.received = self.round.received.saturating_add(len);
    }

    /// A frame could have been sent, but for the window or a full device.
    pub fn note_held_back(&mut self) {
        self.round.was_held_back = true;
    }

    /// The queue below has dropped a frame. If that is `sent_again`, its source will not slow down,
    /// and so this node must.
    pub fn note_overflow(&mut self, sent_again: bool) {
        self.round.was_held_back = true;
        self.round.has_overflowed |= sent_again;
    }

    /// A round trip was too long to be a sample. If the link has been quicker, a queue is the cause,
    /// and no sample would come to shrink the window that keeps it up.
    pub fn note_excess(&mut self, now: Time, round_trip: Time) {
        if let Some(base) = self.base {
            let share = base.as_secs_f64() / round_trip.as_secs_f64();
            let filling = (self.round.most_on_its_way as f64 * share) as usize;
            self.limit = self.limit.min(filling).max(LEAST);
            self.careful_until = now + CAREFUL_FOR;
        }
    }

    /// Returns what the link has carried, if this ends a round.
    pub fn note_sample(&mut self, now: Time, sample: Sample) -> Option<Delivery> {
        let round_trip = sample.round_trip;
        let base = self.follow_base(&sample);
        if base < self.shortest.0 || now - self.shortest.1 > SHORTEST_LASTS {
            self.shortest = (base, now);
        }
        if round_trip - base > sample.jitter.max(STANDING_QUEUE) && self.on_its_way > 0 {
            self.queued_since.get_or_insert(now);
        } else {
            self.queued_since = None;
        }
        let least = self.round.least.map_or(round_trip, |it| it.min(round_trip));
        self.round.least = Some(least);
        if sample.sent_at < self.round.began_at || now - self.round.began_at < ROUND {
            return None;
        }
        let next = Round {
            began_at: now,
            most_on_its_way: self.on_its_way,
            ..Round::default()
        };
        let round = std::mem::replace(&mut self.round, next);
        let allowed = base.scaled(ALLOWED_SHARE) + ALLOWED_QUEUE + sample.jitter;
        let used = self.limit.min(round.most_on_its_way);
        let share = |share: f64| ((used as f64 * share) as usize).max(LEAST);
        self.limit = if least > allowed && used >= LEAST {
            share((allowed.as_secs_f64() / least.as_secs_f64()).clamp(0.25, 0.875))
        } else if round.has_overflowed {
            share((base.as_secs_f64() / least.as_secs_f64()).max(0.75))
        } else if used < self.limit {
            self.limit
        } else if self.queued_since.is_some() || now < self.careful_until {
            share(1.125) + STEP
        } else {
            share(2.0)
        };
        let has_stood = self.queued_since.is_some_and(|at| at <= round.began_at);
        let was_full = has_stood && round.was_held_back;
        // Receipts wait in the neighbour's queue too. If it sends far more, then that is what is full,
        // and its rate says more of the link than the trickle that goes back.
        let is_neighbours = was_full && round.received / 2 > round.delivered;
        let bytes = if is_neighbours {
            round.received
        } else {
            round.delivered
        };
        Some(Delivery {
            bytes_per_s: bytes as f64 / (now - round.began_at).as_secs_f64(),
            was_full,
        })
    }

    fn follow_base(&mut self, sample: &Sample) -> Time {
        let round_trip = sample.round_trip;
        if self.base.is_none() {
            self.limit += FIRST_PER_MILLISECOND * millis(round_trip - STANDING_QUEUE);
        }
        self.samples = self.samples.saturating_add(1);
        self.lone = match sample.was_lone {
            true => (self.lone.0 + 1, self.lone.1.min(round_trip)),
            false => (0, Time::NEVER),
        };
        if self.lone.0 == LONE_SAMPLES {
            self.base = Some(std::mem::replace(&mut self.lone, (0, Time::NEVER)).1);
        }
        *(self.base).insert(self.base.map_or(round_trip, |it| it.min(round_trip)))
    }
}
