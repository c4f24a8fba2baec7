//! Whether each packet had a path when it was sent, and how short. No protocol sees any of this,
//! except that a unicast protocol is told the nearest member of an anycast group.

use std::collections::BTreeSet;
use std::ops::Range;

use field_routing_core::Time;
use field_routing_mobility::Search;
use field_routing_scenario::hash::keyed_hash;
use field_routing_scenario::{Class, Nanos, Outcome, Packet, Plan, Tally};

use crate::links::Links;

/// Nodes times packets per second. Past this, a search per packet would outlast the simulation.
const MOST_EXACT_WORK: f64 = 50_000.0;
/// Nodes times snapshots.
const MOST_SNAPSHOT_WORK: u32 = 2_000_000;
const FEWEST_SNAPSHOTS: u32 = 20;
/// The fewest hops are found for this many packets at each snapshot, if sent this soon after it.
const DISTANCE_SAMPLE: (u32, Time) = (8, Time::from_millis(100));

/// What the observer leaves beside the tally.
pub(crate) enum Observed {
    /// The nearest member by packet id, where groups have more than one.
    EveryPacket(Vec<u32>),
    Snapshots(u32),
}

impl Observed {
    /// Says in the outcome if connectivity was not judged for each packet.
    pub fn complete(&self, outcome: &mut Outcome) {
        if let Self::Snapshots(count) = *self {
            let name = "connectivity_snapshots".to_owned();
            outcome.extra.insert(name, count.into());
        }
    }
}

/// Offers every packet of `plan` to `tally`.
pub(crate) fn offer_all(plan: &Plan, tally: &mut Tally, needs_nearest: bool) -> Observed {
    let settings = plan.settings();
    let mut observer = Observer {
        plan,
        links: Links::of(plan),
        search: Search::new(settings.nodes as usize),
    };
    let rate_times = |factor: f64| {
        let of_class = |class: &Class| factor * f64::from(class.at_once) * class.rate;
        plan.classes().iter().map(of_class).sum::<f64>()
    };
    let work = rate_times(settings.nodes.into());
    let ranks_members = settings.members_needed() > 1 || (needs_nearest && settings.members > 1);
    if work <= MOST_EXACT_WORK || ranks_members {
        return Observed::EveryPacket(observer.search_for_each(tally));
    }
    let packets = plan.packet_id_bound();
    let most = (MOST_SNAPSHOT_WORK / settings.nodes).max(FEWEST_SNAPSHOTS);
    let batch = packets.div_ceil(most).max(rate_times(1.0).ceil() as u32);
    // No snapshot may stand for packets on both sides of an event.
    let mut starts = BTreeSet::from_iter((0..packets).step_by(batch.max(1) as usize));
    for event in plan.events() {
        starts.insert(first_packet_from(plan, event.time));
    }
    starts.insert(packets);
    for (&first, &end) in starts.iter().zip(starts.iter().skip(1)) {
        observer.judge_by_snapshot(first..end, tally);
    }
    Observed::Snapshots(starts.len() as u32 - 1)
}

fn first_packet_from(plan: &Plan, time: Nanos) -> u32 {
    let mut ids = 0..plan.packet_id_bound();
    while !ids.is_empty() {
        let middle = ids.start.midpoint(ids.end);
        if plan.packet(middle).time < time {
            ids.start = middle + 1;
        } else {
            ids.end = middle;
        }
    }
    ids.start
}

struct Observer<'a> {
    plan: &'a Plan,
    links: Links<'a>,
    search: Search,
}

impl Observer<'_> {
    /// A k-anycast request is as far from its goal as from its k-th nearest member.
    fn search_for_each(&mut self, tally: &mut Tally) -> Vec<u32> {
        let (plan, links, search) = (self.plan, &mut self.links, &mut self.search);
        let needed = plan.settings().members_needed();
        let has_choice = plan.settings().members > 1;
        let mut nearest = vec![0; usize::from(has_choice) * plan.packet_id_bound() as usize];
        for packet in plan.packets() {
            let (members, now) = (members_of(plan, &packet), Time(packet.time));
            if plan.class_of(packet.flow).is_multicast {
                search.run(
                    packet.source,
                    members,
                    usize::MAX,
                    links.unseen_neighbours(now),
                );
                let each = plan
                    .receivers(&packet)
                    .map(|node| (node, search.hops(node)));
                tally.offer_to_each(packet.id, each.collect());
                continue;
            }
            search.run(packet.source, members, needed, links.unseen_neighbours(now));
            let source = links.location(packet.source, now);
            let metres = |member| Some(source?.distance(links.location(member, now)?));
            let (member, hops) = search.nearest(members, needed, metres);
            tally.offer(packet.id, hops);
            if has_choice {
                nearest[packet.id as usize] = member;
            }
        }
        nearest
    }

    /// Judges packets by the graph at the time of a random one of them.
    fn judge_by_snapshot(&mut self, ids: Range<u32>, tally: &mut Tally) {
        let (plan, links, search) = (self.plan, &mut self.links, &mut self.search);
        let draw = keyed_hash(plan.seed(), ids.start.into());
        let chosen = plan.packet(ids.start + (draw % ids.len() as u64) as u32);
        let graph = Snapshot::new(links, plan.settings().nodes, Time(chosen.time));
        let components = graph.components(search);
        let (sample_size, sample_span) = DISTANCE_SAMPLE;

        let packets = plan.packets_from(ids.start);
        for packet in packets.take_while(|packet| packet.id < ids.end) {
            let members = members_of(plan, &packet);
            let own = components[packet.source as usize];
            let is_sampled = (chosen.id..chosen.id + sample_size).contains(&packet.id)
                && packet.time - chosen.time <= sample_span.0;
            if members.iter().all(|&node| components[node as usize] != own) {
                tally.offer(packet.id, None);
            } else if is_sampled {
                graph.search(search, packet.source, members);
                tally.offer(packet.id, search.nearest(members, 1, |_| None).1);
            } else {
                tally.offer_connected(packet.id);
            }
        }
    }
}

fn members_of<'a>(plan: &'a Plan, packet: &Packet) -> &'a [u32] {
    &plan.groups()[packet.group as usize]
}

/// The links that carry unicasts at one instant.
struct Snapshot {
    /// Where each node's list begins in `neighbours`, and where the last ends.
    starts: Vec<usize>,
    neighbours: Vec<u32>,
}

impl Snapshot {
    fn new(links: &mut Links, nodes: u32, now: Time) -> Self {
        let (mut starts, mut neighbours, mut found) = (vec![0], Vec::new(), Vec::new());
        for node in 0..nodes {
            links.neighbours(node, now, &mut found);
            let works = |&&other: &&u32| !links.radio().is_broken(node, other);
            neighbours.extend(found.iter().filter(works));
            starts.push(neighbours.len());
        }
        Self { starts, neighbours }
    }

    fn search(&self, search: &mut Search, source: u32, goals: &[u32]) {
        search.run(source, goals, 1, |node, search, found| {
            let list = &self.neighbours[self.starts[node as usize]..self.starts[node as usize + 1]];
            found.extend(list.iter().filter(|&&other| search.hops(other).is_none()));
        });
    }

    /// For each node, the lowest-numbered one that it can reach.
    fn components(&self, search: &mut Search) -> Vec<u32> {
        let nodes = self.starts.len() as u32 - 1;
        let mut components = Vec::from_iter(0..nodes);
        for node in 0..nodes {
            if components[node as usize] == node {
                self.search(search, node, &[]);
                for &reached in search.reached() {
                    components[reached as usize] = node;
                }
            }
        }
        components
    }
}
