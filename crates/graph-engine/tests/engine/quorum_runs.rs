//! The k-anycast schemes as protocols of a scenario.

use field_routing_core::config::Value;
use field_routing_core::quorum::Scheme;
use field_routing_graph_engine::{Options, run};
use field_routing_scenario::{Outcome, Plan, Reach, Settings};

fn settings(scheme: Scheme, overrides: &[(&str, &str)]) -> Settings {
    let protocol = scheme.render();
    let short = [
        ("scenario", "quorum"),
        ("protocol", &protocol),
        ("warmup", "25"),
        ("duration", "35"),
    ];
    Settings::from_pairs(short.into_iter().chain(overrides.iter().copied())).unwrap()
}

fn outcome(settings: &Settings) -> Outcome {
    let plan = Plan::new(settings, 1).unwrap();
    run(&plan, Options::default()).unwrap().outcome
}

#[test]
fn every_scheme_completes_the_preset_and_has_every_frame_counted() {
    for scheme in Scheme::ALL {
        let outcome = outcome(&settings(scheme, &[]));
        assert_eq!((outcome.offered, outcome.delivered), (40, 40), "{scheme:?}");
        // At the least, the question and five answers.
        assert!(outcome.extra["messages_per_request"] >= 6.0);
        let maintains = scheme == Scheme::Field || scheme.has_components();
        assert_eq!(outcome.extra["maintenance_messages"] > 0.0, maintains);
    }
}

#[test]
fn requests_with_too_few_members_are_unconnected_and_reported_as_failed() {
    let outcome = outcome(&settings(
        Scheme::Field,
        &[("members", "4"), ("flows", "1")],
    ));
    assert_eq!(outcome.connected_ratio, Some(0.0));
    assert_eq!((outcome.offered, outcome.drops["no_quorum"]), (4, 4));
}

#[test]
fn the_hops_of_a_request_are_those_to_its_furthest_server() {
    // Rings that grow by one stop at the fifth nearest server, and so does the observer.
    let settings = settings(Scheme::Linear, &[("maxSpeed", "0")]);
    let (outcome, plan) = (outcome(&settings), Plan::new(&settings, 1).unwrap());
    assert_eq!(outcome.path_stretch, Some(1.0));
    // The observer in ns-3 finds its links by other means.
    let hops = |packet| Reach::default().nearest(&plan, &packet).hops.unwrap();
    let total: u32 = plan.packets().map(hops).sum();
    assert!(total > 40);
    assert_eq!(outcome.mean_hops, Some(f64::from(total) / 40.0));
}

#[test]
fn settings_that_the_schemes_cannot_run_with_are_named() {
    for (name, text) in [
        ("members", "0"),
        ("size", "1025"),
        ("quorum", "65"),
        ("attributes", "Quorum=2"),
        ("attributes", "HopTime=0"),
    ] {
        let refused = settings(Scheme::Flood, &[(name, text)]).validate();
        assert!(refused.unwrap_err().to_string().starts_with(name), "{name}");
    }
}
