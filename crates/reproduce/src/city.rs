//! Figs. 8 and 9 of "Link-diversity Routing", on the graph engine.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result};
use field_routing_figures::plot::{Axis, BarPlot, BarSeries};
use field_routing_figures::stats::Estimate;
use field_routing_graph_engine::Options;
use field_routing_scenario::{self as scenario, Plan, RANDOM_WAYPOINT, Settings};
use field_routing_simulate as simulate;
use rayon::prelude::*;

use crate::{Claim, Effort, Figure, Outcome, Verdict};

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
const SEED: u64 = 1;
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
    delivery: Estimate,
    median_delay_s: Option<Estimate>,
}

struct Results {
    scale: Scale,
    by_case: BTreeMap<Case, Measured>,
}

pub fn run(effort: Effort) -> Result<Outcome> {
    let (nodes, warmup_periods) = effort.pick((1000, 8), (10_000, 20));
    let scale = Scale {
        nodes,
        warmup_periods,
    };
    let figures = [STREETS, RANDOM_WAYPOINT].map(figure_cases).concat();
    let settings = figures.into_iter().chain(period_cases());
    let cases: BTreeSet<Case> = settings.flat_map(each_protocol).collect();
    let measured = cases
        .par_iter()
        .map(|&case| Ok((case, measure(case, scale)?)));
    let results = Results {
        scale,
        by_case: measured.collect::<Result<_>>()?,
    };
    Ok(Outcome {
        setup: format!(
            "Graph engine, {nodes} and {} nodes on a square of {:.0} m, 250 m range, seed {SEED}. \
             A generated grid of 200 m blocks stands in for Zurich. {FLOWS} flows send a packet \
             every 2 s for {SENDING_S} s, after {warmup_periods} periods of warm-up. The period is \
             5 s unless stated. With the buffer, a packet with no route waits up to {DRAIN_S} s \
             at a node, and the run goes on for that long. Intervals are 95%, over the flows of \
             one run. The paper has 500 flows, 10,000 s and 20 seeds, and gives no period.",
            nodes / 2,
            scale.side(),
        ),
        figures: results.figures(),
        claims: results.claims(),
    })
}

fn each_protocol(case: Case) -> [Case; 4] {
    PROTOCOLS.map(|protocol| Case { protocol, ..case })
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

fn measure(case: Case, scale: Scale) -> Result<Measured> {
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
    let plan = simulate::plan(&settings, SEED)?;
    let outcome = field_routing_graph_engine::run(&plan, Options::default())?.outcome;
    Ok(Measured {
        delivery: delivery_over_flows(&plan, &outcome).context("no flow")?,
        median_delay_s: outcome.median_delay_s.map(Estimate::exact),
    })
}

/// Flows that share a destination each get their mean.
fn delivery_over_flows(plan: &Plan, outcome: &scenario::Outcome) -> Option<Estimate> {
    let mut offered = vec![0.0; plan.groups().len()];
    for packet in plan.packets() {
        offered[packet.group as usize] += 1.0;
    }
    let ratios = plan.flows().iter().map(|flow| {
        let group = flow.group as usize;
        outcome.delivered_per_member[&plan.groups()[group][0]] as f64 / offered[group]
    });
    Estimate::of(&Vec::from_iter(ratios))
}

impl Results {
    fn measured(&self, case: Case, protocol: &'static str) -> &Measured {
        &self.by_case[&Case { protocol, ..case }]
    }

    fn delivery(&self, case: Case, protocol: &'static str) -> f64 {
        self.measured(case, protocol).delivery.mean
    }

    fn figures(&self) -> Vec<Figure> {
        let by_size = |case| format!("{}, {}", self.scale.nodes_of(case), SPEEDS[case.speed].0);
        let by_period = |case: Case| {
            let buffer = if case.buffer { "buffer" } else { "none" };
            format!("{} s, {buffer}", case.period)
        };
        let (streets, open) = (figure_cases(STREETS), figure_cases(RANDOM_WAYPOINT));
        let title = "Fig. 8: streets, by nodes and speed";
        let mut figures = self.bars(["fig-8", "fig-8-delay"], title, &streets, &by_size);
        let title = "Fig. 9: random waypoint, by nodes and speed";
        figures.extend(self.bars(["fig-9", "fig-9-delay"], title, &open, &by_size));
        let title = "Cars on streets, by update period and buffer";
        let periods = period_cases();
        figures.extend(self.bars(["period", "period-delay"], title, &periods, &by_period));
        figures
    }

    /// A figure of delivery and one of delay.
    fn bars(
        &self,
        stems: [&'static str; 2],
        title: &str,
        cases: &[Case],
        label: &dyn Fn(Case) -> String,
    ) -> Vec<Figure> {
        let plot = |y: Axis, value: fn(&Measured) -> Option<Estimate>| {
            let series = PROTOCOLS.map(|name| BarSeries {
                name: name.to_owned(),
                bars: Vec::from_iter(cases.iter().map(|&case| value(self.measured(case, name)))),
            });
            BarPlot {
                title: format!("{title}. {}", y.label),
                y,
                categories: cases.iter().copied().map(label).collect(),
                series: series.into(),
            }
        };
        let ratio = Axis::linear("Delivery ratio").between(0.0, 1.0);
        let delay = Axis::amount("Median delay (s)");
        vec![
            Figure::Bars(stems[0], plot(ratio, |run| Some(run.delivery))),
            Figure::Bars(stems[1], plot(delay, |run| run.median_delay_s)),
        ]
    }

    fn claims(&self) -> Vec<Claim> {
        let cases = [STREETS, RANDOM_WAYPOINT].map(figure_cases).concat();
        let (fixed, moving): (Vec<_>, Vec<_>) = cases.into_iter().partition(|case| case.speed == 0);
        let mean = |protocol, keep: fn(&Case) -> bool| {
            let kept = moving.iter().copied().filter(keep);
            let ratios = kept.map(|case| self.measured(case, protocol).delivery);
            Estimate::pooled(&Vec::from_iter(ratios))
        };
        let fixed = fixed
            .iter()
            .flat_map(|&case| [SINGLE, PAPER].map(|name| self.delivery(case, name)));
        let least_static = fixed.fold(1.0, f64::min);
        let beats =
            |other| move |&case: &Case| self.delivery(case, PAPER) > self.delivery(case, other);
        let [dense, sparse] = [|case: &Case| !case.sparse, |case: &Case| case.sparse]
            .map(|keep: fn(&Case) -> bool| [SINGLE, PAPER].map(|name| mean(name, keep)));
        let streets = mean(PAPER, |case| case.mobility == STREETS);
        let open = mean(PAPER, |case| case.mobility != STREETS);
        let buffered = Vec::from_iter(period_cases().into_iter().filter(|case| case.buffer));
        let fourfold =
            |&case: &Case| self.delivery(case, PAPER) >= 4.0 * self.delivery(case, SINGLE);
        let judge = |cases: &[Case], holds: &dyn Fn(&Case) -> bool| {
            Verdict::of(&Vec::from_iter(cases.iter().map(holds)))
        };
        vec![
            Claim::new(
                "Static networks deliver close to 100%",
                format!("At least {least_static:.2} for {SINGLE} and {PAPER}"),
                Verdict::of(&[least_static >= 0.95]),
            ),
            Claim::new(
                "When nodes move, FDMR delivers clearly more than minimum-hop DSDV",
                format!(
                    "{PAPER} {:.2}, {SINGLE} {:.2}, over the eight moving cases",
                    mean(PAPER, |_| true),
                    mean(SINGLE, |_| true)
                ),
                judge(&moving, &beats(SINGLE)),
            ),
            Claim::new(
                "Density helps FDMR, and hardly helps minimum hop count",
                format!(
                    "With twice the nodes, {PAPER} goes from {:.2} to {:.2} and {SINGLE} from {:.2} to {:.2}",
                    sparse[1], dense[1], sparse[0], dense[0]
                ),
                Verdict::of(&[
                    dense[1].is_clearly_above(&sparse[1]),
                    dense[0].mean - sparse[0].mean < 0.05,
                ]),
            ),
            Claim::new(
                "Random waypoint delivers slightly more than streets",
                format!("{PAPER}: {open:.2} against {streets:.2}"),
                Verdict::of(&[open.is_clearly_above(&streets)]),
            ),
            Claim::new(
                "At car speeds on streets FDMR delivers up to four times as much",
                self.against(SINGLE, &buffered),
                judge(&buffered, &fourfold),
            ),
            Claim::new(
                "The gain comes only from how nodes compute their distance",
                self.against(HOP, &period_cases()),
                judge(&period_cases(), &beats(HOP)),
            ),
        ]
    }

    fn against(&self, other: &'static str, cases: &[Case]) -> String {
        let pairs = cases.iter().map(|&case| {
            let buffer = if case.buffer { "" } else { " without buffer" };
            let [ours, theirs] = [PAPER, other].map(|name| self.delivery(case, name));
            format!("{ours:.3} to {theirs:.3} at {} s{buffer}", case.period)
        });
        format!("{PAPER} to {other}: {}", Vec::from_iter(pairs).join("; "))
    }
}
