use std::fmt;

/// Says which implementation runs a protocol, and so how a source addresses its packets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Ours, unicast. With several members the source is told the nearest at each send.
    Fdmr,
    /// Ours, anycast. A unicast flow's destination is a group of one.
    Anycast,
    /// ns-3's own, unicast. With several members the source is told the nearest at each send.
    Stock,
    /// Ours, with no IP: service discovery and the communication patterns.
    Service,
    /// Ours, with no IP: k-anycast. A request is delivered once `quorum` members have answered.
    Quorum,
}

impl Family {
    /// Returns whether engines run it through [`requests`](crate::requests).
    pub fn sits_on_link_layer(self) -> bool {
        !matches!(self, Self::Fdmr | Self::Anycast | Self::Stock)
    }
}

/// Names one of [`PROTOCOLS`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Protocol {
    pub name: &'static str,
    pub family: Family,
}

const fn protocol(name: &'static str, family: Family) -> Protocol {
    Protocol { name, family }
}

pub(crate) const FDMR: Protocol = protocol("fdmr", Family::Fdmr);
pub(crate) const FIELD: Protocol = protocol("field", Family::Anycast);
pub(crate) const QUORUM_FIELD: Protocol = protocol("quorum-field", Family::Quorum);

/// Lists every value that the setting `protocol` takes.
pub const PROTOCOLS: &[Protocol] = &[
    FDMR,
    protocol("fdmr-demand", Family::Fdmr),
    protocol("fdmr-paper", Family::Fdmr),
    protocol("hop", Family::Fdmr),
    protocol("hop-single", Family::Fdmr),
    FIELD,
    protocol("field-paper", Family::Anycast),
    protocol("anycast-1", Family::Anycast),
    protocol("anycast-n", Family::Anycast),
    protocol("dsdv", Family::Stock),
    protocol("aodv", Family::Stock),
    protocol("olsr", Family::Stock),
    protocol("service", Family::Service),
    protocol("service-paper", Family::Service),
    protocol("any-to-any", Family::Service),
    protocol("one-to-any", Family::Service),
    protocol("one-to-one", Family::Service),
    QUORUM_FIELD,
    protocol("quorum-flood", Family::Quorum),
    protocol("quorum-linear", Family::Quorum),
    protocol("quorum-exponential", Family::Quorum),
    protocol("quorum-components-1", Family::Quorum),
    protocol("quorum-components-2", Family::Quorum),
    protocol("quorum-one-component", Family::Quorum),
];

impl Protocol {
    pub fn named(name: &str) -> Option<Self> {
        PROTOCOLS.iter().copied().find(|known| known.name == name)
    }
}

impl fmt::Display for Protocol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}
