//! Depth-first forwarding (after RFC 6971) for a packet that the field has left stranded.
//!
//! The packet carries the nodes it has visited, and goes to the unvisited neighbour with the
//! freshest sequence number and then the fewest hops. Neighbours on a poor link, and after them
//! those that have missed an update, count only if no other is closer. It returns to a visited node
//! only to back out of a dead end. Each step that brings it no closer is paid from a budget, so the
//! search ends.

use super::buffer::Buffer;
use super::{Closeness, Node, Protocol, Step};
use crate::{Destination, Packet, Time};

/// Where neighbours are few, a search gets the budget divided by this.
const SPARSE_DIVISOR: u32 = 3;

/// There, the next update comes this many intervals after the last, so news does what searches did.
const SPARSE_UPDATE_PERIODS: [f64; 2] = [0.35, 0.45];

fn is_sparse<P: Protocol>(node: &Node<P>) -> bool {
    let good = node.trusted().filter(|(_, known)| !known.is_poor());
    good.count() < node.shared().sparse_neighbours as usize
}

/// A rescued packet leaves this node.
pub(super) fn note_passage<P: Protocol>(now: Time, node: &mut Node<P>) {
    let span = SPARSE_UPDATE_PERIODS.map(|count| node.shared().periods(count));
    if node.update_at > node.updated_at + span[1] && is_sparse(node) {
        node.hasten_update(node.updated_at.max(now - span[0]), span);
    }
}

/// The detours after which a packet takes no further one from this node.
///
/// Among many neighbours, a stranded packet's destination has mostly just moved. Among few, the
/// network has mostly parted, and surely so if an earlier packet has searched and now waits here.
pub(super) fn budget<P: Protocol>(node: &Node<P>, buffer: &Buffer, to: Destination) -> u32 {
    let config = node.shared();
    if !is_sparse(node) {
        config.rescue_budget
    } else if buffer.holds_any_for(to) {
        0
    } else {
        config.rescue_budget.div_ceil(SPARSE_DIVISOR)
    }
}

pub(super) fn step<P: Protocol>(
    protocol: &P,
    node: &Node<P>,
    packet: &mut Packet,
    budget: u32,
) -> Option<Step> {
    let mut header = packet.header;
    let trail = header.rescue();
    trail.visit(node.id);
    let own = protocol.own_closeness(node, packet);
    let is_closer = |&(closeness, _): &(Closeness, Step)| own.is_none_or(|own| closeness < own);
    let is_unvisited = |step: Step| !trail.contains(node.neighbours[step.neighbour].id);
    let is_good = |step: Step| !node.neighbours[step.neighbour].is_poor();
    let trusted = || protocol.closeness(node.trusted(), packet);
    let best = nearest(trusted(), |step| is_good(step) && is_unvisited(step))
        .filter(is_closer)
        .or_else(|| nearest(trusted(), is_unvisited).filter(is_closer))
        .or_else(|| nearest(protocol.closeness(node.usable(), packet), is_unvisited));

    let step = match best {
        Some(offer) if is_closer(&offer) => offer.1,
        _ if u32::from(trail.detours) >= budget => return None,
        Some((_, step)) => {
            trail.detours += 1;
            step
        }
        None => {
            trail.detours += 1;
            trail.mark_dead_end(node.id);
            let mut open = trail.visits().rev().filter(|&(_, dead_end)| !dead_end);
            let (neighbour, _) =
                open.find_map(|(id, _)| node.usable().find(|(_, known)| known.id == id))?;
            Step {
                neighbour,
                last_hop: false,
            }
        }
    };
    packet.header = header;
    packet.header.log_potential = None;
    Some(step)
}

/// The first of the nearest offers that are allowed.
fn nearest(
    offers: impl Iterator<Item = (Closeness, Step)>,
    is_allowed: impl Fn(Step) -> bool,
) -> Option<(Closeness, Step)> {
    let mut best = None;
    offers.for_each(|(closeness, step)| {
        if best.is_none_or(|(nearest, _)| closeness < nearest) && is_allowed(step) {
            best = Some((closeness, step));
        }
    });
    best
}
