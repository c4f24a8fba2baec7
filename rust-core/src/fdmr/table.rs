//! A node's own table, as it last advertised it. Its rows mostly match those of the frames, so
//! that merging a neighbour's table is one vectorised loop.

use std::cmp::Ordering;
use std::hint::select_unpredictable;
use std::ops::Range;

use multiversion::multiversion;

use super::view::Lookup;
use super::{FdmrConfig, temperature};
use crate::wire::{Label, RowDigest, TableFrame, Temperature};
use crate::{Address, NodeId, Sequence, Time, prefetch};

/// An unreachable destination is remembered, so that old news of it is not taken for new.
const LIFETIMES_REMEMBERED: f64 = 5.0;
/// Hops that lengthen a lease, whatever a frame claims: IP's hop limit.
const MAX_LEASE_HOPS: u16 = 255;
/// How far from its likeliest row an address is looked for first.
const NEARBY_ROWS: usize = 24;

#[derive(Default)]
pub(super) struct Table {
    /// Ascending.
    addresses: Vec<u32>,
    labels: Vec<u32>,
    temperatures: Vec<u32>,
    leases: Vec<Lease>,
    digest: RowDigest,
    /// The first address and the last, kept here to save reading them.
    ends: (u32, u32),
}

/// When a destination's sequence number last advanced, and how far away it was then.
#[derive(Clone, Copy)]
struct Lease {
    renewed_at: Time,
    hops: u16,
}

impl Lease {
    fn new(now: Time, label: Label) -> Self {
        Self {
            renewed_at: now,
            hops: label.hops().min(MAX_LEASE_HOPS),
        }
    }

    /// A new number may wait a period at every hop, so far destinations are given longer.
    fn is_older_than(self, lifetimes: f64, now: Time, config: &FdmrConfig) -> bool {
        let periods = config.route_lifetime_periods + f64::from(self.hops);
        let lifetime = periods * config.router.update_interval.0 as f64;
        (now - self.renewed_at).0 as i64 as f64 > lifetimes * lifetime
    }
}

impl Table {
    pub fn entries(&self) -> impl Iterator<Item = (Address, Label, Temperature)> {
        (0..self.addresses.len()).map(|index| {
            (
                Address(self.addresses[index]),
                Label(self.labels[index]),
                Temperature(self.temperatures[index]),
            )
        })
    }

    pub fn entry(&self, address: Address) -> Option<(Label, Temperature)> {
        let index = self.row_of(address)?;
        Some((
            Label(self.labels[index]),
            Temperature(self.temperatures[index]),
        ))
    }

    /// Finds `address` in neighbours' tables, with no search in those that have this one's rows.
    pub fn lookup(&self, address: Address) -> Lookup {
        Lookup::new(address, self.digest, self.row_of(address))
    }

    pub fn prefetch(&self, address: Address) {
        let rows = self.likely_rows(address);
        for column in [&self.addresses, &self.labels, &self.temperatures] {
            prefetch::all(&column[rows.clone()]);
        }
    }

    fn row_of(&self, address: Address) -> Option<usize> {
        let rows = self.likely_rows(address);
        let nearby = self.addresses[rows.clone()].binary_search(&address.0);
        let nearby = nearby.map(|index| rows.start + index);
        nearby
            .or_else(|_| self.addresses.binary_search(&address.0))
            .ok()
    }

    /// Where `address` is if the addresses are spread about evenly.
    fn likely_rows(&self, address: Address) -> Range<usize> {
        let (first, last) = self.ends;
        let offset = u64::from(address.0.clamp(first, last) - first);
        let row = (offset * self.len() as u64 / (u64::from(last - first) + 1)) as usize;
        row.saturating_sub(NEARBY_ROWS)..self.len().min(row + NEARBY_ROWS)
    }

    pub fn len(&self) -> usize {
        self.addresses.len()
    }

    /// Whether `frame` holds a reachable destination that this table lacks.
    pub fn has_news_in(&self, frame: &TableFrame) -> bool {
        if self.aligned(frame).is_some() {
            return false;
        }
        let mut news = false;
        let rest = self.walk(frame, |_, order, [label, _]| {
            news |= order.is_gt() & Label(label).is_credible();
        });
        news || rest.iter().any(|&[label, _]| Label(label).is_credible())
    }

    /// Adds a row for each destination that `frames` bring, up to `limit` rows.
    pub fn learn<'a>(
        &mut self,
        now: Time,
        frames: impl Iterator<Item = &'a TableFrame>,
        limit: usize,
    ) {
        for frame in frames {
            if !self.has_news_in(frame) {
                continue;
            }
            let mut index = 0;
            for (&address, &[label, _]) in frame.addresses().iter().zip(frame.rows()) {
                let (address, label) = (Address(address), Label(label));
                if !self.seek(&mut index, address.0) && label.is_credible() && self.len() < limit {
                    self.set(now, address, label.one_hop_further(), Temperature::ZERO);
                }
            }
        }
    }

    /// One step of the finite difference method, and of DSDV's distance vector beside it. Returns
    /// the destinations that are unreachable.
    pub fn relax<'a>(
        &mut self,
        now: Time,
        frames: impl Iterator<Item = &'a TableFrame>,
        neighbours: usize,
        config: &FdmrConfig,
    ) -> Vec<Address> {
        let mut sums = vec![0.0; self.len()];
        let mut best = self.labels.clone();
        let mut frames = frames.peekable();
        while let Some(frame) = frames.next() {
            if let Some(next) = frames.peek() {
                prefetch::all(next.rows());
            }
            self.merge(frame, &mut sums, &mut best);
        }
        let mut expired = Vec::new();
        for (index, (sum, best)) in sums.into_iter().zip(best).enumerate() {
            let (best, lease) = (Label(best), &mut self.leases[index]);
            if best.sequence() != Label(self.labels[index]).sequence() {
                *lease = Lease::new(now, best);
            }
            let (label, warmth) = if !lease.is_older_than(1.0, now, config) {
                (best, temperature(sum, neighbours, config.leak))
            } else {
                expired.push(Address(self.addresses[index]));
                (Label::unreachable(best.sequence()), 0.0)
            };
            self.labels[index] = label.0;
            self.temperatures[index] = Temperature::from_f64(warmth).0;
        }
        expired
    }

    /// Whether `address` has been unreachable for so long that no old news of it can be left.
    pub fn is_long_expired(&self, now: Time, address: Address, config: &FdmrConfig) -> bool {
        self.row_of(address)
            .is_some_and(|row| self.leases[row].is_older_than(LIFETIMES_REMEMBERED, now, config))
    }

    /// Makes `address` unreachable by any number older than `sequence`, without a new lease.
    pub fn supersede(&mut self, address: Address, sequence: Sequence) {
        if let Some(row) = self.row_of(address) {
            self.labels[row] = Label::unreachable(sequence).0;
        }
    }

    pub fn set_destination(&mut self, now: Time, address: Address, sequence: Sequence) {
        self.set(now, address, Label::new(sequence, 0), Temperature::ONE);
    }

    pub fn set_temperature(&mut self, address: Address, temperature: Temperature) {
        if let Some(row) = self.row_of(address) {
            self.temperatures[row] = temperature.0;
        }
    }

    /// The whole table, in frames that together cover every address.
    pub fn frames(&self, sender: NodeId, frame_limit: usize) -> impl Iterator<Item = TableFrame> {
        let per_frame = TableFrame::entries_within(frame_limit);
        (0..self.len().max(1)).step_by(per_frame).map(move |start| {
            let rows = start..(start + per_frame).min(self.len());
            let low = if start == 0 { 0 } else { self.addresses[start] };
            let high = self
                .addresses
                .get(rows.end)
                .map_or(u32::MAX, |next| next - 1);
            TableFrame::new(
                sender,
                low..=high,
                &self.addresses[rows.clone()],
                &self.labels[rows.clone()],
                &self.temperatures[rows],
            )
        })
    }

    fn merge(&self, frame: &TableFrame, sums: &mut [f64], best: &mut [u32]) {
        if let Some(start) = self.aligned(frame) {
            merge_rows(&mut sums[start..], &mut best[start..], frame.rows());
        } else {
            self.walk(frame, |index, order, row| {
                // A row of zeros is unreachable and cold, so it changes nothing.
                let row = row.map(|word| select_unpredictable(order.is_eq(), word, 0));
                merge_row(&mut sums[index], &mut best[index], row);
            });
        }
    }

    /// Steps through this table and `frame` together, in address order. `visit` gets the index
    /// here, how the address here compares with the frame's, and the frame's row. Returns the rows
    /// past this table's end. It does not branch on addresses, which no processor could predict.
    fn walk<'a>(
        &self,
        frame: &'a TableFrame,
        mut visit: impl FnMut(usize, Ordering, [u32; 2]),
    ) -> &'a [[u32; 2]] {
        let (addresses, rows) = (frame.addresses(), frame.rows());
        let first = addresses.first().copied().unwrap_or(0);
        let (mut ours, mut theirs) = (self.addresses.partition_point(|&own| own < first), 0);
        while let (Some(own), Some(other)) = (self.addresses.get(ours), addresses.get(theirs)) {
            visit(ours, own.cmp(other), rows[theirs]);
            ours += usize::from(own <= other);
            theirs += usize::from(other <= own);
        }
        &rows[theirs..]
    }

    /// Where the frame's rows start in this table, if they are the same rows.
    fn aligned(&self, frame: &TableFrame) -> Option<usize> {
        if frame.digest() == self.digest {
            return Some(0);
        }
        let start = self
            .addresses
            .binary_search(frame.addresses().first()?)
            .ok()?;
        self.addresses[start..]
            .starts_with(frame.addresses())
            .then_some(start)
    }

    /// Moves `index` up to `address`, and returns whether it is there.
    fn seek(&self, index: &mut usize, address: u32) -> bool {
        while self.addresses.get(*index).is_some_and(|&own| own < address) {
            *index += 1;
        }
        self.addresses.get(*index) == Some(&address)
    }

    fn set(&mut self, now: Time, address: Address, label: Label, temperature: Temperature) {
        let index = self
            .addresses
            .binary_search(&address.0)
            .unwrap_or_else(|index| {
                self.digest.insert(address.0);
                self.addresses.insert(index, address.0);
                self.labels.insert(index, 0);
                self.temperatures.insert(index, 0);
                self.leases.insert(index, Lease::new(now, label));
                self.note_ends();
                index
            });
        self.labels[index] = label.0;
        self.temperatures[index] = temperature.0;
        self.leases[index] = Lease::new(now, label);
    }

    pub fn withdraw(&mut self, address: Address) {
        if let Ok(index) = self.addresses.binary_search(&address.0) {
            self.remove(index);
        }
    }

    fn remove(&mut self, index: usize) {
        self.digest.remove(self.addresses.remove(index));
        self.labels.remove(index);
        self.temperatures.remove(index);
        self.leases.remove(index);
        self.note_ends();
    }

    fn note_ends(&mut self) {
        let ends = self.addresses.first().zip(self.addresses.last());
        self.ends = ends.map_or((0, 0), |(&first, &last)| (first, last));
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn merge_rows(sums: &mut [f64], best: &mut [u32], rows: &[[u32; 2]]) {
    for ((sum, best), &row) in sums.iter_mut().zip(best).zip(rows) {
        merge_row(sum, best, row);
    }
}

#[inline]
fn merge_row(sum: &mut f64, best: &mut u32, [label, temperature]: [u32; 2]) {
    *sum += Temperature(temperature).to_f64();
    let label = Label(label);
    // As a choice between two labels this would become a masked store, which is slow on AMD.
    let lead = label.one_hop_further().lead_over(Label(*best)).max(0) as u32;
    *best = best.wrapping_add(lead * u32::from(label.is_credible()));
}
