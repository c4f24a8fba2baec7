//! Figs. 3 to 5: the share of nodes whose next hop is not the one at k = 1000.

use anyhow::Result;
use field_routing_analysis::experiments::Deployment;
use field_routing_analysis::experiments::gradient::{Gradient, RoundedLimit};
use field_routing_analysis::{Graph, Group, PotentialField};
use field_routing_core::potential::Arithmetic;
use field_routing_figures::plot::{Axis, LinePlot, Series};
use field_routing_figures::stats::Estimate;

use super::{ARITHMETICS, DIAMETER_13, DIAMETER_18, arithmetic_name, in_both};
use crate::survey::{Curves, Survey, index_of, is_positive, listed, percent};
use crate::{Claim, Effort, Figure, Outcome, Verdict};

const REFERENCE: f64 = 1000.0;
/// They end at 200, as d^-k soon underflows in `f64`.
const EXPONENTS: [f64; 14] = [
    1e-5, 1e-4, 1e-3, 0.01, 0.1, 0.3, 1.0, 2.0, 3.0, 10.0, 20.0, 50.0, 100.0, 200.0,
];
/// A change at fewer nodes than this would not show in the paper's plots.
const VISIBLE: f64 = 0.005;

const METHOD: &str = "Ties go to the lowest node number. At k = 1000 f64 underflows three hops \
    from a member, so its reference is what 53-bit sums give without underflow: the distance and \
    the number of the nearest members decide.";

/// A curve for each arithmetic, then the share of detours.
fn measure(graph: &Graph, group: &Group) -> Curves {
    let gradient = |k, arithmetic| Gradient::new(graph, &PotentialField::new(group, k, arithmetic));
    let [exact, float] = ARITHMETICS.map(|arithmetic| EXPONENTS.map(|k| gradient(k, arithmetic)));
    let changes = |gradients: &[Gradient], reference: Gradient| {
        gradients.iter().map(|g| g.difference(&reference)).collect()
    };
    vec![
        changes(&exact, gradient(REFERENCE, Arithmetic::Exact)),
        changes(&float, Gradient::new(graph, &RoundedLimit(group))),
        exact.iter().map(|g| g.detours(group)).collect(),
    ]
}

/// One deployment and group size, at every exponent.
struct Sweep {
    name: String,
    survey: Survey,
}

impl Sweep {
    const DETOURS: usize = ARITHMETICS.len();

    fn run(name: String, deployment: Deployment, members: usize, networks: u32) -> Self {
        let survey = Survey::run(networks, &|seed| {
            let network = deployment.network(seed);
            measure(&network.graph, &network.group(members))
        });
        Self { name, survey }
    }

    fn changed(&self, arithmetic: Arithmetic, exponent: f64) -> Estimate {
        let curve = index_of(&ARITHMETICS, arithmetic);
        self.survey
            .estimate((curve, index_of(&EXPONENTS, exponent)))
    }

    fn detours(&self, exponent: f64) -> Estimate {
        (self.survey).estimate((Self::DETOURS, index_of(&EXPONENTS, exponent)))
    }

    /// The plateau at the smallest exponent.
    fn total(&self, arithmetic: Arithmetic) -> Estimate {
        self.changed(arithmetic, EXPONENTS[0])
    }

    /// The largest exponent at which the change is visible.
    fn onset(&self, arithmetic: Arithmetic) -> f64 {
        let visible = |&k: &f64| self.changed(arithmetic, k).mean > VISIBLE;
        EXPONENTS.into_iter().rfind(visible).unwrap_or(0.0)
    }

    fn is_flat_below(&self, exponent: f64) -> Claim {
        let further = ARITHMETICS.map(|a| self.total(a).mean - self.changed(a, exponent).mean);
        Claim::new(
            format!("Below k = {exponent} the field no longer changes"),
            format!(
                "from there to k = 1e-5 the curve moves by {:.2} points (exact), {:.2} (f64)",
                100.0 * further[0],
                100.0 * further[1]
            ),
            Verdict::of(&further.map(|change| change.abs() < VISIBLE)),
        )
    }
}

fn figure(stem: &'static str, title: &str, series: Vec<Series>) -> Figure {
    let y = Axis::linear("share of nodes with another next hop").between(0.0, 0.7);
    let plot = LinePlot::new(title, Axis::log("exponent k"), y, series);
    Figure::Lines(stem, plot)
}

/// A figure for each arithmetic.
fn figures(stems: [&'static str; 2], title: &str, sweeps: &[Sweep]) -> [Figure; 2] {
    [0, 1].map(|curve| {
        let title = format!("{title} ({})", arithmetic_name(ARITHMETICS[curve]));
        let series = |sweep: &Sweep| sweep.survey.series(curve, &sweep.name, &EXPONENTS);
        figure(stems[curve], &title, sweeps.iter().map(series).collect())
    })
}

/// What the sweeps' plateaus are in each arithmetic, and whether they rise from each to the next.
fn rising_totals(paper: &str, sweeps: &[Sweep]) -> Claim {
    let total = |sweep: &Sweep, a| format!("{:.0}", 100.0 * sweep.total(a).mean);
    let totals = |a| listed(sweeps.iter().map(|sweep| total(sweep, a))) + "%";
    let rises = |a| sweeps.is_sorted_by(|x, y| x.total(a).mean < y.total(a).mean);
    Claim::new(
        paper,
        format!(
            "at k = 1e-5, for {}: {}",
            listed(sweeps.iter().map(|sweep| sweep.name.clone())),
            in_both(ARITHMETICS.map(totals))
        ),
        Verdict::of(&ARITHMETICS.map(rises)),
    )
}

pub fn by_group_size(effort: Effort) -> Result<Outcome> {
    let networks = effort.pick(40, 300);
    let [wide, narrow] = [DIAMETER_18, DIAMETER_13].map(|deployment| {
        [1, 2, 5, 10, 15].map(|n| Sweep::run(format!("N = {n}"), deployment, n, networks))
    });
    let (single, largest, largest_narrow) = (&wide[0], &wide[4], &narrow[4]);
    let both = |sweep: &Sweep| in_both(ARITHMETICS.map(|a| percent(sweep.total(a), 1)));
    let most_for_one = ARITHMETICS.map(|a| {
        let changes = EXPONENTS.map(|k| single.changed(a, k).mean);
        changes.into_iter().fold(0.0, f64::max)
    });
    let onsets = ARITHMETICS.map(|arithmetic| largest.onset(arithmetic));
    let claims = vec![
        Claim::new(
            "With one member k changes nothing",
            format!("largest share changed: {}", in_both(most_for_one)),
            Verdict::of(&most_for_one.map(|share| share == 0.0)),
        ),
        Claim::new(
            "Next hops begin to change below about k = 200",
            format!(
                "the largest k tried that changes over 0.5% of them at N = 15 is {}",
                in_both(onsets)
            ),
            Verdict::of(&onsets.map(|onset| onset >= 100.0)),
        ),
        largest.is_flat_below(0.01),
        rising_totals("Larger groups change more next hops", &wide),
        Claim::new(
            "With 15 members and D = 18, over 40% of next hops change",
            both(largest),
            Verdict::of(&ARITHMETICS.map(|a| largest.total(a).mean > 0.4)),
        ),
        Claim::new(
            "Fewer change at D = 13",
            both(largest_narrow),
            Verdict::of(&ARITHMETICS.map(|a| largest_narrow.total(a).mean < largest.total(a).mean)),
        ),
    ];
    let panel_a = figures(["fig-3a-exact", "fig-3a-f64"], "Fig. 3(a): D = 18", &wide);
    let panel_b = figures(["fig-3b-exact", "fig-3b-f64"], "Fig. 3(b): D = 13", &narrow);
    Ok(Outcome {
        setup: format!(
            "{networks} connected networks on a 2 km square for each curve: 400 nodes, 200 m \
             range and diameter 18, or 200 nodes, 280 m and diameter 13. {METHOD}"
        ),
        figures: panel_a.into_iter().chain(panel_b).collect(),
        claims,
    })
}

pub fn by_density(effort: Effort) -> Result<Outcome> {
    let networks = effort.pick(40, 300);
    let sweeps = [220, 300, 400, 500].map(|nodes| {
        let deployment = Deployment::new(nodes, 200.0);
        Sweep::run(format!("{nodes} nodes"), deployment, 10, networks)
    });
    Ok(Outcome {
        setup: format!(
            "{networks} connected networks on a 2 km square for each curve, with 200 m range and \
             10 members. {METHOD}"
        ),
        figures: figures(["fig-4-exact", "fig-4-f64"], "Fig. 4: 10 members", &sweeps).into(),
        claims: vec![rising_totals(
            "Denser networks change more next hops",
            &sweeps,
        )],
    })
}

pub fn categories(effort: Effort) -> Result<Outcome> {
    let networks = effort.pick(40, 300);
    let sweep = Sweep::run(String::new(), DIAMETER_18, 15, networks);
    let at_20 = ARITHMETICS.map(|arithmetic| sweep.changed(arithmetic, 20.0));
    let at_200 = ARITHMETICS.map(|arithmetic| sweep.changed(arithmetic, 200.0));
    let claims = vec![
        Claim::new(
            "Category I: from about k = 200 up, next hops are those of k = 1000",
            format!(
                "{} differ at k = 200 (exact), {} (f64)",
                percent(at_200[0], 2),
                percent(at_200[1], 2)
            ),
            Verdict::of(&at_200.map(|changed| changed.mean < VISIBLE)),
        ),
        Claim::new(
            "Category II: at k = 20 next hops differ from those of k = 1000, yet paths are shortest",
            format!(
                "{} differ (exact), {} (f64); {} leave the shortest paths",
                percent(at_20[0], 2),
                percent(at_20[1], 1),
                percent(sweep.detours(20.0), 1)
            ),
            Verdict::of(&at_20.map(|c| c.mean > VISIBLE && sweep.detours(20.0).mean == 0.0)),
        ),
        Claim::new(
            "Category III: at smaller k some paths are no longer shortest",
            format!(
                "{} of next hops leave them at k = 3, {} at k = 1",
                percent(sweep.detours(3.0), 1),
                percent(sweep.detours(1.0), 1)
            ),
            Verdict::of(&[is_positive(sweep.detours(1.0))]),
        ),
        sweep.is_flat_below(0.001),
    ];
    let series = |curve, name| sweep.survey.series(curve, name, &EXPONENTS);
    let curves = vec![
        series(0, "changed (exact)"),
        series(1, "changed (f64)"),
        series(Sweep::DETOURS, "off shortest paths"),
    ];
    Ok(Outcome {
        setup: format!(
            "{networks} connected networks of diameter 18 on a 2 km square, with 400 nodes, \
             200 m range and 15 members. {METHOD}"
        ),
        figures: vec![figure("fig-5", "Fig. 5: D = 18, N = 15", curves)],
        claims,
    })
}
