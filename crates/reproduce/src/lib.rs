//! Repeats the papers' experiments. Each [`Experiment`] in the [`registry`] gives an [`Outcome`]: its
//! figures, and the paper's claims beside what we measure.
//!
//! ```
//! use field_routing_reproduce::{Effort, Verdict, registry};
//!
//! let tables = registry().into_iter().find(|each| each.name == "density-tables").unwrap();
//! let claim = &(tables.run)(Effort::Quick)?.claims[0];
//! assert_eq!(claim.paper, "Table I lists the roots of Eq. 13");
//! assert_eq!(claim.verdict, Verdict::Holds);
//! # anyhow::Ok(())
//! ```

#![forbid(unsafe_code)]

mod anycast_baselines;
mod city;
mod density;
mod effort;
mod outcome;
mod quorum;
mod registry;
mod service_discovery;
mod survey;

pub use effort::Effort;
pub use outcome::{Claim, Figure, Outcome, Verdict};
pub use registry::{Experiment, registry};
