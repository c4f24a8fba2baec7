//! The unicasts for one neighbour, from when they are queued until they are acknowledged.

use std::collections::VecDeque;

use super::round_trip::RoundTrip;
use super::{AcknowledgerConfig, Event, PAUSE, PROBE, Shared};
use crate::formats::{LinkFrame, Receipt};
use crate::sequence::is_newer;
use crate::{Link, Time};

/// No more are on their way than one receipt can speak of.
const WINDOW: usize = Receipt::SPAN as usize;
/// Each timeout in a row is this much longer than the last.
const BACK_OFF: f64 = 1.25;
/// No packet waits for a probe, so these thin out faster.
const PROBE_BACK_OFF: f64 = 2.0;
/// A receipt for a number further back than this is meant for an earlier run of this node.
const RECENT_NUMBERS: u32 = 1 << 16;
const NANOS_PER_STAMP: u64 = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    New,
    /// With this stamp.
    Sent(u32),
    /// It is to be sent again.
    Missed,
    Done,
}

struct Queued {
    channel: u8,
    payload: Vec<u8>,
    expires_at: Time,
    state: State,
}

impl Queued {
    fn is_due(&self) -> bool {
        matches!(self.state, State::New | State::Missed)
    }

    fn is_on_its_way(&self) -> bool {
        matches!(self.state, State::Sent(_))
    }
}

#[derive(Default)]
pub(super) struct Sender {
    link: Link,
    frames: VecDeque<Queued>,
    /// The number of the frame at the front.
    first: u32,
    /// In microseconds.
    last_stamp: u64,
    timeout_at: Time,
    paused_until: Option<Time>,
    /// Timeouts since the last receipt.
    timeouts: u32,
    /// The neighbour's frames have been handed back, and it has not answered since.
    is_probing: bool,
    pub round_trip: RoundTrip,
    pub sent: u64,
    pub resent: u64,
}

impl Sender {
    pub fn new(link: Link, first: u32) -> Self {
        Self {
            link,
            first,
            timeout_at: Time::NEVER,
            ..Self::default()
        }
    }

    pub fn len(&self) -> usize {
        self.frames.len()
    }

    pub fn next_deadline(&self) -> Time {
        self.timeout_at
            .min(self.paused_until.unwrap_or(Time::NEVER))
    }

    pub fn push(&mut self, now: Time, channel: u8, payload: &[u8], shared: &mut Shared) {
        if self.is_probing {
            self.hand_back(shared);
        }
        self.is_probing = channel == PROBE;
        shared.queued += 1;
        self.frames.push_back(Queued {
            channel,
            payload: shared.copy_of(payload),
            expires_at: now + shared.config.max_delay,
            state: State::New,
        });
    }

    /// Returns the position of the next frame to send, having dropped those that are too old.
    pub fn next_due(&mut self, now: Time, shared: &mut Shared) -> Option<usize> {
        if self.paused_until.is_some() {
            return None;
        }
        loop {
            let index = self.frames.iter().take(WINDOW).position(Queued::is_due)?;
            let due = &mut self.frames[index];
            if now < due.expires_at {
                return Some(index);
            }
            due.state = State::Done;
            if due.channel != PROBE {
                let (channel, frame) = (due.channel, std::mem::take(&mut due.payload));
                shared.events.push_back(Event::Lost { channel, frame });
            }
            self.tidy(now, shared);
        }
    }

    pub fn send(
        &mut self,
        now: Time,
        index: usize,
        receipt: Option<Receipt>,
        config: &AcknowledgerConfig,
    ) -> LinkFrame<'_> {
        // No two stamps are the same, so that an echo orders all frames.
        self.last_stamp = (now.0 / NANOS_PER_STAMP).max(self.last_stamp + 1);
        let stamp = self.last_stamp as u32;
        self.start_timer(now, config);
        let due = &mut self.frames[index];
        self.sent += u64::from(due.channel != PROBE);
        self.resent += u64::from(due.channel != PROBE && due.state == State::Missed);
        due.state = State::Sent(stamp);
        LinkFrame::Unicast {
            receipt,
            channel: due.channel,
            number: self.first.wrapping_add(index as u32),
            stamp,
            payload: &due.payload,
        }
    }

    /// The device is full, and has not taken the frame with the stamp `refused`, if any.
    pub fn pause(&mut self, now: Time, refused: Option<u32>, shared: &mut Shared) {
        let is_it = |frame: &&mut Queued| refused.map(State::Sent) == Some(frame.state);
        if let Some(frame) = self.frames.iter_mut().find(is_it) {
            frame.state = State::New;
            self.sent -= u64::from(frame.channel != PROBE);
        }
        (self.paused_until, self.timeouts) = (Some(now + PAUSE), 0);
        self.tidy(now, shared);
    }

    pub fn handle_receipt(&mut self, now: Time, receipt: Receipt, shared: &mut Shared) {
        let next = self.first.wrapping_add(self.frames.len() as u32);
        if !(1..=RECENT_NUMBERS).contains(&next.wrapping_sub(receipt.highest)) {
            return;
        }
        let stamps = ((now.0 / NANOS_PER_STAMP) as u32).wrapping_sub(receipt.echo);
        let sample = Time(u64::from(stamps) * NANOS_PER_STAMP);
        if sample <= shared.config.max_delay {
            self.round_trip.note(sample);
        }
        for (frame, index) in self.frames.iter_mut().zip(0..Receipt::SPAN) {
            if receipt.covers(self.first.wrapping_add(index)) {
                frame.state = State::Done;
            } else if matches!(frame.state, State::Sent(stamp) if is_newer(receipt.echo, stamp)) {
                // A link keeps the order, so a frame that a later one has passed is lost.
                frame.state = State::Missed;
            }
        }
        (self.timeouts, self.timeout_at) = (0, Time::NEVER);
        self.tidy(now, shared);
        shared.events.push_back(Event::Acknowledged(self.link));
    }

    /// Returns whether the neighbour has now missed its last try.
    pub fn handle_timeout(&mut self, now: Time, shared: &mut Shared) -> bool {
        self.paused_until.take_if(|until| *until <= now);
        if now < self.timeout_at {
            return false;
        }
        (self.timeouts, self.timeout_at) = (self.timeouts + 1, Time::NEVER);
        // The receipt for this one will show what else is missing.
        if let Some(oldest) = self.frames.iter_mut().find(|frame| frame.is_on_its_way()) {
            oldest.state = State::Missed;
        }
        self.tidy(now, shared);
        !self.is_probing && self.timeouts >= shared.config.tries
    }

    /// Gives up every frame that has not been acknowledged.
    pub fn hand_back(&mut self, shared: &mut Shared) {
        self.first = self.first.wrapping_add(self.frames.len() as u32);
        shared.queued -= self.frames.len();
        for queued in self.frames.drain(..) {
            if queued.state != State::Done && queued.channel != PROBE {
                shared.events.push_back(Event::Failed {
                    link: self.link,
                    channel: queued.channel,
                    frame: queued.payload,
                });
            }
        }
        (self.timeouts, self.timeout_at) = (0, Time::NEVER);
    }

    /// Moves the window on, and runs the timer just while a frame is on its way.
    fn tidy(&mut self, now: Time, shared: &mut Shared) {
        let is_done = |frame: &&Queued| frame.state == State::Done;
        let done = self.frames.iter().take_while(is_done).count();
        self.first = self.first.wrapping_add(done as u32);
        shared.queued -= done;
        for frame in self.frames.drain(..done) {
            shared.recycle(frame.payload);
        }
        if self.frames.iter().take(WINDOW).any(Queued::is_on_its_way) {
            self.start_timer(now, &shared.config);
        } else {
            self.timeout_at = Time::NEVER;
        }
    }

    fn start_timer(&mut self, now: Time, config: &AcknowledgerConfig) {
        if self.timeout_at == Time::NEVER {
            let timeout = (self.round_trip.bound() + config.ack_delay).max(config.min_timeout);
            let factor = if self.is_probing {
                PROBE_BACK_OFF
            } else {
                BACK_OFF
            };
            self.timeout_at = now + timeout.scaled(factor.powi(self.timeouts as i32));
        }
    }
}
