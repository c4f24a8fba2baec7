//! Acknowledgements for a host whose devices do not say whether a unicast has arrived.
//!
//! An [`Acknowledger`] stands between the devices and any number of [`LinkProtocol`]s, each on a
//! channel of its own. It numbers unicasts, sends them again until a receipt comes, and passes each
//! on once. One receipt covers 64 frames, and rides on a unicast in the other direction if there is
//! one. After a few timeouts, which follow the round trip, it hands a neighbour's frames back so
//! that they can take another way. It then goes on probing, so a link that only faltered is soon
//! back.
//!
//! ```
//! use field_routing_core::acknowledger::{Acknowledger, Event};
//! use field_routing_core::{Link, Time};
//!
//! let mut links = Acknowledger::new(Default::default(), 0);
//! let (link, channel) = (Link { interface: 0, address: 7 }, 1);
//! let (mut now, mut frame) = (Time::ZERO, Vec::new());
//! links.send(now, Some(link), channel, b"anyone there?");
//! let event = loop {
//!     while let Some(_to) = links.poll_transmit(now, &mut frame) { /* The air loses it. */ }
//!     now = links.next_deadline();
//!     links.handle_timeout(now);
//!     if let Some(event) = links.poll_event() {
//!         break event;
//!     }
//! };
//! assert_eq!(event, Event::Silent { link, silent_for: Time::NEVER });
//! assert!(now < Time::from_millis(100));
//! ```

mod config;
mod receiver;
mod round_trip;
mod sender;

use std::collections::{BTreeMap, VecDeque};
use std::ops::Bound::{Excluded, Included, Unbounded};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub use config::AcknowledgerConfig;

use self::receiver::Receiver;
use self::sender::Sender;
use crate::formats::{LinkFrame, WireError};
use crate::link_protocol::{LinkNews, LinkProtocol};
use crate::{Link, Time};

/// The EtherType of these frames. k-anycast's have it too, with other kinds.
pub const ETHERTYPE: u16 = 0x88b6;

/// This channel carries nothing but the question whether the link works.
const PROBE: u8 = 0;
/// A further neighbour replaces the one longest idle.
const MAX_PEERS: usize = 256;
/// Much longer than a frame is sent again, so that no copy is taken for new.
const FORGET_AFTER: Time = Time::from_secs(120);
/// All neighbours together may fill this many queues, and broadcasts one more.
const FULL_QUEUES: usize = 4;
/// How long a device that is full is left alone.
const PAUSE: Time = Time::from_millis(1);
/// Buffers kept for further frames.
const MAX_SPARE: usize = 256;

/// What has become of unicasts.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// The neighbour has sent a receipt.
    Acknowledged(Link),
    /// The neighbour has missed its last try. Its frames follow.
    Silent { link: Link, silent_for: Time },
    /// This frame comes back unacknowledged. It may have arrived all the same.
    Failed {
        link: Link,
        channel: u8,
        frame: Vec<u8>,
    },
    /// This frame found its queue full, or grew too old in it.
    Lost { channel: u8, frame: Vec<u8> },
}

impl Event {
    /// Tells the protocol on channel `own` whatever concerns it.
    pub fn tell(&self, now: Time, own: u8, protocol: &mut impl LinkProtocol) {
        match *self {
            Self::Acknowledged(link) => {
                protocol.handle_link_news(now, link, LinkNews::Acknowledged);
            }
            Self::Silent { link, silent_for } => _ = protocol.handle_silence(link, silent_for),
            Self::Failed {
                link,
                channel,
                ref frame,
            } if channel == own => protocol.handle_failure(now, link, frame),
            Self::Lost { channel, ref frame } if channel == own => {
                protocol.handle_queue_loss(now, frame);
            }
            Self::Failed { .. } | Self::Lost { .. } => {}
        }
    }
}

/// Describes the unicasts to one neighbour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LinkFigures {
    pub link: Link,
    /// The smoothed time until a receipt comes, once one has.
    pub round_trip: Option<Time>,
    /// Frames sent, each try counted.
    pub sent: u64,
    /// How many of those were not the first try.
    pub resent: u64,
    /// Frames that wait to be sent or acknowledged.
    pub queued: usize,
}

struct Peer {
    sender: Sender,
    receiver: Receiver,
    heard_at: Option<Time>,
    /// Of the last unicast, in either direction.
    used_at: Time,
}

/// What the senders have in common.
#[derive(Default)]
struct Shared {
    config: AcknowledgerConfig,
    events: VecDeque<Event>,
    spare: Vec<Vec<u8>>,
    queued: usize,
}

impl Shared {
    fn copy_of(&mut self, payload: &[u8]) -> Vec<u8> {
        let mut copy = self.spare.pop().unwrap_or_default();
        payload.clone_into(&mut copy);
        copy
    }

    fn recycle(&mut self, buffer: Vec<u8>) {
        if self.spare.len() < MAX_SPARE {
            self.spare.push(buffer);
        }
    }
}

/// One node's acknowledgements, for all of its neighbours and protocols.
///
/// A host calls it in the order of a [`LinkProtocol`]: what has happened, then both `poll` methods,
/// then the deadline. It should take in the frames that have arrived before it handles a timeout.
pub struct Acknowledger {
    shared: Shared,
    peers: BTreeMap<Link, Peer>,
    broadcasts: VecDeque<(u8, Vec<u8>)>,
    /// Neighbours take turns, and this one had the last.
    served: Link,
    rng: ChaCha8Rng,
}

impl Acknowledger {
    /// Starts with no neighbours. `seed` must differ from run to run of a node, as the first
    /// number on each link follows from it.
    pub fn new(config: AcknowledgerConfig, seed: u64) -> Self {
        Self {
            shared: Shared {
                config,
                ..Shared::default()
            },
            peers: BTreeMap::new(),
            broadcasts: VecDeque::new(),
            served: Link::default(),
            rng: ChaCha8Rng::seed_from_u64(seed),
        }
    }

    /// Changes the parameters. Timers already set keep their time.
    #[doc(hidden)]
    pub fn set_config(&mut self, config: AcknowledgerConfig) {
        self.shared.config = config;
    }

    /// Queues a protocol's frame for one neighbour, or for all. Channels count from 1.
    pub fn send(&mut self, now: Time, to: Option<Link>, channel: u8, frame: &[u8]) {
        let limit = self.shared.config.queue_frames as usize;
        match to {
            None if self.broadcasts.len() < limit => {
                let copy = self.shared.copy_of(frame);
                return self.broadcasts.push_back((channel, copy));
            }
            Some(link) if self.shared.queued < FULL_QUEUES * limit => {
                let (peer, shared) = self.peer(now, link);
                if peer.sender.len() < limit {
                    return peer.sender.push(now, channel, frame, shared);
                }
            }
            _ => {}
        }
        let frame = frame.to_vec();
        self.shared.events.push_back(Event::Lost { channel, frame });
    }

    /// Takes in a frame from a device. Returns the channel and the frame inside, if it has one that
    /// is new. Unless it is malformed, the protocols should be told that `from` was
    /// [overheard](LinkNews::Overheard).
    pub fn handle_frame<'a>(
        &mut self,
        now: Time,
        from: Link,
        bytes: &'a [u8],
    ) -> Result<Option<(u8, &'a [u8])>, WireError> {
        let (receipt, inside) = match LinkFrame::parse(bytes)? {
            LinkFrame::Broadcast { channel, payload } => (None, Some((channel, payload))),
            LinkFrame::Receipt(receipt) => (Some(receipt), None),
            LinkFrame::Unicast {
                receipt,
                channel,
                number,
                stamp,
                payload,
            } => {
                let (peer, shared) = self.peer(now, from);
                let is_new = (peer.receiver).note(now, number, stamp, shared.config.ack_delay);
                (receipt, is_new.then_some((channel, payload)))
            }
        };
        if let Some(peer) = self.peers.get_mut(&from) {
            peer.heard_at = Some(now);
            if let Some(receipt) = receipt {
                peer.sender.handle_receipt(now, receipt, &mut self.shared);
            }
        }
        Ok(inside.filter(|&(channel, _)| channel != PROBE))
    }

    /// The device had no room for `frame`, which was just polled for `link`. That is congestion,
    /// and does not count against the neighbour.
    pub fn handle_full_device(&mut self, now: Time, link: Link, frame: &[u8]) {
        let (receipt, stamp) = match LinkFrame::parse(frame) {
            Ok(LinkFrame::Unicast { receipt, stamp, .. }) => (receipt, Some(stamp)),
            Ok(LinkFrame::Receipt(receipt)) => (Some(receipt), None),
            _ => return,
        };
        if let Some(peer) = self.peers.get_mut(&link) {
            peer.sender.pause(now, stamp, &mut self.shared);
            if receipt.is_some() {
                peer.receiver.owe_again(now + PAUSE);
            }
        }
    }

    /// Hands back the frames for every neighbour on `interface`.
    pub fn handle_interface_down(&mut self, interface: u32) {
        for (link, peer) in &mut self.peers {
            if link.interface == interface {
                peer.sender.hand_back(&mut self.shared);
            }
        }
    }

    /// Does whatever is due by `now`.
    pub fn handle_timeout(&mut self, now: Time) {
        let shared = &mut self.shared;
        self.peers.retain(|&link, peer| {
            if peer.sender.handle_timeout(now, shared) {
                let silent_for = peer.heard_at.map_or(Time::NEVER, |then| now - then);
                shared.events.push_back(Event::Silent { link, silent_for });
                peer.sender.hand_back(shared);
                peer.sender.push(now, PROBE, &[], shared);
            }
            peer.sender.len() > 0 || now - peer.used_at < FORGET_AFTER
        });
    }

    /// Returns when [`handle_timeout`](Self::handle_timeout) is next due.
    pub fn next_deadline(&self) -> Time {
        let due = |peer: &Peer| peer.sender.next_deadline().min(peer.receiver.due_at());
        self.peers.values().map(due).min().unwrap_or(Time::NEVER)
    }

    /// Puts the next frame to send into `out`, and returns for whom it is: one neighbour, or `None`
    /// for all on every interface. It may add events.
    pub fn poll_transmit(&mut self, now: Time, out: &mut Vec<u8>) -> Option<Option<Link>> {
        if let Some((channel, frame)) = self.broadcasts.pop_front() {
            let payload = &frame;
            LinkFrame::Broadcast { channel, payload }.emit(out);
            self.shared.recycle(frame);
            return Some(None);
        }
        let turns = [
            (Excluded(self.served), Unbounded),
            (Unbounded, Included(self.served)),
        ];
        for turn in turns {
            for (&link, peer) in self.peers.range_mut(turn) {
                if let Some(frame) = peer.next_frame(now, &mut self.shared) {
                    frame.emit(out);
                    self.served = link;
                    return Some(Some(link));
                }
            }
        }
        None
    }

    /// Returns the next event.
    pub fn poll_event(&mut self) -> Option<Event> {
        self.shared.events.pop_front()
    }

    /// Lists the neighbours with which this node has lately exchanged unicasts.
    pub fn neighbours(&self) -> impl Iterator<Item = LinkFigures> {
        self.peers.iter().map(|(&link, peer)| LinkFigures {
            link,
            round_trip: peer.sender.round_trip.smoothed,
            sent: peer.sender.sent,
            resent: peer.sender.resent,
            queued: peer.sender.len(),
        })
    }

    fn peer(&mut self, now: Time, link: Link) -> (&mut Peer, &mut Shared) {
        if self.peers.len() >= MAX_PEERS && !self.peers.contains_key(&link) {
            let idlest = self.peers.iter().min_by_key(|(_, peer)| peer.used_at);
            let idlest = idlest.map(|(&link, _)| link);
            if let Some(mut gone) = idlest.and_then(|link| self.peers.remove(&link)) {
                gone.sender.hand_back(&mut self.shared);
            }
        }
        let peer = self.peers.entry(link).or_insert_with(|| Peer {
            sender: Sender::new(link, self.rng.random()),
            receiver: Receiver::default(),
            heard_at: None,
            used_at: now,
        });
        peer.used_at = now;
        (peer, &mut self.shared)
    }
}

impl Peer {
    fn next_frame(&mut self, now: Time, shared: &mut Shared) -> Option<LinkFrame<'_>> {
        if let Some(index) = self.sender.next_due(now, shared) {
            let receipt = self.receiver.take_receipt();
            Some(self.sender.send(now, index, receipt, &shared.config))
        } else if self.receiver.due_at() <= now {
            self.receiver.take_receipt().map(LinkFrame::Receipt)
        } else {
            None
        }
    }
}
