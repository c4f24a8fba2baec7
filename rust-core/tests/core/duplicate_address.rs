//! Two nodes with one address.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::rc::Rc;

use field_routing_core::duplicate_address::{Duplicate, DuplicateDetector};
use field_routing_core::formats::{AddressClaim, ClaimFrame};
use field_routing_core::link_protocol::{LinkNews, LinkProtocol};
use field_routing_core::{NodeId, Sequence, Time};

use crate::air::{Air, Station, Weather};
use crate::allocation::heap_of;
use crate::network::link;

impl Station for DuplicateDetector {
    /// The nodes that take the address of node 0.
    type Config = Vec<u32>;

    const START: fn(Time, NodeId, Vec<u32>, u64) -> Self = |now, id, namesakes, seed| {
        let address = if namesakes.contains(&id.0) { 0 } else { id.0 };
        let mut node = Self::new(NodeId(address), seed);
        node.handle_link_news(now, link(0), LinkNews::Overheard);
        node
    };

    fn react(&mut self, _now: Time, _event: &Duplicate) {}
}

type Mesh = Air<DuplicateDetector>;

fn chain(nodes: usize, namesakes: &[u32], seed: u64) -> Mesh {
    let edges = Vec::from_iter((1..nodes).map(|node| (node - 1, node)));
    Air::new(&edges, namesakes.to_vec(), seed)
}

/// Each node that has been told, and the hops that it was told of.
fn told(mesh: &Mesh) -> Vec<(usize, u8)> {
    let all = mesh.told(|_, node, duplicate| Some((node, duplicate.hops)));
    Vec::from_iter(BTreeSet::from_iter(all))
}

fn run(mesh: &mut Mesh, seconds: u64) {
    mesh.run(Time::from_secs(seconds));
}

#[test]
fn both_holders_are_told_how_far_apart_they_are() {
    for seed in 0..10 {
        let mut mesh = chain(12, &[9], seed);
        // The first claim by 2 s, and three crossings of 9 hops at 0.3 s each.
        run(&mut mesh, 11);
        assert_eq!(told(&mesh), [(0, 9), (9, 9)]);
    }
}

#[test]
fn three_holders_are_told_over_lossy_links() {
    for seed in 0..10 {
        let mut mesh = Mesh::random(30, vec![14, 29], seed);
        mesh.weather = Weather {
            mishap: 0.05,
            jitter: Time::from_millis(200),
        };
        run(&mut mesh, 600);
        let nodes = BTreeSet::from_iter(told(&mesh).into_iter().map(|(node, _)| node));
        assert_eq!(nodes, [0, 14, 29].into());
    }
}

#[test]
fn holders_in_two_meshes_that_meet_are_told_and_sooner_if_routing_suspects_it() {
    // Without a sign, by the next claim: 1.25 times 4 s for each of 20 nodes.
    for (is_suspected, seconds) in [(false, 100 + 18), (true, 18)] {
        let mut mesh = chain(20, &[19], 1);
        mesh.absent.insert(10);
        run(&mut mesh, 1000);
        assert_eq!(told(&mesh), []);
        mesh.absent.clear();
        if is_suspected {
            mesh.call(0, |node, now| node.suspect(now));
        }
        run(&mut mesh, seconds);
        assert_eq!(told(&mesh), [(0, 19), (19, 19)]);
    }
}

#[test]
fn a_restart_is_no_duplicate_even_if_old_claims_return() {
    for seed in 0..10 {
        let mut mesh = Mesh::random(12, Vec::new(), seed);
        mesh.storm(200, |_, _| {});
        assert_eq!(told(&mesh), []);
    }
    // Each run hears the last claim of the one before, which has named the one before that.
    let (mut node, mut now) = (DuplicateDetector::new(NodeId(7), 0), Time::ZERO);
    for seed in 1..5 {
        node.suspect(now);
        now = node.next_deadline();
        node.handle_timeout(now);
        let last_claim = node.poll_transmit().unwrap().frame;
        node = DuplicateDetector::new(NodeId(7), seed);
        node.handle_frame(now, link(1), &last_claim);
        assert_eq!(node.poll_event(), None);
    }
}

#[test]
fn a_node_sends_one_claim_in_about_four_seconds_whatever_the_size_of_the_mesh() {
    for nodes in [5, 30] {
        let (mut mesh, claims) = (Mesh::random(nodes, Vec::new(), 1), Rc::new(Cell::new(0)));
        run(&mut mesh, 100);
        let counted = claims.clone();
        mesh.swallows = Box::new(move |_, node, frame| {
            let sent = ClaimFrame::parse(frame).unwrap().claims.len();
            counted.set(counted.get() + sent * usize::from(node == 0));
            false
        });
        run(&mut mesh, 2000);
        assert!((450..550).contains(&claims.get()), "{claims:?}");
    }
}

fn claim(address: u32) -> AddressClaim {
    AddressClaim {
        address: NodeId(address),
        run: 0x0102_0304,
        sequence: Sequence(5),
        hops: 6,
        rival: 7,
    }
}

#[test]
fn a_flood_of_strangers_takes_bounded_memory() {
    let [few, many] = [10_000, 40_000].map(|strangers| {
        let mut node = DuplicateDetector::new(NodeId(0), 0);
        for address in 1..strangers {
            let claims = vec![claim(address)];
            node.handle_frame(Time::ZERO, link(1), &ClaimFrame { claims }.emit());
        }
        heap_of(node)
    });
    assert!(many < few + few / 10, "{few} to {many}");
}

#[test]
fn the_frame_is_as_the_manual_has_it() {
    let bytes = [1, 14, 1, 10, 77, 0, 1, 1, 2, 3, 4, 0, 5, 6, 0, 0, 0, 7];
    let claims = vec![claim(0x0a4d_0001)];
    assert_eq!(ClaimFrame::parse(&bytes).unwrap().claims, claims);
    assert_eq!(ClaimFrame { claims }.emit(), bytes);
    assert!(ClaimFrame::parse(&bytes[..17]).is_err());
    assert!(ClaimFrame::parse(&[1, 14, 0]).is_err());
}
