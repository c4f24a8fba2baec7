//! The clients and services of a run of the service layer. A group is a service type.
//!
//! A request is a discovery query, or a message in one of the patterns. Where the pattern allows an
//! answer, the service sends the message back, and the request is complete when that arrives.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use field_routing_core::link_protocol::{LinkProtocol, Transmit};
use field_routing_core::service::wire::{Body, Content, Frame, Target};
use field_routing_core::service::{
    Binding, Event, Loss, MessageId, Offer, Pattern, ServiceNode, ServiceType,
};
use field_routing_core::{Link, NodeId, Time};

use super::node::{Report, RequestNode, Sizes, Traffic};
use crate::error::Error;
use crate::plan::{Discarding, Packet, Plan};
use crate::request_config::{self, MTU, pattern, protocol_error};
use crate::tally::DISCARDED;

/// Keeps the nodes' draws apart from those of the movement, which has the same seed.
const SEED_SALT: u64 = u64::from_be_bytes(*b"services");

/// Counts the data frames that a node sends on for others.
pub(super) const RELAYED: &str = "relayed";

fn service_type(group: u32) -> ServiceType {
    ServiceType::from_name(format!("group {group}"))
}

fn packet_in(data: &[u8]) -> Option<u32> {
    data.first_chunk().copied().map(u32::from_be_bytes)
}

/// For data that began on another node: its request if it names one, and its key for discarding.
fn relayed_in(frame: &[u8]) -> Option<(Option<u32>, u64)> {
    let Content::Message(message) = Frame::parse(frame).ok()?.content else {
        return None;
    };
    let is_found = matches!(message.body, Body::Found(..));
    let way = u64::from(matches!(message.to, Target::Entity(_))) << 32;
    let packet = packet_in(&message.body.into_data());
    let key = way | u64::from(packet.unwrap_or(message.serial));
    (message.hops > 0 && (is_found || packet.is_some())).then_some((packet, key))
}

pub(super) struct ServiceWorkload {
    node: ServiceNode,
    /// `None` for discovery.
    pattern: Option<Pattern>,
    sizes: Sizes,
    discarding: Discarding,
    queries: BTreeMap<MessageId, u32>,
    binding_of_flow: BTreeMap<u32, Binding>,
    /// Each binding that this node has opened, with its unanswered one-to-one requests.
    unanswered: BTreeMap<Binding, BTreeSet<u32>>,
    reports: VecDeque<Report>,
}

impl ServiceWorkload {
    pub fn new(plan: &Plan, index: u32, now: Time) -> Result<Self, Error> {
        let settings = &plan.group_of(index).settings;
        let config = request_config::service(settings, plan.hop_limit())?;
        // The layer mixes the time in, so a node that recovers draws other names.
        let seed = plan.seed() ^ SEED_SALT;
        let mut node = ServiceNode::new(now, NodeId(index), config.service, seed);
        node.set_frame_limit(MTU).map_err(protocol_error)?;
        for (group, members) in (0..).zip(plan.groups()) {
            if let Ok(rank) = members.binary_search(&index) {
                let offer = Offer {
                    capacity: [config.capacity_ratio, 1.0][rank % 2],
                    ..Offer::default()
                };
                let registered = node.register(now, service_type(group), offer);
                registered.map_err(protocol_error)?;
            }
        }
        let mut workload = Self {
            node,
            pattern: pattern(settings),
            sizes: Sizes::of(plan),
            discarding: plan.discarding(index),
            queries: BTreeMap::new(),
            binding_of_flow: BTreeMap::new(),
            unanswered: BTreeMap::new(),
            reports: VecDeque::new(),
        };
        if matches!(
            workload.pattern,
            Some(Pattern::OneToAny | Pattern::OneToOne)
        ) {
            workload.count_lost_bindings(0);
        }
        Ok(workload)
    }

    fn count_lost_bindings(&mut self, amount: u64) {
        let name = "bindings_lost";
        self.reports.push_back(Report::Count { name, amount });
    }

    /// `None` if the layer refuses it.
    fn send(&mut self, now: Time, packet: &Packet) -> Option<()> {
        let service = service_type(packet.group);
        let mut data = packet.id.to_be_bytes().to_vec();
        data.resize(self.sizes.of_flow(packet.flow), 0);
        let Some(pattern) = self.pattern else {
            let query = self.node.discover(now, service, None, &data).ok()?;
            self.queries.insert(query, packet.id);
            return Some(());
        };
        let binding = match self.binding_of_flow.get(&packet.flow) {
            Some(known) if self.unanswered.contains_key(known) => *known,
            _ => self.node.open(now, service, pattern).ok()?,
        };
        self.binding_of_flow.insert(packet.flow, binding);
        let unanswered = self.unanswered.entry(binding).or_default();
        self.node.send(now, binding, &data).ok()?;
        if pattern == Pattern::OneToOne {
            unanswered.insert(packet.id);
        }
        Some(())
    }

    fn react(&mut self, now: Time) {
        while let Some(event) = self.node.poll_event() {
            let report = self.react_to(now, event);
            self.reports.extend(report);
        }
    }

    fn react_to(&mut self, now: Time, event: Event) -> Option<Report> {
        let delivered = |packet, instance: NodeId, hops: u8| Report::Delivered {
            packet,
            member: instance.0,
            hops: hops.into(),
        };
        match event {
            Event::Queried { data, .. } => Some(Report::Reached {
                packet: packet_in(&data)?,
            }),
            Event::Discovered {
                query,
                instance,
                hops,
            } => Some(delivered(self.queries.remove(&query)?, instance.node, hops)),
            Event::NotDiscovered { query } => Some(Report::Failed {
                packet: self.queries.remove(&query)?,
                reason: "no_reply",
            }),
            Event::Received {
                binding,
                instance,
                data,
                hops,
                ..
            } => {
                let packet = packet_in(&data)?;
                if let Some(unanswered) = binding.and_then(|own| self.unanswered.get_mut(&own)) {
                    unanswered.remove(&packet);
                    return Some(delivered(packet, instance, hops));
                }
                self.reports.push_back(Report::Reached { packet });
                if self.pattern == Some(Pattern::AnyToAny) {
                    return Some(delivered(packet, instance, hops));
                }
                let answered = binding.is_some_and(|back| self.node.send(now, back, &data).is_ok());
                let reason = "send_refused";
                (!answered).then_some(Report::Lost { packet, reason })
            }
            Event::BindingLost { binding, cause, .. } => {
                let opened = self.unanswered.remove(&binding);
                // A session counts at its client alone; a one-to-any client never loses a binding.
                if opened.is_some() || cause == Loss::PathBroken {
                    self.count_lost_bindings(1);
                }
                let reason = "binding_lost";
                let lost = opened?.into_iter();
                let lost = lost.map(|packet| Report::Lost { packet, reason });
                self.reports.extend(lost);
                None
            }
            Event::Dropped { reason, data } => Some(Report::Lost {
                packet: packet_in(&data)?,
                reason: reason.name(),
            }),
            Event::Bound { .. } | Event::Closed { .. } => None,
        }
    }
}

impl RequestNode for ServiceWorkload {
    fn request(&mut self, now: Time, packet: &Packet) {
        if self.send(now, packet).is_none() {
            let (packet, reason) = (packet.id, "send_refused");
            self.reports.push_back(Report::Lost { packet, reason });
        }
        self.react(now);
    }

    fn traffic(&self, frame: &[u8]) -> Traffic {
        let Ok(Content::Message(message)) = Frame::parse(frame).map(|frame| frame.content) else {
            return Traffic::Control;
        };
        let is_reply = matches!(message.body, Body::Found(..));
        let packet = packet_in(&message.body.into_data());
        if packet.is_none() && !is_reply {
            return Traffic::Control;
        }
        let routing_bytes = match message.to {
            Target::Service(_, header) if !header.is_empty() => header.buffer_len() as u32,
            _ => 0,
        };
        Traffic::Data {
            packet,
            routing_bytes,
        }
    }

    fn potential(&self) -> Option<f64> {
        Some(self.node.router().potential(service_type(0).into()))
    }
}

impl LinkProtocol for ServiceWorkload {
    type Event = Report;

    fn handle_frame(&mut self, now: Time, from: Link, frame: &[u8]) {
        self.node.handle_frame(now, from, frame);
        self.react(now);
    }

    fn handle_failure(&mut self, now: Time, to: Link, frame: &[u8]) {
        self.node.handle_failure(now, to, frame);
        self.react(now);
    }

    fn handle_timeout(&mut self, now: Time) {
        self.node.handle_timeout(now);
        self.react(now);
    }

    fn next_deadline(&self) -> Time {
        self.node.next_deadline()
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        loop {
            let transmit = self.node.poll_transmit()?;
            match relayed_in(&transmit.frame) {
                Some((packet, key)) if self.discarding.hits(key) => {
                    let reason = DISCARDED;
                    self.reports
                        .extend(packet.map(|packet| Report::Lost { packet, reason }));
                }
                relayed => {
                    let (name, amount) = (RELAYED, 1);
                    self.reports
                        .extend(relayed.map(|_| Report::Count { name, amount }));
                    return Some(transmit);
                }
            }
        }
    }

    fn poll_event(&mut self) -> Option<Report> {
        self.reports.pop_front()
    }
}
