//! A node's own table, as it last advertised it.

use std::hint::select_unpredictable;
use std::iter::zip;

use super::{FdmrParameters, temperature};
use crate::formats::{Label, Rows, Temperature};
use crate::routing::tuning::{self, Addresses};
use crate::{Address, Sequence, Time};

/// An unreachable destination is remembered, so that old news of it is not taken for new.
const LIFETIMES_REMEMBERED: f64 = 5.0;
/// Hops that lengthen a lease, whatever a frame claims: IP's hop limit.
const MAX_LEASE_HOPS: u8 = 255;
/// Hops by which a quiet node's route may grow without a new number. Nodes can then move about
/// their part of a network without stirring the rest.
const MAX_GROWTH: u16 = 4;
/// Update intervals without a renewal after which a route is in doubt. Until then a new number
/// may be on its way.
const DOUBT_PERIODS: f64 = 2.0;

/// Three columns, with a row for each destination.
#[derive(Default)]
pub(super) struct Table {
    pub addresses: Addresses,
    pub entries: Vec<(Label, Temperature)>,
    leases: Vec<Lease>,
}

/// When a destination's sequence number last advanced, and how far away it was then. A quiet node
/// also renews it in [`Table::follow`], and keeps the least distance since.
#[derive(Clone, Copy)]
// Padding would make it the largest column by far.
#[repr(Rust, packed)]
struct Lease {
    renewed_at: Time,
    hops: u8,
    /// The route has grown too much, and has ended before its time.
    is_void: bool,
}

impl Lease {
    fn new(now: Time, label: Label) -> Self {
        Self {
            renewed_at: now,
            hops: label.hops().try_into().unwrap_or(MAX_LEASE_HOPS),
            is_void: false,
        }
    }

    #[inline]
    fn renew_if(&mut self, is_news: bool, now: Time, label: Label) {
        let new = Self::new(now, label);
        self.renewed_at = select_unpredictable(is_news, new.renewed_at, self.renewed_at);
        self.hops = select_unpredictable(is_news, new.hops, self.hops);
        self.is_void &= !is_news;
    }

    /// A new number may wait a period at every hop, so far destinations are given longer.
    fn is_older_than(self, lifetimes: f64, now: Time, config: &FdmrParameters) -> bool {
        let periods = config.route_lifetime_periods + f64::from(self.hops);
        let lifetime = periods * config.router.update_interval.0 as f64;
        (now - self.renewed_at).0 as i64 as f64 > lifetimes * lifetime
    }
}

impl Table {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn prefetch(&self) {
        tuning::prefetch(&*self.addresses);
        tuning::prefetch(self.entries.as_slice());
        tuning::prefetch(self.leases.as_slice());
    }

    pub fn entry(&self, address: Address) -> Option<(Label, Temperature)> {
        Some(self.entries[self.addresses.row_of(address)?])
    }

    pub fn label(&self, address: Address) -> Option<Label> {
        self.entry(address).map(|(label, _)| label)
    }

    /// One iteration of the finite difference method, and of DSDV's distance vector beside it, over
    /// the tables of so many `neighbours`. Returns the destinations that are unreachable.
    pub fn iterate<'a>(
        &mut self,
        now: Time,
        tables: impl Iterator<Item = (&'a Rows, f64)>,
        neighbours: usize,
        config: &FdmrParameters,
    ) -> Vec<Address> {
        let mut sums = vec![0.0; self.len()];
        let mut routes = Vec::from_iter(self.entries.iter().map(|&(label, _)| label));
        let tables = tuning::reading_ahead(tables, |next| self.addresses.part_to_merge(next));
        for (heard, weight) in tables {
            tuning::merge_rows(&self.addresses, &mut sums, &mut routes, heard, weight);
        }
        let mut expired = Vec::new();
        for (row, (sum, route)) in zip(sums, routes).enumerate() {
            let (entry, lease) = (&mut self.entries[row], &mut self.leases[row]);
            lease.renew_if(route.sequence() != entry.0.sequence(), now, route);
            *entry = if lease.is_void || lease.is_older_than(1.0, now, config) {
                expired.push(Address(self.addresses[row]));
                (Label::unreachable(route.sequence()), Temperature::ZERO)
            } else {
                let warmth = temperature(sum, neighbours, config.leak);
                (route, Temperature::from_f64(warmth))
            };
        }
        expired
    }

    /// Where numbers stand still, each route follows the best offer of its number, even to more
    /// hops. That renews its lease, unless it has grown much: a route to a destination that has gone
    /// would do so without end. Returns the destinations that are in doubt.
    pub fn follow<'a>(
        &mut self,
        now: Time,
        tables: impl Iterator<Item = (&'a Rows, f64)>,
        config: &FdmrParameters,
    ) -> Vec<Address> {
        let numbers = self.entries.iter().map(|(label, _)| label.sequence());
        let mut offers = Vec::from_iter(numbers.map(Label::unreachable));
        let mut sums = vec![0.0; self.len()];
        for (heard, _) in tables {
            tuning::merge_rows(&self.addresses, &mut sums, &mut offers, heard, 0.0);
        }
        let mut in_doubt = Vec::new();
        for (row, offer) in offers.into_iter().enumerate() {
            let ((label, _), lease) = (&mut self.entries[row], &mut self.leases[row]);
            if label.hops() == 0 || offer.sequence() != label.sequence() {
                continue;
            }
            if offer.is_reachable() {
                (*label, lease.hops) = (offer, lease.hops.min(Lease::new(now, offer).hops));
                lease.is_void = offer.hops() > u16::from(lease.hops) + MAX_GROWTH;
            }
            if offer.is_reachable() && !lease.is_void {
                lease.renewed_at = now;
            } else if lease.is_void || now - lease.renewed_at > config.router.periods(DOUBT_PERIODS)
            {
                in_doubt.push(Address(self.addresses[row]));
            }
        }
        in_doubt
    }

    /// The reachable destinations in `heard` that this table lacks.
    pub fn news_in(&self, heard: &Rows) -> impl Iterator<Item = (Address, Label)> {
        let new = self.addresses.lacking_from(heard);
        new.map(|row| {
            (
                Address(heard.addresses()[row]),
                Label(heard.values()[row][0]),
            )
        })
        .filter(|(_, label)| label.is_credible())
    }

    /// Adds a row for each destination that `tables` bring, up to `limit` rows. It starts at 0.
    pub fn learn<'a>(
        &mut self,
        now: Time,
        tables: impl Iterator<Item = (&'a Rows, f64)>,
        limit: usize,
    ) {
        let own = self.addresses.digest();
        let others = tables.filter(|(heard, _)| heard.digest() != own);
        for (heard, _) in tuning::reading_ahead(others, Rows::words) {
            let room = limit.saturating_sub(self.len());
            for (address, label) in Vec::from_iter(self.news_in(heard).take(room)) {
                self.set(now, address, label.one_hop_further(), Temperature::ZERO);
            }
        }
    }

    /// Whether `address` has been unreachable for so long that no old news of it can be left.
    pub fn is_long_expired(&self, now: Time, address: Address, config: &FdmrParameters) -> bool {
        let row = self.addresses.row_of(address);
        row.is_some_and(|row| self.leases[row].is_older_than(LIFETIMES_REMEMBERED, now, config))
    }

    /// Makes `address` unreachable by any number older than `sequence`, without a new lease.
    pub fn supersede(&mut self, address: Address, sequence: Sequence) {
        if let Some(row) = self.addresses.row_of(address) {
            self.entries[row].0 = Label::unreachable(sequence);
        }
    }

    pub fn set_temperature(&mut self, address: Address, temperature: Temperature) {
        if let Some(row) = self.addresses.row_of(address) {
            self.entries[row].1 = temperature;
        }
    }

    /// Adds or replaces the row of `address`, with a new lease.
    pub fn set(&mut self, now: Time, address: Address, label: Label, temperature: Temperature) {
        let (entry, lease) = ((label, temperature), Lease::new(now, label));
        match self.addresses.binary_search(&address.0) {
            Ok(row) => (self.entries[row], self.leases[row]) = (entry, lease),
            Err(row) => {
                self.addresses.insert(row, address);
                self.entries.insert(row, entry);
                self.leases.insert(row, lease);
            }
        }
    }

    pub fn withdraw(&mut self, address: Address) {
        if let Some(row) = self.addresses.row_of(address) {
            self.addresses.remove(row);
            self.entries.remove(row);
            self.leases.remove(row);
        }
    }

    pub fn retain(&mut self, keep: impl Fn(Address) -> bool) {
        for row in (0..self.len()).rev() {
            let address = Address(self.addresses[row]);
            if !keep(address) {
                self.withdraw(address);
            }
        }
    }

    /// A table of the rows that this one has for `addresses`.
    pub fn only(&self, addresses: &[Address]) -> Self {
        let mut only = Self::default();
        for &address in addresses {
            if let Some((label, temperature)) = self.entry(address) {
                only.set(Time::ZERO, address, label, temperature);
            }
        }
        only
    }

    /// The whole table, in parts that together cover every address.
    pub fn parts(&self, per_part: usize) -> impl Iterator<Item = Rows> {
        (0..self.len().max(1)).step_by(per_part).map(move |start| {
            let end = self.len().min(start + per_part);
            let low = if start == 0 { 0 } else { self.addresses[start] };
            let high = self.addresses.get(end).map_or(u32::MAX, |next| next - 1);
            let entries = self.entries[start..end].iter();
            let values = entries.map(|(label, warmth)| [label.0, warmth.0]);
            let addresses = self.addresses[start..end].iter().copied();
            Rows::new(low..=high, addresses, values)
        })
    }
}
