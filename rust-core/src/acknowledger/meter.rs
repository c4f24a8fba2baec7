//! What the unicasts to one neighbour show of its link: its loss, its rate, and whether it is too
//! narrow for long frames.

use super::window::Delivery;
use crate::Time;

/// The loss is that of about so many bytes. Short frames count for little, as they cross a link that
/// long ones do not.
const LOSS_MEMORY: f64 = 80_000.0;
/// A survey is rare, and may be all that is known of a link, so its frames count this many times.
const SURVEY_WEIGHT: usize = 4;
/// From this loss on, a frame that is missed in a queue is as likely lost on the air.
const LOSSY: f64 = 0.03;
/// The estimate of so small a loss is rough, so the link keeps that name for a while.
const LOSSY_FOR: Time = Time::from_secs(5);
const RATE_GAIN: f64 = 0.25;
/// A slow link is spared the rest of a survey after this time.
const SURVEY_TIME: Time = Time::from_millis(100);
/// Receipts are too far apart to time anything shorter.
const SHORTEST_SURVEY: Time = Time::from_millis(2);

/// Every usable interface carries this, with all our headers.
const SHORT: usize = 483;
/// A long frame is missed if none as long has arrived after this time.
const PATIENCE: Time = Time::from_millis(500);
const MISSES: u8 = 3;

#[derive(Default)]
pub(super) struct Meter {
    /// The share of tries that are lost, of those that met no queue.
    pub loss: f64,
    lossy_until: Time,
    /// It is known once the link has been full, or surveyed.
    pub bytes_per_s: Option<f64>,
    pub full_at: Option<Time>,
    survey: Option<Survey>,
    pub narrowness: Narrowness,
}

/// A burst of padding, whose receipts give the rate of a link that no traffic fills.
#[derive(Default)]
struct Survey {
    frame_len: usize,
    unsent: usize,
    on_their_way: usize,
    /// When its first frame went, and the round trip of the empty link.
    start: Option<(Time, Time)>,
    /// The first receipt and the last.
    times: Option<(Time, Time)>,
    /// Acknowledged by the first receipt, and by the others.
    bytes: (usize, usize),
}

impl Meter {
    pub fn is_lossy(&self, now: Time) -> bool {
        now < self.lossy_until
    }

    /// A try has been `lost`, from 0 for surely not to 1.
    pub fn note_try(&mut self, now: Time, len: usize, is_padding: bool, lost: f64) {
        let weight = len * if is_padding { SURVEY_WEIGHT } else { 1 };
        self.loss += (weight as f64 / LOSS_MEMORY).min(1.0) * (lost - self.loss);
        if self.loss >= LOSSY {
            self.lossy_until = now + LOSSY_FOR;
        }
    }

    pub fn note_delivery(&mut self, now: Time, delivery: Delivery) {
        let seen = delivery.bytes_per_s;
        if delivery.was_full {
            self.full_at = Some(now);
            let rate = self.bytes_per_s.get_or_insert(seen);
            *rate += RATE_GAIN * (seen - *rate);
        } else if let Some(rate) = &mut self.bytes_per_s {
            *rate = rate.max(seen);
        }
    }

    pub fn begin_survey(&mut self, frames: usize, frame_len: usize) {
        self.survey.get_or_insert(Survey {
            frame_len,
            unsent: frames,
            ..Survey::default()
        });
    }

    pub fn end_survey(&mut self) {
        self.survey = None;
    }

    /// Returns the length of the survey's next frame, which is then on its way.
    pub fn take_padding(&mut self, now: Time, round_trip: Time) -> Option<usize> {
        let survey = self.survey.as_mut().filter(|it| it.unsent > 0)?;
        let is_last = now - survey.start.get_or_insert((now, round_trip)).0 >= SURVEY_TIME;
        survey.unsent = if is_last { 0 } else { survey.unsent - 1 };
        survey.on_their_way += 1;
        Some(survey.frame_len)
    }

    /// A frame of `len` bytes has arrived, or a survey's has been given up and `len` is 0.
    pub fn note_outcome(&mut self, now: Time, len: usize, is_padding: bool) {
        let Some(survey) = self.survey.as_mut().filter(|it| it.start.is_some()) else {
            return;
        };
        if len > 0 {
            let (first, last) = survey.times.get_or_insert((now, now));
            *last = now;
            match now == *first {
                true => survey.bytes.0 += len,
                false => survey.bytes.1 += len,
            }
        }
        survey.on_their_way -= usize::from(is_padding);
        if survey.unsent + survey.on_their_way > 0 {
            return;
        }
        if let Some(((began_at, round_trip), (first, last))) = survey.start.zip(survey.times) {
            let rate = |bytes, span: Time| bytes as f64 / span.max(SHORTEST_SURVEY).as_secs_f64();
            let mut seen = rate(
                survey.bytes.0 + survey.bytes.1,
                last - began_at - round_trip,
            );
            // A shaper lets a first burst through at any rate.
            if last - first > SHORTEST_SURVEY {
                seen = seen.min(rate(survey.bytes.1, last - first));
            }
            // A busy processor at either end can only make a link seem slower.
            let old = self.bytes_per_s.unwrap_or(seen);
            self.bytes_per_s = Some(seen.max(old.midpoint(seen)));
        }
        self.survey = None;
    }
}

/// Finds a neighbour that gets short frames but no long ones. A device drops a frame beyond its MTU
/// without a word, so only the sender can tell.
#[derive(Default)]
pub(super) struct Narrowness {
    longest_arrived: usize,
    /// The length of a frame that is longer than that, and when it was sent.
    trial: Option<(usize, Time)>,
    last_missed: usize,
    misses: u8,
}

impl Narrowness {
    pub fn note_sent(&mut self, now: Time, len: usize) {
        if len > SHORT.max(self.longest_arrived) {
            self.trial.get_or_insert((len, now));
        }
    }

    pub fn note_arrived(&mut self, len: usize) {
        self.longest_arrived = self.longest_arrived.max(len);
        self.trial.take_if(|(tried, _)| *tried <= len);
        if len >= self.last_missed {
            self.misses = 0;
        }
    }

    /// Returns the length that does not arrive, once, when that is found. A miss counts only when the
    /// neighbour is heard, so one that is gone is not named.
    pub fn note_heard(&mut self, now: Time) -> Option<usize> {
        let (len, _) = self.trial.take_if(|(_, at)| now - *at >= PATIENCE)?;
        (self.last_missed, self.misses) = (len, self.misses.saturating_add(1));
        (self.misses == MISSES).then_some(len)
    }
}
