//! The experiments' measures, against values worked out by other means.

use field_routing_analysis::experiments::Deployment;
use field_routing_analysis::experiments::broken_links::Tables;
use field_routing_analysis::experiments::gradient::{local_maxima, path_lengths, transition};
use field_routing_analysis::experiments::sensors::{Moving, SensorNetwork, rank};
use field_routing_analysis::{Field, Group, NearestMember, PotentialField};
use field_routing_core::bounds::Bounds;
use field_routing_core::potential::Arithmetic::{Exact, Float};

use crate::graphs::from_paths;

const PAPER: Deployment = Deployment::new(500, 180.0);

/// The expected ratios come from a separate implementation of the experiment.
#[test]
fn with_30_percent_of_links_broken_only_rounding_makes_large_exponents_worse() {
    const NETWORKS: u32 = 60;
    let fields = [
        (3.0, Float, 0.86),
        (50.0, Float, 0.73),
        (300.0, Float, 0.63),
        (3.0, Exact, 0.86),
        (50.0, Exact, 0.86),
        (300.0, Exact, 0.86),
    ];
    let (mut by_field, mut by_nearest) = ([0.0; 6], 0.0);
    for seed in 1..=NETWORKS {
        let network = PAPER.network(seed.into());
        let (group, survivors) = (network.group(10), network.after_breaking(0.3));
        let delivery = |field: &dyn Field| {
            Tables::with_failover(&network.graph, field).delivery(&survivors) / f64::from(NETWORKS)
        };
        for (mean, (exponent, arithmetic, _)) in by_field.iter_mut().zip(fields) {
            *mean += delivery(&PotentialField::new(&group, exponent, arithmetic));
        }
        by_nearest += delivery(&NearestMember(&group));
    }
    for (mean, field) in by_field.into_iter().zip(fields) {
        assert!((mean - field.2).abs() < 0.03, "{field:?}: {mean}");
    }
    assert!((by_nearest - 0.56).abs() < 0.03, "{by_nearest}");
}

#[test]
fn a_single_entry_delivers_only_if_every_link_of_its_path_survives() {
    let (mut measured, mut expected) = (0.0, 0.0);
    for seed in 1..=60 {
        let network = PAPER.network(seed);
        let group = network.group(10);
        let tables = Tables::single_entry(&network.graph, &NearestMember(&group));
        measured += tables.delivery(&network.after_breaking(0.2)) / 60.0;
        let survives = |node| 0.8f64.powf(group.nearest(node).unwrap().into());
        expected += (10..500).map(survives).sum::<f64>() / 490.0 / 60.0;
    }
    assert!((measured - expected).abs() < 0.02, "{measured} {expected}");
}

/// The star of the thesis's Fig. 3.7, whose centre stops being a maximum at k = 1.4946.
#[test]
fn the_star_has_one_local_maximum_below_the_published_exponent() {
    let graph = from_paths(&[&[0, 5, 10, 6, 1], &[2, 7, 10, 8, 3], &[4, 9, 10]]);
    let group = Group::of_equals(&graph, 0..5);
    let shares = local_maxima(&graph, &group, &[1.494, 1.495], Exact);
    assert_eq!(shares, [1.0 / 6.0, 0.0]);
    assert!((1.4946..1.4946 * 1.01).contains(&transition(&graph, &group)));
}

/// Lemma 3 takes the wrong neighbour to be farther from the nearest member than the sender is.
/// Here it is equally far.
#[test]
fn an_exponent_above_mu_does_not_guarantee_shortest_paths() {
    let (sender, near) = (4, 3);
    let graph = from_paths(&[
        &[sender, 5, 6, near, 7, 8, 9],
        &[sender, 9, 10, 11, 0],
        &[1, 11, 2],
    ]);
    let group = Group::of_equals(&graph, 0..4);
    let bounds = Bounds::new(4, graph.diameter()).unwrap();
    let route = |k| PotentialField::new(&group, k, Exact).route(&graph, sender);
    assert!(bounds.mu.unwrap() < 2.0);
    assert_eq!(route(2.0), [sender, 9, 10, 11, 0]);
    assert_eq!(route(bounds.no_local_maximum), [sender, 5, 6, near]);
}

#[test]
fn one_member_gives_shortest_paths() {
    let network = PAPER.network(1);
    let group = network.group(1);
    let field = PotentialField::new(&group, 0.1, Exact);
    let lengths = path_lengths(&network.graph, &group, &field);
    let total: u32 = network.graph.hops_from(0).into_iter().flatten().sum();
    assert_eq!(lengths.by_field, f64::from(total) / 499.0);
    assert_eq!(lengths.shortest, lengths.by_field);
}

#[test]
fn among_resting_sensors_a_huge_exponent_is_never_beaten() {
    let network = SensorNetwork::new(PAPER, 10, Moving::All, 0.0, 1).unwrap();
    let packets = network.path_lengths(10..500, 0.0, &[(300.0, Exact), (0.01, Exact)]);
    let delivered: Vec<Vec<u32>> = packets.into_iter().flatten().collect();
    assert!(delivered.len() > 450);
    assert!(delivered.iter().all(|lengths| rank(lengths, 0) == 1));
    assert!(delivered.iter().any(|lengths| rank(lengths, 1) == 2));
}
