use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::deadline::Deadline;
use crate::settings::Settings;

/// An outcome is the result of one run. A mean or ratio over no packets is `None`, which is `null`
/// in JSON.
///
/// `offered` equals `delivered` plus `held` plus the sum of `drops`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    pub format_version: u32,
    pub seed: u64,
    /// Packets that applications tried to send, refused sends included.
    pub offered: u64,
    /// Distinct packets that an application received.
    pub delivered: u64,
    pub delivery_ratio: Option<f64>,
    /// The share of offered packets that had some path when sent.
    pub connected_ratio: Option<f64>,
    pub mean_hops: Option<f64>,
    /// Hops taken over the fewest possible when sent, averaged over delivered packets that had a
    /// path then.
    pub path_stretch: Option<f64>,
    pub mean_delay_s: Option<f64>,
    pub median_delay_s: Option<f64>,
    pub p95_delay_s: Option<f64>,
    /// Receptions of a packet after its first.
    pub duplicates: u64,
    /// Bytes that entered a MAC after the warm-up and were not an application's datagram.
    pub control_bytes: u64,
    pub control_frames: u64,
    pub control_bytes_per_node_s: f64,
    /// How often a data packet was handed to a MAC.
    pub data_frames: u64,
    /// Undelivered packets by the last reason given for each.
    pub drops: BTreeMap<String, u64>,
    /// Undelivered packets that were in a buffer or queue at the end.
    pub held: u64,
    /// By node number, for every member or unicast destination.
    pub delivered_per_member: BTreeMap<u32, u64>,
    /// Further figures by name: delivery within each [`Deadline`], [`Self::FAIRNESS`], and those
    /// that only some workloads have. One that is over no packets is left out.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub extra: BTreeMap<String, f64>,
    pub settings: Settings,
}

impl Outcome {
    pub const FORMAT_VERSION: u32 = 1;

    /// Names Jain's index of the flows' delivery ratios in [`Self::extra`]. It is 1 if they are
    /// equal, and 1/n if only one of n flows delivers anything.
    pub const FAIRNESS: &str = "flow_fairness";

    /// Names the seconds that all radios spent sending after the warm-up, over the packets
    /// delivered. Only ns-3 has it.
    pub const AIRTIME: &str = "airtime_per_delivered_s";

    /// Names the bits of payload that arrived each second while the flows sent. Only ns-3 has it,
    /// for protocols over IP.
    pub const GOODPUT: &str = "goodput_bps";

    /// Says how to give packets that were still held at the end the time to arrive.
    pub const DRAIN_ADVICE: &str = "raise drain, and duration by as much";

    /// Returns whether a figure in [`Self::extra`] is one that belongs to no special workload.
    pub fn is_common_extra(name: &str) -> bool {
        [Self::FAIRNESS, Self::AIRTIME, Self::GOODPUT].contains(&name)
            || Deadline::all().any(|deadline| deadline.figure() == name)
    }

    /// Returns the most packets that a longer `drain` could still deliver, given those that were
    /// `held` and those dropped as `source_buffer`. A stock protocol's buffer cannot be inspected,
    /// so the latter count until the drain is as long as ns-3 keeps them by default.
    pub fn most_still_to_arrive(held: f64, source_buffer: f64, drain: f64) -> f64 {
        const STOCK_BUFFER_S: f64 = 30.0;
        held + if drain < STOCK_BUFFER_S {
            source_buffer
        } else {
            0.0
        }
    }

    /// Returns the outcome as one line of JSON.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("every key is a string or a number")
    }
}

/// A summary for people.
impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let figure =
            |value: Option<f64>| value.map_or("-".to_owned(), |value| format!("{value:.3}"));
        let millis = |seconds: Option<f64>| figure(seconds.map(|seconds| seconds * 1e3));
        let mut row = |label: &str, text: String| writeln!(f, "{label:<16} {text}");

        let mut flags = self.settings.to_flags();
        flags.retain(|flag| !flag.starts_with("--tables="));
        let flags = flags.join(" ");
        row("run", format!("{flags}, seed {}", self.seed))?;
        row(
            "delivered",
            format!("{} of {}", self.delivered, self.offered),
        )?;
        row("delivery ratio", figure(self.delivery_ratio))?;
        let extra = |name: &str| figure(self.extra.get(name).copied());
        for deadline in [Deadline::TENTH_OF_A_SECOND, Deadline::SECOND] {
            row(&format!("within {deadline}"), extra(&deadline.figure()))?;
        }
        row("flow fairness", extra(Self::FAIRNESS))?;
        row("connected ratio", figure(self.connected_ratio))?;
        row("mean hops", figure(self.mean_hops))?;
        row("path stretch", figure(self.path_stretch))?;
        let [mean, median, p95] =
            [self.mean_delay_s, self.median_delay_s, self.p95_delay_s].map(millis);
        row(
            "delay (ms)",
            format!("mean {mean}, median {median}, 95th percentile {p95}"),
        )?;
        row("duplicates", self.duplicates.to_string())?;
        let (rate, frames) = (self.control_bytes_per_node_s, self.control_frames);
        row("control", format!("{rate:.1} B/node/s in {frames} frames"))?;
        if let Some(&airtime) = self.extra.get(Self::AIRTIME) {
            let airtime = millis(Some(airtime));
            row("airtime", format!("{airtime} ms a delivered packet"))?;
        }
        if let Some(goodput) = self.extra.get(Self::GOODPUT) {
            row("goodput", format!("{:.1} kb/s", goodput / 1e3))?;
        }
        row("still held", self.held.to_string())?;
        for (reason, count) in &self.drops {
            row("dropped", format!("{count} {reason}"))?;
        }
        // A study's nodes have names, which only its details know.
        if self.settings.members > 0 && self.settings.tables().is_empty() {
            for (member, count) in &self.delivered_per_member {
                row(&format!("member {member}"), format!("{count} delivered"))?;
            }
        }
        for (name, value) in &self.extra {
            if !Self::is_common_extra(name) {
                row(name, value.to_string())?;
            }
        }
        let buffered = self.drops.get("source_buffer").copied().unwrap_or(0);
        let pending =
            Self::most_still_to_arrive(self.held as f64, buffered as f64, self.settings.drain);
        if pending > 0.0 {
            let effect = "could still arrive, and add to delivery and delay";
            let advice = Self::DRAIN_ADVICE;
            row("note", format!("up to {pending} {effect}: {advice}"))?;
        }
        Ok(())
    }
}
