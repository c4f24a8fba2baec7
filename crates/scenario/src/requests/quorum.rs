//! The clients and servers of a k-anycast run. A server's answer is as long as the question.

use std::collections::{BTreeMap, VecDeque};

use field_routing_core::link_protocol::{LinkProtocol, Transmit};
use field_routing_core::quorum::{Event, QuorumNode};
use field_routing_core::{Link, NodeId, Time};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

use super::node::{Report, RequestNode, Sizes, Traffic};
use crate::error::Error;
use crate::plan::{Packet, Plan};
use crate::request_config;

/// Every frame sent, whatever for.
pub(super) const MESSAGES: &str = "messages";
const MAINTENANCE: &str = "maintenance_messages";
const RESCUES: &str = "rescued_requests";
/// Keeps the nodes' draws apart from those of the movement, which has the same seed.
const SEED_SALT: u64 = u64::from_be_bytes(*b"kanycast");

pub(super) struct QuorumWorkload {
    node: QuorumNode,
    sizes: Sizes,
    /// The packet of each request in progress.
    packets: BTreeMap<u32, u32>,
    reported_rescues: u64,
    reports: VecDeque<Report>,
}

impl QuorumWorkload {
    pub fn new(plan: &Plan, index: u32, now: Time) -> Result<Self, Error> {
        let mut seeds = ChaCha8Rng::seed_from_u64(plan.seed() ^ SEED_SALT ^ now.0);
        seeds.set_stream(index.into());
        let config = request_config::quorum(&plan.group_of(index).settings)?;
        let mut node = QuorumNode::new(now, NodeId(index), config, seeds.next_u64());
        node.set_serving(now, plan.groups()[0].contains(&index));
        // A count of nothing must not go missing from the outcome.
        let zeros = [MESSAGES, MAINTENANCE, RESCUES].map(|name| Report::Count { name, amount: 0 });
        Ok(Self {
            node,
            sizes: Sizes::of(plan),
            packets: BTreeMap::new(),
            reported_rescues: 0,
            reports: zeros.into(),
        })
    }

    fn count(&mut self, name: &'static str, amount: u64) {
        if amount > 0 {
            self.reports.push_back(Report::Count { name, amount });
        }
    }

    fn drive(&mut self, now: Time, call: impl FnOnce(&mut QuorumNode)) {
        call(&mut self.node);
        while let Some(event) = self.node.poll_event() {
            let report = self.react(now, event);
            self.reports.extend(report);
        }
        let before = std::mem::replace(&mut self.reported_rescues, self.node.rescues());
        self.count(RESCUES, self.reported_rescues - before);
    }

    fn react(&mut self, now: Time, event: Event) -> Option<Report> {
        match event {
            Event::Asked { ticket, question } => {
                let answered = self.node.answer(now, ticket, &question);
                answered.expect("an answer may be as long as a question");
                None
            }
            Event::Completed { request, answers } => {
                let furthest = answers.iter().max_by_key(|answer| answer.hops)?;
                Some(Report::Delivered {
                    packet: self.packets.remove(&request)?,
                    member: furthest.server.0,
                    hops: furthest.hops.into(),
                })
            }
            Event::Failed { request, .. } => Some(Report::Failed {
                packet: self.packets.remove(&request)?,
                reason: "no_quorum",
            }),
        }
    }
}

impl RequestNode for QuorumWorkload {
    fn request(&mut self, now: Time, packet: &Packet) {
        match self
            .node
            .request(now, &vec![0; self.sizes.of_flow(packet.flow)])
        {
            Ok(request) => {
                self.packets.insert(request, packet.id);
            }
            Err(_) => self.reports.push_back(Report::Lost {
                packet: packet.id,
                reason: "send_refused",
            }),
        }
        self.drive(now, |_| {});
    }

    /// The schemes are compared by all that they send, so no frame is left out as data.
    fn traffic(&self, _frame: &[u8]) -> Traffic {
        Traffic::Control
    }
}

impl LinkProtocol for QuorumWorkload {
    type Event = Report;

    fn handle_frame(&mut self, now: Time, from: Link, frame: &[u8]) {
        self.drive(now, |node| node.handle_frame(now, from, frame));
    }

    fn handle_failure(&mut self, now: Time, to: Link, frame: &[u8]) {
        self.drive(now, |node| node.handle_failure(now, to, frame));
    }

    fn handle_timeout(&mut self, now: Time) {
        self.drive(now, |node| node.handle_timeout(now));
    }

    fn next_deadline(&self) -> Time {
        self.node.next_deadline()
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        let before = self.node.sent().maintenance.frames;
        let transmit = self.node.poll_transmit()?;
        self.count(MESSAGES, 1);
        self.count(MAINTENANCE, self.node.sent().maintenance.frames - before);
        Some(transmit)
    }

    fn poll_event(&mut self) -> Option<Report> {
        self.reports.pop_front()
    }
}
