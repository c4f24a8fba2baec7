//! A run of consecutively numbered nodes, which one thread advances through one window of time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use field_routing_core::{Destination, DropReason, Link, Output, Packet, Router, Time, Verdict};
use field_routing_scenario::Plan;

use super::Hosted;
use crate::links::Links;
use crate::lockstep::Part;
use crate::radio::{HOP_TIME, link_to, node_at};

/// The LLC, IP and UDP headers that ns-3 counts with each control frame.
const CONTROL_HEADERS: usize = 36;
/// How many events ahead a router is asked for.
const PREFETCH_LEAD: usize = 3;
/// A packet's handle holds its id below the hops it has made.
const ONE_HOP: u64 = 1 << 32;
/// Stands as the sender of what an application hands to its own node.
pub(super) const APPLICATION: u32 = u32::MAX;

pub(super) struct Event<P: Hosted> {
    pub time: Time,
    pub from: u32,
    pub to: u32,
    pub what: What<P>,
}

pub(super) enum What<P: Hosted> {
    /// Control frames sent at one instant, parsed once for all who hear them.
    Frames(Arc<[P::Message]>),
    Send(Box<Packet>),
    Arrive(Box<Packet>),
    Fail(Box<Packet>, Link),
}

impl<P: Hosted> What<P> {
    fn packet(&self) -> Option<&Packet> {
        match self {
            Self::Frames(_) => None,
            Self::Send(packet) | Self::Arrive(packet) | Self::Fail(packet, _) => Some(packet),
        }
    }
}

/// News of a packet, for the tally and the recording.
pub(super) struct Report {
    pub packet: u32,
    pub node: u32,
    pub time: Time,
    pub news: News,
}

pub(super) enum News {
    Visit,
    Delivered { hops: u32 },
    Dropped(DropReason),
}

#[derive(Default)]
pub(super) struct Sent {
    /// After the warm-up.
    pub control_frames: u64,
    pub control_bytes: u64,
    pub data_frames: u64,
    pub header_bytes: u64,
}

pub(super) struct Shard<P: Hosted> {
    routers: Vec<Router<P>>,
    first: u32,
    shard_size: u32,
    deadlines: Vec<Time>,
    /// An entry whose time is no longer its node's deadline is skipped.
    timers: BinaryHeap<Reverse<(Time, u32)>>,
    warmup: Time,
    hop_limit: u32,
    pub window_end: Time,
    pub reports_visits: bool,
    /// By the shard that sent them, and by the shard they go to.
    pub inboxes: Vec<Vec<Event<P>>>,
    pub outboxes: Vec<Vec<Event<P>>>,
    /// The earliest event in the outboxes.
    first_arrival: Time,
    /// The events of this window, latest first.
    due: Vec<Event<P>>,
    pub reports: Vec<Report>,
    pub sent: Sent,
    frames: Vec<P::Message>,
    listeners: Vec<u32>,
}

impl<P: Hosted> Shard<P> {
    /// Every shard but the last has `shard_size` nodes.
    pub fn new(plan: &Plan, routers: Vec<Router<P>>, shard_size: u32) -> Self {
        let shards = plan.settings().nodes.div_ceil(shard_size);
        let mailboxes = || (0..shards).map(|_| Vec::new()).collect();
        let mut shard = Self {
            first: routers[0].id().0,
            shard_size,
            deadlines: vec![Time::NEVER; routers.len()],
            routers,
            timers: BinaryHeap::new(),
            warmup: Time(plan.warmup()),
            hop_limit: plan.hop_limit(),
            window_end: Time::ZERO,
            reports_visits: false,
            inboxes: mailboxes(),
            outboxes: mailboxes(),
            first_arrival: Time::NEVER,
            due: Vec::new(),
            reports: Vec::new(),
            sent: Sent::default(),
            frames: Vec::new(),
            listeners: Vec::new(),
        };
        for node in shard.first..shard.first + shard.routers.len() as u32 {
            shard.set_timer(Time::ZERO, node);
        }
        shard
    }

    /// No event that this shard knows of is earlier.
    pub fn next_time(&self) -> Time {
        self.first_arrival.min(self.next_timer())
    }

    pub fn field(&self, destination: Destination) -> impl Iterator<Item = f64> {
        let routers = self.routers.iter();
        routers.map(move |router| P::field(router, destination))
    }

    /// The data packets that are in a buffer or on the air.
    pub fn packets_under_way(&self) -> usize {
        let mail = self.inboxes.iter().chain(&self.outboxes).flatten();
        let events = mail.chain(&self.due);
        let on_air = events.filter(|event| event.what.packet().is_some());
        on_air.count() + self.routers.iter().map(Router::held_packets).sum::<usize>()
    }

    /// Handles everything before `window_end`.
    fn advance(&mut self, links: &mut Links) {
        self.first_arrival = Time::NEVER;
        for inbox in &mut self.inboxes {
            self.due.append(inbox);
        }
        // A stable sort, and one sender's events come in the order it sent them. Each node so sees
        // the same order however the nodes are divided among shards.
        self.due.sort_by_key(|event| (event.time, event.from));
        self.due.reverse();
        for event in self.due.iter().rev().take(PREFETCH_LEAD) {
            self.router_of(event).prefetch(event.what.packet());
        }
        loop {
            let arrival = self.due.last().map_or(Time::NEVER, |event| event.time);
            let timer = self.next_timer();
            if timer.min(arrival) >= self.window_end {
                return;
            }
            if timer <= arrival {
                self.fire_timer(links);
            } else if let Some(event) = self.due.pop() {
                self.prefetch();
                self.handle(links, event);
            }
        }
    }

    /// Asks for the memory of the next events, which arrives while the present one is handled.
    fn prefetch(&self) {
        let mut coming = self.due.iter().rev();
        if let Some(next) = coming.next() {
            self.router_of(next).prefetch_for(next.what.packet());
        }
        if let Some(later) = coming.nth(PREFETCH_LEAD - 2) {
            self.router_of(later).prefetch(later.what.packet());
        }
    }

    fn next_timer(&self) -> Time {
        self.timers.peek().map_or(Time::NEVER, |next| next.0.0)
    }

    fn router_of(&self, event: &Event<P>) -> &Router<P> {
        &self.routers[(event.to - self.first) as usize]
    }

    fn router(&mut self, node: u32) -> &mut Router<P> {
        &mut self.routers[(node - self.first) as usize]
    }

    fn fire_timer(&mut self, links: &mut Links) {
        if let Some(Reverse((now, node))) = self.timers.pop()
            && let deadline = &mut self.deadlines[(node - self.first) as usize]
            && *deadline == now
        {
            *deadline = Time::NEVER;
            self.router(node).handle_timeout(now);
            self.settle(links, now, node);
        }
    }

    fn handle(&mut self, links: &mut Links, event: Event<P>) {
        let (now, from, node) = (event.time, link_to(event.from), event.to);
        if self.reports_visits
            && let What::Arrive(packet) = &event.what
        {
            self.report(now, node, packet, News::Visit);
        }
        let router = self.router(node);
        let routed = match event.what {
            What::Frames(frames) => {
                for frame in &*frames {
                    router.handle_message(now, from, frame);
                }
                None
            }
            What::Send(mut packet) => Some((router.originate(now, &mut packet), packet)),
            What::Arrive(mut packet) => {
                packet.handle += ONE_HOP;
                router.handle_overheard(now, from);
                Some((router.forward(now, &mut packet), packet))
            }
            What::Fail(mut packet, link) => {
                router.handle_link_failure(link, Time::NEVER);
                Some((router.reroute(now, &mut packet), packet))
            }
        };
        if let Some((verdict, packet)) = routed {
            self.carry_out(links, now, node, packet, verdict);
        }
        self.settle(links, now, node);
    }

    /// Does what a router has asked for, and sets its timer.
    fn settle(&mut self, links: &mut Links, now: Time, node: u32) {
        while let Some(output) = self.router(node).poll_output() {
            match output {
                Output::Broadcast(frame) => {
                    let message = P::parse(&frame).expect("a router's own frame");
                    if now >= self.warmup {
                        let (frames, bytes) = P::on_air(&message);
                        self.sent.control_frames += frames as u64;
                        self.sent.control_bytes += (bytes + frames * CONTROL_HEADERS) as u64;
                    }
                    self.frames.push(message);
                }
                Output::Resolved(packet, verdict) => {
                    self.carry_out(links, now, node, Box::new(packet), verdict);
                }
                Output::NeighbourLost(_) => {}
            }
        }
        if !self.frames.is_empty() {
            self.broadcast(links, now, node);
        }
        self.set_timer(now, node);
    }

    fn set_timer(&mut self, now: Time, node: u32) {
        let deadline = self.router(node).next_deadline().max(now);
        let known = &mut self.deadlines[(node - self.first) as usize];
        if std::mem::replace(known, deadline) != deadline {
            self.timers.push(Reverse((deadline, node)));
        }
    }

    fn broadcast(&mut self, links: &mut Links, now: Time, node: u32) {
        let frames: Arc<[_]> = self.frames.drain(..).collect();
        links.neighbours(node, now, &mut self.listeners);
        while let Some(listener) = self.listeners.pop() {
            self.post(now, node, listener, What::Frames(frames.clone()));
        }
    }

    fn carry_out(
        &mut self,
        links: &mut Links,
        now: Time,
        node: u32,
        packet: Box<Packet>,
        verdict: Verdict,
    ) {
        let hops = (packet.handle / ONE_HOP) as u32;
        let news = match verdict {
            Verdict::Hold => return,
            Verdict::Deliver => News::Delivered { hops },
            Verdict::Drop(reason) => News::Dropped(reason),
            Verdict::Forward { .. } if hops >= self.hop_limit => {
                News::Dropped(DropReason::TtlExpired)
            }
            Verdict::Forward { link, last_hop } => {
                self.sent.data_frames += 1;
                if !last_hop && !packet.header.is_empty() {
                    self.sent.header_bytes += packet.header.buffer_len() as u64;
                }
                return self.unicast(links, now, node, link, packet);
            }
        };
        self.report(now, node, &packet, news);
    }

    fn unicast(
        &mut self,
        links: &mut Links,
        now: Time,
        node: u32,
        link: Link,
        packet: Box<Packet>,
    ) {
        if links.carries(node, node_at(link), now) {
            self.router(node).handle_link_success(now, link);
            self.post(now, node, node_at(link), What::Arrive(packet));
        } else {
            self.post(now, node, node, What::Fail(packet, link));
        }
    }

    fn post(&mut self, now: Time, from: u32, to: u32, what: What<P>) {
        let time = now + HOP_TIME;
        self.first_arrival = self.first_arrival.min(time);
        self.outboxes[(to / self.shard_size) as usize].push(Event {
            time,
            from,
            to,
            what,
        });
    }

    fn report(&mut self, time: Time, node: u32, packet: &Packet, news: News) {
        self.reports.push(Report {
            packet: (packet.handle % ONE_HOP) as u32,
            node,
            time,
            news,
        });
    }
}

impl<P: Hosted> Part<Links<'_>> for Shard<P> {
    /// A periodic update takes as long as some twenty packets.
    fn is_slow(&self) -> bool {
        self.next_timer() < self.window_end
    }

    fn work(&mut self, links: &mut Links) {
        self.advance(links);
    }
}
