//! The figures of any set of packets: a run's, a class's or a flow's.

use serde::{Deserialize, Serialize};

use super::PacketRow;
use crate::deadline::Deadline;
use crate::time::{Nanos, to_seconds};

/// Holds figures that mean what they do in an [`Outcome`](crate::Outcome).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Figures {
    pub offered: u64,
    pub delivered: u64,
    pub delivery_ratio: Option<f64>,
    pub delivery_within_100ms: Option<f64>,
    pub delivery_within_1s: Option<f64>,
    pub connected_ratio: Option<f64>,
    pub mean_hops: Option<f64>,
    pub mean_delay_s: Option<f64>,
    pub median_delay_s: Option<f64>,
    pub p95_delay_s: Option<f64>,
}

impl Figures {
    /// Names the [`Self::values`].
    pub const NAMES: &[&str] = &[
        "offered",
        "delivered",
        "delivery_ratio",
        "delivery_within_100ms",
        "delivery_within_1s",
        "connected_ratio",
        "mean_hops",
        "mean_delay_s",
        "median_delay_s",
        "p95_delay_s",
    ];

    pub fn values(&self) -> Vec<Option<f64>> {
        vec![
            Some(self.offered as f64),
            Some(self.delivered as f64),
            self.delivery_ratio,
            self.delivery_within_100ms,
            self.delivery_within_1s,
            self.connected_ratio,
            self.mean_hops,
            self.mean_delay_s,
            self.median_delay_s,
            self.p95_delay_s,
        ]
    }
}

/// Adds up packets. Whole numbers keep the result independent of their order.
#[derive(Clone, Default)]
pub(super) struct Sum {
    offered: u64,
    connected: u64,
    hops: u64,
    delays: Vec<Nanos>,
}

impl Sum {
    pub fn add(&mut self, row: &PacketRow) {
        self.offered += 1;
        self.connected += u64::from(row.was_connected);
        if let Some(delivery) = row.delivery {
            self.hops += u64::from(delivery.hops);
            self.delays.push(delivery.delay);
        }
    }

    pub fn share_within(&self, deadline: Deadline) -> Option<f64> {
        let in_time = self
            .delays
            .iter()
            .filter(|&&delay| deadline.is_met_by(delay));
        mean(in_time.count() as f64, self.offered)
    }

    pub fn figures(&mut self) -> Figures {
        let (offered, delivered) = (self.offered, self.delays.len() as u64);
        let total_delay: u128 = self.delays.iter().copied().map(u128::from).sum();
        Figures {
            offered,
            delivered,
            delivery_ratio: mean(delivered as f64, offered),
            delivery_within_100ms: self.share_within(Deadline::TENTH_OF_A_SECOND),
            delivery_within_1s: self.share_within(Deadline::SECOND),
            connected_ratio: mean(self.connected as f64, offered),
            mean_hops: mean(self.hops as f64, delivered),
            mean_delay_s: mean(total_delay as f64 / 1e9, delivered),
            median_delay_s: percentile(&mut self.delays, 50).map(to_seconds),
            p95_delay_s: percentile(&mut self.delays, 95).map(to_seconds),
        }
    }
}

pub(super) fn mean(total: f64, count: u64) -> Option<f64> {
    (count > 0).then(|| total / count as f64)
}

/// The least value that `percent` of the values do not exceed (the nearest-rank method).
fn percentile(values: &mut [Nanos], percent: usize) -> Option<Nanos> {
    let index = (values.len() * percent).div_ceil(100).checked_sub(1)?;
    Some(*values.select_nth_unstable(index).1)
}
