//! A destination that restarts may count from below its last number, and would then be ignored.
//!
//! It therefore names itself in a notice after its table. A node to which that is news updates at
//! once and repeats the notice. One that remembers a later number answers with that number, which
//! goes back the same way; the destination counts on from there, and names itself again.

use std::collections::BTreeMap;

use crate::formats::{FdmrFrame, Label, Message, Rows, Temperature};
use crate::routing::Demands;
use crate::routing::fdmr::{Context, Fields, temperature};
use crate::routing::router::Reason;
use crate::{Address, Sequence};

/// Two nodes with one address would otherwise outbid each other for ever.
const MAX_OWN_NOTICES: u8 = 4;
/// Numbers by which a route may overtake a notice.
const MAX_OVERTAKING: u16 = 32;
/// Numbers by which old news may lag, when moving nodes carry it between partitions.
const MAX_LAG: i16 = 256;

#[derive(Default)]
pub(super) struct Restarts {
    /// The destinations to name after the next update. A notice keeps the label that it started
    /// with, and so dies out: with the latest, it would be news again after each update.
    pub to_name: BTreeMap<Address, Label>,
    own_notices: u8,
    /// Some destination has named itself. An objection alone may be a false alarm.
    has_seen_restart: bool,
}

impl Restarts {
    /// How often to send the next update. A notice passes only once, and needs the table before it,
    /// so both go twice. A later repeat would find the route ahead of it, and be no news.
    pub fn copies(&self) -> usize {
        1 + usize::from(self.has_seen_restart && !self.to_name.is_empty())
    }

    /// Whether this node has promised a notice of its next number.
    pub fn names_own(&self, fields: &Fields) -> bool {
        (fields.addresses.iter()).any(|own| self.to_name.contains_key(own))
    }

    /// Takes in a neighbour's table, or if `is_notice` the destinations that it names.
    pub fn hear(&mut self, fields: &mut Fields, cx: &mut Context, rows: &Rows, is_notice: bool) {
        let mut has_news = fields.config.advertise && self.check_own_number(fields, cx, rows);
        for (address, label, _) in is_notice.then(|| rows.entries()).into_iter().flatten() {
            self.has_seen_restart |= label.hops() == 0;
            has_news |= self.hear_restart(fields, address, label);
        }
        if has_news {
            cx.ask_to_speak(Reason::Restart);
        }
    }

    /// Returns whether this node is to name itself.
    fn check_own_number(&mut self, fields: &Fields, cx: &mut Context, rows: &Rows) -> bool {
        let mut is_due = self.own_notices == 0 && cx.may_have_restarted();
        for row in fields.addresses.iter().filter_map(|&own| rows.row_of(own)) {
            is_due |= cx.catch_up(Label(rows.values()[row][0]).sequence());
        }
        if !is_due || self.own_notices == MAX_OWN_NOTICES {
            return false;
        }
        let (named, label) = (self.to_name.len(), Label::new(cx.sequence.next(), 0));
        (self.to_name).extend(fields.addresses.iter().map(|&own| (own, label)));
        let is_new = self.to_name.len() > named;
        self.own_notices += u8::from(is_new);
        self.has_seen_restart = true;
        is_new
    }

    /// Returns whether this node has something to say of `address` in turn.
    fn hear_restart(&mut self, fields: &mut Fields, address: Address, heard: Label) -> bool {
        if fields.addresses.contains(&address) || self.to_name.len() >= fields.max_rows() {
            return false;
        }
        let Some(own) = fields.table.label(address) else {
            return heard.is_credible() && self.to_name.insert(address, heard).is_none();
        };
        let lead = own.sequence().lead_over(heard.sequence());
        if lead < 0 {
            // A route comes with the table, but tables do not spread the number of a lost one.
            if !heard.is_credible() {
                fields.table.supersede(address, heard.sequence());
            }
            return self.to_name.insert(address, heard).is_none();
        }
        // A route a little ahead has only overtaken the notice.
        let allowed = if own.is_credible() { MAX_OVERTAKING } else { 0 };
        lead.cast_unsigned() > allowed && self.to_name.insert(address, own).is_none()
    }

    /// A neighbour offers an expired destination. If the offer is too far behind for old news, the
    /// destination has restarted and its notice never came here.
    pub fn suspect(&mut self, fields: &Fields, address: Address, offered: Sequence) {
        let is_far_ahead = |own: &Label| own.sequence().lead_over(offered) > MAX_LAG;
        if let Some(own) = fields.table.label(address).filter(is_far_ahead) {
            self.to_name.insert(address, own);
        }
    }

    /// Leaves out the warmth from before a restart, which may lead to where the destination was.
    pub fn lay_fields_anew(&self, fields: &mut Fields, cx: &Context) {
        let trusted = || cx.neighbours.trusted(Demands::NONE);
        for &address in self.to_name.keys() {
            let own = fields.reachable(address).map(Label::sequence);
            let offers = fields.offers(trusted(), address);
            let fresh = offers.filter(|offer| Some(offer.label.sequence()) == own);
            let sum = fresh.fold(0.0, |sum, offer| sum + offer.temperature.to_f64());
            let warmth = temperature(sum, trusted().count(), fields.config.leak);
            (fields.table).set_temperature(address, Temperature::from_f64(warmth));
        }
    }

    pub fn send_notices(&self, fields: &Fields, cx: &mut Context) {
        // A node that has not taken the news in would repeat it each time it heard it. Half a
        // circle apart, neither number is newer, but each is behind the other.
        let taken_in = self.to_name.iter().filter(|&(&address, label)| {
            let own = fields.table.label(address);
            own.is_some_and(|own| own.sequence().lead_over(label.sequence()) >= 0)
        });
        let per_frame = FdmrFrame::rows_within(cx.frame_limit, FdmrFrame::ROW_LEN);
        for named in Vec::from_iter(taken_in).chunks(per_frame) {
            let addresses = named.iter().map(|(address, _)| address.0);
            let values = named.iter().map(|it| [it.1.0, Temperature::ZERO.0]);
            let rows = Rows::new(0..=u32::MAX, addresses, values);
            cx.send(Message::Restarts(rows));
        }
    }
}
