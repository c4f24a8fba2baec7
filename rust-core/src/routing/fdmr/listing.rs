//! The table as a host shows it to people.

use std::fmt;
use std::iter::zip;

use super::{Context, Fdmr};
use crate::routing::Demands;
use crate::{Address, Link};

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

impl Fdmr {
    /// Lists the destinations in ascending order, this node's own addresses included.
    #[doc(hidden)]
    pub fn rows(&self, cx: &Context) -> impl Iterator<Item = Row> {
        let fields = &self.fields;
        let rows = zip(&*fields.table.addresses, &fields.table.entries);
        rows.map(move |(&address, &(label, temperature))| {
            let destination = Address(address);
            let step = fields.next_hop(cx, destination, Demands::NONE);
            let step = step.filter(|_| !fields.addresses.contains(&destination));
            Row {
                destination,
                temperature: temperature.to_f64(),
                hops: label.is_reachable().then(|| label.hops()),
                next_hop: step.map(|step| cx.neighbours[step.neighbour].link),
            }
        })
    }

    pub(super) fn write_table(&self, cx: &Context, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Destination      Temperature  Hops  Sequence  Next node\n")?;
        for (row, (label, _)) in zip(self.rows(cx), &self.fields.table.entries) {
            let hops = row.hops.map_or("-".into(), |hops| hops.to_string());
            let next = row.next_hop.and_then(|link| cx.neighbours.index_of(link));
            let next = next.map_or("-".into(), |next| cx.neighbours[next].id.to_string());
            write!(out, "{:<16} {:<12.4e} ", row.destination, row.temperature)?;
            writeln!(out, "{hops:<5} {:<9} {next}", label.sequence().0)?;
        }
        Ok(())
    }
}
