//! Fields as in the paper: each node keeps a row for every destination, and sends them all.

mod restarts;

use self::restarts::Restarts;
use super::upkeep::Upkeep;
use super::{Context, Fields, weighted_tables};
use crate::Address;
use crate::formats::{FdmrFrame, Message};
use crate::routing::Demands;

#[derive(Default)]
pub(super) struct Always {
    restarts: Restarts,
}

impl Upkeep for Always {
    fn receive(&mut self, fields: &mut Fields, cx: &mut Context, from: usize, message: &Message) {
        let rows = match message {
            Message::Table(rows) => rows,
            Message::Restarts(named) => return self.restarts.hear(fields, cx, named, true),
            Message::Searches(_) => return,
        };
        self.restarts.hear(fields, cx, rows, false);
        let limit = fields.max_rows();
        cx.neighbours[from].view.store(rows, limit);
        let may_trigger = fields.config.triggered_updates && !cx.schedule.is_triggered();
        if may_trigger && fields.table.len() < limit && fields.table.news_in(rows).next().is_some()
        {
            fields.announce(cx);
        }
    }

    fn update(&mut self, fields: &mut Fields, cx: &mut Context) {
        for (rows, _) in weighted_tables(cx) {
            fields.table.learn(cx.now, rows, fields.max_rows());
        }
        let expired = fields.iterate(cx);
        self.review_expired(fields, cx, &expired);
        self.restarts.lay_fields_anew(fields, cx);
        fields.set_boundaries(cx, |_| true);
        for _ in 0..self.restarts.copies() {
            for rows in fields.advertised(cx, FdmrFrame::ROW_LEN) {
                cx.send(Message::Table(rows));
            }
            self.restarts.send_notices(fields, cx);
        }
        self.restarts.to_name.clear();
    }
}

impl Always {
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
