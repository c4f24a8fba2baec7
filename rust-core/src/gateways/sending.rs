//! When a node broadcasts an announcement that it has.

use crate::router::Node;
use crate::{Link, Protocol, Time};

// These count the gateway's intervals.
/// Never near 0, so that the copy that has come the shortest way mostly arrives in time to count.
pub(super) const RELAY_WAIT: [f64; 2] = [0.002, 0.004];
const ANSWER_GAP: [f64; 2] = [0.01, 0.02];

/// A busy node that the sender cannot hear drowns most broadcasts, so one answer is not enough.
const ANSWERS: u8 = 5;

pub(super) fn wait<P: Protocol>(node: &mut Node<P>, unit: Time, [least, most]: [f64; 2]) -> Time {
    node.random_span(unit.scaled(least), unit.scaled(most))
}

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
    pub fn relay<P: Protocol>(&mut self, now: Time, node: &mut Node<P>, interval: Time) {
        let soon = now + wait(node, interval, RELAY_WAIT);
        self.relay_at.get_or_insert(soon);
    }

    pub fn answer<P: Protocol>(&mut self, now: Time, node: &mut Node<P>, interval: Time, to: Link) {
        let soon = now + wait(node, interval, RELAY_WAIT);
        let at = self.answer.map_or(soon, |answer| answer.at.min(soon));
        let left = ANSWERS;
        self.answer = Some(Answer { to, at, left });
    }

    pub fn note_caught_up(&mut self, neighbour: Link) {
        self.answer.take_if(|answer| answer.to == neighbour);
    }

    pub fn note_sent<P: Protocol>(&mut self, now: Time, node: &mut Node<P>, interval: Time) {
        self.relay_at = None;
        let unfinished = self.answer.filter(|answer| answer.left > 1);
        self.answer = unfinished.map(|answer| Answer {
            at: now + wait(node, interval, ANSWER_GAP),
            left: answer.left - 1,
            ..answer
        });
    }

    pub fn due_at(&self) -> Time {
        let answer_at = self.answer.map_or(Time::NEVER, |answer| answer.at);
        self.relay_at.unwrap_or(Time::NEVER).min(answer_at)
    }
}
