//! Many simulations from one scenario file.
//!
//! A [`ScenarioFile`] expands to a [`Campaign`]: a [`Case`] for each protocol at each point of the
//! sweep, and a [`Run`] for each case and seed. A [`Runner`] starts one process for each run that
//! the results [`Folder`] lacks, and stores its [`Record`] there.

mod campaign;
mod fingerprint;
mod folder;
mod process;
mod progress;
mod record;
mod runner;
mod scenario_file;
pub mod slurm;
mod system;

pub use campaign::{Axis, Campaign, Case, Level, Run};
pub use fingerprint::{Build, Watch};
pub use folder::{Folder, outputs};
pub use progress::plain_duration;
pub use record::{Ending, Record};
pub use runner::Runner;
pub use scenario_file::{MAX_CASES, MAX_FILE_BYTES, MAX_RUNS, Overrides, ScenarioFile, Simulator};
pub use system::this_program;
