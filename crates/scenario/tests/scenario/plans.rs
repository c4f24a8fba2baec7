use std::collections::BTreeSet;

use field_routing_mobility::{Absence, Movement, Point, Track, Waypoint};
use field_routing_scenario::{Family, PROTOCOLS, Plan, Reach, to_nanos, to_seconds};

use crate::{plan, settings_from};

#[test]
fn movement_and_traffic_follow_the_seed_and_not_the_protocol() {
    for scenario in ["cars", "discovery"] {
        let first = plan(&format!("scenario={scenario}"), 7);
        for protocol in PROTOCOLS {
            // k-anycast refuses a scenario with no members.
            if protocol.family == Family::Quorum && scenario == "cars" {
                continue;
            }
            let flags = format!("scenario={scenario} protocol={protocol} period=15");
            let other = plan(&flags, 7);
            assert_eq!(other.movement(), first.movement());
            assert_eq!(other.groups(), first.groups());
            assert!(other.packets().eq(first.packets()));
        }
        let reseeded = plan(&format!("scenario={scenario}"), 8);
        assert_ne!(reseeded.movement(), first.movement());
        assert_ne!(reseeded.flows(), first.flows());
    }
}

#[test]
fn flows_send_at_their_rate_from_the_warm_up_to_the_drain() {
    // 10 flows for 95 s, at 1 and at 4 packets a second.
    for (scenario, count, from, until) in
        [("cars", 950, 60.0, 155.0), ("discovery", 3800, 40.0, 135.0)]
    {
        let plan = plan(&format!("scenario={scenario}"), 1);
        let times: Vec<_> = plan.packets().map(|packet| packet.time).collect();
        assert_eq!(times.len(), count);
        assert!(times.is_sorted());
        assert!(times[0] >= to_nanos(from) && times[count - 1] < to_nanos(until));
        let sources: BTreeSet<_> = plan.flows().iter().map(|flow| flow.source).collect();
        assert_eq!(sources.len(), 10);
    }
}

#[test]
fn no_source_sends_to_itself_even_with_more_flows_than_nodes() {
    for flags in [
        "nodes=2",
        "nodes=4 members=3",
        "nodes=5 flows=40 rate=0.013",
    ] {
        let plan = plan(flags, 3);
        for packet in plan.packets() {
            assert!(!plan.groups()[packet.group as usize].contains(&packet.source));
            assert!(packet.time < to_nanos(155.0));
        }
    }
}

fn positions(plan: &Plan, time: f64) -> Vec<Point> {
    Vec::from_iter(plan.movement().cursor().positions_at(time).flatten())
}

#[test]
fn the_sparse_preset_has_a_mean_degree_of_five_and_a_half() {
    let degrees = (101..=500).map(|seed| {
        let at = positions(&plan("scenario=sparse", seed), 50.0);
        let pairs = at.iter().flat_map(|a| at.iter().map(|b| a.distance(*b)));
        pairs.filter(|&metres| metres <= 250.0).count() as f64 / at.len() as f64 - 1.0
    });
    let degree = degrees.sum::<f64>() / 400.0;
    assert!((degree - 5.5).abs() < 0.1, "{degree}");
}

/// Hops from the source to every node, by relaxing all pairs until nothing changes.
fn hops_by_relaxation(at: &[Point], source: u32) -> Vec<Option<u32>> {
    let mut hops = vec![None; at.len()];
    hops[source as usize] = Some(0);
    for round in 0..at.len() as u32 {
        for from in 0..at.len() {
            for to in 0..at.len() {
                if hops[from] == Some(round) && at[from].distance(at[to]) <= 250.0 {
                    hops[to].get_or_insert(round + 1);
                }
            }
        }
    }
    hops
}

#[test]
fn the_nearest_member_is_that_of_an_exhaustive_search() {
    let mut reach = Reach::default();
    let mut seen = BTreeSet::new();
    for (flags, needed) in [
        ("", 1),
        ("members=3", 1),
        ("members=5 protocol=quorum-flood quorum=3", 3),
    ] {
        let plan = plan(&format!("scenario=sparse {flags}"), 101);
        for packet in plan.packets() {
            let at = positions(&plan, to_seconds(packet.time));
            let hops = hops_by_relaxation(&at, packet.source);
            let mut group = plan.groups()[packet.group as usize].clone();
            let metres = |member: &u32| at[packet.source as usize].distance(at[*member as usize]);
            group.sort_by(|a, b| metres(a).total_cmp(&metres(b)));
            group.sort_by_key(|&member| hops[member as usize].unwrap_or(u32::MAX));
            let (nearest, member) = (reach.nearest(&plan, &packet), group[needed - 1]);
            assert_eq!(
                (nearest.member, nearest.hops),
                (member, hops[member as usize])
            );
            seen.insert(nearest.hops);
        }
    }
    assert!(seen.contains(&None) && seen.contains(&Some(4)), "{seen:?}");
}

#[test]
fn an_absent_node_sends_nothing_and_cannot_be_reached() {
    let away = Absence {
        from: 4.0,
        until: 7.0,
    };
    let here = Point::new(0.0, 0.0);
    let tracks = vec![
        Track::stationary(here).unwrap(),
        Track::new(vec![Waypoint::new(0.0, here)], vec![away]).unwrap(),
    ];
    let settings = settings_from("flows=2 warmup=0 duration=15").unwrap();
    let plan = Plan::with_movement(&settings, 1, Movement::new(tracks).unwrap()).unwrap();
    let sent_by = |node| plan.packets().filter(move |packet| packet.source == node);
    assert_eq!((sent_by(0).count(), sent_by(1).count()), (10, 7));
    let connected =
        sent_by(0).filter(|packet| Reach::default().nearest(&plan, packet).hops.is_some());
    assert_eq!(connected.count(), 7);
}
