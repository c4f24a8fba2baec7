//! A daemon's status together with its counters.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::status::{Status, table};

/// Holds all that `fieldd status` prints, in any of its formats.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    #[serde(flatten)]
    pub status: Status,
    /// An older daemon has none.
    pub counters: Option<Counters>,
}

/// Holds what a daemon has counted since its start.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Counters {
    /// Each interface's is under its name.
    pub traffic: BTreeMap<String, Traffic>,
    /// So often a destination's next hop, or a network's gateway, has come, gone or changed.
    pub route_changes: u64,
    #[serde(default)]
    pub links: Vec<MeasuredLink>,
}

/// Holds what has been measured of the link to a neighbour.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MeasuredLink {
    pub interface: String,
    pub link_address: String,
    /// The link counts as so many hops, unless its interface has been given a cost.
    pub cost: f64,
    /// This share of long frames is lost.
    pub loss: f64,
    /// It is known once the link has been full or surveyed, or the driver has told.
    pub rate_mbps: Option<f64>,
}

/// Counts the daemon's frames on one interface, each try included, without Ethernet's header.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Traffic {
    pub sent_frames: u64,
    pub sent_bytes: u64,
    pub received_frames: u64,
    pub received_bytes: u64,
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.status)?;
        let Some(counters) = &self.counters else {
            return Ok(());
        };
        table(out, &counters.links, |link| {
            let rate = link.rate_mbps.map(|rate| format!("{rate:.1} Mb/s"));
            [
                ("Link on", link.interface.clone()),
                ("To", link.link_address.clone()),
                ("Measured cost", format!("{:.1}", link.cost)),
                ("Loss", format!("{:.2}", link.loss)),
                ("Rate", rate.unwrap_or("-".into())),
            ]
        })?;
        table(out, &counters.traffic, |(name, traffic)| {
            [
                ("Traffic on", name.clone()),
                ("Frames out", traffic.sent_frames.to_string()),
                ("Bytes out", traffic.sent_bytes.to_string()),
                ("Frames in", traffic.received_frames.to_string()),
                ("Bytes in", traffic.received_bytes.to_string()),
            ]
        })?;
        writeln!(out, "\nRoute changes: {}", counters.route_changes)
    }
}
