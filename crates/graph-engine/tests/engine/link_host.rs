use std::collections::VecDeque;

use field_routing_core::link_protocol::{LinkProtocol, Transmit};
use field_routing_core::{Link, Time};
use field_routing_graph_engine::{Counts, HOP_TIME, LinkHost, Radio, link_to, node_at};

use crate::chain;

#[derive(Debug, PartialEq)]
enum Heard {
    From(u32),
    FailureTo(u32),
    Alarm,
}

/// Passes on the first "flood" it hears, and reports all that happens to it.
#[derive(Default)]
struct Probe {
    flooded: bool,
    alarm: Option<Time>,
    transmits: VecDeque<Transmit>,
    events: VecDeque<Heard>,
}

impl Probe {
    fn send(&mut self, to: Option<u32>, frame: &[u8]) {
        self.flooded |= frame == b"flood";
        self.transmits.push_back(Transmit {
            to: to.map(link_to),
            frame: frame.to_vec(),
        });
    }
}

impl LinkProtocol for Probe {
    type Event = Heard;

    fn handle_frame(&mut self, _now: Time, from: Link, frame: &[u8]) {
        self.events.push_back(Heard::From(node_at(from)));
        if frame == b"flood" && !self.flooded {
            self.send(None, frame);
        }
    }

    fn handle_failure(&mut self, _now: Time, to: Link, _frame: &[u8]) {
        self.events.push_back(Heard::FailureTo(node_at(to)));
    }

    fn handle_timeout(&mut self, _now: Time) {
        self.alarm = None;
        self.events.push_back(Heard::Alarm);
    }

    fn next_deadline(&self) -> Time {
        self.alarm.unwrap_or(Time::NEVER)
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        self.transmits.pop_front()
    }

    fn poll_event(&mut self) -> Option<Heard> {
        self.events.pop_front()
    }
}

#[test]
fn a_flood_costs_one_message_a_node_and_one_hop_time_a_hop() {
    let movement = chain(10);
    let mut host = LinkHost::new(&movement, Radio::ideal(250.0), |_| Probe::default());
    host.classify(|_| "flood");
    host.call(0, |_, probe| probe.send(None, b"flood"));
    host.run_until(Time::from_secs(1));
    let expected = Counts {
        broadcasts: 10,
        bytes: 50,
        receptions: 18,
        ..Counts::default()
    };
    assert_eq!(host.counts(), expected);
    assert_eq!(host.counts_by_kind()["flood"], expected);
    let events = host.take_events();
    let last = events.iter().find(|notice| notice.node == 9).unwrap();
    assert_eq!(last.time, HOP_TIME.scaled(9.0));
    assert_eq!(host.now(), Time::from_secs(1));
}

#[test]
fn a_unicast_comes_back_when_its_receiver_is_far_down_or_unknown() {
    let movement = chain(4);
    let mut host = LinkHost::new(&movement, Radio::ideal(250.0), |_| Probe::default());
    host.set_down(0, true);
    for to in [0, 2, 3, 99] {
        host.call(1, |_, probe| probe.send(Some(to), b"hello"));
    }
    host.run_until(Time::NEVER);
    let events = host.take_events().into_iter();
    assert_eq!(
        Vec::from_iter(events.map(|notice| (notice.node, notice.event))),
        [
            (1, Heard::FailureTo(0)),
            (2, Heard::From(1)),
            (1, Heard::FailureTo(3)),
            (1, Heard::FailureTo(99))
        ]
    );
}

#[test]
fn only_the_latest_deadline_fires() {
    let movement = chain(2);
    let mut host = LinkHost::new(&movement, Radio::ideal(250.0), |_| Probe::default());
    for seconds in [1, 3] {
        host.call(1, |_, probe| probe.alarm = Some(Time::from_secs(seconds)));
    }
    assert_eq!(host.next_event(Time::from_secs(2)), None);
    let notice = host.next_event(Time::from_secs(9)).unwrap();
    assert_eq!(notice.event, Heard::Alarm);
    assert_eq!(host.now(), Time::from_secs(3));
}

#[test]
fn edge_loss_grows_with_the_square_of_the_distance() {
    let movement = chain(2);
    let radio = Radio {
        loss: 0.2,
        edge_loss: 0.75,
        ..Radio::ideal(400.0)
    };
    let mut host = LinkHost::new(&movement, radio, |_| Probe::default());
    for _ in 0..4000 {
        host.call(0, |_, probe| probe.send(None, b"hello"));
    }
    // At half the range, 0.8 * (1 - 0.75 / 4) = 0.65 arrive. Four standard deviations are 121.
    assert!(host.counts().receptions.abs_diff(2600) < 121);
}

#[test]
fn loss_hits_each_attempt() {
    let movement = chain(2);
    let radio = Radio {
        loss: 0.5,
        attempts: 2,
        ..Radio::ideal(250.0)
    };
    for (to, expected) in [(None, 2000), (Some(1), 3000)] {
        let mut host = LinkHost::new(&movement, radio, |_| Probe::default());
        for _ in 0..4000 {
            host.call(0, |_, probe| probe.send(to, b"hello"));
        }
        // Four standard deviations are at most 127.
        assert!(host.counts().receptions.abs_diff(expected) < 127);
    }
}
