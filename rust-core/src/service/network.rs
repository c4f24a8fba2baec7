//! The best-effort part of the layer: queries climb the field, and replies follow reverse paths.

use std::collections::{BTreeSet, VecDeque};
use std::num::NonZeroU128;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::reverse_paths::ReversePaths;
use super::wire::{Body, Content, Frame, Message, Target, enclose_report, report_in};
use super::{Event, ServiceConfig, ServiceType, Uid};
use crate::delivered::Delivered;
use crate::formats::{FieldFrame, NeighbourReport};
use crate::link_protocol::Transmit;
use crate::timed_map::TimedMap;
use crate::wire::RouteHeader;
use crate::{DropReason, FieldRouter, Link, NodeId, Output, Packet, Time, Verdict};

/// A reply retraces a query, whose TTL only its client knows.
const REPLY_TTL: u8 = u8::MAX;

pub(super) struct Network {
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
    pub fn send(&mut self, now: Time, to: Target, from: Option<Uid>, body: Body) {
        self.send_within(now, self.config.ttl as u8, to, from, body);
    }

    pub fn send_within(&mut self, now: Time, ttl: u8, to: Target, from: Option<Uid>, body: Body) {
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
        self.route(now, ttl, message, FieldRouter::originate);
    }

    pub fn handle_frame(&mut self, now: Time, from: Link, bytes: &[u8]) {
        match report_in(bytes) {
            Some(Ok(report)) => return self.router.handle_report(now, from, &report),
            Some(Err(error)) => return self.router.count_malformed(error),
            None => {}
        }
        match Frame::parse(bytes) {
            Ok(Frame { ttl, content }) => match content {
                Content::Field(frame) => self.router.handle_message(now, from, &frame),
                Content::Message(message) => self.receive(now, from, ttl - 1, message),
            },
            Err(error) => self.router.count_malformed(error),
        }
    }

    fn receive(&mut self, now: Time, from: Link, ttl: u8, mut message: Message) {
        self.router.handle_overheard(now, from);
        // A path to its own UID would send replies round once this node has released it.
        if let Some(uid) = message.from.filter(|uid| !self.own_uids.contains(uid)) {
            let config = &self.config.field;
            self.paths.learn(now, config, uid, message.serial, from);
        }
        message.hops = message.hops.saturating_add(1);
        match message.to {
            Target::Entity(uid) if self.paths.has_looped(uid, &message) => {
                self.give_up(now, message, DropReason::Loop);
            }
            _ => self.route(now, ttl, message, FieldRouter::forward),
        }
    }

    pub fn handle_failure(&mut self, now: Time, link: Link, bytes: &[u8]) {
        self.router.handle_link_failure(link, Time::NEVER);
        let Ok(Frame {
            ttl,
            content: Content::Message(message),
        }) = Frame::parse(bytes)
        else {
            return;
        };
        match message.to {
            Target::Entity(uid) if self.paths.link_to(now, uid) == Some(link) => {
                self.give_up(now, message, DropReason::LinkBroken);
            }
            _ => self.route(now, ttl, message, FieldRouter::reroute),
        }
    }

    pub fn handle_queue_loss(&mut self, bytes: &[u8]) {
        if let Ok(Content::Message(message)) = Frame::parse(bytes).map(|frame| frame.content) {
            let (reason, data) = (DropReason::BufferFull, message.body.into_data());
            self.events.push_back(Event::Dropped { reason, data });
        }
    }

    pub fn handle_timeout(&mut self, now: Time) {
        self.router.handle_timeout(now);
        self.drain_router(now);
        while let Some((handle, (_, message))) = self.held.pop_due(now) {
            self.router.0.forget_held(handle);
            self.give_up(now, message, DropReason::NoRoute);
        }
    }

    pub fn next_deadline(&self) -> Time {
        self.router.next_deadline().min(self.held.earliest())
    }

    pub fn drain_router(&mut self, now: Time) {
        while let Some(output) = self.router.poll_output() {
            match output {
                Output::Broadcast(bytes) if NeighbourReport::is_kind_of(&bytes) => {
                    let frame = enclose_report(&bytes);
                    self.transmits.push_back(Transmit { to: None, frame });
                }
                Output::Broadcast(bytes) => match FieldFrame::parse(&bytes) {
                    Ok(frame) => self.transmit(None, 1, Content::Field(frame)),
                    Err(error) => self.router.count_malformed(error),
                },
                Output::Resolved(packet, verdict) => {
                    if let Some((ttl, message)) = self.held.remove(packet.handle) {
                        self.follow(now, ttl, message, &packet, verdict);
                    }
                }
                _ => {}
            }
        }
    }

    /// `ask` is how the router is asked about a query: it is new, received or taken back.
    fn route(
        &mut self,
        now: Time,
        ttl: u8,
        message: Message,
        ask: fn(&mut FieldRouter, Time, &mut Packet) -> Verdict,
    ) {
        match message.to {
            Target::Service(service, header) => {
                self.last_handle += 1;
                let mut packet = Packet::new(self.last_handle, service.into(), message.identity());
                packet.header = header;
                packet.hop_limit = Some(ttl);
                let verdict = ask(&mut self.router, now, &mut packet);
                self.follow(now, ttl, message, &packet, verdict);
            }
            Target::Entity(uid) if self.own_uids.contains(&uid) => self.arrive(now, message),
            Target::Entity(_) if ttl == 0 => self.give_up(now, message, DropReason::TtlExpired),
            Target::Entity(uid) => match self.paths.link_to(now, uid) {
                Some(link) => self.transmit(Some(link), ttl, Content::Message(message)),
                None => self.give_up(now, message, DropReason::NoRoute),
            },
        }
    }

    fn follow(
        &mut self,
        now: Time,
        ttl: u8,
        mut message: Message,
        packet: &Packet,
        verdict: Verdict,
    ) {
        if let Target::Service(_, header) = &mut message.to {
            *header = packet.header;
        }
        match verdict {
            Verdict::Deliver => self.arrive(now, message),
            Verdict::Drop(reason) => self.give_up(now, message, reason),
            _ if ttl == 0 => {
                self.router.0.forget_held(packet.handle);
                self.give_up(now, message, DropReason::TtlExpired);
            }
            Verdict::Forward { link, .. } => {
                self.transmit(Some(link), ttl, Content::Message(message));
            }
            Verdict::Hold => {
                let expires_at = match message.body {
                    Body::Datagram(_) | Body::Unreachable { .. } => Time::NEVER,
                    _ => now + self.config.reply_timeout,
                };
                self.held.insert(packet.handle, expires_at, (ttl, message));
            }
        }
    }

    /// A failover after a lost acknowledgement makes a second copy, with the same serial.
    fn arrive(&mut self, now: Time, message: Message) {
        let is_for_application = matches!(message.body, Body::Datagram(_) | Body::Response { .. });
        let is_judged = is_for_application && self.router.config().router.deliver_once;
        if is_judged && self.delivered.note_again(now, message.identity()) {
            let (reason, data) = (DropReason::Duplicate, message.body.into_data());
            self.events.push_back(Event::Dropped { reason, data });
        } else {
            self.arrivals.push_back(message);
        }
    }

    fn transmit(&mut self, to: Option<Link>, ttl: u8, content: Content) {
        let frame = Frame { ttl, content }.emit();
        self.transmits.push_back(Transmit { to, frame });
    }

    fn give_up(&mut self, now: Time, message: Message, reason: DropReason) {
        log::debug!(
            "node {}: message dropped: {}",
            self.router.id(),
            reason.name()
        );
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
            self.send(now, to, None, Body::Unreachable { client, path });
        }
        let data = message.body.into_data();
        self.events.push_back(Event::Dropped { reason, data });
    }
}

/// The target of a query for any instance of `service`, or only for the one on a given node.
pub(super) fn query(service: ServiceType, instance: Option<NodeId>) -> Target {
    let header = RouteHeader {
        member: instance,
        ..RouteHeader::default()
    };
    Target::Service(service, header)
}
