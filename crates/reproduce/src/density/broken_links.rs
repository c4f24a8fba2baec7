//! Fig. 10: delivery over a field that is out of date.

use anyhow::Result;
use field_routing_analysis::experiments::broken_links::Tables;
use field_routing_analysis::experiments::gradient::Gradient;
use field_routing_analysis::{NearestMember, PotentialField};
use field_routing_core::potential::Arithmetic;
use field_routing_figures::plot::{Axis, LinePlot, Series};

use super::{ARITHMETICS, LARGE, MEMBERS, STRATEGIES, arithmetic_name};
use crate::survey::{Curves, Place, Survey, index_of, listed, percent};
use crate::{Claim, Effort, Figure, Outcome, Verdict};

const BROKEN: [f64; 7] = [0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6];
/// The share of broken links that the paper's text speaks of, and its delivery for three exponents.
const QUOTED: f64 = 0.3;
const PUBLISHED: [(f64, f64); 3] = [(3.0, 0.80), (50.0, 0.66), (300.0, 0.53)];
const TOLERANCE: f64 = 0.03;

/// The curves that follow those of each arithmetic and exponent.
const ANYCAST_N: usize = ARITHMETICS.len() * STRATEGIES.len();
const DETOURS_AT_3: usize = ANYCAST_N + 1;

fn measure(seed: u64) -> Curves {
    let network = LARGE.network(seed);
    let (graph, group) = (&network.graph, network.group(MEMBERS));
    let survivors = BROKEN.map(|share| network.after_breaking(share));
    let delivery = |tables: Tables| survivors.iter().map(|s| tables.delivery(s)).collect();
    let mut curves = Curves::new();
    for arithmetic in ARITHMETICS {
        for exponent in STRATEGIES {
            let field = PotentialField::new(&group, exponent, arithmetic);
            curves.push(delivery(Tables::with_failover(graph, &field)));
        }
    }
    let nearest = NearestMember(&group);
    curves.push(delivery(Tables::with_failover(graph, &nearest)));
    let field = PotentialField::new(&group, 3.0, Arithmetic::Exact);
    curves.push(vec![Gradient::new(graph, &field).detours(&group)]);
    curves
}

fn curve(arithmetic: Arithmetic, exponent: f64) -> usize {
    index_of(&ARITHMETICS, arithmetic) * STRATEGIES.len() + index_of(&STRATEGIES, exponent)
}

fn quoted(curve: usize) -> Place {
    (curve, index_of(&BROKEN, QUOTED))
}

pub fn run(effort: Effort) -> Result<Outcome> {
    let networks = effort.pick(100, 1000);
    let survey = Survey::run(networks, &measure);
    Ok(Outcome {
        setup: format!(
            "{networks} connected networks on a 2 km square, with 500 nodes, 10 members and \
             180 m range, which is the range of the paper's other networks of this size. Each \
             link breaks independently. Every non-member sends a packet, which takes the highest \
             neighbour still linked and is dropped if none is higher than its holder. A ratio \
             within {TOLERANCE} of the paper's counts as agreeing."
        ),
        figures: vec![
            Figure::Lines("fig-10-exact", plot(&survey, Arithmetic::Exact)),
            Figure::Lines("fig-10-f64", plot(&survey, Arithmetic::Float)),
        ],
        claims: claims(&survey),
    })
}

fn plot(survey: &Survey, arithmetic: Arithmetic) -> LinePlot {
    let field = |k| {
        let published = PUBLISHED.iter().filter(|(exponent, _)| *exponent == k);
        Series {
            published: published.map(|&(_, ratio)| (QUOTED, ratio)).collect(),
            ..survey.series(curve(arithmetic, k), format!("k = {k}"), &BROKEN)
        }
    };
    let mut series = Vec::from(STRATEGIES.map(field));
    series.push(survey.series(ANYCAST_N, "anycast-n", &BROKEN));
    let title = format!("Fig. 10 ({})", arithmetic_name(arithmetic));
    let y = Axis::linear("delivery ratio").between(0.0, 1.0);
    LinePlot::new(title, Axis::linear("share of links broken"), y, series)
}

fn claims(survey: &Survey) -> Vec<Claim> {
    let delivery = |arithmetic, k| survey.estimate(quoted(curve(arithmetic, k))).mean;
    let row = |arithmetic, exponents: [f64; 3]| {
        listed(exponents.map(|k| format!("{:.1}", 100.0 * delivery(arithmetic, k))))
    };
    let [exact, float] = ARITHMETICS;
    let quoted_exponents = PUBLISHED.map(|(k, _)| k);
    let mut agreement = Vec::from(ARITHMETICS.map(|arithmetic| {
        let ratios = quoted_exponents.map(|k| delivery(arithmetic, k));
        ratios.is_sorted_by(|a, b| a - b > TOLERANCE)
    }));
    agreement.extend(PUBLISHED.map(|(k, paper)| (delivery(float, k) - paper).abs() <= TOLERANCE));
    let small = [0.01, 0.1, 3.0];
    let gain = survey.difference(quoted(curve(exact, 3.0)), quoted(ANYCAST_N));
    let intact = STRATEGIES.map(|k| survey.estimate((curve(exact, k), 0)).mean);
    let detours = survey.estimate((DETOURS_AT_3, 0));
    vec![
        Claim::new(
            "With no broken link every k delivers 100%",
            format!(
                "{}% at k = 0.01 / 0.1 / 3 / 50 / 300; local maxima take the rest",
                listed(intact.map(|ratio| format!("{:.1}", 100.0 * ratio)))
            ),
            Verdict::of(&intact.map(|ratio| ratio >= 0.995)),
        ),
        Claim::new(
            "With 30% broken, k = 3 / 50 / 300 deliver 80 / 66 / 53%",
            format!(
                "{}% (f64), {}% (exact)",
                row(float, quoted_exponents),
                row(exact, quoted_exponents)
            ),
            Verdict::of(&agreement),
        ),
        Claim::new(
            "There, k = 0.01 / 0.1 / 3 deliver about the same",
            format!("{}% (exact)", row(exact, small)),
            Verdict::of(&[small
                .iter()
                .all(|&k| (delivery(exact, k) - delivery(exact, 3.0)).abs() <= TOLERANCE)]),
        ),
        Claim::new(
            "There, density delivers 23% more than proximity alone",
            format!(
                "anycast-n delivers {}, and k = 3 a further {} of all packets",
                percent(survey.estimate(quoted(ANYCAST_N)), 1),
                percent(gain, 1)
            ),
            Verdict::of(&[gain.mean >= 0.23 - TOLERANCE]),
        ),
        Claim::new(
            "At k = 3 a static network always routes along shortest paths",
            format!("{} of next hops leave them", percent(detours, 2)),
            Verdict::of(&[detours.mean == 0.0]),
        ),
    ]
}
