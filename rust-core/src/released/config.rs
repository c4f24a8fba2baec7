//! Every parameter of the protocols, declared once. ns-3 builds its attributes from these tables.

pub use crate::parameters::{ConfigError, Kind, Parameter, Parameters, Value, Variant};

use super::frozen::frozen;
use crate::Time;
use crate::routing::router::RouterParameters;

frozen! {
    /// Holds the parameters that field-based anycast and FDMR share.
    pub struct RouterConfig of RouterParameters {
        update_interval, buffer_timeout, congestion_window: Time;
        neighbour_timeout_periods, trust_periods, report_periods: f64;
        max_neighbours, buffer_packets, max_failovers: u32;
        rescue_budget, sparse_neighbours, initial_sequence: u32;
        failover, rescue, drop_duplicates, deliver_once, overhearing: bool;
        link_quality, offset_loss, backpressure: bool;
    }
}

impl RouterConfig {
    /// Returns the length of `count` update intervals.
    pub fn periods(&self, count: f64) -> Time {
        self.update_interval.scaled(count)
    }
}
