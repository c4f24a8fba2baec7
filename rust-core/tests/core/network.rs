//! Routers on a graph, whose links are instant and lossless until a test says otherwise.

use std::collections::{BTreeMap, BTreeSet};

use field_routing_core::config::Parameters;
use field_routing_core::fdmr::Fdmr;
use field_routing_core::field::Field;
use field_routing_core::wire::NeighbourReport;
use field_routing_core::{
    Address, Destination, DropReason, Link, NodeId, Output, Packet, Protocol, Router, Time, Verdict,
};
use proptest::test_runner::{Config, RngSeed};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub const GROUP: Destination = Destination(0x0ac8_0001);
/// The default `UpdateInterval`, in seconds.
pub const PERIOD: f64 = 5.0;
const HOP_LIMIT: usize = 255;

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(2006),
        failure_persistence: None,
        ..Config::default()
    }
}

pub fn link(node: usize) -> Link {
    Link {
        interface: 0,
        address: node as u64,
    }
}

pub fn address(node: usize) -> Address {
    Address(node as u32)
}

pub fn chain(nodes: usize) -> Vec<(usize, usize)> {
    (1..nodes).map(|node| (node - 1, node)).collect()
}

pub fn ring(nodes: usize) -> Vec<(usize, usize)> {
    (0..nodes).map(|node| (node, (node + 1) % nodes)).collect()
}

/// Links each node of each list to the next.
pub fn paths(lists: &[&[usize]]) -> Vec<(usize, usize)> {
    let pairs = lists.iter().flat_map(|list| list.windows(2));
    pairs.map(|pair| (pair[0], pair[1])).collect()
}

pub fn node_count(edges: &[(usize, usize)]) -> usize {
    edges.iter().map(|&(a, b)| a.max(b) + 1).max().unwrap_or(1)
}

pub fn configured<C: Parameters>(mut config: C, settings: &[(&str, &str)]) -> C {
    for (name, value) in settings {
        config.set(name, value).unwrap();
    }
    config
}

/// What has become of one packet.
#[derive(Debug, Default)]
pub struct Trip {
    pub path: Vec<usize>,
    /// `Forward` while it is on the air, and `None` if a restart wiped it out.
    pub fate: Option<Verdict>,
}

impl Trip {
    pub fn delivered_at(&self) -> Option<usize> {
        (self.fate == Some(Verdict::Deliver)).then(|| self.path[self.path.len() - 1])
    }

    pub fn dropped_for(&self, reason: DropReason) -> bool {
        self.fate == Some(Verdict::Drop(reason))
    }
}

/// What the air does to each frame and packet, apart for each receiver.
#[derive(Clone, Copy, Debug, Default)]
pub struct Air {
    /// The share lost. The sender of a lost packet is told that the link failed.
    pub loss: f64,
    /// The longest delay, in seconds. Each is drawn anew, so frames overtake each other.
    pub delay: f64,
}

// Tests keep few in the air.
#[allow(clippy::large_enum_variant)]
enum Cargo {
    Frame(Vec<u8>),
    Packet(Packet),
}

type Learn<P> = fn(&mut Router<P>, Time, Destination, &Packet, Link);

pub struct Network<P: Protocol> {
    pub now: Time,
    pub routers: Vec<Router<P>>,
    /// The nodes that hear each node. A link listed at one end only is one-way.
    pub links: Vec<BTreeSet<usize>>,
    /// Nodes that run on, but neither hear nor are heard.
    pub absent: BTreeSet<usize>,
    pub air: Air,
    pub rng: ChaCha8Rng,
    /// Every control frame so far, other than reports of neighbours, with its sender.
    pub frames: Vec<(usize, Vec<u8>)>,
    /// How many reports of neighbours have been sent.
    pub reports: usize,
    /// Frames to lose, each by its place in `frames` and the node that misses it.
    pub lost: BTreeSet<(usize, usize)>,
    pub trips: Vec<Trip>,
    /// By time of arrival, each with its sender and receiver.
    in_flight: BTreeMap<(Time, u64), (usize, usize, Cargo)>,
    launched: u64,
    /// What each node does with the packets to `GROUP` that pass it, and their source.
    pub learn_return_path: Learn<P>,
}

impl<P: Protocol> Network<P> {
    fn new(edges: &[(usize, usize)], variant: &str, settings: &[(&str, &str)]) -> Self {
        let config = configured(Router::<P>::variant(variant).unwrap(), settings);
        let nodes = node_count(edges);
        let start = |id| Router::new(Time::ZERO, NodeId(id), config.clone(), id.into());
        let mut network = Self {
            now: Time::ZERO,
            routers: (0..nodes as u32).map(start).collect(),
            links: vec![BTreeSet::new(); nodes],
            frames: Vec::new(),
            reports: 0,
            lost: BTreeSet::new(),
            trips: Vec::new(),
            absent: BTreeSet::new(),
            air: Air::default(),
            rng: ChaCha8Rng::seed_from_u64(0),
            in_flight: BTreeMap::new(),
            launched: 0,
            learn_return_path: |_, _, _, _, _| {},
        };
        for &(a, b) in edges {
            network.connect(a, b);
        }
        network
    }

    pub fn connect(&mut self, a: usize, b: usize) {
        self.links[a].insert(b);
        self.links[b].insert(a);
    }

    pub fn cut(&mut self, a: usize, b: usize) {
        self.links[a].remove(&b);
        self.links[b].remove(&a);
    }

    pub fn set(&mut self, node: usize, name: &str, value: &str) {
        self.routers[node].set_parameter(name, value).unwrap();
    }

    /// Hands `node` a frame from a stranger, node 77.
    pub fn plant(&mut self, node: usize, frame: &[u8]) {
        let router = &mut self.routers[node];
        router.handle_frame(self.now, link(77), frame).unwrap();
    }

    /// Replaces a router by one that remembers nothing.
    pub fn restart(&mut self, node: usize) {
        let old = &self.routers[node];
        self.routers[node] = Router::new(self.now, old.id(), old.config().clone(), 99);
        for trip in &mut self.trips {
            if trip.fate == Some(Verdict::Hold) && trip.path.last() == Some(&node) {
                trip.fate = None;
            }
        }
    }

    pub fn longest_frame(&self) -> usize {
        self.frames.iter().map(|sent| sent.1.len()).max().unwrap()
    }

    /// Hop counts by breadth-first search, which no router has a part in.
    pub fn distances_from(&self, origin: usize) -> Vec<Option<usize>> {
        let mut distances = vec![None; self.links.len()];
        let mut queue = std::collections::VecDeque::from([(origin, 0)]);
        while let Some((node, distance)) = queue.pop_front() {
            if distances[node].is_none() {
                distances[node] = Some(distance);
                queue.extend(self.links[node].iter().map(|&next| (next, distance + 1)));
            }
        }
        distances
    }

    pub fn run(&mut self, seconds: f64) {
        let end = self.now + Time::from_secs_f64(seconds);
        loop {
            let deadlines = self.routers.iter().map(Router::next_deadline).zip(0..);
            let (deadline, node) = deadlines.min().unwrap();
            let arrival = self.in_flight.first_entry();
            if let Some(arrival) = arrival.filter(|next| next.key().0 <= deadline.min(end)) {
                self.now = arrival.key().0;
                let (from, to, cargo) = arrival.remove();
                self.arrive(from, to, cargo);
            } else if deadline <= end {
                self.now = self.now.max(deadline);
                self.routers[node].handle_timeout(self.now);
                self.drain(node);
            } else {
                break;
            }
        }
        self.now = end;
    }

    /// Sends a packet every half second for `seconds`. Returns how many did not arrive at once.
    pub fn misses(&mut self, from: usize, to: impl Into<Destination>, seconds: u32) -> usize {
        let to = to.into();
        let missed = (0..2 * seconds).filter(|_| {
            let missed = self.send(from, to).delivered_at().is_none();
            self.run(0.5);
            missed
        });
        missed.count()
    }

    pub fn send(&mut self, from: usize, to: impl Into<Destination>) -> &Trip {
        self.send_with(from, to, |_| {})
    }

    pub fn send_with(
        &mut self,
        from: usize,
        to: impl Into<Destination>,
        prepare: impl FnOnce(&mut Packet),
    ) -> &Trip {
        let handle = self.trips.len();
        let (path, fate) = (vec![from], None);
        self.trips.push(Trip { path, fate });
        let mut packet = Packet::new(handle as u64, to.into(), handle as u64);
        packet.hop_limit = Some(HOP_LIMIT as u8);
        prepare(&mut packet);
        let verdict = self.routers[from].originate(self.now, &mut packet);
        self.carry(from, packet, verdict);
        &self.trips[handle]
    }

    fn drain(&mut self, node: usize) {
        while let Some(output) = self.routers[node].poll_output() {
            match output {
                Output::Broadcast(frame) if NeighbourReport::is_kind_of(&frame) => {
                    self.reports += 1;
                    for neighbour in self.links[node].clone() {
                        if self.gets_through(node, neighbour) {
                            self.launch(node, neighbour, Cargo::Frame(frame.clone()));
                        }
                    }
                }
                Output::Broadcast(frame) => {
                    for neighbour in self.links[node].clone() {
                        let is_lost = self.lost.contains(&(self.frames.len(), neighbour));
                        if !is_lost && self.gets_through(node, neighbour) {
                            self.launch(node, neighbour, Cargo::Frame(frame.clone()));
                        }
                    }
                    self.frames.push((node, frame));
                }
                Output::Resolved(packet, verdict) => self.carry(node, packet, verdict),
                Output::NeighbourLost(_) => {}
            }
        }
    }

    fn gets_through(&mut self, from: usize, to: usize) -> bool {
        self.links[from].contains(&to)
            && !self.absent.contains(&from)
            && !self.absent.contains(&to)
            && !self.rng.random_bool(self.air.loss)
    }

    fn launch(&mut self, from: usize, to: usize, cargo: Cargo) {
        if self.air.delay == 0.0 {
            return self.arrive(from, to, cargo);
        }
        let delay = Time::from_secs_f64(self.rng.random_range(0.0..self.air.delay));
        self.launched += 1;
        self.in_flight
            .insert((self.now + delay, self.launched), (from, to, cargo));
    }

    fn arrive(&mut self, from: usize, to: usize, cargo: Cargo) {
        let router = &mut self.routers[to];
        match cargo {
            Cargo::Frame(frame) => {
                router.handle_frame(self.now, link(from), &frame).unwrap();
                // A question is answered at once.
                if NeighbourReport::is_kind_of(&frame) {
                    self.drain(to);
                }
            }
            Cargo::Packet(mut packet) => {
                let trip = &mut self.trips[packet.handle as usize];
                trip.path.push(to);
                // As in IP, the source's own send is free.
                packet.hop_limit = Some((HOP_LIMIT + 2 - trip.path.len()) as u8);
                if packet.destination == GROUP && to != trip.path[0] {
                    let client = address(trip.path[0]).into();
                    (self.learn_return_path)(router, self.now, client, &packet, link(from));
                }
                let verdict = router.forward(self.now, &mut packet);
                self.carry(to, packet, verdict);
            }
        }
    }

    fn carry(&mut self, node: usize, mut packet: Packet, mut verdict: Verdict) {
        let trip = packet.handle as usize;
        let fate = self.trips[trip].fate;
        assert!(
            !matches!(fate, Some(Verdict::Deliver | Verdict::Drop(_))),
            "packet {trip} goes on after {fate:?}"
        );
        while let Verdict::Forward { link, .. } = verdict {
            let next = link.address as usize;
            verdict = if self.trips[trip].path.len() > HOP_LIMIT {
                Verdict::Drop(DropReason::TtlExpired)
            } else if self.gets_through(node, next) {
                self.trips[trip].fate = Some(verdict);
                self.launch(node, next, Cargo::Packet(packet));
                return self.drain(node);
            } else {
                self.routers[node].handle_link_failure(link, Time::NEVER);
                self.routers[node].reroute(self.now, &mut packet)
            };
        }
        self.trips[trip].fate = Some(verdict);
        self.drain(node);
    }
}

impl Network<Field> {
    /// Members have joined with the given capacities, and their first advertisements have spread.
    pub fn anycast(
        edges: &[(usize, usize)],
        members: &[(usize, f64)],
        variant: &str,
        settings: &[(&str, &str)],
    ) -> Self {
        let mut network = Self::new(edges, variant, settings);
        for &(member, capacity) in members {
            network.join(member, capacity);
        }

        network.run(1.0);
        network.settle();
        network
    }

    pub fn join(&mut self, node: usize, capacity: f64) {
        self.routers[node].join(self.now, GROUP, capacity).unwrap();
    }

    /// Runs on to a moment when no flood is under way.
    pub fn settle(&mut self) {
        loop {
            let sent = self.frames.len();
            self.run(0.02);
            if self.frames.len() == sent {
                break;
            }
        }
    }
}

impl Network<Fdmr> {
    /// Node i has address i. No time has passed.
    pub fn unicast(edges: &[(usize, usize)], variant: &str, settings: &[(&str, &str)]) -> Self {
        let mut network = Self::new(edges, variant, settings);
        for (node, router) in network.routers.iter_mut().enumerate() {
            router.set_addresses(Time::ZERO, &[address(node)]);
        }
        network
    }

    /// Restarts a node, and gives it its address again.
    pub fn reboot(&mut self, node: usize) {
        self.restart(node);
        self.routers[node].set_addresses(self.now, &[address(node)]);
    }
}
