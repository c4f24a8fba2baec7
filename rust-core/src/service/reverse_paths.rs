//! The neighbour that leads back to each UID.
//!
//! A message replaces a path only if it is newer than the one that laid it. Serials therefore never
//! fall along a path, and neither a held message nor one that passes twice leaves a loop behind.

use std::collections::BTreeMap;

use super::Uid;
use crate::field::FieldConfig;
use crate::{Link, Time};

struct Path {
    link: Link,
    serial: u32,
    expires_at: Time,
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
        };
        self.0.insert(uid, path);
    }

    pub fn link_to(&self, now: Time, uid: Uid) -> Option<Link> {
        let path = self.0.get(&uid).filter(|path| now < path.expires_at);
        path.map(|path| path.link)
    }

    /// Forgets the expired paths or, if there are none, the oldest.
    fn make_room(&mut self, now: Time) {
        let oldest = self.0.iter().min_by_key(|(_, path)| path.expires_at);
        let oldest = oldest.map(|(&uid, _)| uid);
        self.0
            .retain(|&uid, path| now < path.expires_at && Some(uid) != oldest);
    }
}

/// Compares serials that wrap (RFC 1982).
pub(super) fn is_newer(serial: u32, than: u32) -> bool {
    serial.wrapping_sub(than).cast_signed() > 0
}
