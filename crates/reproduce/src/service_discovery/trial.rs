//! Runs of the `discovery` scenario, and the figures taken from them.

use anyhow::Result;
use field_routing_scenario::{Outcome as Run, Settings};
use field_routing_simulate::{Engine, plan};

use crate::Effort;
use crate::survey::Survey;

/// Long enough for a query's last retry.
const DRAIN_S: u32 = 4;

#[derive(Clone, Copy)]
pub struct Trial {
    pub engine: Engine,
    pub seeds: u32,
    pub warmup_s: u32,
    pub traffic_s: u32,
    /// Queries of each client in a second. The thesis has 4.
    pub rate: f64,
}

/// One run for each seed.
pub type Runs = Survey<Run>;

impl Trial {
    /// One advertisement from each service, and then one query from each client.
    pub const SHORTEST_IN_NS3: Self = Self {
        engine: Engine::Ns3,
        seeds: 1,
        warmup_s: 6,
        traffic_s: 2,
        rate: 0.5,
    };

    /// ns-3 costs a hundred times more, so only a full effort includes it.
    pub fn affordable(effort: Effort, trials: [Self; 2]) -> Vec<Self> {
        let has_ns3 = Engine::Ns3.is_available() && effort == Effort::Full;
        let trials = trials.into_iter();
        trials
            .filter(|trial| has_ns3 || trial.engine == Engine::Graph)
            .collect()
    }

    pub fn run(&self, changes: &[(&str, &str)]) -> Result<Runs> {
        let base = [("scenario", "discovery"), ("protocol", "service-paper")];
        let mut settings = Settings::from_pairs(base.iter().chain(changes).copied())?;
        settings.warmup = self.warmup_s.into();
        settings.rate = self.rate;
        settings.drain = DRAIN_S.into();
        settings.duration = (self.warmup_s + self.traffic_s + DRAIN_S).into();
        let run = |seed| self.engine.run(&plan(&settings, seed)?, None);
        Survey::try_run(self.seeds, &run)
    }

    pub fn label(&self) -> &'static str {
        match self.engine {
            Engine::Ns3 => "ns-3",
            Engine::Graph => "graph engine",
        }
    }

    pub fn describe(trials: &[Self]) -> String {
        let each = trials.iter().map(|trial| {
            let (label, Self { seeds, warmup_s, traffic_s, rate, .. }) = (trial.label(), trial);
            format!("{label}, seeds 1 to {seeds}, {traffic_s} s of queries at {rate} a second after {warmup_s} s")
        });
        format!(
            "The `discovery` scenario, which the thesis ran 20 times for 1000 s, with 4 queries a \
             second from each client. Here: {}.",
            each.collect::<Vec<_>>().join("; ")
        )
    }
}

/// The thesis's discovery success: queries that arrive at any instance.
pub fn reached(run: &Run) -> f64 {
    run.extra["reached_ratio"]
}

pub fn answered(run: &Run) -> f64 {
    run.delivered as f64 / run.offered as f64
}

fn per_node_and_second(run: &Run, count: f64) -> f64 {
    let settings = &run.settings;
    count / f64::from(settings.nodes) / (settings.duration - settings.warmup)
}

/// The thesis counts nothing that queries carry as control traffic.
pub fn control_bytes(run: &Run) -> f64 {
    let bytes = run.control_bytes as f64 - run.extra["routing_header_bytes"];
    per_node_and_second(run, bytes)
}

pub fn control_frames(run: &Run) -> f64 {
    per_node_and_second(run, run.control_frames as f64)
}

pub fn connected(run: &Run) -> f64 {
    run.connected_ratio.unwrap_or_default()
}
