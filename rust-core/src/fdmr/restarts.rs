//! A destination that restarts may count from below its last number, and would then be ignored.
//!
//! It therefore names itself in a notice after its table. A node to which that is news updates at
//! once and repeats the notice. One that remembers a later number answers with that number, which
//! goes back the same way; the destination counts on from there, and names itself again.

use std::collections::BTreeMap;

use super::{Fdmr, temperature};
use crate::router::Node;
use crate::wire::{Label, TableFrame, Temperature};
use crate::{Address, Sequence, Time};

/// A notice waits this many update intervals at each node: 125 hops take about one interval.
const HURRY_PERIODS: [f64; 2] = [0.002, 0.014];
/// Two nodes with one address would otherwise outbid each other at that pace for ever.
const MAX_OWN_NOTICES: u8 = 4;
/// Numbers by which a route may overtake a notice.
const MAX_OVERTAKING: u16 = 32;
/// Numbers by which old news may lag, when moving nodes carry it between partitions.
const MAX_LAG: i16 = 256;

#[derive(Default)]
pub(super) struct Restarts {
    /// The destinations to name after the next update. A notice keeps the label that it started
    /// with, and so dies out: with the latest, it would be news again after each update.
    to_name: BTreeMap<Address, Label>,
    own_notices: u8,
    /// Some destination has named itself. An objection alone may be a false alarm.
    has_seen_restart: bool,
}

impl Restarts {
    pub fn is_to_name(&self, address: Address) -> bool {
        self.to_name.contains_key(&address)
    }

    /// How often to send the next update. A notice passes only once, and needs the table before it,
    /// so both go twice. A later repeat would find the route ahead of it, and be no news.
    fn copies(&self) -> usize {
        1 + usize::from(self.has_seen_restart && !self.to_name.is_empty())
    }
}

/// A node that starts after its host's clock may have run before.
fn may_have_restarted(node: &Node<Fdmr>) -> bool {
    node.started_at > Time::ZERO
}

/// Without triggered updates, a table sent before all neighbours are heard would stand for a whole
/// period, and leave a hole in every field that passes through this node.
pub(super) fn listens_until(node: &Node<Fdmr>) -> Option<Time> {
    (may_have_restarted(node) && !node.config.triggered_updates)
        .then(|| node.started_at + node.longest_period())
}

impl Fdmr {
    pub(super) fn watch_for_restarts(
        &mut self,
        now: Time,
        node: &mut Node<Self>,
        frame: &TableFrame,
    ) {
        let mut hurry = node.config.advertise && self.check_own_number(node, frame);
        if frame.names_restarts {
            for (address, label, _) in frame.entries() {
                self.restarts.has_seen_restart |= label.hops() == 0;
                hurry |= self.hear_restart(node, address, label);
            }
        }
        if hurry {
            node.hasten_update(now, HURRY_PERIODS.map(|count| node.shared().periods(count)));
        }
    }

    /// Returns whether this node is to name itself.
    fn check_own_number(&mut self, node: &mut Node<Self>, frame: &TableFrame) -> bool {
        let restarts = &mut self.restarts;
        let mut is_due = restarts.own_notices == 0 && may_have_restarted(node);
        for &own in &self.addresses {
            if frame.covers.contains(&own.0)
                && let Some(row) = frame.row_of(own)
            {
                is_due |= node.catch_up(Label(frame.rows()[row][0]).sequence());
            }
        }
        if !is_due || restarts.own_notices == MAX_OWN_NOTICES {
            return false;
        }
        let named = restarts.to_name.len();
        let label = Label::new(node.sequence.next(), 0);
        restarts
            .to_name
            .extend(self.addresses.iter().map(|&own| (own, label)));
        let is_new = restarts.to_name.len() > named;
        restarts.own_notices += u8::from(is_new);
        restarts.has_seen_restart = true;
        is_new
    }

    /// Returns whether this node has something to say of `address` in turn.
    fn hear_restart(&mut self, node: &Node<Self>, address: Address, heard: Label) -> bool {
        let to_name = &mut self.restarts.to_name;
        if self.addresses.contains(&address)
            || to_name.len() >= node.config.max_destinations as usize
        {
            return false;
        }
        let Some((own, _)) = self.table.entry(address) else {
            return heard.is_credible() && to_name.insert(address, heard).is_none();
        };
        let lead = own.sequence().lead_over(heard.sequence());
        if lead < 0 {
            // A route comes with the table, but tables do not spread the number of a lost one.
            if !heard.is_credible() {
                self.table.supersede(address, heard.sequence());
            }
            return to_name.insert(address, heard).is_none();
        }
        // A route a little ahead has only overtaken the notice.
        let allowed = if own.is_credible() { MAX_OVERTAKING } else { 0 };
        lead.cast_unsigned() > allowed && to_name.insert(address, own).is_none()
    }

    /// A neighbour offers an expired destination. If the offer is too far behind for old news, the
    /// destination has restarted and its notice never came here.
    pub(super) fn suspect_restart(&mut self, address: Address, offered: Sequence) {
        if let Some((own, _)) = self.table.entry(address)
            && own.sequence().lead_over(offered) > MAX_LAG
        {
            self.restarts.to_name.insert(address, own);
        }
    }

    /// Leaves out the warmth from before a restart, which may lead to where the destination was.
    pub(super) fn lay_restarted_fields(&mut self, node: &Node<Self>) {
        for &address in self.restarts.to_name.keys() {
            let own = self.reachable(address).map(Label::sequence);
            let offers = self.offers(node.trusted(), address);
            let fresh = offers.filter(|offer| Some(offer.label.sequence()) == own);
            let sum = fresh.fold(0.0, |sum, offer| sum + offer.temperature.to_f64());
            let warmth = temperature(sum, node.trusted().count(), node.config.leak);
            self.table
                .set_temperature(address, Temperature::from_f64(warmth));
        }
    }

    /// Sends the table, and after it any notices.
    pub(super) fn send_update(&mut self, node: &mut Node<Self>) {
        for _ in 0..self.restarts.copies() {
            for frame in self.advertised(node, node.frame_limit) {
                node.broadcast(frame.emit());
            }
            self.name_restarts(node);
        }
        self.restarts.to_name.clear();
    }

    fn name_restarts(&self, node: &mut Node<Self>) {
        let named = self.restarts.to_name.iter();
        // A node that has not taken the news in would repeat it each time it heard it. Half a
        // circle apart, neither number is newer, but each is behind the other.
        let rows = named.filter_map(|(&address, label)| {
            let (own, _) = self.table.entry(address)?;
            (own.sequence().lead_over(label.sequence()) >= 0).then_some((address.0, label.0))
        });
        for named in Vec::from_iter(rows).chunks(TableFrame::entries_within(node.frame_limit)) {
            let addresses = named.iter().map(|&(address, _)| address);
            let rows = named.iter().map(|&(_, label)| [label, Temperature::ZERO.0]);
            let mut frame = TableFrame::from_rows(node.id, 0..=u32::MAX, addresses, rows);
            frame.names_restarts = true;
            node.broadcast(frame.emit());
        }
    }
}
