//! Routers on a graph, with instant and lossless links.

use std::collections::BTreeSet;

use field_routing_core::config::Parameters;
use field_routing_core::fdmr::Fdmr;
use field_routing_core::field::Field;
use field_routing_core::{
    Address, Destination, DropReason, Link, NodeId, Output, Packet, Protocol, Router, Time, Verdict,
};
use proptest::test_runner::{Config, RngSeed};

pub const GROUP: Destination = Destination(0x0ac8_0001);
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

/// What has become of one packet.
#[derive(Debug, Default)]
pub struct Trip {
    pub path: Vec<usize>,
    pub fate: Option<Verdict>,
}

impl Trip {
    pub fn delivered_at(&self) -> Option<usize> {
        self.path
            .last()
            .copied()
            .filter(|_| self.fate == Some(Verdict::Deliver))
    }
}

pub struct Network<P: Protocol> {
    pub now: Time,
    pub routers: Vec<Router<P>>,
    pub links: Vec<BTreeSet<usize>>,
    /// Every control frame so far, with its sender.
    pub frames: Vec<(usize, Vec<u8>)>,
    pub trips: Vec<Trip>,
}

impl<P: Protocol> Network<P> {
    fn new(edges: &[(usize, usize)], variant: &str, settings: &[(&str, &str)]) -> Self {
        let mut config = Router::<P>::variant(variant).unwrap();
        for (name, value) in settings {
            config.set(name, value).unwrap();
        }
        let nodes = edges.iter().map(|&(a, b)| a.max(b) + 1).max().unwrap();
        let mut network = Self {
            now: Time::ZERO,
            routers: (0..nodes)
                .map(|node| {
                    Router::new(Time::ZERO, NodeId(node as u32), config.clone(), node as u64)
                })
                .collect(),
            links: vec![BTreeSet::new(); nodes],
            frames: Vec::new(),
            trips: Vec::new(),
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

    /// Replaces a router by one that remembers nothing.
    pub fn restart(&mut self, node: usize) {
        let old = &self.routers[node];
        self.routers[node] = Router::new(self.now, old.id(), old.config().clone(), 99);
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
            if deadline > end {
                break;
            }
            self.now = self.now.max(deadline);
            self.routers[node].handle_timeout(self.now);
            self.drain(node);
        }
        self.now = end;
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
        self.trips.push(Trip {
            path: vec![from],
            fate: None,
        });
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
                Output::Broadcast(frame) => {
                    for &neighbour in &self.links[node] {
                        self.routers[neighbour]
                            .handle_frame(self.now, link(node), &frame)
                            .unwrap();
                    }
                    self.frames.push((node, frame));
                }
                Output::Resolved(packet, verdict) => self.carry(node, packet, verdict),
                Output::NeighbourLost(_) => {}
            }
        }
    }

    fn carry(&mut self, mut node: usize, mut packet: Packet, mut verdict: Verdict) {
        let trip = &mut self.trips[packet.handle as usize];
        while let Verdict::Forward { link, .. } = verdict {
            let next = link.address as usize;
            verdict = if trip.path.len() > HOP_LIMIT {
                Verdict::Drop(DropReason::TtlExpired)
            } else if self.links[node].contains(&next) {
                node = next;
                trip.path.push(node);
                // As in IP, the source's own send is free.
                packet.hop_limit = Some((HOP_LIMIT + 2 - trip.path.len()) as u8);
                self.routers[node].forward(self.now, &mut packet)
            } else {
                self.routers[node].handle_link_failure(link, Time::NEVER);
                self.routers[node].reroute(self.now, &mut packet)
            };
        }
        trip.fate = Some(verdict);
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
            network.routers[member]
                .join(Time::ZERO, GROUP, capacity)
                .unwrap();
        }
        network.run(1.0);
        network.settle();
        network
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
}
