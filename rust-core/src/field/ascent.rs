//! Choosing the next hop: steepest ascent (thesis Algorithm 2), proximity mode and the baselines.

use std::cmp::Ordering;

use rand::Rng;

use super::{Distances, Field, FieldConfig, Ranking};
use crate::config::{ConfigError, Parameters};
use crate::potential::{compare, log_potential};
use crate::router::{Closeness, Node, trusted_among};
use crate::wire::{Record, RouteHeader};
use crate::{DropReason, Packet};

/// A growing exponent stops here. The field is then fixed, so the packet's walk ends.
const GROWTH_CEILING: f32 = 1000.0;

impl Field {
    /// Returns the header of a packet whose sender chooses its exponent, and the factor by which
    /// that grows at each hop (1 for none).
    pub fn header_for(exponent: f64, growth: f64) -> Result<RouteHeader, ConfigError> {
        let mut allowed = FieldConfig::default();
        allowed.set("Exponent", &exponent.to_string())?;
        allowed.set("ExponentGrowth", &growth.to_string())?;
        Ok(RouteHeader {
            exponent: Some(exponent as f32),
            growth: (growth > 1.0).then_some(growth as f32),
            ..RouteHeader::default()
        })
    }

    /// The loop check of thesis 5.3.2, then this hop's growth of the exponent.
    pub(super) fn check_and_grow(
        &self,
        node: &Node<Self>,
        packet: &mut Packet,
    ) -> Result<(), DropReason> {
        if let Some(carried) = packet.header.log_potential.take()
            && log_potential(exponent(node, packet), self.known.terms(packet.destination))
                <= carried
        {
            return Err(DropReason::Loop);
        }
        if let Some(growth) = packet.header.growth {
            let exponent = exponent(node, packet) as f32;
            packet.header.exponent = Some((exponent * growth).min(GROWTH_CEILING).max(exponent));
        }
        Ok(())
    }

    pub(super) fn choose(&mut self, node: &mut Node<Self>, packet: &mut Packet) -> Option<usize> {
        packet.header.log_potential = None;
        if packet.fragment.is_some() && packet.header.member.is_none() {
            self.bind_to_member(node, packet);
        }
        if node.config.ranking == Ranking::Relay {
            let (_, stored) =
                eligible(&self.known, packet).min_by_key(|(record, _)| record.hops)?;
            return node.usable_link(stored.via?);
        }
        if node.config.ranking == Ranking::Nearest
            || packet.header.proximity
            || packet.header.member.is_some()
        {
            return self.nearest(node, packet);
        }
        if let Some(neighbour) = self.steepest(node, packet) {
            if node.config.loop_check {
                packet.header.log_potential = self.potential_to_carry(node, neighbour, packet);
            }
            return Some(neighbour);
        }
        if !node.config.proximity_mode {
            return None;
        }
        let neighbour = self.nearest(node, packet)?;
        log::debug!("node {}: local maximum of {}", node.id, packet.destination);
        packet.header.proximity = true;
        Some(neighbour)
    }

    fn steepest(&self, node: &mut Node<Self>, packet: &Packet) -> Option<usize> {
        let (arithmetic, group) = (node.config.arithmetic, packet.destination);
        let exponent = exponent(node, packet);
        let own = || self.known.terms(group);
        best_above(
            node,
            |a, b| compare(arithmetic, exponent, a.terms(group), b.terms(group)),
            |view| compare(arithmetic, exponent, view.terms(group), own()).is_gt(),
        )
    }

    fn nearest(&self, node: &mut Node<Self>, packet: &Packet) -> Option<usize> {
        best_above(
            node,
            |a, b| distance(b, packet).cmp(&distance(a, packet)),
            |view| distance(view, packet) < distance(&self.known, packet),
        )
    }

    /// Nothing, where the rise is too small for an `f64` and the check would drop a sound packet.
    fn potential_to_carry(
        &self,
        node: &Node<Self>,
        neighbour: usize,
        packet: &Packet,
    ) -> Option<f64> {
        let (exponent, group) = (exponent(node, packet), packet.destination);
        let own = log_potential(exponent, self.known.terms(group));
        let theirs = log_potential(exponent, node.neighbours[neighbour].view.terms(group));
        (theirs > own).then_some(own)
    }

    /// Fragments are of use only if they all reach one member: the one that adds most to the field.
    fn bind_to_member(&mut self, node: &Node<Self>, packet: &mut Packet) {
        if let Some(member) = self.bound_datagrams.get(packet.datagram) {
            packet.header.member = Some(member);
            return;
        }
        let exponent = exponent(node, packet);
        let pull = |record: &Record| log_potential(exponent, std::iter::once(record.term()));
        let records = self.known.of(packet.destination).map(|(record, _)| record);
        if let Some(strongest) = records.max_by(|a, b| pull(a).total_cmp(&pull(b))) {
            self.bound_datagrams.note(packet.datagram, strongest.member);
            packet.header.member = Some(strongest.member);
        }
    }

    /// The best that `distances` offer, with sequence numbers judged against this node's own.
    pub(super) fn closeness_of<Extra>(
        &self,
        distances: &Distances<Extra>,
        packet: &Packet,
    ) -> Option<Closeness> {
        let each = eligible(distances, packet).map(|(record, _)| {
            let own = self.known.get(record.group, record.member);
            // Members count separately, so being ahead on a far one must not beat a near one.
            let lag = own.map_or(0, |(own, _)| own.sequence.lead_over(record.sequence).max(0));
            Closeness {
                lag: lag.into(),
                hops: record.hops.into(),
            }
        });
        each.min()
    }
}

fn exponent(node: &Node<Field>, packet: &Packet) -> f64 {
    packet
        .header
        .exponent
        .map_or(node.config.exponent, f64::from)
}

/// The members that may take `packet`.
fn eligible<'a, Extra>(
    distances: &'a Distances<Extra>,
    packet: &Packet,
) -> impl Iterator<Item = &'a (Record, Extra)> + use<'a, Extra> {
    let bound = packet.header.member;
    distances
        .of(packet.destination)
        .filter(move |(record, _)| bound.is_none_or(|member| member == record.member))
}

fn distance<Extra>(distances: &Distances<Extra>, packet: &Packet) -> u16 {
    eligible(distances, packet)
        .map(|(record, _)| record.hops.into())
        .min()
        .unwrap_or(u16::MAX)
}

/// The greatest neighbour by `order`, if it `is_above` this node. Poor links are the last resort.
fn best_above(
    node: &mut Node<Field>,
    order: impl Fn(&Distances, &Distances) -> Ordering,
    is_above: impl Fn(&Distances) -> bool,
) -> Option<usize> {
    [false, true].into_iter().find_map(|is_poor| {
        best_neighbour(node, is_poor, &order).filter(|&best| is_above(&node.neighbours[best].view))
    })
}

/// The greatest trusted neighbour on the poor links, or on the others. Ties are broken at random, as the thesis has it,
/// except that packets which must stay in order all take the neighbour longest known.
fn best_neighbour(
    node: &mut Node<Field>,
    is_poor: bool,
    order: impl Fn(&Distances, &Distances) -> Ordering,
) -> Option<usize> {
    let mut candidates = trusted_among(&node.neighbours, node.trusted_since)
        .filter(|(_, known)| known.is_poor() == is_poor);
    let mut best = candidates.next()?;
    let mut tied = 1;
    let is_steady = node.in_order && node.config.steady_tcp;
    for candidate in candidates {
        match order(&candidate.1.view, &best.1.view) {
            Ordering::Less => {}
            Ordering::Equal if is_steady => {}
            Ordering::Greater => (best, tied) = (candidate, 1),
            Ordering::Equal => {
                tied += 1;
                if node.rng.random_ratio(1, tied) {
                    best = candidate;
                }
            }
        }
    }
    Some(best.0)
}
