//! The neighbour that leads back to each UID.
//!
//! A message replaces a path only if it is newer than the one that laid it. Serials therefore never
//! fall along a path, and neither a held message nor one that passes twice leaves a loop behind.
//! That fails at a node that forgets a path between the two visits, so replies are watched too.

use std::collections::{BTreeMap, VecDeque};

use super::Uid;
use super::wire::Message;
use crate::backlog::oldest_of_largest;
use crate::field::FieldConfig;
use crate::{Link, Time};

/// Replies remembered on each path. More than these at once in one loop end by their TTL.
const WATCHED_REPLIES: usize = 16;

struct Path {
    link: Link,
    serial: u32,
    expires_at: Time,
    /// The identities of the latest replies that took it, each with the hops it had travelled.
    replies: VecDeque<(u64, u8)>,
}

#[derive(Default)]
pub(super) struct ReversePaths(BTreeMap<Uid, Path>);

impl ReversePaths {
    pub fn learn(&mut self, now: Time, config: &FieldConfig, uid: Uid, serial: u32, link: Link) {
        match self.0.get(&uid) {
            Some(path) if now < path.expires_at && !is_newer(serial, path.serial) => return,
            None if self.0.len() >= config.max_return_paths as usize => self.make_room(now),
            _ => {}
        }
        let path = Path {
            link,
            serial,
            expires_at: now + config.return_path_lifetime,
            replies: VecDeque::new(),
        };
        self.0.insert(uid, path);
    }

    pub fn link_to(&self, now: Time, uid: Uid) -> Option<Link> {
        let path = self.0.get(&uid).filter(|path| now < path.expires_at);
        path.map(|path| path.link)
    }

    /// Notes a reply for `uid`. Returns whether it has taken the present path before and come back,
    /// which takes two hops at least.
    pub fn has_looped(&mut self, uid: Uid, reply: &Message) -> bool {
        let Some(Path { replies, .. }) = self.0.get_mut(&uid) else {
            return false;
        };
        let identity = reply.identity();
        if let Some(&(_, hops)) = replies.iter().find(|&&(known, _)| known == identity) {
            return reply.hops.saturating_sub(hops) >= 2;
        }
        replies.truncate(WATCHED_REPLIES - 1);
        replies.push_front((identity, reply.hops));
        false
    }

    /// Forgets the expired paths or, if there are none, the oldest of the neighbour with the most.
    fn make_room(&mut self, now: Time) {
        let count = self.0.len();
        self.0.retain(|_, path| now < path.expires_at);
        let paths = self.0.iter();
        let paths = paths.map(|(&uid, path)| (path.link, path.expires_at, uid));
        if self.0.len() == count
            && let Some((_, uid)) = oldest_of_largest(paths)
        {
            self.0.remove(&uid);
        }
    }
}

/// Compares serials that wrap (RFC 1982).
pub(super) fn is_newer(serial: u32, than: u32) -> bool {
    serial.wrapping_sub(than).cast_signed() > 0
}
