//! What `fieldd status` shows. `--json` prints these types, and `Display` the tables for people.

use std::collections::BTreeMap;
use std::fmt;
use std::net::IpAddr;

use serde::{Deserialize, Serialize};

/// Describes a running daemon.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Status {
    /// This is the node's address in the mesh, and its name.
    pub address: IpAddr,
    pub protocol: String,
    pub uptime_s: u64,
    /// These are the first four bytes of each key's SHA-256. There are none with `--no-key`.
    pub keys: Vec<String>,
    pub interfaces: Vec<Interface>,
    pub neighbours: Vec<Neighbour>,
    pub routes: Vec<Route>,
    pub networks: Vec<Network>,
    pub fields: Vec<Field>,
    /// Packets, frames and control messages given up since the start are counted by reason.
    pub drops: BTreeMap<String, u64>,
}

/// Describes an interface that the daemon was told to speak on.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Interface {
    pub name: String,
    /// It is not while it is down or missing.
    pub up: bool,
}

/// Describes a node that is heard on one interface.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Neighbour {
    pub address: IpAddr,
    pub interface: String,
    pub link_address: String,
    /// A unicast has gone unanswered, and nothing has been heard since.
    pub broken: bool,
    /// This is the router's estimate of the link, from 0 to 1.
    pub quality: f64,
    /// This is the smoothed time until an acknowledgement comes, once one has.
    pub round_trip_ms: Option<f64>,
    /// So many unicasts were sent since the link was last idle, each try counted.
    pub sent: u64,
    /// So many of those were not the first try.
    pub resent: u64,
    /// So many frames wait to be sent or acknowledged.
    pub queued: usize,
}

/// Describes FDMR's field for one destination.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Route {
    pub destination: IpAddr,
    pub temperature: f64,
    /// There is no count for a destination that has become unreachable.
    pub hops: Option<u16>,
    /// There is none at the destination, or where a packet would be rescued or held.
    pub next_hop: Option<IpAddr>,
}

/// Describes a network that gateways announce.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Network {
    /// This is its address and prefix length.
    pub network: String,
    /// This node has chosen that gateway.
    pub gateway: IpAddr,
    pub hops: u8,
}

/// Describes the potential field of a group, of a service or of the k-anycast servers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Field {
    /// This is `group`, `service` or `k-anycast`.
    pub kind: String,
    /// A service's name does not travel, so one that no client here uses shows as its 128 bits.
    pub name: String,
    /// There is none at a member, where it is infinite.
    pub potential: Option<f64>,
    pub next_hop: Option<IpAddr>,
    pub members: Vec<Member>,
}

/// Describes one source of a potential field.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Member {
    pub address: IpAddr,
    pub capacity: f32,
    pub hops: u8,
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let keys = match &self.keys[..] {
            [] => "no key".to_owned(),
            keys => format!("key {}", keys.join(" and ")),
        };
        let (address, protocol, uptime) = (self.address, &self.protocol, self.uptime_s);
        writeln!(out, "{address}: {protocol}, {keys}, up for {uptime} s")?;
        table(out, &self.interfaces, Interface::cells)?;
        table(out, &self.neighbours, Neighbour::cells)?;
        table(out, &self.routes, Route::cells)?;
        table(out, &self.networks, Network::cells)?;
        table(out, &self.fields, Field::cells)?;
        table(out, &self.drops, |(reason, count)| {
            [("Dropped", reason.clone()), ("Count", count.to_string())]
        })
    }
}

/// A heading, and what one row has under it.
type Cell = (&'static str, String);

impl Interface {
    fn cells(&self) -> [Cell; 2] {
        let state = if self.up { "up" } else { "down" };
        [("Interface", self.name.clone()), ("State", state.into())]
    }
}

impl Neighbour {
    fn cells(&self) -> [Cell; 8] {
        let quality = match self.broken {
            true => "broken".into(),
            false => format!("{:.2}", self.quality),
        };
        let round_trip = self.round_trip_ms.map(|ms| format!("{ms:.1} ms"));
        [
            ("Neighbour", self.address.to_string()),
            ("Interface", self.interface.clone()),
            ("Link address", self.link_address.clone()),
            ("Quality", quality),
            ("Round trip", or_dash(round_trip)),
            ("Sent", self.sent.to_string()),
            ("Resent", self.resent.to_string()),
            ("Queued", self.queued.to_string()),
        ]
    }
}

impl Route {
    fn cells(&self) -> [Cell; 4] {
        [
            ("Destination", self.destination.to_string()),
            ("Temperature", format!("{:.3e}", self.temperature)),
            ("Hops", or_dash(self.hops)),
            ("Next hop", or_dash(self.next_hop)),
        ]
    }
}

impl Network {
    fn cells(&self) -> [Cell; 3] {
        [
            ("Network", self.network.clone()),
            ("Gateway", self.gateway.to_string()),
            ("Hops", self.hops.to_string()),
        ]
    }
}

impl Field {
    fn cells(&self) -> [Cell; 5] {
        let members = self.members.iter().map(|member| {
            let (address, capacity, hops) = (member.address, member.capacity, member.hops);
            format!("{address} ({capacity}, {hops})")
        });
        let potential = self.potential.map(|potential| format!("{potential:.3e}"));
        let members = Vec::from_iter(members).join(", ");
        [
            ("Field", self.name.escape_debug().to_string()),
            ("Kind", self.kind.clone()),
            ("Potential", or_dash(potential)),
            ("Next hop", or_dash(self.next_hop)),
            ("Members (capacity, hops)", members),
        ]
    }
}

fn or_dash(value: Option<impl ToString>) -> String {
    value.map_or("-".into(), |value| value.to_string())
}

/// Writes nothing if there are no rows.
pub(crate) fn table<Row, const N: usize>(
    out: &mut fmt::Formatter<'_>,
    rows: impl IntoIterator<Item = Row>,
    cells: impl Fn(Row) -> [Cell; N],
) -> fmt::Result {
    let rows = Vec::from_iter(rows.into_iter().map(cells));
    let Some(first) = rows.first() else {
        return Ok(());
    };
    let mut lines = vec![first.each_ref().map(|cell| cell.0)];
    lines.extend(rows.iter().map(|row| row.each_ref().map(|cell| &*cell.1)));
    let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max();
    let widths: [usize; N] = std::array::from_fn(|column| width(column).unwrap_or(0));
    writeln!(out)?;
    for line in &lines {
        let padded = line.iter().zip(widths);
        let padded = String::from_iter(padded.map(|(text, width)| format!("{text:width$}  ")));
        writeln!(out, "{}", padded.trim_end())?;
    }
    Ok(())
}
