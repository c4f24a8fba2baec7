//! The rules of thesis Fig. 5.1 and 5.3.4.

use field_routing_core::wire::FieldFrame;
use field_routing_core::{Destination, FieldRouter, NodeId, Output, Time};

use crate::network::{GROUP, Network, chain, configured, link};
use crate::wire::{advertisement, frame_from};

/// One router that hears hand-made advertisements, long before its first periodic update.
struct Listener {
    router: FieldRouter,
    now: Time,
}

impl Listener {
    fn new(settings: &[(&str, &str)]) -> Self {
        let settings = [&[("UpdateInterval", "86400")], settings].concat();
        let config = configured(FieldRouter::variant("field-paper").unwrap(), &settings);
        Self {
            router: FieldRouter::new(Time::ZERO, NodeId(0), config, 1),
            now: Time::ZERO,
        }
    }

    /// Returns the hop counts of the advertisements that the router passes on.
    fn hear(&mut self, member: u32, sequence: u16, hops: u8) -> Vec<u8> {
        let scope = u8::MAX - hops; // What is left of the default.
        let record = advertisement(member, sequence, hops, scope, 21_000);
        let frame = frame_from(1, vec![record]);
        self.router
            .handle_frame(self.now, link(1), &frame.emit())
            .unwrap();
        self.wait(Time::from_millis(10))
    }

    fn wait(&mut self, span: Time) -> Vec<u8> {
        self.now = self.now + span;
        self.router.handle_timeout(self.now);
        let mut passed = Vec::new();
        while let Some(Output::Broadcast(frame)) = self.router.poll_output() {
            let records = FieldFrame::parse(&frame).unwrap().records;
            passed.extend(
                records
                    .iter()
                    .filter_map(|each| each.flooding.and(Some(each.hops))),
            );
        }
        passed
    }
}

#[test]
fn figure_5_1_keeps_the_newest_and_then_the_shortest() {
    let mut node = Listener::new(&[]);
    assert_eq!(node.hear(7, 10, 3), [4], "a new member");
    assert_eq!(node.hear(7, 9, 0), [], "an older number");
    assert_eq!(node.hear(7, 10, 3), [], "the same path length");
    assert_eq!(node.hear(7, 10, 5), [], "a longer path");
    assert_eq!(node.router.potential(GROUP), 1.0 / 4.0);
    assert_eq!(node.hear(7, 10, 1), [2], "a shorter path");
    assert_eq!(node.hear(7, 11, 7), [8], "a newer number, however far");
    assert_eq!(node.router.potential(GROUP), 1.0 / 8.0);
}

#[test]
fn sequence_numbers_wrap() {
    let mut node = Listener::new(&[]);
    node.hear(7, 65_535, 1);
    assert_eq!(node.hear(7, 0, 3), [4]);
    assert_eq!(node.hear(7, 65_535, 0), []);
}

#[test]
fn an_advertisement_expires_with_its_lifetime() {
    let mut node = Listener::new(&[]);
    node.hear(7, 1, 0);
    node.wait(Time::from_millis(20_980));
    assert_eq!(node.router.potential(GROUP), 1.0);
    node.wait(Time::from_millis(20));
    assert_eq!(node.router.potential(GROUP), 0.0);
}

#[test]
fn aggregation_delays_only_known_groups_and_sends_them_together() {
    let mut node = Listener::new(&[("Aggregation", "true")]);
    assert_eq!(node.hear(7, 1, 0), [1]);
    assert_eq!(node.hear(8, 1, 1), []);
    // It is stored at once all the same.
    assert_eq!(node.router.potential(GROUP), 1.5);

    let members: Vec<_> = (0..8).map(|member| (member, 1.0)).collect();
    let frames_in_100_s = |aggregation| {
        let settings = [("Aggregation", aggregation)];
        let mut network = Network::anycast(&chain(10), &members, "field-paper", &settings);
        network.frames.clear();
        network.run(100.0);
        assert_eq!(network.routers[9].members(GROUP).count(), 8);
        network.frames.len()
    };
    // Twenty periods of ten nodes; flooding adds a frame per node and advertisement.
    assert!((190..=210).contains(&frames_in_100_s("true")));
    assert!(frames_in_100_s("false") > 20 * 8 * 9);
}

#[test]
fn the_cutoff_stops_members_that_add_little() {
    let mut node = Listener::new(&[("CutoffPercent", "15")]);
    assert_eq!(node.hear(7, 1, 0), [1]);
    assert_eq!(node.hear(8, 1, 7), [], "1/8 is 12.5% of 1");
    assert_eq!(node.hear(9, 1, 4), [5], "1/5 is 17.8% of 1 + 1/8");
    assert_eq!(node.hear(7, 2, 0), [1], "a refresh of the nearest");
}

#[test]
fn scope_limits_the_flood() {
    let network = Network::anycast(&chain(6), &[(0, 1.0)], "field-paper", &[("Scope", "3")]);
    let potentials = [1, 2, 3, 4, 5].map(|node| network.routers[node].potential(GROUP));
    assert_eq!(potentials, [1.0, 1.0 / 2.0, 1.0 / 3.0, 0.0, 0.0]);
}

#[test]
fn many_groups_go_in_frames_that_fit() {
    let mut network = Network::anycast(&chain(3), &[], "field", &[]);
    let groups = (0..100).map(|index| Destination(1 << 100 | index));
    for router in &mut network.routers {
        router.context.frame_limit = 200;
    }
    for group in groups.clone() {
        network.routers[0].join(network.now, group, 1.0).unwrap();
    }
    network.run(12.0);
    assert!(network.longest_frame() <= 200);
    for group in groups {
        assert_eq!(network.send(2, group).path, [2, 1, 0]);
    }
}

#[test]
fn the_member_table_is_bounded() {
    let mut node = Listener::new(&[("MaxMembers", "4")]);
    for member in 10..30 {
        node.hear(member, 1, 0);
    }
    assert_eq!(node.router.members(GROUP).count(), 4);
}
