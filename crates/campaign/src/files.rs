//! The traces, maps and plugins that settings name.

use std::path::PathBuf;

use field_routing_scenario::{Part, SEED_MARK, SETTINGS, Settings, Tables};
use field_routing_traces::Source;
use serde_json::Value;

const MOBILITY: &str = "mobility";

/// Returns the settings with each file's path replaced. `replace` gets the key and the path.
pub(crate) fn map_files(
    settings: &Settings,
    mut replace: impl FnMut(&str, &str) -> String,
) -> Settings {
    let is_file = |text: &str| !text.is_empty() && Source::parse(text).file().is_some();
    let mut settings = settings.clone();
    for setting in SETTINGS.iter().filter(|setting| setting.is_path()) {
        if let Some(path) = settings.get(setting.name).filter(|text| is_file(text)) {
            let set = settings.set(setting.name, &replace(setting.name, &path));
            set.expect("a path is any text");
        }
    }
    if let Ok(mut tables) = Tables::of(&settings) {
        for group in tables.list(Part::Group) {
            let name = group
                .get("name")
                .and_then(Value::as_str)
                .unwrap_or_default();
            let key = format!("{}.{name}.{MOBILITY}", Part::Group);
            if let Some(Value::String(path)) = group.get_mut(MOBILITY)
                && is_file(path)
            {
                *path = replace(&key, path);
            }
        }
        tables.store_in(&mut settings);
    }
    settings
}

/// Returns whether a path stands for another file with each seed.
pub(crate) fn is_seeded(key: &str, path: &str) -> bool {
    key.ends_with(MOBILITY) && path.contains(SEED_MARK)
}

/// A file that a run reads.
pub(crate) struct Input {
    pub key: String,
    pub path: PathBuf,
    pub is_seeded: bool,
}

pub(crate) fn inputs(settings: &Settings, seed: u64) -> Vec<Input> {
    let mut inputs = Vec::new();
    map_files(settings, |key, path| {
        let is_seeded = is_seeded(key, path);
        inputs.push(Input {
            key: key.to_owned(),
            path: match is_seeded {
                true => path.replace(SEED_MARK, &seed.to_string()).into(),
                false => path.into(),
            },
            is_seeded,
        });
        String::new()
    });
    inputs
}
