//! The gateway by which each of this node's connections leaves the mesh.
//!
//! A gateway that translates addresses gives a connection its own. Through another gateway the
//! server would see a stranger, and reset the connection.

use crate::timed_map::TimedMap;
use crate::{Address, Time};

/// Of TCP, and as many of all else, so that a burst of name look-ups displaces no login.
const MAX_CONNECTIONS: u32 = 4096;
/// Most packets then leave the table's order alone.
const REFRESH: Time = Time::from_secs(1);

/// Names the datagrams that must leave by one gateway.
#[derive(Clone, Copy)]
pub(crate) struct Connection {
    pub name: u64,
    /// Only a first fragment has ports, so the others go by this name, which it gives them.
    pub name_of_fragments: Option<u64>,
    pub is_tcp: bool,
}

/// Each with the time of its last packet. A new one replaces the one longest idle.
#[derive(Default)]
pub(super) struct Connections([TimedMap<u64, Address>; 2]);

impl Connections {
    /// Returns the gateway that `connection` has used after `since`.
    pub fn gateway_of(&self, connection: Connection, since: Time) -> Option<Address> {
        let table = &self.0[usize::from(connection.is_tcp)];
        (table.time_of(connection.name)).filter(|&used_at| used_at >= since)?;
        table.get(connection.name).copied()
    }

    pub fn note(&mut self, now: Time, connection: Connection, gateway: Address) {
        let table = &mut self.0[usize::from(connection.is_tcp)];
        for name in (connection.name_of_fragments.into_iter()).chain([connection.name]) {
            let is_fresh = table.time_of(name).is_some_and(|at| now - at < REFRESH);
            if !is_fresh || table.get(name) != Some(&gateway) {
                table.push(name, now, gateway, MAX_CONNECTIONS);
            }
        }
    }
}
