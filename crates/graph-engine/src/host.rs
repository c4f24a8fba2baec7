//! The engine's one host: it drives a run of nodes through the core's contract.
//!
//! Who arrives when is left to the two that use it: a script, and the shards of a large run.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use field_routing_core::link_protocol::{LinkNews, LinkProtocol};
use field_routing_core::{Link, Time};

use crate::air::Air;
use crate::radio::{HOP_TIME, link_to};

/// A frame on its way to one node.
pub(crate) struct Arrival<Frame> {
    pub time: Time,
    pub from: u32,
    pub to: u32,
    pub way: Way,
    /// For a protocol that is told of signals, from a radio that has them.
    pub signal: Option<i16>,
    pub frame: Frame,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Way {
    Broadcast,
    Unicast,
    /// Back to its sender, since it did not cross this link.
    Failed(Link),
    /// From an application on the node itself.
    Local,
}

/// Where frames wait while they are on the air, in what form, and what becomes of events.
pub(crate) trait Traffic {
    type Node: LinkProtocol;
    type Frame: Clone;

    fn pack(&mut self, now: Time, sender: u32, frame: Vec<u8>) -> Self::Frame;

    /// Whether `node` is to be told how strong its neighbours' frames are.
    fn has_use_for_signals(_node: &Self::Node) -> bool {
        false
    }

    /// Called once for each frame that leaves a radio.
    fn count(&mut self, _frame: &Self::Frame, _is_unicast: bool, _receivers: usize) {}

    fn post(&mut self, arrival: Arrival<Self::Frame>);

    /// Keeps a frame from a node that has failed while it was on the air.
    fn admit(&mut self, arrival: Arrival<Self::Frame>) -> Option<Arrival<Self::Frame>> {
        Some(arrival)
    }

    fn unpack(&mut self, node: &mut Self::Node, arrival: Arrival<Self::Frame>);

    fn take_event(&mut self, now: Time, node: u32, event: <Self::Node as LinkProtocol>::Event);

    /// A router's data packets are no frames of its own, so an arrival or an event may leave some
    /// here to be sent.
    fn poll_unicast(&mut self) -> Option<(Link, Self::Frame)> {
        None
    }

    /// Likewise, an application may answer what has just come to it.
    fn poll_answer(&mut self) -> Option<Arrival<Self::Frame>> {
        None
    }
}

pub(crate) struct Host<T: Traffic> {
    pub traffic: T,
    pub now: Time,
    /// Numbered from `first` on.
    pub nodes: Vec<T::Node>,
    first: u32,
    deadlines: Vec<Time>,
    /// Each node's last deadline that gave way to an earlier one. It mostly comes back, and then
    /// still has its timer.
    displaced: Vec<Time>,
    /// How many frames each node has sent.
    serials: Vec<u32>,
    /// An entry whose time is no longer its node's deadline is skipped.
    timers: BinaryHeap<Reverse<(Time, u32)>>,
    receivers: Vec<u32>,
}

impl<T: Traffic> Host<T> {
    /// Starts at time zero, with whatever the nodes already ask for.
    pub fn new(air: &mut Air, traffic: T, first: u32, nodes: Vec<T::Node>) -> Self {
        let mut host = Self {
            traffic,
            now: Time::ZERO,
            deadlines: vec![Time::NEVER; nodes.len()],
            displaced: vec![Time::NEVER; nodes.len()],
            serials: vec![0; nodes.len()],
            nodes,
            first,
            timers: BinaryHeap::new(),
            receivers: Vec::new(),
        };
        for node in first..first + host.nodes.len() as u32 {
            host.settle(air, node);
        }
        host
    }

    pub fn node(&self, node: u32) -> &T::Node {
        &self.nodes[(node - self.first) as usize]
    }

    /// Follow a call into it with [`settle`](Self::settle).
    pub fn node_mut(&mut self, node: u32) -> &mut T::Node {
        &mut self.nodes[(node - self.first) as usize]
    }

    /// Puts another in a node's place, which sleeps until `wake_at`.
    pub fn replace(&mut self, node: u32, protocol: T::Node, wake_at: Time) {
        *self.node_mut(node) = protocol;
        self.deadlines[(node - self.first) as usize] = wake_at;
        self.timers.push(Reverse((wake_at, node)));
    }

    /// No timer is earlier.
    pub fn next_timer(&self) -> Time {
        self.timers.peek().map_or(Time::NEVER, |next| next.0.0)
    }

    /// The node whose timer that is.
    pub fn next_to_wake(&self) -> Option<&T::Node> {
        self.timers.peek().map(|next| self.node(next.0.1))
    }

    pub fn fire_timer(&mut self, air: &mut Air) {
        if let Some(Reverse((time, node))) = self.timers.pop()
            && let deadline = &mut self.deadlines[(node - self.first) as usize]
            && *deadline == time
        {
            *deadline = Time::NEVER;
            let now = self.now.max(time);
            self.now = now;
            self.node_mut(node).handle_timeout(now);
            self.settle(air, node);
        }
    }

    pub fn land(&mut self, air: &mut Air, arrival: Arrival<T::Frame>) {
        let (now, to) = (arrival.time, arrival.to);
        self.now = now;
        let Some(arrival) = self.traffic.admit(arrival) else {
            return;
        };
        let node = &mut self.nodes[(to - self.first) as usize];
        if let Some(margin) = arrival.signal.filter(|_| T::has_use_for_signals(node)) {
            node.handle_link_news(now, link_to(arrival.from), LinkNews::Signal(margin));
        }
        match arrival.way {
            Way::Unicast => node.handle_link_news(now, link_to(arrival.from), LinkNews::Overheard),
            Way::Failed(link) => _ = node.handle_silence(link, Time::NEVER),
            Way::Broadcast | Way::Local => {}
        }
        self.traffic.unpack(node, arrival);
        self.settle(air, to);
    }

    /// Does what a node has asked for, and sets its timer.
    pub fn settle(&mut self, air: &mut Air, node: u32) {
        loop {
            if let Some((link, frame)) = self.traffic.poll_unicast() {
                self.send(air, node, Some(link), frame);
            } else if let Some(answer) = self.traffic.poll_answer() {
                let protocol = &mut self.nodes[(node - self.first) as usize];
                self.traffic.unpack(protocol, answer);
            } else if let Some(transmit) = self.node_mut(node).poll_transmit() {
                let frame = self.traffic.pack(self.now, node, transmit.frame);
                self.send(air, node, transmit.to, frame);
            } else if let Some(event) = self.node_mut(node).poll_event() {
                self.traffic.take_event(self.now, node, event);
            } else {
                break;
            }
        }
        let deadline = self.node(node).next_deadline();
        let index = (node - self.first) as usize;
        let known = std::mem::replace(&mut self.deadlines[index], deadline);
        if known == deadline || deadline == Time::NEVER {
            return;
        }
        if deadline != self.displaced[index] || deadline <= self.now {
            self.timers.push(Reverse((deadline, node)));
        }
        if deadline < known && known != Time::NEVER {
            self.displaced[index] = known;
        }
    }

    fn send(&mut self, air: &mut Air, from: u32, to: Option<Link>, frame: T::Frame) {
        let (now, receivers) = (self.now, &mut self.receivers);
        let serial = &mut self.serials[(from - self.first) as usize];
        *serial = serial.wrapping_add(1);
        if air.transmit(now, from, *serial, to, receivers) {
            self.traffic.count(&frame, to.is_some(), receivers.len());
        }
        let mut post = |to, way, frame| {
            let signal = air.has_signals.then(|| air.links.signal(from, to, now));
            let signal = signal.flatten();
            let time = now + HOP_TIME;
            self.traffic.post(Arrival {
                time,
                from,
                to,
                way,
                signal,
                frame,
            });
            signal
        };
        match (to, receivers.first()) {
            (None, _) => {
                for &receiver in &*receivers {
                    post(receiver, Way::Broadcast, frame.clone());
                }
            }
            (Some(link), None) => _ = post(from, Way::Failed(link), frame),
            (Some(link), Some(&receiver)) => {
                let signal = post(receiver, Way::Unicast, frame);
                let sender = self.node_mut(from);
                // It stands for the frame that a real radio would overhear the receiver pass on.
                if let Some(margin) = signal.filter(|_| T::has_use_for_signals(sender)) {
                    sender.handle_link_news(now, link, LinkNews::Signal(margin));
                }
                sender.handle_link_news(now, link, LinkNews::Acknowledged);
            }
        }
    }
}
