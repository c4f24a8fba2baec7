//! An `[[event]]` table: nodes fail or recover.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::table::Source;
use crate::error::Error;
use crate::limits::MAX_DURATION_S;

/// Says what happens to a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Action {
    /// Its radio goes silent, and what it holds is lost.
    Fail,
    /// It starts again with no state.
    Recover,
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Fail => "fail",
            Self::Recover => "recover",
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Event {
    pub source: Source,
    pub at_s: f64,
    pub nodes: Vec<String>,
    pub share: f64,
    pub action: Action,
}

impl Event {
    pub fn read(source: Source) -> Result<Self, Error> {
        source.allow(&["name at nodes share do"])?;
        let at_s = source.number("at", 0.0, MAX_DURATION_S)?;
        let action = source.choice(
            "do",
            &[("fail", Action::Fail), ("recover", Action::Recover)],
        )?;
        Ok(Self {
            at_s: at_s.ok_or_else(|| source.missing("at", "30"))?,
            nodes: source.names("nodes")?,
            share: source.number("share", 0.0, 1.0)?.unwrap_or(1.0),
            action: action.ok_or_else(|| source.missing("do", "\"fail\""))?,
            source,
        })
    }

    pub fn validate(&self, duration: f64) -> Result<(), Error> {
        if self.at_s < duration {
            return Ok(());
        }
        let cause = format!(
            "at ({}) must be before the run's end at {duration} s: lower it, or raise duration",
            self.at_s
        );
        Err(self.source.error("at", cause))
    }
}
