//! Fields as in the paper: each node keeps a row for every destination, and sends them all.
//! With `Quiet` it sends only those that have changed (`quiet.rs`).

mod changes;
mod quiet;
mod requests;
mod restarts;

pub(super) use self::changes::Peer;

use self::quiet::Quiet;
use self::restarts::Restarts;
use super::upkeep::Upkeep;
use super::{Context, Fields, Ranking, weighted_tables};
use crate::formats::{FdmrFrame, Message};
use crate::routing::Demands;
use crate::{Address, Time};

#[derive(Default)]
pub(super) struct Always {
    restarts: Restarts,
    quiet: Option<Box<Quiet>>,
}

impl Upkeep for Always {
    fn receive(&mut self, fields: &mut Fields, cx: &mut Context, from: usize, message: &Message) {
        if let Some(quiet) = self.quiet(fields) {
            quiet.hear(fields, cx, from, message);
        }
        let limit = fields.max_rows();
        let rows = match message {
            Message::Table(rows) => {
                cx.neighbours[from].view.store(rows, limit);
                rows
            }
            Message::Changes(changes) if self.quiet.is_some() => &changes.rows,
            Message::Restarts(named) => return self.restarts.hear(fields, cx, named, true),
            _ => return,
        };
        self.restarts.hear(fields, cx, rows, false);
        let may_trigger = fields.config.triggered_updates && !cx.schedule.is_triggered();
        if may_trigger && fields.table.len() < limit && fields.table.news_in(rows).next().is_some()
        {
            fields.announce(cx);
        }
    }

    fn update(&mut self, fields: &mut Fields, cx: &mut Context) {
        fields.table.prefetch();
        (fields.table).learn(cx.now, weighted_tables(cx), fields.max_rows());
        let expired = match self.quiet(fields) {
            Some(quiet) => quiet.iterate(fields, cx),
            None => fields.iterate(cx),
        };
        self.review_expired(fields, cx, &expired);
        self.restarts.lay_fields_anew(fields, cx);
        let table = if let Some(quiet) = &mut self.quiet {
            if quiet.needs_number(fields, cx) || self.restarts.names_own(fields) {
                cx.sequence = cx.sequence.next();
            }
            fields.keep_boundaries(cx, |_| true);
            quiet.send_requests(fields, cx);
            quiet.advertise(fields, cx)
        } else {
            fields.set_boundaries(cx, |_| true);
            let parts = fields.advertised(cx, FdmrFrame::ROW_LEN);
            parts.into_iter().map(Message::Table).collect()
        };
        for _ in 0..self.restarts.copies() {
            table.iter().for_each(|part| cx.send(part.clone()));
            self.restarts.send_notices(fields, cx);
        }
        self.restarts.to_name.clear();
    }

    fn ask_for(&mut self, fields: &Fields, cx: &mut Context, target: Address) -> Time {
        if (self.quiet(fields)).is_some_and(|quiet| quiet.request(fields, cx, target)) {
            fields.announce(cx);
        }
        Time::NEVER
    }
}

impl Always {
    /// Follows the parameters, which may change at any time. Routes that may grow are free of loops
    /// only where packets go by temperature.
    fn quiet(&mut self, fields: &Fields) -> Option<&mut Quiet> {
        if fields.config.router.quiet && fields.config.ranking == Ranking::Temperature {
            return Some(self.quiet.get_or_insert_default());
        }
        self.quiet = None;
        None
    }

    /// Forgets unreachable destinations in time, and early if the table is full. One that a
    /// neighbour still offers would only be learnt again.
    fn review_expired(&mut self, fields: &mut Fields, cx: &Context, expired: &[Address]) {
        let is_full = fields.table.len() >= fields.max_rows();
        for &address in expired.iter().rev() {
            // Nodes further on remember it for longer, so the objection must go out.
            if self.restarts.to_name.contains_key(&address) {
                continue;
            }
            let offer = (fields.offers(cx.neighbours.trusted(Demands::NONE), address)).next();
            let is_forgotten = (fields.table).is_long_expired(cx.now, address, &fields.config);
            if is_forgotten || is_full && offer.is_none() {
                fields.table.withdraw(address);
            } else if let Some(offer) = offer {
                (self.restarts).suspect(fields, address, offer.label.sequence());
            }
        }
    }
}
