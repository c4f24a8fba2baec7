//! Table 5.1 and Figs. 5.8 and 5.9, which all compare flooded with aggregated advertisements.

use anyhow::Result;
use field_routing_figures::plot::{Axis, LinePlot, Series};
use field_routing_figures::stats::Estimate;
use field_routing_scenario::Outcome as Run;
use field_routing_simulate::Engine;

use super::trial::{Runs, Trial, connected, control_bytes, control_frames, reached};
use crate::survey::{listed, percent};
use crate::{Claim, Effort, Figure, Outcome, Verdict};

const SERVICES: [f64; 3] = [5.0, 10.0, 15.0];
const SUCCESS_FLOODED: [f64; 3] = [0.9468, 0.9701, 0.9763];
const SUCCESS_AGGREGATED: [f64; 3] = [0.9461, 0.9691, 0.9761];

type Measure = fn(&Run) -> f64;

/// One engine's runs for each of [`SERVICES`].
struct Sweep {
    trial: Trial,
    flooded: Vec<Runs>,
    aggregated: Vec<Runs>,
}

fn means(runs: &[Runs], measure: Measure) -> [Estimate; 3] {
    std::array::from_fn(|point| runs[point].mean(measure))
}

fn percents(estimates: [Estimate; 3], decimals: usize) -> String {
    listed(estimates.map(|estimate| percent(estimate, decimals)))
}

impl Sweep {
    fn run(trial: Trial) -> Result<Self> {
        let sweep = |attributes| {
            let run = |services: &f64| {
                let members = services.to_string();
                trial.run(&[("members", &members), ("attributes", attributes)])
            };
            SERVICES.iter().map(run).collect::<Result<_>>()
        };
        Ok(Self {
            trial,
            flooded: sweep("Aggregation=false")?,
            aggregated: sweep("Aggregation=true")?,
        })
    }

    fn add_to(&self, plot: &mut LinePlot, measure: Measure) {
        for (name, runs) in [("flooded", &self.flooded), ("aggregated", &self.aggregated)] {
            let points = Vec::from_iter(SERVICES.into_iter().zip(means(runs, measure)));
            let (series, name) = (plot.series.len(), format!("{name}, {}", self.trial.label()));
            plot.series.push(Series::new(name, points));
            for (services, runs) in SERVICES.into_iter().zip(runs) {
                runs.add_dots(plot, series, services, measure);
            }
        }
    }

    fn paired(&self, compare: fn(&Run, &Run) -> f64) -> [Estimate; 3] {
        std::array::from_fn(|point| self.flooded[point].against(&self.aggregated[point], compare))
    }

    fn claims(&self) -> [Claim; 5] {
        let claim = |paper, measured, parts: &[bool]| {
            let measured = format!("{}: {measured}", self.trial.label());
            Claim::new(paper, measured, Verdict::of(parts))
        };
        let success = |paper, runs: &[Runs], published: [f64; 3]| {
            let (ours, paths) = (means(runs, reached), means(runs, connected));
            let measured = format!("{}; {} had a path", percents(ours, 1), percents(paths, 1));
            let leads = [0, 1, 2].map(|point| ours[point].mean - published[point]);
            let is_reached = leads.iter().all(|&lead| lead >= -0.02);
            let is_matched = leads.iter().all(|lead| lead.abs() <= 0.02);
            claim(paper, measured, &[is_reached, is_matched])
        };
        let cost = self.paired(|flood, other| reached(flood) - reached(other));
        let saving = self.paired(|flood, other| 1.0 - control_bytes(other) / control_bytes(flood));
        let factor = self.paired(|flood, other| control_frames(flood) / control_frames(other));
        [
            success(
                "With 5, 10 and 15 services, 94.7, 97.0 and 97.6% of queries arrive",
                &self.flooded,
                SUCCESS_FLOODED,
            ),
            success(
                "With aggregation, 94.6, 96.9 and 97.6%",
                &self.aggregated,
                SUCCESS_AGGREGATED,
            ),
            claim(
                "Aggregation costs at most 0.1 point",
                format!("{} of queries", percents(cost, 1)),
                &cost.map(|cost| cost.mean <= 0.005),
            ),
            claim(
                "It saves up to 54% of control bytes",
                percents(saving, 0),
                &[saving.iter().any(|saving| saving.mean >= 0.9 * 0.54)],
            ),
            claim(
                "It sends 5 (5 services) to 14 (15 services) times fewer control packets",
                listed(factor.map(|factor| format!("{:.1}", factor.mean))) + " times fewer",
                &[factor[0].mean >= 0.9 * 5.0, factor[2].mean >= 0.9 * 14.0],
            ),
        ]
    }
}

pub fn run(effort: Effort) -> Result<Outcome> {
    let trial = |engine, seeds, traffic_s, rate| Trial {
        engine,
        seeds,
        warmup_s: 20,
        traffic_s,
        rate,
    };
    let graph = trial(Engine::Graph, effort.pick(3, 10), effort.pick(40, 100), 4.0);
    run_trials(&Trial::affordable(
        effort,
        [trial(Engine::Ns3, 3, 20, 1.0), graph],
    ))
}

pub fn try_ns3() -> Result<Outcome> {
    run_trials(&[Trial::SHORTEST_IN_NS3])
}

fn run_trials(trials: &[Trial]) -> Result<Outcome> {
    let sweeps = trials.iter().copied().map(Sweep::run);
    let sweeps = sweeps.collect::<Result<Vec<_>>>()?;

    let claims: Vec<_> = sweeps.iter().flat_map(Sweep::claims).collect();
    let plot = |title: &str, y, measure| {
        let mut plot = LinePlot::new(title, Axis::linear("service instances"), y, Vec::new());
        for sweep in &sweeps {
            sweep.add_to(&mut plot, measure);
        }
        plot
    };
    let y = Axis::share("queries that arrive");
    let mut success = plot("Table 5.1: discovery success", y, reached);
    let published = [SUCCESS_FLOODED, SUCCESS_AGGREGATED];
    for (curve, published) in success.series.iter_mut().zip(published) {
        curve.published = SERVICES.into_iter().zip(published).collect();
    }
    let y = Axis::amount("bytes per node and second");
    let bytes = plot("Fig. 5.8: control traffic", y, control_bytes);
    let y = Axis::amount("frames per node and second");
    let frames = plot("Fig. 5.9: control packets", y, control_frames);
    Ok(Outcome {
        setup: format!(
            "{} `service-paper` neither retries nor buffers. Success within 2 points of the \
             thesis's agrees, and higher success agrees in part. So that a claim holds, \
             aggregation may cost half a point, and a saving must reach nine tenths of the \
             thesis's. Bytes include the LLC and FBR headers.",
            Trial::describe(trials)
        ),
        figures: vec![
            Figure::Lines("table-5.1", success),
            Figure::Lines("fig-5.8", bytes),
            Figure::Lines("fig-5.9", frames),
        ],
        claims,
    })
}
