//! The router's parameters.

use crate::{Time, parameters};

parameters! {
    /// Holds the parameters that field-based anycast and FDMR share.
    pub struct RouterParameters {
        /// Mean time between a node's periodic updates. Each varies by up to a tenth.
        "UpdateInterval" update_interval: Time = Time::from_secs(5), 0.001..=86_400.0;
        /// Update intervals of silence after which a neighbour is forgotten.
        "NeighbourTimeoutPeriods" neighbour_timeout_periods: f64 = 3.3, 1.0..=1e6;
        /// Update intervals of silence after which a neighbour serves only for rescue.
        "TrustPeriods" trust_periods: f64 = 1.15, 1.0..=1e6 => published 1000;
        /// Most neighbours kept. A full table drops an eighth of them, overdue ones first.
        "MaxNeighbours" max_neighbours: u32 = 256, 1.0..=65_536.0;
        /// Most packets held for want of a route; 0 drops them at once.
        "BufferPackets" buffer_packets: u32 = 256, 0.0..=1e6;
        /// How long a node holds a packet for want of a route.
        "BufferTimeout" buffer_timeout: Time = Time::from_secs(30), 0.0..=86_400.0;
        /// Whether a packet goes to the next neighbour when a link fails, or is dropped.
        "Failover" failover: bool = true;
        /// Most times one node sends one packet again after link failures.
        "MaxFailovers" max_failovers: u32 = 256, 0.0..=65_536.0;
        /// Whether a packet with no warmer neighbour searches on, depth first.
        "Rescue" rescue: bool = true => published false;
        /// Most steps of a rescued packet that bring it no closer.
        "RescueBudget" rescue_budget: u32 = 16, 0.0..=255.0;
        /// A node with fewer good links allows a third as many such steps, and none while it holds
        /// a packet for the same destination. It updates early instead; 0 for never.
        "SparseNeighbours" sparse_neighbours: u32 = 10, 0.0..=65_536.0 => published 0;
        /// Whether a relay drops a second copy of a packet that it has just passed on.
        "DropDuplicates" drop_duplicates: bool = true => published false;
        /// Whether a destination drops a second copy of a datagram that it has delivered.
        "DeliverOnce" deliver_once: bool = true => published false;
        /// Whether any frame overheard from a neighbour shows that it is still there, so that a
        /// failure is put down to congestion, a failed link comes back before the next update, and
        /// an acknowledgement stands in for a lost update.
        "Overhearing" overhearing: bool = true => published false;
        /// A failure this soon after overhearing the neighbour is put down to congestion.
        "CongestionWindow" congestion_window: Time = Time::from_millis(250), 0.0..=3600.0;
        /// Whether a good link is preferred to a poor one, as judged by updates missed, unicasts
        /// that failed and, where the host offers it, signal strength.
        "LinkQuality" link_quality: bool = true => published false;
        /// Whether a node that misses many updates, or whose signals fade, sends its own more often.
        /// It needs LinkQuality.
        "OffsetLoss" offset_loss: bool = true => published false;
        /// Update intervals between a node's lists of the neighbours that it hears, by which they
        /// avoid one-way links; 0 for never.
        "ReportPeriods" report_periods: f64 = 4.0, 0.0..=1e6 => published 0;
        /// Whether a node keeps queues short. It gives its Wi-Fi MAC only a few packets, drops those
        /// that wait too long under overload, and has their source send fewer.
        "Backpressure" backpressure: bool = true => published false;
        /// Whether a node spares packets the waits that it can foresee. It leaves a link whose signal
        /// is about to fail, and lays a field on demand at the first try, in both directions.
        "Timely" timely: bool = true => published false;
        /// Whether a node leaves out of its updates what its neighbours know already. FDMR sends
        /// only the rows that have changed, and anycast nothing while no member is about.
        "Quiet" quiet: bool = false => published false;
        /// How gladly this node relays the packets of others. At 0.25 it counts as four hops, and
        /// at 0 it offers no way but to itself.
        "Willingness" willingness: f64 = 1.0, 0.0..=1.0;
        /// The sequence number before a node's first, if it starts at time 0.
        "InitialSequence" initial_sequence: u32 = 0, 0.0..=65_535.0;
    }
}

impl RouterParameters {
    /// Returns the length of `count` update intervals.
    pub fn periods(&self, count: f64) -> Time {
        self.update_interval.scaled(count)
    }
}
