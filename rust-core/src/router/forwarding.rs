//! The way of a data packet through a router.

use super::recent::Sighting;
use super::{Node, Protocol, Router, rescue};
use crate::{Demands, DropReason, Packet, Time, Verdict};

impl<P: Protocol> Router<P> {
    /// Routes a packet from an application on this node.
    pub fn originate(&mut self, now: Time, packet: &mut Packet) -> Verdict {
        self.protocol.originate(now, &self.node, packet);
        if self.protocol.accept(&self.node, packet) {
            return Verdict::Deliver;
        }
        if !self.throttle.admits(now, packet.destination) {
            return Verdict::Drop(DropReason::Backpressure);
        }
        self.recent.note_origin(now, packet);
        self.send_or_hold(now, packet)
    }

    /// Routes a packet from a neighbour.
    pub fn forward(&mut self, now: Time, packet: &mut Packet) -> Verdict {
        self.protocol.note_arrival(now, &mut self.node);
        if self.protocol.accept(&self.node, packet) {
            return Verdict::Deliver;
        }
        if let Err(reason) = self.protocol.admit(&self.node, packet) {
            return Verdict::Drop(reason);
        }
        let config = self.node.shared();
        if config.rescue || config.drop_duplicates || config.backpressure {
            match self.recent.note_arrival(now, packet) {
                Sighting::Duplicate if config.drop_duplicates => {
                    return Verdict::Drop(DropReason::Duplicate);
                }
                Sighting::Return if config.rescue => {
                    log::debug!(
                        "node {}: packet for {} came back",
                        self.node.id,
                        packet.destination
                    );
                    packet.header.rescue();
                }
                _ => {}
            }
        }
        self.send_or_hold(now, packet)
    }

    /// Routes a packet that this node has sent and taken back, with the header it was sent with.
    pub fn reroute(&mut self, now: Time, packet: &mut Packet) -> Verdict {
        let config = self.node.shared();
        if !config.failover || self.recent.count_failover(now, packet) > config.max_failovers {
            return Verdict::Drop(DropReason::LinkBroken);
        }
        if config.drop_duplicates && !self.recent.is_shared(now, packet) {
            packet.header.mark_resent();
        }
        self.send_or_hold(now, packet)
    }

    /// Routes one fragment of a packet that was told to go over a link too small for it. The
    /// fragment has the header that the packet was given.
    pub fn route_fragment(&mut self, now: Time, packet: &mut Packet) -> Verdict {
        self.recent.note(now, packet);
        self.send_or_hold(now, packet)
    }

    /// Makes the calls in `route` meet `demands`. A packet that they hold keeps them.
    pub fn with_demands<T>(&mut self, demands: Demands, route: impl FnOnce(&mut Self) -> T) -> T {
        self.demands = demands;
        let result = route(self);
        self.demands = Demands::default();
        result
    }

    fn send_or_hold(&mut self, now: Time, packet: &mut Packet) -> Verdict {
        self.node.set_time(now);
        let destination = packet.destination;
        let budget = |node: &_| rescue::budget(node, &self.buffer, destination);
        let choose = |node: &mut _| next_hop(&mut self.protocol, node, packet, budget);
        if let Some(verdict) = self.node.meeting(self.demands, choose) {
            log::trace!(
                "node {}: packet for {}: {verdict:?}",
                self.node.id,
                packet.destination
            );
            if packet.header.is_rescued() {
                rescue::note_passage(now, &mut self.node);
            }
            return verdict;
        }
        let ask_again_at = self.protocol.ask_for(now, &mut self.node, packet);
        self.retry_at = self.retry_at.min(ask_again_at);
        let config = self.node.shared();
        if config.buffer_packets == 0 {
            return Verdict::Drop(DropReason::NoRoute);
        }
        let expires_at = now + config.buffer_timeout;
        if self.buffer.len() >= config.buffer_packets as usize
            && let Some(evicted) = self.buffer.evict(packet.destination)
        {
            self.node
                .resolve(evicted, Verdict::Drop(DropReason::BufferFull));
        }
        // By the time the packet moves again, the nodes it has tried will know more.
        if let Some(trail) = &mut packet.header.trail {
            trail.forget_visits();
        }
        self.buffer.push(expires_at, *packet, self.demands);
        Verdict::Hold
    }

    /// The host has given up a held packet, which must take no other's place.
    pub(crate) fn forget_held(&mut self, handle: u64) {
        self.buffer.retain(|held, _| held.handle != handle);
    }

    pub(super) fn release_held(&mut self, now: Time) {
        let (protocol, node) = (&mut self.protocol, &mut self.node);
        self.buffer.retain(|held, demands| {
            let mut packet = *held;
            // It has searched already, and now moves only to get closer.
            let verdict = if protocol.accept(node, &packet) {
                Some(Verdict::Deliver)
            } else {
                node.meeting(demands, |node| next_hop(protocol, node, &mut packet, |_| 0))
            };
            if let Some(verdict) = verdict {
                self.recent.note(now, &packet);
                node.resolve(packet, verdict);
            } else {
                self.retry_at = self.retry_at.min(protocol.ask_for(now, node, held));
            }
            verdict.is_none()
        });
    }
}

fn next_hop<P: Protocol>(
    protocol: &mut P,
    node: &mut Node<P>,
    packet: &mut Packet,
    budget: impl FnOnce(&Node<P>) -> u32,
) -> Option<Verdict> {
    let may_rescue = node.shared().rescue;
    let mut step = None;
    // A rescued packet stays so: the field would lead it back to where it was stranded.
    if !may_rescue || !packet.header.is_rescued() {
        step = protocol.ascend(node, packet);
    }
    if step.is_none() && may_rescue {
        step = rescue::step(protocol, node, packet, budget(node));
    }
    step.map(|step| Verdict::Forward {
        link: node.link_for(step, packet.destination),
        last_hop: step.last_hop,
    })
}
