//! Fig. 5.4: red services have a greater capacity than blue ones.

use anyhow::Result;
use field_routing_figures::plot::{Axis, LinePlot, Series};
use field_routing_figures::stats::Estimate;
use field_routing_scenario::Outcome as Run;
use field_routing_simulate::Engine;

use super::trial::{Runs, Trial};
use crate::survey::percent;
use crate::{Claim, Effort, Figure, Outcome, Verdict};

const PUBLISHED: [(f64, f64); 3] = [(1.0, 0.5), (2.0, 0.57), (30.0, 0.74)];
const TOLERANCE: f64 = 0.05;

/// `CapacityRatio` is the capacity of every other member, in order of node number.
fn red_share(run: &Run) -> f64 {
    let red: u64 = run.delivered_per_member.values().step_by(2).sum();
    red as f64 / run.delivered as f64
}

/// Each node that is no service sends one query.
fn measure(trial: &Trial, services: u32, ratio: f64) -> Result<Runs> {
    trial.run(&[
        ("maxSpeed", "0"),
        ("members", &services.to_string()),
        ("flows", &(100 - services).to_string()),
        ("attributes", &format!("CapacityRatio={ratio}")),
    ])
}

pub fn run(effort: Effort) -> Result<Outcome> {
    let trial = |engine, seeds| Trial {
        engine,
        seeds,
        warmup_s: 6,
        traffic_s: 2,
        rate: 0.5,
    };
    let trials = [
        trial(Engine::Ns3, 5),
        trial(Engine::Graph, effort.pick(10, 20)),
    ];
    run_trials(&Trial::affordable(effort, trials))
}

pub fn try_ns3() -> Result<Outcome> {
    run_trials(&[Trial::SHORTEST_IN_NS3])
}

fn run_trials(trials: &[Trial]) -> Result<Outcome> {
    let x = Axis::log("capacity of a red service, where a blue one has 1");
    let y = Axis::linear("share answered by red services").between(0.0, 1.0);
    let mut plot = LinePlot::new("Fig. 5.4: capacity against distance", x, y, Vec::new());
    let mut claims = Vec::new();
    for trial in trials {
        let (counts, ratios): (&[u32], &[f64]) = match trial.engine {
            Engine::Ns3 => (&[10], &[1.0, 2.0, 30.0]),
            Engine::Graph => (&[10, 4, 2], &[1.0, 2.0, 5.0, 30.0, 100.0]),
        };
        for &services in counts {
            let name = format!("{}, {services} services", trial.label());
            let mut points = Vec::new();
            for &ratio in ratios {
                let runs = measure(trial, services, ratio)?;
                points.push((ratio, runs.mean(red_share)));
                plot.add_samples(&name, ratio, runs.values(red_share));
            }
            claims.push(claim(&name, &points));
            plot.series.push(Series::new(&name, points));
        }
    }
    plot.series[0].published = PUBLISHED.to_vec();
    Ok(Outcome {
        setup: format!(
            "{} No node moves, and every node that is no service sends one query. Half the \
             services are red; the thesis does not say how many there are. A share within 5 \
             points of the thesis's counts as agreeing.",
            Trial::describe(trials)
        ),
        figures: vec![Figure::Lines("fig-5.4", plot)],
        claims,
    })
}

fn claim(name: &str, points: &[(f64, Estimate)]) -> Claim {
    let (mut shares, mut agreements) = (Vec::new(), Vec::new());
    for (ratio, published) in PUBLISHED {
        for (_, share) in points.iter().filter(|point| point.0 == ratio) {
            shares.push(percent(*share, 0));
            agreements.push((share.mean - published).abs() <= TOLERANCE);
        }
    }
    Claim::new(
        "At 1:1, 1:2 and 1:30, red services get 50, 57 and 74% of queries",
        format!("{name}: {}", shares.join(" / ")),
        Verdict::of(&agreements),
    )
}
