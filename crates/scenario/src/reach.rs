//! What an observer of the whole network knows when a packet is sent.

use std::collections::BTreeSet;

use field_routing_mobility::{Location, Search, UnitDisk};

use crate::plan::{Packet, Plan};
use crate::time::to_seconds;

/// Names the member of its group that is nearest to a packet's source. For k-anycast it is the k-th
/// nearest, since a request needs that one too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Nearest {
    /// The one with the fewest hops, and of those the closest in metres.
    pub member: u32,
    /// `None` when no member can be reached.
    pub hops: Option<u32>,
}

/// Searches breadth first over the links that the radio range gives at an instant. Each search
/// sorts all nodes anew, so an engine that has the links at hand should use those.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Reach {
    buried: BTreeSet<u32>,
}

impl Reach {
    /// Leaves a node out from now on, as its battery is empty. Planned failures need no call.
    pub fn bury(&mut self, node: u32) {
        self.buried.insert(node);
    }

    /// Finds the nearest member at the time when `packet` is sent.
    pub fn nearest(&mut self, plan: &Plan, packet: &Packet) -> Nearest {
        let members = &plan.groups()[packet.group as usize];
        let needed = plan.settings().members_needed();
        let (search, positions) = self.search(plan, packet, needed);
        let source = positions[packet.source as usize];
        let metres = |member| Some(source?.distance(positions[member as usize]?));
        let (member, hops) = search.nearest(members, needed, metres);
        Nearest { member, hops }
    }

    /// Finds the hops to each receiver of a multicast packet.
    #[doc(hidden)]
    pub fn each(&mut self, plan: &Plan, packet: &Packet) -> Vec<(u32, Option<u32>)> {
        let (search, _) = self.search(plan, packet, usize::MAX);
        plan.receivers(packet)
            .map(|node| (node, search.hops(node)))
            .collect()
    }

    /// Explores until it has `needed` members. Returns also where each node is that works.
    fn search(
        &self,
        plan: &Plan,
        packet: &Packet,
        needed: usize,
    ) -> (Search, Vec<Option<Location>>) {
        let (tracks, time) = (plan.movement().tracks().iter(), to_seconds(packet.time));
        let works = |node| plan.is_up(node, packet.time) && !self.buried.contains(&node);
        let positions = (0..)
            .zip(tracks)
            .map(|(node, track)| track.location_at(time).filter(|_| works(node)));
        let positions = Vec::from_iter(positions);
        let disk = UnitDisk::in_space(positions.iter().copied(), plan.settings().range);
        let members = &plan.groups()[packet.group as usize];

        let mut search = Search::new(positions.len());
        search.run(packet.source, members, needed, |node, search, found| {
            let is_unseen = |other| search.hops(other).is_none();
            match (positions[node as usize], plan.topology()) {
                (Some(here), None) => found.extend(disk.around_location(here, is_unseen)),
                (Some(_), Some(topology)) => {
                    let around = topology.neighbours(node).iter().copied();
                    found.extend(around.filter(|&other| is_unseen(other) && works(other)));
                }
                (None, _) => {}
            }
        });
        (search, positions)
    }
}
