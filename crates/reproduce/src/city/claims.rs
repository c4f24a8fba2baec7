//! The paper's claims about the city. Cases that share a seed share their random numbers, so they
//! are combined within each seed, and only seeds count as independent.

use field_routing_figures::stats::Estimate;

use super::figures::share;
use super::{Case, HOP, PAPER, Results, SEEDS, SINGLE, STREETS, both_figures, period_cases};
use crate::survey::{is_positive, mean};
use crate::{Claim, Verdict};

/// Delivery from which a network counts as delivering close to all.
const NEARLY_ALL: f64 = 0.95;
/// A gain in delivery below which something hardly helps.
const HARDLY: f64 = 0.05;

/// One value for each seed.
#[derive(Clone, Copy)]
struct BySeed([f64; SEEDS as usize]);

impl BySeed {
    fn all(value: f64) -> Self {
        Self([value; SEEDS as usize])
    }

    fn mean(self) -> Estimate {
        mean(self.0.into_iter())
    }

    fn times(self, factor: f64) -> Self {
        Self(self.0.map(|value| value * factor))
    }

    fn less(self, other: Self) -> Self {
        Self(std::array::from_fn(|seed| self.0[seed] - other.0[seed]))
    }
}

/// A protocol's delivery, averaged over `cases`.
fn delivery(results: &Results, protocol: &'static str, cases: &[Case]) -> BySeed {
    let mut sums = BySeed::all(0.0);
    for &case in cases {
        let ratios = results.survey(case, protocol).values(|run| run.delivery);
        (sums.0.iter_mut().zip(ratios)).for_each(|(sum, ratio)| *sum += ratio);
    }
    sums.times(1.0 / cases.len() as f64)
}

/// Judges a claim that each of the `margins` is positive.
fn verdict(margins: impl IntoIterator<Item = BySeed>) -> Verdict {
    let parts = margins.into_iter().map(|margin| is_positive(margin.mean()));
    Verdict::of(&Vec::from_iter(parts))
}

pub(super) fn judge(results: &Results) -> Vec<Claim> {
    let (fixed, moving): (Vec<_>, Vec<_>) =
        both_figures().into_iter().partition(|case| case.speed == 0);
    let in_motion = |protocol, keep: fn(&Case) -> bool| {
        let kept = Vec::from_iter(moving.iter().copied().filter(keep));
        delivery(results, protocol, &kept)
    };
    let lead = |other, factor| {
        move |&case: &Case| {
            let theirs = delivery(results, other, &[case]).times(factor);
            delivery(results, PAPER, &[case]).less(theirs)
        }
    };
    let text = |values: BySeed| share(values.mean());

    let at_rest = [PAPER, SINGLE].map(|name| delivery(results, name, &fixed));
    let dense = [PAPER, SINGLE].map(|name| in_motion(name, |case| !case.sparse));
    let sparse = [PAPER, SINGLE].map(|name| in_motion(name, |case| case.sparse));
    let gains = [0, 1].map(|protocol| dense[protocol].less(sparse[protocol]));
    let streets = in_motion(PAPER, |case| case.mobility == STREETS);
    let open = in_motion(PAPER, |case| case.mobility != STREETS);
    let periods = period_cases();
    let buffered = periods.iter().filter(|case| case.buffer);
    let factor = |&case: &Case| {
        let [ours, theirs] = [PAPER, SINGLE].map(|name| delivery(results, name, &[case]));
        // A seed at which nothing arrives gives no factor, so the means are divided.
        format!("{:.1}", ours.mean().mean / theirs.mean().mean)
    };
    vec![
        Claim::new(
            "Static networks deliver close to 100%",
            format!(
                "{PAPER} {}, {SINGLE} {}, over the four static cases",
                text(at_rest[0]),
                text(at_rest[1])
            ),
            verdict(at_rest.map(|values| values.less(BySeed::all(NEARLY_ALL)))),
        ),
        Claim::new(
            "When nodes move, FDMR delivers clearly more than minimum-hop DSDV",
            format!(
                "{PAPER} {}, {SINGLE} {}, over the eight moving cases",
                text(in_motion(PAPER, |_| true)),
                text(in_motion(SINGLE, |_| true))
            ),
            verdict(moving.iter().map(lead(SINGLE, 1.0))),
        ),
        Claim::new(
            "Density helps FDMR, and hardly helps minimum hop count",
            format!(
                "With twice the nodes, {PAPER} gains {} on {:.2}, and {SINGLE} {} on {:.2}",
                text(gains[0]),
                sparse[0].mean().mean,
                text(gains[1]),
                sparse[1].mean().mean
            ),
            verdict([gains[0], BySeed::all(HARDLY).less(gains[1])]),
        ),
        Claim::new(
            "Random waypoint delivers slightly more than streets",
            format!(
                "{PAPER}: {} against {}, a lead of {}",
                text(open),
                text(streets),
                text(open.less(streets))
            ),
            verdict([open.less(streets)]),
        ),
        Claim::new(
            "At car speeds on streets FDMR delivers up to four times as much",
            format!("{PAPER}'s mean over {SINGLE}'s: {}", by_period(&factor)),
            verdict(buffered.map(lead(SINGLE, 4.0))),
        ),
        Claim::new(
            "The gain comes only from how nodes compute their distance",
            format!(
                "{PAPER} less {HOP}: {}",
                by_period(&|case| text(lead(HOP, 1.0)(case)))
            ),
            verdict(periods.iter().map(lead(HOP, 1.0))),
        ),
    ]
}

fn by_period(value: &dyn Fn(&Case) -> String) -> String {
    let [with, without] = [true, false].map(|buffer| {
        let cases = period_cases().into_iter();
        let cases = cases.filter(|case| case.buffer == buffer);
        let values = cases.map(|case| format!("{} at {} s", value(&case), case.period));
        Vec::from_iter(values).join(", ")
    });
    format!("{with}. Without the buffer, {without}")
}

#[cfg(test)]
mod tests {
    use super::super::{Measured, Scale, every_case, figures};
    use super::*;
    use crate::survey::Survey;

    fn results(delivery: impl Fn(Case, f64) -> f64 + Sync) -> Results {
        let survey = |case| {
            let measure = |seed| Measured {
                delivery: delivery(case, seed as f64),
                median_delay_s: if seed == 1 { f64::NAN } else { 2.0 },
            };
            (case, Survey::run(SEEDS, &measure))
        };
        Results {
            scale: Scale {
                nodes: 10,
                warmup_periods: 1,
            },
            by_case: every_case().into_iter().map(survey).collect(),
        }
    }

    #[test]
    fn intervals_are_over_seeds_however_many_cases_share_them() {
        // 0.4, 0.5 and 0.6 have a standard error of 0.1 / sqrt(3), and Student's t is 4.303.
        let results = results(|_, seed| 0.3 + 0.1 * seed);
        assert!(
            judge(&results)[1]
                .measured
                .starts_with("fdmr-paper 0.50 ± 0.25,")
        );
        let row = "| Streets | 5 | 1 to 4 m/s | 0.50 ± 0.25 (2.00 ± 0.00, n = 2) |";
        assert!(figures::tables(&results).contains(row));
        let crate::Figure::Bars(_, plot) = &figures::plots(&results)[0] else {
            panic!("Fig. 8 has bars");
        };
        assert_eq!(plot.to_svg().unwrap().matches("<circle").count(), 6 * 4 * 3);
    }

    #[test]
    fn a_lead_holds_only_if_the_seeds_agree_on_it() {
        let judged = |lead: fn(Case, f64) -> f64| {
            let results = results(|case, seed| match case.protocol {
                PAPER => 0.2 * seed + lead(case, seed),
                _ => 0.2 * seed,
            });
            judge(&results)[1].verdict
        };
        assert_eq!(judged(|_, _| 0.01), Verdict::Holds);
        assert_eq!(
            judged(|case, _| if case.sparse { 0.01 } else { -0.01 }),
            Verdict::Partly
        );
        assert_eq!(judged(|_, seed| 0.1 * seed - 0.15), Verdict::Fails);
    }
}
