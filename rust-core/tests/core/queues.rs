//! A relay whose device sends one frame, or one aggregate, in a fixed time.

use std::collections::{BTreeMap, VecDeque};
use std::net::{IpAddr, Ipv4Addr};

use field_routing_core::formats::LossNotice;
use field_routing_core::link_protocol::LinkProtocol;
use field_routing_core::routing::fdmr::{Fdmr, FdmrParameters};
use field_routing_core::routing::ip::{Backlog, Datagram, Interface, IpNode, Order};
use field_routing_core::routing::{Loss, Router};
use field_routing_core::{Link, NodeId, Time};
use proptest::prelude::*;

use crate::network::{configured, link, seeded};

const TCP: u8 = 6;
const UDP: u8 = 17;
/// So the device sends 100 frames a second.
const FRAME_TIME: Time = Time::from_millis(10);
const LONGEST_WAIT: Time = Time::from_millis(500);

fn address(node: usize) -> IpAddr {
    Ipv4Addr::new(10, 0, 0, node as u8).into()
}

fn start(id: usize, settings: &[(&str, &str)]) -> IpNode<Fdmr> {
    let protocol = configured(FdmrParameters::default(), settings).into();
    let mut node = IpNode::new(Router::new(Time::ZERO, NodeId(id as u32), protocol, 0), 28);
    node.set_interfaces(Time::ZERO, vec![Interface::new(0, 1500, vec![address(id)])]);
    node
}

/// Node 1, with the destination 2 for a neighbour on two links.
struct Relay {
    node: IpNode<Fdmr>,
    now: Time,
    /// The device's queue. A frame that is not the relay's has no handle.
    frames: VecDeque<Option<u64>>,
    per_aggregate: usize,
    capacity: u32,
    /// When the frames on the air are through, and how many they are.
    on_air: Option<(Time, usize)>,
    longest_backlog: usize,
    serial: u32,
    /// When each packet that is still about came, and from which source.
    came: BTreeMap<u64, (Time, usize)>,
    /// The source and the delay of each packet that the device has sent.
    sent: Vec<(usize, Time)>,
    links: Vec<Link>,
    dropped: usize,
    notices: usize,
}

impl Relay {
    fn new(settings: &[(&str, &str)], per_aggregate: usize) -> Self {
        let now = Time::from_secs(5);
        let lasting = [("UpdateInterval", "5"), ("NeighbourTimeoutPeriods", "1000")];
        let (mut node, mut neighbour) = (start(1, &[&lasting, settings].concat()), start(2, &[]));
        neighbour.handle_timeout(now);
        while let Some(transmit) = neighbour.poll_transmit() {
            for way in [2, 3] {
                node.handle_frame_from(now, link(way), address(2), &transmit.frame);
            }
        }
        let mut relay = Self {
            node,
            now,
            frames: VecDeque::new(),
            per_aggregate,
            capacity: 500,
            on_air: None,
            longest_backlog: 0,
            serial: 0,
            came: BTreeMap::new(),
            sent: Vec::new(),
            links: Vec::new(),
            dropped: 0,
            notices: 0,
        };
        relay.report();
        relay
    }

    fn report(&mut self) {
        self.longest_backlog = self.longest_backlog.max(self.frames.len());
        let backlog = Backlog {
            frames: self.frames.len() as u32,
            capacity: self.capacity,
            longest_wait: LONGEST_WAIT,
            aggregates: self.per_aggregate > 1,
            acknowledged: self.sent.len() as u32,
            fragments: 0,
        };
        self.node.note_backlog(self.now, 0, backlog);
    }

    fn settle(&mut self) {
        loop {
            match self.node.poll_event() {
                Some(Order::Send { handle, link, .. }) => {
                    self.links.push(link);
                    self.frames.push_back(Some(handle));
                    self.report();
                }
                Some(Order::Drop { handle, loss }) => {
                    assert_eq!(loss, Loss::Congested);
                    self.came.remove(&handle).expect("one fate for each packet");
                    self.dropped += 1;
                }
                Some(_) => {}
                None => match self.node.poll_transmit() {
                    Some(it) => self.notices += usize::from(LossNotice::is_kind_of(&it.frame)),
                    None => return,
                },
            }
        }
    }

    fn run(&mut self, milliseconds: u64) {
        let end = self.now + Time::from_millis(milliseconds);
        loop {
            if self.node.next_deadline() <= self.now {
                self.node.handle_timeout(self.now);
                self.settle();
            }
            if self.on_air.is_none() && !self.frames.is_empty() {
                let count = self.frames.len().min(self.per_aggregate);
                self.on_air = Some((self.now + FRAME_TIME, count));
            }
            if self.now == end {
                return;
            }
            let through_at = self.on_air.map_or(Time::NEVER, |(time, _)| time);
            self.now = (self.node.next_deadline().max(self.now))
                .min(through_at)
                .min(end);
            let through = self.on_air.take_if(|_| through_at == self.now);
            for _ in 0..through.map_or(0, |(_, count)| count) {
                if let Some(handle) = self.frames.pop_front().unwrap() {
                    let (since, source) = self.came.remove(&handle).unwrap();
                    self.sent.push((source, self.now - since));
                }
                self.report();
            }
        }
    }

    fn offer_with(&mut self, source: usize, change: impl FnOnce(&mut Datagram)) {
        let mut datagram = Datagram::new(address(source), address(2), UDP, &[0; 8]);
        self.serial += 1;
        datagram.identification = self.serial;
        change(&mut datagram);
        let handle = self.node.receive(self.now, &datagram, true);
        self.came.insert(handle, (self.now, source));
        self.settle();
    }

    fn offer(&mut self, source: usize) {
        self.offer_with(source, |_| {});
    }

    /// Source 7 sends 250 packets a second.
    fn overload(&mut self, seconds: usize, protocol: u8) {
        for _ in 0..250 * seconds {
            self.offer_with(7, |it| it.protocol = protocol);
            self.run(4);
        }
    }

    /// In milliseconds.
    fn delays(&self, source: usize) -> Vec<u64> {
        let sent = self.sent.iter().filter(|sent| sent.0 == source);
        sent.map(|sent| sent.1.0 / 1_000_000).collect()
    }
}

#[test]
fn under_overload_the_device_sends_as_many_and_they_are_fresh() {
    let mut relay = Relay::new(&[], 1);
    relay.overload(4, UDP);
    let delays = relay.delays(7);
    assert_eq!((delays.len(), relay.longest_backlog), (400, 1));
    // The wait grows by 0.6 s a second, and so passes 250 ms within 0.5 s. From then on a packet
    // spends at most 15 ms in the queue, and 10 ms on the air.
    assert!(delays[50..].iter().all(|&delay| delay <= 25), "{delays:?}");
    assert!(relay.notices > 0);
}

#[test]
fn without_backpressure_the_device_gets_everything_at_once() {
    let mut relay = Relay::new(&[("Backpressure", "false")], 1);
    relay.overload(1, UDP);
    assert_eq!((relay.frames.len(), relay.dropped), (250 - 100, 0));
}

#[test]
fn bursts_that_the_device_can_carry_lose_nothing() {
    let mut relay = Relay::new(&[], 1);
    // As video does: 30 packets at once each second, and 50 a second in between.
    for step in 0..250 {
        (0..if step % 50 == 0 { 30 } else { 1 }).for_each(|_| relay.offer(7));
        relay.run(20);
    }
    assert_eq!((relay.sent.len(), relay.dropped), (5 * (30 + 49), 0));
}

#[test]
fn a_queue_that_grows_for_a_while_and_then_drains_loses_nothing() {
    let mut relay = Relay::new(&[], 1);
    for _ in 0..40 {
        relay.offer(7);
        relay.run(5);
    }
    relay.run(300);
    assert_eq!((relay.sent.len(), relay.dropped), (40, 0));
}

#[test]
fn urgent_packets_that_keep_the_device_busy_leave_others_their_share() {
    let mut relay = Relay::new(&[], 1);
    for step in 0..200 {
        relay.offer_with(8, |it| it.traffic_class = 0xb8);
        if step % 20 == 0 {
            relay.offer(7);
        }
        relay.run(9);
    }
    relay.run(500);
    assert_eq!(relay.delays(7).len(), 10);
}

#[test]
fn no_packet_waits_longer_than_the_device_would_have_kept_it() {
    let mut relay = Relay::new(&[], 1);
    (0..80).for_each(|_| relay.offer(7));
    relay.run(1000);
    assert_eq!((relay.sent.len(), relay.dropped), (50, 30));
}

#[test]
fn overload_ends_once_the_device_has_had_time_to_spare() {
    for (pause, is_over) in [(500, false), (3100, true)] {
        let mut relay = Relay::new(&[], 1);
        relay.overload(1, UDP);
        relay.run(pause);
        relay.dropped = 0;
        (0..20).for_each(|_| relay.offer(7));
        relay.run(300);
        assert_eq!(relay.dropped == 0, is_over);
    }
}

#[test]
fn a_neighbours_losses_overload_only_the_device_that_has_heard_of_them() {
    for (interface, is_thinned) in [(0, true), (1, false)] {
        let (mut relay, mut other) = (Relay::new(&[], 1), start(4, &[]));
        let interfaces = [0, 1].map(|id| Interface::new(id, 1500, vec![address(1)]));
        relay.node.set_interfaces(relay.now, interfaces.into());
        let lost = Datagram::new(address(5), address(6), UDP, &[0; 8]);
        other.note_queue_loss(relay.now, &lost);
        other.handle_timeout(relay.now);
        let mut frames = std::iter::from_fn(|| other.poll_transmit()).map(|it| it.frame);
        let notice = frames.find(|frame| LossNotice::is_kind_of(frame)).unwrap();
        let from = Link {
            interface,
            address: 4,
        };
        relay.node.handle_frame(relay.now, from, &notice);
        (0..20).for_each(|_| relay.offer(7));
        relay.run(300);
        assert_eq!(relay.dropped > 0, is_thinned);
    }
}

#[test]
fn whole_datagrams_that_look_alike_do_not_share_a_fate() {
    let mut relay = Relay::new(&[], 1);
    // RFC 6864 lets a source give all of them one identification.
    for _ in 0..1000 {
        relay.offer_with(7, |it| it.identification = 0);
        relay.run(4);
    }
    let delays = relay.delays(7);
    assert_eq!(delays.len(), 400);
    assert!(delays[50..].iter().all(|&delay| delay <= 25), "{delays:?}");
}

#[test]
fn a_light_flow_waits_one_turn_beside_a_heavy_one() {
    for protocol in [UDP, TCP] {
        let mut relay = Relay::new(&[], 1);
        for _ in 0..3 {
            relay.overload(1, protocol);
            relay.offer(8);
        }
        relay.run(100);
        // The frame on the air, the other flow's turn and its own.
        assert!(matches!(relay.delays(8)[..], [..=30, ..=30, ..=30]));
    }
}

#[test]
fn tcp_is_neither_dropped_early_nor_reported() {
    let mut relay = Relay::new(&[], 1);
    relay.overload(3, TCP);
    assert!(relay.delays(7).last().unwrap() > &490);
    assert_eq!(relay.notices, 0);
}

#[test]
fn the_fragments_of_a_datagram_are_sent_or_dropped_together() {
    let mut relay = Relay::new(&[], 1);
    for datagram in 0..100 {
        for part in 0..4 {
            relay.offer_with(7, |it| {
                (it.identification, it.fragment_offset) = (datagram, 8 * part);
                it.more_fragments = part < 3;
            });
        }
        relay.run(25);
        assert_eq!(relay.dropped % 4, 0);
    }
    assert!(relay.dropped > 0 && relay.sent.len() == 250);
}

#[test]
fn a_device_that_aggregates_gets_enough_for_whole_aggregates() {
    let mut relay = Relay::new(&[], 32);
    for _ in 0..100 {
        (0..40).for_each(|_| relay.offer_with(7, |it| it.protocol = TCP));
        relay.run(10);
    }
    // Aggregates of 4, 16 and then 32.
    assert_eq!(relay.sent.len(), 4 + 16 + 98 * 32);
    assert!(relay.longest_backlog <= 4 * 32 + 1);
}

#[test]
fn a_small_device_keeps_a_place_free_if_it_can_still_aggregate() {
    for (capacity, longest_backlog) in [(1, 1), (2, 2), (3, 2), (30, 29)] {
        let mut relay = Relay::new(&[], 32);
        relay.capacity = capacity;
        relay.report();
        (0..200).for_each(|_| relay.offer_with(7, |it| it.protocol = TCP));
        relay.run(100);
        assert_eq!(relay.longest_backlog, longest_backlog);
    }
}

#[test]
fn frames_that_leave_unacknowledged_are_not_taken_for_an_aggregate() {
    let mut relay = Relay::new(&[], 2);
    for _ in 0..10 {
        (0..200).for_each(|_| relay.offer_with(7, |it| it.protocol = TCP));
        relay.run(10);
        while relay.frames.pop_front().is_some() {
            relay.report();
        }
        relay.on_air = None;
    }
    assert_eq!(relay.longest_backlog, 4 * 2);
}

#[test]
fn a_packet_that_has_waited_takes_another_way_if_its_link_has_broken() {
    let mut relay = Relay::new(&[], 1);
    (0..3).for_each(|_| relay.offer(7));
    let first = relay.links[0];
    relay.node.handle_silence(first, Time::NEVER);
    relay.run(100);
    assert!(relay.links.len() == 3 && !relay.links[1..].contains(&first));
}

#[test]
fn voice_and_video_go_to_the_device_at_once() {
    let mut relay = Relay::new(&[], 1);
    (0..5).for_each(|_| relay.offer(7));
    relay.offer_with(8, |it| it.traffic_class = 0xb8);
    assert_eq!(relay.frames.len(), 2);
}

#[test]
fn other_senders_that_keep_the_device_busy_do_not_shut_the_router_out() {
    let mut relay = Relay::new(&[], 1);
    for _ in 0..100 {
        relay.frames.resize(relay.frames.len().max(10), None);
        relay.report();
        relay.offer(7);
        relay.run(25);
    }
    relay.run(200);
    assert_eq!((relay.sent.len(), relay.dropped), (100, 0));
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn every_packet_is_sent_or_dropped_once(
        offers in prop::collection::vec((7..11usize, 1..20usize, any::<bool>(), 0..60u64), 1..80),
        per_aggregate in 1..4usize,
    ) {
        let mut relay = Relay::new(&[], per_aggregate);
        for (source, count, is_tcp, pause) in offers {
            let protocol = if is_tcp { TCP } else { UDP };
            (0..count).for_each(|_| relay.offer_with(source, |it| it.protocol = protocol));
            relay.run(pause);
        }
        relay.run(700);
        prop_assert_eq!(relay.sent.len() + relay.dropped, relay.serial as usize);
    }
}
