//! Counts the changes to a node's routes, by comparing them with how they were at the last look.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use field_routing_core::routing::fdmr::Fdmr;
use field_routing_core::routing::gateways::Prefix;
use field_routing_core::routing::ip::IpNode;
use field_routing_core::{Address, Link};

#[derive(Default)]
pub(crate) struct RouteChanges {
    pub count: u64,
    next_hops: BTreeMap<Ipv4Addr, Link>,
    gateways: BTreeMap<Prefix, Address>,
}

impl RouteChanges {
    pub fn review(&mut self, node: &IpNode<Fdmr>) {
        let rows = node.router.protocol.rows(&node.router.context);
        let next_hops = rows.filter_map(|row| Some((row.destination.0.into(), row.next_hop?)));
        let gateways = node.gateway_routes().map(|it| (it.network, it.gateway));
        self.count += replace(&mut self.next_hops, next_hops.collect());
        self.count += replace(&mut self.gateways, gateways.collect());
    }
}

/// Returns how many entries have come, gone or changed.
fn replace<K: Ord, V: PartialEq>(old: &mut BTreeMap<K, V>, new: BTreeMap<K, V>) -> u64 {
    let gone = old.keys().filter(|key| !new.contains_key(key));
    let fresh = new
        .iter()
        .filter(|&(key, value)| old.get(key) != Some(value));
    let count = gone.count() + fresh.count();
    *old = new;
    count as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_entry_that_comes_goes_or_changes_counts_once() {
        let mut routes = BTreeMap::from([("stays", 1), ("goes", 1), ("changes", 1)]);
        let new = BTreeMap::from([("stays", 1), ("comes", 1), ("changes", 2)]);
        assert_eq!(replace(&mut routes, new.clone()), 3);
        assert_eq!(replace(&mut routes, new), 0);
    }
}
