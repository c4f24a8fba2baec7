//! The map behind every table whose entries expire, fall due or give way to newer ones.

use std::collections::{BTreeMap, BTreeSet};

use crate::Time;
use crate::backlog::oldest_of_largest;

/// An entry's time, and its turn among those that [`TimedMap::push`] gave the same time.
type Rank = (Time, u64);

/// Values that each have a time. They are listed in order of key, and popped in order of time.
pub(crate) struct TimedMap<Key, Value> {
    rows: BTreeMap<Key, (Rank, Value)>,
    order: BTreeSet<(Rank, Key)>,
    pushes: u64,
}

impl<Key, Value> Default for TimedMap<Key, Value> {
    fn default() -> Self {
        Self {
            rows: BTreeMap::new(),
            order: BTreeSet::new(),
            pushes: 0,
        }
    }
}

impl<Key: Copy + Ord, Value> TimedMap<Key, Value> {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn get(&self, key: Key) -> Option<&Value> {
        self.rows.get(&key).map(|(_, value)| value)
    }

    pub fn get_mut(&mut self, key: Key) -> Option<&mut Value> {
        self.rows.get_mut(&key).map(|(_, value)| value)
    }

    pub fn time_of(&self, key: Key) -> Option<Time> {
        self.rows.get(&key).map(|&((time, _), _)| time)
    }

    /// The least time of all, or [`Time::NEVER`].
    pub fn earliest(&self) -> Time {
        let first = self.order.first();
        first.map_or(Time::NEVER, |&((time, _), _)| time)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Key, Time, &Value)> {
        let rows = self.rows.iter();
        rows.map(|(&key, ((time, _), value))| (key, *time, value))
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.rows.values_mut().map(|(_, value)| value)
    }

    /// Adds or replaces an entry. Entries with one time are popped in order of key.
    pub fn insert(&mut self, key: Key, time: Time, value: Value) {
        self.place(key, (time, 0), value);
    }

    /// Adds or replaces an entry as the latest. A new one replaces the earliest of `limit`.
    pub fn push(&mut self, key: Key, now: Time, value: Value, limit: u32) {
        if self.len() >= limit as usize && self.get(key).is_none() {
            self.pop_due(Time::NEVER);
        }
        self.pushes += 1;
        self.place(key, (now, self.pushes), value);
    }

    /// Pushes an entry unless its key is there. Returns the value that was there, which stays.
    pub fn note(&mut self, key: Key, time: Time, value: Value, limit: u32) -> Option<&Value> {
        if self.get(key).is_some() {
            return self.get(key);
        }
        self.push(key, time, value, limit);
        None
    }

    pub fn remove(&mut self, key: Key) -> Option<Value> {
        let (rank, value) = self.rows.remove(&key)?;
        self.order.remove(&(rank, key));
        Some(value)
    }

    /// Returns the keys of the entries that are `gone`, in their order.
    pub fn remove_where(&mut self, gone: impl Fn(Time, &Value) -> bool) -> Vec<Key> {
        let gone = self.iter().filter(|&(_, time, value)| gone(time, value));
        let keys = Vec::from_iter(gone.map(|(key, ..)| key));
        keys.iter().for_each(|&key| _ = self.remove(key));
        keys
    }

    /// Takes out the earliest entry, unless its time is after `now`.
    pub fn pop_due(&mut self, now: Time) -> Option<(Key, Value)> {
        let &(_, key) = self.order.first().filter(|((time, _), _)| *time <= now)?;
        Some((key, self.remove(key)?))
    }

    /// Removes the earliest entry of the `owner` that has the most, and returns its key.
    pub fn evict<Owner: Ord>(&mut self, owner: impl Fn(Key, &Value) -> Owner) -> Option<Key> {
        let rows = self.rows.iter();
        let rows = rows.map(|(&key, (rank, value))| (owner(key, value), *rank, key));
        let (_, key) = oldest_of_largest(rows)?;
        self.remove(key).map(|_| key)
    }

    fn place(&mut self, key: Key, rank: Rank, value: Value) {
        if let Some((old, _)) = self.rows.insert(key, (rank, value)) {
            self.order.remove(&(old, key));
        }
        self.order.insert((rank, key));
    }
}
