//! A multicast packet counts once for each of its receivers.

use super::{Delivery, PacketRow, Tally};
use crate::time::Nanos;

/// The fate of a multicast or flooded packet at a receiver that it has not come to. It has many
/// copies, so no one drop is the reason.
pub const NOT_REACHED: &str = "not_reached";

/// What has become of a packet at one receiver.
#[derive(Clone, Copy, Debug)]
pub(super) struct Receipt {
    receiver: u32,
    fewest_hops: Option<u32>,
    delivery: Option<Delivery>,
}

impl Receipt {
    /// Returns this receiver's row, given that of the packet.
    pub fn row<'a>(&self, whole: PacketRow<'a>) -> PacketRow<'a> {
        PacketRow {
            packet: whole.packet,
            receiver: Some(self.receiver),
            fate: self.delivery.map_or(NOT_REACHED, |_| "delivered"),
            delivery: self.delivery,
            was_connected: self.fewest_hops.is_some(),
            fewest_hops: self.fewest_hops,
        }
    }
}

impl Tally {
    /// An application tries to send a packet to each of `receivers`, which come in rising order,
    /// each with the fewest hops to it if there is a path.
    #[doc(hidden)]
    pub fn offer_to_each(&mut self, packet: u32, receivers: Vec<(u32, Option<u32>)>) {
        self.offer(packet, receivers.iter().filter_map(|it| it.1).min());
        let receipts = receivers
            .into_iter()
            .map(|(receiver, fewest_hops)| Receipt {
                receiver,
                fewest_hops,
                delivery: None,
            });
        self.receipts.insert(packet, receipts.collect());
    }

    /// Returns whether the packet is multicast. Its source's own copy does not count.
    pub(super) fn receive_multicast(
        &mut self,
        id: u32,
        node: u32,
        hops: u32,
        delay: Nanos,
    ) -> bool {
        let Some(receipts) = self.receipts.get_mut(&id) else {
            return false;
        };
        if let Ok(index) = receipts.binary_search_by_key(&node, |it| it.receiver) {
            let first = &mut receipts[index].delivery;
            self.duplicates += u64::from(first.is_some());
            first.get_or_insert(Delivery {
                member: node,
                hops,
                delay,
            });
        }
        true
    }
}
