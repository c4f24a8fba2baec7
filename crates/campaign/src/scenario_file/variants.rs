//! The lists of a scenario file: its protocols, and the values of each swept axis.

use std::collections::{BTreeSet, HashMap, HashSet};

use field_routing_scenario::{Part, Protocol};
use field_routing_text_input::{did_you_mean, quoted};

use super::assignment::{self, ATTRIBUTES, Assignment, PROTOCOL, Target, read_all};
use super::document::{Entry, Fault, NOWHERE, Parsed};
use super::tables::{self, Owner};
use crate::campaign::Level;

const LABEL: &str = "label";

/// One choice from a list, and the settings that come with it.
#[derive(Debug)]
pub(super) struct Variant {
    pub label: Level,
    pub assignments: Vec<Assignment>,
    pub offset: usize,
}

#[derive(Debug)]
pub(super) struct Sweep {
    pub name: String,
    pub variants: Vec<Variant>,
    /// The one protocol that it changes, as an index into their list. Without, it changes all.
    pub only: Option<usize>,
}

impl Variant {
    /// Stands for a protocol that the file does not list.
    pub fn unlisted(protocol: Protocol) -> Self {
        let (target, text, offset) = (Target::Setting(PROTOCOL), protocol.to_string(), NOWHERE);
        Self {
            label: Level::Text(text.clone()),
            assignments: vec![Assignment {
                target,
                text,
                offset,
            }],
            offset,
        }
    }
}

impl Sweep {
    pub fn assignments(&self) -> impl Iterator<Item = &Assignment> {
        self.variants.iter().flat_map(|each| &each.assignments)
    }
}

pub(super) fn labels(variants: &[Variant]) -> Vec<String> {
    variants.iter().map(|each| each.label.to_string()).collect()
}

pub(super) fn read_protocols(entry: Entry) -> Parsed<Vec<Variant>> {
    let items = entry.list("a list such as [\"fdmr\", \"hop\"]")?;
    let protocols: Parsed<_> = items.into_iter().map(read_protocol).collect();
    distinct(protocols?, "protocols; give each its own label")
}

/// A name, or a table with `protocol`, perhaps a `label`, and settings of its own.
fn read_protocol(item: Entry) -> Parsed<Variant> {
    let mut entries = item.table().unwrap_or_else(|| {
        vec![Entry {
            key: PROTOCOL,
            ..item
        }]
    });
    let label = take(&mut entries, LABEL);
    let protocol = take(&mut entries, PROTOCOL);
    let rest = read_all(entries, |entry| assignment::read(entry, &[LABEL]))?;
    let protocol = protocol.ok_or_else(|| item.fault("this entry needs protocol = \"NAME\""))?;
    Ok(Variant {
        assignments: [assignment::read(protocol, &[])?, rest].concat(),
        label: Level::Text(label.unwrap_or(protocol).name()?),
        offset: item.offset,
    })
}

/// Finds a protocol by its label. `role` says what the label was given for.
pub(super) fn find_protocol(
    entry: Entry,
    role: &str,
    label: &str,
    protocols: &[Variant],
) -> Parsed<usize> {
    let labels = labels(protocols);
    let index = labels.iter().position(|known| known == label);
    index.ok_or_else(|| {
        let hint = did_you_mean(label, labels.iter().map(String::as_str));
        let label = quoted(label);
        entry.fault(format!("{role} {label} is not among the protocols{hint}"))
    })
}

pub(super) fn read_sweeps(
    entry: Entry,
    top_keys: &[&str],
    protocols: &[Variant],
) -> Parsed<Vec<Sweep>> {
    let mut sweeps = Vec::new();
    let axes = entry.table();
    for axis in axes.ok_or_else(|| entry.not_a("a table: [sweep]"))? {
        let Some(owners) = axis.table().filter(|_| axis.key == PROTOCOL) else {
            sweeps.extend(read_axes(axis, top_keys)?);
            continue;
        };
        for owner in owners {
            let only = find_protocol(owner, PROTOCOL, owner.key, protocols)?;
            let example = "a table, as in protocol.fdmr.period = [1, 5]";
            for axis in owner.table().ok_or_else(|| owner.not_a(example))? {
                sweeps.extend(read_axes(axis, top_keys)?.into_iter().map(|sweep| Sweep {
                    name: format!("{} of {}", sweep.name, owner.key),
                    only: Some(only),
                    ..sweep
                }));
            }
        }
    }
    ensure_independent(&sweeps)?;
    Ok(sweeps)
}

/// The axis that a key stands for, or one for each of its attributes.
fn read_axes(axis: Entry, top_keys: &[&str]) -> Parsed<Vec<Sweep>> {
    if top_keys.contains(&axis.key) {
        let key = axis.key;
        return Err(axis.fault(format!("{key} cannot be swept; move it above [sweep]")));
    }
    if let Some(attributes) = axis.table().filter(|_| axis.key == ATTRIBUTES) {
        let read = |attribute| read_sweep(attribute, &attribute_variant);
        return attributes.into_iter().map(read).collect();
    }
    // With a list, `traffic` is an axis of the user's own.
    if let Some(part) = Part::named(axis.key).filter(|_| axis.value.is_table()) {
        let mut sweeps = Vec::new();
        for (owner, axis) in tables::changes(part, axis)? {
            sweeps.extend(read_table_axes(&owner, axis)?);
        }
        return Ok(sweeps);
    }
    // Only a list of tables may have a name of the user's own.
    if !axis.value.is_array() {
        assignment::setting_of(axis, &[])?;
    }
    let variant = |item: Entry| setting_variant(item, assignment::read_shared);
    Ok(vec![read_sweep(axis, &variant)?])
}

/// Works as [`read_axes`] does, within one of a study's tables.
fn read_table_axes(owner: &Owner, axis: Entry) -> Parsed<Vec<Sweep>> {
    let named = |middle: &str, sweep: Sweep| Sweep {
        name: format!("{}.{}.{middle}{}", owner.part, owner.label, sweep.name),
        ..sweep
    };
    let Some(attributes) = axis.table().filter(|_| axis.key == ATTRIBUTES) else {
        let variant = |item: Entry| setting_variant(item, |entry, _| owner.read(entry));
        return Ok(vec![named("", read_sweep(axis, &variant)?)]);
    };
    let variant = |item: Entry| {
        let mut variant = attribute_variant(item)?;
        variant.assignments =
            Vec::from_iter(variant.assignments.drain(..).map(|it| owner.adopt(it)));
        Ok(variant)
    };
    let read = |attribute| Ok(named("attributes.", read_sweep(attribute, &variant)?));
    attributes.into_iter().map(read).collect()
}

fn read_sweep(axis: Entry, read_variant: &dyn Fn(Entry) -> Parsed<Variant>) -> Parsed<Sweep> {
    let name = axis.checked_name(axis.key)?;
    let items = axis.list("a list under [sweep], or else stand above it")?;
    let variants = items.into_iter().map(read_variant).collect::<Parsed<_>>()?;
    Ok(Sweep {
        variants: distinct(variants, &name)?,
        name,
        only: None,
    })
}

fn attribute_variant(item: Entry) -> Parsed<Variant> {
    Ok(Variant {
        assignments: vec![assignment::read_attribute(item)?],
        label: item.level()?,
        offset: item.offset,
    })
}

/// A value of the setting that names the axis, or a table with a `label` and any settings.
fn setting_variant(
    item: Entry,
    read: impl Fn(Entry, &[&str]) -> Parsed<Vec<Assignment>>,
) -> Parsed<Variant> {
    let Some(mut entries) = item.table() else {
        return Ok(Variant {
            assignments: read(item, &[])?,
            label: item.level()?,
            offset: item.offset,
        });
    };
    let label = take(&mut entries, LABEL);
    let assignments = read_all(entries, |entry| read(entry, &[LABEL]))?;
    let label = label.ok_or_else(|| item.fault("this entry needs label = \"NAME\""))?;
    Ok(Variant {
        label: label.level()?,
        assignments,
        offset: item.offset,
    })
}

fn take<'a>(entries: &mut Vec<Entry<'a>>, key: &str) -> Option<Entry<'a>> {
    let index = entries.iter().position(|entry| entry.key == key)?;
    Some(entries.remove(index))
}

fn distinct(variants: Vec<Variant>, list: &str) -> Parsed<Vec<Variant>> {
    let mut seen = HashSet::new();
    for Variant { label, offset, .. } in &variants {
        if !seen.insert(label.to_string()) {
            let label = quoted(&label.to_string());
            let cause = format!("{label} stands twice in {list}");
            return Err(Fault::at(*offset, cause));
        }
    }
    Ok(variants)
}

/// Were two axes to set one value, the plots would show a change that was never made.
fn ensure_independent(sweeps: &[Sweep]) -> Parsed<()> {
    let mut owners: HashMap<&str, BTreeSet<usize>> = HashMap::new();
    for (axis, sweep) in sweeps.iter().enumerate() {
        let overlaps = |other: &&Sweep| other.only.zip(sweep.only).is_none_or(|(a, b)| a == b);
        for assignment in sweep.assignments() {
            let name = assignment.target.name();
            let owners = owners.entry(name).or_default();
            owners.insert(axis);
            let mut earlier = owners.range(..axis).map(|&owner| &sweeps[owner]);
            if let Some(owner) = earlier.find(overlaps) {
                let (first, second) = (quoted(&owner.name), quoted(&sweep.name));
                let cause = format!("{name} is swept by both {first} and {second}");
                return Err(Fault::at(assignment.offset, cause));
            }
        }
    }
    Ok(())
}
