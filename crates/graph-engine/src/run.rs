//! From a plan to its outcome.

use field_routing_core::routing::fdmr::Fdmr;
use field_routing_core::routing::field::Field;
use field_routing_scenario::{Error, Family, Outcome, Plan, Recorder, Settings, Tally};

use crate::options::{Options, Run};
use crate::routed::{self, Hosted};

/// Carries out a plan, unless [`check`] refuses its settings.
pub fn run(plan: &Plan, options: Options) -> Result<Run, Error> {
    Ok(run_and_tally(plan, options)?.0)
}

/// Works as [`run`] does, and keeps the tally, which knows of each packet, flow and node.
pub fn run_and_tally(plan: &Plan, options: Options) -> Result<(Run, Tally), Error> {
    let mut recorder = options.record.then(|| Recorder::new(plan, None));
    let (outcome, tally) = run_recorded(plan, options.threads, recorder.as_mut())?;
    let recording = recorder.and_then(|recorder| recorder.into_recording(&tally));
    Ok((Run { outcome, recording }, tally))
}

/// Works as [`run_and_tally`] does, and reports to the caller's recorder.
pub fn run_recorded(
    plan: &Plan,
    threads: usize,
    recorder: Option<&mut Recorder>,
) -> Result<(Outcome, Tally), Error> {
    let settings = plan.settings();
    check(settings)?;
    match settings.protocol.family {
        Family::Fdmr => routed::run::<Fdmr>(plan, threads, recorder),
        Family::Anycast => routed::run::<Field>(plan, threads, recorder),
        Family::Stock => Err(needs_ns3("protocol", settings.protocol)),
        _ => crate::requests::run(plan, recorder),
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
    settings.check_each(|own| match own.is_two_way() {
        true => Err(needs_ns3("transport", own.transport)),
        false => Ok(()),
    })?;
    settings.refuse_batteries("battery needs the ns3 engine, whose radios draw current")?;
    settings.check_each(|own| match own.clone().take_ns3_attributes().first() {
        Some((name, _)) => Err(needs_ns3("attributes", name)),
        None => Ok(()),
    })?;
    check_attributes(settings)
}

/// Refuses attributes that the protocol does not take, on any engine.
pub fn check_attributes(settings: &Settings) -> Result<(), Error> {
    settings.check_each(|own| {
        let mut of_core = own.clone();
        of_core.take_ns3_attributes();
        match own.protocol.family {
            Family::Fdmr => Fdmr::parameters(&of_core).map(drop),
            Family::Anycast => Field::parameters(&of_core).map(drop),
            _ => field_routing_scenario::requests::check(own),
        }
    })
}

fn needs_ns3(setting: &str, value: impl std::fmt::Display) -> Error {
    let message = format!("{setting} {value} needs the ns3 engine, not the graph engine");
    Error::new(setting, message)
}
