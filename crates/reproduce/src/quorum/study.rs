//! Runs trials over sizes and seeds, once for all the figures that need them.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use field_routing_core::config::Value;
use field_routing_core::quorum::Scheme;
use field_routing_figures::plot::{Axis, LinePlot, Series};
use field_routing_figures::stats::Estimate;
use rayon::prelude::*;

use super::trial::{FORMING_ROUNDS, Measured, PAYLOAD, REQUESTS_PER_ROUND, Trial};
use crate::Effort;

/// The figures weigh the same trials by different rates.
static FINISHED: Mutex<BTreeMap<Trial, Measured>> = Mutex::new(BTreeMap::new());

#[derive(Clone, Copy)]
pub struct Setting {
    pub quorum: u32,
    pub moving: bool,
    pub gather: bool,
}

impl Setting {
    pub fn at_rest(quorum: u32) -> Self {
        Self {
            quorum,
            moving: false,
            gather: true,
        }
    }

    pub fn moving(quorum: u32) -> Self {
        Self {
            moving: true,
            ..Self::at_rest(quorum)
        }
    }

    pub fn describe(self) -> String {
        let motion = if self.moving { "Moving" } else { "Static" };
        let replies = if self.gather { "" } else { ", no gathering" };
        format!("{motion}, quorum {}{replies}", self.quorum)
    }
}

/// One setting, measured for some schemes at every size and seed.
pub struct Study {
    pub setting: Setting,
    pub sizes: &'static [u32],
    pub schemes: &'static [Scheme],
    trials: Vec<(Trial, Measured)>,
}

/// One quantity of one scheme, by number of nodes.
pub struct Curve(pub Vec<(u32, Estimate)>);

fn seeds(effort: Effort) -> u64 {
    effort.pick(3, 5)
}

fn rounds(effort: Effort) -> u32 {
    effort.pick(3, 5)
}

/// The set-up that all the experiments share.
pub fn setup(effort: Effort) -> String {
    format!(
        "100 x 100 area, range 20, 30% servers, on the graph engine with no loss. {} networks a \
         size, each connected at the start. After {FORMING_ROUNDS} rounds for forming, {} rounds \
         are measured, each with {REQUESTS_PER_ROUND} requests of {} bytes from random nodes. The \
         cost is f_alpha * c_M + f_beta * c_S, without forming, as in the paper's inequality. A \
         broadcast or a one-hop unicast is one message. In a moving network each node jumps up to \
         5 units with probability 0.5 once a round, which may split it; failed requests are paid \
         for. The paper's static multi-component scheme is taken to be scheme I.",
        seeds(effort),
        rounds(effort),
        PAYLOAD.len()
    )
}

impl Study {
    pub fn run(effort: Effort, setting: Setting, schemes: &'static [Scheme]) -> Result<Self> {
        let sizes: &[u32] = effort.pick(&[50, 100, 150, 200], &[50, 75, 100, 125, 150, 175, 200]);
        let mut trials = Vec::new();
        for &scheme in schemes {
            for &nodes in sizes {
                trials.extend((1..=seeds(effort)).map(|seed| Trial {
                    scheme,
                    nodes,
                    quorum: setting.quorum,
                    moving: setting.moving,
                    gather: setting.gather,
                    rounds: rounds(effort),
                    seed,
                }));
            }
        }
        let finished = || FINISHED.lock().unwrap_or_else(PoisonError::into_inner);
        let measure = |trial: Trial| {
            let known = finished().get(&trial).copied();
            Ok((trial, known.map_or_else(|| trial.run(), Ok)?))
        };
        let trials: Vec<_> = trials.into_par_iter().map(measure).collect::<Result<_>>()?;
        finished().extend(trials.iter().copied());
        Ok(Self {
            setting,
            sizes,
            schemes,
            trials,
        })
    }

    pub fn curve(&self, scheme: Scheme, quantity: impl Fn(&Measured) -> f64) -> Curve {
        let point = |&nodes: &u32| {
            let trials = self.trials.iter();
            let own = trials.filter(|(trial, _)| (trial.scheme, trial.nodes) == (scheme, nodes));
            let samples: Vec<_> = own.map(|(_, measured)| quantity(measured)).collect();
            Some((nodes, Estimate::of(&samples)?))
        };
        Curve(self.sizes.iter().filter_map(point).collect())
    }

    /// Messages for the paper's f_alpha `rounds` and f_beta `requests`.
    pub fn cost(&self, scheme: Scheme, rounds: f64, requests: f64) -> Curve {
        self.curve(scheme, |measured| measured.messages.total(rounds, requests))
    }

    /// Words for some of this study's sizes.
    pub fn name_sizes(&self, sizes: &[u32]) -> String {
        match sizes {
            [] => "at no size".into(),
            all if all == self.sizes => "at every size".into(),
            some => {
                let listed: Vec<_> = some.iter().map(u32::to_string).collect();
                format!("at {} nodes", listed.join(", "))
            }
        }
    }

    /// One curve for each scheme.
    pub fn plot(&self, title: String, y: &str, quantity: impl Fn(&Measured) -> f64) -> LinePlot {
        let series = |&scheme: &Scheme| self.curve(scheme, &quantity).series(scheme.render());
        over_sizes(title, y, self.schemes.iter().map(series).collect())
    }
}

pub fn over_sizes(title: String, y: &str, series: Vec<Series>) -> LinePlot {
    LinePlot {
        title,
        x: Axis::linear("nodes"),
        y: Axis::linear(y),
        series,
    }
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

    /// The sizes at which this curve's mean is below that of all `others`.
    pub fn below(&self, others: &[&Self]) -> Vec<u32> {
        let sizes = self.0.iter().map(|&(nodes, _)| nodes);
        let wins = |&nodes: &u32| others.iter().all(|other| self.at(nodes) < other.at(nodes));
        sizes.filter(wins).collect()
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
