//! Fig. 6: the exponent below which some route is no longer a shortest one.

use anyhow::Result;
use field_routing_analysis::experiments::gradient::transition;
use field_routing_core::bounds::Bounds;
use field_routing_figures::plot::{Axis, LinePlot, Series};
use field_routing_figures::stats::Estimate;

use super::{DIAMETER_13, DIAMETER_18};
use crate::survey::Survey;
use crate::{Claim, Effort, Figure, Outcome, Verdict};

const GROUP_SIZES: [u32; 7] = [3, 4, 6, 8, 10, 15, 20];
/// A transition is found to 1%, from above.
const PRECISION: f64 = 1.01;

pub fn run(effort: Effort) -> Result<Outcome> {
    let networks = effort.pick(40, 300);
    let sizes = GROUP_SIZES.map(f64::from);
    let (mut series, mut means) = (Vec::new(), Vec::new());
    let (mut above_mu, mut above_safe_bound) = (0, 0);
    for deployment in [DIAMETER_18, DIAMETER_13] {
        let diameter = deployment.diameter.unwrap_or_default();
        let survey = Survey::run(networks, &|seed| {
            let network = deployment.network(seed);
            let at_size = |members| transition(&network.graph, &network.group(members as usize));
            vec![GROUP_SIZES.map(at_size).into()]
        });
        let mut worst_case = Vec::new();
        for (point, members) in GROUP_SIZES.into_iter().enumerate() {
            let bounds = Bounds::new(members, diameter).expect("neither size is 0");
            let mu = bounds.mu.unwrap_or(bounds.no_local_maximum);
            let samples = || survey.samples((0, point));
            let above = |bound: f64| samples().filter(|&k| k > bound * PRECISION).count();
            above_mu += above(mu);
            above_safe_bound += above(bounds.no_local_maximum);
            means.push(survey.estimate((0, point)).mean);
            worst_case.push((sizes[point], Estimate::exact(mu)));
        }
        series.push(survey.series(0, format!("mean, D = {diameter}"), &sizes));
        series.push(Series::new(format!("mu, D = {diameter}"), worst_case));
    }

    let cases = means.len() * networks as usize;
    let within: Vec<bool> = means.iter().map(|k| (1.0..=4.0).contains(k)).collect();
    means.sort_by(f64::total_cmp);
    let claims = vec![
        Claim::new(
            "On random networks the transition lies between k = 1 and 4",
            format!(
                "means from {:.1} to {:.1}, over 3 to 20 members",
                means[0],
                means[means.len() - 1]
            ),
            Verdict::of(&within),
        ),
        Claim::new(
            "Lemma 3: above mu every route is a shortest one",
            format!("{above_mu} of {cases} groups have a longer route above mu"),
            Verdict::of(&[above_mu == 0]),
        ),
        Claim::new(
            "Lemma 2: above log N / log(D / (D-1)) there is no local maximum",
            format!("{above_safe_bound} of {cases} groups have one, or a longer route, above it"),
            Verdict::of(&[above_safe_bound == 0]),
        ),
    ];
    let title = "Fig. 6: the smallest k at which every route is a shortest one";
    let (x, y) = (Axis::linear("members N"), Axis::linear("exponent k"));
    Ok(Outcome {
        setup: format!(
            "{networks} networks of each kind in Fig. 3. In each, k rises from 0.01 in steps of \
             1% until every node's next hop is nearer to the group. Exact arithmetic."
        ),
        figures: vec![Figure::Lines("fig-6", LinePlot::new(title, x, y, series))],
        claims,
    })
}
