//! One run of a scenario file, for `fieldsim simulate --study`.

use std::path::Path;

use anyhow::Result;
use field_routing_scenario::{Error, Setting, Settings};
use field_routing_text_input::{InputError, read_to_string};
use field_routing_traces::Source;

use super::assignment::{ATTRIBUTES, Assignment, PROTOCOL, Target};
use super::document::NOWHERE;
use super::{MAX_FILE_BYTES, Overrides, ScenarioFile};

impl ScenarioFile {
    /// Works as [`Self::read`] does, but the file need not list protocols.
    pub fn read_for_one_run(path: &Path, overrides: &Overrides) -> Result<Self, InputError> {
        let text = read_to_string(path, MAX_FILE_BYTES)?;
        Self::parse_with(path, &text, overrides, Some(Settings::default().protocol))
    }

    pub fn first_seed(&self) -> u64 {
        self.contents.seeds[0]
    }

    /// Names each axis with its first value, such as `pause 0`.
    pub fn first_point(&self) -> Vec<String> {
        let sweeps = self.contents.sweeps.iter();
        Vec::from_iter(sweeps.map(|sweep| format!("{} {}", sweep.name, sweep.variants[0].label)))
    }

    /// Gives `prepare` the settings of the first case, with `flags` on top, and puts its error on a
    /// line of the file. The flag `protocol` may be one of the file's labels.
    pub fn one_run<T>(
        &self,
        flags: &[(&'static str, String)],
        prepare: impl FnOnce(&Settings) -> Result<T, Error>,
    ) -> Result<T> {
        let (protocols, mut given) = (&self.contents.protocols, Vec::new());
        let mut protocol = Some(0);
        for (name, text) in flags {
            let mut push = |target, text| {
                given.push(Assignment {
                    target,
                    text,
                    offset: NOWHERE,
                })
            };
            let is_path = Setting::named(name).is_some_and(Setting::is_path);
            if *name == PROTOCOL {
                protocol = protocols
                    .iter()
                    .position(|it| it.label.to_string() == *text);
            }
            match *name {
                PROTOCOL if protocol.is_some() => {}
                ATTRIBUTES => {
                    let attributes =
                        Settings::from_pairs([(ATTRIBUTES, text.as_str())])?.attributes;
                    (attributes.0.into_iter())
                        .for_each(|(name, text)| push(Target::Attribute(name), text));
                }
                "tables" => anyhow::bail!("--tables and --study both give tables: give only one"),
                _ if is_path && !text.is_empty() && Source::parse(text).file().is_some() => {
                    push(
                        Target::Setting(name),
                        std::path::absolute(text)?.display().to_string(),
                    );
                }
                _ => push(Target::Setting(name), text.clone()),
            }
        }
        let mut stack = self.stack(protocol, &vec![0; self.contents.sweeps.len()]);
        stack.own.extend(&given);
        let settings = stack
            .settings(&self.base()?)
            .map_err(|fault| self.error(fault))?;
        Ok(prepare(&settings).map_err(|error| self.error(stack.blame(&error)))?)
    }
}
