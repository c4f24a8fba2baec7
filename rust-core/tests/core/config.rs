//! Parameters by name.

use field_routing_core::acknowledger::AcknowledgerConfig;
use field_routing_core::config::{Parameter, Parameters};
use field_routing_core::fdmr::FdmrConfig;
use field_routing_core::field::FieldConfig;
use field_routing_core::quorum::QuorumConfig;
use field_routing_core::routing::fdmr::FdmrParameters;
use field_routing_core::routing::field::FieldParameters;
use field_routing_core::routing::router::RouterParameters;
use field_routing_core::service::ServiceConfig;
use field_routing_core::{FdmrRouter, FieldRouter, Time};

use crate::network::configured;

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

/// The default that the tables of `section` give for each name. A row may have several of each.
fn listed_defaults(section: &str) -> Vec<(&str, &str)> {
    let rows = section.lines().filter_map(|line| {
        let mut cells = line.strip_prefix("| `")?.split('|');
        let names = cells.next()?.split(',');
        let names = names.map(|name| name.trim_matches([' ', '`']));
        Some(names.zip(cells.next()?.split(',').map(str::trim)))
    });
    rows.flatten().collect()
}

/// The section of `page` under `heading` has each of `C`'s parameters, but for those that are
/// `elsewhere`. Setting the value that it gives changes nothing.
#[track_caller]
fn assert_listed<C: Parameters>(page: &str, heading: &str, elsewhere: &[&str]) {
    let (_, rest) = page.split_once(&format!("# {heading}\n")).expect(heading);
    let listed = listed_defaults(rest.split("\n#").next().unwrap());
    let defaults = C::default().list();
    for Parameter { name, .. } in &defaults {
        let rows = Vec::from_iter(listed.iter().filter(|row| row.0 == *name));
        assert!(
            !rows.is_empty() || elsewhere.contains(name),
            "{heading} lacks {name}"
        );
        for (_, value) in rows {
            let text = match value.strip_suffix(" MiB") {
                Some(count) => (count.parse::<u32>().unwrap() << 20).to_string(),
                None => value.replace(' ', ""),
            };
            let config = configured(C::default(), &[(name, &text)]);
            assert!(
                config.list() == defaults,
                "{heading}: the default of {name} is not {value}"
            );
        }
    }
}

fn names<C: Parameters>() -> Vec<&'static str> {
    C::default().list().iter().map(|it| it.name).collect()
}

#[test]
fn the_manual_lists_every_parameter_with_its_default() {
    let (page, shared) = (
        include_str!("../../../docs/ns3/attributes.md"),
        names::<RouterParameters>(),
    );
    assert_listed::<RouterParameters>(page, "Both protocols", &[]);
    assert_listed::<FdmrParameters>(page, "`ns3::fieldrouting::FdmrRoutingProtocol`", &shared);
    assert_listed::<FieldParameters>(page, "`ns3::fieldrouting::AnycastRoutingProtocol`", &shared);

    let page = include_str!("../../../docs/ns3/services.md");
    let in_the_text = vec!["Ttl", "Retries", "Repair"];
    let elsewhere = [names::<FieldParameters>(), in_the_text].concat();
    assert_listed::<ServiceConfig>(page, "Timers and bounds", &elsewhere);
    assert_listed::<QuorumConfig>(
        include_str!("../../../docs/ns3/k-anycast.md"),
        "Attributes",
        &[],
    );
    assert_listed::<AcknowledgerConfig>(
        include_str!("../../../docs/fieldd/fieldd-links.md"),
        "Acknowledgements",
        &[],
    );
}

#[test]
#[should_panic(expected = "the default of UpdateInterval is not 50 s")]
fn a_default_that_only_starts_like_the_true_one_is_found() {
    assert_listed::<RouterParameters>("# All\n| `UpdateInterval` | 50 s |", "All", &[]);
}
