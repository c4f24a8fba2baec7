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
        /// The k in Q / d^k, which a member of capacity Q adds to the potential d hops away. A
        /// small k leads packets towards many members, a large one to the nearest.
        "Exponent" exponent: f64 = 1.0, 1e-9..=1e9;
        /// The factor by which the exponent of this node's packets grows at each hop. The exponent
        /// stops growing at 1000.
        "ExponentGrowth" exponent_growth: f64 = 1.0, 1.0..=1000.0;
        /// How a node compares potentials: exactly, or as 64-bit floating-point sums, which round
        /// small terms away.
        "Arithmetic" arithmetic: Arithmetic = Arithmetic::Exact;
        /// How a node ranks its neighbours: by potential, by distance to the nearest member, or by
        /// which of them relayed that member's advertisement.
        "Ranking" ranking: Ranking = Ranking::Potential;
        /// Whether a packet that finds no neighbour of higher potential heads for the nearest
        /// member instead.
        "ProximityMode" proximity_mode: bool = true;
        /// Whether a node keeps TCP to one of several equally good neighbours, so that its segments
        /// stay in order. If not, it picks one at random for each segment.
        "SteadyTcp" steady_tcp: bool = true => published false;
        /// Whether each packet carries the potential of the node that last sent it. A node whose
        /// own potential is not higher drops the packet.
        "LoopCheck" loop_check: bool = false;
        /// Update intervals for which other nodes keep an advertisement of this member.
        "LifetimePeriods" lifetime_periods: f64 = 4.2, 1.0..=1000.0;
        /// Hops that this member's advertisements travel.
        "Scope" scope: u32 = 255, 1.0..=255.0;
        /// Longest random wait before an advertisement is passed on.
        "RelayJitter" relay_jitter: Time = Time::from_millis(10), 0.0..=60.0;
        /// Whether a node holds advertisements of known groups, and sends them with its next
        /// update. It does not hold one whose member might expire meanwhile, or has a Scope below
        /// 255.
        "Aggregation" aggregation: bool = false;
        /// A node does not pass on an advertisement whose member adds at most this percentage to
        /// its potential, as long as it passes on another of that group. 0 turns this off.
        "CutoffPercent" cutoff_percent: f64 = 0.0, 0.0..=100.0;
        /// CutoffPercent stops an advertisement only if at least this many other members are nearer
        /// to the node.
        "CutoffSpares" cutoff_spares: u32 = 0, 0.0..=1e6;
        /// Whether a member that leaves or changes capacity says so at once.
        "AnnounceChanges" announce_changes: bool = true => published false;
        /// A member that gets more packets a second than this for one group lowers its capacity in
        /// that group. 0 turns this off.
        "LoadLimit" load_limit: f64 = 0.0, 0.0..=1e9;
        /// Most members that a node keeps, over all groups. It ignores further ones until some fall
        /// silent.
        "MaxMembers" max_members: u32 = 4096, 1.0..=1e6;
        /// How long a node keeps the way back to a client after that client's last packet.
        "ReturnPathLifetime" return_path_lifetime: Time = Time::from_secs(30), 0.0..=86_400.0;
        /// Most clients to which a node keeps the way back. A new client replaces the one that has
        /// been silent longest.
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
