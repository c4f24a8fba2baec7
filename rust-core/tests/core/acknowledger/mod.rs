//! Acknowledgements between two nodes, over a link with delay and loss.

mod costs;
mod floods;
mod load;
mod wires;

use std::collections::VecDeque;

use field_routing_core::acknowledger::{Acknowledger, AcknowledgerConfig, Event, Flow};
use field_routing_core::wire::{LinkFrame, Receipt, WireError};
use field_routing_core::{Link, Time};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::network::seeded;

const CHANNEL: u8 = 3;
const LINK: Link = Link {
    interface: 0,
    address: 9,
};
const RECEIPT: Receipt = Receipt {
    highest: 258,
    arrived: 0b101,
    echo: 7,
};

fn ms(millis: u64) -> Time {
    Time::from_millis(millis)
}

/// Both nodes know the other as `LINK`.
struct Pair {
    now: Time,
    nodes: [Acknowledger; 2],
    delay: Time,
    /// Whether each of the next frames is lost. After them, all are if the link is cut.
    losses: VecDeque<bool>,
    is_cut: bool,
    /// A longer frame is lost too.
    room: usize,
    air: VecDeque<(Time, usize, Vec<u8>)>,
    frames_sent: [usize; 2],
    received: [Vec<u16>; 2],
    /// Those of node 0, but for acknowledgements.
    events: Vec<(Time, Event)>,
    acknowledged_at: Time,
}

impl Pair {
    fn new(delay: Time, config: AcknowledgerConfig) -> Self {
        Self {
            now: Time::ZERO,
            nodes: [1, 2].map(|seed| Acknowledger::new(config.clone(), seed)),
            delay,
            losses: VecDeque::new(),
            is_cut: false,
            room: usize::MAX,
            air: VecDeque::new(),
            frames_sent: [0; 2],
            received: Default::default(),
            events: Vec::new(),
            acknowledged_at: Time::NEVER,
        }
    }

    fn near() -> Self {
        Self::new(Time(100_000), Default::default())
    }

    fn send(&mut self, node: usize, number: u16) {
        self.nodes[node].send(self.now, Some(LINK), CHANNEL, &number.to_be_bytes());
    }

    fn send_stream(&mut self, number: u16) {
        self.nodes[0].send_datagram(
            self.now,
            LINK,
            CHANNEL,
            &number.to_be_bytes(),
            Flow::new(0, true),
        );
    }

    fn run(&mut self, span: Time) {
        let (end, mut frame) = (self.now + span, Vec::new());
        loop {
            for (index, node) in self.nodes.iter_mut().enumerate() {
                node.handle_timeout(self.now);
                while node.poll_transmit(self.now, &mut frame).is_some() {
                    self.frames_sent[index] += 1;
                    if !self.losses.pop_front().unwrap_or(self.is_cut) && frame.len() <= self.room {
                        (self.air).push_back((self.now + self.delay, 1 - index, frame.clone()));
                    }
                }
            }
            while let Some(event) = self.nodes[0].poll_event() {
                match event {
                    Event::Acknowledged(_) => self.acknowledged_at = self.now,
                    _ => self.events.push((self.now, event)),
                }
            }
            while let Some(event) = self.nodes[1].poll_event() {
                if let Event::Arrived { frame, .. } = event {
                    self.received[1].push(number_in(&frame));
                }
            }
            let arrival = self.air.front().map_or(Time::NEVER, |&(at, ..)| at);
            let deadlines = self.nodes.iter().map(Acknowledger::next_deadline);
            let next = deadlines.fold(arrival, Time::min);
            self.now = next.min(end);
            if next > end {
                return;
            }
            if next == arrival {
                let (_, to, frame) = self.air.pop_front().unwrap();
                let inside = self.nodes[to].handle_frame(self.now, LINK, &frame).unwrap();
                self.received[to].extend(inside.map(|(_, payload)| number_in(payload)));
            }
        }
    }

    fn given_up(&self) -> Vec<u16> {
        let frames = self.events.iter().filter_map(|(_, event)| match event {
            Event::Failed { frame, .. } | Event::Lost { frame, .. } => Some(number_in(frame)),
            _ => None,
        });
        frames.collect()
    }
}

fn number_in(payload: &[u8]) -> u16 {
    u16::from_be_bytes(payload[..2].try_into().unwrap())
}

#[test]
fn frames_are_as_the_manual_has_them() {
    let receipt = [0, 0, 1, 2, 0, 0, 0, 0, 0, 0, 0, 5, 0, 0, 0, 7];
    let unicast = [CHANNEL, 0, 0, 0, 4, 0, 0, 1, 0, b'h', b'i'];
    let (channel, payload) = (CHANNEL, &b"hi"[..]);
    let with = |receipt| LinkFrame::Unicast {
        receipt,
        channel,
        number: 4,
        stamp: 256,
        payload,
    };
    let stream = |receipt, waits| LinkFrame::Stream {
        receipt,
        channel,
        number: 4,
        stamp: 256,
        waits,
        payload,
    };
    let cases: [(_, &[&[u8]]); 8] = [
        (stream(None, false), &[&[1, 20, 0, 11], &unicast]),
        (
            stream(Some(RECEIPT), false),
            &[&[1, 21, 0, 27], &receipt, &unicast],
        ),
        (stream(None, true), &[&[1, 22, 0, 11], &unicast]),
        (
            stream(Some(RECEIPT), true),
            &[&[1, 23, 0, 27], &receipt, &unicast],
        ),
        (
            LinkFrame::Broadcast { channel, payload },
            &[&[1, 16, 0, 3, CHANNEL], payload],
        ),
        (with(None), &[&[1, 17, 0, 11], &unicast]),
        (LinkFrame::Receipt(RECEIPT), &[&[1, 18, 0, 16], &receipt]),
        (with(Some(RECEIPT)), &[&[1, 19, 0, 27], &receipt, &unicast]),
    ];
    let mut emitted = Vec::new();
    for (frame, parts) in cases {
        let mut bytes = parts.concat();
        frame.emit(&mut emitted);
        assert_eq!(emitted, bytes);
        for len in 0..bytes.len() {
            assert_eq!(LinkFrame::parse(&bytes[..len]), Err(WireError::Truncated));
        }
        bytes.resize(46, 0);
        assert_eq!(LinkFrame::parse(&bytes), Ok(frame), "Ethernet's padding");
    }
    assert_eq!(
        emitted.len(),
        usize::from(LinkFrame::OVERHEAD) + payload.len()
    );
}

#[test]
fn a_burst_is_acknowledged_in_batches_and_an_answer_carries_the_receipt() {
    let mut pair = Pair::near();
    (0..160).for_each(|number| pair.send(0, number));
    pair.run(ms(100));
    assert_eq!(pair.received[1], Vec::from_iter(0..160));
    assert_eq!(pair.frames_sent, [160, 10]);

    pair.send(0, 160);
    pair.run(ms(1));
    pair.send(1, 0);
    pair.run(ms(100));
    assert_eq!(pair.frames_sent, [162, 11]);
}

#[test]
fn a_gap_is_filled_without_waiting_for_the_timeout() {
    let mut pair = Pair::near();
    pair.losses.push_back(true);
    (0..3).for_each(|number| pair.send(0, number));
    pair.run(ms(3));
    assert_eq!(pair.received[1], [1, 2, 0]);
    assert_eq!(pair.frames_sent[0], 4);
}

#[test]
fn a_silent_neighbour_is_given_up_early_and_found_again() {
    let mut pair = Pair::near();
    pair.is_cut = true;
    (0..100).for_each(|number| pair.send(0, number));
    pair.run(ms(100));
    let (link, silent_for) = (LINK, Time::NEVER);
    // 10 + 12.5 + 15.625 + 19.53125 ms.
    assert_eq!(
        pair.events[0],
        (Time(57_656_250), Event::Silent { link, silent_for })
    );
    assert_eq!(pair.given_up(), Vec::from_iter(0..100));

    pair.is_cut = false;
    pair.run(ms(1000));
    assert!(pair.acknowledged_at < ms(140), "a probe gets through");
    assert_eq!(pair.received[1], []);
}

#[test]
fn frames_take_another_way_however_long_the_tries_take() {
    for min_timeout in [10, 260, 300, 2000].map(ms) {
        let config = AcknowledgerConfig {
            min_timeout,
            ..Default::default()
        };
        let mut pair = Pair::new(ms(1), config);
        pair.is_cut = true;
        (0..100).for_each(|number| pair.send(0, number));
        pair.run(min_timeout.scaled(6.0));
        let failed = pair
            .events
            .iter()
            .filter(|(_, event)| matches!(event, Event::Failed { .. }));
        assert_eq!(failed.count(), 100, "{min_timeout:?}");
    }
}

#[test]
fn a_streams_frames_wait_for_an_earlier_one_but_not_for_ever() {
    for (is_cut, wait, expected) in [
        (false, 5, &[0, 1, 2, 3][..]),
        (true, 50, &[0]),
        (true, 200, &[0, 2, 3]),
    ] {
        let mut pair = Pair::near();
        pair.nodes[1].keep_order();
        pair.send_stream(0);
        pair.run(ms(100));
        (pair.losses, pair.is_cut) = ([true, false, false].into(), is_cut);
        (1..4).for_each(|number| pair.send_stream(number));
        pair.run(ms(wait));
        assert_eq!(pair.received[1], expected);
    }
}

#[test]
fn a_control_frame_goes_first_even_if_the_queue_is_full() {
    let mut pair = Pair::near();
    (1..=256).for_each(|number| {
        pair.nodes[0].send_datagram(
            pair.now,
            LINK,
            CHANNEL,
            &u16::to_be_bytes(number),
            Flow::new(0, false),
        )
    });
    pair.send(0, 0);
    pair.run(ms(100));
    // The question whether the neighbour reads streams has taken a place too.
    assert_eq!(pair.received[1], Vec::from_iter(0..255));
    assert_eq!(pair.given_up(), [256, 255]);
}

#[test]
fn flows_take_turns_and_the_longest_pays_for_a_full_queue() {
    let mut pair = Pair::near();
    let flows = (0..300)
        .map(|it| (1, it))
        .chain([(2, 1000), (2, 1001), (3, 2000)]);
    for (name, number) in flows {
        let flow = Flow::new(name, false);
        pair.nodes[0].send_datagram(pair.now, LINK, CHANNEL, &u16::to_be_bytes(number), flow);
    }
    pair.run(ms(100));
    assert_eq!(pair.received[1][..6], [0, 1000, 2000, 1, 1001, 2]);
    assert!(
        pair.given_up()
            .iter()
            .all(|number| (250..300).contains(number))
    );
}

/// Sends a frame of each length, two seconds apart, over a link that carries those up to `room`.
fn found_narrow(room: usize, lengths: &[usize]) -> Vec<usize> {
    let mut pair = Pair::near();
    pair.room = room + 13;
    for &len in lengths {
        pair.nodes[0].send(pair.now, Some(LINK), CHANNEL, &vec![0; len]);
        pair.run(ms(2000));
        pair.send(1, 0);
        pair.run(ms(10));
    }
    let found = pair.events.iter().filter_map(|(_, event)| match event {
        &Event::Narrow { len, .. } => Some(len),
        _ => None,
    });
    found.collect()
}

#[test]
fn only_a_link_that_keeps_losing_long_frames_is_named_and_only_once() {
    assert_eq!(
        found_narrow(1000, &[1200, 600, 1200, 900, 1200, 1200, 1200]),
        [1200]
    );
    assert_eq!(found_narrow(1000, &[1200, 1200]), []);
    assert_eq!(found_narrow(1500, &[1200; 9]), []);
    assert_eq!(found_narrow(50, &[100; 9]), []);
}

#[test]
fn probing_ends() {
    let mut pair = Pair::near();
    pair.is_cut = true;
    pair.send(0, 0);
    pair.run(ms(2000));
    // Four tries, and seven probes within a second: the last leaves after 10 ms * (2^6 - 1).
    assert_eq!(pair.frames_sent[0], 11);
    assert_eq!(pair.nodes[0].next_deadline(), Time::NEVER);
}

#[test]
fn the_timeout_follows_a_round_trip_that_is_longer_than_all_first_tries() {
    let mut pair = Pair::new(ms(60), Default::default());
    pair.send(0, 0);
    pair.run(ms(2000));
    let before = (pair.frames_sent[0], pair.events.len());
    for number in 1..=20 {
        pair.send(0, number);
        pair.run(ms(200));
    }
    assert_eq!((pair.frames_sent[0] - 20, pair.events.len()), before);
    let round_trip = pair.nodes[0].neighbours().next().unwrap().round_trip;
    assert!((ms(120)..=ms(122)).contains(&round_trip.unwrap()));
}

#[test]
fn a_full_device_is_no_dead_link() {
    let (mut pair, mut frame) = (Pair::near(), Vec::new());
    pair.send(0, 0);
    while pair.now < ms(500) {
        let node = &mut pair.nodes[0];
        node.handle_timeout(pair.now);
        while node.poll_transmit(pair.now, &mut frame).is_some() {
            node.handle_full_device(pair.now, LINK, &frame);
        }
        pair.now = node.next_deadline();
    }
    pair.run(ms(10));
    assert_eq!((&pair.received[1][..], pair.events.len()), (&[0][..], 0));
}

#[test]
fn a_receipt_that_finds_the_device_full_is_sent_later() {
    let (mut pair, mut frame) = (Pair::near(), Vec::new());
    pair.send(0, 0);
    pair.run(ms(1));
    pair.now = ms(3);
    assert!(pair.nodes[1].poll_transmit(pair.now, &mut frame).is_some());
    pair.nodes[1].handle_full_device(pair.now, LINK, &frame);
    pair.run(ms(100));
    assert_eq!(pair.frames_sent, [1, 1]);
}

#[test]
fn either_end_may_restart() {
    for restarted in [0, 1] {
        let mut pair = Pair::near();
        for number in 0..20 {
            pair.send(0, number);
            pair.run(ms(5));
            pair.nodes[restarted] = Acknowledger::new(Default::default(), (3 + number).into());
        }
        assert_eq!(pair.received[1], Vec::from_iter(0..20));
        assert_eq!(pair.events, []);
    }
}

#[test]
fn neighbours_and_queues_are_bounded() {
    let mut node = Acknowledger::new(Default::default(), 0);
    let queued = |node: &Acknowledger| node.neighbours().map(|each| each.queued).sum::<usize>();
    let mut send = |addresses: std::ops::Range<u64>, frames| {
        for link in addresses.map(|address| Link { address, ..LINK }) {
            (0..frames).for_each(|_| node.send(Time::ZERO, Some(link), CHANNEL, &[]));
        }
        let given_up = std::iter::from_fn(|| node.poll_event()).count();
        (node.neighbours().count(), queued(&node), given_up)
    };
    assert_eq!(send(0..300, 1), (256, 256, 44));
    assert_eq!(send(299..300, 300), (256, 511, 45));
    assert_eq!(send(290..299, 100), (256, 1024, 387));
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn each_frame_arrives_once_or_comes_back(
        losses in vec(prop::bool::weighted(0.4), 0..600), pauses in vec(0..20_u64, 1..200), delay in 0..30_u64,
        is_stream: bool,
    ) {
        let mut pair = Pair::new(ms(delay), Default::default());
        pair.nodes[1].keep_order();
        pair.losses = losses.into();
        for (&pause, number) in pauses.iter().zip(0..) {
            if is_stream { pair.send_stream(number) } else { pair.send(0, number) }
            pair.send(1, number);
            pair.run(ms(pause));
        }
        pair.run(ms(10_000));
        let count = |numbers: &[u16], number| numbers.iter().filter(|&&each| each == number).count();
        let given_up = pair.given_up();
        for number in 0..pauses.len() as u16 {
            let fates = (count(&pair.received[1], number), count(&given_up, number));
            prop_assert!(matches!(fates, (1, 0) | (0, 1) | (1, 1)), "{number}: {fates:?}");
        }
        prop_assert!(pair.nodes[0].neighbours().all(|each| each.queued == 0));
    }

    #[test]
    fn any_frame_that_is_read_is_written_alike(kind in 16..24_u8, body in vec(any::<u8>(), 0..40)) {
        let bytes = [&[1, kind, 0, body.len() as u8], &body[..]].concat();
        if let Ok(frame) = LinkFrame::parse(&bytes) {
            let mut emitted = Vec::new();
            frame.emit(&mut emitted);
            prop_assert_eq!(emitted, bytes);
        }
    }
}
