//! Which rows a node keeps, and how often it sends them.
//!
//! Each row goes out with a reach: how many hops further the field should extend. A node that has
//! lately had a packet for the destination says `CorridorHops`, and any other says one less than its
//! neighbours. When the packets stop or take another way, the reach counts down, and the row goes.

use std::collections::BTreeMap;
use std::iter::zip;

use crate::fdmr::{Fdmr, FdmrConfig, preferred_route, temperature, weighted_frames};
use crate::router::Node;
use crate::wire::{Label, TableFrame, Temperature};
use crate::{Address, Time};

/// What a frame costs below the protocol: LLC, IP and UDP.
const LOWER_HEADERS: usize = 36;
/// As for the periodic update.
const JITTER: [f64; 2] = [0.9, 1.1];
/// A node that has been idle speaks after this share of its new interval.
const WAKING: [f64; 2] = [0.1, 0.5];

/// Why a node keeps a row, apart from its neighbours' reach.
#[derive(Clone, Copy, Default)]
struct Interest {
    /// A packet has passed since the last update.
    is_used: bool,
    used_until: Time,
    /// An answer has passed.
    kept_until: Time,
    /// That answer went to all nodes.
    is_everywhere: bool,
}

#[derive(Default)]
pub(in crate::fdmr) struct Corridor {
    interests: BTreeMap<Address, Interest>,
    /// The last update had a field to keep up, or the next has been brought forward.
    pub is_awake: bool,
}

/// The mean time between the updates of a node whose table has so many `rows`.
pub(super) fn pace(rows: usize, config: &FdmrConfig) -> Time {
    if rows == 0 {
        return config.router.update_interval;
    }
    let bytes = LOWER_HEADERS + TableFrame::HEADER_LEN + rows * (TableFrame::ENTRY_LEN + 1);
    let affordable = Time::from_secs_f64(bytes as f64 / config.update_budget);
    affordable.min(config.router.update_interval)
}

impl Corridor {
    pub fn note_packet(&mut self, destination: Address, limit: usize) {
        if let Some(interest) = self.interest(destination, limit) {
            interest.is_used = true;
        }
    }

    /// A field is in use at or beside this node, whose next update may be a whole period away.
    pub fn wake(&mut self, now: Time, node: &mut Node<Fdmr>) {
        if !std::mem::replace(&mut self.is_awake, true) {
            let pace = pace(1, &node.config);
            node.hasten_update(now, WAKING.map(|share| pace.scaled(share)));
        }
    }

    pub(super) fn keep(&mut self, target: Address, until: Time, is_everywhere: bool, limit: usize) {
        if let Some(interest) = self.interest(target, limit)
            && (is_everywhere || until > interest.kept_until)
        {
            (interest.kept_until, interest.is_everywhere) = (until, is_everywhere);
        }
    }

    pub(super) fn is_everywhere(&self, now: Time, target: Address) -> bool {
        let interest = self.interests.get(&target);
        interest.is_some_and(|interest| interest.is_everywhere && now < interest.kept_until)
    }

    fn interest(&mut self, address: Address, limit: usize) -> Option<&mut Interest> {
        if self.interests.len() >= limit {
            return self.interests.get_mut(&address);
        }
        Some(self.interests.entry(address).or_default())
    }

    /// The destinations that this node wants for its own reasons, ascending, each with its reach.
    fn own_reaches(&mut self, now: Time, config: &FdmrConfig) -> Vec<(Address, u8)> {
        let mut reaches = Vec::new();
        self.interests.retain(|&address, interest| {
            let is_used = std::mem::take(&mut interest.is_used);
            if is_used {
                interest.used_until = now + config.idle_timeout;
            }
            if is_used || now < interest.used_until {
                reaches.push((address, config.corridor_hops as u8));
            } else if now < interest.kept_until {
                reaches.push((address, 0));
            } else {
                return false;
            }
            true
        });
        reaches
    }
}

/// Adds what a neighbour's `frame` asks of this node to the ascending `reaches`.
fn extend_reaches(reaches: &mut Vec<(Address, u8)>, frame: &TableFrame, limit: usize) {
    let mut place = 0;
    for (&address, &reach) in zip(frame.addresses(), frame.reaches()) {
        let Some(reach) = reach.checked_sub(1) else {
            continue;
        };
        while reaches.get(place).is_some_and(|own| own.0.0 < address) {
            place += 1;
        }
        let has_room = reaches.len() < limit;
        match reaches.get_mut(place) {
            Some(own) if own.0.0 == address => own.1 = own.1.max(reach),
            _ if has_room => reaches.insert(place, (Address(address), reach)),
            _ => {}
        }
    }
}

impl Fdmr {
    /// The periodic update, for the fields that are in use near this node.
    pub(in crate::fdmr) fn update_on_demand(&mut self, now: Time, node: &mut Node<Self>) {
        self.demand.asking.forget_old(now);
        self.demand.floods.forget_old(now);
        let config = &node.config;
        let frames = weighted_frames(node);
        let mut reaches = self.demand.corridor.own_reaches(now, config);
        for (frame, _) in frames.clone() {
            extend_reaches(&mut reaches, frame, config.max_destinations as usize);
        }
        let reach_of = |address| {
            let place = reaches.binary_search_by_key(&address, |&(address, _)| address);
            place.ok().map(|place| reaches[place].1)
        };
        self.table.retain(|address| reach_of(address).is_some());
        for &(address, _) in &reaches {
            if self.table.entry(address).is_none() {
                self.take_offers(now, node, address);
            }
        }
        let neighbours = node.trusted().count();
        self.table.iterate(now, frames, neighbours, config);
        // After a restart the field may still carry a later number than this node's.
        for &own in &self.addresses {
            if let Some((remembered, _)) = self.table.entry(own) {
                node.catch_up(remembered.sequence());
            }
        }
        self.set_boundaries(now, node, |address| reach_of(address).is_some());

        let limit = TableFrame::limit_with_reaches(node.frame_limit);
        let mut rows = 0;
        for frame in self.advertised(node, limit) {
            rows += frame.rows().len();
            let addresses = frame.addresses().iter();
            let reaches = addresses.map(|&address| reach_of(Address(address)).unwrap_or(0));
            let reaches = Vec::from_iter(reaches);
            node.broadcast(frame.with_reaches(reaches).emit());
        }
        self.demand.corridor.is_awake = self.table.len() > 0;
        let pace = pace(rows, &node.config);
        if pace < node.shared().update_interval {
            node.hasten_update(now, JITTER.map(|share| pace.scaled(share)));
        }
    }

    /// Sets the row of `target` from the neighbours that have its latest number. Older warmth may
    /// lead to where it was.
    pub(super) fn take_offers(&mut self, now: Time, node: &Node<Self>, target: Address) {
        let own = self.table.entry(target).map(|(label, _)| label);
        let offers = || self.offers(node.trusted(), target);
        let first = || offers().next().map(|offer| offer.label.one_hop_further());
        let has_room = self.table.len() < node.config.max_destinations as usize;
        let Some(start) = own.or_else(|| first().filter(|_| has_room)) else {
            return;
        };
        let best = offers().fold(start, |best: Label, offer| {
            preferred_route(best, offer.label)
        });
        if own.is_none_or(|own| own.sequence() != best.sequence()) {
            let fresh = offers().filter(|offer| offer.label.sequence() == best.sequence());
            let sum = fresh
                .map(|offer| node.neighbours[offer.neighbour].weight() * offer.temperature.to_f64())
                .sum();
            let warmth = temperature(sum, node.trusted().count(), node.config.leak);
            self.table
                .set(now, target, best, Temperature::from_f64(warmth));
        }
    }
}
