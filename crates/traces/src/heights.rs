//! The heights of a trace, which some of its positions may lack.

use field_routing_mobility::{Absence, Error, Point, Track, Waypoint};

/// One position of a node, as a file gives it.
#[derive(Clone, Copy)]
pub(crate) struct Sample {
    pub time: f64,
    pub position: Point,
    /// Not a number where there is none, as an `Option` would take 8 bytes more.
    height: f64,
}

impl Sample {
    pub fn new(time: f64, position: Point, height: Option<f64>) -> Self {
        let height = height.unwrap_or(f64::NAN);
        Self {
            time,
            position,
            height,
        }
    }

    pub fn height(self) -> Option<f64> {
        Some(self.height).filter(|height| !height.is_nan())
    }

    /// Takes in another sample of the same time, unless that is of another place.
    pub fn absorb(&mut self, other: Self) -> bool {
        let heights = self.height().zip(other.height());
        let agrees = self.position == other.position && heights.is_none_or(|(a, b)| a == b);
        if agrees && self.height().is_none() {
            self.height = other.height;
        }
        agrees
    }
}

/// Sees every height while a file is read, and then makes its tracks.
#[derive(Default)]
pub(crate) struct Heights {
    pub are_ignored: bool,
    /// The lowest and the highest.
    bounds: Option<(f64, f64)>,
    tracks: usize,
    tracks_without: usize,
    tracks_with_gaps: usize,
}

impl Heights {
    pub fn new(are_ignored: bool) -> Self {
        Self {
            are_ignored,
            ..Self::default()
        }
    }

    /// Returns the height for a sample, if heights are kept.
    pub fn admit(&mut self, height: f64) -> Option<f64> {
        if self.are_ignored {
            return None;
        }
        let (lowest, highest) = self.bounds.unwrap_or((height, height));
        self.bounds = Some((lowest.min(height), highest.max(height)));
        Some(height)
    }

    /// Takes samples in time order, once all of the file is read. A trace that keeps to one height
    /// is flat.
    pub fn track(&mut self, samples: &[Sample], absences: Vec<Absence>) -> Result<Track, Error> {
        let waypoints = samples.iter().map(|at| Waypoint::new(at.time, at.position));
        let track = Track::new(waypoints.collect(), absences)?;
        self.tracks += 1;
        let Some((lowest, highest)) = self.bounds else {
            return Ok(track);
        };
        let known = samples.iter().filter_map(|sample| sample.height()).count();
        self.tracks_without += usize::from(known == 0);
        if lowest == highest {
            return Ok(track);
        }
        self.tracks_with_gaps += usize::from(0 < known && known < samples.len());
        track.with_heights(filled(samples, lowest))
    }

    /// Says which heights were made up.
    pub fn notes(&self) -> Vec<String> {
        let (all, without, with_gaps) = (self.tracks, self.tracks_without, self.tracks_with_gaps);
        let mut notes = Vec::new();
        if let Some((lowest, _)) = self.bounds.filter(|_| without > 0) {
            notes.push(format!(
                "{without} of {all} nodes have no height, and are put at the lowest in the file, \
                 {lowest} m; --coordinates flat leaves all heights out"
            ));
        }
        if with_gaps > 0 {
            notes.push(format!(
                "{with_gaps} of {all} nodes lack a height at some positions, where it is taken \
                 from the positions before and after"
            ));
        }
        notes
    }
}

/// A node climbs evenly from one known height to the next, and is level before the first and after
/// the last.
fn filled(samples: &[Sample], if_none: f64) -> Vec<f64> {
    let mut heights = Vec::with_capacity(samples.len());
    let mut before: Option<Sample> = None;
    for (index, &next) in samples.iter().enumerate() {
        let Some(height) = next.height() else {
            continue;
        };
        let between = |sample: &Sample| match before {
            Some(last) if last.time < next.time => {
                let share = (sample.time - last.time) / (next.time - last.time);
                last.height + (height - last.height) * share
            }
            _ => height,
        };
        heights.extend(samples[heights.len()..index].iter().map(between));
        heights.push(height);
        before = Some(next);
    }
    heights.resize(samples.len(), before.map_or(if_none, |last| last.height));
    heights
}
