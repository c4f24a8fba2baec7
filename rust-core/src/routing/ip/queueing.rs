//! A datagram's way into its device's queue, and out again.

use super::forwarding::Transit;
use super::queue::{FlowKey, Turn};
use super::{Backlog, IpNode, Order, Routing};
use crate::routing::router::LinkState;
use crate::routing::{Loss, Origin, Packet};
use crate::{Link, Time};

/// From this traffic class on, a MAC with QoS puts a frame before others: it is video or voice.
const URGENT: u8 = 0x80;

/// A datagram whose next hop is chosen.
pub(super) struct Departing {
    packet: Packet,
    transit: Transit,
    link: Link,
    last_hop: bool,
    /// That of the link when it was chosen.
    state: Option<LinkState>,
}

impl<P: Routing> IpNode<P> {
    /// Notes the backlog of the device of `interface`, after each change and after each order to
    /// send there. With `Backpressure`, the device is from then on given only a few datagrams.
    pub fn note_backlog(&mut self, now: Time, interface: u32, backlog: Backlog) {
        let queue = self.queues.entry(interface).or_default();
        queue.note_backlog(now, backlog);
    }

    fn link_state(&self, link: Link) -> Option<LinkState> {
        let neighbours = &self.router.context.neighbours;
        (neighbours.index_of(link)).map(|index| neighbours.state(index))
    }

    /// Returns whether the datagram has to wait, and if not counts it as given to the device.
    pub(super) fn enqueue(
        &mut self,
        packet: &Packet,
        transit: Transit,
        link: Link,
        last_hop: bool,
    ) -> bool {
        let (state, cx) = (self.link_state(link), &self.router.context);
        let Some(queue) = self.queues.get_mut(&link.interface) else {
            return false;
        };
        let is_urgent = transit.datagram.traffic_class >= URGENT;
        if transit.has_turn || is_urgent || !cx.config.backpressure || queue.is_clear() {
            queue.device.note_given(is_urgent);
            return false;
        }
        let (it, packet) = (&transit.datagram, *packet);
        let flow = FlowKey {
            source: it.source,
            destination: it.destination,
            protocol: it.protocol,
            is_tcp: packet.demands.in_order,
        };
        queue.push(
            cx.now,
            flow,
            packet.fragment.and(Some(packet.datagram)),
            Departing {
                packet,
                transit,
                link,
                last_hop,
                state,
            },
        );
        self.orders.push_back(Order::Queue {
            handle: packet.handle,
        });
        true
    }

    pub(super) fn serve_queues(&mut self, now: Time) {
        while let Some(turn) = (self.queues.iter_mut())
            .find_map(|(&id, queue)| queue.pop(now, self.router.hears_of_overload(now, id)))
        {
            match turn {
                Turn::Send(departing) => self.depart(departing),
                Turn::Drop(Departing { packet, .. }) => {
                    let (handle, loss) = (packet.handle, Loss::Congested);
                    self.orders.push_back(Order::Drop { handle, loss });
                    if !packet.demands.in_order {
                        self.router.note_queue_loss(now, &packet);
                    }
                }
            }
        }
    }

    /// A datagram whose link has got worse while it waited takes another way.
    pub(super) fn depart(&mut self, mut it: Departing) {
        it.transit.has_turn = true;
        match self.link_state(it.link) {
            Some(state) if Some(state) <= it.state => {
                self.send(&it.packet, it.transit, it.link, it.last_hop)
            }
            _ => self.route(Origin::Changed, &mut it.packet, it.transit),
        }
    }
}
