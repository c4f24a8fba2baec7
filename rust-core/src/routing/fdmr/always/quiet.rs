//! With `Quiet`, a table stands still while the network does, and an update says only that.
//!
//! | In DSDV | Here |
//! |---|---|
//! | Each update has the whole table | It has the rows that have changed (`changes.rs`) |
//! | A temperature changes with each update | It stays as advertised until it is well off |
//! | Each update has a new sequence number | Only those after the node's neighbours have changed, or after a request (`requests.rs`) |
//! | A route expires when its number stalls | It holds while a neighbour offers it, and not much longer than it was |
//!
//! So moving nodes act much as in DSDV. A *plain* node, which is released or not quiet, needs all
//! of the left column. Its neighbours send it tables, and hurry every node's numbers on.

use std::iter::{repeat, zip};

use super::changes::{self, Exchange};
use super::requests::Requests;
use crate::formats::{Message, Temperature};
use crate::hash::scramble;
use crate::routing::Demands;
use crate::routing::fdmr::{Context, Fields};
use crate::{Address, Time};

#[derive(Default)]
pub(super) struct Quiet {
    exchange: Exchange,
    requests: Requests,
    /// Stands for the set of neighbours at the last update.
    neighbourhood: u64,
    /// Updates until this time have new numbers.
    restless_until: Time,
    is_number_requested: bool,
    /// 255 beside a plain node, and one less than the neighbours' highest elsewhere. So it also
    /// counts down to 0 once the last plain node has gone.
    hurry: u8,
}

impl Quiet {
    pub fn hear(&mut self, fields: &Fields, cx: &mut Context, from: usize, message: &Message) {
        let mut is_urgent = false;
        match message {
            Message::Table(_) => changes::hear_plain_table(cx, from),
            Message::Changes(changes) => {
                changes::hear_changes(fields, cx, from, changes);
                is_urgent = self.requests.are_answered_by(fields, &changes.rows)
                    || self.hurry == 0 && changes.summary.hurry > 1;
            }
            Message::ChangeRequests(requests) => {
                for &(_, agreed) in requests.iter().filter(|(node, _)| *node == cx.id) {
                    self.exchange.hear_request(agreed);
                }
            }
            Message::NumberRequests(requests) => {
                for &(to, stale) in requests {
                    if !fields.addresses.contains(&to) {
                        is_urgent |= self.requests.add(fields, cx, to, stale);
                    } else if !cx.sequence.is_newer_than(stale) {
                        cx.catch_up(stale);
                        (self.is_number_requested, is_urgent) = (true, true);
                    }
                }
            }
            _ => {}
        }
        if is_urgent {
            fields.announce(cx);
        }
    }

    /// Asks for a new number of `to`, unless those come by themselves. Returns whether that is new.
    pub fn request(&mut self, fields: &Fields, cx: &Context, to: Address) -> bool {
        let own = fields.table.label(to).filter(|_| self.hurry == 0);
        own.is_some_and(|own| self.requests.add(fields, cx, to, own.sequence()))
    }

    /// Takes one step for every row. Returns the destinations that are unreachable.
    pub fn iterate(&mut self, fields: &mut Fields, cx: &Context) -> Vec<Address> {
        // An overdue neighbour counts too, or each lost update would stir every field.
        let neighbours = cx.neighbours.usable(Demands::NONE).map(|(_, known)| known);
        let links = neighbours.clone().map(|it| it.link);
        let hashes = links.map(|it| scramble(scramble(it.address) ^ u64::from(it.interface)));
        let neighbourhood = hashes.fold(1, u64::wrapping_add);
        if std::mem::replace(&mut self.neighbourhood, neighbourhood) != neighbourhood {
            self.restless_until = cx.now + cx.config.periods(fields.config.route_lifetime_periods);
        }

        let peers = cx.neighbours.iter().flat_map(|known| &known.view.peer);
        self.hurry = peers.map(|peer| peer.hurry()).max().unwrap_or(0);

        let count = neighbours.clone().count();
        let tables = neighbours.flat_map(|it| zip(it.view.parts(), repeat(it.cost().weight())));
        let in_doubt = (fields.table).follow(cx.now, tables.clone(), &fields.config);
        let expired = (fields.table).iterate(cx.now, tables, count, &fields.config);
        for address in in_doubt {
            self.request(fields, cx, address);
        }
        for (address, (label, said)) in self.exchange.said() {
            let is_close =
                |(now, warmth)| now == label && is_close(said, warmth, fields.config.leak);
            if fields.table.entry(address).is_some_and(is_close) {
                fields.table.set_temperature(address, said);
            }
        }
        expired
    }

    /// Whether this update needs a new number. It does if the node has caught up with a later one.
    pub fn needs_number(&mut self, fields: &Fields, cx: &Context) -> bool {
        let said = self.exchange.said();
        let mut own = said.filter(|(address, _)| fields.addresses.contains(address));
        std::mem::take(&mut self.is_number_requested)
            || cx.now < self.restless_until
            || self.hurry > 0
            || own.any(|(_, (label, _))| label.sequence() != cx.sequence)
    }

    /// Returns the messages that stand for the table.
    pub fn advertise(&mut self, fields: &Fields, cx: &mut Context) -> Vec<Message> {
        self.exchange.update(fields, cx, self.hurry)
    }

    pub fn send_requests(&mut self, fields: &Fields, cx: &mut Context) {
        changes::ask_for_changes(cx);
        self.requests.send(fields, cx);
    }
}

/// Whether a node may go on saying `said`. The `exact` value is at most 1 - `leak` times the warmest
/// neighbour's, so `said` is at most 1 - `leak`² times that, and the field has no local maximum.
fn is_close(said: Temperature, exact: Temperature, leak: f64) -> bool {
    said.max(exact).to_f64() <= (1.0 + leak) * said.min(exact).to_f64()
}
