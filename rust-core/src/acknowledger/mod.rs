//! Acknowledgements for a host whose devices do not say whether a unicast has arrived.
//!
//! An [`Acknowledger`] stands between the devices and any number of [`LinkProtocol`]s, each on a
//! channel of its own. It numbers unicasts, sends them again until a receipt comes, and passes each
//! on once. One receipt covers 64 frames, and rides on a unicast in the other direction if there is
//! one. After a few timeouts, which follow the round trip, it hands a neighbour's frames back so
//! that they can take another way. It then goes on probing, so a link that only faltered is soon
//! back.
//!
//! | File | What it decides |
//! |---|---|
//! | `queue.rs` | Which waiting frame goes next, and which is dropped |
//! | `floods.rs` | Which broadcasts of data wait for their device |
//! | `window.rs` | How much may be on its way |
//! | `sender.rs`, `round_trip.rs` | What is sent again, and when a neighbour is given up |
//! | `receiver.rs`, `order.rs` | When a receipt goes, and which frames wait for an earlier one |
//! | `meter.rs`, `costs.rs` | What is measured of a link, and the hops that it then counts as |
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
mod costs;
mod event;
mod floods;
mod meter;
mod order;
mod peer;
mod queue;
mod receiver;
mod round_trip;
mod sender;
mod window;

use std::collections::{BTreeMap, VecDeque};
use std::ops::Bound::{Excluded, Included, Unbounded};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub use config::AcknowledgerConfig;
pub use costs::Radio;
pub use event::Event;
pub use queue::Flow;

use self::costs::Costs;
use self::floods::Floods;
use self::peer::{Arrival, Peer};
use self::queue::Class;
use crate::formats::{LinkFrame, Receipt, WireError};
#[cfg(doc)]
use crate::link_protocol::{LinkNews, LinkProtocol};
use crate::{Link, Time};

/// The EtherType of these frames. k-anycast's have it too, with other kinds.
pub const ETHERTYPE: u16 = 0x88b6;

/// This channel carries what acknowledgers ask of each other, such as whether the link works.
const PROBE: u8 = 0;
/// A further neighbour replaces the one longest idle.
const MAX_PEERS: usize = 256;
/// Much longer than a frame is sent again, so that no copy is taken for new.
const FORGET_AFTER: Time = Time::from_secs(120);
/// All neighbours together may fill this many queues, and broadcasts one more.
const FULL_QUEUES: usize = 4;
/// How long a device that is full is left alone.
const PAUSE: Time = Time::from_millis(1);
/// The numbers on their way to a neighbour lie less far apart, and it remembers as many.
const MAX_SPAN: u32 = 2048;
/// While a stream flows, something mostly goes back within this time, so its receipts wait for a ride.
const RIDE_WAIT: Time = Time::from_millis(20);
/// Buffers kept for further frames.
const MAX_SPARE: usize = 256;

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

/// Describes what has been measured of the link to a neighbour.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LinkCost {
    pub link: Link,
    /// The hops that it counts as, from 1 to 16.
    pub hops: f64,
    /// The share of long frames that are lost.
    pub loss: f64,
    /// Its rate, once it has been full or surveyed, or the driver has told.
    pub bits_per_s: Option<f64>,
}

/// What the peers have in common.
#[derive(Default)]
struct Shared {
    config: AcknowledgerConfig,
    events: VecDeque<Event>,
    spare: Vec<Vec<u8>>,
    keeps_order: bool,
    /// Frames that wait for their first try, for a receipt, and for an earlier frame.
    waiting: usize,
    numbered: usize,
    held: usize,
}

impl Shared {
    /// Whether a queue of `len` frames may take another.
    fn has_room(&self, len: usize) -> bool {
        let limit = self.config.queue_frames as usize;
        len < limit && self.waiting < FULL_QUEUES * limit
    }

    fn lose(&mut self, channel: u8, frame: Vec<u8>) {
        if channel != PROBE {
            self.events.push_back(Event::Lost { channel, frame });
        }
    }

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
    costs: Costs,
    broadcasts: VecDeque<(u8, Vec<u8>)>,
    floods: Floods,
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
            costs: Costs::default(),
            broadcasts: VecDeque::new(),
            floods: Floods::default(),
            served: Link::default(),
            rng: ChaCha8Rng::seed_from_u64(seed),
        }
    }

    /// Changes the parameters. Timers already set keep their time.
    #[doc(hidden)]
    pub fn set_config(&mut self, config: AcknowledgerConfig) {
        self.shared.config = config;
    }

    /// From now on a stream's frame may wait for an earlier one that is sent again. It then comes as
    /// an [`Event::Arrived`], so the host must poll the events after each frame that it takes in.
    pub fn keep_order(&mut self) {
        self.shared.keeps_order = true;
    }

    /// Lists the interfaces that are up, each with the longest frame that a protocol may send on it.
    /// The links on these are surveyed and get [costs](Event::Cost).
    pub fn set_interfaces(&mut self, rooms: &[(u32, u16)]) {
        rooms.clone_into(&mut self.costs.rooms);
        for peer in self.peers.values_mut() {
            peer.sender.meter.narrowness = Default::default();
        }
    }

    /// Queues a protocol's frame for one neighbour, or for all. Channels count from 1.
    pub fn send(&mut self, now: Time, to: Option<Link>, channel: u8, frame: &[u8]) {
        match to {
            Some(link) => {
                let (peer, shared) = self.peer(now, link);
                peer.send(now, Class::Control, (channel, frame), shared);
            }
            None if self.broadcasts.len() < self.shared.config.queue_frames as usize => {
                let copy = self.shared.copy_of(frame);
                self.broadcasts.push_back((channel, copy));
            }
            None => self.shared.lose(channel, frame.to_vec()),
        }
    }

    /// Queues a frame that holds a datagram, behind all that [`send`](Self::send) has queued. One of
    /// a stream, such as TCP's, keeps its order, and is not sent again if a full queue has dropped it.
    pub fn send_datagram(&mut self, now: Time, to: Link, channel: u8, frame: &[u8], flow: Flow) {
        let (peer, shared) = self.peer(now, to);
        peer.send(now, Class::Datagram(flow), (channel, frame), shared);
    }

    /// Queues a broadcast that holds data, for each of the [interfaces](Self::set_interfaces). It
    /// leaves by [`offer_floods`](Self::offer_floods).
    pub fn send_flood(&mut self, now: Time, channel: u8, frame: &[u8]) {
        for &(interface, _) in &self.costs.rooms {
            (self.floods).push(now, interface, (channel, frame), &mut self.shared);
        }
    }

    /// Gives `take` each such broadcast with its interface, until it says that the device is full.
    /// The host should let a device hold only a few. It may add events.
    pub fn offer_floods(&mut self, now: Time, take: &mut dyn FnMut(u32, &[u8]) -> bool) {
        self.floods.offer(now, take, &mut self.shared);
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
        let frame = LinkFrame::parse(bytes)?;
        self.costs.note_heard(now, from);
        let (receipt, arrival) = parts_of(frame);
        let inside = match (frame, arrival) {
            (LinkFrame::Broadcast { channel, payload }, _) => Some((channel, payload)),
            (_, Some(arrival)) => {
                let (peer, shared) = self.peer(now, from);
                peer.receive(now, &arrival, shared)
                    .then_some(arrival.inside)
            }
            _ => None,
        };
        if let Some(peer) = self.peers.get_mut(&from) {
            peer.heard_at = Some(now);
            if let Some(receipt) = receipt {
                peer.sender.handle_receipt(now, receipt, &mut self.shared);
            }
            if let Some(len) = peer.sender.meter.narrowness.note_heard(now) {
                (self.shared.events).push_back(Event::Narrow { link: from, len });
            }
        }
        Ok(inside.filter(|&(channel, _)| channel != PROBE))
    }

    /// Takes in what the driver says of a neighbour. It counts for ten seconds.
    pub fn handle_radio(&mut self, now: Time, link: Link, radio: Radio) {
        self.costs.note_radio(now, link, radio);
    }

    /// The device had no room for `frame`, which was just polled for `link`. That is congestion,
    /// and does not count against the neighbour.
    pub fn handle_full_device(&mut self, now: Time, link: Link, frame: &[u8]) {
        let Ok((receipt, unicast)) = LinkFrame::parse(frame).map(parts_of) else {
            return;
        };
        if let Some(peer) = self.peers.get_mut(&link) {
            peer.sender
                .pause(now, unicast.map(|it| it.number), &mut self.shared);
            if receipt.is_some() {
                peer.receiver.owe_again(now + PAUSE);
            }
        }
    }

    /// Hands back the frames for every neighbour on `interface`.
    pub fn handle_interface_down(&mut self, interface: u32) {
        self.floods.forget(interface);
        for (link, peer) in &mut self.peers {
            if link.interface == interface {
                peer.empty(&mut self.shared);
            }
        }
    }

    /// Does whatever is due by `now`.
    pub fn handle_timeout(&mut self, now: Time) {
        let shared = &mut self.shared;
        self.peers.retain(|_, peer| {
            peer.handle_timeout(now, shared);
            !peer.is_empty() || now - peer.used_at < FORGET_AFTER
        });
        let measure = |link| self.peers.get(&link).map(|peer| peer.sender.measured());
        if let Some(order) = self.costs.review(now, measure, shared) {
            let (peer, shared) = self.peer(now, order.link);
            peer.sender
                .survey(now, order.frames, order.frame_len, shared);
        }
    }

    /// Returns when [`handle_timeout`](Self::handle_timeout) is next due.
    pub fn next_deadline(&self) -> Time {
        let deadlines = self.peers.values().map(Peer::next_deadline);
        deadlines.fold(self.floods.next_deadline(), Time::min)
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

    /// Lists the neighbours that have lately been heard on the [interfaces](Self::set_interfaces).
    pub fn costs(&self) -> impl Iterator<Item = LinkCost> {
        let measure = |link| self.peers.get(&link).map(|peer| peer.sender.measured());
        self.costs
            .list(measure)
            .map(move |(link, hops, bytes_per_s)| LinkCost {
                link,
                hops,
                loss: measure(link).map_or(0.0, |measured| measured.loss),
                bits_per_s: bytes_per_s.map(|bytes| 8.0 * bytes),
            })
    }

    fn peer(&mut self, now: Time, link: Link) -> (&mut Peer, &mut Shared) {
        if self.peers.len() >= MAX_PEERS && !self.peers.contains_key(&link) {
            let idlest = self.peers.iter().min_by_key(|(_, peer)| peer.used_at);
            let idlest = idlest.map(|(&link, _)| link);
            if let Some(mut gone) = idlest.and_then(|link| self.peers.remove(&link)) {
                gone.empty(&mut self.shared);
            }
        }
        let new = || Peer::new(now, link, self.rng.random());
        let peer = self.peers.entry(link).or_insert_with(new);
        peer.used_at = now;
        (peer, &mut self.shared)
    }
}

fn parts_of(frame: LinkFrame<'_>) -> (Option<Receipt>, Option<Arrival<'_>>) {
    let waits = match frame {
        LinkFrame::Stream { waits, .. } => Some(waits),
        _ => None,
    };
    match frame {
        LinkFrame::Broadcast { .. } => (None, None),
        LinkFrame::Receipt(receipt) => (Some(receipt), None),
        LinkFrame::Unicast {
            receipt,
            channel,
            number,
            stamp,
            payload,
        }
        | LinkFrame::Stream {
            receipt,
            channel,
            number,
            stamp,
            payload,
            ..
        } => {
            let inside = (channel, payload);
            (
                receipt,
                Some(Arrival {
                    number,
                    stamp,
                    waits,
                    inside,
                }),
            )
        }
    }
}
