//! What is stored about one run.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

/// A record is what is stored about one run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    /// The shell command that repeats the run.
    pub command: String,
    #[serde(flatten)]
    pub ending: Ending,
}

/// Says how a run ended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "status", rename_all = "lowercase")]
pub enum Ending {
    /// `result` is the object that `fieldsim simulate --json` printed, whatever its fields.
    Done { result: Map<String, Value> },
    /// `log` is the end of the run's standard error.
    Failed { reason: String, log: String },
}

impl Record {
    pub fn result(&self) -> Option<&Map<String, Value>> {
        match &self.ending {
            Ending::Done { result } => Some(result),
            Ending::Failed { .. } => None,
        }
    }
}
