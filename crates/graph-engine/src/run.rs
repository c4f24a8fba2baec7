//! From a plan to its outcome.

use field_routing_core::routing::fdmr::Fdmr;
use field_routing_core::routing::field::Field;
use field_routing_scenario::{Error, Family, Plan, Settings};

use crate::options::{Options, Run};
use crate::routed::{self, Hosted};

/// Carries out a plan, unless [`check`] refuses its settings.
pub fn run(plan: &Plan, options: Options) -> Result<Run, Error> {
    let settings = plan.settings();
    check(settings)?;
    match settings.protocol.family {
        Family::Fdmr => routed::run::<Fdmr>(plan, options),
        Family::Anycast => routed::run::<Field>(plan, options),
        Family::Stock => Err(needs_ns3("protocol", settings.protocol)),
        _ => crate::requests::run(plan, options),
    }
}

/// Refuses what this engine cannot model, without running anything.
pub fn check(settings: &Settings) -> Result<(), Error> {
    if settings.protocol.family == Family::Stock {
        return Err(needs_ns3("protocol", settings.protocol));
    }
    if settings.fading > 0.0 {
        return Err(needs_ns3("fading", settings.fading));
    }
    if settings.is_two_way() {
        return Err(needs_ns3("transport", settings.transport));
    }
    check_attributes(settings)
}

/// Refuses attributes that the protocol does not take, on any engine.
pub fn check_attributes(settings: &Settings) -> Result<(), Error> {
    match settings.protocol.family {
        Family::Fdmr => Fdmr::parameters(settings).map(drop),
        Family::Anycast => Field::parameters(settings).map(drop),
        _ => field_routing_scenario::requests::check(settings),
    }
}

fn needs_ns3(setting: &str, value: impl std::fmt::Display) -> Error {
    let message = format!("{setting} {value} needs the ns3 engine, not the graph engine");
    Error::new(setting, message)
}
