//! A node that needs a new sequence number from a destination at rest asks for one, as in Babel.
//!
//! Old routes may lead anywhere, so a request floods. Each node repeats it with every update, until
//! it has a later number or is offered no route. News of either brings its update forward.

use std::collections::BTreeMap;

use crate::formats::{FdmrFrame, Label, Message, Rows};
use crate::routing::Demands;
use crate::routing::fdmr::{Context, Fields};
use crate::{Address, Sequence};

#[derive(Default)]
pub(super) struct Requests {
    /// Destinations of the table, each with the number that is too old.
    open: BTreeMap<Address, Sequence>,
}

impl Requests {
    /// Takes up a request for a number after `stale`. Returns whether it is new.
    pub fn add(&mut self, fields: &Fields, cx: &Context, to: Address, stale: Sequence) -> bool {
        let known = self.open.get(&to);
        let is_new = known.is_none_or(|&known| stale.is_newer_than(known));
        let is_taken = is_new && is_open(fields, cx, to, stale);
        if is_taken {
            self.open.insert(to, stale);
        }
        is_taken
    }

    /// Whether `rows` have a number that is asked for, or one that brings a lost route back.
    pub fn are_answered_by(&self, fields: &Fields, rows: &Rows) -> bool {
        rows.entries().any(|(address, label, _)| {
            let lost = fields.table.label(address).filter(|it| !it.is_reachable());
            let stale = (self.open.get(&address).copied()).or(lost.map(Label::sequence));
            label.is_credible() && stale.is_some_and(|it| label.sequence().is_newer_than(it))
        })
    }

    pub fn send(&mut self, fields: &Fields, cx: &mut Context) {
        (self.open).retain(|&to, &mut stale| is_open(fields, cx, to, stale));
        let open = Vec::from_iter(self.open.iter().map(|(&to, &stale)| (to, stale)));
        for part in open.chunks(FdmrFrame::requests_within(cx.frame_limit)) {
            cx.send(Message::NumberRequests(part.to_vec()));
        }
    }
}

fn is_open(fields: &Fields, cx: &Context, to: Address, stale: Sequence) -> bool {
    let own = fields.table.label(to);
    let mut offers = fields.offers(cx.neighbours.usable(Demands::NONE), to);
    own.is_some_and(|own| !own.sequence().is_newer_than(stale)) && offers.next().is_some()
}
