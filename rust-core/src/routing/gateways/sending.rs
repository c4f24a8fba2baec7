//! When a node broadcasts an announcement that it has.

use super::Call;
use crate::{Link, Time};

// These count the gateway's intervals.
/// Never near 0, so that the copy that has come the shortest way mostly arrives in time to count.
pub(super) const RELAY_WAIT: [f64; 2] = [0.002, 0.004];
const ANSWER_GAP: [f64; 2] = [0.01, 0.02];

/// A busy node that the sender cannot hear drowns most broadcasts, so one answer is not enough.
const ANSWERS: u8 = 5;

#[derive(Clone, Copy, Default)]
pub(super) struct Sending {
    relay_at: Option<Time>,
    answer: Option<Answer>,
}

/// For a neighbour that is behind, until it is heard to pass the news on.
#[derive(Clone, Copy)]
struct Answer {
    to: Link,
    at: Time,
    left: u8,
}

impl Sending {
    pub fn relay(&mut self, call: &mut Call, interval: Time) {
        let soon = call.after(interval, RELAY_WAIT);
        self.relay_at.get_or_insert(soon);
    }

    pub fn answer(&mut self, call: &mut Call, interval: Time, to: Link) {
        let soon = call.after(interval, RELAY_WAIT);
        let at = self.answer.map_or(soon, |answer| answer.at.min(soon));
        let left = ANSWERS;
        self.answer = Some(Answer { to, at, left });
    }

    pub fn note_caught_up(&mut self, neighbour: Link) {
        self.answer.take_if(|answer| answer.to == neighbour);
    }

    pub fn note_sent(&mut self, call: &mut Call, interval: Time) {
        self.relay_at = None;
        let unfinished = self.answer.filter(|answer| answer.left > 1);
        self.answer = unfinished.map(|answer| Answer {
            at: call.after(interval, ANSWER_GAP),
            left: answer.left - 1,
            ..answer
        });
    }

    pub fn due_at(&self) -> Time {
        let answer_at = self.answer.map_or(Time::NEVER, |answer| answer.at);
        self.relay_at.unwrap_or(Time::NEVER).min(answer_at)
    }
}
