//! The frames of streams that wait at their receiver for an earlier one to be sent again.

use std::collections::VecDeque;

use super::receiver::Receiver;
use super::{Event, MAX_SPAN, Shared};
use crate::sequence::is_newer;
use crate::{Link, Time};

struct Held {
    number: u32,
    channel: u8,
    payload: Vec<u8>,
    until: Time,
}

#[derive(Default)]
pub(super) struct Order {
    /// The first number that has not arrived, and is still waited for.
    gap: Option<u32>,
    /// In the order of their numbers, which all come after the gap.
    held: VecDeque<Held>,
}

impl Order {
    pub fn is_empty(&self) -> bool {
        self.held.is_empty()
    }

    pub fn next_deadline(&self) -> Time {
        self.held.front().map_or(Time::NEVER, |held| held.until)
    }

    /// Comes first for each new unicast. A number far from the gap is of a sender that has restarted,
    /// or long given the gap up.
    pub fn note(&mut self, link: Link, number: u32, shared: &mut Shared) {
        let is_near = |gap: u32| gap.wrapping_sub(number).cast_signed().unsigned_abs() < MAX_SPAN;
        if !self.gap.is_some_and(is_near) {
            self.release(link, shared, |_| true);
            self.gap = Some(number);
        }
    }

    pub fn has_gap_before(&self, number: u32) -> bool {
        self.gap.is_some_and(|gap| is_newer(number, gap))
    }

    /// Waits for nothing before `number`.
    pub fn skip_to(&mut self, number: u32) {
        if self.has_gap_before(number) {
            self.gap = Some(number);
        }
    }

    /// Whether a frame before `number` is held.
    pub fn holds_before(&self, number: u32) -> bool {
        (self.held.front()).is_some_and(|held| is_newer(number, held.number))
    }

    pub fn hold(
        &mut self,
        number: u32,
        (channel, payload): (u8, &[u8]),
        until: Time,
        shared: &mut Shared,
    ) {
        let place = self.held.partition_point(|it| is_newer(number, it.number));
        // Only the first is watched, and none may wait longer than one behind it.
        let until = self.held.get(place).map_or(until, |next| next.until);
        let payload = shared.copy_of(payload);
        let held = Held {
            number,
            channel,
            payload,
            until,
        };
        self.held.insert(place, held);
        shared.held += 1;
    }

    /// Passes on the frames that wait for nothing any more, or have waited until `now`.
    pub fn advance(&mut self, now: Time, link: Link, receiver: &Receiver, shared: &mut Shared) {
        let overdue = self.held.iter().take_while(|held| held.until <= now).last();
        if let Some(number) = overdue.map(|held| held.number) {
            self.skip_to(number);
        }
        let Some(mut gap) = self.gap else { return };
        while receiver.has(gap) {
            gap = gap.wrapping_add(1);
        }
        self.gap = Some(gap);
        self.release(link, shared, |number| !is_newer(number, gap));
    }

    pub fn release(&mut self, link: Link, shared: &mut Shared, is_free: impl Fn(u32) -> bool) {
        let free = self.held.iter().take_while(|it| is_free(it.number)).count();
        shared.held -= free;
        let arrivals = self.held.drain(..free).map(|held| Event::Arrived {
            link,
            channel: held.channel,
            frame: held.payload,
        });
        shared.events.extend(arrivals);
    }
}
