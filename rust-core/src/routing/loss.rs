//! Why packets are lost. A new reason is a new case of [`Loss`].

/// Why a datagram is dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Loss {
    /// The router has given it up.
    Routing(DropReason),
    /// Its wrapping cannot be read.
    Malformed,
    /// It came in on an interface that may not relay.
    ForwardingDisabled,
    /// Not even eight of its bytes fit the link, or for IPv6 not even 1280.
    MtuTooSmall,
    /// It does not fit the link, and may not be fragmented. One of `mtu` bytes would always fit.
    TooLong { mtu: u16 },
    /// It has reached a node whose IPv6 address has the same name as its destination.
    SameName,
    /// Its IPv6 source is link-local, and so must not be relayed.
    BeyondScope,
    /// It has waited too long for its device, which is given more than it can send.
    Congested,
}

impl Loss {
    /// Returns the reason as traces and results name it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Routing(reason) => reason.name(),
            Self::Malformed => "malformed",
            Self::ForwardingDisabled => "forwarding_disabled",
            Self::MtuTooSmall => "mtu_too_small",
            Self::TooLong { .. } => "too_long",
            Self::SameName => "same_name",
            Self::BeyondScope => "beyond_scope",
            Self::Congested => "congested",
        }
    }
}

/// Why a packet was given up. These reasons are released, so a new one is a case of [`Loss`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum DropReason {
    /// No way on appeared within the buffer's time limit, or there is no buffer.
    NoRoute,
    /// Pushed out of a full buffer.
    BufferFull,
    /// The link failed and failover is off, or was tried too often.
    LinkBroken,
    /// The loop check found that the potential had not risen.
    Loop,
    /// This node has just passed on another copy.
    Duplicate,
    /// Refused at its source, as the way to its destination is congested.
    Backpressure,
    /// Its hop limit has run out.
    TtlExpired,
}

impl DropReason {
    pub fn name(self) -> &'static str {
        match self {
            Self::NoRoute => "no_route",
            Self::BufferFull => "buffer_full",
            Self::LinkBroken => "link_broken",
            Self::Loop => "loop",
            Self::Duplicate => "duplicate",
            Self::Backpressure => "backpressure",
            Self::TtlExpired => "ttl_expired",
        }
    }
}
