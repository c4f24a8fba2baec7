//! The way back to a packet's source, so that a reply needs no search of its own.
//!
//! Each node notes the neighbour that the packet came from. Replies follow those notes, and so put
//! the source's field to use. That then spreads along their way, and takes over.

use crate::routing::Packet;
use crate::routing::fdmr::{Context, Fields};
use crate::routing::router::Step;
use crate::routing::tuning::SmallMap;
use crate::{Address, Link, Time};

#[derive(Default)]
pub(super) struct WaysBack {
    /// For each source the link, and until when it holds.
    links: SmallMap<(Link, Time)>,
}

impl WaysBack {
    pub fn prefetch(&self) {
        self.links.prefetch();
    }

    pub fn note(
        &mut self,
        fields: &Fields,
        cx: &Context,
        source: Address,
        packet: &Packet,
        link: Link,
    ) {
        // A packet that backs out of a dead end would leave a loop behind it.
        let is_back = (packet.header.rescue.as_ref()).is_some_and(|trail| trail.contains(cx.id));
        if cx.config.timely
            && !is_back
            && let Some(way) = self.links.entry(source, fields.max_rows())
        {
            *way = (link, cx.now + fields.config.idle_timeout);
        }
    }

    /// The last hop is not always known as such, so this is only for a packet with no routing header.
    pub fn follow(
        &mut self,
        fields: &Fields,
        cx: &Context,
        source: Address,
        packet: &Packet,
    ) -> Option<Step> {
        let (link, until) = self.links.get_mut(source)?;
        if *until < cx.now || !packet.header.is_empty() || fields.reachable(source).is_some() {
            return None;
        }
        let neighbour = cx.neighbours.usable_link(*link, packet.demands)?;
        *until = cx.now + fields.config.idle_timeout;
        let last_hop = cx.neighbours[neighbour].has_address(source);
        Some(Step {
            neighbour,
            last_hop,
        })
    }

    pub fn forget_old(&mut self, now: Time) {
        self.links.retain(|_, &mut (_, until)| now <= until);
    }
}
