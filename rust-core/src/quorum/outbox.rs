//! The one way out of a node, where every frame of every scheme is counted.

use std::collections::VecDeque;

use crate::link_protocol::Transmit;
use crate::timed_map::TimedMap;
use crate::{Link, Time};

/// The paper's two running costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Account {
    Maintenance,
    Search,
}

/// Counts frames, and their bytes above the link layer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cost {
    pub frames: u64,
    pub bytes: u64,
}

/// Counts all that a node has handed to its link layer. A broadcast is one frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sent {
    /// Forming and keeping components, or the field's advertisements and exchange.
    pub maintenance: Cost,
    /// Requests, answers and the search for a component, relays included.
    pub search: Cost,
}

#[derive(Default)]
pub(super) struct Outbox {
    ready: VecDeque<(Account, Transmit)>,
    /// Numbered in the order they came, each until it is due.
    delayed: TimedMap<u64, (Account, Transmit)>,
    ever_delayed: u64,
    limit: usize,
    pub sent: Sent,
}

impl Outbox {
    pub fn new(limit: u32) -> Self {
        Self {
            limit: limit as usize,
            ..Self::default()
        }
    }

    /// Sends at `due`; at once if that is `None` or too many frames wait.
    pub fn push(&mut self, due: Option<Time>, account: Account, to: Option<Link>, frame: Vec<u8>) {
        let entry = (account, Transmit { to, frame });
        match due {
            Some(due) if self.delayed.len() < self.limit => {
                self.ever_delayed += 1;
                self.delayed.insert(self.ever_delayed, due, entry);
            }
            _ => self.ready.push_back(entry),
        }
    }

    pub fn next_deadline(&self) -> Time {
        self.delayed.earliest()
    }

    pub fn release(&mut self, now: Time) {
        while let Some((_, entry)) = self.delayed.pop_due(now) {
            self.ready.push_back(entry);
        }
    }

    pub fn pop(&mut self) -> Option<Transmit> {
        let (account, transmit) = self.ready.pop_front()?;
        let cost = match account {
            Account::Maintenance => &mut self.sent.maintenance,
            Account::Search => &mut self.sent.search,
        };
        cost.frames += 1;
        cost.bytes += transmit.frame.len() as u64;
        Some(transmit)
    }
}
