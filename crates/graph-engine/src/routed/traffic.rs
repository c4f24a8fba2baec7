//! The control frames and data packets of a shard's routers.

use std::collections::VecDeque;
use std::sync::Arc;

use field_routing_core::routing::{
    Action, Decision, DropReason, Event, Loss, Origin, Packet, Router, router,
};
use field_routing_core::{Link, Time};
use field_routing_scenario::Plan;

use super::Hosted;
use crate::host::{Arrival, Traffic, Way};
use crate::radio::link_to;

/// The LLC, IP and UDP headers that ns-3 counts with each control frame.
const CONTROL_HEADERS: usize = 36;
/// A packet's handle holds its id below the hops it has made.
const ONE_HOP: u64 = 1 << 32;

pub(super) enum Frame<P: Hosted> {
    /// Parsed once for all who hear it.
    Control(Arc<router::Frame<P::Message>>),
    /// There is no IP here, and so nothing to wrap or split.
    Data(Box<Packet>),
}

impl<P: Hosted> Clone for Frame<P> {
    fn clone(&self) -> Self {
        match self {
            Self::Control(message) => Self::Control(message.clone()),
            Self::Data(packet) => Self::Data(packet.clone()),
        }
    }
}

impl<P: Hosted> Frame<P> {
    pub fn packet(&self) -> Option<&Packet> {
        match self {
            Self::Control(_) => None,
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
    Visit,
    Copied,
    Delivered { hops: u32 },
    Dropped(Loss),
}

#[derive(Default)]
pub(super) struct Sent {
    /// After the warm-up.
    pub control_frames: u64,
    pub control_bytes: u64,
    pub data_frames: u64,
    pub header_bytes: u64,
}

pub(super) struct Mail<P: Hosted> {
    shard_size: u32,
    warmup: Time,
    reports_visits: bool,
    /// By the shard that they go to.
    pub outboxes: Vec<Vec<Arrival<Frame<P>>>>,
    /// The earliest in the outboxes.
    pub first_arrival: Time,
    pub reports: Vec<Report>,
    pub sent: Sent,
    unicasts: VecDeque<(Link, Frame<P>)>,
}

impl<P: Hosted> Mail<P> {
    /// Every shard but the last has `shard_size` nodes.
    pub fn new(plan: &Plan, shard_size: u32, reports_visits: bool) -> Self {
        let shards = plan.settings().nodes.div_ceil(shard_size);
        Self {
            shard_size,
            warmup: Time(plan.warmup()),
            reports_visits,
            outboxes: (0..shards).map(|_| Vec::new()).collect(),
            first_arrival: Time::NEVER,
            reports: Vec::new(),
            sent: Sent::default(),
            unicasts: VecDeque::new(),
        }
    }

    fn carry_out(&mut self, now: Time, node: u32, packet: Box<Packet>, decision: Decision) {
        for action in decision.copies {
            self.report(now, node, &packet, News::Copied);
            self.act(now, node, packet.clone(), action);
        }
        self.act(now, node, packet, decision.action);
    }

    fn act(&mut self, now: Time, node: u32, packet: Box<Packet>, action: Action) {
        let hops = (packet.handle / ONE_HOP) as u32;
        let news = match action {
            Action::Hold => return,
            Action::Deliver => News::Delivered { hops },
            Action::Drop(loss) => News::Dropped(loss),
            Action::Expire { .. } => News::Dropped(Loss::Routing(DropReason::TtlExpired)),
            Action::Forward { link, last_hop } => {
                self.sent.data_frames += 1;
                if !last_hop && !packet.header.is_empty() {
                    self.sent.header_bytes += packet.header.buffer_len() as u64;
                }
                return self.unicasts.push_back((link, Frame::Data(packet)));
            }
        };
        self.report(now, node, &packet, news);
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

impl<P: Hosted> Traffic for Mail<P> {
    type Node = Router<P>;
    type Frame = Frame<P>;

    fn pack(&mut self, now: Time, frame: Vec<u8>) -> Frame<P> {
        let parsed = Router::<P>::parse(&frame);
        let (frames, bytes) = match &parsed {
            router::Frame::Protocol(message) => P::on_air(message, frame.len()),
            _ => (1, frame.len()),
        };
        if now >= self.warmup {
            self.sent.control_frames += frames as u64;
            self.sent.control_bytes += (bytes + frames * CONTROL_HEADERS) as u64;
        }
        Frame::Control(Arc::new(parsed))
    }

    fn post(&mut self, arrival: Arrival<Frame<P>>) {
        self.first_arrival = self.first_arrival.min(arrival.time);
        self.outboxes[(arrival.to / self.shard_size) as usize].push(arrival);
    }

    fn unpack(&mut self, router: &mut Router<P>, arrival: Arrival<Frame<P>>) {
        let (now, node) = (arrival.time, arrival.to);
        let mut packet = match arrival.frame {
            Frame::Data(packet) => packet,
            Frame::Control(frame) => {
                _ = router.handle_parsed(now, link_to(arrival.from), &frame);
                return;
            }
        };
        let origin = match arrival.way {
            Way::Local => Origin::Application,
            Way::Failed(_) => Origin::FailedLink,
            Way::Unicast | Way::Broadcast => {
                if self.reports_visits {
                    self.report(now, node, &packet, News::Visit);
                }
                packet.handle += ONE_HOP;
                packet.hop_limit = packet.hop_limit.map(|left| left - 1);
                Origin::Neighbour
            }
        };
        let decision = router.route(now, origin, &mut packet);
        self.carry_out(now, node, packet, decision);
    }

    fn take_event(&mut self, now: Time, node: u32, event: Event) {
        if let Event::Decided(packet, decision) = event {
            self.carry_out(now, node, Box::new(packet), decision);
        }
    }

    fn poll_unicast(&mut self) -> Option<(Link, Frame<P>)> {
        self.unicasts.pop_front()
    }
}

#[cfg(test)]
mod tests {
    use field_routing_core::routing::fdmr::Fdmr;
    use field_routing_core::routing::field::Field;
    use field_routing_scenario::Settings;

    use super::*;

    /// None of today's routers sends such frames, so no plan would.
    fn assert_carries_any_frame<P: Hosted>(protocol: &str) {
        let settings = Settings::from_pairs([("scenario", "static"), ("protocol", protocol)]);
        let plan = Plan::new(&settings.unwrap(), 1).unwrap();
        let mut mail = Mail::<P>::new(&plan, plan.settings().nodes, false);
        let (router, time) = (&mut P::routers(&plan).unwrap()[0], Time(plan.warmup()));
        let (options, unknown) = (vec![1, 11, 0, 0, 0, 1, 2, 200, 0], vec![1, 200, 0, 0]);
        for (bytes, refused) in [(options, 0), (unknown, 1), (Vec::new(), 2)] {
            let (from, to, way, frame) = (1, 0, Way::Broadcast, mail.pack(time, bytes));
            mail.unpack(
                router,
                Arrival {
                    time,
                    from,
                    to,
                    way,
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
