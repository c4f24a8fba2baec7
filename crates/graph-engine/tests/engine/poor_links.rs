//! Lossy and one-way links, and what each default protocol makes of them.

use field_routing_core::link_protocol::{LinkNews, LinkProtocol};
use field_routing_core::quorum::{self, QuorumConfig, QuorumNode};
use field_routing_core::service::{Offer, ServiceConfig, ServiceNode, ServiceType};
use field_routing_core::{NodeId, Time};
use field_routing_graph_engine::{LinkHost, Links, Radio, link_to};
use field_routing_scenario::{Outcome, Plan};

use crate::{grid, outcome, settings};

const BLIND: &str = "attributes=LinkQuality=false,ReportPeriods=0";

fn at_rest(flags: &str) -> Outcome {
    let flags = format!("scenario=static warmup=60 duration=125 {flags}");
    outcome(&Plan::new(&settings(&flags), 101).unwrap())
}

#[test]
fn the_share_of_one_way_links_is_as_set_and_none_carries_a_unicast() {
    let movement = grid(100, 10, 1.0);
    let radio = Radio {
        one_way_links: 0.3,
        ..Radio::ideal(250.0)
    };
    let mut links = Links::new(&movement, radio);
    let hearers = Vec::from_iter((0..100).map(|node| {
        let mut found = Vec::new();
        links.neighbours(node, Time::ZERO, &mut found);
        found
    }));
    let mut one_way = 0_u32;
    for (a, b) in (0..100).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let ways = [(a, b), (b, a)].map(|(from, to)| hearers[from as usize].contains(&to));
        assert_ne!(ways, [false; 2]);
        assert_eq!(links.carries(a, b, Time::ZERO), ways == [true; 2]);
        one_way += u32::from(ways != [true; 2]);
    }
    // Of 4950 pairs; four standard deviations are 129.
    assert!(one_way.abs_diff(1485) < 129, "{one_way}");
}

#[test]
fn no_packet_is_sent_over_a_one_way_link() {
    for protocol in ["protocol=fdmr", "protocol=field members=3"] {
        let failures = |flags| {
            let run = at_rest(&format!("{protocol} oneWayLinks=0.3 {flags}"));
            assert_eq!(run.delivered, run.offered);
            run.data_frames - (run.mean_hops.unwrap() * run.delivered as f64).round() as u64
        };
        assert_eq!(failures(""), 0, "{protocol}");
        assert!(failures(BLIND) > 0, "{protocol}");
    }
}

/// In a triangle, node 0 asks node 2 once. Checks which way the question and its answer go when
/// the direct link is sound, one-way, or weak and fading.
fn check_triangle<P: LinkProtocol>(new: impl Fn(u32) -> P, ask: impl Fn(&mut LinkHost<P>)) {
    let movement = grid(3, 3, 10.0);
    let sound = Radio::ideal(250.0);
    let radios = (0..).map(|seed| Radio {
        one_way_links: 0.5,
        seed,
        ..sound
    });
    let mut radios = radios.filter(|radio| !radio.is_broken(0, 1) && !radio.is_broken(1, 2));
    let one_way = radios.find(|radio| radio.is_deaf(2, 0)).unwrap();
    for (radio, weak_signals, unicasts) in [(sound, 0, 2), (one_way, 0, 4), (sound, 100, 4)] {
        let mut host = LinkHost::new(&movement, radio, &new);
        host.run_until(Time::from_secs(20));
        for margin in [0, 30].repeat(weak_signals) {
            let news = LinkNews::Signal(margin);
            host.call(0, |now, node| node.handle_link_news(now, link_to(2), news));
        }
        // Signals that hold still again leave the link's rating, and end the faster updates.
        for _ in 0..weak_signals {
            let news = LinkNews::Signal(300);
            host.call(0, |now, node| node.handle_link_news(now, link_to(1), news));
        }
        host.run_until(Time::from_secs(60));
        ask(&mut host);
        host.run_until(Time::from_secs(61));
        let counts = host.counts();
        assert_eq!((counts.unicasts, counts.failures), (unicasts, 0));
    }
}

#[test]
fn the_service_layer_goes_round_a_poor_or_one_way_link() {
    let service = ServiceType::from_name("printer");
    let new = |id| {
        let mut node =
            ServiceNode::new(Time::ZERO, NodeId(id), ServiceConfig::default(), id.into());
        if id == 2 {
            node.register(Time::ZERO, service, Offer::default())
                .unwrap();
        }
        node
    };
    check_triangle(new, |host| {
        host.call(0, |now, node| node.discover(now, service, None, b""))
            .unwrap();
    });
}

#[test]
fn k_anycast_goes_round_a_poor_or_one_way_link() {
    let new = |id| {
        let config = QuorumConfig {
            quorum: 1,
            ..Default::default()
        };
        let mut node = QuorumNode::new(Time::ZERO, NodeId(id), config, id.into());
        node.set_serving(Time::ZERO, id == 2);
        node
    };
    check_triangle(new, |host| {
        host.call(0, |now, node| node.request(now, b"?")).unwrap();
        let asked = host.next_event(Time::from_secs(61)).unwrap();
        let quorum::Event::Asked { ticket, .. } = asked.event else {
            panic!("{asked:?}");
        };
        host.call(2, |now, node| node.answer(now, ticket, b"!"))
            .unwrap();
    });
}
