//! Lossy and one-way links, and what each default protocol makes of them.

use field_routing_core::Time;
use field_routing_graph_engine::{Links, Radio};
use field_routing_scenario::{Outcome, Plan};

use crate::{grid, outcome, settings};

const BLIND: &str = "attributes=LinkQuality=false,ReportPeriods=0";

fn at_rest(flags: &str) -> Outcome {
    let flags = format!("scenario=static warmup=60 duration=125 {flags}");
    outcome(&Plan::new(&settings(&flags), 101).unwrap())
}

#[test]
fn the_share_of_one_way_links_is_as_set_and_none_carries_a_unicast() {
    let movement = grid(100, 10, 1.0);
    let radio = Radio {
        one_way_links: 0.3,
        ..Radio::ideal(250.0)
    };
    let mut links = Links::new(&movement, radio);
    let hearers = Vec::from_iter((0..100).map(|node| {
        let mut found = Vec::new();
        links.neighbours(node, Time::ZERO, &mut found);
        found
    }));
    let mut one_way = 0_u32;
    for (a, b) in (0..100).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let ways = [(a, b), (b, a)].map(|(from, to)| hearers[from as usize].contains(&to));
        assert_ne!(ways, [false; 2]);
        assert_eq!(links.carries(a, b, Time::ZERO), ways == [true; 2]);
        one_way += u32::from(ways != [true; 2]);
    }
    // Of 4950 pairs; four standard deviations are 129.
    assert!(one_way.abs_diff(1485) < 129, "{one_way}");
}

#[test]
fn no_packet_is_sent_over_a_one_way_link() {
    for protocol in ["protocol=fdmr", "protocol=field members=3"] {
        let failures = |flags| {
            let run = at_rest(&format!("{protocol} oneWayLinks=0.3 {flags}"));
            assert_eq!(run.delivered, run.offered);
            run.data_frames - (run.mean_hops.unwrap() * run.delivered as f64).round() as u64
        };
        assert_eq!(failures(""), 0, "{protocol}");
        assert!(failures(BLIND) > 0, "{protocol}");
    }
}
