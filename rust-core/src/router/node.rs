//! The state that a router lends to its protocol.

use std::collections::VecDeque;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::quality::Channel;
use super::{Neighbour, Output, Protocol};
use crate::config::RouterConfig;
use crate::tuning::LinkList;
use crate::{Link, NodeId, Packet, Sequence, Time, Verdict};

/// Keeps neighbours' updates from colliding period after period.
const UPDATE_JITTER: f64 = 0.1;
/// A node that starts late skips this many sequence numbers for each update interval gone by. That
/// is more than even a busy node uses, so after a restart it is mostly ahead of its former self.
const SKIPPED_PER_PERIOD: f64 = 16.0;
/// A node that already sends this much does not update faster to offset loss.
const OFFSET_BYTES_PER_S: f64 = 400.0;

/// A router lends this state to its protocol: the parameters, the neighbours, the random numbers
/// and the queue of outputs.
pub struct Node<P: Protocol> {
    pub(crate) id: NodeId,
    pub(crate) config: P::Config,
    pub(crate) neighbours: LinkList<Neighbour<P::View>>,
    pub(crate) rng: ChaCha8Rng,
    /// The last that this node has issued.
    pub(crate) sequence: Sequence,
    pub(crate) started_at: Time,
    pub(crate) frame_limit: usize,
    /// Whether it passes on the packets of others. If not, it advertises only itself.
    pub(crate) relays: bool,
    pub(crate) update_at: Time,
    pub(crate) updated_at: Time,
    bytes_since_update: usize,
    /// The share of `UpdateInterval` that this node now lets pass between updates.
    pub(super) pace: f64,
    /// A neighbour last seen before this is not trusted.
    pub(crate) trusted_since: Time,
    /// The packet being routed should follow those before it.
    pub(crate) in_order: bool,
    pub(super) channel: Channel,
    /// The last signal from a node that is no neighbour, whose first update may follow.
    pub(super) strange_signal: Option<(Link, f32)>,
    pub(super) reported_at: Option<Time>,
    pub(super) outputs: VecDeque<Output>,
}

impl<P: Protocol> Node<P> {
    pub(super) fn new(now: Time, id: NodeId, config: P::Config, seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let shared = config.as_ref();
        let skipped = SKIPPED_PER_PERIOD * now.0 as f64 / shared.update_interval.0 as f64;
        Self {
            id,
            neighbours: LinkList::new(),
            sequence: Sequence(
                (shared.initial_sequence as u16).wrapping_add(skipped as u64 as u16),
            ),
            started_at: now,
            frame_limit: 1472,
            relays: true,
            update_at: now + shared.periods(rng.random()),
            updated_at: now,
            bytes_since_update: 0,
            pace: 1.0,
            trusted_since: Time::ZERO,
            in_order: false,
            channel: Channel::default(),
            strange_signal: None,
            reported_at: None,
            outputs: VecDeque::new(),
            rng,
            config,
        }
    }

    pub(crate) fn shared(&self) -> &RouterConfig {
        self.config.as_ref()
    }

    pub(crate) fn random_span(&mut self, least: Time, most: Time) -> Time {
        least + (most - least).scaled(self.rng.random())
    }

    /// Brings the next update forward to a random time between `least` and `most` from `start`.
    pub(crate) fn hasten_update(&mut self, start: Time, [least, most]: [Time; 2]) {
        self.update_at = self.update_at.min(start + self.random_span(least, most));
    }

    pub(crate) fn broadcast(&mut self, frame: Vec<u8>) {
        self.bytes_since_update = self.bytes_since_update.saturating_add(frame.len());
        self.outputs.push_back(Output::Broadcast(frame));
    }

    pub(crate) fn longest_period(&self) -> Time {
        self.shared().periods(1.0 + UPDATE_JITTER)
    }

    /// After a restart, others may remember a later number than this node's, and ignore it.
    /// Returns whether that was so.
    pub(crate) fn catch_up(&mut self, remembered: Sequence) -> bool {
        let behind = remembered.is_newer_than(self.sequence);
        if behind {
            log::info!(
                "node {}: sequence number jumps to {}",
                self.id,
                remembered.0
            );
            self.sequence = remembered;
        }
        behind
    }

    pub(super) fn resolve(&mut self, packet: Packet, verdict: Verdict) {
        log::debug!(
            "node {}: held packet for {}: {verdict:?}",
            self.id,
            packet.destination
        );
        self.outputs.push_back(Output::Resolved(packet, verdict));
    }

    pub(super) fn begin_update(&mut self, now: Time) {
        let periods = self
            .rng
            .random_range(1.0 - UPDATE_JITTER..1.0 + UPDATE_JITTER);
        self.updated_at = now;
        let bytes = std::mem::take(&mut self.bytes_since_update) as f64;
        let affordable = bytes / OFFSET_BYTES_PER_S / self.shared().update_interval.as_secs_f64();
        self.pace = if self.shared().offset_loss {
            f64::from(self.channel.pace()).max(affordable).min(1.0)
        } else {
            1.0
        };
        self.update_at = now + self.shared().periods(self.pace * periods);
        let timeout = self
            .shared()
            .periods(self.shared().neighbour_timeout_periods);
        self.forget_neighbours(|neighbour| now - neighbour.heard_at > timeout);
        log::debug!(
            "node {}: update with {} neighbours",
            self.id,
            self.neighbours.len()
        );
    }
}
