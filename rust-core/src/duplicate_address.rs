//! Tells both holders of one address of each other, however far apart they are.
//!
//! Each node draws a random number at its start, its *run*, and now and then floods a claim with its
//! address and its run. A claim to a node's own address by another run may be its own, from before a
//! restart. So the node only names that *rival* in its next claims. A node that finds itself named
//! knows of a duplicate, since its former self cannot have heard of its present run.
//!
//! Claims grow rarer as the mesh grows, so their cost to a node does not. Routing takes no part.

use std::collections::VecDeque;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::formats::{AddressClaim, ClaimFrame};
use crate::jitter::Jitter;
use crate::link_protocol::{LinkNews, LinkProtocol, Transmit};
use crate::timed_map::TimedMap;
use crate::{Link, NodeId, Sequence, Time};

/// After a node has heard its first neighbour, which must have time to accept its frames.
const FIRST_WAIT: [Time; 2] = [Time::from_secs(1), Time::from_secs(2)];
/// Claims that arrive meanwhile share a frame.
const RELAY_WAIT: [Time; 2] = [Time::from_millis(100), Time::from_millis(300)];
/// The whole mesh makes one claim in this time.
const INTERVAL_PER_NODE: Time = Time::from_secs(4);
/// Also the interval of a node that is alert.
const SHORTEST_INTERVAL: Time = Time::from_secs(10);
const INTERVAL_JITTER: [f64; 2] = [0.75, 1.25];
/// How long a sign of a duplicate keeps a node alert.
const ALERT: Time = Time::from_secs(60);
const INTERVALS_REMEMBERED: f64 = 3.0;
/// A further run replaces the one longest silent.
const MAX_RUNS: u32 = 4096;
/// Further claims are not passed on.
const MAX_WAITING: usize = 512;

/// Another node has this node's address. It is told again with each claim of that node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Duplicate {
    /// The neighbour that its claim came through.
    pub link: Link,
    pub hops: u8,
}

/// One node's part in finding duplicates.
pub struct DuplicateDetector {
    /// The last that it has made.
    own: AddressClaim,
    has_neighbour: bool,
    claimed_at: Time,
    jitter: f64,
    /// Of a claim out of turn.
    claim_at: Time,
    alert_until: Time,
    /// The latest number of each address and run.
    heard: TimedMap<(NodeId, u32), Sequence>,
    waiting: Vec<AddressClaim>,
    relay_at: Time,
    outbox: VecDeque<Vec<u8>>,
    found: Option<Duplicate>,
    malformed_frames: u64,
    rng: ChaCha8Rng,
}

impl DuplicateDetector {
    /// `seed` must differ from node to node, and from start to start.
    pub fn new(address: NodeId, seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        Self {
            own: AddressClaim {
                address,
                run: rng.random_range(1..=u32::MAX),
                sequence: Sequence(0),
                hops: 0,
                rival: 0,
            },
            has_neighbour: false,
            claimed_at: Time::NEVER,
            jitter: 1.0,
            claim_at: Time::NEVER,
            alert_until: Time::ZERO,
            heard: TimedMap::default(),
            waiting: Vec::new(),
            relay_at: Time::NEVER,
            outbox: VecDeque::new(),
            found: None,
            malformed_frames: 0,
            rng,
        }
    }

    /// Routing has met a later sequence number for this address than the node has issued. A restart
    /// causes that too, so it only hurries the claims.
    pub fn suspect(&mut self, now: Time) {
        if std::mem::replace(&mut self.alert_until, now + ALERT) <= now {
            self.claim_within(now, RELAY_WAIT);
        }
    }

    pub fn malformed_frames(&self) -> u64 {
        self.malformed_frames
    }

    fn claim_within(&mut self, now: Time, [least, most]: [Time; 2]) {
        self.claim_at = self.claim_at.min(now + self.rng.span(least, most));
    }

    fn interval(&self) -> Time {
        let nodes = self.heard.len() + 1;
        SHORTEST_INTERVAL.max(INTERVAL_PER_NODE.scaled(nodes as f64))
    }

    fn next_claim_at(&self) -> Time {
        let interval = match self.claimed_at < self.alert_until {
            true => SHORTEST_INTERVAL,
            false => self.interval(),
        };
        (self.claimed_at + interval.scaled(self.jitter)).min(self.claim_at)
    }

    fn hear(&mut self, now: Time, link: Link, claim: AddressClaim) {
        let key = (claim.address, claim.run);
        let is_new = |&known: &Sequence| claim.sequence.is_newer_than(known);
        if key == (self.own.address, self.own.run) || !self.heard.get(key).is_none_or(is_new) {
            return;
        }
        self.heard.push(key, now, claim.sequence, MAX_RUNS);
        let hops = claim.hops.saturating_add(1);
        if claim.address == self.own.address {
            self.alert_until = now + ALERT;
            if std::mem::replace(&mut self.own.rival, claim.run) == 0 {
                self.claim_within(now, RELAY_WAIT);
            }
            if claim.rival == self.own.run {
                self.found = Some(Duplicate { link, hops });
            }
        } else if hops < u8::MAX && self.waiting.len() < MAX_WAITING {
            self.waiting.push(AddressClaim { hops, ..claim });
            if self.relay_at == Time::NEVER {
                self.relay_at = now + self.rng.span(RELAY_WAIT[0], RELAY_WAIT[1]);
            }
        }
    }

    fn claim(&mut self, now: Time) {
        if self.alert_until <= now {
            self.own.rival = 0;
        }
        self.own.sequence = self.own.sequence.next();
        self.waiting.push(self.own);
        (self.claimed_at, self.claim_at, self.relay_at) = (now, Time::NEVER, now);
        self.jitter = (self.rng).random_range(INTERVAL_JITTER[0]..INTERVAL_JITTER[1]);
    }
}

impl LinkProtocol for DuplicateDetector {
    type Event = Duplicate;

    fn handle_frame(&mut self, now: Time, from: Link, frame: &[u8]) {
        match ClaimFrame::parse(frame) {
            Ok(frame) => (frame.claims.into_iter()).for_each(|claim| self.hear(now, from, claim)),
            Err(_) => self.malformed_frames += 1,
        }
    }

    fn handle_link_news(&mut self, now: Time, _link: Link, _news: LinkNews) {
        if !std::mem::replace(&mut self.has_neighbour, true) {
            self.claim_within(now, FIRST_WAIT);
        }
    }

    /// Claims are broadcast, so none comes back.
    fn handle_failure(&mut self, _now: Time, _to: Link, _frame: &[u8]) {}

    fn handle_timeout(&mut self, now: Time) {
        let forgotten_before = now - self.interval().scaled(INTERVALS_REMEMBERED);
        while self.heard.pop_due(forgotten_before).is_some() {}
        if self.next_claim_at() <= now {
            self.claim(now);
        }
        if self.relay_at <= now {
            self.relay_at = Time::NEVER;
            for claims in std::mem::take(&mut self.waiting).chunks(ClaimFrame::MAX_CLAIMS) {
                let claims = claims.to_vec();
                self.outbox.push_back(ClaimFrame { claims }.emit());
            }
        }
    }

    fn next_deadline(&self) -> Time {
        self.relay_at.min(self.next_claim_at())
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        let frame = self.outbox.pop_front()?;
        Some(Transmit { to: None, frame })
    }

    fn poll_event(&mut self) -> Option<Duplicate> {
        self.found.take()
    }
}
