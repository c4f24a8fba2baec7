//! A run of consecutively numbered nodes, which one thread advances through one window of time.

use field_routing_core::Time;
use field_routing_core::routing::Router;

use super::Hosted;
use super::traffic::{Frame, Mail};
use crate::air::Air;
use crate::host::{Arrival, Host};
use crate::lockstep::Part;
use crate::radio::link_to;

/// How many arrivals ahead a router is asked for.
const PREFETCH_LEAD: usize = 4;

pub(super) struct Shard<'a, P: Hosted> {
    pub host: Host<Mail<'a, P>>,
    pub window_end: Time,
    /// By the shard that sent them.
    pub inboxes: Vec<Vec<Arrival<Frame<P>>>>,
    /// The arrivals of this window, latest first.
    due: Vec<Arrival<Frame<P>>>,
}

impl<'a, P: Hosted> Shard<'a, P> {
    pub fn new(air: &mut Air, mail: Mail<'a, P>, routers: Vec<Router<P>>) -> Self {
        Self {
            window_end: Time::ZERO,
            inboxes: mail.outboxes.iter().map(|_| Vec::new()).collect(),
            due: Vec::new(),
            host: Host::new(air, mail, routers[0].context.id.0, routers),
        }
    }

    /// Nothing that this shard knows of is earlier.
    pub fn next_time(&self) -> Time {
        // An event can cut a window short, which leaves arrivals over.
        let left_over = self.due.last().map_or(Time::NEVER, |next| next.time);
        let first_arrival = self.host.traffic.first_arrival.min(left_over);
        first_arrival.min(self.host.next_timer())
    }

    /// The data packets that are in a buffer or on the air.
    pub fn packets_under_way(&self) -> usize {
        let mail = self.inboxes.iter().chain(&self.host.traffic.outboxes);
        let arrivals = mail.flatten().chain(&self.due);
        let on_air = arrivals.filter(|arrival| arrival.frame.packet().is_some());
        let held = self.host.nodes.iter().map(Router::held_packets);
        on_air.count() + held.sum::<usize>()
    }

    /// Asks for the memory of the next arrivals, which comes while the present one is handled.
    fn prefetch(&self) {
        let mut coming = self.due.iter().rev();
        if let Some(next) = coming.next() {
            let neighbours = &self.host.node(next.to).context.neighbours;
            neighbours.prefetch_on(link_to(next.from));
        }
        if let Some(next) = coming.next() {
            self.host.node(next.to).prefetch_for(next.frame.packet());
        }
        if let Some(later) = coming.nth(PREFETCH_LEAD - 3) {
            self.host.node(later.to).prefetch(later.frame.packet());
        }
    }
}

impl<P: Hosted> Part<Air<'_>> for Shard<'_, P> {
    /// A periodic update takes as long as some twenty packets.
    fn is_slow(&self) -> bool {
        self.host.next_timer() < self.window_end
    }

    /// Handles everything before `window_end`.
    fn work(&mut self, air: &mut Air) {
        self.host.traffic.first_arrival = Time::NEVER;
        self.due.reverse();
        for inbox in &mut self.inboxes {
            self.due.append(inbox);
        }
        // A stable sort, and one sender's frames come in the order it sent them. Each node so sees
        // the same order however the nodes are divided among shards.
        self.due.sort_by_key(|arrival| (arrival.time, arrival.from));
        self.due.reverse();
        for first in self.due.iter().rev().take(PREFETCH_LEAD) {
            self.host.node(first.to).prefetch(first.frame.packet());
        }
        loop {
            let arrival = self.due.last().map_or(Time::NEVER, |next| next.time);
            let timer = self.host.next_timer();
            if timer.min(arrival) >= self.window_end {
                return;
            }
            if timer <= arrival {
                self.host.fire_timer(air);
            } else if let Some(arrival) = self.due.pop() {
                self.prefetch();
                self.host.land(air, arrival);
            }
        }
    }
}
