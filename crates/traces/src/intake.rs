use std::fmt::Display;
use std::path::Path;

use field_routing_mobility::Movement;
use field_routing_text_input::{Budget, InputError, Limits};

use crate::choice::ColumnChoice;
use crate::format::FileFormat;
use crate::heights::Heights;
use crate::reading::{Contents, ReadOptions, Reading};
use crate::roster::Nodes;
use crate::trace::{Coordinates, Trace};
use crate::units::{self, Evidence};

/// The reading of one file: what the user asked for, and what the user is to be told.
pub(crate) struct Intake<'a> {
    pub path: &'a Path,
    pub format: Option<FileFormat>,
    pub choice: ColumnChoice,
    pub limits: Limits,
    pub footpaths: bool,
    pub coordinates: Option<Coordinates>,
    /// What the reader has learnt about the coordinates.
    pub evidence: Evidence,
    pub heights: Heights,
    notes: Vec<InputError>,
}

impl<'a> Intake<'a> {
    pub fn new(
        path: &'a Path,
        options: &ReadOptions,
        footpaths: bool,
        coordinates: Option<Coordinates>,
    ) -> Self {
        Self {
            path,
            format: options.format,
            choice: options.columns.clone(),
            limits: options.limits,
            footpaths,
            coordinates,
            evidence: Evidence::Usual,
            heights: Heights::new(options.flat),
            notes: Vec::new(),
        }
    }

    pub fn budget(&self) -> Budget {
        Budget::new(&self.limits)
    }

    /// Blames the file as a whole.
    pub fn error(&self, cause: impl Display) -> InputError {
        InputError::new(self.path, cause)
    }

    pub fn note(&mut self, text: impl Display) {
        self.notes.push(self.error(text));
    }

    pub fn finish_trace(self, format: FileFormat, nodes: Nodes) -> Result<Reading, InputError> {
        if nodes.is_empty() {
            return Err(self.error("the trace has no node"));
        }
        let movement = Movement::named(nodes).map_err(|cause| self.error(cause))?;
        Ok(self.finish_movement(format, movement))
    }

    pub fn finish_movement(mut self, format: FileFormat, movement: Movement) -> Reading {
        let (coordinates, doubt) = units::decide(self.coordinates, self.evidence, &movement);
        let coarse = match coordinates {
            Some(Coordinates::Degrees) => units::coarseness(&movement),
            _ => None,
        };
        for note in self.heights.notes().into_iter().chain(doubt).chain(coarse) {
            self.note(note);
        }
        let trace = Trace {
            format: format.nearest(),
            coordinates,
            movement,
        };
        self.finish(format, Contents::Trace(trace))
    }

    pub fn finish(mut self, format: FileFormat, contents: Contents) -> Reading {
        if !self.choice.is_empty() && !format.is_table() {
            let format = format.name();
            self.note(format!(
                "--columns is for tables, and has no effect on {format}"
            ));
        }
        Reading {
            format,
            contents,
            notes: self.notes,
        }
    }
}
