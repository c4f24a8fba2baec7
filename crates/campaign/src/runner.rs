//! Makes the runs that a results folder lacks.

use std::collections::HashSet;
use std::process::Command;
use std::sync::Mutex;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};

use crate::campaign::{Campaign, Run};
use crate::fingerprint::Watch;
use crate::folder::{DETAILS, Folder, PACKETS};
use crate::process;
use crate::progress::Progress;
use crate::record::{Ending, Record};
use crate::scenario_file::Wishes;
use crate::system::IfBusy;

impl Campaign {
    /// Returns the runs that `folder` lacks or that failed. Runs with equal settings count once.
    pub fn missing_runs(&self, folder: Option<&Folder>) -> Vec<Run> {
        let mut seen = HashSet::new();
        let runs = self.recorded_runs().chain(self.runs());
        runs.filter(|run| seen.insert((&self.cases[run.case].key, run.seed)))
            .filter(|&run| !folder.is_some_and(|folder| folder.is_complete(self, run)))
            .collect()
    }
}

/// A runner makes runs side by side, each in a process of its own.
pub struct Runner<'a> {
    pub campaign: &'a Campaign,
    pub folder: &'a Folder,
    pub watch: &'a Watch,
    /// Gives the command that takes fieldsim's arguments.
    pub program: &'a (dyn Fn() -> Command + Sync),
    pub cores: usize,
    /// For one run.
    pub time_limit: Duration,
}

impl Runner<'_> {
    /// Stores a record of each run, done or failed. An error is a fault of the campaign itself,
    /// such as a full disk.
    pub fn run(&self, runs: Vec<Run>) -> Result<()> {
        let progress = Progress::new(runs.len());
        let taken = self.share_out(runs, IfBusy::Skip, &progress)?;
        // Another campaign was making these. Wait for it, and make whatever it leaves.
        self.share_out(taken, IfBusy::Wait, &progress)?;
        Ok(())
    }

    /// Returns the runs that were skipped as busy.
    fn share_out(&self, runs: Vec<Run>, if_busy: IfBusy, progress: &Progress) -> Result<Vec<Run>> {
        let workers = self.cores.min(runs.len());
        let queue = Mutex::new(runs.into_iter());
        let queue = || queue.lock().expect("no holder panics");
        let next = || queue().next();
        let work = || -> Result<Vec<Run>> {
            let mut skipped = Vec::new();
            while let Some(run) = next() {
                match self.try_run(run, self.cores / workers, if_busy, progress) {
                    Ok(true) => progress.count_run(),
                    Ok(false) => skipped.push(run),
                    Err(error) => {
                        *queue() = Vec::new().into_iter();
                        return Err(error);
                    }
                }
            }
            Ok(skipped)
        };
        thread::scope(|scope| {
            let workers: Vec<_> = (0..workers).map(|_| scope.spawn(work)).collect();
            let mut skipped = Vec::new();
            for worker in workers {
                skipped.extend(worker.join().expect("no worker panics")?);
            }
            Ok(skipped)
        })
    }

    /// False if somebody else is making the run.
    fn try_run(
        &self,
        run: Run,
        threads: usize,
        if_busy: IfBusy,
        progress: &Progress,
    ) -> Result<bool> {
        let (campaign, folder) = (self.campaign, self.folder);
        let Some(_claim) = folder.claim(&campaign.cases[run.case].key, run.seed, if_busy)? else {
            return Ok(false);
        };
        if folder.is_complete(campaign, run) {
            return Ok(true);
        }
        let ending = self.simulate(run, threads)?;
        let command = campaign.command(run);
        if let Ending::Failed { reason, .. } = &ending {
            let name = campaign.describe(run);
            progress.say(&format!("{name}: {reason}. To repeat it:\n  {command}"));
        }
        // A run that was made again for its recording keeps the result it had.
        if !folder.has_result(campaign, run) {
            folder.store(campaign, run, &Record { command, ending })?;
        }
        Ok(true)
    }

    fn simulate(&self, run: Run, threads: usize) -> Result<Ending> {
        let mut command = (self.program)();
        command.args(self.campaign.arguments(run));
        command.arg(format!("--threads={threads}"));
        let recording = (self.campaign.is_recorded(run))
            .then(|| self.folder.temporary_file())
            .transpose()?;
        if let Some(file) = &recording {
            command.arg("--record").arg(file.path());
        }
        let wishes = Wishes::of(&self.campaign.source);
        let mut files = Vec::new();
        for (flag, name, is_wanted) in [
            ("--details", DETAILS, true),
            ("--packets", PACKETS, wishes.packets),
        ] {
            if is_wanted {
                let file = self.folder.temporary_file()?;
                command.arg(flag).arg(file.path());
                files.push((name, file));
            }
        }
        let pcap = (wishes.pcap.then(|| self.folder.temporary_folder())).transpose()?;
        if let Some(folder) = &pcap {
            command.arg("--pcap").arg(folder.path().join("node"));
        }
        let ending = process::simulate(command, self.time_limit).context("cannot start a run")?;
        self.watch.ensure_unchanged()?;
        if let Ending::Done { .. } = ending {
            for (name, file) in files {
                self.folder.keep(self.campaign, run, name, file)?;
            }
            if let Some(folder) = &pcap {
                self.folder.keep_pcap(self.campaign, run, folder)?;
            }
        }
        if let (Some(file), Ending::Done { .. }) = (&recording, &ending) {
            self.folder
                .store_recording(self.campaign, run, file.path())?;
        }
        Ok(ending)
    }
}
