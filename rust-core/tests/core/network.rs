//! Routers on a graph, whose links are instant and lossless until a test says otherwise. The
//! network is a host like any other: it drives them through the contract, and moves their packets.

use std::collections::{BTreeMap, BTreeSet};

use field_routing_core::config::Parameters;
use field_routing_core::formats::NeighbourReport;
use field_routing_core::link_protocol::LinkProtocol;
use field_routing_core::routing::fdmr::Fdmr;
use field_routing_core::routing::field::Field;
use field_routing_core::routing::{Action, Decision, Event, Origin, Packet};
use field_routing_core::{Address, Destination, DropReason, Link, NodeId, Time};
use proptest::test_runner::{Config, RngSeed};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::node::{Hosted, Node};

pub const GROUP: Destination = Destination(0x0ac8_0001);
/// The default `UpdateInterval`, in seconds.
pub const PERIOD: f64 = 5.0;
const HOP_LIMIT: u32 = 255;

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
    pub fate: Option<Action>,
}

impl Trip {
    pub fn delivered_at(&self) -> Option<usize> {
        (self.fate == Some(Action::Deliver)).then(|| self.path[self.path.len() - 1])
    }

    pub fn dropped_for(&self, reason: DropReason) -> bool {
        self.fate == Some(reason.into())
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

type Learn<P> = fn(&mut Node<P>, Time, Destination, &Packet, Link);

pub struct Network<P: Hosted> {
    pub now: Time,
    pub routers: Vec<Node<P>>,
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

impl<P: Hosted> Network<P> {
    fn new(edges: &[(usize, usize)], variant: &str, settings: &[(&str, &str)]) -> Self {
        let config = configured(P::variant(variant), settings);
        let nodes = node_count(edges);
        let start = |id| Node::new(Time::ZERO, NodeId(id), config.clone(), id.into());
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
        self.routers[node].config.set(name, value).unwrap();
    }

    /// Hands `node` a frame from a stranger, node 77.
    pub fn plant(&mut self, node: usize, frame: &[u8]) {
        self.hear(node, 77, frame);
    }

    fn hear(&mut self, node: usize, from: usize, frame: &[u8]) {
        let router = &mut self.routers[node];
        let refused = router.malformed_frames();
        router.handle_frame(self.now, link(from), frame);
        assert_eq!(router.malformed_frames(), refused, "{frame:?}");
    }

    /// Replaces a router by one that remembers nothing.
    pub fn restart(&mut self, node: usize) {
        let old = &self.routers[node];
        self.routers[node] = Node::new(self.now, old.context.id, old.config.clone(), 99);
        for trip in &mut self.trips {
            if trip.fate == Some(Action::Hold) && trip.path.last() == Some(&node) {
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
            let deadlines = self.routers.iter().map(|it| it.next_deadline());
            let (deadline, node) = deadlines.zip(0..).min().unwrap();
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
        packet.hop_limit = Some(HOP_LIMIT);
        prepare(&mut packet);
        self.route(from, Origin::Application, packet);
        &self.trips[handle]
    }

    fn drain(&mut self, node: usize) {
        loop {
            if let Some(transmit) = self.routers[node].poll_transmit() {
                self.broadcast(node, transmit.frame);
                continue;
            }
            match self.routers[node].poll_event() {
                Some(Event::Decided(packet, decision)) => self.carry(node, packet, decision),
                Some(_) => {}
                None => return,
            }
        }
    }

    fn broadcast(&mut self, node: usize, frame: Vec<u8>) {
        let is_report = NeighbourReport::is_kind_of(&frame);
        for neighbour in self.links[node].clone() {
            let is_lost = !is_report && self.lost.contains(&(self.frames.len(), neighbour));
            if !is_lost && self.gets_through(node, neighbour) {
                self.launch(node, neighbour, Cargo::Frame(frame.clone()));
            }
        }
        if is_report {
            self.reports += 1;
        } else {
            self.frames.push((node, frame));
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
        match cargo {
            Cargo::Frame(frame) => {
                self.hear(to, from, &frame);
                // A question is answered at once.
                if NeighbourReport::is_kind_of(&frame) {
                    self.drain(to);
                }
            }
            Cargo::Packet(mut packet) => {
                let trip = &mut self.trips[packet.handle as usize];
                trip.path.push(to);
                // As in IP, the source's own send is free.
                let spent = u32::from(std::mem::replace(&mut packet.counts_hop, true));
                packet.hop_limit = packet.hop_limit.map(|left| left - spent);
                if packet.destination == GROUP && to != trip.path[0] {
                    let (router, client) = (&mut self.routers[to], address(trip.path[0]).into());
                    (self.learn_return_path)(router, self.now, client, &packet, link(from));
                } else if to != trip.path[0] {
                    let (router, source) = (&mut self.routers[to], address(trip.path[0]).into());
                    router.context.now = self.now;
                    P::note_sender(router, source, &packet, link(from));
                }
                self.route(to, Origin::Neighbour, packet);
            }
        }
    }

    fn route(&mut self, node: usize, origin: Origin, mut packet: Packet) {
        let decision = self.routers[node].route(self.now, origin, &mut packet);
        self.carry(node, packet, decision);
    }

    fn carry(&mut self, node: usize, packet: Packet, decision: Decision) {
        assert_eq!(decision.copies, [], "a trip follows one packet");
        let trip = packet.handle as usize;
        let fate = self.trips[trip].fate.replace(decision.action);
        assert!(
            matches!(fate, None | Some(Action::Forward { .. } | Action::Hold)),
            "packet {trip} goes on after {fate:?}"
        );
        if let Action::Forward { link, .. } = decision.action {
            let next = link.address as usize;
            if !self.gets_through(node, next) {
                self.routers[node].handle_silence(link, Time::NEVER);
                return self.route(node, Origin::FailedLink, packet);
            }
            self.launch(node, next, Cargo::Packet(packet));
        }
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
