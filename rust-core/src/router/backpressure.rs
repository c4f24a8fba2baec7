//! Moves losses from relays to sources. A packet lost in a relay's queue has used the air for
//! nothing, so the relay names it in a notice. Each node that passed the packet on repeats that,
//! until the source hears it and slows down.

use super::recent::{Passage, key_of};
use super::{Protocol, Router};
use crate::wire::{Loss, LossNotice};
use crate::{Packet, Time};

/// A node sends notices no more often than this.
const NOTICE_INTERVAL: Time = Time::from_millis(200);

/// The latest losses that this node has yet to announce.
#[derive(Default)]
pub(super) struct PendingNotice {
    notice: LossNotice,
    not_before: Time,
}

impl PendingNotice {
    fn add(&mut self, loss: Loss) {
        let losses = &mut self.notice.losses;
        if losses.len() == LossNotice::MAX_LOSSES {
            losses.remove(0);
        }
        losses.push(loss);
    }

    pub fn due_at(&self) -> Time {
        if self.notice.losses.is_empty() {
            Time::NEVER
        } else {
            self.not_before
        }
    }
}

impl<P: Protocol> Router<P> {
    /// A packet that this node was told to forward was lost in a full or slow queue below it.
    pub fn handle_queue_loss(&mut self, now: Time, packet: &Packet) {
        if !self.node.shared().backpressure {
            return;
        }
        let loss = Loss {
            packet: key_of(packet),
            destination: packet.destination,
        };
        // A loss in the source's own queue has cost no airtime.
        let passage = self.recent.take_passage(now, loss.packet);
        if !matches!(passage, Some(Passage::Originated(_))) {
            self.announce_loss(now, loss);
        }
    }

    pub(super) fn handle_notice(&mut self, now: Time, notice: &LossNotice) {
        if !self.node.shared().backpressure {
            return;
        }
        for &loss in &notice.losses {
            match self.recent.take_passage(now, loss.packet) {
                Some(Passage::Originated(at)) => self.throttle.note_loss(now, loss.destination, at),
                Some(Passage::Relayed) => self.announce_loss(now, loss),
                None => {}
            }
        }
    }

    pub(super) fn send_due_notice(&mut self, now: Time) {
        if self.pending.due_at() <= now {
            let notice = std::mem::take(&mut self.pending.notice);
            self.pending.not_before = now + NOTICE_INTERVAL;
            self.node.broadcast(notice.emit());
        }
    }

    fn announce_loss(&mut self, now: Time, loss: Loss) {
        self.pending.not_before = self.pending.not_before.max(now);
        self.pending.add(loss);
    }
}
