//! The unicasts for one neighbour, from when they are queued until they are acknowledged.

use std::collections::VecDeque;

use super::costs::Measured;
use super::meter::Meter;
use super::queue::{Class, Frame, Queue};
use super::round_trip::RoundTrip;
use super::window::{Sample, Window};
use super::{AcknowledgerConfig, Event, MAX_SPAN, PAUSE, PROBE, RIDE_WAIT, Shared};
use crate::formats::{LinkFrame, Receipt};
use crate::{Link, Time};

/// Each timeout in a row is this much longer than the last.
const BACK_OFF: f64 = 1.25;
/// No packet waits for a probe, so these thin out faster.
const PROBE_BACK_OFF: f64 = 2.0;
/// A neighbour that is busy sending gets this many times the tries.
const BUSY_TRIES: u32 = 4;
/// A receipt for a number further back than this is meant for an earlier run of this node.
const RECENT_NUMBERS: u32 = 1 << 16;
/// The chance that a try which drew no receipt was lost. Else the receipt was, which is shorter.
const UNANSWERED: f64 = 0.7;
const NANOS_PER_STAMP: u64 = 1000;
/// Frames on their way to all neighbours together, beyond which each may have only a few.
const MAX_NUMBERED: usize = 4096;
const FEW: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    OnItsWay,
    /// A later frame has arrived, and this has not.
    Missed,
    /// No receipt has come in time.
    Overdue,
    /// The device has not taken it.
    Refused,
    Done,
}

struct Numbered {
    frame: Frame,
    state: State,
    /// The time of its last try, which its stamp gives.
    sent_at: Time,
    timeouts: u32,
    was_lone: bool,
    /// It went into a standing queue, so that its loss would not be the link's fault.
    met_queue: bool,
    /// If that queue drops it, TCP is to notice.
    is_expendable: bool,
}

impl Numbered {
    fn is_due(&self) -> bool {
        !matches!(self.state, State::OnItsWay | State::Done)
    }

    fn is_padding(&self) -> bool {
        self.frame.class == Class::Padding
    }
}

#[derive(Default)]
pub(super) struct Sender {
    link: Link,
    queue: Queue,
    numbered: VecDeque<Numbered>,
    /// The number of the frame at the front.
    first: u32,
    /// How many of those are to be sent again, and how many are on their way.
    due: usize,
    on_their_way: usize,
    /// So many at the front reach to the last frame of a stream that would be sent again. Until that
    /// has arrived, no later one may end the receiver's wait.
    repairable: usize,
    /// In microseconds.
    last_stamp: u64,
    timeout_at: Time,
    paused_until: Option<Time>,
    /// Timeouts since the last receipt, and when the wait for the first of them began.
    timeouts: u32,
    waiting_since: Time,
    /// The neighbour's frames have been handed back, and it has not answered since.
    is_probing: bool,
    /// The neighbour reads streams, and remembers `MAX_SPAN` numbers.
    pub reads_streams: bool,
    datagram_at: Option<Time>,
    pub window: Window,
    pub meter: Meter,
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
        self.queue.len() + self.numbered.len()
    }

    pub fn measured(&self) -> Measured {
        Measured {
            loss: self.meter.loss,
            bytes_per_s: self.meter.bytes_per_s,
            round_trip: self.window.delay(),
            full_at: self.meter.full_at,
            datagram_at: self.datagram_at,
            is_silent: self.is_probing && self.len() > 0,
        }
    }

    pub fn next_deadline(&self) -> Time {
        self.timeout_at
            .min(self.paused_until.unwrap_or(Time::NEVER))
    }

    pub fn push(
        &mut self,
        now: Time,
        class: Class,
        (channel, payload): (u8, &[u8]),
        shared: &mut Shared,
    ) {
        if std::mem::take(&mut self.is_probing) {
            self.hand_back(shared);
        }
        if class != Class::Control {
            self.datagram_at = Some(now);
        }
        let frame = Frame {
            channel,
            class,
            payload: shared.copy_of(payload),
            queued_at: now,
        };
        self.queue.push(frame, shared);
    }

    /// Hands the frames back, and asks until `MaxDelay` whether the link works.
    pub fn give_up(&mut self, now: Time, shared: &mut Shared) {
        self.hand_back(shared);
        self.push(now, Class::Control, (PROBE, &[]), shared);
        self.is_probing = true;
    }

    /// The padding waits for a first round trip, which gives a long link its window.
    pub fn survey(&mut self, now: Time, frames: usize, frame_len: usize, shared: &mut Shared) {
        self.is_probing = false;
        self.meter.begin_survey(frames, frame_len);
        if self.window.base().is_none() {
            self.push(now, Class::Control, (PROBE, &[]), shared);
        }
    }

    /// Returns the position of the next frame to send.
    pub fn next_due(&mut self, now: Time, shared: &mut Shared) -> Option<usize> {
        if self.paused_until.is_some() {
            return None;
        }
        if self.due > 0 {
            return self.numbered.iter().position(Numbered::is_due);
        }
        let span = match self.reads_streams {
            _ if shared.numbered >= MAX_NUMBERED => FEW,
            true => (self.window.span(self.round_trip.reordering)).min(MAX_SPAN as usize),
            false => Receipt::SPAN as usize,
        };
        if self.numbered.len() >= span || !self.window.is_open() {
            if self.queue.len() > 0 {
                self.window.note_held_back();
            }
            return None;
        }
        let frame = self.queue.pop(now, shared).or_else(|| {
            let len = self.meter.take_padding(now, self.window.base()?)?;
            Some(Frame {
                channel: PROBE,
                class: Class::Padding,
                payload: vec![0; len],
                queued_at: now,
            })
        })?;
        if frame.channel != PROBE {
            self.meter.narrowness.note_sent(now, frame.payload.len());
        }
        (self.due, shared.numbered) = (1, shared.numbered + 1);
        self.numbered.push_back(Numbered {
            frame,
            state: State::Refused,
            sent_at: now,
            timeouts: 0,
            was_lone: false,
            met_queue: false,
            is_expendable: false,
        });
        Some(self.numbered.len() - 1)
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
        let due = &mut self.numbered[index];
        let (is_first_try, is_stream) = (due.state == State::Refused, due.frame.class.is_stream());
        self.sent += u64::from(due.frame.channel != PROBE);
        self.resent += u64::from(due.frame.channel != PROBE && !is_first_try);
        due.sent_at = Time(self.last_stamp * NANOS_PER_STAMP);
        due.was_lone = self.window.is_nearly_empty(self.on_their_way);
        due.met_queue = self.window.has_standing_queue(now);
        due.is_expendable = is_stream && is_first_try && due.met_queue && !self.meter.is_lossy(now);
        self.set_state(index, State::OnItsWay);
        self.start_timer(now, config);
        let due = &self.numbered[index];
        let (channel, payload) = (due.frame.channel, &due.frame.payload[..]);
        let (number, stamp) = (
            self.first.wrapping_add(index as u32),
            self.last_stamp as u32,
        );
        if is_stream && self.reads_streams {
            if !due.is_expendable {
                self.repairable = self.repairable.max(index + 1);
            }
            let waits = index > 0 && self.repairable > 0;
            LinkFrame::Stream {
                receipt,
                channel,
                number,
                stamp,
                waits,
                payload,
            }
        } else {
            LinkFrame::Unicast {
                receipt,
                channel,
                number,
                stamp,
                payload,
            }
        }
    }

    /// The device is full, and has not taken the frame with the number `refused`, if any.
    pub fn pause(&mut self, now: Time, refused: Option<u32>, shared: &mut Shared) {
        let index = refused.map(|number| number.wrapping_sub(self.first) as usize);
        let is_sent = |&index: &usize| {
            self.numbered
                .get(index)
                .is_some_and(|it| it.state == State::OnItsWay)
        };
        if let Some(index) = index.filter(is_sent) {
            self.sent -= u64::from(self.numbered[index].frame.channel != PROBE);
            self.retry(now, index, State::Refused, shared);
            self.window.note_held_back();
        }
        (self.paused_until, self.timeouts) = (Some(now + PAUSE), 0);
        self.tidy(now, shared);
    }

    pub fn handle_receipt(&mut self, now: Time, receipt: Receipt, shared: &mut Shared) {
        let next = self.first.wrapping_add(self.numbered.len() as u32);
        if !(1..=RECENT_NUMBERS).contains(&next.wrapping_sub(receipt.highest)) {
            return;
        }
        let stamps_ago = (self.last_stamp as u32).wrapping_sub(receipt.echo);
        let echoed_at = Time(self.last_stamp.saturating_sub(stamps_ago.into()) * NANOS_PER_STAMP);
        let mut was_lone = false;
        for behind in (0..Receipt::SPAN).rev() {
            let number = receipt.highest.wrapping_sub(behind);
            let index = number.wrapping_sub(self.first) as usize;
            let open = self
                .numbered
                .get(index)
                .filter(|it| it.state != State::Done);
            if let Some(sent) = open.filter(|_| receipt.covers(number)) {
                was_lone |= sent.sent_at == echoed_at && sent.was_lone;
                self.note_arrival(now, index, echoed_at);
            }
        }
        let round_trip = now - echoed_at;
        if round_trip <= shared.config.max_delay.max(shared.config.min_timeout) {
            self.round_trip.note(echoed_at, round_trip);
            let (sent_at, jitter) = (echoed_at, self.round_trip.jitter());
            let sample = Sample {
                sent_at,
                round_trip,
                jitter,
                was_lone,
            };
            if let Some(delivery) = self.window.note_sample(now, sample) {
                self.meter.note_delivery(now, delivery);
            }
        } else {
            self.window.note_excess(now, round_trip);
        }
        let lost_before = echoed_at - self.round_trip.reordering;
        for index in 0..self.numbered.len() {
            let sent = &self.numbered[index];
            if sent.state == State::OnItsWay && sent.sent_at < lost_before {
                self.note_miss(now, index, shared);
            }
        }
        (self.timeouts, self.timeout_at, self.is_probing) = (0, Time::NEVER, false);
        self.tidy(now, shared);
        shared.events.push_back(Event::Acknowledged(self.link));
    }

    fn note_arrival(&mut self, now: Time, index: usize, echoed_at: Time) {
        let sent = &self.numbered[index];
        let (len, is_padding) = (sent.frame.payload.len(), sent.is_padding());
        if !sent.met_queue {
            if sent.sent_at == echoed_at {
                (0..sent.timeouts)
                    .for_each(|_| self.meter.note_try(now, len, is_padding, UNANSWERED));
            }
            self.meter.note_try(now, len, is_padding, 0.0);
        }
        self.meter.note_outcome(now, len, is_padding);
        self.meter.narrowness.note_arrived(len);
        self.set_state(index, State::Done);
    }

    fn note_miss(&mut self, now: Time, index: usize, shared: &mut Shared) {
        let sent = &self.numbered[index];
        if sent.met_queue {
            self.window.note_overflow(!sent.is_expendable);
        } else {
            (self.meter).note_try(now, sent.frame.payload.len(), sent.is_padding(), 1.0);
        }
        self.retry(now, index, State::Missed, shared);
    }

    /// Has a frame sent again. If it is not worth that, an empty probe takes its number, so that the
    /// receiver does not wait for it.
    fn retry(&mut self, now: Time, index: usize, why: State, shared: &mut Shared) {
        self.set_state(index, why);
        let sent = &mut self.numbered[index];
        sent.timeouts += u32::from(why == State::Overdue);
        let is_old = now - sent.frame.queued_at >= shared.config.max_delay;
        if self.is_probing && is_old {
            return self.set_state(index, State::Done);
        }
        let is_given_up = match why {
            State::Missed => is_old || sent.is_expendable || sent.is_padding(),
            // However long the tries take, a silent neighbour's frames are to take another way.
            State::Overdue => is_old && sent.timeouts > shared.config.tries || sent.is_padding(),
            _ => is_old,
        };
        if is_given_up {
            self.meter.note_outcome(now, 0, sent.is_padding());
            shared.lose(sent.frame.channel, std::mem::take(&mut sent.frame.payload));
            (sent.frame.channel, sent.frame.class) = (PROBE, Class::Control);
        }
    }

    /// Returns whether the neighbour has now missed its last try. `busy_at` is when a new frame last
    /// came from it: its receipts may be queued behind more of those.
    pub fn handle_timeout(
        &mut self,
        now: Time,
        busy_at: Option<Time>,
        shared: &mut Shared,
    ) -> bool {
        self.paused_until.take_if(|until| *until <= now);
        if now < self.timeout_at {
            return false;
        }
        (self.timeouts, self.timeout_at) = (self.timeouts + 1, Time::NEVER);
        let is_busy = busy_at.is_some_and(|at| now - at < at - self.waiting_since);
        let tries = shared.config.tries * if is_busy { BUSY_TRIES } else { 1 };
        if !self.is_probing && self.timeouts >= tries {
            return true;
        }
        // The receipt for this one will show what else is missing.
        if let Some(oldest) = (self.numbered.iter()).position(|it| it.state == State::OnItsWay) {
            self.retry(now, oldest, State::Overdue, shared);
        }
        self.tidy(now, shared);
        false
    }

    /// Gives up every frame that has not been acknowledged.
    pub fn hand_back(&mut self, shared: &mut Shared) {
        self.first = self.first.wrapping_add(self.numbered.len() as u32);
        shared.numbered -= self.numbered.len();
        let open = self.numbered.drain(..).filter(|it| it.state != State::Done);
        let open = open.map(|sent| {
            if sent.state == State::OnItsWay {
                self.window.remove(bytes_of(&sent), false);
            }
            sent.frame
        });
        let frames = open.chain(self.queue.drain(shared));
        let failures = frames
            .filter(|it| it.channel != PROBE)
            .map(|frame| Event::Failed {
                link: self.link,
                channel: frame.channel,
                frame: frame.payload,
            });
        shared.events.extend(failures);
        self.meter.end_survey();
        (self.due, self.on_their_way, self.repairable) = (0, 0, 0);
        (self.timeouts, self.timeout_at) = (0, Time::NEVER);
    }

    fn set_state(&mut self, index: usize, state: State) {
        let sent = &mut self.numbered[index];
        self.due -= usize::from(sent.is_due());
        if std::mem::replace(&mut sent.state, state) == State::OnItsWay {
            self.on_their_way -= 1;
            self.window.remove(bytes_of(sent), state == State::Done);
        }
        self.due += usize::from(sent.is_due());
        if state == State::OnItsWay {
            self.on_their_way += 1;
            self.window.add(bytes_of(sent));
        }
    }

    /// Moves the window on, and runs the timer just while a frame is on its way.
    fn tidy(&mut self, now: Time, shared: &mut Shared) {
        let is_done = |sent: &&Numbered| sent.state == State::Done;
        let done = self.numbered.iter().take_while(is_done).count();
        self.first = self.first.wrapping_add(done as u32);
        shared.numbered -= done;
        self.repairable = self.repairable.saturating_sub(done);
        for sent in self.numbered.drain(..done) {
            shared.recycle(sent.frame.payload);
        }
        if self.on_their_way > 0 {
            self.start_timer(now, &shared.config);
        } else {
            self.timeout_at = Time::NEVER;
        }
    }

    fn start_timer(&mut self, now: Time, config: &AcknowledgerConfig) {
        if self.timeout_at != Time::NEVER {
            return;
        }
        let is_stream = self
            .numbered
            .back()
            .is_some_and(|it| it.frame.class.is_stream());
        let mut receipt_wait = config.ack_delay;
        if self.timeouts == 0 {
            self.waiting_since = now;
            if is_stream && self.reads_streams {
                receipt_wait = receipt_wait + RIDE_WAIT;
            }
        }
        let timeout = (self.round_trip.bound() + receipt_wait).max(config.min_timeout);
        let factor = if self.is_probing {
            PROBE_BACK_OFF
        } else {
            BACK_OFF
        };
        self.timeout_at = now + timeout.scaled(factor.powi(self.timeouts as i32));
    }
}

/// What a frame takes of its link, with about the headers below it.
fn bytes_of(sent: &Numbered) -> usize {
    sent.frame.payload.len() + usize::from(LinkFrame::OVERHEAD)
}
