use field_routing_scenario::{Outcome, Recording, Tally, to_nanos};
use serde_json::{Value, json};

use crate::plan;

#[test]
fn every_offered_packet_has_exactly_one_fate() {
    let plan = plan("nodes=10 flows=1 members=2 warmup=10 duration=30", 1);
    let [first, second] = plan.groups()[0][..] else {
        panic!("two members");
    };
    let mut tally = Tally::new(&plan);
    for (packet, fewest) in (0..).zip([2, 4, 0, 1, 1, 1, 0, 0]) {
        tally.offer(packet, (fewest > 0).then_some(fewest));
    }
    tally.drop_packet(0, "mac_retry_limit");
    tally.deliver(0, first, 3, to_nanos(0.25));
    tally.deliver(0, second, 9, to_nanos(9.0));
    tally.deliver(1, first, 4, to_nanos(0.5));
    tally.drop_packet(1, "no_route");
    tally.deliver(2, second, 5, to_nanos(3.0));
    tally.drop_packet(3, "mac_retry_limit");
    tally.drop_packet(3, "no_route");
    tally.drop_packet(4, "no_route");
    tally.drop_packet(5, "mac_retry_limit");
    tally.hold(5);
    tally.count_control(to_nanos(9.9), 1, 5000);
    tally.count_control(to_nanos(10.0), 2, 380);
    tally.count_data(7, 20);

    let outcome = tally.outcome(&plan);
    let found: Value = serde_json::from_str(&outcome.to_json()).unwrap();
    let expected = json!({
        "offered": 8, "delivered": 3, "delivery_ratio": 0.375, "connected_ratio": 0.625,
        "duplicates": 1, "held": 1, "drops": {"no_route": 2, "untraced": 2},
        "mean_hops": 4.0, "path_stretch": 1.25,
        "mean_delay_s": 1.25, "median_delay_s": 0.5, "p95_delay_s": 3.0,
        "control_bytes": 400, "control_frames": 2, "control_bytes_per_node_s": 2.0,
        "data_frames": 7,
        "delivered_per_member": {first.to_string(): 2, second.to_string(): 1},
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&found[key], value, "{key}");
    }
    assert_eq!(serde_json::from_value::<Outcome>(found).unwrap(), outcome);
}

#[test]
fn a_deadline_counts_first_copies_that_meet_it_among_all_offered() {
    let plan = plan("flows=1", 1);
    let mut tally = Tally::new(&plan);
    (0..8).for_each(|packet| tally.offer(packet, Some(1)));
    for (packet, delay) in (0..).zip([0.001, 0.1, 0.100_000_001, 1.0, 30.0, 101.0]) {
        tally.deliver(packet, 0, 1, to_nanos(delay));
    }
    tally.deliver(0, 0, 1, to_nanos(0.002));
    let outcome = tally.outcome(&plan);
    let limits = "1ms 50ms 100ms 200ms 1s 20s 50s 100s".split(' ');
    for (limit, packets) in limits.zip([1.0, 1.0, 2.0, 3.0, 4.0, 4.0, 5.0, 5.0]) {
        let share = outcome.extra[&format!("delivery_within_{limit}")];
        assert_eq!(share, packets / 8.0, "{limit}");
    }
    let text = outcome.to_string();
    assert!(text.contains("within 100 ms    0.250\nwithin 1 s       0.500\n"));
}

#[test]
fn fairness_is_jains_index_of_the_ratios_of_flows_that_sent() {
    // Each of two flows gives way to another after 4 packets.
    let plan = plan("flows=2 flowTime=4 warmup=10 duration=23 drain=5", 1);
    let fairness = |offered_and_delivered: [(usize, usize); 4]| {
        let mut tally = Tally::new(&plan);
        for (flow, (offered, delivered)) in (0..).zip(offered_and_delivered) {
            let packets = || plan.packets().filter(|packet| packet.flow == flow);
            (packets().take(offered)).for_each(|packet| tally.offer(packet.id, None));
            (packets().take(delivered)).for_each(|packet| tally.deliver(packet.id, 0, 1, 1));
        }
        tally.outcome(&plan).extra.get("flow_fairness").copied()
    };
    assert_eq!(fairness([(4, 2), (2, 1), (0, 0), (4, 2)]), Some(1.0));
    assert_eq!(fairness([(4, 0), (4, 0), (4, 3), (4, 0)]), Some(0.25));
    // (1 + 1/2 + 0)² / (3 (1 + 1/4 + 0))
    assert_eq!(fairness([(4, 4), (4, 2), (4, 0), (0, 0)]), Some(0.6));
    assert_eq!(fairness([(4, 0); 4]), None);
}

#[test]
fn the_summary_tells_of_packets_that_could_still_arrive() {
    let summary = |drain: u32, held: u32| {
        let plan = plan(&format!("flows=1 drain={drain}"), 1);
        let mut tally = Tally::new(&plan);
        (0..9).for_each(|packet| tally.offer(packet, None));
        (0..held).for_each(|packet| tally.hold(packet));
        tally.drop_packet(8, "source_buffer");
        tally.outcome(&plan).to_string()
    };
    assert!(summary(5, 2).contains("up to 3 could still arrive"));
    assert!(summary(30, 2).contains("up to 2 could still arrive"));
    assert!(summary(30, 2).contains("raise drain"));
    assert!(!summary(30, 0).contains("raise drain"));
}

#[test]
fn a_run_without_deliveries_gives_valid_json() {
    for (flags, ratio) in [("flows=1", json!(0.0)), ("flows=0", Value::Null)] {
        let plan = plan(flags, 1);
        let mut tally = Tally::new(&plan);
        plan.packets()
            .for_each(|packet| tally.offer(packet.id, None));
        let found: Value = serde_json::from_str(&tally.outcome(&plan).to_json()).unwrap();
        assert_eq!(found["delivery_ratio"], ratio);
        for key in ["mean_hops", "mean_delay_s", "p95_delay_s", "path_stretch"] {
            assert_eq!(found.get(key), Some(&Value::Null), "{key}");
        }
    }
}

#[test]
fn a_recording_is_bounded_and_keeps_every_flow() {
    let plan = plan("scenario=saturated", 1);
    let mut tally = Tally::new(&plan);
    let mut recording = Recording::new(&plan);
    plan.packets()
        .for_each(|packet| tally.offer(packet.id, None));
    recording.visit(0, 9, to_nanos(31.0));
    tally.deliver(0, 9, 1, 1);
    recording.set_field(0, &[f64::INFINITY, 0.5, f64::NAN]);
    recording.finish(&tally);

    let stored: Recording = serde_json::from_str(&recording.to_json()).unwrap();
    assert!((1000..=2000).contains(&stored.packets.len()));
    assert!((0..10).all(|flow| stored.packets.iter().any(|packet| packet.flow == flow)));
    let path = Vec::from_iter(stored.packets[0].path.iter().map(|visit| visit.node));
    assert_eq!(path, [plan.packet(0).source, 9]);
    assert_eq!(stored.packets[0].fate, "delivered");
    assert_eq!(stored.frames[0].field, [0.5, 0.5, 0.0]);
}
