//! From a scenario file to its cases, each of them checked.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::PathBuf;

use anyhow::Result;
use field_routing_scenario::{Error, Family, Protocol, SETTINGS, Settings};

use super::ScenarioFile;
use super::assignment::{self, Stack};
use super::variants::{Sweep, labels};
use crate::campaign::{Axis, Campaign, Case};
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
            seed: contents.seeds[0],
            rehearsed: HashMap::new(),
        };
        let checked = self.cases(&mut |settings| checker.check(settings))?;
        let warnings = checker.rehearsed.into_values().flatten();
        let warnings = warnings.chain(self.retuned_baselines()).collect();
        let mut inputs = BTreeMap::new();
        let mut cases = Vec::new();
        for (mut case, settings) in checked.iter().cloned() {
            let values = identifying_values(&settings, &mut inputs, watch)?;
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
        let contents = &self.contents;
        let path = std::path::absolute(&self.path)?;
        let base = path.parent().unwrap_or(&path);
        let base = fs::canonicalize(base).unwrap_or_else(|_| base.to_owned());
        let names = contents
            .protocols
            .iter()
            .map(|entry| &entry.assignments[0].text);
        let has_custom = names
            .filter_map(|name| Protocol::named(name))
            .any(Protocol::is_custom);
        let mut cases = Vec::new();
        for point in points(&contents.sweeps) {
            for (protocol, entry) in contents.protocols.iter().enumerate() {
                let swept_for = |only| {
                    (contents.sweeps.iter().zip(&point))
                        .filter(move |(sweep, _)| sweep.only == only)
                        .flat_map(|(sweep, &level)| &sweep.variants[level].assignments)
                };
                let stack = Stack {
                    shared: contents.shared.iter().chain(swept_for(None)).collect(),
                    own: Vec::from_iter(entry.assignments.iter().chain(swept_for(Some(protocol)))),
                    has_custom,
                };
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
    seed: u64,
    /// By the flags of the settings, protocol aside.
    rehearsed: HashMap<Vec<String>, Warning>,
}

impl Checker<'_> {
    fn check(&mut self, settings: &Settings) -> Result<(), Error> {
        settings.validate()?;
        (self.simulator.check)(settings)?;
        for (name, path) in &assignment::files(settings) {
            if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
                let cause = format!("{} is not a file that each run can read", path.display());
                return Err(Error::new(name, cause));
            }
        }
        let world = Settings {
            protocol: Settings::default().protocol,
            attributes: Default::default(),
            ..settings.clone()
        };
        if let Entry::Vacant(entry) = self.rehearsed.entry(world.to_flags()) {
            entry.insert((self.simulator.rehearse)(settings, self.seed)?);
        }
        Ok(())
    }
}

/// Every setting's value. A file stands for its name and contents, wherever it lies.
fn identifying_values(
    settings: &Settings,
    inputs: &mut BTreeMap<PathBuf, String>,
    watch: &mut Watch,
) -> Result<BTreeMap<&'static str, Option<String>>> {
    let names = SETTINGS.iter().map(|setting| setting.name);
    let mut values: BTreeMap<_, _> = names.map(|name| (name, settings.get(name))).collect();
    for (name, path) in assignment::files(settings) {
        if !inputs.contains_key(&path) {
            inputs.insert(path.clone(), watch.digest(&path)?);
        }
        let file_name = path.file_name().unwrap_or_default().display();
        values.insert(name, Some(format!("{file_name} {}", inputs[&path])));
    }
    Ok(values)
}
