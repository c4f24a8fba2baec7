//! The router's parameters.

use crate::{Time, parameters};

parameters! {
    /// Holds the parameters that field-based anycast and FDMR share.
    pub struct RouterParameters {
        /// Mean time between a node's periodic updates. Each gap varies by up to a tenth.
        "UpdateInterval" update_interval: Time = Time::from_secs(5), 0.001..=86_400.0;
        /// Update intervals of silence after which a neighbour is forgotten.
        "NeighbourTimeoutPeriods" neighbour_timeout_periods: f64 = 3.3, 1.0..=1e6;
        /// Update intervals of silence after which a node stops forwarding to a neighbour, except
        /// in rescue.
        "TrustPeriods" trust_periods: f64 = 1.15, 1.0..=1e6 => published 1000;
        /// Most neighbours that a node keeps. When the table is full, the node drops an eighth of
        /// them, first those whose update is overdue.
        "MaxNeighbours" max_neighbours: u32 = 256, 1.0..=65_536.0;
        /// Most packets that a node holds while they have no route. With 0 it drops them at once.
        "BufferPackets" buffer_packets: u32 = 256, 0.0..=1e6;
        /// How long a node holds a packet that has no route.
        "BufferTimeout" buffer_timeout: Time = Time::from_secs(30), 0.0..=86_400.0;
        /// Whether a node sends a packet to the next best neighbour when a link fails. If not, it
        /// drops the packet.
        "Failover" failover: bool = true;
        /// Most times that one node sends the same packet again after link failures.
        "MaxFailovers" max_failovers: u32 = 256, 0.0..=65_536.0;
        /// Whether a packet that finds no higher neighbour searches the nearby nodes for a way,
        /// depth first.
        "Rescue" rescue: bool = true => published false;
        /// Most detours that a packet may take in rescue. A detour is a step that brings it no
        /// closer to its destination.
        "RescueBudget" rescue_budget: u32 = 16, 0.0..=255.0;
        /// A node with fewer good links than this searches less in rescue, and updates early
        /// instead. It allows a third of RescueBudget, and no detour while it holds another packet
        /// for the same destination. 0 turns this off.
        "SparseNeighbours" sparse_neighbours: u32 = 10, 0.0..=65_536.0 => published 0;
        /// Whether a relay drops a second copy of a packet that it has just passed on.
        "DropDuplicates" drop_duplicates: bool = true => published false;
        /// Whether a destination drops a second copy of a datagram that it has delivered.
        "DeliverOnce" deliver_once: bool = true => published false;
        /// Whether a node takes any frame that it overhears from a neighbour as proof that the
        /// neighbour is in range. It then blames a failure on congestion, uses a failed link again
        /// before the next update, and accepts an acknowledgement in place of a lost update.
        "Overhearing" overhearing: bool = true => published false;
        /// If a frame to a neighbour fails within this time of overhearing that neighbour, the node
        /// blames congestion and not the link.
        "CongestionWindow" congestion_window: Time = Time::from_millis(250), 0.0..=3600.0;
        /// Whether a node prefers good links to poor ones. It judges a link by missed updates,
        /// failed unicasts and, where the host reports it, signal strength.
        "LinkQuality" link_quality: bool = true => published false;
        /// Whether a node sends its updates more often when it misses many of its neighbours'
        /// updates, or their signals fade. It needs LinkQuality.
        "OffsetLoss" offset_loss: bool = true => published false;
        /// Update intervals between a node's reports of which neighbours it hears. A neighbour that
        /// is not listed learns that its link works only one way. 0 turns reports off.
        "ReportPeriods" report_periods: f64 = 4.0, 0.0..=1e6 => published 0;
        /// Whether a node keeps queues short. It gives its MAC only a few packets at a time. Under
        /// overload it drops those that wait too long, and has their source send fewer.
        "Backpressure" backpressure: bool = true => published false;
        /// Whether a node avoids the delays that it can foresee. It leaves a link whose signal is
        /// about to fail. With OnDemand, it also searches so that one request is enough, and a
        /// reply needs none.
        "Timely" timely: bool = true => published false;
        /// Whether a node leaves out of its updates what its neighbours know already. FDMR then
        /// sends only the rows that have changed, and anycast sends nothing while it knows of no
        /// member.
        "Quiet" quiet: bool = false => published false;
        /// How willing this node is to relay the packets of others. A way through it counts as 1 /
        /// Willingness hops, so four at 0.25. At 0 the node offers no way except to itself.
        "Willingness" willingness: f64 = 1.0, 0.0..=1.0;
        /// The sequence number from which a node counts on if it starts at time 0. A node that
        /// starts later adds 16 for each update interval that has passed.
        "InitialSequence" initial_sequence: u32 = 0, 0.0..=65_535.0;
    }
}

impl RouterParameters {
    /// Returns the length of `count` update intervals.
    pub fn periods(&self, count: f64) -> Time {
        self.update_interval.scaled(count)
    }
}
