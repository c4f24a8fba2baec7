//! A campaign as a Slurm job array on a shared folder.
//!
//! Each submission gets a folder `slurm/N` among the results, with the campaign as it stood, the
//! runs that were missing, two job scripts and their logs.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::campaign::{Campaign, Run};
use crate::fingerprint::{Build, Watch};
use crate::folder::{Folder, read_json};
use crate::runner::Runner;
use crate::system::{shell_word, this_program};

const BATCH: &str = "batch.json";
const ARRAY_SCRIPT: &str = "runs.sh";
const REPORT_SCRIPT: &str = "report.sh";

/// A batch is the work of one job array.
#[derive(Serialize, Deserialize)]
pub struct Batch {
    pub campaign: Campaign,
    pub runs: Vec<Run>,
    pub tasks: usize,
    pub time_limit: Duration,
}

/// A submission is a batch with its job scripts, ready for `sbatch`.
pub struct Submission {
    path: PathBuf,
}

impl Batch {
    /// Writes the batch, and job scripts that start `fieldsim`.
    pub fn prepare(&self, folder: &Folder, fieldsim: &Path) -> Result<Submission> {
        let root = fs::canonicalize(folder.path())?;
        ensure!(
            !root.to_string_lossy().contains('\\'),
            "Slurm cannot write logs in {}, whose path has a backslash",
            root.display()
        );
        let name = folder.new_numbered_folder("slurm")?;
        let path = root.join(&name);
        let [fieldsim, root_word, path_word] = [fieldsim, &root, &path].map(|path| {
            let text = path.to_str().map(shell_word);
            text.with_context(|| format!("{} is not valid UTF-8", path.display()))
        });
        let (fieldsim, root_word, path_word) = (fieldsim?, root_word?, path_word?);

        // Users' text stays out of the #SBATCH lines, which have no quoting to rely on.
        let array = format!(
            "#!/bin/sh\n\
             #SBATCH --job-name=fieldsim\n\
             #SBATCH --array=0-{}\n\
             exec {fieldsim} --threads \"${{SLURM_CPUS_PER_TASK:-1}}\" \
             slurm-task {path_word} \"$SLURM_ARRAY_TASK_ID\"\n",
            self.tasks - 1
        );
        let report = format!(
            "#!/bin/sh\n\
             #SBATCH --job-name=fieldsim-report\n\
             exec {fieldsim} report {root_word}\n"
        );
        folder.write_json(name.join(BATCH), self)?;
        folder.write(name.join(ARRAY_SCRIPT), array.as_bytes())?;
        folder.write(name.join(REPORT_SCRIPT), report.as_bytes())?;
        Ok(Submission { path })
    }
}

impl Submission {
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Submits the array, and a job that writes the report however the array ends. Returns their
    /// job ids.
    pub fn submit(&self, options: &[String]) -> Result<(String, String)> {
        let array = self.sbatch(options, ARRAY_SCRIPT, "task-%a.log")?;
        let options = [options, &[format!("--dependency=afterany:{array}")]].concat();
        let report = self
            .sbatch(&options, REPORT_SCRIPT, "report.log")
            .with_context(|| {
                format!("job {array} makes the runs, but run `fieldsim report` yourself after it")
            })?;
        Ok((array, report))
    }

    fn sbatch(&self, options: &[String], script: &str, log: &str) -> Result<String> {
        // Slurm would expand a % in the working folder too, were the log's path relative.
        let folder = self.path.to_string_lossy().replace('%', "%%");
        let output = Command::new("sbatch")
            .arg("--parsable")
            .arg(format!("--output={folder}/{log}"))
            .args(options)
            .arg(script)
            .current_dir(&self.path)
            .stdin(Stdio::null())
            .output()
            .context("cannot start sbatch, which must be on the PATH")?;
        let complaint = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "{}", complaint.trim());
        // The id may be followed by ";cluster", and a site's wrapper may print lines before it.
        let reply = String::from_utf8_lossy(&output.stdout);
        let id = reply.lines().last().and_then(|line| line.split(';').next());
        let id = id.filter(|id| id.parse::<u64>().is_ok());
        Ok(id
            .with_context(|| format!("sbatch gave no job id: {reply:?}"))?
            .to_owned())
    }
}

impl Watch {
    /// Checks that this process has the build and inputs that `campaign` was planned with.
    pub fn for_stored(campaign: &Campaign) -> Result<Self> {
        let mut watch = Self::default();
        ensure!(
            Build::current(BTreeMap::new(), &mut watch)?.digest == campaign.build.digest,
            "fieldsim or the ns-3 libraries differ from those that the campaign was submitted \
             with; submit it again"
        );
        for (path, digest) in &campaign.inputs {
            ensure!(
                watch.digest(path)? == *digest,
                "{} has changed since the campaign was submitted; submit it again",
                path.display()
            );
        }
        Ok(watch)
    }
}

/// Makes one task's share of the runs of the submission at `path`.
pub fn run_task(path: &Path, task: usize, cores: usize) -> Result<()> {
    let batch: Batch = read_json(&path.join(BATCH))?;
    let campaign = &batch.campaign;
    let watch = Watch::for_stored(campaign)?;
    ensure!(task < batch.tasks, "the tasks are 0 to {}", batch.tasks - 1);
    let folder = Folder::open(&path.join("../.."))?;
    // Consecutive runs, since a stride could give one task every run of the slowest protocol.
    let start = |task: usize| task * batch.runs.len() / batch.tasks;
    let runs = &batch.runs[start(task)..start(task + 1)];
    let runner = Runner {
        campaign,
        folder: &folder,
        watch: &watch,
        program: &this_program,
        cores,
        time_limit: batch.time_limit,
    };
    runner.run(runs.to_vec())?;
    let failed = runs
        .iter()
        .filter(|&&run| !folder.has_result(campaign, run));
    let failed = failed.count();
    ensure!(failed == 0, "{failed} of {} runs failed", runs.len());
    Ok(())
}
