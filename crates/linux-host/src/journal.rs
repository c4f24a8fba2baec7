//! What the log tells of a running node. It compares the node with how it was, so however many
//! frames a stranger sends, the log grows at a bounded rate.

use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;

use field_routing_core::duplicate_address::Duplicate;
use field_routing_core::{Link, Time};

use crate::Node;
use crate::interfaces::link_text;

const SUMMARY_INTERVAL: Time = Time::from_secs(60);
/// Of those that have come or gone since the last look.
const MAX_NAMED: usize = 8;

#[derive(Default)]
pub(crate) struct Journal {
    neighbours: BTreeSet<IpAddr>,
    drops: BTreeMap<&'static str, u64>,
    summary_at: Time,
    warning_at: Time,
    duplicate_at: Time,
    narrow_at: Time,
}

impl Journal {
    pub fn note_namesake(&mut self, now: Time, neighbour: Link) {
        if self.warning_at <= now {
            self.warning_at = now + SUMMARY_INTERVAL;
            let neighbour = link_text(neighbour);
            log::warn!(
                "{neighbour} has this node's address too: give one of them another --address"
            );
        }
    }

    pub fn note_duplicate(&mut self, now: Time, Duplicate { link, hops, .. }: Duplicate) {
        // One that is a neighbour has been named already.
        if self.warning_at.max(self.duplicate_at) <= now {
            self.duplicate_at = now + SUMMARY_INTERVAL;
            let neighbour = link_text(link);
            log::warn!(
                "duplicate address: a node {hops} hops away, by way of {neighbour}, has this \
                 node's address too: give one of them another --address"
            );
        }
    }

    pub fn note_narrow_link(&mut self, now: Time, neighbour: Link, interface: &str, len: usize) {
        if self.narrow_at <= now {
            self.narrow_at = now + SUMMARY_INTERVAL;
            let neighbour = link_text(neighbour);
            log::warn!(
                "{neighbour} is heard on {interface}, but packets of {len} bytes do not reach it: \
                 give all devices on that link the same MTU"
            );
        }
    }

    pub fn review(&mut self, now: Time, node: &Node) {
        let known = node.ip.unicast.router().context.neighbours.iter();
        let addresses = known.filter_map(|it| node.control.names.find(node.ip.version(), it.id.0));
        let neighbours = BTreeSet::from_iter(addresses);
        name("found", neighbours.difference(&self.neighbours));
        name("lost", self.neighbours.difference(&neighbours));
        self.neighbours = neighbours;

        if now < self.summary_at {
            return;
        }
        let news = Vec::from_iter(node.drops().filter_map(|(reason, count)| {
            let new = count - self.drops.insert(reason, count).unwrap_or(0);
            (new > 0).then(|| format!("{new} {reason}"))
        }));
        if !news.is_empty() {
            log::info!("dropped: {}", news.join(", "));
            self.summary_at = now + SUMMARY_INTERVAL;
        }
    }
}

fn name<'a>(change: &str, mut neighbours: impl Iterator<Item = &'a IpAddr>) {
    let named = Vec::from_iter(neighbours.by_ref().take(MAX_NAMED).map(IpAddr::to_string));
    match neighbours.count() {
        _ if named.is_empty() => {}
        0 => log::info!("neighbours {change}: {}", named.join(", ")),
        more => log::info!("neighbours {change}: {} and {more} more", named.join(", ")),
    }
}
