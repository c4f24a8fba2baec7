//! The way back to each client, learnt from its packets, for replies where no unicast protocol runs.
//!
//! Only a packet's first visit shows the way back. A second, as when it backs out of a dead end,
//! would leave a loop behind it.

use super::{Context, Field};
use crate::hash::scramble;
use crate::routing::{Demands, Packet};
use crate::timed_map::TimedMap;
use crate::{Destination, Link, Time};

/// Sixteen default buffers' worth may be on their way back to a node at once.
const PACKETS_REMEMBERED: u32 = 4096;
/// Longer than a packet takes to come back, unless it is held.
const QUIET: Time = Time::from_secs(1);

struct ReturnPath {
    link: Link,
    /// Of the last packet over `link`.
    name: u64,
    hop_limit: Option<u32>,
    used_at: Time,
    /// The client's packets all look alike, so one that seems to be back may be new.
    repeats_names: bool,
}

#[derive(Default)]
pub(super) struct ReturnPaths {
    /// Each until it expires.
    paths: TimedMap<Destination, ReturnPath>,
    seen: TimedMap<u64, ()>,
}

impl ReturnPaths {
    pub fn link_to(&self, client: Destination) -> Option<Link> {
        self.paths.get(client).map(|path| path.link)
    }

    pub fn expire(&mut self, now: Time) {
        while self.paths.pop_due(now).is_some() {}
        if self.paths.len() == 0 {
            *self = Self::default();
        }
    }
}

fn name_of(client: Destination, packet: &Packet) -> u64 {
    let offset = packet.fragment.map_or(0, u64::from);
    let (high, low) = ((client.0 >> 64) as u64, client.0 as u64);
    let parts = [high, low, offset, packet.datagram].into_iter();
    parts.fold(0, |name, part| scramble(name ^ part))
}

#[doc(hidden)]
impl Field {
    /// Notes that `packet`, from another node, came over `link`. Only a client's packet to a group
    /// shows a return path: a reply may have a group's address for its source.
    pub fn note_sender(
        &mut self,
        cx: &mut Context,
        source: Destination,
        packet: &Packet,
        link: Link,
    ) {
        if self.has_way_to(cx, packet.destination) && !self.has_way_to(cx, source) {
            self.learn_return_path(cx, source, packet, link);
        }
    }

    /// Replies are then routed like any packet, with `client` as their destination.
    pub fn learn_return_path(
        &mut self,
        cx: &mut Context,
        client: Destination,
        packet: &Packet,
        link: Link,
    ) {
        let (now, state, config) = (cx.now, &mut self.return_paths, &self.config);
        let name = name_of(client, packet);
        let is_new = state.seen.note(name, now, (), PACKETS_REMEMBERED).is_none();
        let paths = &mut state.paths;
        let mut path = ReturnPath {
            link,
            name,
            hop_limit: packet.hop_limit,
            used_at: now,
            repeats_names: false,
        };
        match paths.get(client) {
            Some(old) if !is_new => {
                let hop_limits = old.hop_limit.zip(packet.hop_limit);
                let is_no_longer = hop_limits.is_some_and(|(then, left)| left >= then);
                let has_moved = old.repeats_names
                    && packet.header.rescue.is_none()
                    && !packet.header.resent
                    && (cx.neighbours.usable_link(old.link, Demands::NONE).is_none()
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
                _ = paths.pop_due(Time::NEVER)
            }
            _ => {}
        }
        paths.insert(client, now + config.return_path_lifetime, path);
        cx.retry_held();
    }

    /// Returns whether this node knows the way back to `client`.
    pub fn has_return_path(&self, client: Destination) -> bool {
        self.return_paths.link_to(client).is_some()
    }
}
