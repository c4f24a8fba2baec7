//! From a scenario file to its cases, each of them checked.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use field_routing_scenario::{Error, Family, Protocol, SETTINGS, Settings};

use super::ScenarioFile;
use super::assignment::Stack;
use super::variants::{Sweep, labels};
use crate::campaign::{Axis, Campaign, Case};
use crate::files::{self, Input, is_seeded, map_files};
use crate::fingerprint::{Build, Watch, digest_of};

type Warning = Option<String>;

/// Stands for the program that will make the runs.
pub struct Simulator<'a> {
    pub build: Build,
    /// Refuses settings that the engine cannot run.
    pub check: &'a dyn Fn(&Settings) -> Result<(), Error>,
    /// Reads any files and lays out the run for a seed, which may give a warning.
    pub rehearse: &'a dyn Fn(&Settings, u64) -> Result<Warning, Error>,
}

impl ScenarioFile {
    /// Checks every case, and reads every trace and map. `watch` is given those files.
    pub fn expand(&self, simulator: Simulator, watch: &mut Watch) -> Result<Campaign> {
        let contents = &self.contents;
        let mut checker = Checker {
            simulator: &simulator,
            seeds: &contents.seeds,
            rehearsed: HashMap::new(),
        };
        let checked = self.cases(&mut |settings| checker.check(settings))?;
        let warnings = checker.rehearsed.into_values().flatten();
        let warnings = warnings.chain(self.retuned_baselines()).collect();
        let mut inputs = BTreeMap::new();
        let mut cases = Vec::new();
        for (mut case, settings) in checked.iter().cloned() {
            for (_, files) in inputs_by_seed(&settings, &contents.seeds) {
                for Input { path, .. } in files {
                    if !inputs.contains_key(&path) {
                        inputs.insert(path.clone(), watch.digest(&path)?);
                    }
                }
            }
            let values = identifying_values(&settings, &inputs);
            case.key = digest_of(&(&simulator.build.digest, &contents.engine, values));
            cases.push(case);
        }
        let axis = |sweep: &Sweep| Axis {
            name: sweep.name.clone(),
            levels: Vec::from_iter(sweep.variants.iter().map(|each| each.label.clone())),
        };
        let mut families = checked.iter().map(|(_, settings)| settings.protocol.family);
        Ok(Campaign {
            title: contents.title.clone().unwrap_or_else(|| self.stem()),
            source: self.text.clone(),
            engine: contents.engine.clone(),
            build: simulator.build,
            inputs,
            warnings,
            protocols: labels(&contents.protocols),
            baseline: contents.baseline,
            axes: contents.sweeps.iter().map(axis).collect(),
            seeds: contents.seeds.clone(),
            cases,
            animated: families
                .position(|family| family != Family::Stock)
                .unwrap_or(0),
        })
    }

    /// Each case, as yet without its key, and its settings, which have passed `check`.
    pub(super) fn cases(
        &self,
        check: &mut dyn FnMut(&Settings) -> Result<(), Error>,
    ) -> Result<Vec<(Case, Settings)>> {
        let (contents, base) = (&self.contents, self.base()?);
        let mut cases = Vec::new();
        for point in points(&contents.sweeps) {
            for protocol in 0..contents.protocols.len() {
                let stack = self.stack(Some(protocol), &point);
                let settings = stack.settings(&base).map_err(|fault| self.error(fault))?;
                check(&settings).map_err(|error| self.error(stack.blame(&error)))?;
                let case = Case {
                    protocol,
                    point: point.clone(),
                    key: String::new(),
                    flags: settings.to_flags(),
                };
                cases.push((case, settings));
            }
        }
        Ok(cases)
    }

    /// The folder from which the file's relative paths start.
    pub(super) fn base(&self) -> Result<PathBuf> {
        let path = std::path::absolute(&self.path)?;
        let base = path.parent().unwrap_or(&path);
        Ok(fs::canonicalize(base).unwrap_or_else(|_| base.to_owned()))
    }

    /// All that the file says of a point of the sweep, and of one of its protocols.
    pub(super) fn stack(&self, protocol: Option<usize>, point: &[usize]) -> Stack<'_> {
        let contents = &self.contents;
        let swept_for = |only| {
            (contents.sweeps.iter().zip(point))
                .filter(move |(sweep, _)| sweep.only == only)
                .flat_map(|(sweep, &level)| &sweep.variants[level].assignments)
        };
        let own = |index: usize| {
            contents.protocols[index]
                .assignments
                .iter()
                .chain(swept_for(Some(index)))
        };
        let names = contents
            .protocols
            .iter()
            .map(|entry| &entry.assignments[0].text);
        Stack {
            shared: contents.shared.iter().chain(swept_for(None)).collect(),
            own: protocol.into_iter().flat_map(own).collect(),
            has_custom: names
                .filter_map(|name| Protocol::named(name))
                .any(Protocol::is_custom),
        }
    }
}

/// Every combination of levels, the last axis changing fastest.
fn points(sweeps: &[Sweep]) -> Vec<Vec<usize>> {
    sweeps.iter().fold(vec![Vec::new()], |points, sweep| {
        let levels = sweep.variants.len();
        let extend = |point: Vec<_>| (0..levels).map(move |level| [&point[..], &[level]].concat());
        points.into_iter().flat_map(extend).collect()
    })
}

struct Checker<'a> {
    simulator: &'a Simulator<'a>,
    seeds: &'a [u64],
    /// By the flags of the settings, protocol aside, and the seed.
    rehearsed: HashMap<(Vec<String>, u64), Warning>,
}

impl Checker<'_> {
    fn check(&mut self, settings: &Settings) -> Result<(), Error> {
        settings.validate()?;
        (self.simulator.check)(settings)?;
        let world = Settings {
            protocol: Settings::default().protocol,
            attributes: Default::default(),
            ..settings.clone()
        };
        for (seed, files) in inputs_by_seed(settings, self.seeds) {
            for Input { key, path, .. } in files {
                if fs::metadata(&path).is_ok_and(|metadata| !metadata.is_file()) {
                    let cause = format!("{} is not a file that each run can read", path.display());
                    return Err(Error::new(&key, cause));
                }
            }
            if let Entry::Vacant(entry) = self.rehearsed.entry((world.to_flags(), seed)) {
                entry.insert((self.simulator.rehearse)(settings, seed)?);
            }
        }
        Ok(())
    }
}

/// The files of the first seed, and of every other if they differ.
fn inputs_by_seed(settings: &Settings, seeds: &[u64]) -> Vec<(u64, Vec<Input>)> {
    let differ = (files::inputs(settings, seeds[0]).iter()).any(|input| input.is_seeded);
    let seeds = if differ { seeds } else { &seeds[..1] };
    Vec::from_iter(
        seeds
            .iter()
            .map(|&seed| (seed, files::inputs(settings, seed))),
    )
}

/// Every setting's value. A file stands for its name and contents, wherever it lies. Those of a
/// file for each seed are in the name of the stored run.
fn identifying_values(
    settings: &Settings,
    inputs: &BTreeMap<PathBuf, String>,
) -> BTreeMap<&'static str, Option<String>> {
    let settings = map_files(settings, |key, text| {
        let name = Path::new(text).file_name().unwrap_or_default().display();
        match is_seeded(key, text) {
            true => name.to_string(),
            false => format!("{name} {}", inputs[Path::new(text)]),
        }
    });
    let names = SETTINGS.iter().map(|setting| setting.name);
    names.map(|name| (name, settings.get(name))).collect()
}
