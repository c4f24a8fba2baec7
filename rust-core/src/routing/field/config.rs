//! The parameters and named variants of field-based anycast.

use crate::parameters::Variant;
use crate::potential::Arithmetic;
use crate::routing::router::RouterParameters;
use crate::{Time, choice, parameters};

/// Chooses what orders the neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ranking {
    Potential,
    /// Any neighbour nearer to a member, nearest first.
    Nearest,
    /// Only the neighbour that relayed the nearest member's advertisement.
    Relay,
}

choice!(Ranking { "potential" => Potential, "nearest" => Nearest, "relay" => Relay });

parameters! {
    /// Holds the parameters of field-based anycast.
    pub struct FieldParameters extends router: RouterParameters {
        /// The k of Q / d^k. Small values head for many members, large ones for the nearest.
        "Exponent" exponent: f64 = 1.0, 1e-9..=1e9;
        /// The factor by which the exponent of this node's packets grows at each hop, up to 1000.
        "ExponentGrowth" exponent_growth: f64 = 1.0, 1.0..=1000.0;
        /// Whether potentials are compared as real numbers or by their f64 sums.
        "Arithmetic" arithmetic: Arithmetic = Arithmetic::Exact;
        /// What orders the neighbours: their potential, their distance to the nearest member, or
        /// having relayed that member's advertisement.
        "Ranking" ranking: Ranking = Ranking::Potential;
        /// Whether a packet at a local maximum turns to the nearest member.
        "ProximityMode" proximity_mode: bool = true;
        /// Whether TCP keeps to one of several equal neighbours, so that its segments stay in order.
        "SteadyTcp" steady_tcp: bool = true => published false;
        /// Whether packets carry their sender's potential, and are dropped where it has not risen.
        "LoopCheck" loop_check: bool = false;
        /// Update intervals for which this member's advertisements hold.
        "LifetimePeriods" lifetime_periods: f64 = 4.2, 1.0..=1000.0;
        /// Hops that this member's advertisements travel.
        "Scope" scope: u32 = 255, 1.0..=255.0;
        /// Longest random wait before an advertisement is passed on.
        "RelayJitter" relay_jitter: Time = Time::from_millis(10), 0.0..=60.0;
        /// Whether advertisements of known groups wait for the next periodic update, unless their
        /// member might expire meanwhile or has a Scope below 255.
        "Aggregation" aggregation: bool = false;
        /// An advertisement that adds at most this percentage to the potential is not passed on,
        /// as long as another of its group is.
        "CutoffPercent" cutoff_percent: f64 = 0.0, 0.0..=100.0;
        /// The cut-off spares an advertisement unless this many other members are nearer.
        "CutoffSpares" cutoff_spares: u32 = 0, 0.0..=1e6;
        /// Whether a member that leaves or changes capacity says so at once.
        "AnnounceChanges" announce_changes: bool = true => published false;
        /// Packets a second in one group above which a member lowers its capacity; 0 for never.
        "LoadLimit" load_limit: f64 = 0.0, 0.0..=1e9;
        /// Most members kept, over all groups. Further ones are ignored until some fall silent.
        "MaxMembers" max_members: u32 = 4096, 1.0..=1e6;
        /// How long the way back to a client is kept after its last packet.
        "ReturnPathLifetime" return_path_lifetime: Time = Time::from_secs(30), 0.0..=86_400.0;
        /// Most clients whose way back is kept. A new one replaces the one longest silent.
        "MaxReturnPaths" max_return_paths: u32 = 1024, 1.0..=1e6;
    }
}

const SHARED: &[(&str, &str)] = RouterParameters::PUBLISHED_SETTINGS;
const OWN: &[(&str, &str)] = FieldParameters::PUBLISHED_SETTINGS;

/// The named sets of parameters. The first is the default.
pub const VARIANTS: &[Variant] = &[
    Variant::new("field", &[]),
    Variant::new("field-paper", &[SHARED, OWN]),
    Variant::new(
        "anycast-1",
        &[SHARED, OWN, &[("Ranking", "relay"), ("Failover", "false")]],
    ),
    Variant::new("anycast-n", &[SHARED, OWN, &[("Ranking", "nearest")]]),
];
