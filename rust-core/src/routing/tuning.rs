//! What is here only for speed, and changes no result. Thousands of routers in one process fit no
//! cache, so this reads as little memory as it can and asks for the rest early.
//!
//! Each piece stands for something plain, which its comment names, and `tests/core/tuning.rs`
//! compares the two. Without any one of them the scenario `city` is at least 3% slower.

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

/// Stands for adding each row's weighted temperature to its sum, and taking FDMR's `preferred_route`.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn merge_rows(sums: &mut [f64], routes: &mut [Label], rows: &[[u32; 2]], weight: f64) {
    for ((sum, route), &[label, temperature]) in sums.iter_mut().zip(routes).zip(rows) {
        *sum += weight * Temperature(temperature).to_f64();
        // A label's bits are laid out so that the better of two leads in a wrapping subtraction.
        // As a choice between them this would become a masked store, which is slow on AMD.
        let heard = Label(label);
        let lead = (heard.one_hop_further().0.wrapping_sub(route.0) as i32).max(0) as u32;
        route.0 = route.0.wrapping_add(lead * u32::from(heard.is_credible()));
    }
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

    /// The row from which these addresses are the table's, one for one. Mostly they are.
    pub fn aligned_with(&self, table: &Rows) -> Option<usize> {
        if table.digest() == self.digest {
            return Some(0);
        }
        let start = self.binary_search(table.addresses().first()?).ok()?;
        let matches = self[start..].starts_with(table.addresses());
        matches.then_some(start)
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

/// Stands for a `Vec` that is searched by link.
pub(crate) struct LinkList<View> {
    /// Only this type may add or remove one, or change its link.
    pub items: Vec<Neighbour<View>>,
    /// A little of each one's link, so that a search reads few cache lines.
    tags: Vec<u16>,
}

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
        self.tags.push(tag_of(item.link));
        self.items.push(item);
    }

    /// Removes those that are `gone`, and tells `removed` their links.
    pub fn remove(&mut self, gone: impl Fn(&Neighbour<View>) -> bool, removed: impl FnMut(Link)) {
        let lost = self.items.extract_if(.., |item| gone(item));
        lost.map(|item| item.link).for_each(removed);
        self.tags.clear();
        let kept = self.items.iter();
        self.tags.extend(kept.map(|kept| tag_of(kept.link)));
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
