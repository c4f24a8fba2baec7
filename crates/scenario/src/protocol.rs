use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Mutex, PoisonError};

/// Says which implementation runs a protocol, and so how a source addresses its packets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Ours, unicast. With several members the source is told the nearest at each send.
    Fdmr,
    /// Ours, anycast. A unicast flow's destination is a group of one.
    Anycast,
    /// ns-3's or a user's own, unicast. With several members the source is told the nearest at
    /// each send.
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

/// Names one of [`PROTOCOLS`], or a user's own by its TypeId in ns-3.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Protocol {
    pub name: &'static str,
    pub family: Family,
}

const fn protocol(name: &'static str, family: Family) -> Protocol {
    Protocol { name, family }
}

pub(crate) const FDMR: Protocol = protocol("fdmr", Family::Fdmr);
const FLOOD: Protocol = protocol("flood", Family::Fdmr);
pub(crate) const MESH_UNDER: Protocol = protocol("mesh-under", Family::Stock);
pub(crate) const FIELD: Protocol = protocol("field", Family::Anycast);
pub(crate) const QUORUM_FIELD: Protocol = protocol("quorum-field", Family::Quorum);

/// Lists every protocol that is built in.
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
    protocol("dsr", Family::Stock),
    protocol("dsdv-tuned", Family::Stock),
    protocol("aodv-tuned", Family::Stock),
    protocol("olsr-tuned", Family::Stock),
    protocol("dsr-tuned", Family::Stock),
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
    FLOOD,
    MESH_UNDER,
];

impl Protocol {
    pub fn named(name: &str) -> Option<Self> {
        let built_in = PROTOCOLS.iter().copied().find(|known| known.name == name);
        built_in.or_else(|| is_type_id(name).then(|| protocol(keep(name), Family::Stock)))
    }

    /// Returns whether it is a user's own.
    pub fn is_custom(self) -> bool {
        is_type_id(self.name)
    }

    /// Returns whether it sends every packet to all nodes, whomever that is for.
    #[doc(hidden)]
    pub fn floods(self) -> bool {
        self == FLOOD || self == MESH_UNDER
    }

    /// Returns its name, or if it is another protocol with some attributes set, the name of that.
    pub fn untuned(self) -> &'static str {
        let name = if self == FLOOD { FDMR.name } else { self.name };
        name.strip_suffix("-tuned").unwrap_or(name)
    }
}

fn is_type_id(name: &str) -> bool {
    let is_word = |word: &str| {
        !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    name.contains("::") && name.split("::").all(is_word)
}

/// Keeps one copy of each name for good, so that a [`Protocol`] stays `Copy`.
fn keep(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let kept = names.get(name).copied();
    let kept = kept.unwrap_or_else(|| name.to_owned().leak());
    names.insert(kept);
    kept
}

impl fmt::Display for Protocol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}
