//! `quorum-field`: the field's distances say which servers are nearest, and the way to each.

use super::branches::{NextHop, Way};
use super::frame::{ENVELOPE_LEN, KIND_FIELD, KIND_REPORT, enclose};
use super::outbox::Account;
use super::{FRAME_LIMIT, QuorumConfig, QuorumNode};
use crate::formats::NeighbourReport;
use crate::link_protocol::{LinkProtocol, Transmit};
use crate::routing::field::Field;
use crate::routing::{Packet, Protocol, Router};
use crate::{Destination, NodeId, Time};

/// The servers are the one group of their field.
pub(super) const SERVERS: Destination = Destination(1);
/// Servers weighed for each one needed.
const SHORTLIST: usize = 4;

pub(super) fn router(now: Time, id: NodeId, config: &QuorumConfig, seed: u64) -> Router<Field> {
    let mut router = Router::new(now, id, config.field().into(), seed);
    router.context.frame_limit = FRAME_LIMIT - ENVELOPE_LEN;
    router
}

impl QuorumNode {
    /// The servers worth weighing for `needed` more answers: the nearest that have not answered.
    pub(super) fn shortlist(&self, now: Time, answered: &[NodeId], needed: usize) -> Vec<NodeId> {
        let field = self.field.iter();
        let members = field.flat_map(|it| it.protocol.members(SERVERS));
        let mut open: Vec<_> = members
            .filter(|record| record.member != self.id && !answered.contains(&record.member))
            .collect();
        open.sort_by_cached_key(|record| (self.silent_at(now, record.member), record.hops));
        let nearest = open.into_iter().take(SHORTLIST * needed);
        nearest.map(|record| record.member).collect()
    }

    pub(super) fn send_field_updates(&mut self) {
        let Some(field) = &mut self.field else {
            return;
        };
        while let Some(Transmit { frame, .. }) = field.poll_transmit() {
            let is_report = NeighbourReport::is_kind_of(&frame);
            let frame = enclose(if is_report { KIND_REPORT } else { KIND_FIELD }, &frame);
            self.outbox.push(None, Account::Maintenance, None, frame);
        }
        // It holds no packets, and nothing else is kept for a lost neighbour.
        while field.poll_event().is_some() {}
    }
}

/// The neighbours that say they are nearest to `server`, other than the one the wave `came_from`.
pub(super) fn way(
    field: &Router<Field>,
    now: Time,
    server: NodeId,
    came_from: Option<NodeId>,
) -> Option<Way> {
    let (cx, mut packet) = (&field.context, Packet::new(0, SERVERS, 0));
    packet.header.member = Some(server);
    let usable = cx.neighbours.usable(packet.demands);
    let offers = field.protocol.closeness(usable, packet);
    let ranked: Vec<_> = offers
        .map(|(closeness, step)| (closeness.hops, &cx.neighbours[step.neighbour]))
        .filter(|(_, neighbour)| Some(neighbour.id) != came_from)
        .map(|(hops, neighbour)| {
            // A broadcast to a neighbour that has moved away fails without a word.
            let is_overdue = cx.neighbours.is_silent(now, neighbour);
            let cost = neighbour.cost();
            let rank = (is_overdue, hops + u16::from(cost.hops()), cost.is_poor());
            let (id, link) = (neighbour.id, neighbour.link);
            (rank, NextHop { id, link })
        })
        .collect();
    let best = ranked.iter().map(|&(rank, _)| rank).min()?;
    let tied = ranked.iter().filter(|&&(rank, _)| rank == best);
    Some(Way {
        node: server,
        hops: u8::try_from(best.1).ok()?,
        next_hops: tied.map(|&(_, next_hop)| next_hop).collect(),
    })
}
