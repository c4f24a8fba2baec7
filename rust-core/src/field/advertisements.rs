//! Flooding advertisements (thesis Fig. 5.1 and 5.3.4) and the neighbour exchange.

use super::Field;
use crate::potential::log_potential;
use crate::router::Node;
use crate::wire::{FieldFrame, Flooding, Record};
use crate::{Link, Time};

/// What a node keeps with the advertisement it holds of a member.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stored {
    /// The neighbour that relayed it; `None` for this node's own.
    pub via: Option<Link>,
    pub expires_at: Time,
    /// Set while it waits to be passed on.
    pub pending: Option<Pending>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Pending {
    pub flooding: Flooding,
    /// It does not wait for the periodic update.
    pub urgent: bool,
}

impl Field {
    pub(super) fn receive_frame(
        &mut self,
        now: Time,
        node: &mut Node<Self>,
        neighbour: usize,
        frame: &FieldFrame,
    ) {
        let limit = node.config.max_members as usize;
        if frame.starts_exchange {
            node.neighbours[neighbour].view.retain(|_, _| false);
        }
        for record in &frame.records {
            if record.member == node.id {
                node.catch_up(record.sequence);
            } else if let Some(flooding) = record.flooding {
                let via = node.neighbours[neighbour].link;
                self.receive_advertisement(now, node, via, record, flooding);
            }
            let has_left = self
                .known
                .get(record.group, record.member)
                .is_some_and(|(known, _)| {
                    known.capacity == 0.0 && !record.sequence.is_newer_than(known.sequence)
                });
            if !has_left {
                node.neighbours[neighbour].view.store(*record, (), limit);
            }
        }
    }

    /// Fig. 5.1: a new member, a newer sequence number, or the same one over a shorter path is
    /// stored and passed on. All else is dropped.
    fn receive_advertisement(
        &mut self,
        now: Time,
        node: &mut Node<Self>,
        via: Link,
        heard: &Record,
        flooding: Flooding,
    ) {
        let Some(hops) = heard.hops.checked_add(1) else {
            return;
        };
        let old = self.known.get(heard.group, heard.member);
        if let Some((old, _)) = old {
            let lead = heard.sequence.lead_over(old.sequence);
            if lead < 0 || (lead == 0 && hops >= old.hops) {
                return;
            }
        }
        let record = Record {
            hops,
            flooding: None,
            ..*heard
        };
        let is_new_group = self.known.of(record.group).next().is_none();
        let was_urgent =
            old.is_some_and(|(_, old)| old.pending.is_some_and(|pending| pending.urgent));
        let urgent =
            !node.config.aggregation || is_new_group || was_urgent || record.capacity == 0.0;
        let pending = (flooding.scope > 1 && !self.is_negligible(node, &record)).then(|| Pending {
            flooding: Flooding {
                scope: flooding.scope - 1,
                ..flooding
            },
            urgent,
        });
        let expires_at = now + Time::from_millis(flooding.lifetime_ms.into());
        self.store(
            now,
            node,
            record,
            Stored {
                via: Some(via),
                expires_at,
                pending,
            },
        );
    }

    /// The cut-off of 5.3.4. A refresh changes no potential, so the measure is what the member adds
    /// to that of the others. A member's own infinite term is left out.
    fn is_negligible(&self, node: &Node<Self>, record: &Record) -> bool {
        let config = &node.config;
        if config.cutoff_percent == 0.0 || record.capacity == 0.0 {
            return false;
        }
        let others = self.known.of(record.group).map(|(other, _)| other);
        let others = others.filter(|other| other.member != record.member && other.hops > 0);
        let nearer = others.clone().filter(|other| other.hops < record.hops);
        if nearer.count() < config.cutoff_spares as usize {
            return false;
        }
        let added = log_potential(config.exponent, std::iter::once(record.term()));
        added
            <= log_potential(config.exponent, others.map(Record::term))
                + (config.cutoff_percent / 100.0).ln()
    }

    pub(super) fn store(
        &mut self,
        now: Time,
        node: &mut Node<Self>,
        record: Record,
        stored: Stored,
    ) {
        // A node's own memberships are bounded by its applications, and must not be crowded out.
        let limit = stored
            .via
            .map_or(usize::MAX, |_| node.config.max_members as usize);
        self.known.store(record, stored, limit);
        self.expiry_at = self.expiry_at.min(stored.expires_at);
        if record.capacity == 0.0 {
            for neighbour in node.neighbours.iter_mut() {
                neighbour.view.remove(record.group, record.member);
            }
        }
        if stored.pending.is_some_and(|pending| pending.urgent) && self.relay_at == Time::NEVER {
            self.relay_at = now + node.random_span(Time::ZERO, node.config.relay_jitter);
        }
    }

    pub(super) fn expire(&mut self, now: Time) {
        self.known.retain(|_, stored| stored.expires_at > now);
        let expiries = self
            .known
            .rows()
            .iter()
            .map(|(_, stored)| stored.expires_at);
        self.expiry_at = expiries.min().unwrap_or(Time::NEVER);
    }

    /// Sends the advertisements that wait and, for an `exchange`, all other distances too.
    pub(super) fn send(&mut self, node: &mut Node<Self>, exchange: bool) {
        self.relay_at = Time::NEVER;
        let mut frame = FieldFrame {
            sender: node.id,
            starts_exchange: exchange,
            records: Vec::new(),
        };
        let mut length = FieldFrame::HEADER_LEN;
        for (record, stored) in self.known.rows_mut() {
            let flooding = stored.pending.take().map(|pending| pending.flooding);
            if flooding.is_none() && !(exchange && record.capacity > 0.0) {
                continue;
            }
            let record = Record {
                flooding,
                ..*record
            };
            if length + record.buffer_len() > node.frame_limit && !frame.records.is_empty() {
                node.broadcast(frame.emit());
                frame.records.clear();
                frame.starts_exchange = false;
                length = FieldFrame::HEADER_LEN;
            }
            length += record.buffer_len();
            frame.records.push(record);
        }
        if frame.starts_exchange || !frame.records.is_empty() {
            node.broadcast(frame.emit());
        }
    }
}
