//! The way back to each client, learnt from its packets, for replies where no unicast protocol runs.
//!
//! Only a packet's first visit shows the way back. A second, as when it backs out of a dead end,
//! would leave a loop behind it.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::Field;
use crate::{Destination, Link, Packet, Router, Time};

/// Sixteen default buffers' worth may be on their way back to a node at once.
const PACKETS_REMEMBERED: usize = 4096;
/// Longer than a packet takes to come back, unless it is held.
const QUIET: Time = Time::from_secs(1);

struct ReturnPath {
    link: Link,
    /// Of the last packet over `link`.
    name: u64,
    hop_limit: Option<u8>,
    used_at: Time,
    expires_at: Time,
    /// The client's packets all look alike, so one that seems to be back may be new.
    repeats_names: bool,
}

#[derive(Default)]
pub(super) struct ReturnPaths {
    paths: BTreeMap<Destination, ReturnPath>,
    seen: BTreeSet<u64>,
    seen_in_order: VecDeque<u64>,
}

impl ReturnPaths {
    pub fn link_to(&self, client: Destination) -> Option<Link> {
        self.paths.get(&client).map(|path| path.link)
    }

    pub fn expire(&mut self, now: Time) {
        self.paths.retain(|_, path| path.expires_at > now);
        if self.paths.is_empty() {
            *self = Self::default();
        }
    }

    /// Returns whether the name is new.
    fn note(&mut self, name: u64) -> bool {
        let is_new = self.seen.insert(name);
        if is_new {
            if self.seen_in_order.len() == PACKETS_REMEMBERED
                && let Some(oldest) = self.seen_in_order.pop_front()
            {
                self.seen.remove(&oldest);
            }
            self.seen_in_order.push_back(name);
        }
        is_new
    }
}

fn name_of(client: Destination, packet: &Packet) -> u64 {
    let offset = packet.fragment.map_or(0, u64::from);
    let parts = [
        (client.0 >> 64) as u64,
        client.0 as u64,
        offset,
        packet.datagram,
    ];
    parts.into_iter().fold(0, |name, part| {
        (name.rotate_left(29) ^ part).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    })
}

impl Router<Field> {
    /// [`learn_return_path_from`](Self::learn_return_path_from), for a host that knows only the
    /// packet's [`datagram`](Packet::datagram). If that never changes, the path follows the client
    /// only once its link has failed.
    pub fn learn_return_path(&mut self, now: Time, client: Destination, datagram: u64, link: Link) {
        let packet = Packet::new(0, Destination::default(), datagram);
        self.learn_return_path_from(now, client, &packet, link);
    }

    /// `packet`, of `client` to a group, came over `link` with this header and hop limit. Replies
    /// are then routed like any packet, with `client` as their destination.
    pub fn learn_return_path_from(
        &mut self,
        now: Time,
        client: Destination,
        packet: &Packet,
        link: Link,
    ) {
        let (state, config) = (&mut self.protocol.return_paths, &self.node.config);
        let name = name_of(client, packet);
        let is_new = state.note(name);
        let paths = &mut state.paths;
        let mut path = ReturnPath {
            link,
            name,
            hop_limit: packet.hop_limit,
            used_at: now,
            expires_at: now + config.return_path_lifetime,
            repeats_names: false,
        };
        match paths.get(&client) {
            Some(old) if !is_new => {
                let hop_limits = old.hop_limit.zip(packet.hop_limit);
                let is_no_longer = hop_limits.is_some_and(|(then, left)| left >= then);
                let has_moved = old.repeats_names
                    && packet.header.trail.is_none()
                    && (self.node.usable_link(old.link).is_none()
                        || hop_limits.is_some() && now - old.used_at > QUIET);
                if link == old.link {
                    path.hop_limit = path.hop_limit.max(old.hop_limit);
                } else if !(has_moved || is_no_longer && name == old.name) {
                    return;
                }
                path.repeats_names =
                    name == old.name && (old.repeats_names || packet.hop_limit == old.hop_limit);
            }
            None if paths.len() >= config.max_return_paths as usize => {
                let stalest = paths.iter().min_by_key(|(_, path)| path.expires_at);
                if let Some((&stalest, _)) = stalest {
                    paths.remove(&stalest);
                }
            }
            _ => {}
        }
        paths.insert(client, path);
        self.retry_held(now);
    }

    pub fn has_return_path(&self, client: Destination) -> bool {
        self.protocol.return_paths.link_to(client).is_some()
    }
}
