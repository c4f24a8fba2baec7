//! The neighbour that leads back to each UID.
//!
//! A message replaces a path only if it is newer than the one that laid it. Serials therefore never
//! fall along a path, and neither a held message nor one that passes twice leaves a loop behind.
//! That fails at a node that forgets a path between the two visits, so replies are watched too.

use super::Uid;
use super::wire::Message;
use crate::field::FieldConfig;
use crate::sequence::is_newer;
use crate::timed_map::TimedMap;
use crate::{Link, Time};

/// Replies remembered on each path. More than these at once in one loop end by their TTL.
const WATCHED_REPLIES: u32 = 16;

struct Path {
    link: Link,
    serial: u32,
    /// The identities of the latest replies that took it, each with the hops it had travelled.
    replies: TimedMap<u64, u8>,
}

/// Each path has the time at which it expires.
#[derive(Default)]
pub(super) struct ReversePaths(TimedMap<Uid, Path>);

impl ReversePaths {
    pub fn learn(&mut self, now: Time, config: &FieldConfig, uid: Uid, serial: u32, link: Link) {
        let old = self.live(now, uid);
        if old.is_some_and(|path| !is_newer(serial, path.serial)) {
            return;
        }
        if self.0.len() >= config.max_return_paths as usize && self.0.get(uid).is_none() {
            // The expired paths go or, if there are none, the oldest of the neighbour with the most.
            if self.0.earliest() > now {
                self.0.evict(|_, path| path.link);
            }
            while self.0.pop_due(now).is_some() {}
        }
        let path = Path {
            link,
            serial,
            replies: TimedMap::default(),
        };
        self.0.insert(uid, now + config.return_path_lifetime, path);
    }

    pub fn link_to(&self, now: Time, uid: Uid) -> Option<Link> {
        self.live(now, uid).map(|path| path.link)
    }

    /// Notes a reply for `uid`. Returns whether it has taken the present path before and come back,
    /// which takes two hops at least.
    pub fn has_looped(&mut self, uid: Uid, reply: &Message) -> bool {
        let path = self.0.get_mut(uid);
        let (name, hops) = (reply.identity(), reply.hops);
        let before =
            path.and_then(|path| path.replies.note(name, Time::ZERO, hops, WATCHED_REPLIES));
        before.is_some_and(|&then| hops.saturating_sub(then) >= 2)
    }

    fn live(&self, now: Time, uid: Uid) -> Option<&Path> {
        let expires_at = self.0.time_of(uid)?;
        self.0.get(uid).filter(|_| now < expires_at)
    }
}
