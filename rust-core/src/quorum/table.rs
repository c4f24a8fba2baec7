//! A map that cannot outgrow its limit.

use std::collections::BTreeMap;

use crate::Time;
use crate::backlog::oldest_of_largest;

/// When full, it forgets the entry that was written longest ago.
pub(super) struct Table<Key, Value> {
    rows: BTreeMap<Key, (u64, Value)>,
    /// Keys and their times, by the number of the write.
    writes: BTreeMap<u64, (Key, Time)>,
    limit: usize,
}

impl<Key: Copy + Ord, Value> Table<Key, Value> {
    pub fn new(limit: u32) -> Self {
        Self {
            rows: BTreeMap::new(),
            writes: BTreeMap::new(),
            limit: limit as usize,
        }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn get(&self, key: Key) -> Option<&Value> {
        self.rows.get(&key).map(|(_, value)| value)
    }

    pub fn get_mut(&mut self, key: Key) -> Option<&mut Value> {
        self.rows.get_mut(&key).map(|(_, value)| value)
    }

    /// When the entry was written, if that was less than `age` ago.
    pub fn written_within(&self, key: Key, now: Time, age: Time) -> Option<Time> {
        let (write, _) = self.rows.get(&key)?;
        let &(_, at) = self.writes.get(write)?;
        (now - at < age).then_some(at)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Key, &Value)> {
        self.rows.iter().map(|(&key, (_, value))| (key, value))
    }

    /// If the table is full, takes out an entry written before `spent`, or else the oldest of the
    /// owner with the most.
    pub fn make_room<Owner: Ord>(
        &mut self,
        spent: Time,
        owner: impl Fn(Key) -> Owner,
    ) -> Option<(Key, Value)> {
        if self.len() < self.limit {
            return None;
        }
        self.pop_written_before(spent).or_else(|| {
            let rows = self.rows.iter();
            let rows = rows.map(|(&key, &(write, _))| (owner(key), write, key));
            let (_, key) = oldest_of_largest(rows)?;
            self.remove(key).map(|value| (key, value))
        })
    }

    pub fn insert(&mut self, now: Time, key: Key, value: Value) {
        self.remove(key);
        if self.len() >= self.limit {
            self.pop_written_before(Time::NEVER);
        }
        let write = self.writes.last_key_value().map_or(0, |(last, _)| last + 1);
        self.writes.insert(write, (key, now));
        self.rows.insert(key, (write, value));
    }

    pub fn remove(&mut self, key: Key) -> Option<Value> {
        let (write, value) = self.rows.remove(&key)?;
        self.writes.remove(&write);
        Some(value)
    }

    pub fn remove_where(&mut self, gone: impl Fn(&Value) -> bool) {
        self.rows.retain(|_, (_, value)| !gone(value));
        self.writes
            .retain(|_, (key, _)| self.rows.contains_key(key));
    }

    pub fn pop_written_before(&mut self, time: Time) -> Option<(Key, Value)> {
        let (_, &(key, at)) = self.writes.first_key_value()?;
        if at >= time {
            return None;
        }
        self.remove(key).map(|value| (key, value))
    }
}
