//! What stands in for the radio and the MAC.

use field_routing_core::{Link, Time};
use field_routing_scenario::Plan;
use field_routing_scenario::hash::fraction;

/// From sending a frame to its arrival, or to the news that it failed. An idle 802.11b link at
/// 11 Mb/s takes about this long for 1 kB with RTS/CTS.
pub const HOP_TIME: Time = Time::from_millis(2);
/// Keeps the choice of one-way links apart from that of broken ones.
const ONE_WAY_DRAWS: u64 = 0x6f6e_6577_6179;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Radio {
    /// In metres. Nodes exactly this far apart are linked.
    pub range: f64,
    /// The share of node pairs whose link carries broadcasts but no unicast. To a protocol, each
    /// looks like a link that broke just after the last update.
    pub broken_links: f64,
    /// The share of node pairs in which only one hears the other. No unicast crosses such a link,
    /// as it needs an acknowledgement.
    pub one_way_links: f64,
    /// The chance that one receiver misses one transmission.
    pub loss: f64,
    /// A further such chance at `range`. It falls with the square of the distance.
    pub edge_loss: f64,
    /// How often a unicast is sent before it fails for being lost.
    pub attempts: u32,
    /// Decides which links are broken and which frames are lost.
    pub seed: u64,
}

impl Radio {
    /// Every frame arrives within `range`.
    pub fn ideal(range: f64) -> Self {
        Self {
            range,
            broken_links: 0.0,
            one_way_links: 0.0,
            loss: 0.0,
            edge_loss: 0.0,
            attempts: 7,
            seed: 0,
        }
    }

    /// The radio that a plan's settings describe.
    pub fn of(plan: &Plan) -> Self {
        Self {
            broken_links: plan.settings().broken_links,
            one_way_links: plan.settings().one_way_links,
            loss: plan.settings().loss,
            edge_loss: plan.topology().map_or(plan.settings().edge_loss, |_| 0.0),
            seed: plan.seed(),
            ..Self::ideal(plan.settings().range)
        }
    }

    /// Whether no unicast crosses the link, in either direction and for the whole run.
    pub fn is_broken(&self, a: u32, b: u32) -> bool {
        self.broken_links > 0.0 && fraction(self.seed, pair(a, b)) < self.broken_links
            || self.is_deaf(a, b)
            || self.is_deaf(b, a)
    }

    /// Whether `receiver` never hears `sender`, although `sender` hears it.
    pub fn is_deaf(&self, receiver: u32, sender: u32) -> bool {
        self.one_way_links > 0.0 && {
            let draw = fraction(self.seed ^ ONE_WAY_DRAWS, pair(receiver, sender));
            draw < self.one_way_links && (draw < self.one_way_links / 2.0) == (receiver < sender)
        }
    }

    /// The margin in free space, in tenths of a decibel. A lossy radio has none, as a steady signal
    /// would tell a protocol that nothing is lost.
    pub(crate) fn signal_at(&self, distance_squared: f64) -> Option<i16> {
        let gain = (self.range * self.range / distance_squared.max(1.0)) as f32;
        (self.loss == 0.0 && self.edge_loss == 0.0).then(|| (100.0 * gain.log10() + 0.5) as i16)
    }

    /// The chance that a transmission is missed at this squared distance.
    pub(crate) fn loss_at(&self, distance_squared: f64) -> f64 {
        let by_distance = self.edge_loss * distance_squared / (self.range * self.range);
        1.0 - (1.0 - self.loss) * (1.0 - by_distance)
    }
}

fn pair(a: u32, b: u32) -> u64 {
    u64::from(a.min(b)) << 32 | u64::from(a.max(b))
}

/// The link on which a node reaches `node`.
pub fn link_to(node: u32) -> Link {
    Link {
        interface: 0,
        address: node.into(),
    }
}

/// The node at the other end of `link`.
pub fn node_at(link: Link) -> u32 {
    u32::try_from(link.address).unwrap_or(u32::MAX)
}
