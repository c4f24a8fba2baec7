//! Hosts a protocol that sits directly on the link layer, under a script.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ops::Sub;

use field_routing_core::link_protocol::{LinkProtocol, Transmit};
use field_routing_core::{Link, Time};
use field_routing_mobility::Movement;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::links::Links;
use crate::radio::{HOP_TIME, Radio, link_to, node_at};

/// What has gone on the air. A unicast counts once, however many attempts it took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub broadcasts: u64,
    pub unicasts: u64,
    /// The frames' own bytes, without a link-layer header.
    pub bytes: u64,
    pub receptions: u64,
    /// Unicasts that were handed back to their sender.
    pub failures: u64,
}

impl Counts {
    pub fn messages(&self) -> u64 {
        self.broadcasts + self.unicasts
    }
}

impl Sub for Counts {
    type Output = Self;

    fn sub(self, earlier: Self) -> Self {
        Self {
            broadcasts: self.broadcasts - earlier.broadcasts,
            unicasts: self.unicasts - earlier.unicasts,
            bytes: self.bytes - earlier.bytes,
            receptions: self.receptions - earlier.receptions,
            failures: self.failures - earlier.failures,
        }
    }
}

/// What a protocol told the application on its node.
#[derive(Clone, Debug, PartialEq)]
pub struct Notice<Event> {
    pub time: Time,
    pub node: u32,
    pub event: Event,
}

type KindOf = fn(&[u8]) -> &'static str;

struct OnAir {
    arrives_at: Time,
    sender: u32,
    receivers: Vec<u32>,
    /// The link of a unicast that has no receiver.
    failed: Option<Link>,
    frame: Vec<u8>,
}

/// One instance of a protocol on each node of a movement.
///
/// A script advances time with [`run_until`](Self::run_until) or [`next_event`](Self::next_event),
/// and plays the applications with [`call`](Self::call).
pub struct LinkHost<'a, P: LinkProtocol> {
    nodes: Vec<P>,
    down: Vec<bool>,
    links: Links<'a>,
    now: Time,
    deadlines: Vec<Time>,
    timers: BTreeSet<(Time, u32)>,
    /// In order of arrival, since every frame takes the same time.
    air: VecDeque<OnAir>,
    notices: VecDeque<Notice<P::Event>>,
    losses: ChaCha8Rng,
    counts: Counts,
    kind_of: Option<KindOf>,
    counts_by_kind: BTreeMap<&'static str, Counts>,
}

impl<'a, P: LinkProtocol> LinkHost<'a, P> {
    /// Starts at time zero, with the protocol that `create` makes for each node's number.
    pub fn new(movement: &'a Movement, radio: Radio, create: impl FnMut(u32) -> P) -> Self {
        let count = movement.node_count();
        let mut host = Self {
            nodes: (0..count as u32).map(create).collect(),
            down: vec![false; count],
            links: Links::new(movement, radio),
            now: Time::ZERO,
            deadlines: vec![Time::NEVER; count],
            timers: BTreeSet::new(),
            air: VecDeque::new(),
            notices: VecDeque::new(),
            losses: ChaCha8Rng::seed_from_u64(radio.seed),
            counts: Counts::default(),
            kind_of: None,
            counts_by_kind: BTreeMap::new(),
        };
        for node in 0..count as u32 {
            host.call(node, |_, _| ());
        }
        host
    }

    pub fn now(&self) -> Time {
        self.now
    }

    pub fn node(&self, node: u32) -> &P {
        &self.nodes[node as usize]
    }

    /// The graph, for whoever judges the protocol. It does not know which nodes are down.
    pub fn links(&mut self) -> &mut Links<'a> {
        &mut self.links
    }

    pub fn counts(&self) -> Counts {
        self.counts
    }

    /// From now on, also counts frames by the name that `kind_of` gives each.
    pub fn classify(&mut self, kind_of: KindOf) {
        self.kind_of = Some(kind_of);
    }

    pub fn counts_by_kind(&self) -> &BTreeMap<&'static str, Counts> {
        &self.counts_by_kind
    }

    /// Switches a node's radio off or on. Its state stays and its timers run.
    pub fn set_down(&mut self, node: u32, down: bool) {
        self.down[node as usize] = down;
    }

    /// Calls into one node's protocol now, and carries out what it then asks for.
    pub fn call<R>(&mut self, node: u32, action: impl FnOnce(Time, &mut P) -> R) -> R {
        let (time, index) = (self.now, node as usize);
        let result = action(time, &mut self.nodes[index]);
        while let Some(transmit) = self.nodes[index].poll_transmit() {
            self.send(node, transmit);
        }
        while let Some(event) = self.nodes[index].poll_event() {
            self.notices.push_back(Notice { time, node, event });
        }
        let deadline = self.nodes[index].next_deadline();
        let before = std::mem::replace(&mut self.deadlines[index], deadline);
        if before != deadline {
            self.timers.remove(&(before, node));
            self.timers.insert((deadline, node));
        }
        result
    }

    /// Runs everything up to and at `until`. Events are kept for later.
    pub fn run_until(&mut self, until: Time) {
        while self.step(until) {}
    }

    /// Runs only as far as the next event, or to `until` if none comes by then.
    pub fn next_event(&mut self, until: Time) -> Option<Notice<P::Event>> {
        while self.notices.is_empty() && self.step(until) {}
        self.notices.pop_front()
    }

    /// The events not yet taken, oldest first.
    pub fn take_events(&mut self) -> Vec<Notice<P::Event>> {
        self.notices.drain(..).collect()
    }

    fn step(&mut self, until: Time) -> bool {
        let (deadline, node) = self.timers.first().copied().unwrap_or((Time::NEVER, 0));
        let arrival = self.air.front().map_or(Time::NEVER, |air| air.arrives_at);
        let next = deadline.min(arrival);
        if next == Time::NEVER && until == Time::NEVER {
            return false;
        }
        self.now = self.now.max(next.min(until));
        if next > until {
            return false;
        }
        if deadline < arrival {
            self.call(node, |now, protocol| protocol.handle_timeout(now));
        } else if let Some(air) = self.air.pop_front() {
            self.land(&air);
        }
        true
    }

    fn land(&mut self, air: &OnAir) {
        let (from, frame) = (link_to(air.sender), &air.frame);
        for &receiver in &air.receivers {
            self.call(receiver, |now, node| node.handle_frame(now, from, frame));
        }
        if let Some(to) = air.failed {
            self.call(air.sender, |now, node| node.handle_failure(now, to, frame));
        }
    }

    fn send(&mut self, sender: u32, Transmit { to, frame }: Transmit) {
        let mut receivers = Vec::new();
        match to.map(node_at) {
            _ if self.down[sender as usize] => {}
            None => self.links.neighbours(sender, self.now, &mut receivers),
            Some(node) => {
                receivers.extend(self.links.carries(sender, node, self.now).then_some(node));
            }
        }
        receivers.sort_unstable();
        let Radio { loss, attempts, .. } = *self.links.radio();
        let attempts = if to.is_some() { attempts } else { 1 };
        receivers.retain(|&node| {
            !self.down[node as usize] && (0..attempts).any(|_| self.losses.random::<f64>() >= loss)
        });
        let air = OnAir {
            arrives_at: self.now + HOP_TIME,
            sender,
            failed: to.filter(|_| receivers.is_empty()),
            receivers,
            frame,
        };
        if !self.down[sender as usize] {
            self.count(&air, to.is_some());
        }
        self.air.push_back(air);
    }

    fn count(&mut self, air: &OnAir, unicast: bool) {
        let kind = self.kind_of.map(|kind_of| kind_of(&air.frame));
        let of_kind = kind.map(|kind| self.counts_by_kind.entry(kind).or_default());
        for counts in of_kind.into_iter().chain([&mut self.counts]) {
            counts.broadcasts += u64::from(!unicast);
            counts.unicasts += u64::from(unicast);
            counts.bytes += air.frame.len() as u64;
            counts.receptions += air.receivers.len() as u64;
            counts.failures += u64::from(air.failed.is_some());
        }
    }
}
