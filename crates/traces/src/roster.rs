use std::collections::HashMap;

use field_routing_mobility::{MAX_NODES, MAX_WAYPOINTS, Track};
use field_routing_text_input::Budget;

use crate::limits::past_fixed_limit;

/// A sample has 32 bytes, in a list that grows by doubling and is then copied to a track.
pub(crate) const BYTES_A_WAYPOINT: usize = 96;
const BYTES_A_NODE: usize = 400;
const COPIES_OF_A_NAME: usize = 4;

/// What every reader of a trace finds.
pub(crate) type Nodes = Vec<(String, Track)>;

/// What a trace has said so far about each node, in order of first mention and within the limits.
pub(crate) struct Roster<T> {
    pub budget: Budget,
    bytes_a_record: usize,
    numbers: HashMap<String, usize>,
    nodes: Vec<(String, T)>,
    records: usize,
}

impl<T: Default> Roster<T> {
    pub fn new(budget: Budget, bytes_a_record: usize) -> Self {
        Self {
            budget,
            bytes_a_record,
            numbers: HashMap::new(),
            nodes: Vec::new(),
            records: 0,
        }
    }

    /// The node to which one more record is about to be added.
    pub fn record_for(&mut self, name: &str) -> Result<&mut T, String> {
        self.records += 1;
        if self.records > MAX_WAYPOINTS {
            return Err(past_fixed_limit(MAX_WAYPOINTS, "waypoints"));
        }
        self.budget.spend(1, self.bytes_a_record)?;
        if let Some(&number) = self.numbers.get(name) {
            return Ok(&mut self.nodes[number].1);
        }
        let number = self.nodes.len();
        if number == MAX_NODES {
            return Err(past_fixed_limit(MAX_NODES, "nodes"));
        }
        (self.budget).spend(1, BYTES_A_NODE + COPIES_OF_A_NAME * name.len())?;
        self.numbers.insert(name.to_owned(), number);
        self.nodes.push((name.to_owned(), T::default()));
        Ok(&mut self.nodes[number].1)
    }

    pub fn into_nodes(self) -> Vec<(String, T)> {
        self.nodes
    }
}
