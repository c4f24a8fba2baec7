//! The setting `flowTime`. In `cars`, 10 flows send a packet a second from 60 s to 155 s.

use std::collections::BTreeSet;

use field_routing_scenario::{Plan, Settings, to_nanos};

use crate::{plan, settings_from};

fn packets_of_each_flow(plan: &Plan) -> Vec<usize> {
    let mut counts = vec![0; plan.flows().len()];
    plan.packets()
        .for_each(|packet| counts[packet.flow as usize] += 1);
    counts
}

#[test]
fn each_flow_sends_for_its_time_and_the_last_ones_until_the_drain() {
    // A time is rounded to whole packets, of which a flow sends at least one.
    for (time, each, turns, last) in [(10.0, 10, 9, 5), (2.6, 3, 31, 2), (0.1, 1, 94, 1)] {
        let counts = packets_of_each_flow(&plan(&format!("flowTime={time}"), 1));
        let expected = [vec![each; 10 * turns], vec![last; 10]].concat();
        assert_eq!(counts, expected, "{time} s");
    }
}

#[test]
fn flows_that_give_way_offer_the_same_load_between_other_nodes() {
    let (lasting, brief) = (plan("", 1), plan("flowTime=1", 1));
    let times = |plan: &Plan| Vec::from_iter(plan.packets().map(|packet| packet.time));
    assert_eq!(times(&brief), times(&lasting));
    assert_eq!(brief.flows()[..10], *lasting.flows());
    assert_eq!(brief.movement(), lasting.movement());
    for (earlier, later) in std::iter::zip(brief.flows(), &brief.flows()[10..]) {
        assert_eq!(later.start, earlier.start + to_nanos(1.0));
    }

    let ends = |packet: field_routing_scenario::Packet| {
        (packet.source, brief.groups()[packet.group as usize][0])
    };
    let pairs = BTreeSet::from_iter(brief.packets().map(ends));
    assert!(
        pairs
            .iter()
            .all(|(source, destination)| source != destination)
    );
    // 950 draws from 9900 pairs give 906 distinct ones, with a standard deviation of 6.
    assert!(pairs.len().abs_diff(906) < 25, "{}", pairs.len());
}

#[test]
fn a_time_as_long_as_the_run_changes_nothing() {
    for time in ["95", "10000"] {
        let long = plan(&format!("flowTime={time}"), 1);
        assert!(long.packets().eq(plan("", 1).packets()));
        assert_eq!(long.flows().len(), 10);
    }
}

#[test]
fn no_member_becomes_a_source() {
    let plan = plan("protocol=field nodes=5 members=3 flowTime=1", 1);
    let is_member = |node| plan.groups()[0].contains(&node);
    assert!(
        plan.packets()
            .all(|packet| packet.group == 0 && !is_member(packet.source))
    );
}

#[test]
fn a_time_that_is_negative_or_makes_too_many_flows_is_refused() {
    for flags in ["flowTime=-1", "flowTime=1 flows=20000"] {
        let plan = settings_from(flags).and_then(|settings| Plan::new(&settings, 1));
        let error = plan.unwrap_err().to_string();
        assert!(error.contains("flowTime"), "{flags}: {error}");
    }
}

#[test]
fn a_pattern_refuses_flows_that_end_as_their_bindings_would_pile_up() {
    let pairs = [("protocol", "one-to-one"), ("flowTime", "1")];
    let refusal = Settings::from_pairs(pairs).unwrap().validate().unwrap_err();
    assert_eq!(refusal.setting(), "flowTime");
}
