//! The formats of the service layer (docs/patterns.md), and a node that is fed any frames.

use std::num::NonZeroU128;

use field_routing_core::config::Parameters;
use field_routing_core::link_protocol::LinkProtocol;
use field_routing_core::service::wire::{Body, Content, Frame, Message, Piece, Segment, Target};
use field_routing_core::service::{
    Instance, MessageId, Offer, Pattern, ServiceConfig, ServiceNode, ServiceType, Uid,
};
use field_routing_core::wire::{FieldFrame, RouteHeader, WireError};
use field_routing_core::{FieldRouter, Link, NodeId, Time};
use proptest::collection::vec;
use proptest::option::of;
use proptest::prelude::*;

use crate::network::seeded;

const SERVICE: ServiceType = ServiceType(1 << 120 | 2);

fn uid(value: u128) -> Uid {
    Uid(NonZeroU128::new(value).unwrap())
}

fn wide(first: u8, last: u8) -> Vec<u8> {
    [&[first][..], &[0; 14], &[last]].concat()
}

fn frame(ttl: u8, to: Target, from: Option<Uid>, body: Body) -> Frame {
    let (serial, hops) = (258, 3);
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
    let query = frame(
        64,
        Target::Service(SERVICE, proximity),
        Some(uid(9)),
        lookup,
    );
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
    let reply = frame(
        255,
        Target::Entity(uid(9)),
        None,
        Body::Found(MessageId(7), instance),
    );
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
    let mut field = FieldRouter::variant("field-paper").unwrap();
    field.set("LoopCheck", "true").unwrap();
    field.set("BufferPackets", "0").unwrap();
    assert_eq!(
        ServiceConfig::variant("service-paper").unwrap().field,
        field
    );
}

fn data() -> impl Strategy<Value = Vec<u8>> {
    vec(any::<u8>(), 0..20)
}

/// Often one of a few, so that messages meet the state that earlier ones left.
fn uids() -> impl Strategy<Value = Uid> {
    prop_oneof![1..4_u128, 1..=u128::MAX].prop_map(uid)
}

fn bodies() -> impl Strategy<Value = Body> {
    let piece = (any::<u32>(), any::<bool>(), data()).prop_map(|(number, last, data)| Piece {
        number,
        last,
        data,
    });
    let segment = (any::<(u64, u32, bool, bool)>(), of(piece)).prop_map(
        |((session, expected, poll, done), piece)| Segment {
            session,
            expected,
            poll,
            done,
            piece,
        },
    );
    let instance = (any::<(u128, u32)>(), data(), data()).prop_map(
        |((service, node), address, description)| Instance {
            service: ServiceType(service),
            node: NodeId(node),
            address,
            description,
        },
    );
    prop_oneof![
        data().prop_map(Body::Datagram),
        (any::<(u128, u32, u32)>(), data()).prop_map(|((service, node, path), data)| {
            Body::Response {
                service: ServiceType(service),
                instance: NodeId(node),
                path,
                data,
            }
        }),
        (uids(), any::<u32>()).prop_map(|(client, path)| Body::Unreachable { client, path }),
        (any::<u32>(), data()).prop_map(|(id, data)| Body::Lookup(MessageId(id), data)),
        (any::<u32>(), instance).prop_map(|(id, instance)| Body::Found(MessageId(id), instance)),
        Just(Body::Open),
        any::<(u64, u32)>().prop_map(|(session, node)| Body::Accept {
            session,
            instance: NodeId(node)
        }),
        segment.prop_map(Body::Segment),
        any::<u64>().prop_map(|session| Body::Reset { session }),
    ]
}

fn frames() -> impl Strategy<Value = Frame> {
    let header = (any::<bool>(), of(0..3_u32), of(-9.0..9.0)).prop_map(
        |(proximity, member, log_potential)| RouteHeader {
            proximity,
            member: member.map(NodeId),
            log_potential,
            ..RouteHeader::default()
        },
    );
    let service = prop_oneof![Just(SERVICE), any::<u128>().prop_map(ServiceType)];
    let target = prop_oneof![
        (service, header).prop_map(|(service, header)| Target::Service(service, header)),
        uids().prop_map(Target::Entity)
    ];
    (
        1..=u8::MAX,
        target,
        of(uids()),
        any::<(u32, u8)>(),
        bodies(),
    )
        .prop_map(|(ttl, to, from, (serial, hops), body)| {
            let content = Content::Message(Message {
                to,
                from,
                serial,
                hops,
                body,
            });
            Frame { ttl, content }
        })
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
        steps in vec((frames(), 0..3_u64, 0..3000_u64, any::<bool>()), 1..20),
    ) {
        let mut now = Time::ZERO;
        let mut node = ServiceNode::new(now, NodeId(1), ServiceConfig::default(), 1);
        node.register(now, SERVICE, Offer::default()).unwrap();
        node.open(now, SERVICE, Pattern::OneToOne).unwrap();
        for (frame, address, millis, fails) in steps {
            node.handle_frame(now, Link { interface: 0, address }, &frame.emit());
            while let Some(sent) = node.poll_transmit() {
                prop_assert!(Frame::parse(&sent.frame).is_ok());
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
