//! The addresses behind names. The bytes are those of docs/design/wire-format.md.

use field_routing_core::formats::{DirectoryFrame, WireError};
use field_routing_core::link_protocol::LinkProtocol;
use field_routing_core::routing::ip::{Directory, name_of};
use field_routing_core::{Address, NodeId, Time};
use proptest::prelude::*;

use super::{address, parsed};
use crate::air::{Air, Station};
use crate::network::{link, seeded};

const NODES: usize = 10;

impl Station for Directory {
    type Config = ();

    const START: fn(Time, NodeId, (), u64) -> Self = |_, _, (), seed| Self::new(seed);

    fn react(&mut self, _now: Time, refusal: &WireError) {
        panic!("{refusal}");
    }
}

/// Each node has every other in its table.
fn review(air: &mut Air<Directory>) {
    for node in 0..NODES {
        let names = (0..NODES).map(|other| name_of(address(other)));
        air.call(node, |it, now| it.review(now, vec![address(node)], names));
    }
}

#[test]
fn frames_have_their_bytes() {
    let answer = [&[1, 29, 1, 0xfd, 0x77][..], &[0; 13], &[9]].concat();
    for (frame, bytes) in [
        (
            DirectoryFrame::Question(vec![Address(258)]),
            vec![1, 28, 1, 0, 0, 1, 2],
        ),
        (DirectoryFrame::Answer(vec![parsed("fd77::9")]), answer),
    ] {
        assert_eq!(frame.emit(), bytes);
        assert_eq!(DirectoryFrame::parse(&bytes), Ok(frame));
    }
    for (bytes, error) in [
        (&[1, 28, 1, 0][..], WireError::Truncated),
        (&[1, 28, 0, 0], WireError::TrailingBytes),
        (&[1, 29, 65], WireError::Invalid("list length")),
        (&[1, 30, 0], WireError::UnknownKind(30)),
    ] {
        let mut directory = Directory::new(0);
        directory.handle_frame(Time::ZERO, link(1), bytes);
        assert_eq!(directory.poll_event(), Some(error));
    }
}

#[test]
fn the_address_heard_longest_ago_gives_way() {
    let mut directory = Directory::new(0);
    for node in 0..=16_384 {
        let frame = DirectoryFrame::Answer(vec![address(node)]);
        directory.handle_frame(Time::ZERO, link(1), &frame.emit());
    }
    let known = [0, 1].map(|node| directory.address_of(name_of(address(node))));
    assert_eq!(known, [None, Some(address(1))]);
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn after_a_storm_every_node_learns_every_address_and_falls_silent(seed: u64) {
        let mut air = Air::<Directory>::random(NODES, (), seed);
        air.storm(30, |air, _| review(air));
        air.run(Time::from_secs(200));
        for directory in &air.nodes {
            for own in (0..NODES).map(address) {
                prop_assert_eq!(directory.address_of(name_of(own)), Some(own));
            }
            prop_assert_eq!(directory.next_deadline(), Time::NEVER);
        }
    }
}
