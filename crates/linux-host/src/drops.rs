//! Counts of what a node has thrown away.

use std::collections::BTreeMap;

/// Frames and datagrams dropped, by reason. The reasons are those that the code names.
#[derive(Default)]
pub(crate) struct Drops(BTreeMap<&'static str, u64>);

impl Drops {
    pub fn count(&mut self, reason: &'static str) {
        log::debug!("dropped: {reason}");
        *self.0.entry(reason).or_default() += 1;
    }

    pub fn iter(&self) -> impl Iterator<Item = (&'static str, u64)> {
        self.0.iter().map(|(&reason, &count)| (reason, count))
    }
}
