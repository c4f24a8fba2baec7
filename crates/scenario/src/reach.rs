//! What an observer of the whole network knows when a packet is sent.

use field_routing_mobility::{Point, UnitDisk};

use crate::plan::{Packet, Plan};
use crate::to_seconds;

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
pub struct Reach {
    positions: Vec<Option<Point>>,
    hops: Vec<Option<u32>>,
}

impl Reach {
    /// Finds the nearest member at the time when `packet` is sent.
    pub fn nearest(&mut self, plan: &Plan, packet: &Packet) -> Nearest {
        let members = &plan.groups()[packet.group as usize];
        let (tracks, time) = (plan.movement().tracks().iter(), to_seconds(packet.time));
        self.positions = tracks.map(|track| track.position_at(time)).collect();
        let needed = plan.settings().members_needed();
        self.search(packet.source, members, needed, plan.settings().range);

        let rank = |member: u32| {
            let ends = self.positions[packet.source as usize].zip(self.positions[member as usize]);
            let metres = ends.map_or(f64::INFINITY, |(from, to)| from.distance(to));
            let hops = self.hops[member as usize].unwrap_or(u32::MAX);
            // Floats that are not negative sort as their bits do.
            (hops, metres.to_bits())
        };
        let mut ranked: Vec<_> = members.iter().map(|&node| (rank(node), node)).collect();
        let (_, &mut (_, member), _) = ranked.select_nth_unstable(needed.min(members.len()) - 1);
        Nearest {
            member,
            hops: self.hops[member as usize].filter(|_| needed <= members.len()),
        }
    }

    /// Fills `hops` outwards from the source, up to the ring that brings `needed` members.
    fn search(&mut self, source: u32, members: &[u32], needed: usize, range: f64) {
        let Self { positions, hops } = self;
        let disk = UnitDisk::new(positions.iter().copied(), range);
        *hops = vec![None; positions.len()];
        hops[source as usize] = Some(0);
        let mut ring = vec![source as usize];
        for distance in 1.. {
            let reached = members.iter().filter_map(|&member| hops[member as usize]);
            if ring.is_empty() || reached.count() >= needed {
                break;
            }
            let places = std::mem::take(&mut ring)
                .into_iter()
                .filter_map(|node| positions[node]);
            for node in places.flat_map(|here| disk.around(here)) {
                if hops[node].is_none() {
                    hops[node] = Some(distance);
                    ring.push(node);
                }
            }
        }
    }
}
