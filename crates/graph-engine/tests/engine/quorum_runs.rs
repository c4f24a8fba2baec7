//! The k-anycast schemes as protocols of a scenario.

use field_routing_core::config::Value;
use field_routing_core::quorum::Scheme;
use field_routing_scenario::{Error, Plan, Reach};

use crate::{outcome, settings};

fn plan(scheme: Scheme, flags: &str) -> Result<Plan, Error> {
    let protocol = scheme.render();
    let flags = format!("scenario=quorum protocol={protocol} warmup=25 duration=35 {flags}");
    Plan::new(&settings(&flags), 1)
}

#[test]
fn every_scheme_completes_the_preset_and_has_every_frame_counted() {
    for scheme in Scheme::ALL {
        let outcome = outcome(&plan(scheme, "").unwrap());
        assert_eq!((outcome.offered, outcome.delivered), (40, 40), "{scheme:?}");
        // At the least, the question and five answers.
        assert!(outcome.extra["messages_per_request"] >= 6.0);
        let maintains = scheme == Scheme::Field || scheme.has_components();
        assert_eq!(outcome.extra["maintenance_messages"] > 0.0, maintains);
    }
}

#[test]
fn requests_with_too_few_members_are_unconnected_and_reported_as_failed() {
    let outcome = outcome(&plan(Scheme::Field, "members=4 flows=1").unwrap());
    assert_eq!(outcome.connected_ratio, Some(0.0));
    assert_eq!((outcome.offered, outcome.drops["no_quorum"]), (4, 4));
}

#[test]
fn the_hops_of_a_request_are_those_to_its_furthest_server() {
    // Rings that grow by one stop at the fifth nearest server, and so does the observer.
    let plan = plan(Scheme::Linear, "maxSpeed=0").unwrap();
    let outcome = outcome(&plan);
    assert_eq!(outcome.path_stretch, Some(1.0));
    // The observer in ns-3 finds its links by other means.
    let hops = |packet| Reach::default().nearest(&plan, &packet).hops.unwrap();
    let total: u32 = plan.packets().map(hops).sum();
    assert!(total > 40);
    assert_eq!(outcome.mean_hops, Some(f64::from(total) / 40.0));
}

#[test]
fn settings_that_the_schemes_cannot_run_with_are_named() {
    let flags = "members=0 size=1025 quorum=65 attributes=Quorum=2 attributes=HopTime=0";
    for flag in flags.split(' ') {
        let (name, _) = flag.split_once('=').unwrap();
        let error = plan(Scheme::Flood, flag).unwrap_err();
        assert!(error.to_string().starts_with(name), "{error}");
    }
}
