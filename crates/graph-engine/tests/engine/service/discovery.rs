use std::num::NonZeroU8;

use field_routing_core::DropReason;
use field_routing_core::link_protocol::LinkProtocol;
use field_routing_core::service::wire::{Body, Content, Frame, Message, Target};
use field_routing_core::service::{Error, Instance, MessageId};
use field_routing_core::wire::RouteHeader;
use field_routing_graph_engine::{HOP_TIME, link_to, stationary};

use super::*;
use crate::chain;

fn discover(host: &mut Host, node: u32, ttl: u8) -> Result<MessageId, Error> {
    host.call(node, |now, layer| {
        layer.discover(now, SERVICE, NonZeroU8::new(ttl), b"colour")
    })
}

/// The node that answers a query of `client`.
fn answer(host: &mut Host, client: u32, ttl: u8) -> Option<u32> {
    discover(host, client, ttl).unwrap();
    let events = wait(host, 5.0).into_iter();
    let outcomes = events.filter_map(|(_, event)| match event {
        Event::Discovered { instance, .. } => Some(Some(instance.node.0)),
        Event::NotDiscovered { .. } => Some(None),
        _ => None,
    });
    let [outcome] = outcomes.collect::<Vec<_>>()[..] else {
        panic!("a query has exactly one outcome");
    };
    outcome
}

#[test]
fn the_reply_brings_address_and_description_back_along_the_chain() {
    let mut host = ideal(chain(21), "service", &[20]);
    let before = host.counts();
    let query = discover(&mut host, 0, 0).unwrap();
    let queried = Event::Queried {
        service: SERVICE,
        data: b"colour".to_vec(),
        hops: 20,
    };
    let instance = Instance {
        service: SERVICE,
        node: NodeId(20),
        address: vec![10, 0, 0, 20],
        description: b"instance 20".to_vec(),
    };
    let discovered = Event::Discovered {
        query,
        instance,
        hops: 20,
    };
    assert_eq!(wait(&mut host, 5.0), [(20, queried), (0, discovered)]);
    assert_eq!((host.counts() - before).unicasts, 40);
}

#[test]
fn the_ttl_is_the_greatest_distance_searched() {
    let mut host = ideal(chain(5), "service", &[4]);
    assert_eq!(answer(&mut host, 0, 3), None);
    assert_eq!(answer(&mut host, 0, 4), Some(4));
    assert_eq!(answer(&mut host, 4, 1), Some(4));
}

#[test]
fn a_query_without_an_instance_fails_after_its_retries() {
    let mut host = ideal(chain(3), "service", &[]);
    let query = discover(&mut host, 0, 0).unwrap();
    assert_eq!(wait(&mut host, 3.999), []);
    assert_eq!(
        wait(&mut host, 0.001),
        [(0, Event::NotDiscovered { query })]
    );
}

#[test]
fn a_retry_makes_up_for_a_lost_reply() {
    for (retries, expected) in [("0", false), ("1", true)] {
        let form = format!("service-paper Retries={retries}");
        let mut host = ideal(chain(2), &form, &[1]);
        discover(&mut host, 0, 0).unwrap();
        host.set_down(0, true);
        host.run_until(host.now() + HOP_TIME + HOP_TIME);
        host.set_down(0, false);
        let events = wait(&mut host, 5.0);
        let discovered = matches!(events.last(), Some((0, Event::Discovered { .. })));
        assert_eq!(discovered, expected, "{events:?}");
    }
}

#[test]
fn capacity_outweighs_distance_where_the_potentials_say_so() {
    // Node 1 has 1 + Q/5 and node 3 has 1/3 + Q/3, so the field at node 2 tips at Q = 5.
    for (capacity, expected) in [(4.9, 0), (5.1, 6)] {
        let mut host = ideal(chain(7), "service", &[0]);
        let offer = Offer {
            capacity,
            ..Offer::default()
        };
        register(&mut host, 6, offer);
        wait(&mut host, 12.0);
        assert_eq!(answer(&mut host, 2, 0), Some(expected));
    }
}

#[test]
fn a_query_at_a_local_maximum_switches_to_proximity() {
    // Five arms of length 2: the centre has 5/2, and its neighbours 1 + 4/3.
    let arms = (0..5).flat_map(|arm| {
        let (sin, cos) = (f64::from(arm) * std::f64::consts::TAU / 5.0).sin_cos();
        [240.0, 480.0].map(|reach| (reach * cos, reach * sin))
    });
    let places: Vec<_> = [(0.0, 0.0)].into_iter().chain(arms).collect();
    for proximity in [true, false] {
        let form = format!("service-paper ProximityMode={proximity}");
        let mut host = ideal(stationary(&places), &form, &[2, 4, 6, 8, 10]);
        assert_eq!(answer(&mut host, 0, 0).is_some(), proximity);
    }
}

#[test]
fn the_loop_check_drops_a_query_whose_potential_has_not_risen() {
    let mut host = ideal(chain(3), "service-paper", &[2]);
    // Node 1 has potential 1.
    for (carried, dropped) in [(0.99_f64, false), (1.0, true), (1.01, true)] {
        let header = RouteHeader {
            log_potential: Some(carried.ln()),
            ..RouteHeader::default()
        };
        let content = Content::Message(Message {
            to: Target::Service(SERVICE, header),
            from: None,
            serial: 0,
            hops: 0,
            body: Body::Datagram(Vec::new()),
        });
        let frame = Frame { ttl: 9, content }.emit();
        host.call(1, |now, layer| layer.handle_frame(now, link_to(0), &frame));
        let event = host.next_event(Time::from_secs(16)).unwrap().event;
        let (reason, data) = (DropReason::Loop, Vec::new());
        assert_eq!(event == Event::Dropped { reason, data }, dropped);
    }
}

#[test]
fn a_deregistered_instance_gives_way_to_the_next() {
    let mut host = ideal(chain(6), "service", &[0, 5]);
    assert_eq!(answer(&mut host, 1, 0), Some(0));
    host.call(0, |now, layer| layer.deregister(now, SERVICE));
    wait(&mut host, 0.1);
    assert_eq!(answer(&mut host, 1, 0), Some(5));
}

#[test]
fn refusals_name_their_cause() {
    let mut host = ideal(chain(2), "service MaxQueries=1 MaxBindings=1", &[]);
    discover(&mut host, 0, 0).unwrap();
    assert_eq!(discover(&mut host, 0, 0), Err(Error::Full("MaxQueries")));
    let binding = open(&mut host, 0, Pattern::AnyToAny);
    host.call(0, |now, layer| {
        let second = layer.open(now, SERVICE, Pattern::OneToOne);
        assert_eq!(second, Err(Error::Full("MaxBindings")));
        let too_large = layer.send(now, binding, &[0; 1500]);
        assert!(matches!(too_large, Err(Error::TooLarge { .. })));
        layer.close(now, binding);
        assert_eq!(layer.send(now, binding, b""), Err(Error::NotBound));
        let offer = Offer {
            capacity: -1.0,
            ..Offer::default()
        };
        let refusal = layer.register(now, SERVICE, offer).unwrap_err();
        assert!(refusal.to_string().contains("capacity"));
        assert!(layer.set_frame_limit(127).unwrap_err().0.contains("MTU"));
        layer.handle_frame(now, link_to(1), b"not a frame");
        assert_eq!(layer.router().malformed_frames(), 1);
    });
}
