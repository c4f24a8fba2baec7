//! Moves losses from relays to sources. A packet lost in a relay's queue has used the air for
//! nothing, so the relay names it in a notice. Each node that passed the packet on repeats that,
//! until the source hears it and slows down.

use super::recent::{Passage, key_of};
use super::{Protocol, Reason, Router};
use crate::formats::{Loss, LossNotice};
use crate::routing::Packet;
use crate::{Link, Time};

/// Sources that have slowed down lose a packet only now and then.
const OVERLOAD_MEMORY: Time = Time::from_secs(2);

impl<P: Protocol> Router<P> {
    /// A packet that this node was told to forward was lost in a full or slow queue below it.
    pub fn note_queue_loss(&mut self, now: Time, packet: &Packet) {
        self.context.now = now;
        if !self.context.config.backpressure {
            return;
        }
        let loss = Loss {
            packet: key_of(packet),
            destination: packet.destination,
        };
        // A loss in the source's own queue has cost no airtime.
        let passage = self.recent.take_passage(now, loss.packet);
        if !matches!(passage, Some(Passage::Originated(_))) {
            self.announce_loss(loss);
        }
    }

    /// Whether a neighbour on `interface` has lately reported losses. The two share the air there,
    /// and so the overload.
    pub(crate) fn hears_of_overload(&self, now: Time, interface: u32) -> bool {
        (self.overloaded_until.get(&interface)).is_some_and(|&until| now < until)
    }

    pub(super) fn handle_notice(&mut self, now: Time, from: Link, notice: &LossNotice) {
        self.context.now = now;
        if !self.context.config.backpressure {
            return;
        }
        self.overloaded_until.retain(|_, until| now < *until);
        (self.overloaded_until).insert(from.interface, now + OVERLOAD_MEMORY);
        for &loss in &notice.losses {
            match self.recent.take_passage(now, loss.packet) {
                Some(Passage::Originated(at)) => self.throttle.note_loss(now, loss.destination, at),
                Some(Passage::Relayed) => self.announce_loss(loss),
                None => {}
            }
        }
    }

    fn announce_loss(&mut self, loss: Loss) {
        let losses = &mut self.losses.losses;
        if losses.len() == LossNotice::MAX_LOSSES {
            losses.remove(0);
        }
        losses.push(loss);
        self.context.ask_to_speak(Reason::QueueLoss);
    }
}
