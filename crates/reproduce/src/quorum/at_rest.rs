//! Figs. 7 and 8: static networks.

use anyhow::Result;
use field_routing_core::quorum::Scheme::{self, Components1, Exponential, Flood, OneComponent};

use super::study::{Curve, Study, setup};
use super::trial::Setting;
use super::{QUORUM, REQUESTS, add_published, cost_panel, is_near, maintenance_panels};
use crate::{Claim, Effort, Outcome, Verdict};

/// The four curves of the paper's static figures.
struct Costs {
    controlled: Curve,
    exponential: Curve,
    one: Curve,
    multi: Curve,
}

impl Costs {
    fn of(study: &Study, rounds: f64, requests: f64) -> Self {
        let cost = |scheme| study.cost(scheme, rounds, requests);
        Self {
            controlled: cost(Flood),
            exponential: cost(Exponential),
            one: cost(OneComponent),
            multi: cost(Components1),
        }
    }

    fn multi_is_cheapest_at(&self) -> Vec<bool> {
        let others = [&self.controlled, &self.exponential, &self.one];
        self.multi.below(&others)
    }
}

pub fn figure_7(effort: Effort) -> Result<Outcome> {
    let study = Study::run(effort, Setting::at_rest(QUORUM), &Scheme::ALL)?;
    let mut figures = maintenance_panels(["fig-7a", "fig-7b", "fig-7c", "fig-7d"], &study);
    add_published(&mut figures[0], Components1, 200.0, 550.0);
    add_published(&mut figures[1], Components1, 200.0, 625.0);
    add_published(&mut figures[1], OneComponent, 100.0, 410.0);

    let [rare, usual, frequent] = [0.5, 1.0, 3.0].map(|rounds| Costs::of(&study, rounds, REQUESTS));
    let cheapest = rare.multi_is_cheapest_at();
    let beats_one = frequent.controlled.below(&[&frequent.one]);
    let beats_multi = frequent.controlled.below(&[&frequent.multi]);
    let wins_from = |wins: &[bool], first| {
        let expected = study.sizes.iter().map(|&nodes| nodes >= first);
        expected.eq(wins.iter().copied())
    };
    let claims = vec![
        Claim::new(
            "With more nodes flooding gets cheaper, one component dearer, and several components \
             change little (f_alpha = 0.5)",
            format!(
                "From 50 to 200 nodes: controlled flooding {}, one component {}, several {}",
                rare.controlled.span(),
                rare.one.span(),
                rare.multi.span()
            ),
            Verdict::of(&[
                rare.controlled.growth() < 1.0,
                rare.one.growth() > 1.0,
                is_near(rare.multi.growth(), 1.0),
            ]),
        ),
        Claim::new(
            "Several components cost least of the four schemes (f_alpha = 0.5)",
            format!("They do {}", study.name_sizes(&cheapest)),
            Verdict::of(&cheapest),
        ),
        Claim::new(
            "At 200 nodes several components cost 550 (f_alpha = 0.5) and 625 (f_alpha = 1)",
            format!("{:.0} and {:.0}", rare.multi.at(200), usual.multi.at(200)),
            Verdict::of(&[
                is_near(rare.multi.at(200), 550.0),
                is_near(usual.multi.at(200), 625.0),
            ]),
        ),
        Claim::new(
            "At f_alpha = 3 flooding beats one component from 120 nodes, and several from 160",
            format!(
                "It beats one component {}, and several {}",
                study.name_sizes(&beats_one),
                study.name_sizes(&beats_multi)
            ),
            Verdict::of(&[wins_from(&beats_one, 120), wins_from(&beats_multi, 160)]),
        ),
        Claim::new(
            "Controlled flooding costs less than exponential rings in a sparse network",
            format!(
                "{:.0} against {:.0} at 50 nodes; {:.0} against {:.0} at 100",
                rare.controlled.at(50),
                rare.exponential.at(50),
                rare.controlled.at(100),
                rare.exponential.at(100)
            ),
            Verdict::of(&[50, 100].map(|at| rare.controlled.at(at) < rare.exponential.at(at))),
        ),
    ];
    Ok(Outcome {
        setup: setup(effort),
        figures,
        claims,
    })
}

pub fn figure_8(effort: Effort) -> Result<Outcome> {
    const ROUNDS: f64 = 0.5;
    let small = Study::run(effort, Setting::at_rest(5), &Scheme::ALL)?;
    let large = Study::run(effort, Setting::at_rest(10), &Scheme::ALL)?;
    let panels = [
        ("fig-8a", &small, 20.0),
        ("fig-8b", &small, 30.0),
        ("fig-8c", &large, 20.0),
        ("fig-8d", &large, 30.0),
    ];
    let costs = panels.map(|(_, study, requests)| Costs::of(study, ROUNDS, requests));
    let few = &costs[0];

    let points = costs.each_ref().map(Costs::multi_is_cheapest_at).concat();
    let gaps = [150, 200].map(|at| few.exponential.at(at) / few.controlled.at(at) - 1.0);
    let rises = [Flood, Exponential, OneComponent, Components1].map(|scheme| {
        let cost = |study: &Study| study.cost(scheme, ROUNDS, 20.0).at(100);
        cost(&large) / cost(&small)
    });
    let mean_rise = rises.iter().sum::<f64>() / 4.0;
    let claims = vec![
        Claim::new(
            "Several components cost least, for quorums of 5 and 10 and f_beta of 20 and 30",
            format!(
                "They do at {} of {} points",
                points.iter().filter(|&&wins| wins).count(),
                points.len()
            ),
            Verdict::of(&points),
        ),
        Claim::new(
            "With a quorum of 5 the two floods cost almost the same above 140 nodes",
            format!(
                "They differ by {:.1}% at 150 nodes and {:.1}% at 200",
                100.0 * gaps[0].abs(),
                100.0 * gaps[1].abs()
            ),
            Verdict::of(&gaps.map(|gap| gap.abs() < 0.05)),
        ),
        Claim::new(
            "A larger quorum raises every scheme's cost, and none more than another",
            format!(
                "From 5 to 10 at 100 nodes: controlled flooding {:.1} times, exponential rings \
                 {:.1}, one component {:.1}, several {:.1}",
                rises[0], rises[1], rises[2], rises[3]
            ),
            Verdict::of(&[
                rises.iter().all(|&rise| rise > 1.0),
                rises.iter().all(|&rise| is_near(rise, mean_rise)),
            ]),
        ),
    ];
    let figures = panels.map(|(stem, study, requests)| cost_panel(stem, study, ROUNDS, requests));
    Ok(Outcome {
        setup: setup(effort),
        figures: figures.into(),
        claims,
    })
}
