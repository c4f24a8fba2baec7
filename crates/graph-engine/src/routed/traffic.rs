//! The control frames and data packets of a shard's routers.

use std::sync::Arc;

use field_routing_core::wire::NeighbourReport;
use field_routing_core::{DropReason, Link, Output, Packet, Router, Time, Verdict};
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
    Control(Arc<P::Message>),
    Neighbours(Arc<NeighbourReport>),
    /// There is no IP here, and so nothing to wrap or split.
    Data(Box<Packet>),
}

impl<P: Hosted> Clone for Frame<P> {
    fn clone(&self) -> Self {
        match self {
            Self::Control(message) => Self::Control(message.clone()),
            Self::Neighbours(report) => Self::Neighbours(report.clone()),
            Self::Data(packet) => Self::Data(packet.clone()),
        }
    }
}

impl<P: Hosted> Frame<P> {
    pub fn packet(&self) -> Option<&Packet> {
        match self {
            Self::Control(_) | Self::Neighbours(_) => None,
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

pub(super) struct Mail<P: Hosted> {
    shard_size: u32,
    warmup: Time,
    hop_limit: u32,
    reports_visits: bool,
    /// By the shard that they go to.
    pub outboxes: Vec<Vec<Arrival<Frame<P>>>>,
    /// The earliest in the outboxes.
    pub first_arrival: Time,
    pub reports: Vec<Report>,
    pub sent: Sent,
}

impl<P: Hosted> Mail<P> {
    /// Every shard but the last has `shard_size` nodes.
    pub fn new(plan: &Plan, shard_size: u32, reports_visits: bool) -> Self {
        let shards = plan.settings().nodes.div_ceil(shard_size);
        Self {
            shard_size,
            warmup: Time(plan.warmup()),
            hop_limit: plan.hop_limit(),
            reports_visits,
            outboxes: (0..shards).map(|_| Vec::new()).collect(),
            first_arrival: Time::NEVER,
            reports: Vec::new(),
            sent: Sent::default(),
        }
    }

    fn carry_out(
        &mut self,
        now: Time,
        node: u32,
        packet: Box<Packet>,
        verdict: Verdict,
    ) -> Option<(Link, Frame<P>)> {
        let hops = (packet.handle / ONE_HOP) as u32;
        let news = match verdict {
            Verdict::Hold => return None,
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
                return Some((link, Frame::Data(packet)));
            }
        };
        self.report(now, node, &packet, news);
        None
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
        let ((frames, bytes), packed) = if NeighbourReport::is_kind_of(&frame) {
            let report = NeighbourReport::parse(&frame).expect("a router's own report");
            ((1, frame.len()), Frame::Neighbours(Arc::new(report)))
        } else {
            let message = P::parse(&frame).expect("a router's own frame");
            (P::on_air(&message), Frame::Control(Arc::new(message)))
        };
        if now >= self.warmup {
            self.sent.control_frames += frames as u64;
            self.sent.control_bytes += (bytes + frames * CONTROL_HEADERS) as u64;
        }
        packed
    }

    fn post(&mut self, arrival: Arrival<Frame<P>>) {
        self.first_arrival = self.first_arrival.min(arrival.time);
        self.outboxes[(arrival.to / self.shard_size) as usize].push(arrival);
    }

    fn unpack(
        &mut self,
        router: &mut Router<P>,
        arrival: Arrival<Frame<P>>,
    ) -> Option<(Link, Frame<P>)> {
        let (now, node) = (arrival.time, arrival.to);
        let mut packet = match arrival.frame {
            Frame::Data(packet) => packet,
            Frame::Neighbours(report) => {
                router.handle_report(now, link_to(arrival.from), &report);
                return None;
            }
            Frame::Control(message) => {
                router.handle_message(now, link_to(arrival.from), &message);
                return None;
            }
        };
        let verdict = match arrival.way {
            Way::Local => router.originate(now, &mut packet),
            Way::Failed(_) => router.reroute(now, &mut packet),
            Way::Unicast | Way::Broadcast => {
                if self.reports_visits {
                    self.report(now, node, &packet, News::Visit);
                }
                packet.handle += ONE_HOP;
                router.forward(now, &mut packet)
            }
        };
        self.carry_out(now, node, packet, verdict)
    }

    fn take_event(&mut self, now: Time, node: u32, event: Output) -> Option<(Link, Frame<P>)> {
        let Output::Resolved(packet, verdict) = event else {
            return None;
        };
        self.carry_out(now, node, Box::new(packet), verdict)
    }
}
