//! Multicast, by floods and by climbing fields.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::rc::Rc;

use field_routing_core::formats::{
    GroupPacket, Membership, MulticastFrame, Stream, Trail, Way, WireError,
};
use field_routing_core::link_protocol::{LinkProtocol, Transmit};
use field_routing_core::routing::Router;
use field_routing_core::routing::fdmr::{Fdmr, FdmrParameters};
use field_routing_core::routing::ip::Routing;
use field_routing_core::routing::router::multicast::{MAX_GROUPS, Policy, Refusal};
use field_routing_core::{Address, Link, NodeId, Time};
use proptest::prelude::*;
use rand::Rng;

use crate::air::{Air, DRAIN, Station, assert_memory_is_bounded};
use crate::network::{chain, configured, paths, seeded};

const GROUP: IpAddr = IpAddr::V4(Ipv4Addr::new(239, 1, 2, 3));
const GROUP6: IpAddr = IpAddr::V6(Ipv6Addr::new(0xff05, 0, 0, 0, 0, 0, 0, 7));
const SECOND: Time = Time::from_secs(1);

/// A frame's sender, and its way if it has a packet.
type Sent = (usize, Option<Way>);

/// A router whose events are what multicast has for its applications.
struct Node(Router<Fdmr>);

impl LinkProtocol for Node {
    type Event = Result<GroupPacket, Refusal>;

    fn handle_frame(&mut self, now: Time, from: Link, frame: &[u8]) {
        self.0.handle_frame(now, from, frame);
        assert_eq!(self.0.malformed_frames(), 0, "{frame:?}");
    }

    fn handle_failure(&mut self, now: Time, to: Link, frame: &[u8]) {
        self.0.handle_silence(to, Time::NEVER);
        self.0.handle_failure(now, to, frame);
    }

    fn handle_timeout(&mut self, now: Time) {
        self.0.handle_timeout(now);
    }

    fn next_deadline(&self) -> Time {
        self.0.next_deadline()
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        while self.0.poll_event().is_some() {}
        self.0.poll_transmit()
    }

    fn poll_event(&mut self) -> Option<Self::Event> {
        self.0.poll_multicast()
    }
}

impl Station for Node {
    type Config = FdmrParameters;

    const START: fn(Time, NodeId, FdmrParameters, u64) -> Self = |now, id, config, seed| {
        let mut router = Router::new(now, id, config.into(), seed);
        Fdmr::set_addresses(&mut router, &[Address(id.0).into()]);
        Self(router)
    };

    fn react(&mut self, _now: Time, _event: &Self::Event) {}
}

impl Air<Node> {
    /// The members have joined `GROUP`, and the fields have settled.
    fn with_group(edges: &[(usize, usize)], members: impl IntoIterator<Item = usize>) -> Self {
        let mut air = Self::new(edges, FdmrParameters::default(), 1);
        members.into_iter().for_each(|node| air.join(node, GROUP));
        air.run(DRAIN);
        air
    }

    fn join(&mut self, node: usize, group: IpAddr) {
        self.call(node, |it, now| it.0.multicast(now).join(group).unwrap());
    }

    fn set_policy(&mut self, node: usize, policy: Policy) {
        self.call(node, |it, now| it.0.multicast(now).set_policy(policy));
    }

    fn send(&mut self, node: usize, group: IpAddr, number: u32) -> Result<(), Refusal> {
        let payload = number.to_be_bytes().to_vec();
        self.call(node, |it, now| it.0.multicast(now).send(group, 64, payload))
            .map(drop)
    }

    /// Lists the nodes that have taken a packet, once for each time.
    fn takers(&self, number: u32) -> Vec<usize> {
        let is_it = |packet: &GroupPacket| packet.payload == number.to_be_bytes();
        let mut takers = self.told(|_, node, it| it.as_ref().is_ok_and(is_it).then_some(node));
        takers.sort_unstable();
        takers
    }

    /// Collects each multicast frame from now on.
    fn listen(&mut self) -> Rc<RefCell<Vec<Sent>>> {
        let frames = Rc::<RefCell<Vec<_>>>::default();
        let heard = frames.clone();
        self.swallows = Box::new(move |_, sender, frame| {
            match MulticastFrame::parse(frame) {
                Ok(MulticastFrame::Data(data)) => heard.borrow_mut().push((sender, Some(data.0))),
                Ok(_) => heard.borrow_mut().push((sender, None)),
                Err(_) => {}
            }
            false
        });
        frames
    }

    /// Sends packet 0 to `GROUP`, and returns the sender of each frame that has carried it.
    fn senders(&mut self, source: usize) -> Vec<usize> {
        let frames = self.listen();
        self.send(source, GROUP, 0).unwrap();
        self.run(SECOND);
        let data = frames.take().into_iter().filter(|frame| frame.1.is_some());
        data.map(|frame| frame.0).collect()
    }
}

fn one_link() -> Policy {
    Policy {
        is_one_link: true,
        ..Policy::default()
    }
}

fn clique(nodes: usize) -> Vec<(usize, usize)> {
    Vec::from_iter((0..nodes).flat_map(|a| (0..a).map(move |b| (a, b))))
}

/// A copy of a flood from a stranger.
fn flooded(source: u32, number: u32) -> Vec<u8> {
    let packet = GroupPacket {
        stream: Stream {
            source: NodeId(source),
            run: 0,
        },
        number,
        hop_limit: 1,
        group: GROUP,
        payload: number.to_be_bytes().to_vec(),
    };
    packet.emit(&Way::Flood { reached: vec![] })
}

#[test]
fn nodes_that_have_met_no_group_send_nothing_of_multicast() {
    let mut air = Air::<Node>::new(&chain(3), FdmrParameters::default(), 1);
    let frames = air.listen();
    air.run(DRAIN);
    assert_eq!(frames.take(), []);
    assert!(!air.nodes[0].0.carries_multicast(GROUP));
}

#[test]
fn a_crowd_in_one_cell_needs_the_source_and_one_answer() {
    let mut air = Air::with_group(&clique(8), 0..8);
    // Two whose waits end within a hop's time both answer.
    assert!((2..=3).contains(&air.senders(0).len()));
    assert_eq!(air.takers(0), Vec::from_iter(1..8));
}

#[test]
fn flooding_takes_one_frame_a_node_and_nothing_else() {
    let config = configured(FdmrParameters::default(), &[("FloodOnly", "true")]);
    let mut air = Air::<Node>::new(&clique(8), config, 1);
    let frames = Rc::<RefCell<usize>>::default();
    let count = frames.clone();
    air.swallows = Box::new(move |_, _, _| count.replace_with(|n| *n + 1) == usize::MAX);
    air.join(5, GROUP);
    air.send(0, GROUP, 0).unwrap();
    air.run(DRAIN);
    assert_eq!((frames.take(), air.takers(0)), (8, vec![5]));
}

#[test]
fn a_flood_that_is_not_answered_is_sent_three_times() {
    let mut air = Air::with_group(&chain(4), 0..4);
    assert_eq!(air.senders(0), [0, 1, 2, 3]);
    air.absent.insert(2);
    assert_eq!(air.senders(0), [0, 1, 1, 1]);
}

#[test]
fn a_packet_ends_with_its_hop_limit_and_at_a_node_that_never_relays() {
    let mut air = Air::with_group(&chain(5), 0..5);
    air.call(0, |it, now| {
        it.0.multicast(now).send(GROUP, 2, vec![0; 4]).unwrap();
    });
    air.run(SECOND);
    assert_eq!(air.takers(0), [1, 2]);
    air.nodes[3].0.set_parameter("Willingness", "0").unwrap();
    air.send(0, GROUP, 1).unwrap();
    air.run(SECOND);
    assert_eq!(air.takers(1), [1, 2, 3]);
}

/// Node 0 reaches the fork 3 by 1 or 2, and from there 5 and 7. The other nodes only make the network
/// large enough for climbing.
fn fork() -> Air<Node> {
    let rest = Vec::from_iter([0].into_iter().chain(8..16));
    Air::with_group(&paths(&[&[0, 1, 3, 4, 5], &[0, 2, 3, 6, 7], &rest]), [5, 7])
}

#[test]
fn a_packet_for_few_splits_where_their_ways_part() {
    let mut air = fork();
    let senders = air.senders(0);
    assert!(matches!(senders[..], [0, 1 | 2, 3, 3, _, _]), "{senders:?}");
    assert_eq!(air.takers(0), [5, 7]);
}

#[test]
fn a_climb_takes_another_relay_when_one_fails() {
    let mut air = fork();
    let relay = air.senders(0)[1];
    air.absent.insert(relay);
    assert_eq!(air.senders(0)[..3], [0, 0, 3 - relay]);
    assert_eq!(air.takers(0), [5, 5, 7, 7]);
}

#[test]
fn a_copy_waits_for_a_member_that_is_briefly_away() {
    let mut air = fork();
    air.absent.insert(7);
    air.senders(0);
    assert_eq!(air.takers(0), [5]);
    air.absent.clear();
    air.run(Time::from_secs(20));
    assert_eq!(air.takers(0), [5, 7]);
}

#[test]
fn only_so_many_copies_wait() {
    let mut air = fork();
    air.absent.extend([1, 2, 8]);
    (0..200).for_each(|_| air.send(0, GROUP, 0).unwrap());
    air.run(SECOND);
    air.absent.clear();
    air.run(Time::from_secs(20));
    assert_eq!(air.takers(0).len(), 256);
}

#[test]
fn a_member_that_leaves_takes_nothing_and_is_forgotten() {
    let mut air = Air::with_group(&chain(3), [2]);
    assert!(air.nodes[0].0.carries_multicast(GROUP));
    air.call(2, |it, now| it.0.multicast(now).leave(GROUP));
    air.senders(0);
    assert_eq!(air.takers(0), []);
    air.run(Time::from_secs(130));
    let frames = air.listen();
    air.run(DRAIN);
    assert_eq!(frames.take(), []);
    assert!(!air.nodes[0].0.carries_multicast(GROUP));
}

#[test]
fn a_member_stays_known_further_than_repeats_would_carry_it() {
    // A hop ages a renewal by 2.5 s on average, and it lasts for 120 s.
    let config = configured(FdmrParameters::default(), &[("UpdateInterval", "1000")]);
    let mut air = Air::<Node>::new(&chain(70), config, 1);
    air.join(0, GROUP);
    air.run(Time::from_secs(10));
    for _ in 0..250 {
        air.run(SECOND);
        assert!(air.nodes[69].0.carries_multicast(GROUP), "{:?}", air.now);
    }
}

#[test]
fn only_so_many_groups_and_only_groups_can_be_joined() {
    let mut node = Node::START(Time::ZERO, NodeId(0), FdmrParameters::default(), 0);
    let mut join = |group: [u8; 4]| node.0.multicast(Time::ZERO).join(group.into());
    assert!(join([10, 0, 0, 1]).unwrap_err().0.contains("224.0.0.0/4"));
    (0..MAX_GROUPS).for_each(|last| join([239, 0, 0, last as u8]).unwrap());
    assert!(join([239, 0, 1, 0]).unwrap_err().0.contains("256"));
    join([239, 0, 0, 0]).unwrap();
}

#[test]
fn late_packets_are_taken_once_while_the_window_holds_them() {
    let mut air = Air::with_group(&chain(2), [0]);
    let numbers = [
        u32::MAX,
        1,
        0,
        u32::MAX,
        1,
        1025,
        2,
        1,
        1024,
        3000,
        2049,
        1025,
    ];
    for number in numbers {
        air.hear(0, 1, &flooded(77, number));
    }
    let taken = air.told(|_, _, it| Some(it.as_ref().ok()?.number));
    assert_eq!(taken, [u32::MAX, 1, 0, 1025, 2, 1024, 3000, 2049]);
}

#[test]
fn a_full_table_refuses_new_sources_until_an_old_one_is_long_silent() {
    let mut air = Air::with_group(&chain(2), [0]);
    (100..=100 + 4096).for_each(|source| air.hear(0, 1, &flooded(source, 0)));
    air.hear(0, 1, &flooded(100, 0));
    assert_eq!(air.takers(0).len(), 4096);
    assert_eq!(air.told(|_, _, it| it.clone().err()), [Refusal::Sources]);
    air.run(Time::from_secs(120));
    air.hear(0, 1, &flooded(100 + 4096, 1));
    assert_eq!(air.takers(1), [0]);
}

#[test]
fn a_rate_binds_a_source_and_those_that_it_sends_to() {
    let mut air = Air::with_group(&chain(2), []);
    let rate = Some(10.0);
    air.set_policy(1, Policy { rate, ..one_link() });
    (0..500).for_each(|number| air.send(0, GROUP, number).unwrap());
    air.run(SECOND);
    let refused = air.told(|_, _, it| it.clone().err());
    assert_eq!((air.events.len(), refused), (500, vec![Refusal::Rate; 100]));

    let mut sent = |seconds| {
        air.run(Time::from_secs(seconds));
        (0..500).filter(|_| air.send(1, GROUP, 0).is_ok()).count()
    };
    assert_eq!([sent(0), sent(2)], [200, 20]);
}

#[test]
fn a_node_neither_sends_nor_relays_a_group_that_it_does_not_allow() {
    let mut air = Air::with_group(&chain(3), []);
    let groups = Some(vec!["ff00::/8".parse().unwrap()]);
    air.set_policy(
        1,
        Policy {
            groups,
            ..one_link()
        },
    );
    air.set_policy(2, one_link());
    assert_eq!(air.send(1, GROUP, 0), Err(Refusal::Group));
    air.send(0, GROUP, 1).unwrap();
    air.send(0, GROUP6, 2).unwrap();
    air.run(SECOND);
    assert_eq!((air.takers(1), air.takers(2)), (vec![], vec![1, 2]));
}

#[test]
fn memory_does_not_grow_with_the_packets_sent() {
    let start = || Air::with_group(&chain(3), [2]);
    assert_memory_is_bounded(start, |air, number| air.send(0, GROUP, number).unwrap());
}

#[test]
fn frames_have_the_bytes_of_the_manual() {
    let packet = GroupPacket {
        stream: Stream {
            source: NodeId(7),
            run: 0x0102_0304,
        },
        number: 9,
        hop_limit: 64,
        group: GROUP,
        payload: b"hi".to_vec(),
    };
    let tail = [
        0, 0, 0, 7, 1, 2, 3, 4, 0, 0, 0, 9, 64, 4, 239, 1, 2, 3, b'h', b'i',
    ];
    let (resent, member, mut trail) = (true, Address(5), Trail::default());
    trail.visit(NodeId(6));
    let (reached, members) = (vec![NodeId(3)], vec![member, Address(6)]);
    for (way, head) in [
        (Way::Flood { reached }, &[1, 37, 1, 0, 0, 0, 3][..]),
        (
            Way::Climb { resent, members },
            &[1, 38, 1, 2, 0, 0, 0, 5, 0, 0, 0, 6],
        ),
        (
            Way::Rescue {
                resent,
                member,
                trail,
            },
            &[1, 39, 1, 0, 0, 0, 5, 0, 1, 0, 0, 0, 6, 0],
        ),
    ] {
        let (frame, bytes) = (
            MulticastFrame::Data((way, packet.clone()).into()),
            [head, &tail].concat(),
        );
        assert_eq!(frame.emit(), bytes);
        assert_eq!(MulticastFrame::parse(&bytes), Ok(frame));
        for len in 0..bytes.len() - 2 {
            assert_eq!(
                MulticastFrame::parse(&bytes[..len]),
                Err(WireError::Truncated)
            );
        }
    }
    let (group, lifetime) = (GROUP, 12_000);
    let frame = MulticastFrame::Members(vec![Membership {
        group,
        member,
        lifetime,
    }]);
    let bytes = [1, 36, 1, 4, 239, 1, 2, 3, 0, 0, 0, 5, 0x2e, 0xe0];
    assert_eq!(frame.emit(), bytes);
    assert_eq!(MulticastFrame::parse(&bytes), Ok(frame));

    (0..32).for_each(|node| trail.visit(NodeId(node)));
    let longest = GroupPacket {
        group: GROUP6,
        ..packet
    }
    .emit(&Way::Rescue {
        resent,
        member,
        trail,
    });
    assert_eq!(longest.len() - 2, MulticastFrame::MAX_HEADER_LEN);
}

#[test]
fn an_impossible_value_is_named_and_counted() {
    let tail = |hop_limit, version| [&[0; 12][..], &[hop_limit, version, 239, 1, 2, 3]].concat();
    let mut node = Node::START(Time::ZERO, NodeId(0), FdmrParameters::default(), 0);
    let cases = [
        (vec![1, 36, 0], "number of memberships"),
        (
            vec![1, 36, 1, 4, 239, 1, 2, 3, 0, 0, 0, 5, 0x2e, 0xe1],
            "lifetime",
        ),
        (vec![1, 37, 37], "list length"),
        (vec![1, 38, 0, 17], "list length"),
        (
            [vec![1, 38, 0, 0], tail(1, 4)].concat(),
            "number of members",
        ),
        ([vec![1, 37, 0], tail(0, 4)].concat(), "hop limit"),
        ([vec![1, 37, 0], tail(1, 5)].concat(), "IP version"),
    ];
    for (count, (bytes, field)) in (1..).zip(cases) {
        assert_eq!(
            MulticastFrame::parse(&bytes),
            Err(WireError::Invalid(field))
        );
        node.0.handle_frame(Time::ZERO, Link::default(), &bytes);
        assert_eq!(node.0.malformed_frames(), count);
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    /// One group is small enough to be climbed to, and the other is flooded.
    #[test]
    fn no_packet_comes_twice_in_a_storm_and_each_comes_after_it(count in 13..20usize, seed: u64) {
        let mut air = Air::<Node>::random(count, FdmrParameters::default(), seed);
        air.reuses_seeds = true;
        let join = |air: &mut Air<Node>, node| {
            air.join(node, GROUP6);
            if [3, 11].contains(&node) {
                air.join(node, GROUP);
            }
        };
        (0..count).for_each(|node| join(&mut air, node));
        air.run(Time::from_secs(20));
        let mut number = 0;
        air.storm(30, |air, restarted| {
            restarted.inspect(|&node| join(air, node));
            for group in [GROUP, GROUP6] {
                let source = air.rng.random_range(0..count);
                number += 1;
                air.send(source, group, number).unwrap();
            }
        });
        air.run(DRAIN);
        let mut seen = BTreeSet::new();
        for (_, life, event) in &air.events {
            let packet = event.as_ref().unwrap();
            prop_assert!(packet.group == GROUP6 || [3, 11].contains(&life.node));
            prop_assert!(seen.insert((life, &packet.payload)), "{life:?} {packet:?}");
        }
        for source in 0..count {
            number += 2;
            air.send(source, GROUP, number - 1).unwrap();
            air.send(source, GROUP6, number).unwrap();
            air.run(SECOND);
            let is_other = |node: &usize| *node != source;
            let few = Vec::from_iter([3, 11].into_iter().filter(is_other));
            prop_assert_eq!(air.takers(number - 1), few);
            prop_assert_eq!(air.takers(number), Vec::from_iter((0..count).filter(is_other)));
        }
    }
}
