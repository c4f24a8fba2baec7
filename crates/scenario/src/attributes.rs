//! Which protocol has which attribute, so that one list of them can serve all protocols.

use field_routing_core::config::Parameters;
use field_routing_core::parameters;
use field_routing_core::quorum::QuorumConfig;
use field_routing_core::routing::fdmr::FdmrParameters;
use field_routing_core::service::ServiceConfig;

use crate::error::Error;
use crate::protocol::{Family, Protocol};
use crate::settings::Settings;

parameters! {
    pub struct WorkloadConfig extends service: ServiceConfig {
        /// The capacity of the first, third, fifth... member in order of node number. The others
        /// have capacity 1.
        "CapacityRatio" capacity_ratio: f64 = 1.0, 1e-9..=1e9;
    }
}

/// The attributes of each of ns-3's protocols that a user may set.
const STOCK: &[(&str, &str)] = &[
    (
        "dsdv",
        "PeriodicUpdateInterval SettlingTime MaxQueueLen MaxQueuedPacketsPerDst MaxQueueTime \
         EnableBuffering EnableWST Holdtimes WeightedFactor EnableRouteAggregation \
         RouteAggregationTime",
    ),
    (
        "aodv",
        "HelloInterval TtlStart TtlIncrement TtlThreshold TimeoutBuffer RreqRetries RreqRateLimit \
         RerrRateLimit NodeTraversalTime NextHopWait ActiveRouteTimeout MyRouteTimeout \
         BlackListTimeout DeletePeriod NetDiameter NetTraversalTime PathDiscoveryTime MaxQueueLen \
         MaxQueueTime AllowedHelloLoss GratuitousReply DestinationOnly EnableHello EnableBroadcast",
    ),
    (
        "olsr",
        "HelloInterval TcInterval MidInterval HnaInterval Willingness",
    ),
    (
        "dsr",
        "MaxSendBuffLen MaxSendBuffTime MaxMaintLen MaxMaintTime MaxCacheLen RouteCacheTimeout \
         MaxEntriesEachDst SendBuffInterval NodeTraversalTime RreqRetries MaintenanceRetries \
         RequestTableSize RequestIdSize UniqueRequestIdSize NonPropRequestTimeout \
         DiscoveryHopLimit MaxSalvageCount BlacklistTimeout GratReplyHoldoff BroadcastJitter \
         LinkAckTimeout TryLinkAcks PassiveAckTimeout TryPassiveAcks RequestPeriod \
         MaxRequestPeriod GraReplyTableSize CacheType StabilityDecrFactor StabilityIncrFactor \
         InitStability MinLifeTime UseExtends EnableSubRoute RetransIncr MaxNetworkQueueSize \
         MaxNetworkQueueDelay NumPriorityQueues LinkAcknowledgment",
    ),
    ("mesh-under", "MeshUnderJitter MeshCacheLength"),
];

/// Outside these DSDV floods without end, and the others crash or fill the memory.
const COUNTS: &[(&str, &str, u32, u32)] = &[
    ("dsdv", "Holdtimes", 1, u32::MAX),
    ("aodv", "MaxQueueLen", 1, u32::MAX),
    ("dsr", "MaxSendBuffLen", 1, u32::MAX),
    ("dsr", "MaxMaintLen", 1, u32::MAX),
    ("dsr", "StabilityDecrFactor", 1, u32::MAX),
    ("dsr", "NumPriorityQueues", 2, 1000),
];

/// The attributes that make one protocol of another. tools/benchmarks/tune.py found the tuned ones.
const TUNED: &[(&str, &str)] = &[
    ("flood", "FloodOnly=true"),
    ("dsdv-tuned", "PeriodicUpdateInterval=1"),
    (
        "aodv-tuned",
        "HelloInterval=0.5 DestinationOnly=true RreqRetries=8 MaxQueueLen=256 \
         ActiveRouteTimeout=0.5 MyRouteTimeout=0.5",
    ),
    ("olsr-tuned", "HelloInterval=0.125 TcInterval=0.3125"),
    (
        "dsr-tuned",
        "InitStability=5 UseExtends=5 LinkAckTimeout=0.3",
    ),
];

/// Those of ours that the ns-3 module adds to the core's.
const OURS_IN_NS3: &str =
    "Port MeshBase MeshMask GroupBase GroupMask FlowMonitorRefresh VanishTimeout FollowBattery";

/// Both OLSR and our routing protocols have an attribute of this name.
const WILLINGNESS: &str = "Willingness";

fn lists(names: &str, name: &str) -> bool {
    names.split(' ').any(|listed| listed == name)
}

fn broken_limit(protocol: Protocol, attribute: &str, text: &str) -> Option<String> {
    let mut limits = COUNTS.iter();
    let &(.., least, most) =
        limits.find(|limit| (limit.0, limit.1) == (protocol.untuned(), attribute))?;
    let count: u32 = text.parse().ok()?;
    if count < least {
        return Some(format!("at least {least}"));
    }
    (count > most).then(|| format!("at most {most}"))
}

fn is_stock(name: &str) -> bool {
    STOCK.iter().any(|(_, names)| lists(names, name))
}

fn is_ours(name: &str) -> bool {
    let tables = [
        FdmrParameters::default().list(),
        WorkloadConfig::default().list(),
        QuorumConfig::default().list(),
    ];
    lists(OURS_IN_NS3, name) || tables.iter().flatten().any(|known| known.name == name)
}

/// Returns whether one of our protocols or of ns-3's has an attribute of this name.
pub fn is_known_attribute(name: &str) -> bool {
    is_stock(name) || is_ours(name)
}

impl Protocol {
    /// Returns why it passes over the attribute, if that is meant for another kind of protocol.
    /// Only ns-3 can tell what a user's own protocol has.
    pub fn why_ignores(self, attribute: &str) -> Option<String> {
        let ignores = match STOCK.iter().find(|(name, _)| *name == self.untuned()) {
            Some((_, own)) => !lists(own, attribute) && is_known_attribute(attribute),
            None if attribute == WILLINGNESS && !self.family.sits_on_link_layer() => false,
            None => self.family != Family::Stock && is_stock(attribute),
        };
        ignores.then(|| format!("{self} has no such attribute"))
    }

    /// Works as [`Self::why_ignores`] does, and tells OLSR's `Willingness` from ours by its value.
    #[doc(hidden)]
    pub fn why_ignores_value(self, attribute: &str, text: &str) -> Option<String> {
        let is_olsr = self.untuned() == "olsr";
        self.why_ignores(attribute).or_else(|| {
            let kind = match text.parse::<f64>() {
                _ if attribute != WILLINGNESS || self.is_custom() => return None,
                Ok(_) if is_olsr => "a word such as low",
                Err(_) if !is_olsr => "a number from 0 to 1",
                _ => return None,
            };
            Some(format!("{self} takes {kind}"))
        })
    }
}

impl Settings {
    /// Yields the attributes to give the run's protocol, in the order in which they apply.
    pub fn applied_attributes(&self) -> impl Iterator<Item = (&str, &str)> {
        let tuned = TUNED.iter().filter(|(name, _)| *name == self.protocol.name);
        let given = self.attributes.0.iter();
        let given =
            given.filter(|(name, text)| self.protocol.why_ignores_value(name, text).is_none());
        (tuned.flat_map(|(_, pairs)| pairs.split(' ').filter_map(|pair| pair.split_once('='))))
            .chain(given.map(|(name, text)| (name.as_str(), text.as_str())))
    }

    /// Removes the attributes of our routing protocols that only ns-3 has, and returns them.
    #[doc(hidden)]
    pub fn take_ns3_attributes(&mut self) -> Vec<(String, String)> {
        let is_for_ns3 = |(name, _): &(String, String)| lists(OURS_IN_NS3, name);
        let taken;
        (taken, self.attributes.0) = self.attributes.0.drain(..).partition(is_for_ns3);
        taken
    }

    /// Our own protocols check theirs as they are configured.
    pub(crate) fn validate_stock_attributes(&self) -> Result<(), Error> {
        let protocol = self.protocol;
        let Some((_, own)) = STOCK.iter().find(|(name, _)| *name == protocol.untuned()) else {
            return Ok(());
        };
        for (name, text) in self.applied_attributes() {
            let problem = if !lists(own, name) {
                let own = own.replace(' ', ", ");
                format!("no protocol has {name}; {protocol} has {own}")
            } else if name == "CacheType" && !lists("LinkCache PathCache", text) {
                // ns-3 would take any other word for the first.
                format!("{name} must be LinkCache or PathCache, not {text:?}")
            } else if let Some(limit) = broken_limit(protocol, name, text) {
                format!("{name} must be {limit}, not {text}")
            } else {
                continue;
            };
            return Err(Error::new("attributes", format!("attributes: {problem}")));
        }
        Ok(())
    }
}
