//! The results folder. Every file appears whole or not at all, and any number of processes may
//! share the folder.

use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use field_routing_scenario::Details;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tempfile::{NamedTempFile, TempDir};

use crate::campaign::{Campaign, Run};
use crate::record::Record;
use crate::scenario_file::Wishes;
use crate::system::{self, IfBusy};

const FORMAT_VERSION: u32 = 1;
const MARKER: &str = "fieldsim-results.json";
const CAMPAIGN: &str = "campaign.json";
const RUNS: &str = "runs";
/// The runs' further files lie apart from their records, which users' scripts read by pattern.
const FURTHER: &str = "details";
/// How the names of those files end.
pub(crate) const DETAILS: &str = "json";
pub(crate) const PACKETS: &str = "csv";
const PCAP: &str = "pcap";
const RECORDING: &str = "recording.json";
const EARLIER: &str = "earlier";
/// Locks, and files that are still being written.
const WORK: &str = ".fieldsim-work";

/// The names of what is made from the stored runs.
pub mod outputs {
    pub const REPORT: &str = "report.html";
    pub const RUNS: &str = "runs.csv";
    pub const SUMMARY: &str = "summary.csv";
    pub const LATEX: &str = "summary.tex";
    pub const DIFFERENCES: &str = "differences.csv";
    pub const PLOTS: &str = "plots";
    pub const TRAFFIC: &str = "traffic.csv";
    pub const FLOWS: &str = "flows.csv";
    pub const NODES: &str = "nodes.csv";
    pub const PACKETS: &str = "packets.csv";
    pub const PCAP: &str = "pcap.csv";

    pub(super) const ALL: [&str; 11] = [
        REPORT,
        RUNS,
        SUMMARY,
        LATEX,
        DIFFERENCES,
        PLOTS,
        TRAFFIC,
        FLOWS,
        NODES,
        PACKETS,
        PCAP,
    ];
}

#[derive(Serialize, Deserialize)]
struct Marker {
    format_version: u32,
}

/// A results folder stores each run's record, and the outputs made from them.
#[derive(Debug)]
pub struct Folder {
    root: PathBuf,
}

/// The sole right to make a run, until it is dropped.
pub(crate) struct Claim {
    path: PathBuf,
    _lock: File,
}

impl Drop for Claim {
    fn drop(&mut self) {
        // Whoever waits on the old file looks for the run's record before making the run.
        let _ = fs::remove_file(&self.path);
    }
}

impl Folder {
    /// Opens a results folder, or makes one where there is nothing or an empty folder.
    pub fn create(root: &Path) -> Result<Self> {
        if let Some(folder) = Self::find(root)? {
            return Ok(folder);
        }
        let folder = Self { root: root.into() };
        let marker = Marker {
            format_version: FORMAT_VERSION,
        };
        folder.write_json(MARKER, &marker)?;
        Ok(folder)
    }

    /// Opens a results folder; `None` where there is nothing or an empty folder.
    pub fn find(root: &Path) -> Result<Option<Self>> {
        let is_unused = match fs::read_dir(root) {
            Ok(entries) => entries.flatten().all(|entry| entry.file_name() == WORK),
            Err(error) if error.kind() == ErrorKind::NotFound => true,
            Err(error) => {
                return Err(error).context(format!("cannot keep results in {}", root.display()));
            }
        };
        if is_unused {
            return Ok(None);
        }
        ensure!(
            root.join(MARKER).exists(),
            "{} holds files that are not fieldsim's results; name a new folder with --out",
            root.display()
        );
        Self::open(root).map(Some)
    }

    /// Opens a results folder that must exist.
    pub fn open(root: &Path) -> Result<Self> {
        let marker = root.join(MARKER);
        ensure!(
            marker.exists(),
            "{} is not a results folder: it has no {MARKER}",
            root.display()
        );
        let Marker { format_version } = read_json(&marker)?;
        ensure!(
            format_version <= FORMAT_VERSION,
            "{} has format version {format_version}, and this fieldsim reads up to \
             {FORMAT_VERSION}; use a newer one",
            root.display()
        );
        Ok(Self { root: root.into() })
    }

    pub fn path(&self) -> &Path {
        &self.root
    }

    /// Returns the campaign that was last started here.
    pub fn campaign(&self) -> Result<Campaign> {
        let path = self.root.join(CAMPAIGN);
        let campaign: Campaign = read_json(&path)?;
        ensure!(campaign.is_consistent(), "{} is damaged", path.display());
        Ok(campaign)
    }

    /// Makes `campaign` the folder's own, and writes the given outputs of it. The outputs of a
    /// different campaign move to `earlier/`, so that they are neither lost nor taken for new.
    pub fn publish(&self, campaign: &Campaign, files: &[(String, String)]) -> Result<()> {
        self.publish_bytes(campaign, files)
    }

    /// Works as [`Self::publish`] does, for outputs that need not be text.
    pub fn publish_bytes(
        &self,
        campaign: &Campaign,
        files: &[(String, impl AsRef<[u8]>)],
    ) -> Result<()> {
        let (lock, _) = self.lock_file("campaign")?;
        system::lock(&lock, IfBusy::Wait);
        if self.campaign().ok().as_ref() != Some(campaign) {
            self.set_outputs_aside()?;
            self.write_json(CAMPAIGN, campaign)?;
        }
        (files.iter()).try_for_each(|(name, contents)| self.write(name, contents.as_ref()))
    }

    fn set_outputs_aside(&self) -> Result<()> {
        let names = outputs::ALL.into_iter().chain([CAMPAIGN]);
        let present: Vec<&str> = names.filter(|name| self.root.join(name).exists()).collect();
        if present.is_empty() {
            return Ok(());
        }
        let earlier = self.root.join(self.new_numbered_folder(EARLIER)?);
        present.into_iter().try_for_each(|name| {
            fs::rename(self.root.join(name), earlier.join(name))
                .with_context(|| format!("cannot move {name} to {}", earlier.display()))
        })
    }

    /// Makes `parent/1`, or the next that is free, and returns that relative path.
    pub(crate) fn new_numbered_folder(&self, parent: &str) -> Result<PathBuf> {
        let create = || {
            fs::create_dir_all(self.root.join(parent))?;
            let mut number = 1;
            loop {
                let name = Path::new(parent).join(number.to_string());
                match fs::create_dir(self.root.join(&name)) {
                    Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
                    result => return result.map(|()| name),
                }
            }
        };
        create().with_context(|| self.cannot_write(parent))
    }

    /// Returns what became of a run, or `None` if it has not ended, or its file is damaged.
    pub fn record(&self, campaign: &Campaign, run: Run) -> Option<Record> {
        read_json(&self.root.join(run_file(campaign, run, "json"))).ok()
    }

    /// Returns a run's results by class, flow and node. Folders of earlier releases have none.
    pub fn details(&self, campaign: &Campaign, run: Run) -> Option<Details> {
        read_json(&self.root.join(further_file(campaign, run, DETAILS))).ok()
    }

    /// Returns the path of a run's CSV file of packets, if the campaign asks for it and it is there.
    pub fn packets(&self, campaign: &Campaign, run: Run) -> Option<PathBuf> {
        let path = self.root.join(further_file(campaign, run, PACKETS));
        (path.exists() && Wishes::of(&campaign.source).packets).then_some(path)
    }

    /// Returns where within this folder a run's pcap files are, likewise.
    pub fn pcap(&self, campaign: &Campaign, run: Run) -> Option<String> {
        let name = further_file(campaign, run, PCAP);
        (self.root.join(&name).exists() && Wishes::of(&campaign.source).pcap).then_some(name)
    }

    /// Returns the positions, field and packet paths of the animated run.
    pub fn recording(&self, campaign: &Campaign) -> Option<serde_json::Value> {
        self.recording_of(campaign, campaign.animated_run())
    }

    /// Returns those of any of [`Campaign::recorded_runs`]. Earlier releases kept only the first.
    #[doc(hidden)]
    pub fn recording_of(&self, campaign: &Campaign, run: Run) -> Option<serde_json::Value> {
        read_json(&self.root.join(run_file(campaign, run, RECORDING))).ok()
    }

    pub(crate) fn has_result(&self, campaign: &Campaign, run: Run) -> bool {
        (self.record(campaign, run)).is_some_and(|record| record.result().is_some())
    }

    /// Whether nothing more is wanted of a run. One that failed is not complete.
    pub(crate) fn is_complete(&self, campaign: &Campaign, run: Run) -> bool {
        let wishes = Wishes::of(&campaign.source);
        self.has_result(campaign, run)
            && (!wishes.packets || self.packets(campaign, run).is_some())
            && (!wishes.pcap || self.pcap(campaign, run).is_some())
            && (!campaign.is_recorded(run) || self.recording_of(campaign, run).is_some())
    }

    pub(crate) fn store(&self, campaign: &Campaign, run: Run, record: &Record) -> Result<()> {
        self.write_json(run_file(campaign, run, "json"), record)
    }

    /// Keeps a temporary file that a run has written, under the name that ends in `ending`.
    pub(crate) fn keep(
        &self,
        campaign: &Campaign,
        run: Run,
        ending: &str,
        file: NamedTempFile,
    ) -> Result<()> {
        let name = further_file(campaign, run, ending);
        self.persist(file, &name)
            .with_context(|| self.cannot_write(name))
    }

    pub(crate) fn keep_pcap(&self, campaign: &Campaign, run: Run, files: &TempDir) -> Result<()> {
        let name = further_file(campaign, run, PCAP);
        let path = self.root.join(&name);
        if path.exists() {
            return Ok(());
        }
        (path.parent().map_or(Ok(()), fs::create_dir_all))
            .and_then(|()| fs::rename(files, &path))
            .with_context(|| self.cannot_write(name))
    }

    pub(crate) fn store_recording(&self, campaign: &Campaign, run: Run, from: &Path) -> Result<()> {
        let json = fs::read(from).with_context(|| format!("cannot read {}", from.display()))?;
        self.write(run_file(campaign, run, RECORDING), &json)
    }

    /// `None` if another thread or process is making the run.
    pub(crate) fn claim(&self, key: &str, seed: u64, if_busy: IfBusy) -> Result<Option<Claim>> {
        let (file, path) = self.lock_file(&format!("{key}-{seed}"))?;
        Ok(system::lock(&file, if_busy).then(|| Claim { path, _lock: file }))
    }

    fn lock_file(&self, name: &str) -> Result<(File, PathBuf)> {
        let path = self.work_folder()?.join(format!("{name}.lock"));
        let file = File::create(&path).with_context(|| self.cannot_write(WORK))?;
        Ok((file, path))
    }

    fn work_folder(&self) -> Result<PathBuf> {
        let path = self.root.join(WORK);
        fs::create_dir_all(&path)
            .with_context(|| format!("cannot write in {}", self.root.display()))?;
        Ok(path)
    }

    pub(crate) fn temporary_file(&self) -> Result<NamedTempFile> {
        tempfile::Builder::new()
            .permissions(Permissions::from_mode(0o666))
            .tempfile_in(self.work_folder()?)
            .with_context(|| self.cannot_write(WORK))
    }

    pub(crate) fn temporary_folder(&self) -> Result<TempDir> {
        tempfile::tempdir_in(self.work_folder()?).with_context(|| self.cannot_write(WORK))
    }

    pub(crate) fn write_json(&self, name: impl AsRef<Path>, value: &impl Serialize) -> Result<()> {
        self.write(name, (serde_json::to_string(value)? + "\n").as_bytes())
    }

    pub(crate) fn write(&self, name: impl AsRef<Path>, contents: &[u8]) -> Result<()> {
        self.write_with(name, |out| out.write_all(contents))
    }

    /// Writes a file that may be too large for the memory.
    pub fn write_with(
        &self,
        name: impl AsRef<Path>,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let mut out = BufWriter::new(self.temporary_file()?);
        fill(&mut out)
            .and_then(|()| self.persist(out.into_inner()?, &name))
            .with_context(|| self.cannot_write(name))
    }

    fn persist(&self, file: NamedTempFile, name: impl AsRef<Path>) -> io::Result<()> {
        let path = self.root.join(name);
        file.as_file().sync_all()?;
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        file.persist(&path)?;
        Ok(())
    }

    fn cannot_write(&self, name: impl AsRef<Path>) -> String {
        format!("cannot write {}", self.root.join(name).display())
    }
}

fn run_file(campaign: &Campaign, run: Run, extension: &str) -> String {
    let key = &campaign.cases[run.case].key;
    format!("{RUNS}/{key}/{}.{extension}", campaign.stem(run))
}

fn further_file(campaign: &Campaign, run: Run, extension: &str) -> String {
    let key = &campaign.cases[run.case].key;
    format!("{FURTHER}/{key}/{}.{extension}", campaign.stem(run))
}

pub(crate) fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let json = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    serde_json::from_slice(&json).with_context(|| format!("{} is damaged", path.display()))
}
