//! Fields on demand: a field exists only while, and where, it is used.
//!
//! A node that has a packet and no next hop asks for the field (`asking.rs`). The request floods,
//! and the answer lays a thin field along the way back (`flood.rs`, with `cover.rs`). From then on the
//! tables keep it up, in a corridor that follows the packets (`corridor.rs`). Small tables are cheap,
//! so they go out more often than whole ones could. A reply retraces the packet (`way_back.rs`).

mod asking;
mod corridor;
mod cover;
mod flood;
mod way_back;

use self::asking::Asking;
use self::corridor::Corridor;
use self::cover::Cover;
use self::flood::Floods;
use self::way_back::WaysBack;
use super::upkeep::Upkeep;
use super::{Context, Fields};
use crate::formats::{Message, NeighbourReport};
use crate::routing::Packet;
use crate::routing::router::Step;
use crate::{Address, Link, Time};

#[derive(Default)]
pub(super) struct OnDemand {
    asking: Asking,
    floods: Floods,
    cover: Cover,
    corridor: Corridor,
    ways_back: WaysBack,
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
        self.ways_back.forget_old(cx.now);
        cover::pace_reports(cx);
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

    fn note_report(&mut self, cx: &Context, report: &NeighbourReport) {
        self.cover.note_report(cx, report);
    }

    fn note_sender(
        &mut self,
        fields: &Fields,
        cx: &Context,
        source: Address,
        packet: &Packet,
        link: Link,
    ) {
        self.ways_back.note(fields, cx, source, packet, link);
    }

    fn way_back(
        &mut self,
        fields: &Fields,
        cx: &Context,
        to: Address,
        packet: &Packet,
    ) -> Option<Step> {
        self.ways_back.follow(fields, cx, to, packet)
    }

    fn ask_for(&mut self, fields: &Fields, cx: &mut Context, target: Address) -> Time {
        self.asking.ask(&mut self.floods, fields, cx, target)
    }

    fn prefetch(&self) {
        self.corridor.prefetch();
        self.ways_back.prefetch();
    }
}
