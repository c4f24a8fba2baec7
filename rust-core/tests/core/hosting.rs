//! What a real host needs beyond a simulator: tables to show, slow readers and smaller frames.

use std::cell::Cell;
use std::rc::Rc;

use field_routing_core::quorum::{self, QuorumConfig, QuorumNode};
use field_routing_core::service::{Event, Offer, Pattern, ServiceNode, ServiceType};
use field_routing_core::{NodeId, Time};

use crate::air::{Air, PERIOD};
use crate::network::{Network, address, chain, link};

#[test]
fn the_rows_of_a_chain_give_distances_and_next_hops() {
    let mut unicast = Network::unicast(&chain(4), "fdmr", &[]);
    unicast.run(60.0);
    let router = &unicast.routers[1];
    let rows = router.protocol.rows(&router.context);
    let rows = Vec::from_iter(rows.map(|row| (row.destination, row.hops, row.next_hop)));
    let expected = [
        (0, 1, Some(0)),
        (1, 0, None),
        (2, 1, Some(2)),
        (3, 2, Some(2)),
    ];
    let expected = expected.map(|(to, hops, via)| (address(to), Some(hops), via.map(link)));
    assert_eq!(rows, expected);

    let mut anycast = Network::anycast(&chain(4), &[(3, 6.0)], "field", &[]);
    let mut rows_of = |node: usize| {
        let (field, cx) = anycast.routers[node].at(anycast.now);
        field.rows(cx)
    };
    let [row] = &rows_of(1)[..] else {
        panic!("there is one group");
    };
    assert_eq!((row.potential, row.next_hop), (6.0 / 2.0, Some(link(2))));
    assert_eq!(row.members[0].member, NodeId(3));
    assert_eq!(rows_of(3)[0].next_hop, None);
}

#[test]
fn a_paused_session_takes_nothing_and_loses_nothing() {
    let service = ServiceType(1);
    let mut net = Air::<ServiceNode>::new(&chain(3), Default::default(), 1);
    let registered = net.call(2, |node, now| node.register(now, service, Offer::default()));
    registered.unwrap();
    net.run(PERIOD.scaled(3.0));
    let job = net.call(0, |node, now| node.open(now, service, Pattern::OneToOne));
    net.run(Time::from_secs(1));
    let served = net.told(|_, node, event| match *event {
        Event::Bound { binding, .. } if node == 2 => Some(binding),
        _ => None,
    });
    let (job, served) = (job.unwrap(), served[0]);

    net.nodes[2].set_paused(served, true);
    for page in 0..10 {
        let sent = net.call(0, |node, now| node.send(now, job, &[page]));
        sent.unwrap();
    }
    for expected in [Vec::new(), Vec::from_iter(0..10)] {
        net.run(Time::from_secs(10));
        let pages = net.told(|_, _, event| match event {
            Event::Received { data, .. } => Some(data[0]),
            _ => None,
        });
        assert_eq!(pages, expected);
        net.nodes[2].set_paused(served, false);
    }
}

/// Two answers of 700 bytes share a frame of 1,431 bytes where the link allows.
#[test]
fn k_anycast_keeps_to_a_smaller_frame_limit() {
    for (limit, longest) in [(1500, 1431..=1431), (1400, 700..=1400)] {
        let config = QuorumConfig {
            quorum: 2,
            ..QuorumConfig::default()
        };
        let mut net = Air::<QuorumNode>::new(&[(0, 1), (1, 2), (1, 3)], config, 1);
        let seen = Rc::new(Cell::new(0));
        let noted = Rc::clone(&seen);
        net.swallows = Box::new(move |_, _, frame| {
            noted.set(noted.get().max(frame.len()));
            false
        });
        for node in 0..4 {
            net.nodes[node].set_frame_limit(limit).unwrap();
            net.call(node, |server, now| server.set_serving(now, node >= 2));
        }
        net.run(Time::from_secs(60));
        net.call(0, |node, now| node.request(now, &[0; 700]))
            .unwrap();
        net.run(Time::from_secs(5));
        let last = &net.events.last().unwrap().2;
        assert!(matches!(last, quorum::Event::Completed { .. }), "{last:?}");
        assert!(longest.contains(&seen.get()), "{}", seen.get());
        assert!(net.nodes[0].set_frame_limit(1300).is_err());
    }
}
