//! A study's `[[group]]`, `[[traffic]]` and `[[event]]`. The scenario crate checks what they hold.

use field_routing_scenario::{Part, Settings, Table, Tables};
use field_routing_text_input::{did_you_mean, quoted};
use serde_json::Value;

use super::assignment::{self, ATTRIBUTES, Assignment, Target};
use super::document::{Entry, Fault, Parsed};

/// Names one table, by its `name` or else by its number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Owner {
    pub part: Part,
    pub label: String,
}

/// Says what an assignment does to a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Slot {
    /// It begins the table.
    Head,
    /// Its text is the key's value, as JSON.
    Key(String),
    Attribute(String),
}

impl Owner {
    fn assign(&self, slot: Slot, text: String, offset: usize) -> Assignment {
        let Self { part, label } = self;
        let path = match &slot {
            Slot::Head => format!("{part}.{label}."),
            Slot::Key(key) => format!("{part}.{label}.{key}"),
            Slot::Attribute(name) => format!("{part}.{label}.{ATTRIBUTES}.{name}"),
        };
        let owner = self.clone();
        let target = Target::Table { owner, slot, path };
        Assignment {
            target,
            text,
            offset,
        }
    }

    /// Reads `key = value` for this table.
    pub fn read(&self, entry: Entry) -> Parsed<Vec<Assignment>> {
        if entry.key == ATTRIBUTES {
            let attributes = assignment::read_attributes(entry)?.into_iter();
            return Ok(attributes.map(|attribute| self.adopt(attribute)).collect());
        }
        let slot = Slot::Key(entry.key.to_owned());
        Ok(vec![self.assign(
            slot,
            entry.json()?.to_string(),
            entry.offset,
        )])
    }

    /// Makes an attribute this table's own.
    pub fn adopt(&self, attribute: Assignment) -> Assignment {
        let slot = Slot::Attribute(attribute.target.name().to_owned());
        self.assign(slot, attribute.text, attribute.offset)
    }
}

/// Reads every table of one kind. `top_keys` are those that describe the campaign.
pub(super) fn declare(part: Part, entry: Entry, top_keys: &[&str]) -> Parsed<Vec<Assignment>> {
    let expected = format!("tables that each begin with [[{part}]]");
    let mut assignments = Vec::new();
    for (index, item) in entry.list(&expected)?.into_iter().enumerate() {
        let entries = item.table().ok_or_else(|| item.not_a(&expected))?;
        if let Some(stray) = entries.iter().find(|entry| top_keys.contains(&entry.key)) {
            let key = stray.key;
            return Err(stray.fault(format!(
                "{key} is for the whole file; move it above the first table"
            )));
        }
        let name = entries.iter().find(|entry| entry.key == "name");
        let label = name.map_or_else(|| Ok((index + 1).to_string()), Entry::name)?;
        let owner = Owner { part, label };
        assignments.push(owner.assign(Slot::Head, String::new(), item.offset));
        assignments.extend(assignment::read_all(entries, |entry| owner.read(entry))?);
    }
    Ok(assignments)
}

/// Reads `group.drones.count = ...` and its like, and returns each table with an entry for it.
pub(super) fn changes(part: Part, entry: Entry<'_>) -> Parsed<Vec<(Owner, Entry<'_>)>> {
    let expected = format!("a table's name and key, as in {part}.NAME.KEY");
    let mut changes = Vec::new();
    for named in entry.table().ok_or_else(|| entry.not_a(&expected))? {
        let owner = Owner {
            part,
            label: named.key.to_owned(),
        };
        for change in named.table().ok_or_else(|| entry.not_a(&expected))? {
            if change.key == "name" {
                return Err(change.fault("a table keeps its name in every case"));
            }
            changes.push((owner.clone(), change));
        }
    }
    Ok(changes)
}

/// Gives `settings` the tables that the assignments describe. Later ones win.
pub(super) fn assemble<'a>(
    assignments: impl Iterator<Item = &'a Assignment>,
    settings: &mut Settings,
) -> Parsed<()> {
    let mut found: Vec<(&Owner, Table)> = Vec::new();
    for Assignment {
        target,
        text,
        offset,
    } in assignments
    {
        let Target::Table { owner, slot, .. } = target else {
            continue;
        };
        if *slot == Slot::Head {
            found.push((owner, Table::new()));
        }
        let Some(index) = found.iter().rposition(|(known, _)| *known == owner) else {
            let Owner { part, label } = owner;
            let alike = found.iter().filter(|(known, _)| known.part == *part);
            let hint = did_you_mean(label, alike.map(|(known, _)| known.label.as_str()));
            let cause = format!("no [[{part}]] has the name {}{hint}", quoted(label));
            return Err(Fault::at(*offset, cause));
        };
        let table = &mut found[index].1;
        match slot {
            Slot::Head => {}
            Slot::Key(key) => {
                let value = serde_json::from_str(text).expect("it was written as JSON");
                table.insert(key.clone(), value);
            }
            Slot::Attribute(name) => {
                table.entry(ATTRIBUTES).or_insert(Value::Null)[name] = text.as_str().into();
            }
        }
    }
    let mut tables = Tables::default();
    for (owner, table) in found {
        tables.list(owner.part).push(table);
    }
    tables.store_in(settings);
    Ok(())
}
