//! The formats of the service layer (docs/design/wire-format.md), and a node that is fed any frames.

use std::num::NonZeroU128;

use field_routing_core::link_protocol::LinkProtocol;
use field_routing_core::service::wire::{Body, Content, Frame, Message, Piece, Segment, Target};
use field_routing_core::service::{
    Instance, MessageId, Offer, Pattern, ServiceConfig, ServiceNode, ServiceType, Uid,
};
use field_routing_core::wire::{FieldFrame, RouteHeader, WireError};
use field_routing_core::{FieldRouter, NodeId, Time};
use proptest::collection::vec;
use proptest::option::of;
use proptest::prelude::*;

use crate::network::{configured, link, seeded};

const SERVICE: ServiceType = ServiceType(1 << 120 | 2);

pub fn uid(value: u128) -> Uid {
    Uid(NonZeroU128::new(value).unwrap())
}

fn wide(first: u8, last: u8) -> Vec<u8> {
    [&[first][..], &[0; 14], &[last]].concat()
}

pub fn frame(
    ttl: u8,
    to: Target,
    from: Option<Uid>,
    (serial, hops): (u32, u8),
    body: Body,
) -> Frame {
    let content = Content::Message(Message {
        to,
        from,
        serial,
        hops,
        body,
    });
    Frame { ttl, content }
}

/// Each checksum is the complement of the sum of the three words before it.
#[test]
fn fixtures_go_both_ways() {
    let proximity = RouteHeader {
        proximity: true,
        ..RouteHeader::default()
    };
    let lookup = Body::Lookup(MessageId(7), b"A4".to_vec());
    let to = Target::Service(SERVICE, proximity);
    let query = frame(64, to, Some(uid(9)), (258, 3), lookup);
    let query_bytes = [
        &[0x10, 3, 0, 46, 64, 0, 0xaf, 0xce][..],
        &wide(1, 2),
        &wide(0, 9),
        &[0, 0, 1, 2, 3], // serial, hops
        &[1, 1],          // route header
        &[4, 0, 0, 0, 7, b'A', b'4'],
    ];

    let instance = Instance {
        service: SERVICE,
        node: NodeId(5),
        address: vec![10, 1],
        description: b"ok".to_vec(),
    };
    let found = Body::Found(MessageId(7), instance);
    let reply = frame(255, Target::Entity(uid(9)), None, (258, 3), found);
    let reply_bytes = [
        &[0x10, 4, 0, 67, 255, 0, 0xf0, 0xb7][..], // the sum carries
        &wide(0, 9),
        &wide(0, 0),
        &[0, 0, 1, 2, 3],
        &[5, 0, 0, 0, 7],
        &wide(1, 2),
        &[0, 0, 0, 5, 2, 10, 1, b'o', b'k'],
    ];

    let hello = FieldFrame {
        sender: NodeId(9),
        starts_exchange: true,
        records: Vec::new(),
    };
    let exchange = Frame {
        ttl: 1,
        content: Content::Field(hello),
    };
    let exchange_bytes = vec![0x10, 2, 0, 8, 1, 0, 0xee, 0xf5, 1, 2, 0, 0, 0, 0, 0, 9];

    for (frame, bytes) in [
        (query, query_bytes.concat()),
        (reply, reply_bytes.concat()),
        (exchange, exchange_bytes),
    ] {
        assert_eq!(frame.emit(), bytes);
        assert_eq!(Frame::parse(&bytes), Ok(frame));
    }
}

#[test]
fn every_body_has_the_layout_of_the_manual() {
    let (session, instance, path, client) = (258, NodeId(5), 6, uid(9));
    let response = Body::Response {
        service: SERVICE,
        instance,
        path,
        data: vec![7],
    };
    let (number, node, serial) = (&[0, 0, 0, 0, 0, 0, 1, 2], &[0, 0, 0, 5], &[0, 0, 0, 6]);
    let bodies: [(Body, &[&[u8]]); 6] = [
        (Body::Datagram(vec![7]), &[&[1, 7]]),
        (response, &[&[2], &wide(1, 2), node, serial, &[7]]),
        (
            Body::Unreachable { client, path },
            &[&[3], &wide(0, 9), serial],
        ),
        (Body::Open, &[&[6]]),
        (Body::Accept { session, instance }, &[&[7], number, node]),
        (Body::Reset { session }, &[&[9], number]),
    ];
    for (body, fields) in bodies {
        let bytes = frame(1, Target::Entity(client), None, (0, 0), body).emit();
        assert_eq!(bytes[8 + 37..], fields.concat());
    }
}

/// The digest of "abc" is the first example of FIPS 180.
#[test]
fn a_name_gives_the_first_half_of_its_sha_256() {
    assert_eq!(
        ServiceType::from_name("abc").to_string(),
        "ba7816bf8f01cfea414140de5dae2223"
    );
}

#[test]
fn the_published_form_stands_on_the_published_field() {
    let changes = [("LoopCheck", "true"), ("BufferPackets", "0")];
    let field = configured(FieldRouter::variant("field-paper").unwrap(), &changes);
    let paper = ServiceConfig::variant("service-paper").unwrap();
    assert_eq!(paper.field, field);
}

fn data() -> impl Strategy<Value = Vec<u8>> {
    vec(any::<u8>(), 0..20)
}

/// Often one of a few, so that messages meet the state that earlier ones left.
fn uids() -> impl Strategy<Value = Uid> {
    prop_oneof![1..4_u128, 1..=u128::MAX].prop_map(uid)
}

prop_compose! {
    fn segment()(session: u64, expected: u32, poll: bool, done: bool, piece in of((any::<(u32, bool)>(), data()))) -> Body {
        let piece = piece.map(|((number, last), data)| Piece { number, last, data });
        Body::Segment(Segment { session, expected, poll, done, piece })
    }
}

prop_compose! {
    fn found()(id: u32, service: u128, node: u32, address in data(), description in data()) -> Body {
        let (service, node) = (ServiceType(service), NodeId(node));
        Body::Found(MessageId(id), Instance { service, node, address, description })
    }
}

prop_compose! {
    fn response()(service: u128, node: u32, path: u32, data in data()) -> Body {
        Body::Response { service: ServiceType(service), instance: NodeId(node), path, data }
    }
}

fn bodies() -> impl Strategy<Value = Body> {
    prop_oneof![
        data().prop_map(Body::Datagram),
        response(),
        (uids(), any::<u32>()).prop_map(|(client, path)| Body::Unreachable { client, path }),
        (any::<u32>(), data()).prop_map(|(id, data)| Body::Lookup(MessageId(id), data)),
        found(),
        Just(Body::Open),
        any::<(u64, u32)>().prop_map(|(session, node)| Body::Accept {
            session,
            instance: NodeId(node)
        }),
        segment(),
        any::<u64>().prop_map(|session| Body::Reset { session }),
    ]
}

prop_compose! {
    fn query()(
        service in prop_oneof![Just(SERVICE), any::<u128>().prop_map(ServiceType)],
        proximity: bool, member in of((0..3_u32).prop_map(NodeId)), log_potential in of(-9.0..9.0),
    ) -> Target {
        Target::Service(service, RouteHeader { proximity, member, log_potential, ..RouteHeader::default() })
    }
}

prop_compose! {
    fn frames()(
        ttl in 1..=u8::MAX, to in prop_oneof![query(), uids().prop_map(Target::Entity)],
        from in of(uids()), serial: u32, hops: u8, body in bodies(),
    ) -> Frame {
        frame(ttl, to, from, (serial, hops), body)
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn emit_then_parse_is_the_identity_with_or_without_padding(frame in frames(), padding in data()) {
        prop_assert_eq!(Frame::parse(&[frame.emit(), padding].concat()), Ok(frame));
    }

    #[test]
    fn a_cut_frame_is_refused(frame in frames(), cut in any::<prop::sample::Index>()) {
        let bytes = frame.emit();
        prop_assert_eq!(Frame::parse(&bytes[..cut.index(bytes.len())]), Err(WireError::Truncated));
    }

    #[test]
    fn a_changed_byte_is_refused_or_read_as_it_stands(
        frame in frames(),
        at in any::<prop::sample::Index>(),
        change in 1..=u8::MAX,
    ) {
        let mut bytes = frame.emit();
        let at = at.index(bytes.len());
        bytes[at] ^= change;
        if let Ok(parsed) = Frame::parse(&bytes) {
            prop_assert!(at >= Frame::HEADER_LEN, "the checksum covers the FBR header");
            prop_assert_eq!(parsed.emit(), bytes);
        }
    }

    #[test]
    fn whatever_a_node_hears_it_sends_sound_frames_and_keeps_time(
        steps in vec((frames(), 0..3_usize, 0..3000_u64, any::<bool>()), 1..20),
    ) {
        let mut now = Time::ZERO;
        let mut node = ServiceNode::new(now, NodeId(1), ServiceConfig::default(), 1);
        node.register(now, SERVICE, Offer::default()).unwrap();
        node.open(now, SERVICE, Pattern::OneToOne).unwrap();
        for (frame, from, millis, fails) in steps {
            node.handle_frame(now, link(from), &frame.emit());
            while let Some(sent) = node.poll_transmit() {
                let is_report = matches!(field_routing_core::service::wire::report_in(&sent.frame), Some(Ok(_)));
prop_assert!(is_report || Frame::parse(&sent.frame).is_ok());
                if let (Some(to), true) = (sent.to, fails) {
                    node.handle_failure(now, to, &sent.frame);
                }
            }
            now = now + Time::from_millis(millis);
            node.handle_timeout(now);
            prop_assert!(node.next_deadline() > now);
        }
    }
}
