//! Runs any protocol under a script, one frame after the other.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Sub;
use std::sync::Arc;

use field_routing_core::Time;
use field_routing_core::link_protocol::LinkProtocol;
use field_routing_mobility::Movement;

use crate::air::Air;
use crate::host::{Arrival, Host, Traffic, Way};
use crate::links::Links;
use crate::radio::{Radio, link_to};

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
    /// Returns the number of frames of either kind.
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
type Bytes = Arc<Vec<u8>>;

struct Queues<P: LinkProtocol> {
    /// In order of arrival, since every frame takes the same time.
    on_air: VecDeque<Arrival<Bytes>>,
    notices: VecDeque<Notice<P::Event>>,
    counts: Counts,
    kind_of: Option<KindOf>,
    counts_by_kind: BTreeMap<&'static str, Counts>,
}

impl<P: LinkProtocol> Traffic for Queues<P> {
    type Node = P;
    type Frame = Bytes;

    fn pack(&mut self, _now: Time, _sender: u32, frame: Vec<u8>) -> Bytes {
        Arc::new(frame)
    }

    fn count(&mut self, frame: &Bytes, is_unicast: bool, receivers: usize) {
        let kind = self.kind_of.map(|kind_of| kind_of(frame));
        let of_kind = kind.map(|kind| self.counts_by_kind.entry(kind).or_default());
        for counts in of_kind.into_iter().chain([&mut self.counts]) {
            counts.broadcasts += u64::from(!is_unicast);
            counts.unicasts += u64::from(is_unicast);
            counts.bytes += frame.len() as u64;
            counts.receptions += receivers as u64;
            counts.failures += u64::from(is_unicast && receivers == 0);
        }
    }

    fn post(&mut self, arrival: Arrival<Bytes>) {
        self.on_air.push_back(arrival);
    }

    fn unpack(&mut self, node: &mut P, arrival: Arrival<Bytes>) {
        match arrival.way {
            Way::Failed(link) => node.handle_failure(arrival.time, link, &arrival.frame),
            _ => node.handle_frame(arrival.time, link_to(arrival.from), &arrival.frame),
        }
    }

    fn take_event(&mut self, time: Time, node: u32, event: P::Event) {
        self.notices.push_back(Notice { time, node, event });
    }
}

/// One instance of a protocol on each node of a movement.
///
/// A script advances time with [`run_until`](Self::run_until) or [`next_event`](Self::next_event),
/// and plays the applications with [`call`](Self::call).
pub struct LinkHost<'a, P: LinkProtocol> {
    host: Host<Queues<P>>,
    air: Air<'a>,
}

impl<'a, P: LinkProtocol> LinkHost<'a, P> {
    /// Starts at time zero, with the protocol that `create` makes for each node's number.
    pub fn new(movement: &'a Movement, radio: Radio, create: impl FnMut(u32) -> P) -> Self {
        Self::on(Links::new(movement, radio), create)
    }

    pub(crate) fn on(links: Links<'a>, create: impl FnMut(u32) -> P) -> Self {
        let queues = Queues {
            on_air: VecDeque::new(),
            notices: VecDeque::new(),
            counts: Counts::default(),
            kind_of: None,
            counts_by_kind: BTreeMap::new(),
        };
        let nodes = (0..links.node_count() as u32).map(create).collect();
        let mut air = Air::new(links);
        let host = Host::new(&mut air, queues, 0, nodes);
        Self { host, air }
    }

    /// Returns how far the script has run.
    pub fn now(&self) -> Time {
        self.host.now
    }

    /// Returns one node's protocol.
    pub fn node(&self, node: u32) -> &P {
        self.host.node(node)
    }

    /// Returns the graph, for whoever judges the protocol. It does not know which nodes are down.
    pub fn links(&mut self) -> &mut Links<'a> {
        &mut self.air.links
    }

    /// Returns what has gone on the air so far.
    pub fn counts(&self) -> Counts {
        self.host.traffic.counts
    }

    /// From now on, also counts frames by the name that `kind_of` gives each.
    pub fn classify(&mut self, kind_of: KindOf) {
        self.host.traffic.kind_of = Some(kind_of);
    }

    /// Returns the counts that [`classify`](Self::classify) has asked for.
    pub fn counts_by_kind(&self) -> &BTreeMap<&'static str, Counts> {
        &self.host.traffic.counts_by_kind
    }

    /// Switches a node's radio off or on. Its state stays and its timers run.
    pub fn set_down(&mut self, node: u32, down: bool) {
        self.air.down[node as usize] = down;
    }

    /// Calls into one node's protocol now, and carries out what it then asks for.
    pub fn call<R>(&mut self, node: u32, action: impl FnOnce(Time, &mut P) -> R) -> R {
        let result = action(self.host.now, self.host.node_mut(node));
        self.host.settle(&mut self.air, node);
        result
    }

    /// Runs everything up to and at `until`. Events are kept for later.
    pub fn run_until(&mut self, until: Time) {
        while self.step(until) {}
    }

    /// Runs only as far as the next event, or to `until` if none comes by then.
    pub fn next_event(&mut self, until: Time) -> Option<Notice<P::Event>> {
        while self.host.traffic.notices.is_empty() && self.step(until) {}
        self.host.traffic.notices.pop_front()
    }

    /// Returns the events not yet taken, oldest first.
    pub fn take_events(&mut self) -> Vec<Notice<P::Event>> {
        self.host.traffic.notices.drain(..).collect()
    }

    /// Fires one timer, or lands one frame at all its receivers.
    fn step(&mut self, until: Time) -> bool {
        let Self { host, air } = self;
        let first = host.traffic.on_air.front();
        let arrival = first.map_or(Time::NEVER, |first| first.time);
        let next = host.next_timer().min(arrival);
        if next > until {
            host.now = host.now.max(until);
            return false;
        }
        if next < arrival {
            host.fire_timer(air);
        } else if let Some(frame) = first.map(|first| first.frame.clone()) {
            let is_copy = |next: &Arrival<Bytes>| Arc::ptr_eq(&next.frame, &frame);
            while host.traffic.on_air.front().is_some_and(is_copy)
                && let Some(arrival) = host.traffic.on_air.pop_front()
            {
                host.land(air, arrival);
            }
        }
        next != Time::NEVER
    }
}
