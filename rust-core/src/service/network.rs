//! The best-effort part of the layer: queries climb the field, and replies follow reverse paths.

use std::collections::{BTreeSet, VecDeque};
use std::num::NonZeroU128;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::reverse_paths::ReversePaths;
use super::wire::{Body, Content, Frame, Message, Target, enclose_control, message_in, report_in};
use super::{Event, ServiceConfig, ServiceType, Uid};
use crate::delivered::Delivered;
use crate::formats::WireError;
use crate::link_protocol::Transmit;
use crate::logging::log_at;
use crate::routing::Origin;
use crate::timed_map::TimedMap;
use crate::wire::RouteHeader;
use crate::{DropReason, FieldRouter, Link, NodeId, Output, Packet, Time, Verdict};

/// A reply retraces a query, whose TTL only its client knows.
const REPLY_TTL: u8 = u8::MAX;

pub(super) struct Network {
    /// That of the call in progress.
    pub now: Time,
    pub config: ServiceConfig,
    pub router: FieldRouter,
    pub rng: ChaCha8Rng,
    pub max_payload: usize,
    pub transmits: VecDeque<Transmit>,
    /// Messages for this node, its own among them.
    pub arrivals: VecDeque<Message>,
    pub events: VecDeque<Event>,
    paths: ReversePaths,
    own_uids: BTreeSet<Uid>,
    /// The queries in the router's buffer, with their TTLs, each until it is given up.
    held: TimedMap<u64, (u8, Message)>,
    delivered: Delivered,
    last_handle: u64,
    serial: u32,
}

impl Network {
    pub fn new(now: Time, id: NodeId, config: ServiceConfig, seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed ^ now.0);
        // UIDs must differ even where a host gives all its nodes one seed, and each start of a node.
        rng.set_stream(id.0.into());
        Self {
            router: FieldRouter::new(now, id, config.field.clone(), rng.random()),
            serial: rng.random(),
            now,
            config,
            rng,
            max_payload: 0,
            transmits: VecDeque::new(),
            arrivals: VecDeque::new(),
            events: VecDeque::new(),
            paths: ReversePaths::default(),
            own_uids: BTreeSet::new(),
            held: TimedMap::default(),
            delivered: Delivered::default(),
            last_handle: 0,
        }
    }

    pub fn at(&mut self, now: Time) -> &mut Self {
        self.now = now;
        self
    }

    /// Replies to it end at this node until it is released.
    pub fn new_uid(&mut self) -> Uid {
        let uid = Uid(NonZeroU128::new(self.rng.random()).unwrap_or(NonZeroU128::MIN));
        self.own_uids.insert(uid);
        uid
    }

    pub fn release_uid(&mut self, uid: Uid) {
        self.own_uids.remove(&uid);
    }

    /// Sends a message of this node, with the usual TTL.
    pub fn send(&mut self, to: Target, from: Option<Uid>, body: Body) {
        self.send_within(self.config.ttl as u8, to, from, body);
    }

    pub fn send_within(&mut self, ttl: u8, to: Target, from: Option<Uid>, body: Body) {
        self.serial = self.serial.wrapping_add(1);
        let message = Message {
            to,
            from,
            serial: self.serial,
            hops: 0,
            body,
        };
        let ttl = match to {
            Target::Service(..) => ttl,
            Target::Entity(_) => REPLY_TTL,
        };
        self.route(ttl, message, Origin::Application);
    }

    pub fn handle_frame(&mut self, from: Link, bytes: &[u8]) {
        match report_in(bytes) {
            Some(Ok(report)) => return self.router.handle_report(self.now, from, &report),
            Some(Err(error)) => return self.count_malformed(error),
            None => {}
        }
        match Frame::parse(bytes) {
            Ok(Frame { ttl, content }) => match content {
                Content::Field(frame) => self.router.handle_message(self.now, from, &frame),
                Content::Message(message) => self.receive(from, ttl - 1, message),
            },
            Err(error) => self.count_malformed(error),
        }
    }

    fn receive(&mut self, from: Link, ttl: u8, mut message: Message) {
        self.router.handle_overheard(self.now, from);
        // A path to its own UID would send replies round once this node has released it.
        if let Some(uid) = message.from.filter(|uid| !self.own_uids.contains(uid)) {
            let (now, config) = (self.now, &self.config.field);
            self.paths.learn(now, config, uid, message.serial, from);
        }
        message.hops = message.hops.saturating_add(1);
        match message.to {
            Target::Entity(uid) if self.paths.has_looped(uid, &message) => {
                self.give_up(message, DropReason::Loop);
            }
            _ => self.route(ttl, message, Origin::Neighbour),
        }
    }

    pub fn handle_failure(&mut self, link: Link, bytes: &[u8]) {
        self.router.handle_link_failure(link, Time::NEVER);
        let Some((ttl, message)) = message_in(bytes) else {
            return;
        };
        match message.to {
            Target::Entity(uid) if self.paths.link_to(self.now, uid) == Some(link) => {
                self.give_up(message, DropReason::LinkBroken);
            }
            _ => self.route(ttl, message, Origin::FailedLink),
        }
    }

    pub fn count_malformed(&mut self, error: WireError) {
        self.router.0.count_malformed(self.now, error);
    }

    pub fn handle_queue_loss(&mut self, bytes: &[u8]) {
        if let Some((_, message)) = message_in(bytes) {
            self.report_drop(message, DropReason::BufferFull);
        }
    }

    pub fn handle_timeout(&mut self) {
        self.router.handle_timeout(self.now);
        self.drain_router();
        while let Some((handle, (_, message))) = self.held.pop_due(self.now) {
            self.router.0.forget_held(handle);
            self.give_up(message, DropReason::NoRoute);
        }
    }

    pub fn next_deadline(&self) -> Time {
        self.router.next_deadline().min(self.held.earliest())
    }

    pub fn drain_router(&mut self) {
        while let Some(output) = self.router.poll_output() {
            match output {
                Output::Broadcast(bytes) => {
                    let frame = enclose_control(&bytes);
                    self.transmits.push_back(Transmit { to: None, frame });
                }
                Output::Resolved(packet, verdict) => {
                    if let Some((ttl, message)) = self.held.remove(packet.handle) {
                        self.follow(ttl, message, &packet, verdict);
                    }
                }
                _ => {}
            }
        }
    }

    fn route(&mut self, ttl: u8, message: Message, origin: Origin) {
        match message.to {
            Target::Service(service, header) => {
                self.last_handle += 1;
                let mut packet = Packet::new(self.last_handle, service.into(), message.identity());
                packet.header = header;
                packet.hop_limit = Some(ttl);
                let verdict = self.router.route(self.now, origin, &mut packet);
                self.follow(ttl, message, &packet, verdict);
            }
            Target::Entity(uid) if self.own_uids.contains(&uid) => self.arrive(message),
            Target::Entity(_) if ttl == 0 => self.give_up(message, DropReason::TtlExpired),
            Target::Entity(uid) => match self.paths.link_to(self.now, uid) {
                Some(link) => self.transmit(link, ttl, message),
                None => self.give_up(message, DropReason::NoRoute),
            },
        }
    }

    fn follow(&mut self, ttl: u8, mut message: Message, packet: &Packet, verdict: Verdict) {
        if let Target::Service(_, header) = &mut message.to {
            *header = packet.header;
        }
        match verdict {
            Verdict::Deliver => self.arrive(message),
            Verdict::Drop(reason) => self.give_up(message, reason),
            _ if ttl == 0 => {
                self.router.0.forget_held(packet.handle);
                self.give_up(message, DropReason::TtlExpired);
            }
            Verdict::Forward { link, .. } => self.transmit(link, ttl, message),
            Verdict::Hold => {
                let expires_at = match message.body {
                    Body::Datagram(_) | Body::Unreachable { .. } => Time::NEVER,
                    _ => self.now + self.config.reply_timeout,
                };
                self.held.insert(packet.handle, expires_at, (ttl, message));
            }
        }
    }

    /// A failover after a lost acknowledgement makes a second copy, with the same serial.
    fn arrive(&mut self, message: Message) {
        let is_for_application = matches!(message.body, Body::Datagram(_) | Body::Response { .. });
        let is_judged = is_for_application && self.router.config().router.deliver_once;
        if is_judged && self.delivered.note_again(self.now, message.identity()) {
            self.report_drop(message, DropReason::Duplicate);
        } else {
            self.arrivals.push_back(message);
        }
    }

    fn transmit(&mut self, link: Link, ttl: u8, message: Message) {
        let (to, content) = (Some(link), Content::Message(message));
        let frame = Frame { ttl, content }.emit();
        self.transmits.push_back(Transmit { to, frame });
    }

    fn give_up(&mut self, message: Message, reason: DropReason) {
        if self.config.repair
            && let Target::Entity(client) = message.to
            && let Body::Response {
                service,
                instance,
                path,
                ..
            } = message.body
        {
            let to = query(service, Some(instance));
            self.send(to, None, Body::Unreachable { client, path });
        }
        self.report_drop(message, reason);
    }

    fn report_drop(&mut self, message: Message, reason: DropReason) {
        log_at!(
            debug,
            self.now,
            self.router.id(),
            "message dropped: {reason:?}"
        );
        let data = message.body.into_data();
        self.events.push_back(Event::Dropped { reason, data });
    }
}

/// The target of a query for any instance of `service`, or only for the one on a given node.
pub(super) fn query(service: ServiceType, member: Option<NodeId>) -> Target {
    let header = RouteHeader::default();
    Target::Service(service, RouteHeader { member, ..header })
}
