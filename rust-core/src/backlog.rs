//! Who pays when a table is full.

use std::cmp::Reverse;
use std::collections::BTreeMap;

/// Of entries that each have an owner, a time and a key: the oldest of the owner with the most,
/// so that one busy owner cannot push out the others.
pub(crate) fn oldest_of_largest<Owner: Ord, When: Copy + Ord, Key: Copy + Ord>(
    entries: impl Iterator<Item = (Owner, When, Key)>,
) -> Option<(Owner, Key)> {
    let mut backlogs = BTreeMap::new();
    for (owner, when, key) in entries {
        let (count, oldest) = backlogs.entry(owner).or_insert((0_usize, (when, key)));
        *count += 1;
        *oldest = (when, key).min(*oldest);
    }
    let backlogs = backlogs.into_iter();
    let largest = backlogs.min_by_key(|&(_, (count, oldest))| (Reverse(count), oldest));
    largest.map(|(owner, (_, (_, key)))| (owner, key))
}
