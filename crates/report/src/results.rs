//! A campaign's stored runs as numbers. Results are read as plain JSON, so that a figure which an
//! engine gains appears by itself, and one that an older release lacked is merely absent.

use std::collections::{BTreeMap, BTreeSet};

use field_routing_campaign::{Campaign, Ending, Folder, Run};
use field_routing_figures::stats::Estimate;
use field_routing_scenario::{Deadline, Details, Figures, Mover, Outcome, Settings};
use serde_json::{Map, Value};

use crate::effects;
use crate::metric::{ALWAYS, GOODPUT, Metric};
use crate::traffic::{self, Traffic};

pub const DROPS_PREFIX: &str = "drops_";
const WALL_TIME: &str = "wall_s";
/// Numbers in a result that measure nothing about the network.
const NOT_FIGURES: [&str; 3] = ["format_version", "seed", WALL_TIME];

pub enum Status {
    /// By column; `None` for a mean over no packets.
    Done(Vec<Option<f64>>),
    Failed {
        reason: String,
        log: String,
    },
    Missing,
}

pub struct Results<'a> {
    pub campaign: &'a Campaign,
    /// By case, and then by seed.
    pub runs: Vec<Vec<Status>>,
    /// By case, as its engine reported them; empty until one of its runs is done.
    pub settings: Vec<Map<String, Value>>,
    /// By case, as [`effects::movers`] gives them; empty likewise.
    pub movers: Vec<&'static [Mover]>,
    /// By case; empty for runs of earlier releases.
    pub traffic: Vec<Traffic>,
    /// Summed over the runs that are done.
    pub wall_s: f64,
    /// Whether the file has groups, classes of traffic or events.
    is_study: bool,
    columns: BTreeMap<String, usize>,
    extras: BTreeSet<String>,
}

impl<'a> Results<'a> {
    pub fn load(campaign: &'a Campaign, folder: &Folder) -> Self {
        let mut results = Self {
            campaign,
            runs: Vec::new(),
            settings: vec![Map::new(); campaign.cases.len()],
            movers: vec![&[]; campaign.cases.len()],
            traffic: Vec::new(),
            wall_s: 0.0,
            is_study: (campaign.cases.iter().flat_map(|case| &case.flags))
                .any(|flag| flag.starts_with("--tables=")),
            columns: BTreeMap::new(),
            extras: BTreeSet::new(),
        };
        for name in ALWAYS {
            results.column(name.to_owned());
        }
        for case in 0..campaign.cases.len() {
            let mut traffic = Traffic::default();
            let status = |&seed: &u64| {
                let run = Run { case, seed };
                let record = folder.record(campaign, run);
                match record.map(|record| record.ending) {
                    Some(Ending::Done { result }) => {
                        let mut row = results.take_in(case, &result);
                        if let Some(details) = folder.details(campaign, run) {
                            traffic.add(seed, &details);
                            results.take_in_classes(&details, &mut row);
                        }
                        Status::Done(row)
                    }
                    Some(Ending::Failed { reason, log }) => Status::Failed { reason, log },
                    None => Status::Missing,
                }
            };
            let runs = campaign.seeds.iter().map(status).collect();
            results.runs.push(runs);
            traffic.keep_worst_flows();
            results.traffic.push(traffic);
        }
        let headlines = Metric::headlines();
        results.extras.retain(|name| {
            !Outcome::is_common_extra(name) && headlines.iter().all(|metric| metric.name != *name)
        });
        results
    }

    fn take_in(&mut self, case: usize, result: &Map<String, Value>) -> Vec<Option<f64>> {
        let object = |name: &str| result.get(name).and_then(Value::as_object);
        let within = |name| object(name).into_iter().flatten();
        self.wall_s += result.get(WALL_TIME).and_then(Value::as_f64).unwrap_or(0.0);
        self.extras
            .extend(within("extra").map(|(name, _)| name.clone()));
        if self.settings[case].is_empty() {
            self.settings[case] = object("settings").cloned().unwrap_or_default();
            self.movers[case] = effects::movers(result);
        }

        let figures = (result.iter().chain(within("extra")))
            .filter(|(name, value)| {
                (value.is_number() || value.is_null()) && !NOT_FIGURES.contains(&name.as_str())
            })
            .map(|(name, value)| (name.clone(), value));
        let drops =
            within("drops").map(|(reason, count)| (format!("{DROPS_PREFIX}{reason}"), count));
        let mut row = Vec::new();
        for (name, value) in figures.chain(drops) {
            self.set(&mut row, name, value.as_f64());
        }
        row
    }

    /// A class's figures are columns like any other, and so get means, differences and plots.
    fn take_in_classes(&mut self, details: &Details, row: &mut Vec<Option<f64>>) {
        if !self.is_study {
            return;
        }
        for class in &details.traffic {
            for (figure, value) in Figures::NAMES.iter().zip(class.figures.values()) {
                self.set(row, traffic::figure_name(&class.name, figure), value);
            }
        }
    }

    fn set(&mut self, row: &mut Vec<Option<f64>>, name: String, value: Option<f64>) {
        let column = self.column(name);
        row.resize(row.len().max(column + 1), None);
        row[column] = value;
    }

    /// Each class of a study's traffic, and whether its delay is that of a round trip.
    pub fn classes(&self) -> Vec<(&str, bool)> {
        let mut classes: Vec<(&str, bool)> = Vec::new();
        for (name, is_round_trip) in self.traffic.iter().flat_map(|case| &case.classes) {
            if self.is_study && classes.iter().all(|known| known.0 != name) {
                classes.push((name, *is_round_trip));
            }
        }
        classes
    }

    fn column(&mut self, name: String) -> usize {
        let next = self.columns.len();
        *self.columns.entry(name).or_insert(next)
    }

    /// The name of every figure: those that all results have, the rest by name, delivery by its
    /// deadline, and last the drop reasons.
    pub fn figures(&self) -> Vec<&str> {
        let deadlines = Vec::from_iter(Deadline::all().map(Deadline::figure));
        let mut names: Vec<&str> = self.columns.keys().map(String::as_str).collect();
        names.sort_by_cached_key(|&name| {
            let deadline = deadlines.iter().position(|figure| figure == name);
            let place = self.columns[name].min(ALWAYS.len());
            (name.starts_with(DROPS_PREFIX), deadline, place)
        });
        names
    }

    /// Whether any run gave the figure, or every release does.
    pub fn has(&self, figure: &str) -> bool {
        self.columns.contains_key(figure)
    }

    /// The figures to show to people.
    pub fn metrics(&self) -> Vec<Metric> {
        let mut metrics = Metric::headlines();
        metrics.retain(|metric| self.has(&metric.name));
        // At a fixed rate, goodput only repeats the delivery ratio.
        metrics.retain(|metric| metric.name != GOODPUT || self.has_tcp());
        metrics.extend(self.extras.iter().map(|name| {
            let values = self.each_run().filter_map(|(_, run)| self.value(run, name));
            Metric::extra(name, &Vec::from_iter(values))
        }));
        metrics
    }

    fn has_tcp(&self) -> bool {
        self.settings.iter().any(|case| {
            // Those of a later release may not be readable.
            let is_plainly_tcp = case.get("transport").is_some_and(|it| it == "tcp");
            let settings = serde_json::from_value::<Settings>(case.clone().into());
            settings.map_or(is_plainly_tcp, |settings| settings.is_two_way())
        })
    }

    pub fn compared_metrics(&self) -> Vec<Metric> {
        Vec::from_iter(self.metrics().into_iter().filter(Metric::is_compared))
    }

    /// One figure of one run. A reason that a finished run never gave counts as 0 drops.
    pub fn value(&self, run: &Status, figure: &str) -> Option<f64> {
        let Status::Done(row) = run else {
            return None;
        };
        let value = self.columns.get(figure).and_then(|&at| *row.get(at)?);
        value.or(figure.starts_with(DROPS_PREFIX).then_some(0.0))
    }

    /// One figure for each seed.
    pub fn values(&self, case: usize, figure: &str) -> impl Iterator<Item = Option<f64>> {
        self.runs[case]
            .iter()
            .map(move |run| self.value(run, figure))
    }

    pub fn mean(&self, case: usize, figure: &str) -> Option<Estimate> {
        Estimate::of(&Vec::from_iter(self.values(case, figure).flatten()))
    }

    /// The case less its baseline, over the seeds at which both have the figure.
    pub fn difference(&self, case: usize, figure: &str) -> Option<Estimate> {
        let baseline = self.values(self.campaign.baseline_of(case)?, figure);
        let pairs = self.values(case, figure).zip(baseline);
        Estimate::paired_difference(&Vec::from_iter(pairs.filter_map(|(a, b)| a.zip(b))))
    }

    /// How many of a case's runs have this [`Status::name`].
    pub fn count(&self, case: usize, status: &str) -> usize {
        self.runs[case]
            .iter()
            .filter(|run| run.name() == status)
            .count()
    }

    /// Every run, by case and then by seed.
    pub fn each_run(&self) -> impl Iterator<Item = (Run, &Status)> {
        self.runs.iter().enumerate().flat_map(|(case, runs)| {
            let seeds = self.campaign.seeds.iter();
            seeds.map(move |&seed| Run { case, seed }).zip(runs)
        })
    }

    /// Says how many runs have no result, if any.
    pub fn shortfall(&self) -> Option<String> {
        let total = |status| self.each_run().filter(|run| run.1.name() == status).count();
        let (failed, missing) = (total(Status::FAILED), total(Status::MISSING));
        let (left_out, all) = (failed + missing, self.each_run().count());
        let causes = format!("{failed} failed, {missing} not made");
        (left_out > 0)
            .then(|| format!("{left_out} of {all} runs are left out of the means ({causes})"))
    }
}

impl Status {
    pub const DONE: &str = "done";
    pub const FAILED: &str = "failed";
    pub const MISSING: &str = "missing";

    pub fn name(&self) -> &'static str {
        match self {
            Self::Done(_) => Self::DONE,
            Self::Failed { .. } => Self::FAILED,
            Self::Missing => Self::MISSING,
        }
    }
}
