//! What a node does with IP datagrams. Sizes follow from RFC 791 and docs/design/wire-format.md.

use std::net::IpAddr;

use field_routing_core::field::Field;
use field_routing_core::ip::{
    self, Claim, Datagram, Interface, IpNode, Loss, Order, Routing, Standing, WRAPPED_PROTOCOL,
};
use field_routing_core::link_protocol::{LinkNews, LinkProtocol};
use field_routing_core::wire::{RouteHeader, WireError};
use field_routing_core::{DropReason, Link, NodeId, Router, Time, fdmr::Fdmr};
use proptest::prelude::*;

const UDP: u8 = 17;
const NOW: Time = Time::from_secs(5);
const GROUP: IpAddr = address(200);
/// UDP inside, a header of six bytes, version 1, the exponent's flag, and 2.0.
const EXPONENT_2: [u8; 8] = [UDP, 6, 1, 2, 0x40, 0, 0, 0];
/// The same with the member's flag and node 2, since all fragments must reach one member.
const TO_MEMBER_2: [u8; 12] = [UDP, 10, 1, 2 | 8, 0x40, 0, 0, 0, 0, 0, 0, 2];
/// UDP inside, a header of two bytes, version 1, and the flag of a packet that is sent again.
const RESENT: [u8; 4] = [UDP, 2, 1, 64];

const fn address(node: u8) -> IpAddr {
    IpAddr::V4(std::net::Ipv4Addr::new(10, 0, 0, node))
}

fn link(node: u8) -> Link {
    Link {
        interface: 1,
        address: node.into(),
    }
}

fn node<P: Routing>(id: u8, mtu: u16) -> IpNode<P> {
    let router = Router::new(Time::ZERO, NodeId(id.into()), Default::default(), 0);
    let mut node = IpNode::new(router, 28);
    node.set_interfaces(Time::ZERO, vec![Interface::new(1, mtu, vec![address(id)])]);
    node
}

fn hear<P: Routing>(listener: &mut IpNode<P>, speaker: &mut IpNode<P>) {
    speaker.handle_timeout(NOW);
    let id = speaker.router().id().0 as u8;
    while let Some(transmit) = speaker.poll_transmit() {
        listener.handle_frame_from(NOW, link(id), address(id), &transmit.frame);
    }
}

/// Node 1, beside the FDMR node 2.
fn beside_destination(mtu: u16) -> IpNode<Fdmr> {
    let mut relay = node(1, mtu);
    hear(&mut relay, &mut node(2, mtu));
    relay
}

/// Node 1, beside node 2, which is a member of `group`.
fn beside_member(group: IpAddr, mtu: u16) -> IpNode<Field> {
    let (mut relay, mut member) = (node(1, mtu), node::<Field>(2, mtu));
    let group = ip::destination_of(group);
    member.router_mut().join(Time::ZERO, group, 1.0).unwrap();
    hear(&mut relay, &mut member);
    relay
}

fn orders<P: Routing>(node: &mut IpNode<P>) -> Vec<Order> {
    let mut orders = Vec::new();
    loop {
        match node.poll_event() {
            Some(order) => orders.push(order),
            None if node.poll_transmit().is_none() => return orders,
            None => {}
        }
    }
}

fn udp<'a>(destination: IpAddr, payload: &'a [u8], wrapping: &'a [u8]) -> Datagram<'a> {
    let mut datagram = Datagram::new(address(9), destination, UDP, payload);
    datagram.wrapping = wrapping;
    datagram
}

fn send(handle: u64, wrapping: &[u8], counts_hop: bool) -> Order {
    let is_bare = wrapping.is_empty();
    Order::Send {
        handle,
        link: link(2),
        protocol: if is_bare { UDP } else { WRAPPED_PROTOCOL },
        wrapping: wrapping.to_vec(),
        counts_hop,
    }
}

#[test]
fn only_a_datagram_with_a_routing_header_is_wrapped() {
    let node = &mut beside_member(GROUP, 1500);
    let bare = node.originate(NOW, &udp(GROUP, b"a", &[]), RouteHeader::default());
    let header = Field::header_for(2.0, 1.0).unwrap();
    let wrapped = node.originate(NOW, &udp(GROUP, b"b", &[]), header);
    let relayed = node.receive(NOW, &udp(GROUP, b"c", &EXPONENT_2), true);
    let expected = [
        send(bare, &[], false),
        send(wrapped, &EXPONENT_2, false),
        send(relayed, &EXPONENT_2, true),
    ];
    assert_eq!(orders(node), expected);
    assert_eq!(ip::unwrap(WRAPPED_PROTOCOL, &EXPONENT_2, 9), (8, UDP));
    assert_eq!(ip::unwrap(UDP, &EXPONENT_2, 9), (0, UDP));
}

#[test]
fn a_broken_wrapping_is_counted_and_dropped() {
    let node = &mut beside_member(GROUP, 1500);
    let payloads: [&[u8]; 5] = [&[], &[UDP], &[UDP, 0, 1], &[UDP, 9, 1, 0], &[UDP, 2, 7, 0]];
    for (payload, count) in payloads.into_iter().zip(1..) {
        let (len, protocol) = ip::unwrap(WRAPPED_PROTOCOL, payload, payload.len());
        let mut datagram = udp(GROUP, &payload[len..], &payload[..len]);
        datagram.protocol = protocol;
        let (handle, loss) = (node.receive(NOW, &datagram, true), Loss::Malformed);
        assert_eq!(orders(node), [Order::Drop { handle, loss }], "{payload:?}");
        assert_eq!(node.router().malformed_frames(), count);
    }
    node.handle_frame_from(NOW, link(2), address(22), &[]);
    assert_eq!(orders(node), [Order::Report(WireError::Truncated)]);
    assert_eq!(node.link_address(link(2)), Some(address(2)));
}

#[test]
fn the_header_is_withheld_on_the_last_hop_and_comes_back_if_that_fails() {
    // An exponent means nothing to FDMR, which carries it along all the same.
    let exponent_and_resent = [UDP, 6, 1, 2 | 64, 0x40, 0, 0, 0];
    let much_later = NOW + Time::from_secs(300);
    for (returned, time, expected) in [
        (b"a", NOW, &exponent_and_resent[..]),
        (b"b", NOW, &RESENT),
        (b"a", much_later, &RESENT),
    ] {
        let (relay, other) = (&mut beside_destination(1500), &mut node(3, 1500));
        hear(other, &mut node(2, 1500));
        hear(relay, other);
        let patience = relay.router_mut().set_parameter("TrustPeriods", "100");
        patience.unwrap();
        let handle = relay.receive(NOW, &udp(address(2), b"a", &EXPONENT_2), true);
        assert_eq!(orders(relay), [send(handle, &[], true)]);

        assert!(relay.handle_silence(link(2), Time::NEVER));
        relay.take_back(time, &udp(address(2), returned, &[]), false);
        let [Order::Send { wrapping, link, .. }] = &orders(relay)[..] else {
            panic!("node 3 is another way");
        };
        assert_eq!((link.address, &wrapping[..]), (3, expected));
    }
}

#[test]
fn the_hop_limit_counts_only_when_a_neighbours_datagram_moves_on() {
    let node = &mut beside_destination(1500);
    let with_limit = |destination, hop_limit: u8| {
        let mut datagram = udp(destination, b"", &[]);
        (datagram.hop_limit, datagram.identification) = (hop_limit, hop_limit.into());
        datagram
    };
    let last = node.receive(NOW, &with_limit(address(2), 2), true);
    let handle = node.receive(NOW, &with_limit(address(2), 1), true);
    let own = node.originate(NOW, &with_limit(address(2), 1), RouteHeader::default());
    let again = node.take_back(NOW, &with_limit(address(2), 1), false);
    let arrived = node.receive(NOW, &with_limit(address(1), 1), false);
    let barred = node.receive(NOW, &with_limit(address(2), 3), false);
    let (link, loss) = (link(2), Loss::ForwardingDisabled);
    let expected = [
        send(last, &[], true),
        Order::Expire { handle, link },
        send(own, &[], false),
        send(again, &[], false),
        Order::Deliver { handle: arrived },
        Order::Drop {
            handle: barred,
            loss,
        },
    ];
    assert_eq!(orders(node), expected);
}

#[test]
fn a_held_datagram_is_split_once_it_has_a_route_or_is_dropped_in_time() {
    let relay = &mut node::<Fdmr>(1, 1500);
    let large = relay.receive(NOW, &udp(address(2), &[0; 2000], &[]), true);
    let handle = relay.receive(NOW, &udp(address(3), b"", &[]), true);
    let held = [large, handle].map(|handle| Order::Hold { handle });
    assert_eq!(orders(relay), held);

    hear(relay, &mut node(2, 1500));
    relay.handle_timeout(NOW + Time::from_secs(1));
    let found = orders(relay);
    let Order::Split { fragments, .. } = &found[0] else {
        panic!("{found:?}");
    };
    let sent = [0, 1].map(|index| send(fragments[index].handle, &[], true));
    assert_eq!(found[1..], sent);

    relay.handle_timeout(NOW + Time::from_secs(31));
    let loss = Loss::Routing(DropReason::NoRoute);
    assert!(orders(relay).contains(&Order::Drop { handle, loss }));
}

proptest! {
    #[test]
    fn fragments_fit_the_link_and_make_up_the_datagram(
        mtu in 60_u16..2300,
        len in 0_usize..5000,
        units in 0_u16..100,
        more_fragments: bool,
    ) {
        let room = usize::from(mtu) - 20 - TO_MEMBER_2.len();
        let (node, payload) = (&mut beside_member(GROUP, mtu), vec![0; len]);
        let mut datagram = udp(GROUP, &payload, &TO_MEMBER_2);
        (datagram.fragment_offset, datagram.more_fragments) = (units * 8, more_fragments);
        let handle = node.receive(NOW, &datagram, true);
        let orders = orders(node);
        let Order::Split { fragments, .. } = &orders[0] else {
            prop_assert!(len <= room);
            prop_assert_eq!(orders, [send(handle, &TO_MEMBER_2, true)]);
            return Ok(());
        };
        prop_assert!(len > room);
        prop_assert_eq!(orders.len(), 1 + fragments.len());
        let mut end = 0;
        for (fragment, order) in fragments.iter().zip(&orders[1..]) {
            prop_assert!(fragment.bytes.start == end && end % 8 == 0 && fragment.bytes.len() <= room);
            prop_assert_eq!(usize::from(fragment.fragment_offset - units * 8), end);
            end = fragment.bytes.end;
            prop_assert_eq!(fragment.more_fragments, end < len || more_fragments);
            prop_assert_eq!(order, &send(fragment.handle, &TO_MEMBER_2, true));
        }
        prop_assert_eq!(end, len);
    }
}

#[test]
fn what_cannot_be_split_is_dropped() {
    // 20 bytes of IP and 8 of wrapping leave 7; and no offset goes past 65,535.
    for (mtu, len, offset, loss) in [
        (35, 8, 0, Loss::MtuTooSmall),
        (1500, 2000, 65_000, Loss::Malformed),
    ] {
        let (node, payload) = (&mut beside_member(GROUP, mtu), vec![0; len]);
        let mut datagram = udp(GROUP, &payload, &EXPONENT_2);
        datagram.fragment_offset = offset;
        let handle = node.receive(NOW, &datagram, true);
        assert_eq!(orders(node), [Order::Drop { handle, loss }]);
    }
}

#[test]
fn a_datagram_that_may_not_be_fragmented_forgets_the_start_of_its_trail() {
    // No detours, and the nodes up to 132, none of them a dead end. This node adds itself.
    let rescued = |first: u8, own: &[u8]| {
        let nodes = Vec::from_iter((first..=132).chain(own.iter().copied()));
        let count = nodes.len() as u8;
        let mut wrapping = vec![UDP, 4 + 5 * count, 1, 32, 0, count];
        wrapping.extend(nodes.iter().flat_map(|&node| [0, 0, 0, node, 0]));
        wrapping
    };
    let arriving = rescued(101, &[]);
    // Six bytes come before the nodes, so 166 hold 32 of them, 165 hold 31 and 86 hold 16.
    for (room, first_kept) in [
        (166, Some(102)),
        (165, Some(103)),
        (86, Some(118)),
        (85, None),
    ] {
        let (node, payload) = (&mut beside_member(GROUP, 1500), vec![0; 1500 - 20 - room]);
        let mut datagram = udp(GROUP, &payload, &arriving);
        datagram.dont_fragment = true;
        let handle = node.receive(NOW, &datagram, true);
        let loss = Loss::TooLong { mtu: 1500 - 86 };
        let expected = first_kept.map_or(Order::Drop { handle, loss }, |first| {
            send(handle, &rescued(first, &[1]), true)
        });
        assert_eq!(orders(node), [expected], "{room}");
    }
}

#[test]
fn only_a_clients_datagram_to_a_group_shows_a_return_path() {
    for (source, destination, is_learnt) in [
        (address(9), GROUP, true),
        (address(9), address(8), false),
        (address(1), GROUP, false),
        (GROUP, GROUP, false),
    ] {
        let node = &mut beside_member(GROUP, 1500);
        node.note_sender(NOW, &Datagram::new(source, destination, UDP, b""), link(2));
        let has_path = node.router().has_return_path(ip::destination_of(source));
        assert_eq!(has_path, is_learnt, "{source} to {destination}");
    }
}

#[test]
fn an_access_point_that_routes_is_its_stations_only_neighbour() {
    let station = &mut node::<Fdmr>(1, 1500);
    station.handle_link_news(NOW, link(2), LinkNews::AccessPoint);
    for (speaker, neighbour) in [(3, 3), (2, 2), (4, 2)] {
        hear(station, &mut node(speaker, 1500));
        let neighbours = station.router().neighbours().iter();
        let links = Vec::from_iter(neighbours.map(|known| known.link));
        assert_eq!(links, [link(neighbour)]);
    }
}

#[test]
fn an_address_is_forgotten_when_it_changes_or_its_neighbour_goes() {
    let mut neighbour = node::<Fdmr>(2, 1500);
    neighbour.handle_timeout(NOW);
    let frame = neighbour.poll_transmit().unwrap().frame;
    let node = &mut beside_destination(1500);
    node.handle_frame_from(NOW, link(2), address(22), &frame);
    let known = [2, 3].map(|id| node.link_address(link(id)));
    assert_eq!(known, [Some(address(22)), None]);
    node.set_interfaces(NOW, Vec::new());
    let link = link(2);
    let forgotten = [address(2), address(22)].map(|address| Order::Forget { link, address });
    assert_eq!(orders(node), forgotten);
}

#[test]
fn each_destination_is_claimed_by_the_protocol_that_it_suits() {
    let standing = |facts: &str| {
        let mut standing = Standing::default();
        standing.knows = facts.contains("knows");
        standing.reserves = facts.contains("reserves");
        standing.is_unicast = facts.contains("fdmr");
        standing.has_return_path = facts.contains("client");
        standing
    };
    let cases: [(&[&str], Claim); 10] = [
        (&[], Claim::Always),
        (&["fdmr knows", "field reserves"], Claim::Always),
        (&["field reserves", "fdmr knows"], Claim::Never),
        (&["field reserves", "fdmr"], Claim::Reserved),
        (&["fdmr", "field reserves"], Claim::Yielded),
        (&["field client", "fdmr"], Claim::Yielded),
        (&["fdmr", "field client"], Claim::UnlessReachable),
        (&["fdmr", "fdmr"], Claim::UnlessReachable),
        (&["field client"], Claim::UnlessReachable),
        (&["field"], Claim::UnlessRouted),
    ];
    for (facts, expected) in cases {
        let standings = Vec::from_iter(facts.iter().map(|facts| standing(facts)));
        assert_eq!(ip::claim(address(9), &standings), expected, "{facts:?}");
        for everyone in ["255.255.255.255", "224.0.0.1", "ff02::1"] {
            let claim = ip::claim(everyone.parse().unwrap(), &standings);
            assert_eq!(claim, Claim::Never);
        }
    }
}
