//! What goes into a run besides its plan, and what comes out.

use field_routing_scenario::{Outcome, Recording};

/// How to run. Neither option changes the outcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    /// The most threads to use. A run takes one for each thousand nodes.
    pub threads: usize,
    /// Whether to keep a [`Recording`] for an animation.
    pub record: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            threads: 1,
            record: false,
        }
    }
}

/// A finished run.
#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    pub outcome: Outcome,
    pub recording: Option<Recording>,
}
