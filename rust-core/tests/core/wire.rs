//! The formats of docs/design/wire-format.md, byte for byte and on any input.

use field_routing_core::wire::{
    FieldFrame, Flooding, Label, Loss, LossNotice, Reader, Record, RouteHeader, TableFrame,
    Temperature, Trail, WireError,
};
use field_routing_core::{Destination, NodeId, Sequence};
use proptest::collection::{btree_map, vec};
use proptest::option::of;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::network::{GROUP, seeded};

const ADVERTISEMENT: [u8; 29] = [
    1, 1, 0, 1, 0, 0, 0, 9, // version, kind, count, sender
    2, 10, 200, 0, 1, 0, 0, 0, 7, 1, 2, 3, // flags, group, member, sequence, hops
    0x40, 0, 0, 0, 16, 0, 0, 0x52, 0x08, // capacity 2, scope, 21 000 ms
];
const TABLE: [u8; 28] = [
    1, 3, 0, 1, 0, 0, 0, 9, 0, 0, 0, 0, 255, 255, 255,
    255, // version, kind, count, sender, range
    10, 1, 0, 5, 1, 2, 0xff, 0xfc, 0xff, 0x80, 0,
    0, // address, sequence, 3 hops, temperature 1/2
];
const HEADER: [u8; 13] = [1, 1 | 2 | 32, 0x3f, 0, 0, 0, 4, 1, 0, 0, 0, 9, 1];
const NOTICE: [u8; 27] = [
    1, 4, 1, 0, 0, 0, 0, 0, 0, 1, 2, // version, kind, count, packet
    0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 10, 200, 0, 1, // destination
];

fn emitted(header: &RouteHeader) -> Vec<u8> {
    let mut bytes = Vec::new();
    header.emit(&mut bytes);
    bytes
}

/// Of a member of `GROUP` with capacity 1.
pub fn advertisement(member: u32, sequence: u16, hops: u8, scope: u8, lifetime_ms: u32) -> Record {
    Record {
        group: GROUP,
        member: NodeId(member),
        sequence: Sequence(sequence),
        hops,
        capacity: 1.0,
        flooding: Some(Flooding { scope, lifetime_ms }),
    }
}

pub fn frame_from(sender: u32, records: Vec<Record>) -> FieldFrame {
    FieldFrame {
        sender: NodeId(sender),
        starts_exchange: false,
        records,
    }
}

#[test]
fn fixtures_go_both_ways() {
    let record = Record {
        capacity: 2.0,
        ..advertisement(7, 258, 3, 16, 21_000)
    };
    let frame = frame_from(9, vec![record]);
    assert_eq!(frame.emit(), ADVERTISEMENT);
    assert_eq!(FieldFrame::parse(&ADVERTISEMENT), Ok(frame));

    let (label, half) = (Label::new(Sequence(258), 3), Temperature::from_f64(0.5));
    let frame = TableFrame::new(
        NodeId(9),
        0..=u32::MAX,
        &[0x0a01_0005],
        &[label.0],
        &[half.0],
    );
    assert_eq!(frame.emit(), TABLE);
    assert_eq!(TableFrame::parse(&TABLE), Ok(frame));

    let losses = vec![Loss {
        packet: 258,
        destination: GROUP,
    }];
    let notice = LossNotice { losses };
    assert_eq!(notice.emit(), NOTICE);
    assert_eq!(LossNotice::parse(&NOTICE), Ok(notice));

    let mut trail = Trail::default();
    trail.detours = 4;
    trail.visit(NodeId(9));
    trail.mark_dead_end(NodeId(9));
    let header = RouteHeader {
        proximity: true,
        exponent: Some(0.5),
        trail: Some(trail),
        ..RouteHeader::default()
    };
    assert_eq!(emitted(&header), HEADER);
    assert_eq!(RouteHeader::parse(&mut Reader::new(&HEADER)), Ok(header));
}

#[test]
fn errors_give_their_reason() {
    use WireError::{Invalid, TrailingBytes, Truncated, UnknownKind, UnknownVersion};
    let changed = |bytes: &[u8], index: usize, value| {
        [&bytes[..index], &[value], &bytes[index + 1..]].concat()
    };
    for (bytes, error) in [
        (changed(&ADVERTISEMENT, 0, 2), UnknownVersion(2)),
        (TABLE.to_vec(), UnknownKind(3)),
        (ADVERTISEMENT[..28].to_vec(), Truncated),
        (changed(&ADVERTISEMENT, 3, 0), TrailingBytes),
        (changed(&ADVERTISEMENT, 20, 0xc0), Invalid("capacity")),
    ] {
        assert_eq!(FieldFrame::parse(&bytes), Err(error));
    }
    for (index, value, field) in [(25, 0xc1, "temperature"), (8, 11, "address range")] {
        let bytes = changed(&TABLE, index, value);
        assert_eq!(TableFrame::parse(&bytes), Err(Invalid(field)));
    }
    let bytes = changed(&NOTICE, 2, 9);
    assert_eq!(LossNotice::parse(&bytes), Err(Invalid("number of losses")));
}

prop_compose! {
    fn record()(
        group in prop_oneof![any::<u32>().prop_map(u128::from), any::<u128>()], member: u32,
        sequence: u16, hops: u8, capacity in 0.0..1e9_f32, flooding in of((1..=255_u8, any::<u32>())),
    ) -> Record {
        let (group, member, sequence) = (Destination(group), NodeId(member), Sequence(sequence));
        let flooding = flooding.map(|(scope, lifetime_ms)| Flooding { scope, lifetime_ms });
        Record { group, member, sequence, hops, capacity, flooding }
    }
}

fn trail() -> impl Strategy<Value = Trail> {
    (any::<u8>(), vec(any::<(u32, bool)>(), 0..40)).prop_map(|(detours, visits)| {
        let mut trail = Trail::default();
        trail.detours = detours;
        for (node, dead_end) in visits {
            trail.visit(NodeId(node));
            if dead_end {
                trail.mark_dead_end(NodeId(node));
            }
        }
        trail
    })
}

/// `bytes` with up to two of them changed, and perhaps another length.
pub fn damaged(bytes: impl Strategy<Value = Vec<u8>>) -> impl Strategy<Value = Vec<u8>> {
    let (changes, length) = (vec(any::<(Index, u8)>(), 0..3), of(any::<Index>()));
    (bytes, changes, length).prop_map(|(mut bytes, changes, length)| {
        for (index, value) in changes {
            *index.get_mut(&mut bytes) = value;
        }
        if let Some(length) = length {
            bytes.resize(length.index(bytes.len() + 16), 0);
        }
        bytes
    })
}

/// Pure noise seldom gets past the version byte, so most inputs are damaged fixtures.
fn hostile_bytes() -> impl Strategy<Value = Vec<u8>> {
    let fixtures = [&ADVERTISEMENT[..], &TABLE, &HEADER, &NOTICE].map(Vec::from);
    prop_oneof![1 => vec(any::<u8>(), 0..100), 4 => damaged(select(fixtures.to_vec()))]
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn parsers_never_panic_and_accept_only_what_they_would_emit(bytes in hostile_bytes()) {
        if let Ok(frame) = FieldFrame::parse(&bytes) {
            prop_assert_eq!(&frame.emit(), &bytes);
        }
        if let Ok(frame) = TableFrame::parse(&bytes) {
            prop_assert_eq!(&frame.emit(), &bytes);
        }
        if let Ok(notice) = LossNotice::parse(&bytes) {
            prop_assert_eq!(&notice.emit(), &bytes);
        }
        if let Ok(header) = RouteHeader::parse(&mut Reader::new(&bytes)) {
            prop_assert!(bytes.starts_with(&emitted(&header)));
        }
    }

    #[test]
    fn field_frames_survive(sender: u32, starts_exchange: bool, records in vec(record(), 0..8)) {
        let frame = FieldFrame { sender: NodeId(sender), starts_exchange, records };
        prop_assert_eq!(frame.emit().len(), frame.buffer_len());
        prop_assert_eq!(FieldFrame::parse(&frame.emit()), Ok(frame));
    }

    #[test]
    fn table_frames_survive(sender: u32, entries in btree_map(any::<u32>(), (any::<u32>(), 0.0..=1.0), 0..8)) {
        let addresses: Vec<_> = entries.keys().copied().collect();
        let (labels, temperatures): (Vec<_>, Vec<_>) =
            entries.values().map(|&(label, temperature)| (label, Temperature::from_f64(temperature).0)).unzip();
        let frame = TableFrame::new(NodeId(sender), 0..=u32::MAX, &addresses, &labels, &temperatures);
        prop_assert_eq!(frame.emit().len(), frame.buffer_len());
        prop_assert_eq!(TableFrame::parse(&frame.emit()), Ok(frame));
    }

    #[test]
    fn route_headers_survive(
        proximity: bool,
        exponent in of(1e-9..1e9_f32),
        growth in of(1.0..1e3_f32),
        member in of(any::<u32>().prop_map(NodeId)),
        log_potential in of(-1e4..1e4),
        trail in of(trail()),
    ) {
        let header = RouteHeader { proximity, exponent, growth, member, log_potential, trail };
        let bytes = emitted(&header);
        prop_assert!(bytes.len() == header.buffer_len() && bytes.len() <= RouteHeader::MAX_LEN);
        prop_assert_eq!(RouteHeader::parse(&mut Reader::new(&bytes)), Ok(header));
    }
}
