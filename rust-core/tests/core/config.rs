//! Parameters by name.

use field_routing_core::config::Parameters;
use field_routing_core::fdmr::FdmrConfig;
use field_routing_core::field::FieldConfig;
use field_routing_core::{FdmrRouter, FieldRouter, Time};

#[test]
fn a_bad_value_is_named_and_changes_nothing() {
    let mut config = FieldConfig::default();
    for (name, value) in [
        ("Exponent", "-1"),
        ("Exponent", "NaN"),
        ("UpdateInterval", "0"),
        ("Scope", "1.5"),
        ("Rescue", "maybe"),
        ("Ranking", "warmth"),
        ("Exponnent", "1"),
    ] {
        assert!(config.set(name, value).unwrap_err().0.contains(name));
    }
    assert_eq!(config, FieldConfig::default());
    let error = FieldRouter::variant("fdmr").unwrap_err();
    assert!(error.0.contains("anycast-n"));
}

#[test]
fn times_take_units() {
    let mut config = FdmrConfig::default();
    for text in ["0.25", "0.25s", "250ms"] {
        config.set("UpdateInterval", text).unwrap();
        assert_eq!(config.router.update_interval, Time::from_millis(250));
    }
}

#[test]
fn listed_values_read_back() {
    let paper = FdmrRouter::variant("fdmr-paper").unwrap();
    let mut copy = FdmrConfig::default();
    for parameter in paper.list() {
        copy.set(parameter.name, &parameter.value).unwrap();
    }
    assert_eq!(copy, paper);
}

#[test]
fn the_manual_lists_every_parameter_with_its_default() {
    let manual = include_str!("../../../docs/attributes.md");
    for parameter in [FieldConfig::default().list(), FdmrConfig::default().list()].concat() {
        let row = format!("| `{}` | {}", parameter.name, parameter.value);
        assert!(manual.contains(&row), "{row}");
    }
}
