use std::collections::HashMap;

use field_routing_mobility::{MAX_NODES, MAX_WAYPOINTS};

/// What a trace has said so far about each node, in order of first mention and within the limits.
#[derive(Default)]
pub(crate) struct Roster<T> {
    numbers: HashMap<String, usize>,
    nodes: Vec<(String, T)>,
    records: usize,
}

impl<T: Default> Roster<T> {
    /// The node to which one more record is about to be added.
    pub fn record_for(&mut self, name: &str) -> Result<&mut T, String> {
        self.records += 1;
        if self.records > MAX_WAYPOINTS {
            return Err(format!("more than the limit of {MAX_WAYPOINTS} waypoints"));
        }
        if let Some(&number) = self.numbers.get(name) {
            return Ok(&mut self.nodes[number].1);
        }
        let number = self.nodes.len();
        if number == MAX_NODES {
            return Err(format!("more than the limit of {MAX_NODES} nodes"));
        }
        self.numbers.insert(name.to_owned(), number);
        self.nodes.push((name.to_owned(), T::default()));
        Ok(&mut self.nodes[number].1)
    }

    pub fn into_nodes(self) -> Vec<(String, T)> {
        self.nodes
    }
}
