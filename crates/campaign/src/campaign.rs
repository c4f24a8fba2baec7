//! A campaign, spelled out. It is stored with the results, in terms that later releases can read.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::PathBuf;

use field_routing_scenario::{SEED_MARK, Settings};
use serde::{Deserialize, Serialize};

use crate::files;
use crate::fingerprint::{Build, digest_of};
use crate::system::shell_word;

/// Each recording adds to the size of the report.
const MOST_ANIMATED: usize = 8;

/// A campaign lists every run that a scenario file asks for, and what the results depend on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Campaign {
    pub title: String,
    /// The text of the scenario file.
    pub source: String,
    pub engine: String,
    pub build: Build,
    /// The SHA-256 of each trace or map.
    pub inputs: BTreeMap<PathBuf, String>,
    /// What the user should know about those files, and about baselines that the file changes.
    pub warnings: BTreeSet<String>,
    /// The user's label for each protocol.
    pub protocols: Vec<String>,
    /// The protocol that the others are paired with.
    pub baseline: usize,
    pub axes: Vec<Axis>,
    pub seeds: Vec<u64>,
    /// By point of the sweep, the last axis changing fastest, and then by protocol.
    pub cases: Vec<Case>,
    /// The case that the animation opens with.
    pub animated: usize,
}

/// An axis is one thing that is swept.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    pub name: String,
    pub levels: Vec<Level>,
}

/// A level is one value of an [`Axis`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Level {
    Number(f64),
    Text(String),
}

/// A case is one protocol at one point of the sweep.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Case {
    /// An index into [`Campaign::protocols`].
    pub protocol: usize,
    /// For each axis, an index into its levels.
    pub point: Vec<usize>,
    /// A digest of everything that decides the result, except the seed.
    pub key: String,
    /// The settings, as flags of `fieldsim simulate`.
    pub flags: Vec<String>,
}

/// A run is one simulation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Run {
    /// An index into [`Campaign::cases`].
    pub case: usize,
    pub seed: u64,
}

impl Campaign {
    /// Yields the runs seed by seed, so that an unfinished campaign has whole pairs, and its pace
    /// so far tells the time left.
    pub fn runs(&self) -> impl Iterator<Item = Run> + '_ {
        let cases = 0..self.cases.len();
        (self.seeds.iter()).flat_map(move |&seed| cases.clone().map(move |case| Run { case, seed }))
    }

    /// Returns the run that the report's animation opens with.
    pub fn animated_run(&self) -> Run {
        Run {
            case: self.animated,
            seed: self.seeds[0],
        }
    }

    /// Yields the runs that are recorded: [`Self::animated_run`], and then those of the first few
    /// other protocols at its point and seed.
    #[doc(hidden)]
    pub fn recorded_runs(&self) -> impl Iterator<Item = Run> + '_ {
        let first = self.animated_run();
        let point = first.case - self.cases[first.case].protocol;
        let others = (point..point + self.protocols.len()).filter(move |&case| case != first.case);
        let cases = [first.case].into_iter().chain(others).take(MOST_ANIMATED);
        cases.map(move |case| Run { case, ..first })
    }

    pub(crate) fn is_recorded(&self, run: Run) -> bool {
        self.recorded_runs().any(|recorded| recorded == run)
    }

    /// Returns the case with the baseline protocol at the same point, unless this is it.
    pub fn baseline_of(&self, case: usize) -> Option<usize> {
        let protocol = self.cases[case].protocol;
        (protocol != self.baseline).then(|| case - protocol + self.baseline)
    }

    /// Returns where a case stands on each axis.
    pub fn levels(&self, case: usize) -> impl Iterator<Item = (&Axis, &Level)> {
        let point = self.axes.iter().zip(&self.cases[case].point);
        point.map(|(axis, &level)| (axis, &axis.levels[level]))
    }

    /// Names a run for people, such as `fdmr, pause 30, seed 2`.
    pub fn describe(&self, run: Run) -> String {
        let mut parts = vec![self.protocols[self.cases[run.case].protocol].clone()];
        let levels = self.levels(run.case);
        parts.extend(levels.map(|(axis, level)| format!("{} {level}", axis.name)));
        parts.push(format!("seed {}", run.seed));
        parts.join(", ")
    }

    /// Returns what to give `fieldsim` to make a run.
    pub fn arguments(&self, run: Run) -> Vec<String> {
        let mut arguments = vec!["simulate".to_owned(), format!("--engine={}", self.engine)];
        arguments.extend_from_slice(&self.cases[run.case].flags);
        arguments.extend([format!("--seed={}", run.seed), "--json".to_owned()]);
        arguments
    }

    /// Returns the shell command that repeats a run.
    pub fn command(&self, run: Run) -> String {
        let words = self.arguments(run).into_iter();
        let words = words.map(|word| shell_word(&word));
        format!("fieldsim {}", Vec::from_iter(words).join(" "))
    }

    /// The name under which a run is stored among those of its case. With a trace for each seed it
    /// has that trace's digest, so that a further seed or a changed trace costs only its own run.
    pub(crate) fn stem(&self, Run { case, seed }: Run) -> String {
        let flags = &self.cases[case].flags;
        if !flags.iter().any(|flag| flag.contains(SEED_MARK)) {
            return seed.to_string();
        }
        let pairs = flags
            .iter()
            .filter_map(|flag| flag.strip_prefix("--")?.split_once('='));
        let inputs = files::inputs(&Settings::from_pairs(pairs).unwrap_or_default(), seed);
        let digests = Vec::from_iter(inputs.iter().map(|input| self.inputs.get(&input.path)));
        format!("{seed}-{}", digest_of(&digests))
    }

    /// Whether every index points at something, as it may not in a file that was edited.
    pub(crate) fn is_consistent(&self) -> bool {
        let protocols = self.protocols.len();
        let fits = |(index, case): (usize, &Case)| {
            let mut point = self.axes.iter().zip(&case.point);
            case.protocol == index % protocols
                && case.point.len() == self.axes.len()
                && point.all(|(axis, &level)| level < axis.levels.len())
                && case.key.bytes().all(|byte| byte.is_ascii_hexdigit())
        };
        self.baseline < protocols
            && self.animated < self.cases.len()
            && !self.seeds.is_empty()
            && self.cases.len().is_multiple_of(protocols)
            && self.cases.iter().enumerate().all(fits)
    }
}

impl Level {
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Number(number) => Some(number),
            Self::Text(_) => None,
        }
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}
