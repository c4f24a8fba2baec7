//! The lines of a scenario file that give a setting its value.

use std::collections::BTreeMap;
use std::path::Path;

use field_routing_scenario::{Error, Kind, Part, SETTINGS, Setting, Settings, is_known_attribute};
use field_routing_text_input::{did_you_mean, quoted};

use super::document::{Entry, Fault, Parsed};
use super::tables::{self, Owner, Slot};
use crate::files::map_files;

pub(super) const ATTRIBUTES: &str = "attributes";
pub(super) const PROTOCOL: &str = "protocol";
/// The setting that a file gives as `[[group]]`, `[[traffic]]` and `[[event]]`.
const TABLES: &str = "tables";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Target {
    Setting(&'static str),
    /// One of the names within the setting `attributes`.
    Attribute(String),
    /// `path` is as a sweep spells it: `group.drones.count`.
    Table {
        owner: Owner,
        slot: Slot,
        path: String,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Assignment {
    pub target: Target,
    pub text: String,
    pub offset: usize,
}

impl Target {
    pub fn name(&self) -> &str {
        match self {
            Self::Setting(name) => name,
            Self::Attribute(name) | Self::Table { path: name, .. } => name,
        }
    }

    pub fn setting(&self) -> &'static str {
        match self {
            Self::Setting(name) => name,
            Self::Attribute(_) => ATTRIBUTES,
            Self::Table { .. } => TABLES,
        }
    }

    /// Returns the attribute that it is, for all nodes or for a group.
    pub fn attribute(&self) -> Option<&str> {
        match self {
            Self::Attribute(name)
            | Self::Table {
                slot: Slot::Attribute(name),
                ..
            } => Some(name),
            _ => None,
        }
    }
}

/// The setting that a key names. `other_keys` are those that could also stand there.
pub(super) fn setting_of(entry: Entry, other_keys: &[&str]) -> Parsed<&'static Setting> {
    let names = SETTINGS.iter().map(|setting| setting.name);
    let names = (Part::ALL.map(Part::name).into_iter()).chain(names.filter(|&name| name != TABLES));
    let setting = Setting::named(entry.key).filter(|setting| setting.name != TABLES);
    setting.ok_or_else(|| {
        if let Some(part) = Part::taking(entry.key) {
            return entry.fault(format!("{} belongs in a [[{part}]] table", entry.key));
        }
        let hint = did_you_mean(entry.key, other_keys.iter().copied().chain(names));
        entry.fault(format!("unknown key {}{hint}", quoted(entry.key)))
    })
}

/// Everything that `read` finds in `entries`.
pub(super) fn read_all(
    entries: Vec<Entry>,
    read: impl Fn(Entry) -> Parsed<Vec<Assignment>>,
) -> Parsed<Vec<Assignment>> {
    let each = entries.into_iter().map(read);
    Ok(each.collect::<Parsed<Vec<_>>>()?.concat())
}

/// Reads `key = value` where the protocol is not to be chosen.
pub(super) fn read_shared(entry: Entry, other_keys: &[&str]) -> Parsed<Vec<Assignment>> {
    if entry.key == PROTOCOL {
        return Err(entry.fault("list the protocols at the top: protocols = [\"fdmr\", \"hop\"]"));
    }
    read(entry, other_keys)
}

pub(super) fn read(entry: Entry, other_keys: &[&str]) -> Parsed<Vec<Assignment>> {
    if let Some(part) = Part::named(entry.key) {
        let changes = tables::changes(part, entry)?.into_iter();
        let each = changes.map(|(owner, change)| owner.read(change));
        return Ok(each.collect::<Parsed<Vec<_>>>()?.concat());
    }
    let setting = setting_of(entry, other_keys)?;
    if entry.value.is_array() {
        let key = entry.key;
        return Err(entry.fault(format!(
            "{key} takes one value here; a list goes under [sweep]"
        )));
    }
    if setting.name == ATTRIBUTES {
        return read_attributes(entry);
    }
    let text = match setting.kind {
        Kind::Count | Kind::Number => {
            let number = entry.number().ok_or_else(|| entry.not_a("a number"))?;
            number.to_string()
        }
        Kind::Switch => {
            let switch = entry.value.as_bool();
            switch
                .ok_or_else(|| entry.not_a("true or false"))?
                .to_string()
        }
        _ => entry.text()?.to_owned(),
    };
    Ok(vec![Assignment {
        target: Target::Setting(setting.name),
        text,
        offset: entry.offset,
    }])
}

/// A table, or the text that the flag takes.
pub(super) fn read_attributes(entry: Entry) -> Parsed<Vec<Assignment>> {
    if let Some(table) = entry.table() {
        return table.into_iter().map(read_attribute).collect();
    }
    let text = entry
        .text()
        .map_err(|_| entry.not_a("a table such as { Leak = 0.2 }"))?;
    let mut settings = Settings::default();
    (settings.set(ATTRIBUTES, text)).map_err(|error| entry.fault(error.to_string()))?;
    let assignment = |(name, text)| Assignment {
        target: Target::Attribute(name),
        text,
        offset: entry.offset,
    };
    Ok(settings.attributes.0.into_iter().map(assignment).collect())
}

pub(super) fn read_attribute(entry: Entry) -> Parsed<Assignment> {
    let is_word = |text: &str| {
        !text.trim().is_empty() && !text.contains(|c: char| c == ',' || c.is_control())
    };
    // A value may hold `=`, as ns-3's random variables do.
    if !is_word(entry.key) || entry.key.contains('=') {
        return Err(entry.fault(format!("{} is not an attribute", quoted(entry.key))));
    }
    let text = entry.scalar().filter(|text| is_word(text));
    Ok(Assignment {
        target: Target::Attribute(entry.key.to_owned()),
        text: text.ok_or_else(|| entry.not_a("a number, a switch or one word"))?,
        offset: entry.offset,
    })
}

/// Everything that is said about one case. Later assignments win.
pub(super) struct Stack<'a> {
    pub shared: Vec<&'a Assignment>,
    /// Those of the protocol's own entry, the first of which chooses the protocol, and then those
    /// swept for it alone.
    pub own: Vec<&'a Assignment>,
    /// Whether the campaign has a protocol of the user's, which gets the attributes unknown to us.
    pub has_custom: bool,
}

impl Stack<'_> {
    fn all(&self) -> impl DoubleEndedIterator<Item = &Assignment> {
        self.shared.iter().chain(&self.own).copied()
    }

    /// The settings, with the files that they name found from `base`. Not yet validated.
    pub fn settings(&self, base: &Path) -> Parsed<Settings> {
        let mut settings = Settings::default();
        let mut assignments: Vec<&Assignment> = self.all().collect();
        assignments.sort_by_key(|each| Setting::precedence(each.target.setting()));
        for each in assignments {
            if let Target::Setting(name) = each.target {
                let set = settings.set(name, &each.text);
                set.map_err(|error| Fault::at(each.offset, error.to_string()))?;
            }
        }

        // A protocol's runs do not depend on the attributes of others, so a sweep shares them.
        let protocol = settings.protocol;
        let applied = self.all().enumerate().filter(|&(place, each)| {
            each.target.attribute().is_none_or(|name| {
                let is_for_custom =
                    self.has_custom && place < self.shared.len() && !is_known_attribute(name);
                protocol.why_ignores_value(name, &each.text).is_none()
                    && (protocol.is_custom() || !is_for_custom)
            })
        });
        let applied = Vec::from_iter(applied.map(|(_, each)| each));
        let mut attributes: BTreeMap<_, _> = settings.attributes.0.drain(..).collect();
        for Assignment { target, text, .. } in &applied {
            if let Target::Attribute(name) = target {
                attributes.insert(name.clone(), text.clone());
            }
        }
        settings.attributes.0.extend(attributes);
        tables::assemble(applied.into_iter(), &mut settings)?;
        Ok(map_files(&settings, |_, path| {
            base.join(path).display().to_string()
        }))
    }

    /// Puts an error on the line that set the value at fault, or else one that the error names.
    pub fn blame(&self, error: &Error) -> Fault {
        let (cause, setting) = (error.to_string(), error.setting());
        let last = |fits: &dyn Fn(&Target) -> bool| self.all().rfind(|each| fits(&each.target));
        let words: Vec<&str> = cause.split(|c: char| !c.is_alphanumeric()).collect();
        // An error about an attribute names it first, and may then suggest others.
        let attribute = |word: &&str| {
            last(&|target| {
                target.attribute() == Some(word) && target.name() == format!("{setting}.{word}")
            })
            .or_else(|| last(&|target| *target == Target::Attribute((*word).to_owned())))
        };
        let table = setting.rfind('.').map(|dot| &setting[..=dot]);
        let culprit = last(&|target| target.name() == setting)
            .or_else(|| words.iter().find_map(attribute))
            .or_else(|| last(&|target| Some(target.name()) == table))
            .or_else(|| last(&|target| words.contains(&target.name())))
            .or_else(|| last(&|target| setting == TABLES && target.setting() == TABLES))
            .unwrap_or(self.own[0]);
        Fault::at(culprit.offset, cause)
    }
}
