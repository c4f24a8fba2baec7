//! Depth-first forwarding (after RFC 6971) for a packet that the field has left stranded.
//!
//! The packet carries the nodes it has visited, and goes to the unvisited neighbour with the
//! freshest sequence number and then the fewest hops. Neighbours on a doubtful link, and after them
//! those that have missed an update, count only if no other is closer. One that should be out of
//! range is tried when no other step is left. The packet returns to a visited node only to back out
//! of a dead end. Each step that brings it no closer is paid from a budget, so the search ends.

use super::{Closeness, Context, Protocol, Step, step_to};
use crate::routing::{Demands, Packet};

/// Where neighbours are few, a search gets the budget divided by this.
const SPARSE_DIVISOR: u32 = 3;

type Offer = (Closeness, Step);

pub(super) fn is_sparse<View>(cx: &Context<View>, demands: Demands) -> bool {
    let enough = cx.config.sparse_neighbours as usize;
    cx.neighbours.count_good(demands, enough) < enough
}

/// The detours after which a packet takes no further one from this node.
///
/// Among many neighbours, a stranded packet's destination has mostly just moved. Among few, the
/// network has mostly parted, and surely so if an earlier packet has searched and now waits here.
pub(super) fn budget<View>(cx: &Context<View>, packet: &Packet) -> u32 {
    if !is_sparse(cx, packet.demands) {
        cx.config.rescue_budget
    } else if cx.buffer.holds_any_for(packet.destination) {
        0
    } else {
        cx.config.rescue_budget.div_ceil(SPARSE_DIVISOR)
    }
}

pub(super) fn step<P: Protocol>(
    protocol: &P,
    cx: &Context<P::View>,
    packet: &mut Packet,
    budget: impl Fn(&Context<P::View>, &Packet) -> u32,
) -> Option<Step> {
    let mut trail = packet.header.rescue.unwrap_or_default();
    trail.visit(cx.id);
    let own = protocol.own_closeness(cx, packet);
    let is_closer = |&(closeness, _): &Offer| own.is_none_or(|own| closeness < own);
    let is_unvisited = |step: Step| !trail.contains(cx.neighbours[step.neighbour].id);
    let is_good = |step: Step| !cx.neighbours.is_doubtful(&cx.neighbours[step.neighbour]);
    let (mut good, mut trusted) = (None, None);
    (protocol.closeness(cx.neighbours.trusted(packet.demands), *packet)).for_each(|offer| {
        keep_nearest(&mut good, offer, |step| is_good(step) && is_unvisited(step));
        keep_nearest(&mut trusted, offer, is_unvisited);
    });
    let may_detour = || u32::from(trail.detours) < budget(cx, packet);
    let usable = cx.neighbours.usable(packet.demands);
    let best = (good.filter(is_closer).or(trusted.filter(is_closer))).or_else(|| {
        let (mut likely, mut any) = (None, None);
        let offers = protocol.closeness(cx.neighbours.in_range(packet.demands), *packet);
        offers.for_each(|offer| keep_nearest(&mut likely, offer, is_unvisited));
        (likely.filter(|offer| is_closer(offer) || may_detour())).or_else(|| {
            let offers = protocol.closeness(usable.clone(), *packet);
            offers.for_each(|offer| keep_nearest(&mut any, offer, is_unvisited));
            any
        })
    });

    let step = match best {
        Some(offer) if is_closer(&offer) => offer.1,
        _ if !may_detour() => return None,
        Some((_, step)) => {
            trail.detours += 1;
            step
        }
        None => {
            trail.detours += 1;
            trail.mark_dead_end(cx.id);
            let mut open = trail.visits().rev().filter(|&(_, dead_end)| !dead_end);
            let (neighbour, _) =
                open.find_map(|(id, _)| usable.clone().find(|(_, known)| known.id == id))?;
            step_to(neighbour)
        }
    };
    packet.header.rescue = Some(trail);
    packet.header.log_potential = None;
    Some(step)
}

/// Keeps the first of the nearest offers that are allowed. The cheaper test comes first.
fn keep_nearest(best: &mut Option<Offer>, offer: Offer, is_allowed: impl Fn(Step) -> bool) {
    if best.is_none_or(|(nearest, _)| offer.0 < nearest) && is_allowed(offer.1) {
        *best = Some(offer);
    }
}
