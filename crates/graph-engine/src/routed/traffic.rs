//! The control frames and data packets of a shard's routers.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use field_routing_core::link_protocol::LinkProtocol;
use field_routing_core::routing::{
    Action, Decision, DropReason, Event, Origin, Packet, Router, router,
};
use field_routing_core::{Address, Destination, Link, Time};
use field_routing_scenario::{DISCARDED, NODE_FAILED, Plan, Step};

use super::{Hosted, multicast};
use crate::host::{Arrival, Traffic, Way};
use crate::radio::{link_to, node_at};

/// The LLC, IP and UDP headers that ns-3 counts with each control frame.
const CONTROL_HEADERS: usize = 36;
/// A packet's handle holds its id, above that whether it is the reply, and then the hops it has made.
const REPLY: u64 = 1 << 32;
const ONE_HOP: u64 = 1 << 33;

/// What a packet's handle says.
#[derive(Clone, Copy)]
pub(super) struct Trip {
    pub id: u32,
    pub is_reply: bool,
    pub hops: u32,
}

impl Trip {
    fn of(handle: u64) -> Self {
        Self {
            id: handle as u32,
            is_reply: handle & REPLY != 0,
            hops: (handle / ONE_HOP) as u32,
        }
    }

    /// Stays the same from hop to hop, and tells a reply from its request.
    fn key(self) -> u64 {
        u64::from(self.id) + u64::from(self.is_reply) * REPLY
    }
}

pub(super) enum Frame<P: Hosted> {
    /// Parsed once for all who hear it.
    Control(Arc<router::Frame<P::Message>>),
    /// There is no IP here, and so nothing to wrap or split.
    Data(Box<Packet>),
    /// The id of a packet that an application gives to multicast.
    Multicast(u32),
}

impl<P: Hosted> Clone for Frame<P> {
    fn clone(&self) -> Self {
        match self {
            Self::Control(message) => Self::Control(message.clone()),
            Self::Data(packet) => Self::Data(packet.clone()),
            &Self::Multicast(id) => Self::Multicast(id),
        }
    }
}

impl<P: Hosted> Frame<P> {
    /// An application on `node` sends a packet.
    pub fn start(plan: &Plan, time: Time, node: u32, trip: Trip, to: Destination) -> Arrival<Self> {
        Arrival {
            time,
            // It sorts after every frame of the same instant.
            from: u32::MAX,
            to: node,
            way: Way::Local,
            signal: None,
            frame: Self::Data(Box::new(Packet {
                // The source's own send counts too, so one more is left for the last hop.
                hop_limit: Some(plan.hop_limit().saturating_add(1)),
                counts_hop: true,
                ..Packet::new(trip.key(), to, trip.key())
            })),
        }
    }

    pub fn packet(&self) -> Option<&Packet> {
        match self {
            Self::Control(_) | Self::Multicast(_) => None,
            Self::Data(packet) => Some(packet),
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
    /// Only for the recorder.
    Step(Step),
    Copied,
    Delivered {
        hops: u32,
    },
    /// By multicast, whose copies are not followed.
    Reached {
        hops: u32,
    },
    Dropped(&'static str),
}

#[derive(Default)]
pub(super) struct Sent {
    /// After the warm-up.
    pub control_frames: u64,
    pub control_bytes: u64,
    pub data_frames: u64,
    pub header_bytes: u64,
    /// By node, from `first_node` on.
    pub relayed: Vec<u64>,
    pub first_node: u32,
}

pub(super) struct Mail<'a, P: Hosted> {
    plan: &'a Plan,
    shard_size: u32,
    warmup: Time,
    reports_steps: bool,
    /// Whether any packet is discarded or answered.
    screens: bool,
    /// By the shard that they go to.
    pub outboxes: Vec<Vec<Arrival<Frame<P>>>>,
    /// The earliest in the outboxes.
    pub first_arrival: Time,
    pub reports: Vec<Report>,
    pub sent: Sent,
    unicasts: VecDeque<(Link, Frame<P>)>,
    replies: VecDeque<Arrival<Frame<P>>>,
    /// How many packets wait in a router, by its node and their handle.
    held: BTreeMap<(u32, u64), u32>,
}

impl<'a, P: Hosted> Mail<'a, P> {
    /// Every shard but the last has `shard_size` nodes.
    pub fn new(plan: &'a Plan, shard: u32, shard_size: u32, reports_steps: bool) -> Self {
        let shards = plan.settings().nodes.div_ceil(shard_size);
        let first_node = shard * shard_size;
        Self {
            plan,
            shard_size,
            warmup: Time(plan.warmup()),
            reports_steps,
            screens: plan.node_groups().iter().any(|group| group.discards > 0.0)
                || plan.classes().iter().any(|class| class.reply.is_some()),
            outboxes: (0..shards).map(|_| Vec::new()).collect(),
            first_arrival: Time::NEVER,
            reports: Vec::new(),
            sent: Sent {
                relayed: vec![0; shard_size.min(plan.settings().nodes - first_node) as usize],
                first_node,
                ..Sent::default()
            },
            unicasts: VecDeque::new(),
            replies: VecDeque::new(),
            held: BTreeMap::new(),
        }
    }

    /// Drops what waits in the router of a node that fails.
    pub fn lose_held(&mut self, now: Time, node: u32) {
        while let Some((&key, &count)) = self.held.range((node, 0)..(node + 1, 0)).next() {
            self.held.remove(&key);
            (0..count).for_each(|_| self.report(now, node, key.1, News::Dropped(NODE_FAILED)));
        }
    }

    /// Whether a packet on `node` began on another.
    fn is_foreign(&self, node: u32, trip: Trip) -> bool {
        trip.hops > 0 && (trip.is_reply || self.plan.packet(trip.id).source != node)
    }

    /// Does with a packet from a neighbour what IP does before it asks the router. Returns what
    /// became of the packet, if it goes no further.
    fn screen(
        &self,
        router: &mut Router<P>,
        now: Time,
        from: u32,
        packet: &Packet,
    ) -> Option<News> {
        let (node, trip) = (router.context.id.0, Trip::of(packet.handle));
        let planned = self.plan.packet(trip.id);
        if trip.is_reply && node == planned.source {
            return Some(News::Delivered { hops: trip.hops });
        }
        let is_addressed = || match P::IS_UNICAST || trip.is_reply {
            true => packet.destination == Address(node).into(),
            false => self.plan.groups()[planned.group as usize].contains(&node),
        };
        if self.plan.discards(node, trip.key()) && self.is_foreign(node, trip) && !is_addressed() {
            return Some(News::Dropped(DISCARDED));
        }
        let is_answered = || self.plan.class_of(planned.flow).reply.is_some();
        if !trip.is_reply
            && node != planned.source
            && (P::notes_all_senders(router) || is_answered())
        {
            router.context.now = now;
            P::note_sender(
                router,
                Address(planned.source).into(),
                packet,
                link_to(from),
            );
        }
        None
    }

    fn answer(&mut self, now: Time, node: u32, request: Trip) {
        let planned = self.plan.packet(request.id);
        if !request.is_reply && self.plan.class_of(planned.flow).reply.is_some() {
            let reply = Trip {
                is_reply: true,
                hops: 0,
                ..request
            };
            let source = Address(planned.source).into();
            self.replies
                .push_back(Frame::start(self.plan, now, node, reply, source));
        }
    }

    fn carry_out(&mut self, now: Time, node: u32, packet: Box<Packet>, decision: Decision) {
        for action in decision.copies {
            self.report(now, node, packet.handle, News::Copied);
            self.act(now, node, packet.clone(), action);
        }
        self.act(now, node, packet, decision.action);
    }

    fn act(&mut self, now: Time, node: u32, packet: Box<Packet>, action: Action) {
        let trip = Trip::of(packet.handle);
        let news = match action {
            Action::Hold => return *self.held.entry((node, packet.handle)).or_default() += 1,
            Action::Deliver => {
                self.answer(now, node, trip);
                News::Delivered { hops: trip.hops }
            }
            Action::Drop(loss) => News::Dropped(loss.name()),
            Action::Expire { .. } => News::Dropped(DropReason::TtlExpired.name()),
            Action::Forward { link, last_hop } => {
                self.sent.data_frames += 1;
                let relayed = u64::from(self.is_foreign(node, trip));
                self.sent.relayed[(node - self.sent.first_node) as usize] += relayed;
                if !last_hop && !packet.header.is_empty() {
                    self.sent.header_bytes += packet.header.buffer_len() as u64;
                }
                let (to, is_retry) = (Some(node_at(link)), false);
                self.report_step(now, node, &packet, Step::Transmitted { to, is_retry });
                return self.unicasts.push_back((link, Frame::Data(packet)));
            }
        };
        self.report(now, node, packet.handle, news);
    }

    fn report_step(&mut self, time: Time, node: u32, packet: &Packet, step: Step) {
        if self.reports_steps {
            self.report(time, node, packet.handle, News::Step(step));
        }
    }

    fn report(&mut self, time: Time, node: u32, handle: u64, news: News) {
        self.reports.push(Report {
            packet: Trip::of(handle).id,
            node,
            time,
            news,
        });
    }
}

impl<P: Hosted> Traffic for Mail<'_, P> {
    type Node = Router<P>;
    type Frame = Frame<P>;

    fn pack(&mut self, now: Time, sender: u32, frame: Vec<u8>) -> Frame<P> {
        let parsed = Router::<P>::parse(&frame);
        let (frames, bytes) = match &parsed {
            router::Frame::Protocol(message) => P::on_air(message, frame.len()),
            _ => (1, frame.len()),
        };
        if let router::Frame::Multicast(frame) = &parsed
            && let Some(packet) = frame.packet()
        {
            self.sent.data_frames += 1;
            self.sent.header_bytes += multicast::header_bytes(packet, bytes);
            let relayed = u64::from(packet.stream.source.0 != sender);
            self.sent.relayed[(sender - self.sent.first_node) as usize] += relayed;
        } else if now >= self.warmup {
            self.sent.control_frames += frames as u64;
            self.sent.control_bytes += (bytes + frames * CONTROL_HEADERS) as u64;
        }
        Frame::Control(Arc::new(parsed))
    }

    fn has_use_for_signals(router: &Router<P>) -> bool {
        router.follows_trends()
    }

    fn post(&mut self, arrival: Arrival<Frame<P>>) {
        self.first_arrival = self.first_arrival.min(arrival.time);
        self.outboxes[(arrival.to / self.shard_size) as usize].push(arrival);
    }

    fn admit(&mut self, arrival: Arrival<Frame<P>>) -> Option<Arrival<Frame<P>>> {
        if self.plan.is_up(arrival.to, arrival.time.0) {
            return Some(arrival);
        }
        let handle = arrival.frame.packet()?.handle;
        self.report(arrival.time, arrival.to, handle, News::Dropped(NODE_FAILED));
        None
    }

    fn unpack(&mut self, router: &mut Router<P>, arrival: Arrival<Frame<P>>) {
        let (now, node) = (arrival.time, arrival.to);
        let mut packet = match arrival.frame {
            Frame::Data(packet) => packet,
            Frame::Multicast(id) => return multicast::send(self.plan, router, now, id),
            Frame::Control(frame) => {
                match (arrival.way, &*frame) {
                    (Way::Failed(link), router::Frame::Multicast(frame)) => {
                        router.handle_failure(now, link, &frame.emit());
                    }
                    _ => _ = router.handle_parsed(now, link_to(arrival.from), &frame),
                }
                if let Some((id, hops)) = multicast::take(self.plan, router) {
                    self.report(now, node, id.into(), News::Reached { hops });
                }
                return;
            }
        };
        let origin = match arrival.way {
            Way::Local => Origin::Application,
            Way::Failed(link) => {
                self.report_step(now, node, &packet, Step::LinkFailed { to: node_at(link) });
                Origin::FailedLink
            }
            Way::Unicast | Way::Broadcast => {
                self.report_step(now, node, &packet, Step::Arrived);
                packet.handle += ONE_HOP;
                packet.hop_limit = packet.hop_limit.map(|left| left - 1);
                if (self.screens || P::notes_all_senders(router))
                    && let Some(news) = self.screen(router, now, arrival.from, &packet)
                {
                    return self.report(now, node, packet.handle, news);
                }
                Origin::Neighbour
            }
        };
        let decision = router.route(now, origin, &mut packet);
        self.carry_out(now, node, packet, decision);
    }

    fn take_event(&mut self, now: Time, node: u32, event: Event) {
        if let Event::Decided(packet, decision) = event {
            let key = (node, packet.handle);
            if let Some(more @ 2..) = self.held.remove(&key) {
                self.held.insert(key, more - 1);
            }
            self.carry_out(now, node, Box::new(packet), decision);
        }
    }

    fn poll_unicast(&mut self) -> Option<(Link, Frame<P>)> {
        self.unicasts.pop_front()
    }

    fn poll_answer(&mut self) -> Option<Arrival<Frame<P>>> {
        self.replies.pop_front()
    }
}

#[cfg(test)]
mod tests {
    use field_routing_core::routing::fdmr::Fdmr;
    use field_routing_core::routing::field::Field;
    use field_routing_scenario::Settings;

    use super::*;
    use crate::routed::hosted::Factory;

    /// None of today's routers sends such frames, so no plan would.
    fn assert_carries_any_frame<P: Hosted>(protocol: &str) {
        let settings = Settings::from_pairs([("scenario", "static"), ("protocol", protocol)]);
        let plan = Plan::new(&settings.unwrap(), 1).unwrap();
        let mut mail = Mail::<P>::new(&plan, 0, plan.settings().nodes, false);
        let router = &mut Factory::<P>::new(&plan).unwrap().router(0, Time::ZERO);
        let time = Time(plan.warmup());
        let (options, unknown) = (vec![1, 11, 0, 0, 0, 1, 2, 200, 0], vec![1, 200, 0, 0]);
        for (bytes, refused) in [(options, 0), (unknown, 1), (Vec::new(), 2)] {
            let (from, to, way, frame) = (1, 0, Way::Broadcast, mail.pack(time, 1, bytes));
            mail.unpack(
                router,
                Arrival {
                    time,
                    from,
                    to,
                    way,
                    signal: None,
                    frame,
                },
            );
            assert_eq!(router.malformed_frames(), refused);
        }
        assert_eq!(
            (mail.sent.control_frames, mail.sent.control_bytes),
            (3, 3 * 36 + 9 + 4)
        );
    }

    #[test]
    fn a_frame_of_an_unknown_kind_is_counted_and_dropped() {
        assert_carries_any_frame::<Fdmr>("fdmr");
        assert_carries_any_frame::<Field>("field");
    }
}
