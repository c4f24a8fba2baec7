//! Fields on demand: a field exists only while, and where, it is used.
//!
//! A node that has a packet and no next hop asks for the field (`asking.rs`). The request floods,
//! and the answer lays a thin field along the way back (`flood.rs`). From then on the tables keep
//! it up, in a corridor that follows the packets (`corridor.rs`). Small tables are cheap, so they
//! go out more often than whole ones could.

mod asking;
mod corridor;
mod flood;

use self::asking::Asking;
use self::corridor::Corridor;
use self::flood::Floods;
use super::upkeep::Upkeep;
use super::{Context, Fields};
use crate::formats::Message;
use crate::{Address, Time};

#[derive(Default)]
pub(super) struct OnDemand {
    asking: Asking,
    floods: Floods,
    corridor: Corridor,
}

impl Upkeep for OnDemand {
    fn receive(&mut self, fields: &mut Fields, cx: &mut Context, from: usize, message: &Message) {
        match message {
            Message::Table(rows) => self.corridor.hear_table(fields, cx, from, rows),
            Message::Searches(searches) => self.hear_searches(fields, cx, from, searches),
            _ => {}
        }
    }

    fn update(&mut self, fields: &mut Fields, cx: &mut Context) {
        self.asking.forget_old(cx.now);
        self.floods.forget_old(cx.now);
        self.corridor.update(fields, cx);
    }

    fn relay(&mut self, fields: &mut Fields, cx: &mut Context) {
        self.floods.send_due(fields, cx);
    }

    fn note_arrival(&mut self, fields: &Fields, cx: &mut Context) {
        self.corridor.wake(fields, cx);
    }

    fn note_use(&mut self, fields: &Fields, destination: Address) {
        self.corridor.note_use(destination, fields.max_rows());
    }

    fn ask_for(&mut self, fields: &Fields, cx: &mut Context, target: Address) -> Time {
        self.asking.ask(&mut self.floods, fields, cx, target)
    }
}
