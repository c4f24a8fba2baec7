//! Replies find the client, whatever way its packets took.

use field_routing_core::Destination;
use field_routing_core::routing::Packet;
use field_routing_core::routing::field::Field;
use proptest::prelude::*;
use proptest::sample::Index;

use crate::network::{GROUP, Network, address, link, seeded};
use crate::node::Node;
use crate::properties::connected_graph;

const CLIENT: Destination = Destination(0);

/// From client 0, relay 1 leads to member 3 by 2, or by 4 and 5.
fn fork() -> Network<Field> {
    let edges = [(0, 1), (1, 2), (2, 3), (1, 4), (4, 5), (5, 3)];
    let mut network = Network::anycast(&edges, &[(3, 1.0)], "field", &[]);
    network.run(10.0);
    network
}

#[test]
fn packets_that_back_out_of_a_dead_end_together_leave_no_loop() {
    for (count, step) in [(2, 1), (1000, 1), (1000, 0)] {
        let mut network = fork();
        for (node, from) in [(1, 0), (2, 1), (1, 2), (4, 1), (5, 4), (3, 5)] {
            for datagram in (0..count).map(|index| index * step) {
                let packet = &Packet::new(0, GROUP, datagram);
                network.routers[node].learn_return_path(network.now, CLIENT, packet, link(from));
            }
        }
        assert_eq!(network.send(3, CLIENT).path, [3, 5, 4, 1, 0]);
    }
}

#[test]
fn the_way_back_follows_a_client_whose_packets_all_look_alike() {
    let mut network = fork();
    let mut packet = Packet::new(0, GROUP, 7);
    let mut reply_goes_to = |wait, from, hop_limit, is_rescued: bool| {
        network.run(wait);
        packet.hop_limit = Some(hop_limit);
        packet.header.rescue = is_rescued.then(Default::default);
        network.routers[1].learn_return_path(network.now, CLIENT, &packet, link(from));
        network.send(1, CLIENT).path[1]
    };
    assert_eq!(reply_goes_to(0.0, 0, 60, false), 0);
    assert_eq!(reply_goes_to(0.1, 0, 60, false), 0);
    assert_eq!(reply_goes_to(0.1, 2, 58, false), 0, "it may have come back");
    assert_eq!(reply_goes_to(2.0, 2, 58, true), 0, "a rescue may take long");
    assert_eq!(reply_goes_to(0.1, 4, 58, false), 4, "the old way is quiet");
    assert_eq!(reply_goes_to(0.1, 4, 58, false), 4);
    assert_eq!(reply_goes_to(0.1, 0, 60, true), 0, "a shorter way");
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_reply_reaches_the_client_after_many_rescues_at_once(
        edges in connected_graph(4..16),
        cuts in prop::collection::vec(any::<Index>(), 1..5),
        step in 0..2_u64,
    ) {
        let member = edges.last().unwrap().0;
        let settings = [("RescueBudget", "255"), ("DropDuplicates", "false")];
        let mut network = Network::anycast(&edges, &[(member, 1.0)], "field", &settings);
        network.run(10.0);
        for cut in cuts {
            let &(a, b) = cut.get(&edges);
            network.cut(a, b);
        }
        prop_assume!(network.distances_from(0)[member].is_some());
        network.air.delay = 0.02;
        network.learn_return_path = Node::learn_return_path;
        for index in 0..30 {
            network.send_with(0, GROUP, |packet| packet.datagram = index * step);
            network.run(0.002);
        }
        network.run(2.0);
        network.air.delay = 0.0;
        let path = &network.send(member, address(0)).path;
        prop_assert_eq!(path.last(), Some(&0), "{:?}", path);
    }
}
