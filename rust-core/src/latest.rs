//! What a node has lately seen pass, where nothing expires and only the number is bounded.

use std::collections::{BTreeMap, VecDeque};

/// A value for each of the last `LIMIT` distinct identities.
#[derive(Default)]
pub(crate) struct Latest<Value, const LIMIT: usize> {
    values: BTreeMap<u64, Value>,
    order: VecDeque<u64>,
}

impl<Value: Copy, const LIMIT: usize> Latest<Value, LIMIT> {
    pub fn get(&self, identity: u64) -> Option<Value> {
        self.values.get(&identity).copied()
    }

    /// Notes a new identity. One that is known keeps its place and its value, which is returned.
    pub fn note(&mut self, identity: u64, value: Value) -> Option<Value> {
        let known = self.get(identity);
        if known.is_none() {
            if self.order.len() == LIMIT
                && let Some(oldest) = self.order.pop_front()
            {
                self.values.remove(&oldest);
            }
            self.values.insert(identity, value);
            self.order.push_back(identity);
        }
        known
    }
}
