//! `quorum-field`: the field's distances say which servers are nearest, and the way to each.

use super::branches::{NextHop, Way};
use super::frame::{ENVELOPE_LEN, KIND_FIELD, KIND_REPORT, enclose};
use super::outbox::Account;
use super::{FRAME_LIMIT, QuorumConfig, QuorumNode};
use crate::wire::NeighbourReport;
use crate::{Destination, FieldRouter, NodeId, Output, Packet, Protocol, Time};

/// The servers are the one group of their field.
pub(super) const SERVERS: Destination = Destination(1);
/// Servers weighed for each one needed.
const SHORTLIST: usize = 4;

pub(super) fn router(now: Time, id: NodeId, config: &QuorumConfig, seed: u64) -> FieldRouter {
    let mut router = FieldRouter::new(now, id, config.field(), seed);
    router.set_frame_limit((FRAME_LIMIT - ENVELOPE_LEN) as u16);
    router
}

impl QuorumNode {
    /// The servers worth weighing for `needed` more answers: the nearest that have not answered.
    pub(super) fn shortlist(&self, now: Time, answered: &[NodeId], needed: usize) -> Vec<NodeId> {
        let members = self.field.iter().flat_map(|field| field.members(SERVERS));
        let mut open: Vec<_> = members
            .filter(|record| record.member != self.id && !answered.contains(&record.member))
            .collect();
        open.sort_by_cached_key(|record| (self.silent_at(now, record.member), record.hops));
        let nearest = open.into_iter().take(SHORTLIST * needed);
        nearest.map(|record| record.member).collect()
    }

    pub(super) fn send_field_updates(&mut self) {
        while let Some(output) = self.field.as_mut().and_then(FieldRouter::poll_output) {
            if let Output::Broadcast(frame) = output {
                let is_report = NeighbourReport::is_kind_of(&frame);
                let frame = enclose(if is_report { KIND_REPORT } else { KIND_FIELD }, &frame);
                self.outbox.push(None, Account::Maintenance, None, frame);
            }
        }
    }
}

/// The neighbours that say they are nearest to `server`, other than the one the wave `came_from`.
pub(super) fn way(
    field: &FieldRouter,
    now: Time,
    server: NodeId,
    came_from: Option<NodeId>,
) -> Option<Way> {
    let mut packet = Packet::new(0, SERVERS, 0);
    packet.header.member = Some(server);
    let shared = &field.config().router;
    let overdue = shared.periods(shared.trust_periods);
    let offers = field.protocol.closeness(field.node.usable(), &packet);
    let ranked: Vec<_> = offers
        .map(|(closeness, step)| (closeness.hops, &field.neighbours()[step.neighbour]))
        .filter(|(_, neighbour)| Some(neighbour.id) != came_from)
        .map(|(hops, neighbour)| {
            // A broadcast to a neighbour that has moved away fails without a word.
            let is_overdue = now - neighbour.heard_at > overdue;
            let rank = (
                is_overdue,
                hops + u16::from(neighbour.is_poor()),
                neighbour.is_poor(),
            );
            let (id, link) = (neighbour.id, neighbour.link);
            (rank, NextHop { id, link })
        })
        .collect();
    let best = ranked.iter().map(|&(rank, _)| rank).min()?;
    let tied = ranked.iter().filter(|&&(rank, _)| rank == best);
    Some(Way {
        node: server,
        hops: u8::try_from(best.1 + 1).ok()?,
        next_hops: tied.map(|&(_, next_hop)| next_hop).collect(),
        silent_at: None,
    })
}
