//! On any graph and after any mix of faults, every variant recovers, accounts for each packet, and
//! keeps its tables within their bounds.

use field_routing_core::Destination;
use field_routing_core::routing::Action;
use field_routing_core::routing::fdmr::Fdmr;
use field_routing_core::routing::field::Field;
use field_routing_core::wire::{FieldFrame, TableFrame};
use proptest::prelude::*;
use proptest::sample::select;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::network::{Air, GROUP, Network, PERIOD, address, seeded};
use crate::node::Hosted;
use crate::properties::connected_graph;

const BUFFER: usize = 4;
pub const SMALL_BUFFER: (&str, &str) = ("BufferPackets", "4");

/// Up to 400 s of loss, delay, reordering, one-way links, absences and restarts, under traffic.
/// Then the graph is as it was. `act` gets a node and whether it has just restarted.
pub fn torment<P: Hosted>(
    network: &mut Network<P>,
    seed: u64,
    to: impl Fn(usize) -> Destination,
    act: impl Fn(&mut Network<P>, usize, bool),
) {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    network.rng = ChaCha8Rng::seed_from_u64(!seed);
    let (links, nodes) = (network.links.clone(), network.links.len());
    network.run(rng.random_range(0.0..300.0));
    network.air = Air {
        loss: rng.random_range(0.0..0.5),
        delay: rng.random_range(0.0..0.5),
    };
    for _ in 0..rng.random_range(1..80) {
        let [a, b] = [(); 2].map(|()| rng.random_range(0..nodes));
        match rng.random_range(0..6) {
            0 if a != b => _ = network.links[a].remove(&b) || network.links[a].insert(b),
            1 => _ = network.absent.remove(&a) || network.absent.insert(a),
            2 => {
                network.restart(a);
                act(network, a, true);
            }
            3 => act(network, a, false),
            _ => (0..2 * BUFFER).for_each(|_| _ = network.send(a, to(b))),
        }
        network.run(rng.random_range(0.0..5.0));
        check_books(network);
    }
    (network.links, network.air) = (links, Air::default());
    network.absent.clear();
}

/// Each packet that the network takes to be held is in that router's buffer, and no other.
fn check_books<P: Hosted>(network: &Network<P>) {
    let mut held = vec![0; network.routers.len()];
    for trip in &network.trips {
        held[*trip.path.last().unwrap()] += usize::from(trip.fate == Some(Action::Hold));
    }
    for (router, held) in network.routers.iter().zip(held) {
        assert_eq!(router.held_packets(), held);
        assert!(held <= BUFFER);
    }
}

/// Once the last packet has timed out, nothing is left of the faults. Only behind a pinned source
/// may packets wander on, until their hop limit.
pub fn check_rest<P: Hosted>(network: &mut Network<P>, variant: &str) {
    network.run(30.0);
    check_books(network);
    for (router, links) in network.routers.iter().zip(&network.links) {
        assert_eq!(router.context.neighbours.len(), links.len());
        assert!(router.held_packets() == 0 || variant == "fdmr-paper");
    }
    for trip in &network.trips {
        assert!(!matches!(trip.fate, Some(Action::Forward { .. })));
    }
    network.frames.clear();
    network.run(9.0 * PERIOD);
}

fn variants<P: Hosted>() -> impl Strategy<Value = &'static str> {
    select(Vec::from_iter(
        P::VARIANTS.iter().map(|variant| variant.name),
    ))
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn fdmr_recovers(edges in connected_graph(2..12), variant in variants::<Fdmr>(), seed: u64) {
        let mut network = Network::unicast(&edges, variant, &[SMALL_BUFFER, ("SourceHoldPeriods", "2")]);
        let nodes = network.routers.len();
        torment(&mut network, seed, |node| address(node).into(), |network, node, _| {
            network.routers[node].set_addresses(network.now, &[address(node)]);
        });
        // A pinned source blocks those behind it, so each destination has one source.
        let pairs = |offset| (0..nodes).map(move |to| ((to + offset) % nodes, to));
        let offsets = if variant == "fdmr-paper" { 1..2 } else { 1..nodes };
        for (from, to) in pairs(1) {
            network.routers[from].declare_source(address(to));
        }
        // Lost neighbours time out, a restart is put right, and news waits a period at each hop.
        // With no leak, heat takes the square of the distance to spread.
        let hops = nodes as f64;
        let spreading = if variant == "fdmr-paper" { hops * hops } else { 1.1 * hops };
        network.run((4.4 + 3.0 + spreading) * PERIOD);
        let on_demand = variant == "fdmr-demand";
        for (from, to) in offsets.flat_map(pairs) {
            network.send(from, address(to));
            if on_demand {
                network.run(3.0);
            }
            let trip = network.trips.last().unwrap();
            prop_assert_eq!(trip.delivered_at(), Some(to), "{:?}", trip);
        }
        if on_demand {
            network.run(network.routers[0].config.crowd_time.as_secs_f64());
        }
        check_rest(&mut network, variant);
        // Only periodic tables, each with a row for each node, or on demand with none.
        prop_assert!(network.frames.len() <= 11 * nodes);
        for (_, frame) in &network.frames {
            prop_assert_eq!(TableFrame::parse(frame).unwrap().addresses().len(), if on_demand { 0 } else { nodes });
        }
    }

    #[test]
    fn anycast_recovers(
        edges in connected_graph(3..12),
        variant in variants::<Field>(),
        aggregation in select(&["false", "true"][..]),
        cutoff in select(&["0", "0", "30", "100"][..]),
        quiet in select(&["false", "true"][..]),
        seed: u64,
    ) {
        let settings = [SMALL_BUFFER, ("Aggregation", aggregation), ("CutoffPercent", cutoff), ("Quiet", quiet)];
        let mut network = Network::anycast(&edges, &[(0, 1.0)], variant, &settings);
        let nodes = network.routers.len();
        // Node 0 always joins again. The others come and go.
        torment(&mut network, seed, |_| GROUP, |network, node, restarted| {
            let router = &mut network.routers[node];
            let was_member = router.protocol.is_member(GROUP);
            router.leave(network.now, GROUP);
            if node == 0 || !(was_member || restarted) {
                router.join(network.now, GROUP, 1.0 + node as f64).unwrap();
            }
        });
        // Old advertisements expire, then come a flood and an exchange. Aggregation may hold an
        // advertisement for a period at each hop.
        let held = if aggregation == "true" { 1.1 * nodes as f64 } else { 0.0 };
        network.run((4.2 + 2.2 + held) * PERIOD);
        network.settle();
        for node in 0..nodes {
            let trip = network.send(node, GROUP);
            prop_assert_eq!(trip.fate, Some(Action::Deliver), "{:?}", trip);
        }
        check_rest(&mut network, variant);
        for (_, frame) in &network.frames {
            for record in FieldFrame::parse(frame).unwrap().records {
                prop_assert!(network.routers[record.member.0 as usize].protocol.is_member(GROUP));
            }
        }
    }
}
