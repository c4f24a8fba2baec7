//! Finds what a scenario file sets or sweeps in vain, or for more protocols than it seems to.

use std::collections::{BTreeSet, HashMap};

use anyhow::Result;
use field_routing_scenario::{Protocol, SETTINGS, Settings, Stage, is_known_attribute, no_effect};

use super::ScenarioFile;
use super::assignment::{Assignment, Target};
use super::document::Fault;
use super::variants::Sweep;
use crate::campaign::Case;

type Staged = (Case, Settings, Stage);

impl ScenarioFile {
    /// Refuses a sweep that can change none of its runs. Returns a note on each other setting that
    /// can change none, and the runs' caveats.
    pub fn check_effects(&self, stage: &dyn Fn(&Settings) -> Stage) -> Result<Vec<String>> {
        let cases = self.cases(&mut |_| Ok(()))?.into_iter();
        let cases = Vec::from_iter(cases.map(|(case, settings)| {
            let stage = stage(&settings);
            (case, settings, stage)
        }));
        let contents = &self.contents;
        let mut assignments = Vec::from_iter(&contents.shared);
        for (axis, sweep) in contents.sweeps.iter().enumerate() {
            let swept = Vec::from_iter(sweep.assignments());
            let is_reached = |staged: &&Staged| sweep.only.is_none_or(|it| it == staged.0.protocol);
            let mut causes = ignored_by_all(&swept, cases.iter().filter(is_reached));
            // Sweeping a reply only varies its size.
            if let Some(class) = sweep.name.strip_suffix(".reply") {
                let size = format!("{class}.size");
                let reached = cases.iter().filter(is_reached);
                let each = reached.map(|(_, settings, stage)| settings.why_ignored(&size, *stage));
                let each = each.collect::<Option<Vec<_>>>().into_iter().flatten();
                causes.extend(each.map(|cause| (sweep.name.as_str(), cause)));
            }
            // The text of tables and of attributes changes even where a key in it has no effect.
            let is_in_vain = |each: &&Assignment| {
                !matches!(each.target, Target::Setting(_))
                    && causes.iter().any(|(name, _)| *name == each.target.name())
            };
            let are_all_in_vain = !swept.is_empty() && swept.iter().all(is_in_vain);
            if sweep.variants.len() > 1 && (are_all_in_vain || !changes_a_run(axis, &cases)) {
                let mut causes = Vec::from_iter(causes.into_iter().map(|(_, cause)| cause));
                causes.dedup();
                if causes.is_empty() {
                    causes.push("its values are alike, or each protocol has its own".to_owned());
                }
                let (name, causes) = (&sweep.name, causes.join("; "));
                let cause = format!("sweeping {name} would change no run: {causes}");
                return Err(self
                    .error(Fault::at(sweep.variants[0].offset, cause))
                    .into());
            }
            if sweep.only.is_none() {
                assignments.extend(swept);
            }
        }
        let mut ignored = ignored_by_all(&assignments, &cases);
        for (protocol, entry) in contents.protocols.iter().enumerate() {
            let own = cases.iter().filter(|(case, ..)| case.protocol == protocol);
            let assignments = entry
                .assignments
                .iter()
                .chain(self.swept_for(Some(protocol)));
            ignored.extend(ignored_by_all(&Vec::from_iter(assignments), own));
        }
        let note = |(name, cause): (_, String)| no_effect(name, &cause);
        let caveats = BTreeSet::from_iter(cases.iter().filter_map(|case| case.1.caveat()));
        let caveats = caveats.into_iter().map(str::to_owned);
        Ok(ignored.into_iter().map(note).chain(caveats).collect())
    }

    /// Warns of each attribute for all protocols that changes a tuned one under its old label.
    pub(super) fn retuned_baselines(&self) -> BTreeSet<String> {
        let protocols = &self.contents.protocols;
        let mut warnings = BTreeSet::new();
        for (index, entry) in protocols.iter().enumerate() {
            let tuned = Protocol::named(&entry.assignments[0].text)
                .filter(|protocol| protocol.untuned() != protocol.name && protocols.len() > 1);
            let reaches = |each: &&Assignment| {
                let mut own = entry.assignments.iter().chain(self.swept_for(Some(index)));
                matches!(each.target.attribute(), Some(name) if is_known_attribute(name)
                    && tuned.is_some_and(|tuned| tuned.why_ignores_value(name, &each.text).is_none()))
                    && own.all(|own| own.target != each.target)
            };
            let label = &entry.label;
            for set in self.contents.shared.iter().filter(reaches) {
                let name = set.target.name();
                warnings.insert(format!(
                    "setting {name} also changes the tuned baseline {label}; to set it for one \
                     protocol alone, move it to that protocol's entry"
                ));
            }
            for swept in self.swept_for(None).filter(reaches) {
                let name = swept.target.name();
                warnings.insert(format!(
                    "sweeping {name} also changes the tuned baseline {label}; to sweep it for one \
                     protocol alone, write protocol.LABEL.attributes.{name}"
                ));
            }
        }
        warnings
    }

    /// What is swept for that protocol alone, or with `None` for all.
    fn swept_for(&self, only: Option<usize>) -> impl Iterator<Item = &Assignment> {
        let sweeps = self.contents.sweeps.iter();
        (sweeps.filter(move |sweep| sweep.only == only)).flat_map(Sweep::assignments)
    }
}

/// Whether two cases that differ only on this axis differ in a setting that has an effect.
fn changes_a_run(axis: usize, cases: &[Staged]) -> bool {
    let mut firsts = HashMap::new();
    cases.iter().any(|(case, settings, stage)| {
        let mut elsewhere = case.point.clone();
        elsewhere.remove(axis);
        // A preset acts only through the other settings.
        let names = SETTINGS[1..].iter().map(|setting| setting.name);
        let effective = names.filter(|name| settings.why_ignored(name, *stage).is_none());
        let values = Vec::from_iter(effective.map(|name| (name, settings.get(name))));
        let first = firsts.entry((case.protocol, elsewhere));
        *first.or_insert_with(|| values.clone()) != values
    })
}

/// The settings and attributes of `assignments` that every case ignores, each with the reasons.
fn ignored_by_all<'a, 'b>(
    assignments: &[&'b Assignment],
    cases: impl IntoIterator<Item = &'a Staged, IntoIter: Clone>,
) -> BTreeSet<(&'b str, String)> {
    let cases = cases.into_iter();
    let with_causes = |&Assignment { target, text, .. }: &&'b Assignment| {
        let group = match target {
            Target::Table { owner, .. } => Some(owner.label.as_str()),
            _ => None,
        };
        let causes = cases
            .clone()
            .map(|(_, settings, stage)| match target.attribute() {
                None => settings.why_ignored(target.name(), *stage),
                Some(name) => settings.why_attribute_ignored(group, name, text),
            });
        let causes: BTreeSet<String> = causes.collect::<Option<_>>()?;
        Some((target.name(), Vec::from_iter(causes).join("; ")))
    };
    assignments.iter().filter_map(with_causes).collect()
}
