//! Counts what becomes of packets, in one way for both engines.

mod details;
mod figures;
mod multicast;
mod outcome;

use std::collections::BTreeMap;

pub use details::{ClassResult, Details, FlowResult, NodeResult, Timeline};
pub use figures::Figures;
pub use multicast::NOT_REACHED;

use self::multicast::Receipt;
use crate::plan::{Packet, Plan};
use crate::time::Nanos;

/// A packet that was offered and never heard of again gets this drop reason.
pub const UNTRACED: &str = "untraced";

/// The drop reason of a packet that was on a node when it failed.
pub const NODE_FAILED: &str = "node_failed";
/// The drop reason of a packet that a relay [discards](Plan::discards).
pub const DISCARDED: &str = "discarded";
const HELD: &str = "held";

/// In place of the fewest hops, for a packet that had a path of unknown length.
const UNMEASURED: u16 = u16::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fate {
    NotOffered,
    /// An index into `Tally::reasons`.
    Dropped(u8),
    Held,
    Delivered,
}

/// Says how a packet arrived. For a round trip, hops and delay cover both ways.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Delivery {
    pub member: u32,
    pub hops: u32,
    pub delay: Nanos,
}

/// Says what became of one offered packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PacketRow<'a> {
    pub packet: Packet,
    /// A multicast packet has a row for each receiver, which this names.
    pub receiver: Option<u32>,
    /// "delivered", "held" or a drop reason.
    pub fate: &'a str,
    pub delivery: Option<Delivery>,
    /// Whether it had a path when it was sent.
    pub was_connected: bool,
    /// The length of the shortest such path, if that was measured.
    pub fewest_hops: Option<u32>,
}

#[derive(Clone, Copy, Debug, Default)]
struct NodeCounts {
    relayed: u64,
    energy_j: Option<f64>,
    died: Option<Nanos>,
}

/// Counts what becomes of each packet of a [`Plan`], in constant time per call.
///
/// A packet is first offered. Its first delivery is final. Until then, each call of
/// [`Self::drop_packet`] or [`Self::hold`] replaces the one before, since a protocol may save a
/// packet that a lower layer dropped. Packet ids must be those of the plan.
#[derive(Clone, Debug)]
pub struct Tally {
    fates: Vec<Fate>,
    /// The fewest hops possible when each packet was sent; 0 when it had no path.
    fewest_hops: Vec<u16>,
    reasons: Vec<String>,
    /// By packet, for those that are delivered.
    deliveries: Vec<Delivery>,
    /// The requests whose reply is awaited, with the member that first had each and the hops to it.
    answered: BTreeMap<u32, (u32, u32)>,
    /// By packet, for those that are multicast.
    receipts: BTreeMap<u32, Vec<Receipt>>,
    nodes: Vec<NodeCounts>,
    duplicates: u64,
    control_bytes: u64,
    control_frames: u64,
    data_frames: u64,
    warmup: Nanos,
}

impl Tally {
    pub fn new(plan: &Plan) -> Self {
        let packets = plan.packet_id_bound() as usize;
        Self {
            fates: vec![Fate::NotOffered; packets],
            fewest_hops: vec![0; packets],
            reasons: vec![UNTRACED.to_owned()],
            deliveries: vec![Delivery::default(); packets],
            answered: BTreeMap::new(),
            receipts: BTreeMap::new(),
            nodes: vec![NodeCounts::default(); plan.settings().nodes as usize],
            duplicates: 0,
            control_bytes: 0,
            control_frames: 0,
            data_frames: 0,
            warmup: plan.warmup(),
        }
    }

    /// An application tries to send a packet whose nearest member is `fewest_hops` away, if any
    /// can be reached.
    pub fn offer(&mut self, packet: u32, fewest_hops: Option<u32>) {
        self.fates[packet as usize] = Fate::Dropped(0);
        self.fewest_hops[packet as usize] =
            fewest_hops.map_or(0, |hops| hops.clamp(1, u32::from(UNMEASURED - 1)) as u16);
    }

    /// Offers a packet that has a path of unknown length. It is left out of the path stretch.
    pub fn offer_connected(&mut self, packet: u32) {
        self.offer(packet, None);
        self.fewest_hops[packet as usize] = UNMEASURED;
    }

    /// The application on `member` receives a packet, `delay` after it was offered.
    pub fn deliver(&mut self, packet: u32, member: u32, hops: u32, delay: Nanos) {
        let fate = std::mem::replace(&mut self.fates[packet as usize], Fate::Delivered);
        assert!(fate != Fate::NotOffered, "packet {packet} was not offered");
        if fate == Fate::Delivered {
            self.duplicates += 1;
            return;
        }
        self.deliveries[packet as usize] = Delivery {
            member,
            hops,
            delay,
        };
    }

    /// An application on `node` receives a packet, or the reply that has the same id, after `hops`
    /// in that direction. Returns whether the node must now send the reply.
    pub fn receive(&mut self, plan: &Plan, id: u32, node: u32, hops: u32, now: Nanos) -> bool {
        let packet = plan.packet(id);
        let is_member = plan.groups()[packet.group as usize]
            .binary_search(&node)
            .is_ok();
        let wants_reply = plan.class_of(packet.flow).reply.is_some();
        let is_delivered = self.fates[id as usize] == Fate::Delivered;
        let delay = now - packet.time;
        match (is_member, wants_reply) {
            _ if self.receive_multicast(id, node, hops, delay) => {}
            (true, false) => self.deliver(id, node, hops, delay),
            (true, true) if is_delivered => {}
            (true, true) => {
                self.answered.entry(id).or_insert((node, hops));
                self.hold(id);
            }
            (false, true) if node == packet.source && is_delivered => self.duplicates += 1,
            (false, true) if node == packet.source && self.answered.contains_key(&id) => {
                let (member, outward) = self.answered.remove(&id).unwrap_or_default();
                self.deliver(id, member, outward + hops, delay);
            }
            (false, _) => self.drop_packet(id, "wrong_destination"),
        }
        is_member && wants_reply
    }

    /// Notes a drop. `reason` is in snake case, and one of at most 255.
    pub fn drop_packet(&mut self, packet: u32, reason: &str) {
        let known = self.reasons.iter().position(|known| known == reason);
        let index = known.unwrap_or_else(|| {
            self.reasons.push(reason.to_owned());
            self.reasons.len() - 1
        });
        let index = u8::try_from(index).expect("at most 255 drop reasons");
        self.replace_fate(packet, Fate::Dropped(index));
    }

    /// The packet is in a buffer, in a queue or on the air.
    pub fn hold(&mut self, packet: u32) {
        self.replace_fate(packet, Fate::Held);
    }

    fn replace_fate(&mut self, packet: u32, new: Fate) {
        let fate = &mut self.fates[packet as usize];
        assert!(*fate != Fate::NotOffered, "packet {packet} was not offered");
        if *fate != Fate::Delivered {
            *fate = new;
        }
    }

    /// Control frames enter a MAC. `bytes` is their total with LLC, IP and UDP headers (36 bytes
    /// for each UDP frame). Those before the end of the warm-up are not counted.
    pub fn count_control(&mut self, time: Nanos, frames: u64, bytes: u64) {
        if time >= self.warmup {
            self.control_frames += frames;
            self.control_bytes += bytes;
        }
    }

    /// Data frames enter a MAC. The routing headers they carry count as control bytes.
    pub fn count_data(&mut self, frames: u64, routing_header_bytes: u64) {
        self.data_frames += frames;
        self.control_bytes += routing_header_bytes;
    }

    /// Data frames that began on other nodes enter the MAC of `node`.
    pub fn count_relayed(&mut self, node: u32, frames: u64) {
        self.nodes[node as usize].relayed += frames;
    }

    /// A node has drawn this much from its battery in the whole run.
    pub fn note_energy(&mut self, node: u32, joules: f64) {
        self.nodes[node as usize].energy_j = Some(joules);
    }

    /// A node's battery is empty.
    pub fn note_death(&mut self, node: u32, time: Nanos) {
        self.nodes[node as usize].died.get_or_insert(time);
    }

    /// Returns "delivered", "held" or a drop reason, or `None` for a packet that was not offered.
    pub fn fate(&self, packet: u32) -> Option<&str> {
        match self.fates[packet as usize] {
            Fate::NotOffered => None,
            Fate::Dropped(reason) => Some(&self.reasons[usize::from(reason)]),
            Fate::Held => Some(HELD),
            Fate::Delivered => Some("delivered"),
        }
    }

    pub(crate) fn had_path(&self, packet: u32) -> bool {
        self.fewest_hops[packet as usize] > 0
    }

    pub(crate) fn death(&self, node: u32) -> Option<Nanos> {
        self.nodes[node as usize].died
    }

    /// Yields every packet that was offered, in order of time, and a multicast one for each receiver.
    pub fn packets<'a>(&'a self, plan: &'a Plan) -> impl Iterator<Item = PacketRow<'a>> {
        let packets = (0..plan.packet_id_bound()).filter_map(|id| {
            let (index, fewest) = (id as usize, self.fewest_hops[id as usize]);
            Some(PacketRow {
                fate: self.fate(id)?,
                packet: plan.packet(id),
                receiver: None,
                delivery: (self.fates[index] == Fate::Delivered).then(|| self.deliveries[index]),
                was_connected: fewest > 0,
                fewest_hops: (fewest > 0 && fewest != UNMEASURED).then_some(fewest.into()),
            })
        });
        packets.flat_map(|whole| {
            let receipts = self.receipts.get(&whole.packet.id);
            let each = receipts.into_iter().flatten().map(move |it| it.row(whole));
            each.chain(receipts.is_none().then_some(whole))
        })
    }
}
