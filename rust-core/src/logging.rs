//! Log lines. Each starts with the host's time and the node, and calls a node by one name.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::RwLock;

use crate::routing::{Action, Packet};
use crate::{Destination, NodeId};

/// As `log::$level!`, after the time and the name of the node that speaks.
macro_rules! log_at {
    ($level:ident, $now:expr, $node:expr, $($message:tt)+) => {
        log::$level!(
            "{:.6} s {}: {}",
            $now.as_secs_f64(),
            $crate::logging::Named($node),
            format_args!($($message)+)
        )
    };
}

pub(crate) use log_at;

// Like the logger itself, these are one for the process. No protocol reads them.
static NODE_NAMES: RwLock<BTreeMap<NodeId, String>> = RwLock::new(BTreeMap::new());
static OWNERS: RwLock<BTreeMap<Destination, NodeId>> = RwLock::new(BTreeMap::new());

/// Makes the log call a node, and its address, by `name`. Start the logger first.
pub fn name_node(id: NodeId, address: Destination, name: String) {
    if log::max_level() >= log::LevelFilter::Warn
        && let (Ok(mut names), Ok(mut owners)) = (NODE_NAMES.write(), OWNERS.write())
    {
        names.insert(id, name);
        owners.insert(address, id);
    }
}

fn look_up<K: Ord, V: Clone>(map: &RwLock<BTreeMap<K, V>>, key: K) -> Option<V> {
    map.read().ok()?.get(&key).cloned()
}

/// Shows a node, an address or a packet as the log names it.
pub(crate) struct Named<T>(pub T);

impl fmt::Display for Named<NodeId> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match look_up(&NODE_NAMES, self.0) {
            Some(name) => name.fmt(out),
            None => write!(out, "node {}", self.0),
        }
    }
}

impl fmt::Display for Named<Destination> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match look_up(&OWNERS, self.0) {
            Some(node) => Named(node).fmt(out),
            None => self.0.fmt(out),
        }
    }
}

/// Its number is the same at every node.
impl fmt::Display for Named<&Packet> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (number, destination) = (self.0.datagram, Named(self.0.destination));
        write!(out, "packet {number} for {destination}")
    }
}

/// An action, and the neighbour that it sends to.
impl fmt::Display for Named<(Action, Option<NodeId>)> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            (Action::Forward { .. }, Some(next)) => write!(out, "goes to {}", Named(next)),
            (Action::Forward { .. }, None) => write!(out, "goes on"),
            (Action::Deliver, _) => write!(out, "is delivered"),
            (Action::Hold, _) => write!(out, "waits for a route"),
            (Action::Expire { .. }, _) => write!(out, "is dropped: ttl_expired"),
            (Action::Drop(loss), _) => write!(out, "is dropped: {}", loss.name()),
        }
    }
}
