//! The frames of docs/design/wire-format.md, and a node that is fed any of them.

use std::cell::Cell;
use std::rc::Rc;

use field_routing_core::link_protocol::LinkProtocol;
use field_routing_core::quorum::frame::{
    Body, Echo, Extent, Frame, Offer, Question, Reply, Target, Wave, WaveId,
};
use field_routing_core::quorum::{
    Event, FRAME_LIMIT, QuorumConfig, QuorumNode, Scheme, controlled_radius,
};
use field_routing_core::wire::WireError;
use field_routing_core::{NodeId, Time};
use proptest::collection::vec;
use proptest::option::of;
use proptest::prelude::*;
use proptest::sample::select;

use crate::air::Air;
use crate::network::{link, seeded};
use crate::wire::damaged;

const ID: WaveId = WaveId {
    origin: NodeId(7),
    serial: 258,
};
const WAVE: [u8; 46] = [
    1, 0x30, 0, 42, // version, kind, length
    0, 0, 0, 9, 0, 0, 0, 7, 0, 0, 1, 2, // sender, origin, serial
    1, 4, 0, // hops, reach, acknowledged
    1, 0, 0, 0, 3, 0, 0, 0, 5, // one target: via, node
    1, 0, 0, 0, 7, 0, 0, 0, 6, // ask, client, number
    1, 0, 0, 0, 2, 0, 2, b'h', b'i', // one has answered; the question
];
const ECHO: [u8; 26] = [
    1, 0x31, 0, 22, // version, kind, length
    0, 0, 0, 3, 0, 0, 0, 7, 0, 0, 1, 2, // sender, origin, serial
    1, 0, 0, 0, 5, 1, 0, 2, b'o', b'k', // one reply: server, hops, answer
];
const EMPTY_EXCHANGE: [u8; 12] = [1, 0x32, 0, 8, 1, 2, 0, 0, 0, 0, 0, 9];

#[test]
fn fixtures_go_both_ways_and_may_be_padded() {
    let wave = Frame::Wave(Wave {
        sender: NodeId(9),
        id: ID,
        hops: 1,
        reach: 4,
        acknowledged: false,
        targets: vec![Target {
            via: NodeId(3),
            node: NodeId(5),
        }],
        body: Body::Ask(Question {
            client: NodeId(7),
            number: 6,
            answered: vec![NodeId(2)],
            payload: b"hi".to_vec(),
        }),
    });
    let echo = Frame::Echo(Echo {
        sender: NodeId(3),
        id: ID,
        replies: vec![Reply {
            server: NodeId(5),
            hops: 1,
            payload: b"ok".to_vec(),
        }],
    });
    for (frame, bytes) in [(wave, &WAVE[..]), (echo, &ECHO)] {
        assert_eq!(frame.emit(), bytes);
        assert_eq!(Frame::parse(&[bytes, &[0; 20]].concat()), Ok(frame));
    }
    assert_eq!(
        Frame::parse(&EMPTY_EXCHANGE).unwrap().emit(),
        EMPTY_EXCHANGE
    );
}

#[test]
fn every_body_has_the_layout_of_the_manual() {
    let body_of = |bytes: &[u8]| {
        let length = (24 + bytes.len()) as u8;
        match Frame::parse(&[&[1, 0x30, 0, length], &WAVE[4..28], bytes].concat()) {
            Ok(Frame::Wave(wave)) => wave.body,
            other => panic!("{other:?}"),
        }
    };
    let (servers, radius, leader) = (258, 3, NodeId(9));
    let (extent, absorbed) = (Extent { servers, radius }, Some(leader));
    let delegate = body_of(&[&[2, 5, 1], &WAVE[29..]].concat());
    assert!(matches!(
        delegate,
        Body::Delegate {
            needed: 5,
            handovers: 1,
            ..
        }
    ));
    assert_eq!([body_of(&[3]), body_of(&[6])], [Body::Locate, Body::Seek]);
    assert_eq!(body_of(&[4, 1, 2, 3]), Body::Invite(extent));
    let refresh = Body::Refresh { extent, absorbed };
    assert_eq!(body_of(&[5, 1, 2, 3, 1, 0, 0, 0, 9]), refresh);
    let merge = Body::Merge {
        leader,
        handovers: 2,
        roster: vec![(NodeId(8), 4)],
    };
    assert_eq!(body_of(&[7, 0, 0, 0, 9, 2, 1, 0, 0, 0, 8, 4]), merge);
    let offer = Offer {
        leader,
        hops_to_leader: 4,
        extent,
    };
    assert_eq!(offer.emit(), [0, 0, 0, 9, 4, 1, 2, 3]);
}

#[test]
fn a_malformed_frame_is_named_and_counted() {
    let mut node = QuorumNode::new(Time::ZERO, NodeId(3), QuorumConfig::default(), 1);
    let faults = [
        (0, 2, WireError::UnknownVersion(2)),
        (1, 1, WireError::UnknownKind(1)),
        (3, 43, WireError::Truncated),
        (17, 0, WireError::Invalid("reach")),
        (18, 2, WireError::Invalid("flag")),
        (28, 8, WireError::Invalid("wave body")),
        (37, 65, WireError::Invalid("list length")),
        (42, 4, WireError::Invalid("payload length")),
        (43, 1, WireError::TrailingBytes),
    ];
    for (index, byte, error) in faults {
        let mut bytes = WAVE;
        bytes[index] = byte;
        assert_eq!(Frame::parse(&bytes), Err(error));
        node.handle_frame(Time::ZERO, link(9), &bytes);
    }
    assert_eq!(node.malformed_frames(), faults.len() as u64);
    assert_eq!(node.poll_transmit(), None);
}

#[test]
fn the_controlled_radius_follows_the_paper_and_always_grows() {
    // 3 * sqrt(8 / 2) = 6, and 2 * sqrt(10 / 1) = 6.3.
    assert_eq!(controlled_radius(3, 2, 8), 6);
    assert_eq!(controlled_radius(2, 1, 10), 7);
    assert_eq!(controlled_radius(3, 0, 8), 6);
    assert_eq!(controlled_radius(0, 0, 8), 1);
    assert_eq!(controlled_radius(3, 8, 8), 4);
    assert_eq!(controlled_radius(200, 1, 64), 255);
}

/// Mostly one of a few, so that frames meet the state that earlier ones left.
fn node() -> impl Strategy<Value = NodeId> {
    prop_oneof![9 => 0..4_u32, 1 => any::<u32>()].prop_map(NodeId)
}

fn count() -> impl Strategy<Value = u8> {
    prop_oneof![0..4_u8, 253..=255_u8]
}

fn extent() -> impl Strategy<Value = Extent> {
    (any::<u16>(), count()).prop_map(|(servers, radius)| Extent { servers, radius })
}

prop_compose! {
    fn question()(client in node(), number: u32, answered in vec(node(), 0..3), payload in vec(any::<u8>(), 0..9)) -> Question {
        Question { client, number, answered, payload }
    }
}

prop_compose! {
    fn offer()(leader in node(), hops_to_leader in count(), extent in extent()) -> Offer {
        Offer { leader, hops_to_leader, extent }
    }
}

fn body() -> impl Strategy<Value = Body> {
    let delegate = |(question, needed, handovers)| Body::Delegate {
        question,
        needed,
        handovers,
    };
    let merge = |(leader, roster, handovers)| Body::Merge {
        leader,
        roster,
        handovers,
    };
    prop_oneof![
        question().prop_map(Body::Ask),
        (question(), count(), count()).prop_map(delegate),
        select(vec![Body::Locate, Body::Seek]),
        extent().prop_map(Body::Invite),
        (extent(), of(node())).prop_map(|(extent, absorbed)| Body::Refresh { extent, absorbed }),
        (node(), vec((node(), count()), 0..3), count()).prop_map(merge),
    ]
}

prop_compose! {
    fn wave_id()(origin in node(), serial in 0..3_u32) -> WaveId {
        WaveId { origin, serial }
    }
}

prop_compose! {
    fn wave()(
        sender in node(), id in wave_id(), hops in count(), reach in count(), acknowledged: bool,
        targets in vec((node(), node()), 0..5), body in body(),
    ) -> Frame {
        let targets = targets.into_iter().map(|(via, node)| Target { via, node }).collect();
        Frame::Wave(Wave { sender, id, hops, reach: reach.max(1), acknowledged, targets, body })
    }
}

prop_compose! {
    fn echo()(sender in node(), id in wave_id(), replies in vec((node(), count(), offer()), 0..4)) -> Frame {
        let reply = |(server, hops, offer): (_, _, Offer)| Reply { server, hops, payload: offer.emit() };
        Frame::Echo(Echo { sender, id, replies: replies.into_iter().map(reply).collect() })
    }
}

fn frame() -> impl Strategy<Value = Frame> {
    prop_oneof![wave(), echo()]
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn frames_and_offers_survive(frame in frame(), offer in offer()) {
        prop_assert_eq!(Frame::parse(&frame.emit()), Ok(frame));
        prop_assert_eq!(Offer::parse(&offer.emit()), Ok(offer));
    }

    #[test]
    fn damaged_frames_are_refused_or_read_exactly(bytes in damaged(frame().prop_map(|frame| frame.emit()))) {
        if let Ok(frame) = Frame::parse(&bytes) {
            prop_assert!(bytes.starts_with(&frame.emit()));
        }
    }

    #[test]
    fn a_request_ends_once_in_time_with_distinct_servers_whatever_arrives(
        scheme in select(&Scheme::ALL[..]), seed: u64, limit in 1..6_u32,
        inputs in vec((frame(), 0..3_usize, 0..300_u64, 0..4_u8), 0..40),
    ) {
        let config = QuorumConfig { scheme, quorum: 3, max_waves: limit, max_members: limit, ..QuorumConfig::default() };
        let mut net = Air::<QuorumNode>::new(&[], config.clone(), seed);
        let own_wave = Rc::new(Cell::new(None));
        let last_sent = Rc::clone(&own_wave);
        net.swallows = Box::new(move |_, _, frame| {
            assert!(frame.len() <= FRAME_LIMIT);
            if let Frame::Wave(Wave { hops: 0, id, .. }) = Frame::parse(frame).unwrap() {
                last_sent.set(Some(id));
            }
            true
        });
        net.call(0, |node, now| node.set_serving(now, true));
        net.call(0, |node, now| node.request(now, b"?")).unwrap();
        for (mut frame, from, millis, manner) in inputs {
            net.run(Time::from_millis(millis));
            if let (Frame::Echo(echo), Some(own), 2..) = (&mut frame, own_wave.get(), manner) {
                echo.id = own;
            }
            match manner {
                0 => net.call(0, |node, now| node.handle_failure(now, link(from), &frame.emit())),
                _ => net.hear(0, from, &frame.emit()),
            }
        }
        net.run(config.request_timeout);
        let endings = net.told(|at, _, event| match event {
            Event::Completed { answers, .. } | Event::Failed { answers, .. } => Some((at, answers.clone())),
            Event::Asked { .. } => None,
        });
        let [(at, mut answers)] = endings.try_into().unwrap();
        prop_assert!(at <= config.request_timeout && answers.len() <= 3);
        answers.sort_by_key(|answer| answer.server);
        prop_assert!(answers.is_sorted_by(|a, b| a.server < b.server));
    }
}
