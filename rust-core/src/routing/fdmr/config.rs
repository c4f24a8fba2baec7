//! FDMR's parameters and named variants.

use crate::parameters::Variant;
use crate::routing::router::RouterParameters;
use crate::{Time, choice, parameters};

/// A ranking orders the neighbours as next hops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ranking {
    /// The warmest comes first, as in FDMR.
    Temperature,
    /// The freshest sequence number comes first, and then the fewest hops, as in DSDV.
    Hops,
}

choice!(Ranking { "temperature" => Temperature, "hops" => Hops });

parameters! {
    /// These are FDMR's parameters. Each field's comment is also the help text of its attribute.
    pub struct FdmrParameters extends router: RouterParameters {
        /// How a node ranks its neighbours: by temperature, or by sequence number and then hops, as
        /// in DSDV.
        "Ranking" ranking: Ranking = Ranking::Temperature;
        /// The share of heat that a node loses. Its temperature is the mean of its neighbours',
        /// times 1 - Leak.
        "Leak" leak: f64 = 0.5, 0.0..=0.99 => published 0;
        /// Whether a node holds its own temperature at 0 for each destination that it sends to, as
        /// in the FDMR paper.
        "PinSource" pin_source: bool = false;
        /// With PinSource, the update intervals for which a source stays at 0 after its last
        /// packet.
        "SourceHoldPeriods" source_hold_periods: f64 = 6.0, 0.0..=1e6;
        /// Whether this node advertises its addresses as destinations. If not, it only sends and
        /// relays.
        "Advertise" advertise: bool = true;
        /// Whether a node that starts, or learns of a new destination, brings its update forward.
        "TriggeredUpdates" triggered_updates: bool = true => published false;
        /// A node that receives this many packets in a second brings its update forward. It needs
        /// that many for each 128 destinations that it knows. 0 turns this off.
        "BusyRate" busy_rate: u32 = 10, 0.0..=1e6 => published 0;
        /// Update intervals without a new sequence number after which a destination counts as
        /// unreachable. A node adds one interval for each hop to the destination, up to 255. It
        /// forgets the destination after five times as long.
        "RouteLifetimePeriods" route_lifetime_periods: f64 = 6.0, 1.0..=1000.0;
        /// Most destinations that a node keeps. It ignores further ones until some become
        /// unreachable.
        "MaxDestinations" max_destinations: u32 = 16_384, 1.0..=1e6;
        /// Update intervals for which another gateway must stay one hop nearer before a source
        /// switches to it. For a gateway that is n hops nearer, the wait is divided by n.
        "GatewayPatience" gateway_patience: f64 = 6.0, 0.0..=1e6 => published 0;
        /// Most times that a node asks its neighbours for a gateway's overdue announcement.
        "GatewayRetries" gateway_retries: u32 = 8, 0.0..=100.0 => published 0;
        /// How long after a gateway's announcement has expired a node still uses that gateway for
        /// open TCP connections, and for networks that no other gateway offers.
        "GatewayGrace" gateway_grace: Time = Time::ZERO, 0.0..=3600.0;
        /// How long a connection may be idle and still keep its gateway, which matters where
        /// gateways translate addresses. With 0, no connection is tied to a gateway.
        "GatewayHold" gateway_hold: Time = Time::ZERO, 0.0..=1e6;
        /// Most gateways that a node keeps. A nearer one replaces the farthest.
        "MaxGateways" max_gateways: u32 = 64, 1.0..=4096.0;
        /// Whether the node only floods, as a baseline for multicast. It then relays every
        /// multicast packet once, sends no updates and routes no unicast.
        "FloodOnly" flood_only: bool = false;
        /// Whether a destination's field exists only while, and where, packets use it.
        "OnDemand" on_demand: bool = false;
        /// On demand: hops by which a field extends to each side of the path that its packets take.
        "CorridorHops" corridor_hops: u32 = 1, 1.0..=255.0;
        /// On demand: how long a node keeps a field after it has carried the last packet for that
        /// destination.
        "IdleTimeout" idle_timeout: Time = Time::from_secs(4), 0.0..=86_400.0;
        /// On demand: bytes a second that a node may spend on updates while it keeps a field. It
        /// still updates at least once in each UpdateInterval.
        "UpdateBudget" update_budget: f64 = 100.0, 1.0..=1e4;
        /// On demand: how long all nodes keep a field that several nodes have asked for.
        "CrowdTime" crowd_time: Time = Time::from_secs(120), 1.0..=86_400.0;
        /// On demand: the longest wait before a node repeats an unanswered request for a field. The
        /// wait starts at 1 s, and doubles each time.
        "MaxRequestInterval" max_request_interval: Time = Time::from_secs(8), 1.0..=86_400.0;
        /// On demand: most requests and answers that a node relays each second, after a first burst
        /// of 1024.
        "RequestRate" request_rate: f64 = 50.0, 0.001..=1e6;
    }
}

const SHARED: &[(&str, &str)] = RouterParameters::PUBLISHED_SETTINGS;
const OWN: &[(&str, &str)] = FdmrParameters::PUBLISHED_SETTINGS;

/// The named sets of parameters. The first is the default.
pub const VARIANTS: &[Variant] = &[
    Variant::new("fdmr", &[]),
    Variant::new("fdmr-demand", &[&[("OnDemand", "true")]]),
    Variant::new("fdmr-paper", &[SHARED, OWN, &[("PinSource", "true")]]),
    Variant::new("hop", &[SHARED, OWN, &[("Ranking", "hops")]]),
    Variant::new(
        "hop-single",
        &[SHARED, OWN, &[("Ranking", "hops"), ("Failover", "false")]],
    ),
];
