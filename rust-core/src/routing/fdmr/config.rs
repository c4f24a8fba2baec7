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
        /// What orders the neighbours: their temperature, or sequence number and hops as in DSDV.
        "Ranking" ranking: Ranking = Ranking::Temperature;
        /// The share of the neighbours' mean temperature that a node loses.
        "Leak" leak: f64 = 0.5, 0.0..=0.99 => published 0;
        /// Whether a node holds itself at 0 for each destination that it sends to.
        "PinSource" pin_source: bool = false;
        /// Update intervals for which a source stays at 0 after its last packet.
        "SourceHoldPeriods" source_hold_periods: f64 = 6.0, 0.0..=1e6;
        /// Whether this node's addresses are destinations. Others only relay and send.
        "Advertise" advertise: bool = true;
        /// Whether a node that starts, or learns of a new destination, brings its update forward.
        "TriggeredUpdates" triggered_updates: bool = true => published false;
        /// Packets a second, for each 128 destinations known, at which a node that receives them
        /// brings its update forward; 0 for never.
        "BusyRate" busy_rate: u32 = 10, 0.0..=1e6 => published 0;
        /// Update intervals without a new sequence number after which a destination is unreachable,
        /// plus one for each hop of its distance, up to 255. It is forgotten after five times as
        /// many.
        "RouteLifetimePeriods" route_lifetime_periods: f64 = 6.0, 1.0..=1000.0;
        /// Most destinations kept. Further ones are ignored until some are unreachable.
        "MaxDestinations" max_destinations: u32 = 16_384, 1.0..=1e6;
        /// Update intervals for which a gateway must be one hop nearer than the one in use before
        /// it takes over. One that is n hops nearer needs an nth of that.
        "GatewayPatience" gateway_patience: f64 = 6.0, 0.0..=1e6 => published 0;
        /// How often a node asks its neighbours for a gateway's overdue announcement.
        "GatewayRetries" gateway_retries: u32 = 8, 0.0..=100.0 => published 0;
        /// How long a gateway whose announcement has expired keeps its TCP connections, and the
        /// networks that no other offers.
        "GatewayGrace" gateway_grace: Time = Time::ZERO, 0.0..=3600.0;
        /// How long an idle connection keeps its gateway, for gateways that translate addresses; 0
        /// for not at all.
        "GatewayHold" gateway_hold: Time = Time::ZERO, 0.0..=1e6;
        /// Most gateways kept. A nearer one replaces the farthest.
        "MaxGateways" max_gateways: u32 = 64, 1.0..=4096.0;
        /// Whether the node sends no updates and relays every multicast packet once, as a baseline.
        /// It then routes no unicast.
        "FloodOnly" flood_only: bool = false;
        /// Whether a destination's field exists only while, and where, packets use it.
        "OnDemand" on_demand: bool = false;
        /// On demand: hops by which a field extends to each side of its packets' way.
        "CorridorHops" corridor_hops: u32 = 1, 1.0..=255.0;
        /// On demand: how long after its last packet a node counts as on the way.
        "IdleTimeout" idle_timeout: Time = Time::from_secs(4), 0.0..=86_400.0;
        /// On demand: bytes a second that a node with fields spends on updates. It never updates
        /// less often than `UpdateInterval` says.
        "UpdateBudget" update_budget: f64 = 100.0, 1.0..=1e4;
        /// On demand: how long a field that several nodes have asked for is kept at every node.
        "CrowdTime" crowd_time: Time = Time::from_secs(120), 1.0..=86_400.0;
        /// On demand: the longest wait between unanswered requests, which doubles from 1 s.
        "MaxRequestInterval" max_request_interval: Time = Time::from_secs(8), 1.0..=86_400.0;
        /// On demand: most requests and answers that a node relays a second, after a burst of 1024.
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
