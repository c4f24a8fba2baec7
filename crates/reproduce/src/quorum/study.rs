//! Runs trials over sizes and seeds, once for all the figures that need them.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use field_routing_core::config::Value;
use field_routing_core::quorum::Scheme;
use field_routing_figures::plot::{Axis, LinePlot, Series};
use field_routing_figures::stats::Estimate;
use rayon::prelude::*;

use super::trial::{FORMING_ROUNDS, Measured, PAYLOAD, REQUESTS_PER_ROUND, Setting, Trial};
use crate::Effort;
use crate::survey::Survey;

/// One setting, measured for some schemes at every size and seed.
pub struct Study {
    pub setting: Setting,
    pub sizes: &'static [u32],
    pub schemes: &'static [Scheme],
    /// By scheme and size.
    surveys: BTreeMap<(Scheme, u32), Survey<Measured>>,
}

/// One quantity of one scheme, by number of nodes.
pub struct Curve(pub Vec<(u32, Estimate)>);

fn seeds_and_rounds(effort: Effort) -> (u32, u32) {
    effort.pick((3, 3), (5, 5))
}

/// The set-up that all the experiments share.
pub fn setup(effort: Effort) -> String {
    let (seeds, rounds) = seeds_and_rounds(effort);
    format!(
        "100 x 100 area, range 20, 30% servers, on the graph engine with no loss. {seeds} \
         networks a size, each connected at the start. After {FORMING_ROUNDS} rounds for forming, \
         {rounds} rounds are measured, each with {REQUESTS_PER_ROUND} requests of {} bytes from \
         random nodes. The cost is f_alpha * c_M + f_beta * c_S, without forming, as in the \
         paper's inequality. A broadcast or a one-hop unicast is one message. In a moving network \
         each node jumps up to 5 units with probability 0.5 once a round, which may split it; \
         failed requests are paid for. The paper's static multi-component scheme is taken to be \
         scheme I.",
        PAYLOAD.len()
    )
}

/// The figures weigh the same trials by different rates.
fn run_once(trial: Trial) -> Result<Measured> {
    static FINISHED: Mutex<BTreeMap<Trial, Measured>> = Mutex::new(BTreeMap::new());
    let finished = || FINISHED.lock().unwrap_or_else(PoisonError::into_inner);
    let known = finished().get(&trial).copied();
    let measured = known.map_or_else(|| trial.run(), Ok)?;
    finished().insert(trial, measured);
    Ok(measured)
}

impl Study {
    pub fn run(effort: Effort, setting: Setting, schemes: &'static [Scheme]) -> Result<Self> {
        let sizes: &[u32] = effort.pick(&[50, 100, 150, 200], &[50, 75, 100, 125, 150, 175, 200]);
        let (seeds, rounds) = seeds_and_rounds(effort);
        let survey = |(scheme, nodes)| {
            let trial = |seed| {
                run_once(Trial {
                    setting,
                    scheme,
                    nodes,
                    rounds,
                    seed,
                })
            };
            Ok(((scheme, nodes), Survey::try_run(seeds, &trial)?))
        };
        let at_each_size = |&scheme| sizes.par_iter().map(move |&nodes| (scheme, nodes));
        let surveys = schemes.par_iter().flat_map(at_each_size).map(survey);
        Ok(Self {
            setting,
            sizes,
            schemes,
            surveys: surveys.collect::<Result<_>>()?,
        })
    }

    pub fn curve(&self, scheme: Scheme, quantity: impl Fn(&Measured) -> f64) -> Curve {
        let point = |&nodes| (nodes, self.surveys[&(scheme, nodes)].mean(&quantity));
        Curve(self.sizes.iter().map(point).collect())
    }

    /// Messages for the paper's f_alpha `rounds` and f_beta `requests`.
    pub fn cost(&self, scheme: Scheme, rounds: f64, requests: f64) -> Curve {
        self.curve(scheme, |measured| measured.messages.total(rounds, requests))
    }

    /// Words for the sizes at which something holds, from a verdict for each size.
    pub fn name_sizes(&self, holds: &[bool]) -> String {
        let sizes = self.sizes.iter().zip(holds).filter(|size| *size.1);
        let sizes = Vec::from_iter(sizes.map(|(nodes, _)| nodes.to_string()));
        match sizes.len() {
            0 => "at no size".into(),
            all if all == self.sizes.len() => "at every size".into(),
            _ => format!("at {} nodes", sizes.join(", ")),
        }
    }

    /// One curve for each scheme.
    pub fn plot(&self, title: String, y: &str, quantity: impl Fn(&Measured) -> f64) -> LinePlot {
        let series = |&scheme: &Scheme| self.curve(scheme, &quantity).series(scheme.render());
        let mut plot = over_sizes(title, y, self.schemes.iter().map(series).collect());
        for (series, &scheme) in self.schemes.iter().enumerate() {
            self.add_dots(&mut plot, series, scheme, &quantity);
        }
        plot
    }

    /// Shows a scheme's seeds in one of a plot's series.
    pub fn add_dots(
        &self,
        plot: &mut LinePlot,
        series: usize,
        scheme: Scheme,
        quantity: impl Fn(&Measured) -> f64,
    ) {
        for &nodes in self.sizes {
            self.surveys[&(scheme, nodes)].add_dots(plot, series, nodes.into(), &quantity);
        }
    }
}

pub fn over_sizes(title: String, y: &str, series: Vec<Series>) -> LinePlot {
    LinePlot::new(title, Axis::linear("nodes"), Axis::amount(y), series)
}

impl Curve {
    pub fn series(&self, name: impl Into<String>) -> Series {
        let points = self.0.iter().map(|&(nodes, y)| (nodes.into(), y));
        Series::new(name, points.collect())
    }

    /// The mean at one of the study's sizes.
    pub fn at(&self, nodes: u32) -> f64 {
        let point = self.0.iter().find(|point| point.0 == nodes);
        point.map_or(f64::NAN, |(_, estimate)| estimate.mean)
    }

    /// For each size, whether this curve's mean is below that of all `others`.
    pub fn below(&self, others: &[&Self]) -> Vec<bool> {
        let wins = |nodes| others.iter().all(|other| self.at(nodes) < other.at(nodes));
        self.0.iter().map(|&(nodes, _)| wins(nodes)).collect()
    }

    /// "1079 to 643": the means at 50 and at 200 nodes.
    pub fn span(&self) -> String {
        format!("{:.0} to {:.0}", self.at(50), self.at(200))
    }

    /// The mean at 200 nodes over that at 50.
    pub fn growth(&self) -> f64 {
        self.at(200) / self.at(50)
    }
}
