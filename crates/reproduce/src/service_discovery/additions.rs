//! The thesis neither retries nor buffers. These runs add each, and then all of `service`.

use anyhow::Result;
use field_routing_figures::plot::{Axis, BarPlot, BarSeries};
use field_routing_scenario::Outcome as Run;
use field_routing_simulate::Engine;

use super::trial::{Runs, Trial, answered, connected, reached};
use crate::survey::{is_positive, percent};
use crate::{Claim, Effort, Figure, Outcome, Verdict};

const FORMS: [(&str, (&str, &str)); 4] = [
    ("as published", ("protocol", "service-paper")),
    ("with a buffer", ("attributes", "BufferPackets=256")),
    ("with retries", ("attributes", "Retries=3")),
    ("with both and rescue", ("protocol", "service")),
];

fn gain(trial: &Trial, name: &str, form: &Runs, published: &Runs) -> Claim {
    let gain = form.against(published, |own, other| answered(own) - answered(other));
    Claim::new(
        format!("Not in the thesis: more queries are answered {name}"),
        format!(
            "{}: {} against {}, a gain of {}",
            trial.label(),
            percent(form.mean(answered), 1),
            percent(published.mean(answered), 1),
            percent(gain, 1)
        ),
        Verdict::of(&[gain.mean > 0.0, is_positive(gain)]),
    )
}

pub fn run(effort: Effort) -> Result<Outcome> {
    let trial = Trial {
        engine: Engine::Graph,
        seeds: effort.pick(5, 10),
        rate: 4.0,
        warmup_s: 20,
        traffic_s: effort.pick(40, 100),
    };
    let runs = FORMS.iter().map(|&(_, change)| trial.run(&[change]));
    let runs = runs.collect::<Result<Vec<_>>>()?;
    let mut plot = BarPlot {
        title: "Discovery with 5 services".into(),
        y: Axis::share("share of queries"),
        categories: FORMS.map(|(name, _)| name.into()).into(),
        series: Vec::new(),
    };
    let mut add_bars = |name: &str, figure: fn(&Run) -> f64| {
        let missed = |run: &Run| 1.0 - figure(run);
        for (bar, runs) in runs.iter().enumerate() {
            plot.add_samples(name, bar, runs.values(missed));
        }
        plot.series.push(BarSeries {
            name: name.into(),
            bars: runs.iter().map(|runs| Some(runs.mean(missed))).collect(),
        });
    };
    add_bars("had no path when sent", connected);
    add_bars("reached no instance", reached);
    add_bars("unanswered", answered);
    let added = FORMS.iter().zip(&runs).skip(1);
    Ok(Outcome {
        setup: Trial::describe(&[trial]),
        figures: vec![Figure::Bars("retries", plot)],
        claims: Vec::from_iter(added.map(|((name, _), form)| gain(&trial, name, form, &runs[0]))),
    })
}
