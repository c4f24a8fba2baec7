//! The lines of a scenario file that give a setting its value.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use field_routing_scenario::{Error, Kind, SETTINGS, Setting, Settings, is_known_attribute};
use field_routing_text_input::{did_you_mean, quoted};
use field_routing_traces::Source;

use super::document::{Entry, Fault, Parsed};

pub(super) const ATTRIBUTES: &str = "attributes";
pub(super) const PROTOCOL: &str = "protocol";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Target {
    Setting(&'static str),
    /// One of the names within the setting `attributes`.
    Attribute(String),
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
            Self::Attribute(name) => name,
        }
    }

    pub fn setting(&self) -> &'static str {
        match self {
            Self::Setting(name) => name,
            Self::Attribute(_) => ATTRIBUTES,
        }
    }
}

/// The setting that a key names. `other_keys` are those that could also stand there.
pub(super) fn setting_of(entry: Entry, other_keys: &[&str]) -> Parsed<&'static Setting> {
    let names = SETTINGS.iter().map(|setting| setting.name);
    Setting::named(entry.key).ok_or_else(|| {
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
fn read_attributes(entry: Entry) -> Parsed<Vec<Assignment>> {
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
        !text.trim().is_empty() && !text.contains(|c: char| c == ',' || c == '=' || c.is_control())
    };
    if !is_word(entry.key) {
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
        for (name, path) in files(&settings) {
            let path = base.join(path);
            let set = settings.set(name, &path.to_string_lossy());
            set.map_err(|error| self.blame(&error))?;
        }

        // A protocol's runs do not depend on the attributes of others, so a sweep shares them.
        let protocol = settings.protocol;
        let mut attributes: BTreeMap<_, _> = settings.attributes.0.drain(..).collect();
        for (place, Assignment { target, text, .. }) in self.all().enumerate() {
            let Target::Attribute(name) = target else {
                continue;
            };
            let is_for_custom =
                self.has_custom && place < self.shared.len() && !is_known_attribute(name);
            if protocol.why_ignores(name).is_none() && (protocol.is_custom() || !is_for_custom) {
                attributes.insert(name.clone(), text.clone());
            }
        }
        settings.attributes.0.extend(attributes);
        Ok(settings)
    }

    /// Puts an error on the line that set the value at fault, or else one that the error names.
    pub fn blame(&self, error: &Error) -> Fault {
        let cause = error.to_string();
        let last = |fits: &dyn Fn(&Target) -> bool| self.all().rfind(|each| fits(&each.target));
        let words: Vec<&str> = cause.split(|c: char| !c.is_alphanumeric()).collect();
        // An error about an attribute names it first, and may then suggest others.
        let attribute =
            |word: &&str| last(&|target| *target == Target::Attribute((*word).to_owned()));
        let culprit = last(&|target| target.name() == error.setting())
            .or_else(|| words.iter().find_map(attribute))
            .or_else(|| last(&|target| words.contains(&target.name())))
            .unwrap_or(self.own[0]);
        Fault::at(culprit.offset, cause)
    }
}

/// The settings that name a file, with that file.
pub(super) fn files(settings: &Settings) -> Vec<(&'static str, PathBuf)> {
    let names = SETTINGS.iter().filter(|setting| setting.is_path());
    let values = names.filter_map(|setting| Some((setting.name, settings.get(setting.name)?)));
    let named =
        values.filter(|(_, value)| !value.is_empty() && Source::parse(value).file().is_some());
    named.map(|(name, value)| (name, value.into())).collect()
}
