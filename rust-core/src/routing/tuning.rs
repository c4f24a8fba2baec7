//! What is here only for speed, and changes no result. Thousands of routers in one process fit no
//! cache, so this reads as little memory as it can and asks for the rest early.
//!
//! Each piece stands for something plain, which its comment names, and `tests/core/tuning.rs`
//! compares the two. Each answers a cost in a profile of the scenario `city`.

use std::iter::{from_fn, zip};
use std::ops::{Deref, Range};

use multiversion::multiversion;

use super::router::Neighbour;
use crate::formats::{Label, RowDigest, Rows, Temperature};
use crate::{Address, Link};

const CACHE_LINE: usize = 64;
/// How far from its likeliest row an address is looked for first.
const NEARBY_ROWS: usize = 24;
/// On demand no two tables have the same rows, but their addresses fill only a few cache lines.
const SMALL_TABLE: usize = 96;
/// As many addresses as one instruction compares.
const LANES: usize = 8;
/// After these a processor sees by itself that a table is read in order.
const FIRST_ROWS: usize = 32;
/// A list of neighbours grows by this part of its length, where a `Vec` would double.
const SPARE_ONE_IN: usize = 8;

/// Asks for the whole of `value` to be brought into the cache.
#[inline]
pub(crate) fn prefetch<T: ?Sized>(value: &T) {
    let start = std::ptr::from_ref(value).cast::<u8>();
    let misalignment = start.addr() % CACHE_LINE;
    for offset in (0..misalignment + size_of_val(value)).step_by(CACHE_LINE) {
        branches::prefetch_read_data::<u8, 0>(
            start.wrapping_sub(misalignment).wrapping_add(offset),
        );
    }
}

/// Asks for the start of one item. An index past the end does no harm.
#[inline]
pub(crate) fn prefetch_item<T>(items: &[T], index: usize) {
    branches::prefetch_read_data::<T, 0>(items.as_ptr().wrapping_add(index));
}

/// Asks for all of a table's columns.
pub(crate) fn prefetch_rows(table: &Rows) {
    prefetch(table.values());
    prefetch(table.addresses());
    prefetch(table.reaches());
}

/// Asks for the first rows of a table that is about to be merged.
pub(crate) fn prefetch_first_rows(table: &Rows) {
    prefetch(&table.values()[..table.values().len().min(FIRST_ROWS)]);
}

/// Stands for finding each row that was `heard` among `ours`, adding its weighted temperature to
/// that row's sum, and taking FDMR's `preferred_route`.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn merge_rows(
    ours: &Addresses,
    sums: &mut [f64],
    routes: &mut [Label],
    heard: &Rows,
    weight: f64,
) {
    for (row, run) in ours.runs_in(heard) {
        let own = zip(&mut sums[row..], &mut routes[row..]);
        for ((sum, route), &[label, temperature]) in zip(own, &heard.values()[run]) {
            *sum += weight * Temperature(temperature).to_f64();
            // A label's bits are laid out so that the better of two leads in a wrapping subtraction.
            // As a choice between them this would become a masked store, which is slow on AMD.
            let label = Label(label);
            let lead = (label.one_hop_further().0.wrapping_sub(route.0) as i32).max(0) as u32;
            route.0 = route.0.wrapping_add(lead * u32::from(label.is_credible()));
        }
    }
}

/// For how long two lists are the same.
#[inline]
fn common_len(a: &[u32], b: &[u32]) -> usize {
    let blocks = zip(a.as_chunks::<LANES>().0, b.as_chunks::<LANES>().0);
    let len = LANES * blocks.take_while(|(a, b)| a == b).count();
    len + zip(&a[len..], &b[len..])
        .take_while(|(a, b)| a == b)
        .count()
}

/// Stands for a table's addresses in an ascending `Vec`, with binary search.
#[derive(Default)]
pub(crate) struct Addresses {
    ascending: Vec<u32>,
    digest: RowDigest,
    /// The first address and the last, kept here to save reading them.
    ends: (u32, u32),
}

impl Addresses {
    pub fn insert(&mut self, row: usize, address: Address) {
        self.digest.insert(address.0);
        self.ascending.insert(row, address.0);
        self.note_ends();
    }

    pub fn remove(&mut self, row: usize) {
        self.digest.remove(self.ascending.remove(row));
        self.note_ends();
    }

    pub fn row_of(&self, address: Address) -> Option<usize> {
        let rows = self.likely_rows(address);
        let nearby = self[rows.clone()].binary_search(&address.0);
        let nearby = nearby.map(|index| rows.start + index);
        nearby.or_else(|_| self.binary_search(&address.0)).ok()
    }

    /// Asks for what [`row_of`](Self::row_of) will read, and for the same rows of `column`.
    pub fn prefetch<T>(&self, address: Address, column: &[T]) {
        let rows = self.likely_rows(address);
        prefetch(&self[rows.clone()]);
        prefetch(&column[rows]);
    }

    /// Lists the runs of a table's rows that these addresses have too, one for one, each with the
    /// row at which it starts here. Neighbours' tables differ little, so the runs are few and long.
    #[inline]
    fn runs_in(&self, table: &Rows) -> impl Iterator<Item = (usize, Range<usize>)> {
        let (ours, theirs, is_same) = (&**self, table.addresses(), table.digest() == self.digest);
        let first_covered = || ours.partition_point(|own| own < table.covers.start());
        let (mut row, mut index) = (if is_same { 0 } else { first_covered() }, 0);
        from_fn(move || {
            while !is_same && ours.get(row)? != theirs.get(index)? {
                let is_behind = ours[row] < theirs[index];
                row += usize::from(is_behind);
                index += usize::from(!is_behind);
            }
            let len = match is_same {
                true => theirs.len().min(ours.len()) - index,
                false => common_len(&ours[row..], &theirs[index..]),
            };
            let run = (row, index..index + len);
            (row, index) = (row + len, index + len);
            (len > 0).then_some(run)
        })
    }

    /// Stands for searching these addresses for each of a table's. Lists the rows not found.
    pub fn lacking_from(&self, table: &Rows) -> impl Iterator<Item = usize> {
        let (mut next, end) = (0, table.addresses().len());
        let runs = self.runs_in(table).map(|(_, run)| run);
        let runs = runs.chain(std::iter::once(end..end));
        runs.flat_map(move |run| std::mem::replace(&mut next, run.end)..run.start)
    }

    /// Stands for searching each of `tables` for `address`. It searches only a table whose
    /// addresses differ from those before it, beginning with these.
    pub fn find_in_each<'a, Key>(
        &self,
        tables: impl Iterator<Item = (Key, &'a Rows)> + Clone,
        address: Address,
    ) -> impl Iterator<Item = (Key, [u32; 2])> {
        let (mut searched, mut row) = (self.digest, self.row_of(address).unwrap_or(usize::MAX));
        for (_, table) in tables.clone() {
            if table.digest() == searched {
                prefetch_item(table.values(), row);
            } else if table.values().len() <= SMALL_TABLE {
                prefetch(table.addresses());
                prefetch_item(
                    table.values(),
                    row.saturating_mul(table.values().len()) / self.len().max(1),
                );
            }
        }
        tables.filter_map(move |(key, table)| {
            if table.digest() != searched {
                (searched, row) = (table.digest(), search(table, address));
            }
            Some((key, *table.values().get(row)?))
        })
    }

    /// Where `address` is if the addresses are spread about evenly.
    fn likely_rows(&self, address: Address) -> Range<usize> {
        let (first, last) = self.ends;
        let offset = u64::from(address.0.clamp(first, last) - first);
        let row = (offset * self.len() as u64 / (u64::from(last - first) + 1)) as usize;
        row.saturating_sub(NEARBY_ROWS)..self.len().min(row + NEARBY_ROWS)
    }

    fn note_ends(&mut self) {
        let ends = self.first().zip(self.last());
        self.ends = ends.map_or((0, 0), |(&first, &last)| (first, last));
    }
}

/// The row of `address`, or one past any end.
#[cold]
fn search(table: &Rows, address: Address) -> usize {
    table.row_of(address).unwrap_or(usize::MAX)
}

impl Deref for Addresses {
    type Target = [u32];

    fn deref(&self) -> &[u32] {
        &self.ascending
    }
}

/// Stands for a `BTreeMap` of few addresses, in one block of memory.
#[derive(Default)]
pub(crate) struct SmallMap<Value>(Vec<(Address, Value)>);

impl<Value: Default> SmallMap<Value> {
    pub fn get(&self, address: Address) -> Option<&Value> {
        self.place_of(address).ok().map(|place| &self.0[place].1)
    }

    pub fn get_mut(&mut self, address: Address) -> Option<&mut Value> {
        self.place_of(address)
            .ok()
            .map(|place| &mut self.0[place].1)
    }

    /// Returns the value of `address`, which is added unless the map has `limit` others.
    pub fn entry(&mut self, address: Address, limit: usize) -> Option<&mut Value> {
        let place = match self.place_of(address) {
            Ok(place) => place,
            Err(_) if self.0.len() >= limit => return None,
            Err(place) => {
                self.0.insert(place, (address, Value::default()));
                place
            }
        };
        Some(&mut self.0[place].1)
    }

    /// Visits the addresses in ascending order.
    pub fn retain(&mut self, mut keep: impl FnMut(Address, &mut Value) -> bool) {
        self.0.retain_mut(|(address, value)| keep(*address, value));
    }

    fn place_of(&self, address: Address) -> Result<usize, usize> {
        self.0.binary_search_by_key(&address, |entry| entry.0)
    }
}

/// Stands for a `Vec` that is searched by link.
pub(crate) struct LinkList<View> {
    /// Only this type may add or remove one, or change its link.
    pub items: Vec<Neighbour<View>>,
    /// A little of each one's link, so that a search reads few cache lines.
    tags: Vec<u16>,
}

#[inline]
fn tag_of(link: Link) -> u16 {
    link.address as u16
}

impl<View> LinkList<View> {
    pub fn new() -> Self {
        let (items, tags) = Default::default();
        Self { items, tags }
    }

    pub fn index_of(&self, link: Link) -> Option<usize> {
        let mut tags = self.tags.iter().enumerate();
        // The newest are the likeliest to be still in range.
        tags.rfind(|&(index, &tag)| tag == tag_of(link) && self.items[index].link == link)
            .map(|(index, _)| index)
    }

    pub fn on_link(&mut self, link: Link) -> Option<&mut Neighbour<View>> {
        self.index_of(link).map(|index| &mut self.items[index])
    }

    pub fn push(&mut self, item: Neighbour<View>) {
        if self.items.len() == self.items.capacity() {
            self.items.reserve_exact(self.spare());
        }
        self.tags.push(tag_of(item.link));
        self.items.push(item);
    }

    /// Removes those that are `gone`, and tells `removed` their links.
    pub fn remove(&mut self, gone: impl Fn(&Neighbour<View>) -> bool, removed: impl FnMut(Link)) {
        let lost = self.items.extract_if(.., |item| gone(item));
        lost.map(|item| item.link).for_each(removed);
        if self.items.capacity() > self.items.len() + 4 * self.spare() {
            // Shrinking in place would leave the block as large as it was.
            let mut smaller = Vec::with_capacity(self.items.len() + 2 * self.spare());
            smaller.append(&mut self.items);
            self.items = smaller;
        }
        self.tags.clear();
        let kept = self.items.iter();
        self.tags.extend(kept.map(|kept| tag_of(kept.link)));
    }

    fn spare(&self) -> usize {
        self.items.len() / SPARE_ONE_IN + 1
    }

    /// Asks for the item that is probably on `link`.
    pub fn prefetch_on(&self, link: Link) {
        if let Some(index) = self.tags.iter().rposition(|&tag| tag == tag_of(link)) {
            prefetch(&self.items[index]);
        }
    }

    /// Asks for what a search will read, and for `all` the items or else the place of a new one.
    pub fn prefetch(&self, all: bool) {
        prefetch(self.tags.as_slice());
        match all {
            true => prefetch(self.items.as_slice()),
            false => prefetch_item(&self.items, self.items.len()),
        }
    }
}
