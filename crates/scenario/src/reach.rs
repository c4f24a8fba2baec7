//! What an observer of the whole network knows when a packet is sent.

use field_routing_mobility::Point;

use crate::plan::{Packet, Plan};
use crate::to_seconds;

/// The member of its group that is nearest to a packet's source. For k-anycast it is the k-th
/// nearest, since a request needs that one too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Nearest {
    /// The one with the fewest hops, and of those the closest in metres.
    pub member: u32,
    /// `None` when no member can be reached.
    pub hops: Option<u32>,
}

/// Breadth-first search over the links that the radio range gives at an instant. One search
/// takes O(n log n), so an engine that has the links at hand should use those.
#[derive(Debug, Default)]
pub struct Reach {
    positions: Vec<Option<Point>>,
    /// The present nodes, sorted by the column and row of their range-wide cell.
    cells: Vec<((i64, i64), u32)>,
    hops: Vec<Option<u32>>,
}

impl Reach {
    pub fn nearest(&mut self, plan: &Plan, packet: &Packet) -> Nearest {
        let range = plan.settings().range;
        let members = &plan.groups()[packet.group as usize];
        self.place(plan, to_seconds(packet.time), range);
        let needed = plan.settings().members_needed();
        self.search(packet.source, members, needed, range);

        let rank = |member: u32| {
            let ends = self.positions[packet.source as usize].zip(self.positions[member as usize]);
            let metres = ends.map_or(f64::INFINITY, |(from, to)| from.distance(to));
            // Floats that are not negative sort as their bits do.
            (
                self.hops[member as usize].unwrap_or(u32::MAX),
                metres.to_bits(),
            )
        };
        let mut ranked: Vec<_> = members.iter().map(|&node| (rank(node), node)).collect();
        let (_, &mut (_, member), _) = ranked.select_nth_unstable(needed.min(members.len()) - 1);
        Nearest {
            member,
            hops: self.hops[member as usize].filter(|_| needed <= members.len()),
        }
    }

    fn place(&mut self, plan: &Plan, time: f64, range: f64) {
        let tracks = plan.movement().tracks().iter();
        self.positions.clear();
        self.positions
            .extend(tracks.map(|track| track.position_at(time)));
        let present = self.positions.iter().zip(0..);
        self.cells.clear();
        self.cells
            .extend(present.filter_map(|(at, node)| Some((cell((*at)?, range), node))));
        self.cells.sort_unstable();
    }

    /// Fills `hops` outwards from the source, up to the ring that brings `needed` members.
    fn search(&mut self, source: u32, members: &[u32], needed: usize, range: f64) {
        let Self {
            positions,
            cells,
            hops,
        } = self;
        hops.clear();
        hops.resize(positions.len(), None);
        hops[source as usize] = Some(0);
        let mut ring = vec![source];
        let mut distance = 0;
        while !ring.is_empty()
            && members
                .iter()
                .filter(|&&member| hops[member as usize].is_some())
                .count()
                < needed
        {
            distance += 1;
            let mut next = Vec::new();
            for here in ring.iter().filter_map(|&node| positions[node as usize]) {
                for node in nodes_around(cells, cell(here, range)) {
                    let linked = |there| here.distance_squared(there) <= range * range;
                    if hops[node as usize].is_none() && positions[node as usize].is_some_and(linked)
                    {
                        hops[node as usize] = Some(distance);
                        next.push(node);
                    }
                }
            }
            ring = next;
        }
    }
}

fn cell(point: Point, side: f64) -> (i64, i64) {
    // Through i32, which saturates and so leaves room to step to a neighbouring cell.
    let index = |coordinate: f64| i64::from((coordinate / side).floor() as i32);
    (index(point.x), index(point.y))
}

fn nodes_around(
    cells: &[((i64, i64), u32)],
    (column, row): (i64, i64),
) -> impl Iterator<Item = u32> + '_ {
    (column - 1..=column + 1).flat_map(move |column| {
        let first = cells.partition_point(|&(cell, _)| cell < (column, row - 1));
        let strip = cells[first..].iter();
        strip
            .take_while(move |&&(cell, _)| cell <= (column, row + 1))
            .map(|&(_, node)| node)
    })
}
