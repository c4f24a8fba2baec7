//! The parts of a router that it lends to its protocol.

use std::collections::VecDeque;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::buffer::Buffer;
use super::schedule::Schedule;
use super::{Neighbours, RouterParameters};
use crate::formats::Options;
use crate::logging::log_at;
use crate::routing::{Decision, Packet};
use crate::{Link, NodeId, Sequence, Time};

/// A node that starts late skips this many sequence numbers for each update interval gone by. That
/// is more than even a busy node uses, so after a restart it is mostly ahead of its former self.
const SKIPPED_PER_PERIOD: f64 = 16.0;
/// What UDP over IPv4 leaves of an Ethernet frame.
const FIRST_FRAME_LIMIT: usize = 1472;

/// What a router tells its host, other than to send a frame.
#[derive(Clone, Debug, PartialEq)]
// Boxing the packet would allocate while forwarding.
#[allow(clippy::large_enum_variant)]
pub enum Event {
    /// A packet is held no longer.
    Decided(Packet, Decision),
    /// The host may free what it keeps for this neighbour.
    NeighbourLost(Link),
}

#[allow(clippy::large_enum_variant)]
pub(super) enum Outgoing {
    Broadcast(Vec<u8>),
    Event(Event),
}

/// A protocol gets these as `cx` with each call. `View` is what it keeps of each neighbour.
pub struct Context<View> {
    pub id: NodeId,
    pub now: Time,
    pub neighbours: Neighbours<View>,
    /// The largest control frame that the host can send whole. A frame holds at least one entry.
    pub frame_limit: usize,
    /// These follow each update. A node that has none is sent no options in headers either.
    pub options: Option<Options>,
    /// Others have held a later sequence number of this node's than it had issued. A host may clear it.
    pub was_outnumbered: bool,
    /// Whether its host passes on the packets of others.
    pub(crate) forwards: bool,
    pub(crate) config: RouterParameters,
    pub(crate) schedule: Schedule,
    pub(crate) rng: ChaCha8Rng,
    /// The last that this node has issued.
    pub(crate) sequence: Sequence,
    pub(crate) started_at: Time,
    pub(super) buffer: Buffer,
    pub(super) outbox: VecDeque<Outgoing>,
}

impl<View> Context<View> {
    pub(super) fn new(now: Time, id: NodeId, config: RouterParameters, seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let skipped = SKIPPED_PER_PERIOD * now.0 as f64 / config.update_interval.0 as f64;
        let sequence = (config.initial_sequence as u16).wrapping_add(skipped as u64 as u16);
        Self {
            id,
            now,
            neighbours: Neighbours::new(id, &config),
            frame_limit: FIRST_FRAME_LIMIT,
            options: None,
            was_outnumbered: false,
            forwards: true,
            schedule: Schedule::new(now, &config, &mut rng),
            config,
            rng,
            sequence: Sequence(sequence),
            started_at: now,
            buffer: Buffer::default(),
            outbox: VecDeque::new(),
        }
    }

    /// If not, it advertises only itself.
    pub(crate) fn relays(&self) -> bool {
        self.forwards && self.config.willingness > 0.0
    }

    pub(crate) fn broadcast(&mut self, frame: Vec<u8>) {
        self.schedule.spend(frame.len());
        self.outbox.push_back(Outgoing::Broadcast(frame));
    }

    /// There is news, which may give held packets a route.
    pub(crate) fn retry_held(&mut self) {
        self.buffer.retry_soon(self.now, &mut self.rng);
    }

    /// A node that starts after its host's clock may have run before.
    pub(crate) fn may_have_restarted(&self) -> bool {
        self.started_at > Time::ZERO
    }

    /// After a restart, others may remember a later number than this node's, and ignore it.
    /// Returns whether that was so.
    pub(crate) fn catch_up(&mut self, remembered: Sequence) -> bool {
        let behind = remembered.is_newer_than(self.sequence);
        if behind {
            log_at!(
                info,
                self.now,
                self.id,
                "sequence number jumps to {}",
                remembered.0
            );
            (self.sequence, self.was_outnumbered) = (remembered, true);
        }
        behind
    }
}
