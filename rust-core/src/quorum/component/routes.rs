//! The routes that the component schemes learn from their own waves and replies.

use crate::quorum::QuorumNode;
use crate::quorum::branches::{NextHop, Way};
use crate::quorum::frame::{Reply, Wave};
use crate::{NodeId, Time};

/// The latest news wins. The next hop heard that news first, so routes form no loop.
pub(crate) struct Route {
    pub next_hop: NextHop,
    pub hops: u8,
    /// The wave it was learnt from, whose later copies have come a longer way.
    serial: Option<u32>,
}

impl QuorumNode {
    pub(crate) fn learnt_way(&self, node: NodeId) -> Option<Way> {
        self.routes.get(node).map(|route| Way {
            node,
            hops: route.hops,
            next_hops: vec![route.next_hop],
        })
    }

    pub(crate) fn learn_route_from_reply(&mut self, now: Time, from: NextHop, reply: &Reply) {
        self.set_route(now, reply.server, from, reply.hops, None);
    }

    /// Returns whether this copy of the wave is the first, or shows a shorter way.
    pub(super) fn learn_route_to_origin(&mut self, now: Time, from: NextHop, wave: &Wave) -> bool {
        let serial = Some(wave.id.serial);
        let old = self.routes.get(wave.id.origin);
        let is_better = old.is_none_or(|old| old.serial != serial || wave.hops < old.hops);
        if is_better {
            self.set_route(now, wave.id.origin, from, wave.hops, serial);
        }
        is_better
    }

    /// A route by way of another leader. It must not replace this node's own part in that route.
    pub(super) fn learn_indirect_route(&mut self, now: Time, to: NodeId, from: NextHop, hops: u8) {
        let lifetime = self.config.member_timeout();
        let learnt_at = self.routes.time_of(to);
        let is_fresh = learnt_at.is_some_and(|at| now - at < lifetime);
        if !(is_fresh && self.routes.get(to).is_some_and(|old| old.hops <= hops)) {
            self.set_route(now, to, from, hops, None);
        }
    }

    fn set_route(&mut self, now: Time, to: NodeId, from: NextHop, hops: u8, serial: Option<u32>) {
        if to != self.id {
            let route = Route {
                next_hop: from,
                hops: self.config.credible(hops),
                serial,
            };
            self.routes.push(to, now, route, self.config.max_members);
        }
    }
}
