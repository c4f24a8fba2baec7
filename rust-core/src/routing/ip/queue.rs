//! The packets that wait for one device. Flows take turns, so a light one never waits for a heavy one.
//!
//! A burst may wait as long as the device itself would have kept it. But a flow whose packets go on
//! piling up shows that the device is *overloaded*. Then a packet that has waited a short time gives
//! way to a newer one of its flow. The device sends as many as before, and they arrive in time.

use std::collections::VecDeque;
use std::net::IpAddr;

use super::device::{Backlog, Device};
use crate::Time;

/// In all flows together. Beyond it the oldest packet is dropped.
const MAX_WAITING: usize = 4096;
/// Under overload, a packet that has waited longer gives way. A few hops of this fit into 100 ms.
const SHORT_WAIT: Time = Time::from_millis(15);
/// A flow piles up if its packets wait long, and do not get fewer between two checks. Beside
/// overloaded neighbours this is long. Elsewhere it may be chance, and half the longest wait is.
const LONG_WAIT: Time = Time::from_millis(40);
const CHECK_INTERVAL: Time = Time::from_millis(50);
/// Overload ends after this much idle time, to which drops add up to the longest.
const FIRST_RECOVERY: Time = Time::from_secs(1);
const LONGEST_RECOVERY: Time = Time::from_secs(3);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct FlowKey {
    pub source: IpAddr,
    pub destination: IpAddr,
    pub protocol: u8,
    /// TCP slows down by itself, and would take several early drops for a dead path.
    pub is_tcp: bool,
}

struct Waiting<Item> {
    since: Time,
    /// The datagram of which it is a fragment. Whole ones that look alike are still distinct.
    part_of: Option<u64>,
    item: Item,
}

struct Flow<Item> {
    key: FlowKey,
    /// Oldest first, and never empty.
    waiting: VecDeque<Waiting<Item>>,
    /// When the flow began or was last checked, and how many waited at that check.
    checked: (Time, Option<usize>),
    /// The datagram whose fragment last had its turn, and whether that was sent.
    last: Option<(u64, bool)>,
}

impl<Item> Flow<Item> {
    /// Checks the flow if that is due. The tail of a burst gets shorter from one check to the next.
    fn is_piling_up(&mut self, now: Time, long_wait: Time) -> bool {
        let ((checked_at, len_then), len) = (self.checked, self.waiting.len());
        if now - checked_at < CHECK_INTERVAL {
            return false;
        }
        self.checked = (now, Some(len));
        len_then.is_some_and(|then| len >= then) && now - self.waiting[0].since > long_wait
    }
}

pub(super) enum Turn<Item> {
    Send(Item),
    Drop(Item),
}

pub(super) struct Queue<Item> {
    pub device: Device,
    /// The first has the next turn.
    flows: VecDeque<Flow<Item>>,
    len: usize,
    /// Overload ends once the device has been idle for this long. Each drop adds the time that its
    /// packet would have taken, so a load that the device could carry whole does end it.
    overload: Time,
}

impl<Item> Default for Queue<Item> {
    fn default() -> Self {
        Self {
            device: Device::default(),
            flows: VecDeque::new(),
            len: 0,
            overload: Time::ZERO,
        }
    }
}

impl<Item> Queue<Item> {
    pub fn note_backlog(&mut self, now: Time, backlog: Backlog) {
        self.overload = self.overload - self.device.note_backlog(now, backlog);
    }

    /// Whether a new packet need not wait.
    pub fn is_clear(&self) -> bool {
        self.flows.is_empty() && self.device.has_room()
    }

    pub fn push(&mut self, since: Time, key: FlowKey, part_of: Option<u64>, item: Item) {
        let index = self.flows.iter().position(|flow| flow.key == key);
        let index = index.unwrap_or_else(|| {
            self.flows.push_back(Flow {
                key,
                waiting: VecDeque::new(),
                checked: (since, None),
                last: None,
            });
            self.flows.len() - 1
        });
        let waiting = Waiting {
            since,
            part_of,
            item,
        };
        self.flows[index].waiting.push_back(waiting);
        self.len += 1;
    }

    pub fn next_deadline(&self) -> Time {
        match self.oldest() {
            None => Time::NEVER,
            Some(_) if self.device.has_room() || self.len > MAX_WAITING => self.device.changed_at,
            Some((since, _)) => since + self.device.backlog.longest_wait,
        }
    }

    /// Returns a packet that is to wait no longer. Neighbours may have said that `is_air_overloaded`.
    pub fn pop(&mut self, now: Time, is_air_overloaded: bool) -> Option<Turn<Item>> {
        let (since, oldest) = self.oldest()?;
        if now - since >= self.device.backlog.longest_wait || self.len > MAX_WAITING {
            return Some(Turn::Drop(self.take(oldest, false)));
        }
        self.device
            .has_room()
            .then(|| match self.gives_way(now, is_air_overloaded) {
                true => Turn::Drop(self.take(0, false)),
                false => Turn::Send(self.take(0, true)),
            })
    }

    /// Whether the packet whose turn it is should be dropped. Fragments share their first one's fate.
    fn gives_way(&mut self, now: Time, is_air_overloaded: bool) -> bool {
        let long_wait = match is_air_overloaded {
            true => LONG_WAIT,
            false => self.device.backlog.longest_wait.scaled(0.5),
        };
        let flow = &mut self.flows[0];
        let (first, newest) = (&flow.waiting[0], &flow.waiting[flow.waiting.len() - 1]);
        let part_of = first.part_of;
        let has_successor =
            flow.waiting.len() > 1 && (part_of.is_none() || newest.part_of != part_of);
        let is_late = !flow.key.is_tcp && now - first.since > SHORT_WAIT;
        if flow.is_piling_up(now, long_wait) && is_late {
            self.overload = self.overload.max(FIRST_RECOVERY);
        }
        let gives_way = match flow.last {
            Some((last, was_sent)) if Some(last) == part_of => !was_sent,
            _ => (is_air_overloaded || self.overload > Time::ZERO) && is_late && has_successor,
        };
        if gives_way && self.overload > Time::ZERO {
            self.overload = (self.overload + self.device.frame_time).min(LONGEST_RECOVERY);
        }
        gives_way
    }

    /// When the oldest packet came, and the index of its flow.
    fn oldest(&self) -> Option<(Time, usize)> {
        let times = self.flows.iter().map(|flow| flow.waiting[0].since);
        times.zip(0..).min()
    }

    /// Only a packet that is sent uses up its flow's turn.
    fn take(&mut self, index: usize, is_sent: bool) -> Item {
        let flow = &mut self.flows[index];
        let Waiting { part_of, item, .. } = flow.waiting.pop_front().expect("no flow is empty");
        (flow.last, self.len) = (part_of.zip(Some(is_sent)), self.len - 1);
        if flow.waiting.is_empty() {
            self.flows.remove(index);
        } else if is_sent {
            self.flows.rotate_left(1);
        }
        item
    }

    pub fn into_items(self) -> impl Iterator<Item = Item> {
        let waiting = self.flows.into_iter().flat_map(|flow| flow.waiting);
        waiting.map(|waiting| waiting.item)
    }
}
