//! The table as a host shows it to people.

use std::iter::zip;

use super::Fdmr;
use crate::{Address, Link, Router};

/// Holds what a node knows of one destination.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Row {
    pub destination: Address,
    pub temperature: f64,
    /// This is the length of DSDV's route, unless the destination is unreachable.
    pub hops: Option<u16>,
    /// A packet would now take this link. With none it has arrived, is rescued or is held.
    pub next_hop: Option<Link>,
}

impl Router<Fdmr> {
    /// Lists the destinations in ascending order, this node's own addresses included.
    pub fn rows(&self) -> impl Iterator<Item = Row> {
        let (fdmr, node) = (&self.protocol, &self.node);
        let rows = zip(&*fdmr.table.addresses, &fdmr.table.entries);
        rows.map(move |(&address, &(label, temperature))| {
            let destination = Address(address);
            let step = fdmr.next_hop(node, destination);
            let step = step.filter(|_| !fdmr.addresses.contains(&destination));
            Row {
                destination,
                temperature: temperature.to_f64(),
                hops: label.is_reachable().then(|| label.hops()),
                next_hop: step.map(|step| node.neighbours[step.neighbour].link),
            }
        })
    }
}
