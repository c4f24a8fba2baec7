//! Makes many simulations from one scenario file, so that none is lost or repeated.
//!
//! A [`ScenarioFile`] expands to a [`Campaign`]: a [`Case`] for each protocol at each point of the
//! sweep, and a [`Run`] for each case and seed. A [`Runner`] starts one process for each run that
//! the results [`Folder`] lacks, and stores its [`Record`] there.
//!
//! ```
//! use field_routing_campaign::{Build, Overrides, ScenarioFile, Simulator, Watch};
//!
//! let text = "protocols = ['fdmr', 'dsdv'] \n seeds = 5 \n sweep.pause = [0, 30, 60]";
//! let file = ScenarioFile::parse("pauses.toml".as_ref(), text, &Overrides::default())?;
//! let mut watch = Watch::default();
//! let simulator = Simulator {
//!     build: Build::current(Default::default(), &mut watch)?,
//!     check: &|_| Ok(()),
//!     rehearse: &|_, _| Ok(None),
//! };
//! let campaign = file.expand(simulator, &mut watch)?;
//! assert_eq!(campaign.runs().count(), 2 * 5 * 3);
//! # anyhow::Ok(())
//! ```

mod campaign;
mod files;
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
