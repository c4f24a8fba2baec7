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
mod outcome;
mod quorum;
mod service_discovery;
mod survey;

use anyhow::Result;

pub use outcome::{Claim, Figure, Outcome, Verdict};

/// Every experiment, in the order in which `reproduce all` runs them.
pub fn registry() -> Vec<&'static Experiment> {
    let modules: &[&[Experiment]] = &[
        // One line for each module.
        density::EXPERIMENTS,
        service_discovery::EXPERIMENTS,
        anycast_baselines::EXPERIMENTS,
        quorum::EXPERIMENTS,
        city::EXPERIMENTS,
    ];
    modules.iter().copied().flatten().collect()
}

pub struct Experiment {
    /// What the user types, and the folder that the results go to.
    pub name: &'static str,
    /// The paper, its figures and their subject, in one line.
    pub title: &'static str,
    /// Must give the same outcome at any thread count.
    pub run: fn(Effort) -> Result<Outcome>,
}

/// How much to simulate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    Quick,
    Full,
}

impl Effort {
    pub fn pick<T>(self, quick: T, full: T) -> T {
        match self {
            Self::Quick => quick,
            Self::Full => full,
        }
    }
}
