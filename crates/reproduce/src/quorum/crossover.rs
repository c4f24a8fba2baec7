//! Where the field's advertisements pay for themselves. The claims here are ours, not the paper's.

use anyhow::Result;
use field_routing_core::quorum::Scheme::{self, Field};
use field_routing_figures::stats::Estimate;

use super::study::{Curve, Study, over_sizes, setup};
use super::trial::{Measured, Rates, Setting};
use super::{QUORUM, REQUESTS, cost_panel};
use crate::{Claim, Effort, Figure, Outcome, Verdict};

/// Fig. 7 (a): the rates at which the paper's components do best.
const ROUNDS: f64 = 0.5;

type Unit = fn(&Measured) -> Rates;

fn rivals() -> impl Iterator<Item = Scheme> {
    Scheme::ALL.into_iter().filter(|&scheme| scheme != Field)
}

/// Requests per round above which `ours` costs less than `theirs` for good. Infinite if a request
/// itself is no cheaper.
fn break_even(ours: Rates, theirs: Rates) -> f64 {
    let saving = theirs.per_request - ours.per_request;
    if saving > 0.0 {
        ((ours.per_round - theirs.per_round) / saving).max(0.0)
    } else {
        f64::INFINITY
    }
}

/// The last break-even with any other scheme, from the mean rates.
fn crossover(study: &Study, unit: Unit) -> Curve {
    let point = |&nodes: &u32| {
        let rates = |scheme| Rates {
            per_round: study.curve(scheme, |run| unit(run).per_round).at(nodes),
            per_request: study.curve(scheme, |run| unit(run).per_request).at(nodes),
        };
        let each = rivals().map(|rival| break_even(rates(Field), rates(rival)));
        (nodes, Estimate::exact(each.fold(0.0, f64::max)))
    };
    Curve(study.sizes.iter().map(point).collect())
}

fn claim(study: &Study, unit: Unit, unit_name: &str) -> Claim {
    let cost = |scheme| study.curve(scheme, |run| unit(run).total(ROUNDS, REQUESTS));
    let (ours, theirs) = (cost(Field), Vec::from_iter(rivals().map(cost)));
    let wins = ours.below(&Vec::from_iter(&theirs));
    let crossover = crossover(study, unit);
    let list = |value: &dyn Fn(u32) -> String| [50, 100, 200].map(value).join(", ");
    let share_of_best = list(&|nodes| {
        let each = theirs.iter().map(|curve| curve.at(nodes));
        format!("{:.2}", ours.at(nodes) / each.fold(f64::INFINITY, f64::min))
    });
    let rate = list(&|nodes| match crossover.at(nodes) {
        rate if rate.is_finite() => format!("{rate:.1}"),
        _ => "none".into(),
    });
    Claim::new(
        format!(
            "Our aim: quorum-field sends fewer {unit_name} than any other scheme at 40 requests \
             a round ({})",
            study.setting.describe().to_lowercase()
        ),
        format!(
            "It does {}. At 50, 100 and 200 nodes it sends {share_of_best} times the best other's; \
             the crossover is at {rate} requests a round",
            study.name_sizes(&wins)
        ),
        Verdict::of(&wins),
    )
}

pub fn run(effort: Effort) -> Result<Outcome> {
    let ungathered = Setting {
        gather: false,
        ..Setting::at_rest(QUORUM)
    };
    let run = |setting| Study::run(effort, setting, &Scheme::ALL);
    let (at_rest, moving) = (Setting::at_rest(QUORUM), Setting::moving(QUORUM));
    let studies = [run(at_rest)?, run(moving)?, run(ungathered)?];
    let (messages, bytes): (Unit, Unit) = (|run| run.messages, |run| run.bytes);

    let series = studies.iter().map(|study| {
        let mut curve = crossover(study, messages);
        curve.0.retain(|(_, rate)| rate.mean.is_finite());
        curve.series(study.setting.describe())
    });
    let title = "quorum-field sends the fewest messages above these rates";
    let rates = over_sizes(title.into(), "requests per round", series.collect());
    let part = |stem, y, quantity: fn(&Measured) -> f64| {
        let title = format!("{}: {y}", at_rest.describe());
        Figure::Lines(stem, studies[0].plot(title, y, quantity))
    };
    let by_messages = |study| claim(study, messages, "messages");
    let mut claims = Vec::from_iter(studies.iter().map(by_messages));
    claims.push(claim(&studies[0], bytes, "bytes"));
    Ok(Outcome {
        setup: format!(
            "{} The field's round is its update period. The paper's rates span 6.7 to 60 requests \
             a round.",
            setup(effort)
        ),
        figures: vec![
            Figure::Lines("crossover", rates),
            part("per-round", "messages per round (c_M)", |run| {
                run.messages.per_round
            }),
            part("per-request", "messages per request (c_S)", |run| {
                run.messages.per_request
            }),
            part("bytes", "bytes, f_alpha = 0.5, f_beta = 20", |run| {
                run.bytes.total(ROUNDS, REQUESTS)
            }),
            cost_panel("no-gathering", &studies[2], ROUNDS, REQUESTS),
        ],
        claims,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn break_even_is_where_the_two_costs_meet() {
        let rates = |per_round, per_request| Rates {
            per_round,
            per_request,
        };
        // 100 + 10 x = 40 + 25 x at x = 4.
        assert_eq!(break_even(rates(100.0, 10.0), rates(40.0, 25.0)), 4.0);
        assert_eq!(break_even(rates(10.0, 10.0), rates(40.0, 25.0)), 0.0);
        assert!(break_even(rates(100.0, 30.0), rates(40.0, 25.0)).is_infinite());
    }
}
