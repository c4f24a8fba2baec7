//! Campaigns planned in a temporary folder, for a build that is only a name.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use field_routing_campaign::{Build, Campaign, Overrides, ScenarioFile, Simulator, Watch};
use tempfile::TempDir;

pub struct Desk {
    folder: TempDir,
    pub build: &'static str,
    pub overrides: Overrides,
}

impl Desk {
    pub fn new() -> Self {
        Self {
            folder: TempDir::new().unwrap(),
            build: "first",
            overrides: Overrides::default(),
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().canonicalize().unwrap().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn try_plan(&self, text: impl AsRef<[u8]>) -> anyhow::Result<(Campaign, Watch)> {
        self.write("s.toml", text);
        let simulator = Simulator {
            build: Build {
                versions: BTreeMap::new(),
                digest: self.build.to_owned(),
            },
            check: &|_| Ok(()),
            rehearse: &|_, _| Ok(None),
        };
        let mut watch = Watch::default();
        let file = ScenarioFile::read(&self.path("s.toml"), &self.overrides)?;
        Ok((file.expand(simulator, &mut watch)?, watch))
    }

    #[track_caller]
    pub fn plan(&self, text: impl AsRef<[u8]>) -> Campaign {
        self.try_plan(text).unwrap().0
    }

    /// Asserts that the error, without the folder, holds `cause`.
    #[track_caller]
    pub fn assert_refuses(&self, text: &str, cause: &str) {
        let error = self.try_plan(text).unwrap_err().to_string();
        let error = error.replace(self.path("").to_str().unwrap(), "");
        assert!(error.contains(cause), "{cause:?} is not in: {error}");
    }
}
