//! The lists of a scenario file: its protocols, and the values of each swept axis.

use std::collections::{HashMap, HashSet};

use field_routing_text_input::quoted;

use super::assignment::{self, ATTRIBUTES, Assignment, PROTOCOL, read_all};
use super::document::{Entry, Fault, Parsed};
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

pub(super) fn read_sweeps(entry: Entry, top_keys: &[&str]) -> Parsed<Vec<Sweep>> {
    let mut sweeps = Vec::new();
    let axes = entry.table();
    for axis in axes.ok_or_else(|| entry.not_a("a table: [sweep]"))? {
        if top_keys.contains(&axis.key) {
            return Err(axis.fault(format!(
                "{} cannot be swept; move it above [sweep]",
                axis.key
            )));
        }
        match axis.table().filter(|_| axis.key == ATTRIBUTES) {
            Some(attributes) => {
                for attribute in attributes {
                    sweeps.push(read_sweep(attribute, &attribute_variant)?);
                }
            }
            None => {
                // Only a list of tables may have a name of the user's own.
                if !axis.value.is_array() {
                    assignment::setting_of(axis, &[])?;
                }
                sweeps.push(read_sweep(axis, &setting_variant)?);
            }
        }
    }
    ensure_independent(&sweeps)?;
    Ok(sweeps)
}

fn read_sweep(axis: Entry, read_variant: &dyn Fn(Entry) -> Parsed<Variant>) -> Parsed<Sweep> {
    let name = axis.checked_name(axis.key)?;
    let items = axis.list("a list under [sweep], or else stand above it")?;
    let variants = items.into_iter().map(read_variant).collect::<Parsed<_>>()?;
    Ok(Sweep {
        variants: distinct(variants, &name)?,
        name,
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
fn setting_variant(item: Entry) -> Parsed<Variant> {
    let Some(mut entries) = item.table() else {
        return Ok(Variant {
            assignments: assignment::read_shared(item, &[])?,
            label: item.level()?,
            offset: item.offset,
        });
    };
    let label = take(&mut entries, LABEL);
    let assignments = read_all(entries, |entry| assignment::read_shared(entry, &[LABEL]))?;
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
    let mut owners = HashMap::new();
    for (axis, sweep) in sweeps.iter().enumerate() {
        for assignment in sweep.variants.iter().flat_map(|each| &each.assignments) {
            let name = assignment.target.name();
            let owner = *owners.entry(name).or_insert(axis);
            if owner != axis {
                let (first, second) = (quoted(&sweeps[owner].name), quoted(&sweep.name));
                let cause = format!("{name} is swept by both {first} and {second}");
                return Err(Fault::at(assignment.offset, cause));
            }
        }
    }
    Ok(())
}
