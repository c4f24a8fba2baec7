//! Options in a routing header and beside a table, as docs/design/wire-format.md gives them.

use field_routing_core::formats::{Header, Options, OptionsFrame, Reader, Trail, WireError};
use field_routing_core::link_protocol::LinkProtocol;
use field_routing_core::routing::Router;
use field_routing_core::routing::field::Field;
use field_routing_core::routing::ip::{Datagram, Interface, IpNode, Order};
use field_routing_core::wire::{FieldFrame, RouteHeader, TableFrame};
use field_routing_core::{Destination, NodeId, Time};
use proptest::prelude::*;
use proptest::sample::select;

use crate::network::{GROUP, Network, PERIOD, address, chain, link, seeded};
use crate::node::Hosted;
use crate::wire::damaged;

/// Its length, kind 200 with two bytes, and kind 201 with none. No node knows either.
const LIST: [u8; 7] = [6, 200, 2, 0xab, 0xcd, 201, 0];
/// The version, the flags of an exponent and of options, and 2.0.
const HEADER_START: [u8; 6] = [1, 2 | 128, 0x40, 0, 0, 0];
/// The version, the kind and the sender.
const FRAME_START: [u8; 6] = [1, 11, 0, 0, 0, 9];

fn listed() -> Options {
    let mut options = Options::default();
    assert!(options.push(200, &[0xab, 0xcd]) && options.push(201, &[]));
    options
}

fn emitted(header: &Header) -> Vec<u8> {
    let mut bytes = Vec::new();
    header.emit(&mut bytes);
    assert_eq!(bytes.len(), header.buffer_len());
    bytes
}

fn in_header(list: &[u8]) -> Vec<u8> {
    [&HEADER_START, list].concat()
}

fn in_frame(list: &[u8]) -> Vec<u8> {
    [&FRAME_START, list].concat()
}

#[test]
fn fixtures_go_both_ways() {
    let header = Header {
        exponent: Some(2.0),
        options: listed(),
        ..Header::default()
    };
    assert_eq!(emitted(&header), in_header(&LIST));
    assert_eq!(
        Header::parse(&mut Reader::new(&in_header(&LIST))),
        Ok(header)
    );

    for (options, list) in [(listed(), &LIST[..]), (Options::default(), &[0])] {
        let frame = OptionsFrame {
            sender: NodeId(9),
            options,
        };
        assert_eq!(frame.emit(), in_frame(list));
        assert_eq!(OptionsFrame::parse(&in_frame(list)), Some(Ok(frame)));
    }
    let values = [200, 201, 202].map(|kind| header.options.get(kind));
    assert_eq!(values, [Some(&[0xab, 0xcd][..]), Some(&[]), None]);
}

#[test]
fn a_reader_skips_an_option_that_it_has_no_room_for() {
    // Kind 199 takes 16 bytes, one more than a reader keeps.
    let list = [&[16 + 6, 199, 14][..], &[7; 14], &LIST[1..]].concat();
    let frame = OptionsFrame::parse(&in_frame(&list)).unwrap().unwrap();
    assert_eq!(frame.options, listed());

    let packet = [&in_header(&list)[..], b"data"].concat();
    let reader = &mut Reader::new(&packet);
    assert_eq!(Header::parse(reader).unwrap().options, listed());
    assert_eq!(reader.rest(), b"data");
}

#[test]
fn a_list_whose_lengths_disagree_is_refused() {
    for list in [&[][..], &LIST[..6], &[1, 200], &[3, 200, 2, 0xab, 0xcd]] {
        let header = Header::parse(&mut Reader::new(&in_header(list)));
        assert_eq!(header, Err(WireError::Truncated), "{list:?}");
        let frame = OptionsFrame::parse(&in_frame(list));
        assert_eq!(frame, Some(Err(WireError::Truncated)), "{list:?}");
    }
    let frame = OptionsFrame::parse(&in_frame(&[0, 0]));
    assert_eq!(frame, Some(Err(WireError::TrailingBytes)));
}

#[test]
fn a_header_loses_its_options_rather_than_outgrow_184_bytes() {
    let mut trail = Trail::default();
    (0..32).for_each(|node| trail.visit(NodeId(node)));
    let mut header = Header {
        exponent: Some(2.0),
        rescue: Some(trail),
        ..Header::default()
    };
    assert!(header.options.push(200, &[7; 13]));
    assert_eq!(emitted(&header).len(), 2 + 4 + 162 + 16);
    header.growth = Some(2.0);
    let bytes = emitted(&header);
    assert_eq!((bytes.len(), bytes[1]), (2 + 8 + 162, 2 | 4 | 32));
}

/// The released parsers still refuse all that the first releases did.
#[test]
fn an_earlier_node_drops_the_frame_and_would_refuse_the_header() {
    let (frame, unknown) = (in_frame(&LIST), Some(WireError::UnknownKind(11)));
    assert_eq!(TableFrame::parse(&frame).err(), unknown);
    assert_eq!(FieldFrame::parse(&frame).err(), unknown);
    assert!(RouteHeader::parse(&mut Reader::new(&in_header(&LIST))).is_err());
}

/// Node 1 of a chain of three sends options that nobody knows, or none.
fn assert_only_adds_frames<P: Hosted>(new: impl Fn() -> Network<P>, to: Destination) {
    let [plain, with_options] = [None, Some(listed())].map(|options| {
        let mut network = new();
        network.routers[1].context.options = options;
        network.run(10.0 * PERIOD);
        assert_eq!(network.send(0, to).path, [0, 1, 2]);
        assert_eq!(
            network.routers[0].context.neighbours[0].options(),
            options.as_ref()
        );
        network.frames
    });
    let (added, others): (Vec<_>, _) = with_options.into_iter().partition(|sent| sent.1[1] == 11);
    assert_eq!(others, plain, "an earlier node reads these");
    assert!(added.len() >= 9, "one for each update");
    let expected = (1, [&[1, 11, 0, 0, 0, 1][..], &LIST].concat());
    assert!(added.iter().all(|sent| *sent == expected));
}

#[test]
fn the_options_of_a_table_change_no_other_frame_and_none_are_sent_unasked() {
    assert_only_adds_frames(
        || Network::unicast(&chain(3), "fdmr", &[]),
        address(2).into(),
    );
    assert_only_adds_frames(
        || Network::anycast(&chain(3), &[(2, 1.0)], "field", &[]),
        GROUP,
    );
}

/// A relay, and its neighbour 9, which is a member of a group.
struct Hop {
    now: Time,
    relay: IpNode<Field>,
    member: Router<Field>,
}

impl Hop {
    fn new() -> Self {
        let now = Time::ZERO;
        let [relay, mut member] =
            [1, 9].map(|id| Router::new(now, NodeId(id), Field::default(), 0));
        let (field, cx) = member.at(now);
        field.join(cx, GROUP, 1.0).unwrap();
        let mut relay = IpNode::new(relay, 0);
        relay.set_interfaces(
            now,
            vec![Interface::new(0, 1500, vec![[10, 0, 0, 1].into()])],
        );
        Self { now, relay, member }
    }

    fn run(&mut self, periods: f64) {
        let end = self.now + Time::from_secs_f64(periods * PERIOD);
        while self.now < end {
            self.now = self.now + Time::from_millis(100);
            self.member.handle_timeout(self.now);
            while let Some(transmit) = self.member.poll_transmit() {
                self.relay.handle_frame(self.now, link(9), &transmit.frame);
            }
            self.relay.handle_timeout(self.now);
            while let Some(transmit) = self.relay.poll_transmit() {
                self.member.handle_frame(self.now, link(1), &transmit.frame);
            }
        }
    }

    /// The header with which a datagram leaves the relay, if it came with the options of `LIST`.
    fn relayed_header(&mut self) -> Vec<u8> {
        let header = in_header(&LIST);
        let wrapping = [&[17, header.len() as u8][..], &header].concat();
        let mut datagram = Datagram::new([10, 0, 0, 7].into(), [10, 200, 0, 1].into(), 17, b"");
        datagram.wrapping = &wrapping;
        self.relay.receive(self.now, &datagram, true);
        match self.relay.poll_event() {
            Some(Order::Send { wrapping, .. }) => wrapping[2..].to_vec(),
            other => panic!("{other:?}"),
        }
    }
}

/// Without its frames of options, a neighbour cannot be told from one of an earlier release.
#[test]
fn a_relay_passes_unknown_options_only_to_a_neighbour_that_can_skip_them() {
    let (mut hop, without_options) = (Hop::new(), [1, 2, 0x40, 0, 0, 0]);
    hop.run(2.0);
    assert_eq!(hop.relayed_header(), without_options);
    assert!(RouteHeader::parse(&mut Reader::new(&without_options)).is_ok());

    hop.member.context.options = Some(Options::default());
    for _ in 0..10 {
        hop.run(1.2);
        assert_eq!(hop.relayed_header(), in_header(&LIST));
    }
}

#[test]
fn a_neighbour_that_goes_back_to_an_earlier_release_is_soon_sent_no_options() {
    let mut hop = Hop::new();
    hop.member.context.options = Some(listed());
    hop.run(2.0);
    assert_eq!(hop.relayed_header(), in_header(&LIST));
    hop.member.context.options = None;
    // `NeighbourTimeoutPeriods`, and the relay's next update.
    hop.run(3.3 + 1.1);
    assert_eq!(hop.relayed_header(), [1, 2, 0x40, 0, 0, 0]);
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn damaged_options_are_refused_or_survive(bytes in damaged(select(vec![in_header(&LIST), in_frame(&LIST)]))) {
        if let Some(Ok(frame)) = OptionsFrame::parse(&bytes) {
            prop_assert_eq!(OptionsFrame::parse(&frame.emit()), Some(Ok(frame)));
        }
        if let Ok(header) = Header::parse(&mut Reader::new(&bytes)) {
            prop_assert_eq!(Header::parse(&mut Reader::new(&emitted(&header))), Ok(header));
        }
    }
}
