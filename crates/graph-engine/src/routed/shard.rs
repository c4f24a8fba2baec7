//! A run of consecutively numbered nodes, which one thread advances through one window of time.

use field_routing_core::Time;
use field_routing_core::routing::Router;

use super::Hosted;
use super::traffic::{Frame, Mail};
use crate::air::Air;
use crate::host::{Arrival, Host};
use crate::lockstep::Part;
use crate::radio::link_to;

/// The steps in which a router's memory is asked for, and the arrivals between one and the next.
const PREFETCH_STEPS: usize = 3;
const STEP_LEAD: usize = 2;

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
        for step in 0..PREFETCH_STEPS {
            let lead = (PREFETCH_STEPS - step) * STEP_LEAD;
            if let Some(coming) = self.due.iter().nth_back(lead - 1) {
                self.prefetch_step(step, coming);
            }
        }
    }

    /// Takes the steps that the first arrivals of a window have had no others before them for.
    fn prefetch_first(&self) {
        for step in 0..PREFETCH_STEPS {
            let first = self.due.iter().rev();
            let first = first.take((PREFETCH_STEPS - step) * STEP_LEAD);
            first.for_each(|coming| self.prefetch_step(step, coming));
        }
    }

    fn prefetch_step(&self, step: usize, coming: &Arrival<Frame<P>>) {
        let (router, packet) = (self.host.node(coming.to), coming.frame.packet());
        match step {
            0 => router.prefetch(packet),
            1 => router.prefetch_lists(packet),
            _ => router.prefetch_entries(coming.time, Some(link_to(coming.from)), packet),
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
        self.prefetch_first();
        loop {
            let arrival = self.due.last().map_or(Time::NEVER, |next| next.time);
            let timer = self.host.next_timer();
            if timer.min(arrival) >= self.window_end {
                return;
            }
            if timer <= arrival {
                self.host.next_to_wake().inspect(|it| it.prefetch(None));
                self.host.fire_timer(air);
            } else if let Some(arrival) = self.due.pop() {
                self.prefetch();
                self.host.land(air, arrival);
            }
        }
    }
}
