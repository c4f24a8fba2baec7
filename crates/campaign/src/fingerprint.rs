//! What a result depends on besides its settings: the build, and the files that it reads.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::campaign::Campaign;
use crate::system::own_code;

/// Identifies the simulator that makes the runs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Build {
    /// Of fieldsim and ns-3, by name.
    pub versions: BTreeMap<String, String>,
    /// Covers this program and the ns-3 libraries that it loads.
    pub digest: String,
}

impl Build {
    /// Digests this program and its ns-3 libraries, and adds them to `watch`.
    pub fn current(versions: BTreeMap<String, String>, watch: &mut Watch) -> Result<Self> {
        // A set, since the same libraries may lie in other folders on another machine.
        let mut files = BTreeSet::new();
        for path in ns3_libraries().into_iter().chain([own_code()]) {
            files.insert(watch.digest(&path)?);
        }
        Ok(Self {
            digest: digest_of(&files),
            versions,
        })
    }
}

fn ns3_libraries() -> BTreeSet<PathBuf> {
    let maps = fs::read("/proc/self/maps").unwrap_or_default();
    String::from_utf8_lossy(&maps)
        .lines()
        .filter_map(|line| Some(PathBuf::from(&line[line.find('/')?..])))
        .filter(|path| {
            (path.file_name()).is_some_and(|name| name.as_encoded_bytes().starts_with(b"libns3"))
        })
        .collect()
}

/// Remembers the files that were digested, so that a change to one in mid-campaign is noticed.
#[derive(Debug, Default)]
pub struct Watch(Vec<(PathBuf, Stamp)>);

type Stamp = (u64, SystemTime);

impl Watch {
    /// The SHA-256 of a file, which is watched from now on.
    pub(crate) fn digest(&mut self, path: &Path) -> Result<String> {
        let cannot_read = || format!("cannot read {}", path.display());
        self.0
            .push((path.to_owned(), stamp(path).with_context(cannot_read)?));
        digest_file(path).with_context(cannot_read)
    }

    pub(crate) fn ensure_unchanged(&self) -> Result<()> {
        for (path, before) in &self.0 {
            ensure!(
                stamp(path).ok() == Some(*before),
                "{} changed while the campaign ran; start it again",
                path.display()
            );
        }
        Ok(())
    }
}

impl Campaign {
    /// Fails if a trace, map or plugin is no longer the one that the runs were made with.
    #[doc(hidden)]
    pub fn ensure_same_inputs(&self) -> Result<()> {
        for (path, digest) in &self.inputs {
            ensure!(
                Watch::default().digest(path)? == *digest,
                "{} has changed since the runs were made",
                path.display()
            );
        }
        Ok(())
    }
}

fn stamp(path: &Path) -> io::Result<Stamp> {
    let metadata = fs::metadata(path)?;
    Ok((metadata.len(), metadata.modified()?))
}

fn digest_file(path: &Path) -> io::Result<String> {
    let mut reader = BufReader::with_capacity(1 << 16, File::open(path)?);
    let mut hasher = Sha256::new();
    while let chunk @ [_, ..] = reader.fill_buf()? {
        let length = chunk.len();
        hasher.update(chunk);
        reader.consume(length);
    }
    Ok(hex(&hasher.finalize()))
}

/// 128 bits of the SHA-256 of a value's JSON.
pub(crate) fn digest_of(value: &impl Serialize) -> String {
    let json = serde_json::to_vec(value).expect("every key is a string");
    hex(&Sha256::digest(&json)[..16])
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
