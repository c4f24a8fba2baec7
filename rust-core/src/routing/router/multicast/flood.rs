//! A flood in which a node keeps quiet once its neighbours are reached.
//!
//! Each copy lists the neighbours that its sender expects to hear it. A node waits before it
//! relays, the longer the fewer of its own neighbours are left, and strikes off those that further
//! copies list. So the nodes that add most go first, and the only way on is always taken.
//!
//! Lists are as old as the last updates, and broadcasts are lost. So a node that has heard only one
//! copy relays in any case. Its sender takes that for an acknowledgement, and repeats without one.

use std::collections::BTreeSet;

use rand::Rng;

use super::Multicast;
use crate::formats::{GroupPacket, Way};
use crate::routing::router::Neighbour;
use crate::routing::{Demands, Protocol};
use crate::{Link, NodeId, Time};

/// Beyond so many, the packet that is due first has its turn at once.
const MAX_WAITING: usize = 256;
const MAX_SENDS: u8 = 3;
/// Many frames' time, so that a node hears those that go before it. A shorter one takes more frames.
const LONGEST_WAIT: Time = Time::from_millis(50);
const RANDOM_SHARE: f64 = 0.3;
/// A broadcast is not sent again as a unicast is, so only a link of this quality counts as reached.
const SURE: f64 = 0.8;

/// A packet that this node may yet broadcast.
pub(super) struct Relay {
    packet: GroupPacket,
    /// Those of this node's neighbours that have sent it, or were listed.
    reached: BTreeSet<NodeId>,
    first_from: Option<Link>,
    copies: u8,
    sends: u8,
    /// When it was first heard, or last sent.
    since: Time,
    /// From 0 to 1. It keeps nodes that add alike from sending together.
    draw: f64,
}

impl<P: Protocol> Multicast<'_, P> {
    pub(super) fn start_flood(&mut self, packet: GroupPacket) {
        let relay = self.new_relay(packet);
        self.relay(relay);
    }

    pub(super) fn hear_flood(
        &mut self,
        from: Link,
        packet: &GroupPacket,
        listed: &[NodeId],
        is_new: bool,
    ) {
        let relay = match is_new {
            true => self.onward(packet).map(|onward| self.new_relay(onward)),
            false => self.state.relays.remove(packet.id()),
        };
        let Some(mut relay) = relay else {
            return;
        };
        let neighbours = &self.cx.neighbours;
        let sender = neighbours.index_of(from).map(|index| neighbours[index].id);
        if relay.sends > 0 {
            // A repeat of the first copy is no answer.
            if relay.first_from == Some(from) {
                self.await_answer(relay);
            }
            return;
        }
        let ids = neighbours.iter().map(|known| known.id);
        (relay.reached).extend(ids.filter(|id| listed.contains(id)).chain(sender));
        relay.first_from.get_or_insert(from);
        relay.copies = relay.copies.saturating_add(1);
        let share = match self.basis.flood_only {
            true => relay.draw,
            false => {
                let rank = 2.0 / (2 + self.unreached(&relay)) as f64;
                (1.0 - RANDOM_SHARE) * rank + RANDOM_SHARE * relay.draw
            }
        };
        self.wait(relay.since + LONGEST_WAIT.scaled(share), relay);
    }

    /// The packet has had its wait.
    pub(super) fn relay(&mut self, mut relay: Relay) {
        let (left, is_alone) = (self.unreached(&relay), relay.copies <= 1);
        if left == 0 && !is_alone && !self.basis.flood_only {
            return;
        }
        let reached = self.list(&relay);
        self.transmit(None, relay.packet.emit(&Way::Flood { reached }));
        relay.sends += 1;
        // With fewer left, they have mostly had it another way, and keep quiet.
        let is_needed = left > 0 && 2 * left >= self.neighbours().count();
        if is_alone && is_needed && relay.packet.hop_limit > 1 && relay.sends < MAX_SENDS {
            relay.since = self.cx.now;
            self.await_answer(relay);
        }
    }

    fn await_answer(&mut self, relay: Relay) {
        self.wait(relay.since + LONGEST_WAIT.scaled(1.5 + relay.draw), relay);
    }

    fn new_relay(&mut self, packet: GroupPacket) -> Relay {
        Relay {
            packet,
            reached: BTreeSet::new(),
            first_from: None,
            copies: 0,
            sends: 0,
            since: self.cx.now,
            draw: self.cx.rng.random(),
        }
    }

    fn wait(&mut self, until: Time, relay: Relay) {
        if self.state.relays.len() >= MAX_WAITING
            && let Some((_, mut first)) = self.state.relays.pop_due(Time::NEVER)
            && first.sends == 0
        {
            first.sends = MAX_SENDS;
            self.relay(first);
        }
        self.state.relays.insert(relay.packet.id(), until, relay);
    }

    fn neighbours(&self) -> impl Iterator<Item = &Neighbour<P::View>> {
        (self.cx.neighbours.trusted(Demands::NONE)).map(|(_, known)| known)
    }

    fn unreached(&self, relay: &Relay) -> usize {
        let is_left = |known: &&Neighbour<_>| !relay.reached.contains(&known.id);
        self.neighbours().filter(is_left).count()
    }

    /// Lists the neighbours that a broadcast should reach, as far as the frame has room. Those
    /// that no copy has listed come first.
    fn list(&self, relay: &Relay) -> Vec<NodeId> {
        let sure = self.neighbours().filter(|known| known.quality() >= SURE);
        let mut list = Vec::from_iter(sure.map(|known| known.id));
        list.sort_by_key(|id| relay.reached.contains(id));
        let bare = relay.packet.emit(&Way::Flood {
            reached: Vec::new(),
        });
        let room = self.cx.frame_limit.saturating_sub(bare.len()) / size_of::<NodeId>();
        list.truncate(room.min(Way::MAX_REACHED));
        list
    }
}
