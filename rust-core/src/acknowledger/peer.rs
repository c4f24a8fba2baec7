//! Both directions of the link to one neighbour.

use super::order::Order;
use super::queue::Class;
use super::receiver::Receiver;
use super::sender::Sender;
use super::{Event, PROBE, Shared};
use crate::formats::{LinkFrame, Receipt};
use crate::{Link, Time};

/// The payloads of probes by which a node asks and says that it reads streams. A node that does not
/// reads no probe's payload, and so never answers.
const QUESTION: &[u8] = &[1];
const ANSWER: &[u8] = &[2];
/// A stream's frames wait for an earlier one for this long, and three round trips.
const HOLD: Time = Time::from_millis(100);
/// For all neighbours together. Any further frame ends the wait.
const MAX_HELD: usize = 4096;

/// A unicast that has come. `waits` is `None` unless it is of a stream.
pub(super) struct Arrival<'a> {
    pub number: u32,
    pub stamp: u32,
    pub waits: Option<bool>,
    pub inside: (u8, &'a [u8]),
}

pub(super) struct Peer {
    link: Link,
    pub sender: Sender,
    pub receiver: Receiver,
    order: Order,
    has_asked: bool,
    pub heard_at: Option<Time>,
    /// Of its last new unicast that was no probe.
    busy_at: Option<Time>,
    /// Of the last unicast, in either direction.
    pub used_at: Time,
}

impl Peer {
    pub fn new(now: Time, link: Link, first_number: u32) -> Self {
        Self {
            link,
            sender: Sender::new(link, first_number),
            receiver: Receiver::default(),
            order: Order::default(),
            has_asked: false,
            heard_at: None,
            busy_at: None,
            used_at: now,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.sender.len() == 0 && self.order.is_empty()
    }

    /// The neighbour is asked only once the answer would matter.
    pub fn send(&mut self, now: Time, class: Class, inside: (u8, &[u8]), shared: &mut Shared) {
        let is_busy = self.sender.len() >= Receipt::SPAN as usize / 2;
        let matters = class.is_stream() || class != Class::Control && is_busy;
        if matters && !self.sender.reads_streams && !std::mem::replace(&mut self.has_asked, true) {
            self.sender
                .push(now, Class::Control, (PROBE, QUESTION), shared);
        }
        self.sender.push(now, class, inside, shared);
    }

    /// Returns whether the frame inside is new, and is to be passed on now.
    pub fn receive(&mut self, now: Time, arrival: &Arrival, shared: &mut Shared) -> bool {
        let &Arrival {
            number,
            stamp,
            waits,
            inside,
        } = arrival;
        if !(self.receiver).note(now, number, stamp, waits.is_some(), shared.config.ack_delay) {
            return false;
        }
        self.sender.window.note_received(inside.1.len());
        match inside {
            (PROBE, QUESTION) => self
                .sender
                .push(now, Class::Control, (PROBE, ANSWER), shared),
            (PROBE, _) => {}
            _ => self.busy_at = Some(now),
        }
        self.sender.reads_streams |=
            waits.is_some() || matches!(inside, (PROBE, QUESTION | ANSWER));
        self.order.note(self.link, number, shared);
        let mut is_held = false;
        if let Some(waits) = waits.filter(|_| shared.keeps_order && inside.0 != PROBE) {
            if !waits || shared.held >= MAX_HELD {
                self.order.skip_to(number);
            }
            is_held = self.order.has_gap_before(number) || self.order.holds_before(number);
        }
        if is_held {
            let wait = HOLD + self.sender.round_trip.bound().scaled(3.0);
            let until = now + wait.min(shared.config.max_delay);
            self.order.hold(number, inside, until, shared);
        }
        self.order.advance(now, self.link, &self.receiver, shared);
        !is_held
    }

    pub fn handle_timeout(&mut self, now: Time, shared: &mut Shared) {
        let link = self.link;
        if self.order.next_deadline() <= now {
            self.order.advance(now, link, &self.receiver, shared);
        }
        if self.sender.handle_timeout(now, self.busy_at, shared) {
            let silent_for = self.heard_at.map_or(Time::NEVER, |then| now - then);
            shared.events.push_back(Event::Silent { link, silent_for });
            self.sender.give_up(now, shared);
            // It may come back as an older release.
            (self.sender.reads_streams, self.has_asked) = (false, false);
        }
    }

    /// Gives up all frames in both directions.
    pub fn empty(&mut self, shared: &mut Shared) {
        self.sender.hand_back(shared);
        self.order.release(self.link, shared, |_| true);
        self.has_asked = false;
    }

    pub fn next_deadline(&self) -> Time {
        let receiving = self.receiver.due_at().min(self.order.next_deadline());
        self.sender.next_deadline().min(receiving)
    }

    pub fn next_frame(&mut self, now: Time, shared: &mut Shared) -> Option<LinkFrame<'_>> {
        if let Some(receipt) = self.receiver.take_urgent() {
            Some(LinkFrame::Receipt(receipt))
        } else if let Some(index) = self.sender.next_due(now, shared) {
            let receipt = self.receiver.take_receipt();
            Some(self.sender.send(now, index, receipt, &shared.config))
        } else if self.receiver.due_at() <= now {
            self.receiver.take_receipt().map(LinkFrame::Receipt)
        } else {
            None
        }
    }
}
