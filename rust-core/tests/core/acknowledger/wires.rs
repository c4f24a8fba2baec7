//! Two nodes, joined by wires that have a rate, a queue, delay, jitter and loss, and traffic for them.

use std::collections::{BTreeMap, BTreeSet};

use field_routing_core::acknowledger::{Acknowledger, Event, Flow, LinkCost};
use field_routing_core::wire::LinkFrame;
use field_routing_core::{Link, Time};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::ms;

const DATA: u8 = 1;
const ACK: u8 = 2;
const CONTROL: u8 = 3;
/// Of a datagram. Its frame and Ethernet's header add 27 bytes.
pub const LEN: usize = 1300;
const ETHERNET: usize = 14;

/// Both directions are alike, and have a queue each.
#[derive(Clone, Copy, Debug)]
pub struct Wire {
    pub mbit: f64,
    pub delay: Time,
    /// Each frame takes up to this much longer.
    pub jitter: Time,
    pub reorders: bool,
    /// The queue drops by CoDel above this wait. If not, it never drops.
    pub codel: Option<Time>,
    /// The share of frames above 600 bytes that are lost.
    pub loss: f64,
}

impl Wire {
    pub fn new(mbit: f64, delay_ms: u64) -> Self {
        Self {
            mbit,
            delay: ms(delay_ms) + Time(100_000),
            jitter: Time::ZERO,
            reorders: false,
            codel: None,
            loss: 0.0,
        }
    }

    /// The datagrams that it could carry in a second.
    pub fn capacity(&self) -> f64 {
        self.mbit * 1e6 / 8.0 / (LEN + 27) as f64
    }
}

#[derive(Clone, Copy, Default)]
struct Direction {
    free_at: Time,
    last_arrival: Time,
    drop_at: Option<Time>,
    drops: f64,
}

#[derive(Clone, Copy)]
pub enum Source {
    Silent,
    /// So many datagrams a second.
    Steady(f64),
    /// As TCP: its window grows until a datagram is passed by three, and then shrinks to 0.7.
    Stream,
}

#[derive(Default)]
struct Stream {
    window: f64,
    unacknowledged: BTreeSet<u32>,
    /// Losses below this number have had their effect.
    recovery: Option<u32>,
    acknowledged_at: Time,
}

pub struct End {
    pub node: Acknowledger,
    pub source: Source,
    next_at: Time,
    stream: Stream,
    pub offered: u32,
    /// The numbers of the other end's datagrams, as they have come.
    pub received: Vec<u32>,
    /// How long each of the other end's datagrams has taken, and each of its control frames.
    pub delays: Vec<Time>,
    pub control_delays: Vec<Time>,
    pub silences: usize,
    pub padding_bytes: usize,
    /// Datagrams take the wire that costs least, and the first of equals.
    pub costs: Vec<u16>,
    pub changes_of_wire: usize,
    wire: usize,
}

pub struct Wires {
    pub now: Time,
    pub wires: Vec<Wire>,
    pub ends: [End; 2],
    /// End 1 neither reads nor sends a probe's payload, as the releases do not.
    pub is_mixed: bool,
    directions: Vec<[Direction; 2]>,
    air: BTreeMap<(Time, u64), (usize, usize, Vec<u8>)>,
    frames: u64,
    control_at: Time,
    rng: ChaCha8Rng,
}

pub fn link(wire: usize) -> Link {
    Link {
        interface: wire as u32,
        address: 9,
    }
}

fn message(number: u32, now: Time, len: usize) -> Vec<u8> {
    let mut bytes = [&number.to_be_bytes()[..], &now.0.to_be_bytes()].concat();
    bytes.resize(len, 0);
    bytes
}

impl Wires {
    pub fn new(wires: &[Wire], sources: [Source; 2]) -> Self {
        let rooms = Vec::from_iter((0..wires.len() as u32).map(|wire| (wire, 1471)));
        let ends = [0, 1].map(|end| {
            let mut node = Acknowledger::new(Default::default(), end as u64);
            node.keep_order();
            node.set_interfaces(&rooms);
            End {
                node,
                source: sources[end],
                next_at: Time::ZERO,
                stream: Stream::default(),
                offered: 0,
                received: Vec::new(),
                delays: Vec::new(),
                control_delays: Vec::new(),
                silences: 0,
                padding_bytes: 0,
                costs: vec![100; wires.len()],
                changes_of_wire: 0,
                wire: 0,
            }
        });
        let mut wires = Self {
            now: Time::ZERO,
            wires: wires.into(),
            ends,
            is_mixed: false,
            directions: vec![Default::default(); wires.len()],
            air: BTreeMap::new(),
            frames: 0,
            control_at: Time::ZERO,
            rng: ChaCha8Rng::seed_from_u64(1),
        };
        // As after a first ping, the round trip is known.
        wires
            .ends
            .iter_mut()
            .for_each(|end| end.source = Source::Silent);
        wires.run(1.5);
        for (end, source) in wires.ends.iter_mut().zip(sources) {
            (end.source, end.next_at, end.silences) = (source, wires.now, 0);
        }
        wires
    }

    pub fn one_way(wires: &[Wire], source: Source) -> Self {
        Self::new(wires, [source, Source::Silent])
    }

    /// Returns the datagrams a second that each end has received.
    pub fn run(&mut self, seconds: f64) -> [f64; 2] {
        let until = self.now + Time::from_secs_f64(seconds);
        for end in &mut self.ends {
            (end.delays, end.control_delays) = Default::default();
        }
        while self.now < until {
            let speaks = self.control_at <= self.now;
            if speaks {
                self.control_at = self.now + ms(500);
            }
            (0..2).for_each(|end| self.turn(end, speaks));
            let arrival = self.air.keys().next().map_or(Time::NEVER, |&(at, _)| at);
            let deadlines = self.ends.iter().map(|end| match end.source {
                Source::Steady(_) => end.node.next_deadline().min(end.next_at),
                _ => end.node.next_deadline(),
            });
            self.now = deadlines.fold(arrival.min(until).min(self.control_at), Time::min);
            if self.now == arrival {
                let (end, wire, frame) = self.air.pop_first().unwrap().1;
                let inside = self.ends[end]
                    .node
                    .handle_frame(self.now, link(wire), &frame);
                if let Some((channel, payload)) = inside.unwrap() {
                    self.ends[end].take(self.now, channel, payload);
                }
            }
        }
        self.ends
            .each_ref()
            .map(|end| end.delays.len() as f64 / seconds)
    }

    /// Other traffic fills the queue from `end` for so long.
    pub fn block(&mut self, wire: usize, end: usize, span: Time) {
        self.directions[wire][end].free_at = self.now + span;
    }

    pub fn cost(&self, wire: usize) -> LinkCost {
        let mut costs = self.ends[0].node.costs();
        costs.find(|it| it.link == link(wire)).unwrap()
    }

    /// The share of node 0's tries that were not the first.
    pub fn resent(&self) -> f64 {
        let figures = self.ends[0].node.neighbours().next().unwrap();
        figures.resent as f64 / figures.sent as f64
    }

    fn turn(&mut self, index: usize, speaks: bool) {
        let (now, end, mut frame) = (self.now, &mut self.ends[index], Vec::new());
        end.node.handle_timeout(now);
        end.take_events(now);
        if speaks {
            for to in [None, Some(link(end.wire))] {
                end.node.send(now, to, CONTROL, &message(0, now, 40));
            }
        }
        end.offer(now);
        while let Some(to) = self.ends[index].node.poll_transmit(now, &mut frame) {
            match LinkFrame::parse(&frame).unwrap() {
                LinkFrame::Unicast {
                    channel: 0,
                    payload,
                    ..
                } if payload.len() == 1 && self.is_mixed => {
                    *frame.last_mut().unwrap() = 0;
                }
                LinkFrame::Unicast {
                    channel: 0,
                    payload,
                    ..
                } if payload.len() > 1 => {
                    self.ends[index].padding_bytes += payload.len();
                }
                LinkFrame::Stream { .. } => assert!(!self.is_mixed),
                _ => {}
            }
            for wire in (0..self.wires.len()).filter(|&it| to.is_none_or(|to| to == link(it))) {
                self.carry(wire, index, &frame);
            }
        }
    }

    fn carry(&mut self, index: usize, from: usize, frame: &[u8]) {
        let (wire, way) = (self.wires[index], &mut self.directions[index][from]);
        let start = way.free_at.max(self.now);
        match way.drop_at {
            _ if wire.codel.is_none_or(|target| start - self.now < target) => way.drop_at = None,
            None => (way.drop_at, way.drops) = (Some(start + ms(100)), way.drops / 2.0),
            Some(at) if start >= at => {
                way.drops += 1.0;
                way.drop_at = Some(at + ms(100).scaled(way.drops.sqrt().recip()));
                return;
            }
            Some(_) => {}
        }
        way.free_at = start + Time((8e3 * (frame.len() + ETHERNET) as f64 / wire.mbit) as u64);
        let mut arrival = way.free_at + wire.delay + wire.jitter.scaled(self.rng.random());
        if !wire.reorders {
            arrival = arrival.max(way.last_arrival);
        }
        if frame.len() <= 600 || !self.rng.random_bool(wire.loss) {
            (way.last_arrival, self.frames) = (arrival, self.frames + 1);
            (self.air).insert((arrival, self.frames), (1 - from, index, frame.into()));
        }
    }
}

impl End {
    fn offer(&mut self, now: Time) {
        loop {
            let stream = &mut self.stream;
            match self.source {
                Source::Steady(rate) if self.next_at <= now => {
                    self.next_at = self.next_at + Time::from_secs_f64(1.0 / rate);
                }
                Source::Stream if now - stream.acknowledged_at > ms(1400) => {
                    *stream = Stream::default();
                    (stream.window, stream.acknowledged_at) = (10.0, now);
                    continue;
                }
                Source::Stream if (stream.unacknowledged.len() as f64) < stream.window => {
                    stream.unacknowledged.insert(self.offered);
                }
                _ => return,
            }
            let is_stream = matches!(self.source, Source::Stream);
            let mut datagram = message(self.offered, now, LEN);
            datagram[12] = is_stream.into();
            (self.node).send_datagram(
                now,
                link(self.wire),
                DATA,
                &datagram,
                Flow::new(1, is_stream),
            );
            self.offered += 1;
        }
    }

    fn take_events(&mut self, now: Time) {
        while let Some(event) = self.node.poll_event() {
            match event {
                Event::Arrived { channel, frame, .. } => self.take(now, channel, &frame),
                Event::Silent { .. } => self.silences += 1,
                Event::Cost { link, hundredths } => {
                    self.costs[link.interface as usize] = hundredths
                }
                _ => {}
            }
        }
        let cheapest = (0..self.costs.len())
            .min_by_key(|&wire| self.costs[wire])
            .unwrap();
        self.changes_of_wire +=
            usize::from(std::mem::replace(&mut self.wire, cheapest) != cheapest);
    }

    fn take(&mut self, now: Time, channel: u8, payload: &[u8]) {
        let number = u32::from_be_bytes(payload[..4].try_into().unwrap());
        let delay = now - Time(u64::from_be_bytes(payload[4..12].try_into().unwrap()));
        match channel {
            CONTROL => self.control_delays.push(delay),
            DATA => {
                self.received.push(number);
                self.delays.push(delay);
                if payload[12] == 1 {
                    let ack = message(number, now, 52);
                    (self.node).send_datagram(now, link(self.wire), ACK, &ack, Flow::new(2, true));
                }
            }
            _ => self.stream.acknowledge(now, number, self.offered),
        }
    }
}

impl Stream {
    fn acknowledge(&mut self, now: Time, number: u32, next: u32) {
        self.unacknowledged.remove(&number);
        self.acknowledged_at = now;
        self.window += self.recovery.map_or(1.0, |_| self.window.recip());
        while let Some(&lost) = self.unacknowledged.first().filter(|&&it| it + 3 <= number) {
            self.unacknowledged.remove(&lost);
            if self.recovery.is_none_or(|from| lost >= from) {
                (self.window, self.recovery) = ((0.7 * self.window).max(2.0), Some(next));
            }
        }
    }
}
