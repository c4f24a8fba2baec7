//! Which rows a node keeps, and how often it sends them.
//!
//! Each row goes out with a reach: how many hops further the field should extend. A node that has
//! lately had a packet for the destination says `CorridorHops`, and any other says one less than its
//! neighbours. When the packets stop or take another way, the reach counts down, and the row goes.

use std::iter::zip;

use crate::formats::{FdmrFrame, Label, Message, Rows, Temperature};
use crate::routing::Demands;
use crate::routing::fdmr::{
    Context, FdmrParameters, Fields, preferred_route, temperature, weighted_tables,
};
use crate::routing::router::{Reason, affordable_interval};
use crate::routing::tuning::{self, SmallMap};
use crate::{Address, Time};

/// What a frame costs below the protocol: LLC, IP and UDP.
const LOWER_HEADERS: usize = 36;
/// How long a row from an answer waits for the first packet.
const AWAIT_PACKET: Time = Time::from_secs(3);
/// A reach adds one byte.
const ROW_LEN: usize = FdmrFrame::ROW_LEN + 1;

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
pub(super) struct Corridor {
    interests: SmallMap<Interest>,
    /// The last update had a field to keep up, or the next has been brought forward.
    is_awake: bool,
}

/// The mean time between the updates of a node whose table has so many `rows`.
fn update_interval(rows: usize, config: &FdmrParameters) -> Time {
    if rows == 0 {
        return config.router.update_interval;
    }
    let bytes = LOWER_HEADERS + FdmrFrame::HEADER_LEN + rows * ROW_LEN;
    affordable_interval(bytes, config.update_budget).min(config.router.update_interval)
}

fn size_of_table(parts: &[Rows]) -> usize {
    parts.iter().map(|part| part.addresses().len()).sum()
}

impl Corridor {
    pub fn prefetch(&self) {
        self.interests.prefetch();
    }

    pub fn note_use(&mut self, destination: Address, limit: usize) {
        if let Some(interest) = self.interests.entry(destination, limit) {
            interest.is_used = true;
        }
    }

    /// A field is in use at or beside this node, whose next update may be a whole period away.
    pub fn wake(&mut self, fields: &Fields, cx: &mut Context) {
        if !std::mem::replace(&mut self.is_awake, true) {
            let interval = update_interval(1, &fields.config);
            cx.ask_to_speak(Reason::FieldInUse { interval });
        }
    }

    /// The size of a neighbour's table says when its next is due.
    pub fn hear_table(&mut self, fields: &Fields, cx: &mut Context, neighbour: usize, rows: &Rows) {
        let view = &mut cx.neighbours[neighbour].view;
        view.store(rows, fields.max_rows());
        let interval = update_interval(size_of_table(view.parts()), &fields.config);
        cx.neighbours.expect_update(neighbour, interval);
        if !self.is_awake && rows.reaches().len() > 0 {
            self.wake(fields, cx);
        }
    }

    /// The periodic update, for the fields that are in use near this node.
    pub fn update(&mut self, fields: &mut Fields, cx: &mut Context) {
        fields.table.prefetch();
        weighted_tables(cx).for_each(|(rows, _)| tuning::prefetch(rows.words()));
        let mut reaches = self.own_reaches(cx.now, &fields.config);
        for (rows, _) in weighted_tables(cx) {
            extend_reaches(&mut reaches, rows, fields.max_rows());
        }
        let reach_of = |address| {
            let place = reaches.binary_search_by_key(&address, |&(address, _)| address);
            place.ok().map(|place| reaches[place].1)
        };
        fields.table.retain(|address| reach_of(address).is_some());
        for &(address, _) in &reaches {
            if fields.table.entry(address).is_none() {
                take_offers(fields, cx, address);
            }
        }
        fields.iterate(cx);
        // After a restart the field may still carry a later number than this node's.
        let addresses = fields.addresses.iter();
        for remembered in addresses.filter_map(|&own| fields.table.label(own)) {
            cx.catch_up(remembered.sequence());
        }
        fields.set_boundaries(cx, |address| reach_of(address).is_some());

        let parts = fields.advertised(cx, ROW_LEN);
        let interval = update_interval(size_of_table(&parts), &fields.config);
        for rows in parts {
            let reach = |&address| reach_of(Address(address)).unwrap_or(0);
            let reaches = Vec::from_iter(rows.addresses().iter().map(reach));
            cx.send(Message::Table(rows.with_reaches(&reaches)));
        }
        self.is_awake = fields.table.len() > 0;
        cx.ask_to_speak(Reason::SmallTable { interval });
    }

    /// An answer for `target` has passed, and its row is to stay.
    pub fn keep(&mut self, fields: &Fields, now: Time, target: Address, is_everywhere: bool) {
        let everywhere = is_everywhere.then_some(fields.config.crowd_time);
        let until = now + everywhere.unwrap_or(AWAIT_PACKET);
        if let Some(interest) = self.interests.entry(target, fields.max_rows())
            && (is_everywhere || until > interest.kept_until)
        {
            (interest.kept_until, interest.is_everywhere) = (until, is_everywhere);
        }
    }

    pub fn is_everywhere(&self, now: Time, target: Address) -> bool {
        let interest = self.interests.get(target);
        interest.is_some_and(|interest| interest.is_everywhere && now < interest.kept_until)
    }

    /// The destinations that this node wants for its own reasons, ascending, each with its reach.
    fn own_reaches(&mut self, now: Time, config: &FdmrParameters) -> Vec<(Address, u8)> {
        let mut reaches = Vec::new();
        self.interests.retain(|address, interest| {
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

/// Adds what a neighbour's `rows` ask of this node to the ascending `reaches`.
fn extend_reaches(reaches: &mut Vec<(Address, u8)>, rows: &Rows, limit: usize) {
    let mut place = 0;
    for (&address, reach) in zip(rows.addresses(), rows.reaches()) {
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

/// Sets the row of `target` from the neighbours that have its latest number. Older warmth may lead
/// to where it was.
pub(super) fn take_offers(fields: &mut Fields, cx: &Context, target: Address) {
    let own = fields.table.label(target);
    let trusted = || cx.neighbours.trusted(Demands::NONE);
    let offers = Vec::from_iter(fields.offers(trusted(), target));
    let first = || offers.first().map(|offer| offer.label.one_hop_further());
    let has_room = fields.table.len() < fields.max_rows();
    let Some(start) = own.or_else(|| first().filter(|_| has_room)) else {
        return;
    };
    let best: Label = offers
        .iter()
        .fold(start, |best, offer| preferred_route(best, offer.label));
    if own.is_none_or(|own| own.sequence() != best.sequence()) {
        let weight = |neighbour: usize| cx.neighbours[neighbour].cost().weight();
        let fresh = offers
            .iter()
            .filter(|offer| offer.label.sequence() == best.sequence());
        let warmths = fresh.map(|offer| weight(offer.neighbour) * offer.temperature.to_f64());
        let warmth = temperature(warmths.sum(), trusted().count(), fields.config.leak);
        (fields.table).set(cx.now, target, best, Temperature::from_f64(warmth));
    }
}
