//! Nodes of a [`LinkProtocol`] on links that lose, delay, reorder and copy frames.

use std::collections::{BTreeMap, BTreeSet};

use field_routing_core::link_protocol::{LinkProtocol, Transmit};
use field_routing_core::{NodeId, Time};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::allocation::heap_of;
use crate::network::{link, node_count};

/// The default update interval of both layers.
pub const PERIOD: Time = Time::from_secs(5);
/// What a hop takes at the least.
pub const HOP: Time = Time::from_millis(1);
/// Outlasts every timer of a node that hears nothing.
pub const DRAIN: Time = Time::from_secs(60);

/// A protocol, with the application that a test runs on each node.
pub trait Station: LinkProtocol + Sized {
    type Config: Clone;

    const START: fn(Time, NodeId, Self::Config, u64) -> Self;

    fn react(&mut self, now: Time, event: &Self::Event);
}

/// What befalls each frame on each link.
#[derive(Clone, Copy, Default)]
pub struct Weather {
    /// The chance of each: a frame is lost, its acknowledgement is lost, a queue swallows it, and
    /// it arrives twice.
    pub mishap: f64,
    /// The longest random delay, by which frames also overtake each other.
    pub jitter: Time,
}

/// One run of one node, from its start to its restart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Life {
    pub node: usize,
    pub restarts: u32,
}

enum Arrival {
    Frame { from: usize, to: usize },
    Failure { at: Life, to: usize },
}

/// A frame, with its place among the unicasts if it is one.
type Flight = (Arrival, Vec<u8>, Option<usize>);
type Filter = dyn FnMut(Time, usize, &[u8]) -> bool;

pub struct Air<S: Station> {
    pub now: Time,
    pub nodes: Vec<S>,
    pub rng: ChaCha8Rng,
    pub weather: Weather,
    /// Pairs of a sender and a node that hears it.
    pub links: BTreeSet<(usize, usize)>,
    /// Nodes that run on, out of everyone's range.
    pub absent: BTreeSet<usize>,
    /// Whether the queue of this sender swallows this frame.
    pub swallows: Box<Filter>,
    /// Whether a node restarts with the seed it had.
    pub reuses_seeds: bool,
    pub events: Vec<(Time, Life, S::Event)>,
    /// Each unicast, and how often it was handed to a node again: to its receiver or back to its
    /// sender. That is once, unless the air lost or copied it.
    pub unicasts: Vec<(Vec<u8>, usize)>,
    config: S::Config,
    seeds: Vec<u64>,
    restarts: Vec<u32>,
    /// By the time of arrival, and a number that breaks ties.
    flying: BTreeMap<(Time, u64), Flight>,
    flights: u64,
}

/// Has `act` use a network on bad links ten times a second, for a short and for a long time. The
/// least that nodes could keep of each use is its number, in four bytes.
pub fn assert_memory_is_bounded<S: Station>(
    start: impl Fn() -> Air<S>,
    mut act: impl FnMut(&mut Air<S>, u32),
) {
    let (few, many) = (600, 4600);
    let [short, long] = [few, many].map(|uses| {
        let mut net = start();
        net.weather = Weather {
            mishap: 0.05,
            jitter: Time::from_millis(20),
        };
        for number in 0..uses {
            act(&mut net, number);
            net.run(Time::from_millis(100));
        }
        heap_of(net.nodes)
    });
    assert!(short > 0, "the count works");
    assert!(
        long - short < 4 * (many - few) as isize,
        "{short} to {long}"
    );
}

impl<S: Station> Air<S> {
    pub fn new(edges: &[(usize, usize)], config: S::Config, seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let count = node_count(edges);
        let seeds: Vec<u64> = (0..count).map(|_| rng.random()).collect();
        let start = |(id, &seed)| S::START(Time::ZERO, NodeId(id), config.clone(), seed);
        Self {
            now: Time::ZERO,
            nodes: (0..).zip(&seeds).map(start).collect(),
            rng,
            weather: Weather::default(),
            links: edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).collect(),
            absent: BTreeSet::new(),
            swallows: Box::new(|_, _, _| false),
            reuses_seeds: false,
            events: Vec::new(),
            unicasts: Vec::new(),
            config,
            seeds,
            restarts: vec![0; count],
            flying: BTreeMap::new(),
            flights: 0,
        }
    }

    /// A connected network: a random tree, and half as many links again.
    pub fn random(count: usize, config: S::Config, seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(!seed);
        let ends = (1..count).chain((2..count).step_by(2));
        let edges: Vec<_> = ends
            .map(|node| (rng.random_range(node.saturating_sub(4)..node), node))
            .collect();
        Self::new(&edges, config, seed)
    }

    pub fn life(&self, node: usize) -> Life {
        let restarts = self.restarts[node];
        Life { node, restarts }
    }

    pub fn call<T>(&mut self, node: usize, act: impl FnOnce(&mut S, Time) -> T) -> T {
        let result = act(&mut self.nodes[node], self.now);
        while let Some(event) = self.nodes[node].poll_event() {
            self.nodes[node].react(self.now, &event);
            self.events.push((self.now, self.life(node), event));
        }
        while let Some(transmit) = self.nodes[node].poll_transmit() {
            self.launch(node, transmit);
        }
        result
    }

    /// Hands `node` a frame as if from its neighbour.
    pub fn hear(&mut self, node: usize, neighbour: usize, frame: &[u8]) {
        self.call(node, |node, now| {
            node.handle_frame(now, link(neighbour), frame)
        });
    }

    /// Whether `node` sends a unicast on hearing `frame`.
    pub fn relays(&mut self, node: usize, neighbour: usize, frame: &[u8]) -> bool {
        self.unicasts.clear();
        self.hear(node, neighbour, frame);
        !self.unicasts.is_empty()
    }

    /// What `pick` takes from the events so far, given the time and the node of each.
    pub fn told<'a, T>(&'a self, pick: impl Fn(Time, usize, &'a S::Event) -> Option<T>) -> Vec<T> {
        let events = self.events.iter();
        Vec::from_iter(events.filter_map(|(at, life, event)| pick(*at, life.node, event)))
    }

    pub fn run(&mut self, span: Time) {
        let until = self.now + span;
        loop {
            let deadlines = self.nodes.iter().map(S::next_deadline).zip(0..);
            let (deadline, node) = deadlines.min().unwrap();
            let lands_at = self.flying.keys().next().map_or(Time::NEVER, |key| key.0);
            let next = deadline.min(lands_at);
            self.now = self.now.max(next.min(until));
            if next > until {
                return;
            } else if lands_at == next {
                self.land();
            } else {
                self.call(node, |node, now| node.handle_timeout(now));
            }
        }
    }

    /// The node loses all it knew. Its old self first runs out its timers unheard, so that what it
    /// held shows among the events.
    pub fn restart(&mut self, node: usize) {
        let now = self.now;
        let links = std::mem::take(&mut self.links);
        while self.nodes[node].next_deadline() < now + DRAIN {
            self.now = self.now.max(self.nodes[node].next_deadline());
            self.call(node, |node, now| node.handle_timeout(now));
        }
        (self.now, self.links) = (now, links);
        if !self.reuses_seeds {
            self.seeds[node] = self.rng.random();
        }
        self.restarts[node] += 1;
        self.nodes[node] = S::START(
            now,
            NodeId(node as u32),
            self.config.clone(),
            self.seeds[node],
        );
    }

    pub fn restart_after_absence(&mut self, node: usize, seconds: u64) {
        self.absent.insert(node);
        self.run(Time::from_secs(seconds));
        self.restart(node);
        self.absent.remove(&node);
    }

    /// Runs for `seconds` of bad weather, in which links fail one way and nodes leave, return and
    /// restart. Then all is mended. Each second, `act` is told which node has just restarted.
    pub fn storm(&mut self, seconds: u32, mut act: impl FnMut(&mut Self, Option<usize>)) {
        let links = Vec::from_iter(self.links.clone());
        self.weather = Weather {
            mishap: self.rng.random_range(0.0..0.15),
            jitter: Time::from_millis(self.rng.random_range(0..300)),
        };
        for _ in 0..seconds {
            let node = self.rng.random_range(0..self.nodes.len());
            let pair = links[self.rng.random_range(0..links.len())];
            let mut restarted = None;
            match self.rng.random_range(0..8) {
                0 => _ = self.links.remove(&pair),
                1 => _ = self.links.insert(pair),
                2 => _ = self.absent.insert(node),
                3 => _ = self.absent.pop_first(),
                4 => {
                    self.restart(node);
                    restarted = Some(node);
                }
                _ => {}
            }
            act(self, restarted);
            self.run(Time::from_secs(1));
        }
        self.links.extend(links);
        self.absent.clear();
        self.weather = Weather::default();
    }

    fn carries(&mut self, from: usize, to: usize) -> bool {
        let are_present = !self.absent.contains(&from) && !self.absent.contains(&to);
        are_present && self.links.contains(&(from, to)) && !self.mishap()
    }

    fn mishap(&mut self) -> bool {
        self.rng.random_bool(self.weather.mishap)
    }

    fn launch(&mut self, from: usize, Transmit { to, frame }: Transmit) {
        let entry = to.map(|_| {
            self.unicasts.push((frame.clone(), 0));
            self.unicasts.len() - 1
        });
        if (self.swallows)(self.now, from, &frame) || self.mishap() {
            return;
        }
        let only = to.map(|link| link.address as usize);
        for to in only.map_or(0..self.nodes.len(), |to| to..to + 1) {
            let arrives = self.carries(from, to);
            let copies = usize::from(arrives) + usize::from(arrives && self.mishap());
            for _ in 0..copies {
                self.fly(Arrival::Frame { from, to }, &frame, entry);
            }
            if only.is_some() && !(arrives && self.carries(to, from)) {
                let at = self.life(from);
                self.fly(Arrival::Failure { at, to }, &frame, entry);
            }
        }
    }

    fn fly(&mut self, arrival: Arrival, frame: &[u8], entry: Option<usize>) {
        let at = self.now + HOP + self.weather.jitter.scaled(self.rng.random());
        self.flights += 1;
        let flight = (arrival, frame.to_vec(), entry);
        self.flying.insert((at, self.flights), flight);
    }

    fn land(&mut self) {
        let (_, (arrival, frame, entry)) = self.flying.pop_first().unwrap();
        match arrival {
            Arrival::Frame { from, to } => self.hear(to, from, &frame),
            Arrival::Failure { at, .. } if at != self.life(at.node) => return,
            Arrival::Failure { at, to } => {
                self.call(at.node, |node, now| {
                    node.handle_failure(now, link(to), &frame)
                });
            }
        }
        if let Some((_, handed)) = entry.and_then(|entry| self.unicasts.get_mut(entry)) {
            *handed += 1;
        }
    }
}
