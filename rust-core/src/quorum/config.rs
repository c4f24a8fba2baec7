//! The schemes and their parameters.

use crate::routing::field::FieldParameters;
use crate::routing::router::RouterParameters;
use crate::{Time, choice, parameters};

/// No quorum is larger. A request lists the servers that have answered, and must fit one frame.
pub const MAX_QUORUM: usize = 64;
/// A question, or one server's answer, has at most this many bytes.
pub const MAX_PAYLOAD: usize = 1024;

/// Chooses how a client reaches its quorum. All nodes of a network must use the same scheme.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Scheme {
    /// Asks the nearest servers that the field knows, by name.
    Field,
    /// Controlled flooding: the next radius follows from the number of answers.
    Flood,
    Linear,
    Exponential,
    /// Scheme I: every component is kept at a quorum of servers.
    Components1,
    /// Scheme II: components may shrink, and a client asks several.
    Components2,
    OneComponent,
}

choice!(Scheme {
    "quorum-field" => Field,
    "quorum-flood" => Flood,
    "quorum-linear" => Linear,
    "quorum-exponential" => Exponential,
    "quorum-components-1" => Components1,
    "quorum-components-2" => Components2,
    "quorum-one-component" => OneComponent,
});

impl Scheme {
    /// Lists every scheme, the default first.
    pub const ALL: [Self; 7] = [
        Self::Field,
        Self::Flood,
        Self::Linear,
        Self::Exponential,
        Self::Components1,
        Self::Components2,
        Self::OneComponent,
    ];

    /// Returns whether the servers gather in components under leaders.
    pub fn has_components(self) -> bool {
        matches!(
            self,
            Self::Components1 | Self::Components2 | Self::OneComponent
        )
    }
}

parameters! {
    /// Holds the parameters of k-anycast.
    pub struct QuorumConfig {
        /// The scheme by which a client finds enough servers to answer its request.
        "Scheme" scheme: Scheme = Scheme::Field;
        /// Distinct servers that must answer a request.
        "Quorum" quorum: u32 = 5, 1.0..=MAX_QUORUM as f64;
        /// A request that has no quorum after this long is reported as failed.
        "RequestTimeout" request_timeout: Time = Time::from_secs(5), 0.001..=3600.0;
        /// Mean time between a leader's rounds, or between a node's updates of the field.
        "UpdateInterval" update_interval: Time = Time::from_secs(5), 0.001..=86_400.0;
        /// Time that a node allows for each hop, out and back, when it waits for replies. A random
        /// wait before sending takes at most two fifths of it.
        "HopTime" hop_time: Time = Time::from_millis(50), 0.001..=60.0;
        /// Whether a node waits for the replies from further out, and sends them on in one frame.
        "Gather" gather: bool = true;
        /// Most hops that a flood travels; no node relays one further. Set it to at least the
        /// network's diameter.
        "MaxRadius" max_radius: u32 = 16, 1.0..=255.0;
        /// Invitations that a leader sends, each wider than the last, before it settles for the
        /// servers that it has or asks to merge with another component.
        "InviteTries" invite_tries: u32 = 3, 1.0..=255.0;
        /// Update intervals of silence after which a leader and a member give each other up.
        "MemberTimeoutPeriods" member_timeout_periods: f64 = 2.5, 1.2..=1000.0;
        /// Hops that a server's advertisements travel in the field.
        "Scope" scope: u32 = 255, 1.0..=255.0;
        /// Whether the field's advertisements wait for the next periodic update.
        "Aggregation" aggregation: bool = true;
        /// A node does not pass on a server's advertisement if a quorum of other servers is nearer,
        /// and it adds at most this share of potential / Quorum.
        "CutoffShare" cutoff_share: f64 = 0.25, 0.0..=1.0;
        /// Whether quorum-field floods a request after two attempts in a row have brought no new
        /// answer.
        "Rescue" rescue: bool = true;
        /// Whether quorum-field prefers a good link to a poor one.
        "LinkQuality" link_quality: bool = true;
        /// Update intervals between a node's reports of which neighbours it hears, by which
        /// quorum-field avoids one-way links. 0 turns reports off.
        "ReportPeriods" report_periods: f64 = 4.0, 0.0..=1e6;
        /// Most requests of one node in progress. Further ones are refused.
        "MaxRequests" max_requests: u32 = 256, 1.0..=65_536.0;
        /// Most waves that a node remembers, and most frames that it holds for a random wait. A
        /// wave is a message on its way out to several nodes.
        "MaxWaves" max_waves: u32 = 1024, 1.0..=1e6;
        /// Most entries in each table of servers, routes or components.
        "MaxMembers" max_members: u32 = 4096, 1.0..=65_534.0;
    }
}

impl QuorumConfig {
    pub(super) fn hops(&self, count: impl Into<f64>) -> Time {
        self.hop_time.scaled(count.into())
    }

    /// How long the origin of a wave that travels `reach` hops waits for its replies.
    pub(super) fn round_trip(&self, reach: u8) -> Time {
        self.hops(reach) + self.hop_time
    }

    pub(super) fn widest(&self) -> u8 {
        self.max_radius as u8
    }

    /// As much of a distance within the component schemes as a node believes, since it waits for as
    /// long. A merge lays two floods end to end.
    pub(super) fn credible(&self, hops: u8) -> u8 {
        hops.min(self.widest().saturating_mul(2))
    }

    pub(super) fn member_timeout(&self) -> Time {
        self.update_interval.scaled(self.member_timeout_periods)
    }

    pub(super) fn field(&self) -> FieldParameters {
        FieldParameters {
            router: RouterParameters {
                update_interval: self.update_interval,
                link_quality: self.link_quality,
                report_periods: self.report_periods,
                ..RouterParameters::default()
            },
            scope: self.scope,
            aggregation: self.aggregation,
            cutoff_percent: 100.0 * self.cutoff_share / f64::from(self.quorum),
            // If a server is among a node's k nearest, it is so at each node on the way.
            cutoff_spares: self.quorum,
            max_members: self.max_members,
            ..FieldParameters::default()
        }
    }
}
