//! Carries out a plan with one of the core's routers on every node.
//!
//! Nothing that a node does reaches another in less than [`HOP_TIME`]. Within a window of that
//! length the nodes are therefore independent, and shards of them run side by side.

mod hosted;
mod multicast;
mod shard;
mod traffic;

use std::iter::Peekable;
use std::sync::MutexGuard;

use field_routing_core::Time;
use field_routing_scenario::{
    self as scenario, Action, Error, Event, NOT_REACHED, Outcome, Plan, Recorder, Step, Tally,
};

pub(crate) use hosted::Hosted;

use self::hosted::Factory;
use self::shard::Shard;
use self::traffic::{Frame, Mail, News, Report, Trip};
use crate::air::Air;
use crate::host::{Arrival, Way};
use crate::links::Links;
use crate::lockstep;
use crate::observer::{self, Observed};
use crate::radio::HOP_TIME;

/// With fewer, a window holds too little work to share.
const NODES_PER_THREAD: u32 = 1000;
/// A thread that has done its own shards takes another's, which evens out a window's work.
const SHARDS_PER_THREAD: usize = 4;

pub(crate) fn run<P: Hosted>(
    plan: &Plan,
    threads: usize,
    recorder: Option<&mut Recorder>,
) -> Result<(Outcome, Tally), Error> {
    let nodes = plan.settings().nodes;
    let threads = threads.min((nodes / NODES_PER_THREAD) as usize);
    let shards = if threads > 1 {
        threads * SHARDS_PER_THREAD
    } else {
        1
    };
    let shard_size = nodes.div_ceil(shards as u32);
    let factory = Factory::<P>::new(plan)?;
    let groups = plan.node_groups().iter();
    let mut samples = groups.filter_map(|group| group.nodes.clone().next());
    let has_signals = samples.any(|node| factory.router(node, Time::ZERO).follows_trends());
    let new_air = || Air {
        has_signals,
        ..Air::new(Links::of(plan))
    };
    let mut air = new_air();
    let mut routers = (0..nodes).map(|node| factory.router(node, Time::ZERO));
    let shards = (0..nodes.div_ceil(shard_size)).map(|shard| {
        let own = routers.by_ref().take(shard_size as usize).collect();
        Shard::new(
            &mut air,
            Mail::new(plan, shard, shard_size, recorder.is_some()),
            own,
        )
    });
    let shards = shards.collect();
    drop(air);

    let mut tally = Tally::new(plan);
    let mut conductor = Conductor {
        plan,
        factory,
        events: plan.events(),
        shard_size,
        observed: observer::offer_all(plan, &mut tally, P::IS_UNICAST),
        unsent: plan.packets().peekable(),
        under_way: 0,
        tally,
        frame_times: Vec::from_iter(recorder.iter().flat_map(|it| it.frame_times())),
        frames_done: 0,
        recorder,
    };
    let shards = lockstep::run(shards, threads, new_air, |all| conductor.prepare(all));
    Ok(conductor.finish(&shards))
}

/// All that happens between two windows.
struct Conductor<'a, P: Hosted, Packets: Iterator> {
    plan: &'a Plan,
    factory: Factory<'a, P>,
    /// Those that are still to come.
    events: &'a [Event],
    shard_size: u32,
    observed: Observed,
    unsent: Peekable<Packets>,
    under_way: usize,
    tally: Tally,
    recorder: Option<&'a mut Recorder>,
    frame_times: Vec<u64>,
    /// How many of the recorder's frames have their fields.
    frames_done: usize,
}

impl<P: Hosted, Packets: Iterator<Item = scenario::Packet>> Conductor<'_, P, Packets> {
    /// Sets up the next window, and returns whether there is one.
    fn prepare(&mut self, shards: &mut [MutexGuard<Shard<P>>]) -> bool {
        let next_send = self.unsent.peek().map(|packet| Time(packet.time));
        let mut start = next_send.unwrap_or(Time::NEVER).min(self.next_event());
        for shard in shards.iter_mut() {
            start = start.min(shard.next_time());
            for report in shard.host.traffic.reports.drain(..) {
                self.note(report);
            }
        }
        self.record_fields(start, shards);
        let run_end = Time(self.plan.end());
        self.apply_events(start, shards);
        let window_end = (start + HOP_TIME).min(run_end).min(self.next_event());

        for sender in 0..shards.len() {
            for receiver in 0..shards.len() {
                let mut mail = std::mem::take(&mut shards[sender].host.traffic.outboxes[receiver]);
                std::mem::swap(&mut mail, &mut shards[receiver].inboxes[sender]);
                shards[sender].host.traffic.outboxes[receiver] = mail;
            }
            shards[sender].window_end = window_end;
        }
        while let Some(packet) = self.unsent.next_if(|packet| packet.time < window_end.0) {
            let shard = (packet.source / self.shard_size) as usize;
            shards[shard].inboxes[shard].push(self.send(&packet));
        }
        start < run_end
    }

    fn next_event(&self) -> Time {
        self.events
            .first()
            .map_or(Time::NEVER, |next| Time(next.time))
    }

    /// A failed node has a router with no state, which is never woken.
    fn apply_events(&mut self, now: Time, shards: &mut [MutexGuard<Shard<P>>]) {
        while let [
            Event {
                time, node, action, ..
            },
            ref later @ ..,
        ] = *self.events
            && time <= now.0
        {
            self.events = later;
            let host = &mut shards[(node / self.shard_size) as usize].host;
            host.traffic.lose_held(now, node);
            let wake_at = if action == Action::Fail {
                Time::NEVER
            } else {
                now
            };
            host.replace(node, self.factory.router(node, now), wake_at);
        }
    }

    fn send(&mut self, packet: &scenario::Packet) -> Arrival<Frame<P>> {
        if self.plan.multicast_address(packet.flow).is_some() {
            self.tally.drop_packet(packet.id, NOT_REACHED);
            return Arrival {
                signal: None,
                time: Time(packet.time),
                from: u32::MAX,
                to: packet.source,
                way: Way::Local,
                frame: Frame::Multicast(packet.id),
            };
        }
        self.tally.hold(packet.id);
        self.under_way += 1;
        let member = match &self.observed {
            Observed::EveryPacket(nearest) if !nearest.is_empty() => nearest[packet.id as usize],
            _ => self.plan.groups()[packet.group as usize][0],
        };
        let trip = Trip {
            id: packet.id,
            is_reply: false,
            hops: 0,
        };
        let destination = P::destination(packet.group, member);
        Frame::start(
            self.plan,
            Time(packet.time),
            packet.source,
            trip,
            destination,
        )
    }

    fn note(&mut self, report: Report) {
        let (plan, packet, node, Time(time)) = (self.plan, report.packet, report.node, report.time);
        match report.news {
            News::Step(step) => {
                if let Some(recorder) = &mut self.recorder {
                    recorder.note(plan, packet, node, time, step);
                }
                return;
            }
            News::Reached { hops } => {
                self.tally.receive(plan, packet, node, hops, time);
                return;
            }
            News::Copied => return self.under_way += 1,
            News::Delivered { hops } => {
                let is_answered = self.tally.receive(plan, packet, node, hops, time);
                // A reply takes the place of its request.
                self.under_way += usize::from(is_answered);
                if let Some(recorder) = &mut self.recorder {
                    recorder.note_reception(plan, &self.tally, packet, node, time, is_answered);
                }
            }
            News::Dropped(reason) => {
                if let Some(recorder) = &mut self.recorder {
                    recorder.note(plan, packet, node, time, Step::Dropped(reason.into()));
                }
                self.tally.drop_packet(packet, reason);
            }
        }
        self.under_way -= 1;
    }

    /// Nothing has changed since the last window, and nothing will before `next`.
    fn record_fields(&mut self, next: Time, shards: &[MutexGuard<Shard<P>>]) {
        let Some(recorder) = &mut self.recorder else {
            return;
        };
        let is_due = |time: &u64| *time <= next.0;
        while self.frame_times.get(self.frames_done).is_some_and(is_due) {
            for group in recorder.field_groups() {
                let destination = P::destination(group, self.plan.groups()[group as usize][0]);
                let routers = shards.iter().flat_map(|shard| &shard.host.nodes);
                let field = routers.map(|router| P::field_value(router, destination));
                recorder.set_field(self.frames_done, group, &Vec::from_iter(field));
            }
            self.frames_done += 1;
        }
    }

    fn finish(mut self, shards: &[Shard<P>]) -> (Outcome, Tally) {
        let found: usize = shards.iter().map(Shard::packets_under_way).sum();
        assert_eq!(found, self.under_way, "every packet is accounted for");
        for sent in shards.iter().map(|shard| &shard.host.traffic.sent) {
            self.tally
                .count_control(self.plan.warmup(), sent.control_frames, sent.control_bytes);
            self.tally.count_data(sent.data_frames, sent.header_bytes);
            for (node, &frames) in (sent.first_node..).zip(&sent.relayed) {
                self.tally.count_relayed(node, frames);
            }
        }
        let mut outcome = self.tally.outcome(self.plan);
        self.observed.complete(&mut outcome);
        (outcome, self.tally)
    }
}
