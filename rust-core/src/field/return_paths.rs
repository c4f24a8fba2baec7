//! The way back to each client, learnt from its packets, for replies where no unicast protocol runs.

use std::collections::BTreeMap;

use super::Field;
use crate::{Destination, Link, Router, Time};

pub(super) struct ReturnPath {
    pub link: Link,
    datagram: u64,
    pub expires_at: Time,
}

pub(super) type ReturnPaths = BTreeMap<Destination, ReturnPath>;

impl Router<Field> {
    /// A packet of `client` to a group came over `link`. Replies are then routed like any packet,
    /// with `client` as their destination.
    pub fn learn_return_path(&mut self, now: Time, client: Destination, datagram: u64, link: Link) {
        let paths = &mut self.protocol.return_paths;
        let config = &self.node.config;
        match paths.get(&client) {
            // A packet that passes twice would otherwise leave a loop behind it.
            Some(path) if path.datagram == datagram => return,
            None if paths.len() >= config.max_return_paths as usize => {
                let stalest = paths.iter().min_by_key(|(_, path)| path.expires_at);
                if let Some((&stalest, _)) = stalest {
                    paths.remove(&stalest);
                }
            }
            _ => {}
        }
        let expires_at = now + config.return_path_lifetime;
        paths.insert(
            client,
            ReturnPath {
                link,
                datagram,
                expires_at,
            },
        );
        self.retry_held(now);
    }

    pub fn has_return_path(&self, client: Destination) -> bool {
        self.protocol.return_paths.contains_key(&client)
    }
}
