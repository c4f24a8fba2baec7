//! The one way out of a node, where every frame of every scheme is counted.

use std::collections::{BTreeMap, VecDeque};

use crate::link_protocol::Transmit;
use crate::{Link, Time};

/// The paper's two running costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Account {
    Maintenance,
    Search,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cost {
    pub frames: u64,
    pub bytes: u64,
}

/// All that a node has handed to its link layer. A broadcast is one frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sent {
    /// Forming and keeping components, or the field's advertisements and exchange.
    pub maintenance: Cost,
    /// Requests, answers and the search for a component, relays included.
    pub search: Cost,
}

pub(super) struct Outbox {
    ready: VecDeque<(Account, Transmit)>,
    /// By the time each is due, and then in the order they came.
    delayed: BTreeMap<(Time, u64), (Account, Transmit)>,
    ever_delayed: u64,
    limit: usize,
    pub sent: Sent,
}

impl Outbox {
    pub fn new(limit: u32) -> Self {
        Self {
            ready: VecDeque::new(),
            delayed: BTreeMap::new(),
            ever_delayed: 0,
            limit: limit as usize,
            sent: Sent::default(),
        }
    }

    /// Sends at `due`; at once if that is `None` or too many frames wait.
    pub fn push(&mut self, due: Option<Time>, account: Account, to: Option<Link>, frame: Vec<u8>) {
        let entry = (account, Transmit { to, frame });
        match due {
            Some(due) if self.delayed.len() < self.limit => {
                self.ever_delayed += 1;
                self.delayed.insert((due, self.ever_delayed), entry);
            }
            _ => self.ready.push_back(entry),
        }
    }

    pub fn next_deadline(&self) -> Time {
        let first = self.delayed.first_key_value();
        first.map_or(Time::NEVER, |(&(due, _), _)| due)
    }

    pub fn release(&mut self, now: Time) {
        while let Some(first) = self.delayed.first_entry()
            && first.key().0 <= now
        {
            self.ready.push_back(first.remove());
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
