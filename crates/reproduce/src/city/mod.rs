//! Figs. 8 and 9 of "Link-diversity Routing", on the graph engine.

mod claims;
mod figures;

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use field_routing_graph_engine::Options;
use field_routing_scenario::{RANDOM_WAYPOINT, Settings};
use field_routing_simulate as simulate;
use rayon::prelude::*;

use crate::survey::Survey;
use crate::{Effort, Outcome};

const SINGLE: &str = "hop-single";
const HOP: &str = "hop";
const PAPER: &str = "fdmr-paper";
const PROTOCOLS: [&str; 4] = [SINGLE, HOP, PAPER, "fdmr"];
const STREETS: &str = "city-grid";
const SPEEDS: [(&str, f64, f64); 3] = [
    ("static", 0.0, 0.0),
    ("walk", 1.0, 4.0),
    ("car", 10.0, 20.0),
];
const CARS: usize = 2;
const PERIODS: [u32; 3] = [1, 5, 15];
const FLOWS: u32 = 40;
const SEEDS: u32 = 3;
const SENDING_S: f64 = 20.0;
/// As long as a node holds a packet.
const DRAIN_S: f64 = 30.0;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Case {
    mobility: &'static str,
    /// Half the nodes in the same area.
    sparse: bool,
    /// An index into `SPEEDS`.
    speed: usize,
    period: u32,
    buffer: bool,
    protocol: &'static str,
}

/// The paper's headline: cars on streets at the higher density.
const HEADLINE: Case = Case {
    mobility: STREETS,
    sparse: false,
    speed: CARS,
    period: 5,
    buffer: true,
    protocol: PAPER,
};

#[derive(Clone, Copy)]
struct Scale {
    nodes: u32,
    warmup_periods: u32,
}

struct Measured {
    delivery: f64,
    /// NaN if no packet arrived.
    median_delay_s: f64,
}

struct Results {
    scale: Scale,
    by_case: BTreeMap<Case, Survey<Measured>>,
}

pub fn run(effort: Effort) -> Result<Outcome> {
    let (nodes, warmup_periods) = effort.pick((1000, 8), (10_000, 20));
    let scale = Scale {
        nodes,
        warmup_periods,
    };
    let cases = every_case();
    let survey = |case| Survey::try_run(SEEDS, &|seed| measure(case, scale, seed));
    let measured = cases.par_iter().map(|&case| Ok((case, survey(case)?)));
    let results = Results {
        scale,
        by_case: measured.collect::<Result<_>>()?,
    };
    Ok(Outcome {
        setup: format!(
            "Graph engine, {nodes} and {} nodes on a square of {:.0} m, 250 m range, seeds 1 to \
             {SEEDS}. A generated grid of 200 m blocks stands in for Zurich. {FLOWS} flows send a \
             packet every 2 s for {SENDING_S} s, after {warmup_periods} periods of warm-up. The \
             period is 5 s unless stated. With the buffer, a packet with no route waits up to \
             {DRAIN_S} s at a node, and the run goes on for that long. The paper has 500 flows, \
             10,000 s and 20 seeds, and gives no period.\n\n\
             Intervals are 95%, over the seeds, and differences are paired by seed. A claim holds \
             if the whole interval bears it out in every case, and in part if it does in some. \
             The tables give the delivery ratio, with the median delay in seconds.\n\n{}",
            nodes / 2,
            scale.side(),
            figures::tables(&results),
        ),
        figures: figures::plots(&results),
        claims: claims::judge(&results),
    })
}

fn every_case() -> BTreeSet<Case> {
    let settings = both_figures().into_iter().chain(period_cases());
    let each_protocol = |case| PROTOCOLS.map(|protocol| Case { protocol, ..case });
    settings.flat_map(each_protocol).collect()
}

fn both_figures() -> Vec<Case> {
    [STREETS, RANDOM_WAYPOINT].map(figure_cases).concat()
}

fn figure_cases(mobility: &'static str) -> Vec<Case> {
    let at_density = |sparse| {
        (0..SPEEDS.len()).map(move |speed| Case {
            mobility,
            sparse,
            speed,
            ..HEADLINE
        })
    };
    [false, true].into_iter().flat_map(at_density).collect()
}

fn period_cases() -> Vec<Case> {
    let with_buffer = |buffer| {
        PERIODS.map(|period| Case {
            period,
            buffer,
            ..HEADLINE
        })
    };
    [true, false].into_iter().flat_map(with_buffer).collect()
}

impl Scale {
    /// The paper's 100 nodes to the square kilometre.
    fn side(self) -> f64 {
        (100.0 * f64::from(self.nodes).sqrt()).round()
    }

    fn nodes_of(self, case: Case) -> u32 {
        self.nodes / if case.sparse { 2 } else { 1 }
    }
}

fn measure(case: Case, scale: Scale, seed: u64) -> Result<Measured> {
    let (_, min_speed, max_speed) = SPEEDS[case.speed];
    let warmup = f64::from(scale.warmup_periods * case.period);
    let drain = if case.buffer { DRAIN_S } else { 2.0 };
    let mut settings = Settings {
        mobility: case.mobility.to_owned(),
        nodes: scale.nodes_of(case),
        width: scale.side(),
        height: scale.side(),
        min_speed,
        max_speed,
        flows: FLOWS,
        rate: 0.5,
        period: case.period.into(),
        warmup,
        duration: warmup + SENDING_S + drain,
        drain,
        ..Settings::preset("city")?
    };
    settings.set("protocol", case.protocol)?;
    if !case.buffer {
        settings.set("attributes", "BufferPackets=0")?;
    }
    let plan = simulate::plan(&settings, seed)?;
    let outcome = field_routing_graph_engine::run(&plan, Options::default())?.outcome;
    Ok(Measured {
        delivery: outcome.delivered as f64 / outcome.offered as f64,
        median_delay_s: outcome.median_delay_s.unwrap_or(f64::NAN),
    })
}

impl Results {
    fn survey(&self, case: Case, protocol: &'static str) -> &Survey<Measured> {
        &self.by_case[&Case { protocol, ..case }]
    }
}
