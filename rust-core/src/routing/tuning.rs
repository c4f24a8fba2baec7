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
use crate::{Address, Link, Time};

const CACHE_LINE: usize = 64;
/// How far from its likeliest row an address is looked for first.
const NEARBY_ROWS: usize = 24;
/// On demand no two tables have the same rows, but their addresses fill only a few cache lines.
const SMALL_TABLE: usize = 96;
/// As many addresses as one instruction compares.
const LANES: usize = 8;
/// In a small table, an address is mostly within so many rows of its likeliest.
const ROW_SCATTER: usize = 3;
/// A map of more entries is too large to ask for whole.
const SMALL_MAP: usize = 32;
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

/// Stands for `items`. While one is worked on, it asks for the `part` of the next that will be read.
pub(crate) fn reading_ahead<'a, T>(
    items: impl Iterator<Item = (&'a Rows, T)>,
    part: impl Fn(&'a Rows) -> &'a [u32],
) -> impl Iterator<Item = (&'a Rows, T)> {
    let mut items = items.inspect(move |(table, _)| prefetch(part(table)));
    let mut next = items.next();
    from_fn(move || std::mem::replace(&mut next, items.next()))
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
#[inline(always)]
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

    pub fn digest(&self) -> RowDigest {
        self.digest
    }

    pub fn row_of(&self, address: Address) -> Option<usize> {
        if self.len() <= 2 * NEARBY_ROWS {
            return self.binary_search(&address.0).ok();
        }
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

    /// What merging `table` reads of it: all but the addresses, if they are the same as these.
    pub fn part_to_merge<'a>(&self, table: &'a Rows) -> &'a [u32] {
        match table.digest() == self.digest {
            true => table.values().as_flattened(),
            false => table.words(),
        }
    }

    /// Lists the runs of a table's rows that these addresses have too, one for one, each with the
    /// row at which it starts here. Neighbours' tables differ little, so the runs are few and long.
    #[inline]
    fn runs_in(&self, table: &Rows) -> impl Iterator<Item = (usize, Range<usize>)> {
        let (ours, theirs, is_same) = (&**self, table.addresses(), table.digest() == self.digest);
        let first_covered = || ours.partition_point(|own| own < table.covers.start());
        let (mut row, mut index) = (if is_same { 0 } else { first_covered() }, 0);
        from_fn(
            #[inline(always)]
            move || {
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
            },
        )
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
        let place = row.min(self.len()) as f32 / self.len().max(1) as f32;
        for (_, table) in tables.clone() {
            if table.digest() == searched {
                prefetch_item(table.values(), row);
            } else if table.values().len() <= SMALL_TABLE {
                let likeliest = (place * table.values().len() as f32) as usize;
                prefetch(table.addresses());
                prefetch_item(table.values(), likeliest.saturating_sub(ROW_SCATTER));
                prefetch_item(table.values(), likeliest + ROW_SCATTER);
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
#[inline]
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

    pub fn prefetch(&self) {
        if self.0.len() <= SMALL_MAP {
            prefetch(self.0.as_slice());
        }
    }

    fn place_of(&self, address: Address) -> Result<usize, usize> {
        self.0.binary_search_by_key(&address, |entry| entry.0)
    }
}

/// Stands for a `Vec` that is searched by link, and for the neighbours that are trusted. Under
/// motion most have left, and these searches pass over them unread.
pub(crate) struct LinkList<View> {
    /// Only this type may add or remove one, or change its link. A change to the time until which
    /// one may be trusted needs a [`refresh`](Self::refresh).
    pub items: Vec<Neighbour<View>>,
    /// A little of each one's link.
    tags: Vec<u16>,
    trust_ends: Vec<Time>,
    /// News of a link tends to come several times in a row.
    last_found: usize,
}

#[inline]
fn tag_of(link: Link) -> u16 {
    link.address as u16
}

impl<View> LinkList<View> {
    pub fn new() -> Self {
        let (items, tags, trust_ends, last_found) = Default::default();
        Self {
            items,
            tags,
            trust_ends,
            last_found,
        }
    }

    pub fn index_of(&self, link: Link) -> Option<usize> {
        let is_it =
            |&index: &usize| self.tags[index] == tag_of(link) && self.items[index].link == link;
        let last = Some(self.last_found).filter(|last| *last < self.tags.len() && is_it(last));
        last.or_else(|| self.tagged(link).find(is_it))
    }

    /// The same, for one that is to be changed.
    pub fn find(&mut self, link: Link) -> Option<usize> {
        self.last_found = self.index_of(link)?;
        Some(self.last_found)
    }

    pub fn on_link(&mut self, link: Link) -> Option<&mut Neighbour<View>> {
        self.find(link).map(|index| &mut self.items[index])
    }

    /// Lists those that may be on `link`.
    #[inline]
    fn tagged(&self, link: Link) -> impl Iterator<Item = usize> {
        places_where(&self.tags, move |&tag| tag == tag_of(link))
    }

    /// Lists all that are trusted at `now`, and those that would be if their link worked.
    pub fn maybe_trusted(&self, now: Time) -> impl Iterator<Item = usize> + Clone {
        places_where(&self.trust_ends, move |&end| now <= end)
    }

    pub fn refresh(&mut self, index: usize) {
        self.trust_ends[index] = self.items[index].trust_end();
    }

    pub fn refresh_all(&mut self) {
        let all = self.items.iter();
        self.tags.clear();
        self.tags.extend(all.clone().map(|item| tag_of(item.link)));
        self.trust_ends.clear();
        self.trust_ends.extend(all.map(Neighbour::trust_end));
    }

    pub fn push(&mut self, item: Neighbour<View>) {
        if self.items.len() == self.items.capacity() {
            self.items.reserve_exact(self.spare());
        }
        self.last_found = self.items.len();
        self.tags.push(tag_of(item.link));
        self.trust_ends.push(item.trust_end());
        self.items.push(item);
    }

    /// Removes those that are `gone`, and tells `removed` their links.
    pub fn remove(&mut self, gone: impl Fn(&Neighbour<View>) -> bool, removed: impl FnMut(Link)) {
        prefetch(self.items.as_slice());
        let lost = self.items.extract_if(.., |item| gone(item));
        lost.map(|item| item.link).for_each(removed);
        if self.items.capacity() > self.items.len() + 4 * self.spare() {
            // Shrinking in place would leave the block as large as it was.
            let mut smaller = Vec::with_capacity(self.items.len() + 2 * self.spare());
            smaller.append(&mut self.items);
            self.items = smaller;
        }
        self.refresh_all();
    }

    fn spare(&self) -> usize {
        self.items.len() / SPARE_ONE_IN + 1
    }

    /// Asks for what the searches read.
    pub fn prefetch(&self) {
        prefetch(self.tags.as_slice());
        prefetch(self.trust_ends.as_slice());
    }

    /// Asks for the item that is probably on `link`, or else for the place of a new one.
    pub fn prefetch_on(&self, link: Link) {
        match self.tagged(link).next() {
            Some(index) => prefetch(&self.items[index]),
            None => prefetch_item(&self.items, self.items.len()),
        }
    }

    pub fn prefetch_trusted(&self, now: Time) {
        (self.maybe_trusted(now)).for_each(|index| prefetch(&self.items[index]));
    }
}

/// Stands for filtering the indices of `items`, without a branch for each that is hard to predict.
#[inline]
fn places_where<T>(
    items: &[T],
    is_wanted: impl Fn(&T) -> bool + Clone,
) -> impl Iterator<Item = usize> + Clone {
    const BLOCK: usize = u16::BITS as usize;
    let bits_of = move |block: &[T]| {
        let each = block.iter().enumerate();
        each.fold(0, |bits, (bit, it)| bits | u16::from(is_wanted(it)) << bit)
    };
    let (mut next_block, mut wanted) = (0, 0);
    from_fn(move || {
        while wanted == 0 {
            let rest = items.get(next_block..).filter(|rest| !rest.is_empty())?;
            // A block of fixed length is compared at once, so the last one overlaps.
            wanted = match rest.first_chunk::<BLOCK>().or(items.last_chunk()) {
                Some(block) => bits_of(block) >> BLOCK.saturating_sub(rest.len()),
                None => bits_of(rest),
            };
            next_block += BLOCK;
        }
        let place = next_block - BLOCK + wanted.trailing_zeros() as usize;
        wanted &= wanted - 1;
        Some(place)
    })
}
