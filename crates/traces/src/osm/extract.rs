//! Collects the nodes and ways of a file, and makes a map of its streets.

use std::collections::HashMap;

use field_routing_mobility::{Point, StreetMap};
use field_routing_text_input::{Budget, InputError};

use crate::intake::Intake;
use crate::limits::past_fixed_limit;
use crate::projection::Projection;

/// Values of the `highway` tag; each also stands for its `_link` roads.
const STREETS: &[&str] = &[
    "motorway",
    "trunk",
    "primary",
    "secondary",
    "tertiary",
    "unclassified",
    "residential",
    "living_street",
    "pedestrian",
    "service",
    "road",
];
const FOOTPATHS: &[&str] = &["footway", "path", "steps", "cycleway", "track", "bridleway"];
const MAX_MAP_NODES: usize = 200_000_000;
const BYTES_A_NODE: usize = 48;
/// Each point of a street may be a junction, with its exits and its distances to the landmarks.
const BYTES_A_STREET_POINT: usize = 600;

/// What a way's tags say about travelling on it.
#[derive(Clone, Copy, Default)]
pub(super) struct Tags {
    street: bool,
    footpath: bool,
    /// The way is the outline of a square, not a line through it.
    area: bool,
}

impl Tags {
    pub fn add(&mut self, key: &str, value: &str) {
        match key {
            "highway" => {
                self.street = STREETS.contains(&value.trim_end_matches("_link"));
                self.footpath = FOOTPATHS.contains(&value);
            }
            "area" => self.area = value == "yes",
            _ => {}
        }
    }
}

/// The nodes and streets of a file, which may come in any order.
pub(super) struct Extract {
    pub budget: Budget,
    use_footpaths: bool,
    /// Ids with longitude and latitude in 1e-7 degrees, the precision of OpenStreetMap.
    nodes: Vec<(i64, [i32; 2])>,
    ways: Vec<Vec<i64>>,
    footpaths_left_out: usize,
    /// What the server that made the file wrote in it about a failure.
    pub complaint: Option<String>,
}

impl Extract {
    pub fn new(intake: &Intake) -> Self {
        Self {
            budget: intake.budget(),
            use_footpaths: intake.footpaths,
            nodes: Vec::new(),
            ways: Vec::new(),
            footpaths_left_out: 0,
            complaint: None,
        }
    }

    pub fn add_node(&mut self, id: i64, longitude: f64, latitude: f64) -> Result<(), String> {
        if self.nodes.len() == MAX_MAP_NODES {
            return Err(past_fixed_limit(MAX_MAP_NODES, "map nodes"));
        }
        self.budget.spend(1, BYTES_A_NODE)?;
        let fixed = [longitude, latitude].map(|degrees| (degrees * 1e7).round() as i32);
        self.nodes.push((id, fixed));
        Ok(())
    }

    pub fn add_way(
        &mut self,
        tags: Tags,
        node_ids: impl ExactSizeIterator<Item = i64>,
    ) -> Result<(), String> {
        if tags.area {
            return Ok(());
        }
        if tags.street || (tags.footpath && self.use_footpaths) {
            self.budget
                .spend(node_ids.len().max(1), BYTES_A_STREET_POINT)?;
            self.ways.push(node_ids.collect());
        } else if tags.footpath {
            self.footpaths_left_out += 1;
        }
        Ok(())
    }

    pub fn into_map(mut self, intake: &mut Intake) -> Result<StreetMap, InputError> {
        let path = intake.path;
        self.nodes.sort_unstable();
        let (mut degrees, ways) = self.resolve_ways();
        if ways.is_empty() {
            let cause = format!("no usable street: {}", self.why_no_street());
            return Err(InputError::new(path, cause));
        }
        if let Some(complaint) = &self.complaint {
            intake.note(complaint);
        }
        let is_whole = |way: &&Vec<i64>| way.iter().all(|&id| self.find(id).is_some());
        let cut = self.ways.len() - self.ways.iter().filter(is_whole).count();
        if cut > 0 {
            let all = self.ways.len();
            intake.note(format!(
                "the map is incomplete: {cut} of its {all} street ways are cut where the file \
                 lacks a node"
            ));
        }
        let projection = Projection::around(degrees.iter().copied())
            .map_err(|cause| InputError::new(path, cause))?;
        for point in &mut degrees {
            *point = projection.metres(*point);
        }
        StreetMap::new(&degrees, &ways).map_err(|cause| InputError::new(path, cause))
    }

    /// Numbers the nodes that streets use. A way is cut where the file lacks a node, as happens
    /// at the edge of an extract.
    fn resolve_ways(&self) -> (Vec<Point>, Vec<Vec<usize>>) {
        let (mut points, mut pieces) = (Vec::new(), Vec::new());
        let mut numbers = HashMap::new();
        for way in &self.ways {
            let found: Vec<_> = way.iter().map(|&id| self.find(id)).collect();
            for piece in found.split(Option::is_none).filter(|piece| piece.len() > 1) {
                let numbered = piece.iter().flatten().map(|&index| {
                    let (id, fixed) = self.nodes[index];
                    *numbers.entry(id).or_insert_with(|| {
                        let [x, y] = fixed.map(|value| f64::from(value) / 1e7);
                        points.push(Point::new(x, y));
                        points.len() - 1
                    })
                });
                pieces.push(numbered.collect());
            }
        }
        (points, pieces)
    }

    fn find(&self, id: i64) -> Option<usize> {
        self.nodes.binary_search_by_key(&id, |node| node.0).ok()
    }

    fn why_no_street(&self) -> String {
        if let Some(complaint) = &self.complaint {
            return complaint.clone();
        }
        match (self.ways.len(), self.footpaths_left_out) {
            (0, 0) => "no way has the highway tag of a street".to_owned(),
            (0, _) => "the map has only footpaths; set footpaths to use them".to_owned(),
            (streets, _) => format!(
                "the nodes that its {streets} street way(s) refer to are missing from the file; \
                 export the map with complete ways"
            ),
        }
    }
}
