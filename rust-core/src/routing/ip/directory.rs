//! The IPv6 addresses behind [names](name_of), for a host that shows its tables to people. Routing
//! needs none of this.
//!
//! A node asks its neighbours for the names that it cannot show. It has each name from one of them,
//! who has asked in turn, so addresses follow the tables. At rest nothing is sent.

use std::collections::{BTreeSet, VecDeque};
use std::net::Ipv6Addr;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::name_of;
use crate::formats::{DirectoryFrame, WireError};
use crate::jitter::Jitter;
use crate::link_protocol::{LinkProtocol, Transmit};
use crate::timed_map::TimedMap;
use crate::{Address, Link, Time};

/// The bound of each table. It is FDMR's default for `MaxDestinations`.
const MAX_NAMES: usize = 16_384;
/// Neighbours that have heard one question must not all answer it.
const JITTER: Time = Time::from_millis(50);
/// The wait for an answer starts at the first, and doubles up to the second.
const WAITS: [Time; 2] = [Time::from_millis(500), Time::from_secs(64)];

pub struct Directory {
    own: Vec<Ipv6Addr>,
    /// The one that was heard longest ago gives way.
    known: TimedMap<Address, Ipv6Addr>,
    missing: BTreeSet<Address>,
    /// The names that neighbours wait for.
    owed: BTreeSet<Address>,
    ask_at: Time,
    wait: Time,
    answer_at: Time,
    rng: ChaCha8Rng,
    outbox: VecDeque<DirectoryFrame>,
    refusal: Option<WireError>,
}

impl Directory {
    pub fn new(seed: u64) -> Self {
        Self {
            own: Vec::new(),
            known: TimedMap::default(),
            missing: BTreeSet::new(),
            owed: BTreeSet::new(),
            ask_at: Time::NEVER,
            wait: WAITS[0],
            answer_at: Time::NEVER,
            rng: ChaCha8Rng::seed_from_u64(seed),
            outbox: VecDeque::new(),
            refusal: None,
        }
    }

    /// Lists the node's `own` addresses, its groups among them, and the `names` in its tables.
    pub fn review(&mut self, now: Time, own: Vec<Ipv6Addr>, names: impl Iterator<Item = Address>) {
        self.own = own;
        let unknown = names.filter(|&name| self.address_of(name).is_none());
        let missing = BTreeSet::from_iter(unknown.take(MAX_NAMES));
        if !missing.is_subset(&self.missing) {
            self.ask_at = self.ask_at.min(now + self.rng.span(Time::ZERO, JITTER));
            self.wait = WAITS[0];
        }
        self.missing = missing;
    }

    pub fn address_of(&self, name: Address) -> Option<Ipv6Addr> {
        let own = self.own.iter().find(|&&own| name_of(own) == name);
        own.or_else(|| self.known.get(name)).copied()
    }

    fn hear_address(&mut self, now: Time, address: Ipv6Addr) {
        let name = name_of(address);
        if self.address_of(name).is_some() {
            // Another neighbour has answered first.
            self.owed.remove(&name);
        } else if self.owed.contains(&name) {
            self.answer_soon(now);
        }
        self.missing.remove(&name);
        self.known.push(name, now, address, MAX_NAMES as u32);
    }

    fn answer_soon(&mut self, now: Time) {
        if self.answer_at == Time::NEVER {
            self.answer_at = now + self.rng.span(Time::ZERO, JITTER);
        }
    }

    fn send<T: Clone>(&mut self, entries: &[T], frame: fn(Vec<T>) -> DirectoryFrame) {
        let parts = entries.chunks(DirectoryFrame::MAX_ENTRIES);
        self.outbox.extend(parts.map(|part| frame(part.to_vec())));
    }
}

impl LinkProtocol for Directory {
    /// Why the last frame was refused.
    type Event = WireError;

    fn handle_frame(&mut self, now: Time, _from: Link, frame: &[u8]) {
        match DirectoryFrame::parse(frame) {
            Ok(DirectoryFrame::Question(names)) => {
                if self.owed.len() + names.len() > MAX_NAMES {
                    self.owed.clear();
                }
                self.owed.extend(names);
                self.answer_soon(now);
            }
            Ok(DirectoryFrame::Answer(addresses)) => {
                (addresses.into_iter()).for_each(|address| self.hear_address(now, address));
            }
            Err(error) => self.refusal = Some(error),
        }
    }

    /// Its frames are broadcast, so none comes back.
    fn handle_failure(&mut self, _now: Time, _to: Link, _frame: &[u8]) {}

    fn handle_timeout(&mut self, now: Time) {
        if self.answer_at <= now {
            self.answer_at = Time::NEVER;
            let known = Vec::from_iter(self.owed.iter().filter_map(|&name| self.address_of(name)));
            (known.iter()).for_each(|&address| _ = self.owed.remove(&name_of(address)));
            self.send(&known, DirectoryFrame::Answer);
        }
        if self.ask_at <= now {
            let missing = Vec::from_iter(self.missing.iter().copied());
            self.send(&missing, DirectoryFrame::Question);
            self.ask_at = match missing.is_empty() {
                true => Time::NEVER,
                false => now + self.wait,
            };
            self.wait = self.wait.scaled(2.0).min(WAITS[1]);
        }
    }

    fn next_deadline(&self) -> Time {
        self.ask_at.min(self.answer_at)
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        let frame = self.outbox.pop_front()?.emit();
        Some(Transmit { to: None, frame })
    }

    fn poll_event(&mut self) -> Option<WireError> {
        self.refusal.take()
    }
}
