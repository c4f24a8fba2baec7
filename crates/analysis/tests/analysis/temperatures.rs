//! Temperatures against fields that can be solved by hand.

use field_routing_analysis::experiments::Deployment;
use field_routing_analysis::{Field, TemperatureField};

use crate::graphs::{chain, from_paths};

#[test]
fn a_chain_cools_evenly_from_destination_to_source() {
    let field = TemperatureField::new(&chain(1001), &[1000], &[0], 0.0).unwrap();
    for node in 0..=1000 {
        assert!((field.temperature(node) - node as f64 / 1000.0).abs() < 1e-11);
    }
}

#[test]
fn a_leak_of_a_fifth_halves_the_temperature_at_each_hop() {
    // r = 0.8 (1 + r²) / 2 has the root 1/2.
    let graph = chain(600);
    let field = TemperatureField::new(&graph, &[0], &[], 0.2).unwrap();
    for node in 0..500 {
        assert!((field.temperature(node) * 2f64.powi(node as i32) - 1.0).abs() < 1e-10);
    }
    assert_eq!(field.route(&graph, 599).len(), 600);
}

#[test]
fn without_a_leak_a_dead_end_is_flat_and_a_source_blocks_what_lies_behind_it() {
    let graph = from_paths(&[&[0, 1, 2, 3, 4], &[1, 5, 6]]);
    let field = TemperatureField::new(&graph, &[0], &[3], 0.0).unwrap();
    assert_eq!(field.route(&graph, 3), [3, 2, 1, 0]);
    assert!((field.temperature(6) - 2.0 / 3.0).abs() < 1e-14);
    for stuck in [4, 5, 6] {
        assert_eq!(field.next_hop(&graph, stuck), None);
    }
}

#[test]
fn a_leaky_field_has_no_local_maximum() {
    let graph = Deployment::new(500, 180.0).network(1).graph;
    for leak in [1e-4, 0.2, 0.99] {
        let field = TemperatureField::new(&graph, &[0], &[], leak).unwrap();
        assert!((1..500).all(|node| field.next_hop(&graph, node).is_some()));
    }
}
