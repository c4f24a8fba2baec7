//! Choosing the next hop: steepest ascent (thesis Algorithm 2), proximity mode and the baselines.

use std::cmp::Ordering;

use rand::Rng;

use super::{Context, Distances, Field, FieldParameters, Ranking};
use crate::formats::{Header, Record};
use crate::logging::{Named, log_at};
use crate::parameters::{ConfigError, Parameters};
use crate::potential::{compare, log_potential};
use crate::routing::router::{Closeness, Neighbour};
use crate::routing::{DropReason, Packet};
use crate::{Destination, Time};

/// A growing exponent stops here. The field is then fixed, so the packet's walk ends.
const GROWTH_CEILING: f32 = 1000.0;
/// Datagrams whose member a node remembers while their fragments pass.
const BOUND_DATAGRAMS: u32 = 64;

impl Header {
    /// Returns the header of a packet whose sender chooses its exponent, and the factor by which
    /// that grows at each hop (1 for none).
    pub fn with_exponent(exponent: f64, growth: f64) -> Result<Self, ConfigError> {
        let mut allowed = FieldParameters::default();
        allowed.set("Exponent", &exponent.to_string())?;
        allowed.set("ExponentGrowth", &growth.to_string())?;
        Ok(Self {
            exponent: Some(exponent as f32),
            growth: (growth > 1.0).then_some(growth as f32),
            ..Self::default()
        })
    }
}

impl Field {
    fn exponent(&self, packet: &Packet) -> f64 {
        (packet.header.exponent).map_or(self.config.exponent, f64::from)
    }

    /// The loop check of thesis 5.3.2, then this hop's growth of the exponent.
    pub(super) fn check_and_grow(&self, packet: &mut Packet) -> Result<(), DropReason> {
        if let Some(carried) = packet.header.log_potential.take()
            && log_potential(self.exponent(packet), self.known.terms(packet.destination)) <= carried
        {
            return Err(DropReason::Loop);
        }
        if let Some(growth) = packet.header.growth {
            let exponent = self.exponent(packet) as f32;
            packet.header.exponent = Some((exponent * growth).min(GROWTH_CEILING).max(exponent));
        }
        Ok(())
    }

    pub(super) fn choose(&mut self, cx: &mut Context, packet: &mut Packet) -> Option<usize> {
        packet.header.log_potential = None;
        if packet.fragment.is_some() && packet.header.member.is_none() {
            self.bind_to_member(cx.now, packet);
        }
        if self.config.ranking == Ranking::Relay {
            let (_, stored) = eligible(&self.known, packet).min_by_key(|(it, _)| it.hops)?;
            return cx.neighbours.usable_link(stored.via?, packet.demands);
        }
        if self.config.ranking == Ranking::Nearest
            || packet.header.proximity
            || packet.header.member.is_some()
        {
            return self.nearest(cx, packet);
        }
        if let Some(neighbour) = self.steepest(cx, packet) {
            if self.config.loop_check {
                packet.header.log_potential = self.potential_to_carry(cx, neighbour, packet);
            }
            return Some(neighbour);
        }
        if !self.config.proximity_mode {
            return None;
        }
        let neighbour = self.nearest(cx, packet)?;
        log_at!(
            debug,
            cx.now,
            cx.id,
            "{} is at a local maximum",
            Named(&*packet)
        );
        packet.header.proximity = true;
        Some(neighbour)
    }

    fn steepest(&self, cx: &mut Context, packet: &Packet) -> Option<usize> {
        let (arithmetic, group) = (self.config.arithmetic, packet.destination);
        let exponent = self.exponent(packet);
        let own = || self.known.terms(group);
        let order = |a: &_, b: &_| {
            let (a, b) = (terms_through(a, group), terms_through(b, group));
            compare(arithmetic, exponent, a, b)
        };
        self.best_above(cx, packet, order, |view| {
            compare(arithmetic, exponent, view.terms(group), own()).is_gt()
        })
    }

    fn nearest(&self, cx: &mut Context, packet: &Packet) -> Option<usize> {
        let through = |it: &Neighbour<Distances>| {
            distance(&it.view, packet).saturating_add(it.cost().added_hops().into())
        };
        let is_nearer = |view: &_| distance(view, packet) < distance(&self.known, packet);
        self.best_above(cx, packet, |a, b| through(b).cmp(&through(a)), is_nearer)
    }

    /// Nothing, where the rise is too small for an `f64` and the check would drop a sound packet.
    fn potential_to_carry(&self, cx: &Context, neighbour: usize, packet: &Packet) -> Option<f64> {
        let (exponent, group) = (self.exponent(packet), packet.destination);
        let own = log_potential(exponent, self.known.terms(group));
        let theirs = log_potential(exponent, cx.neighbours[neighbour].view.terms(group));
        (theirs > own).then_some(own)
    }

    /// Fragments are of use only if they all reach one member: the one that adds most to the field.
    fn bind_to_member(&mut self, now: Time, packet: &mut Packet) {
        if let Some(&member) = self.bound_datagrams.get(packet.datagram) {
            packet.header.member = Some(member);
            return;
        }
        let exponent = self.exponent(packet);
        let pull = |record: &Record| log_potential(exponent, std::iter::once(record.term()));
        let records = self.known.of(packet.destination).map(|(record, _)| record);
        if let Some(strongest) = records.max_by(|a, b| pull(a).total_cmp(&pull(b))) {
            (self.bound_datagrams).push(packet.datagram, now, strongest.member, BOUND_DATAGRAMS);
            packet.header.member = Some(strongest.member);
        }
    }

    /// The best that `distances` offer, with sequence numbers judged against this node's own.
    pub(super) fn closeness_of<T>(
        &self,
        distances: &Distances<T>,
        packet: &Packet,
    ) -> Option<Closeness> {
        let each = eligible(distances, packet).map(|(record, _)| {
            let own = self.known.get(record.group, record.member);
            // Members count separately, so being ahead on a far one must not beat a near one.
            let lag = own.map_or(0, |(own, _)| own.sequence.lead_over(record.sequence).max(0));
            let (lag, hops) = (lag.into(), record.hops.into());
            Closeness { lag, hops }
        });
        each.min()
    }

    /// The greatest trusted neighbour by `order`, if it `is_above` this node. Doubtful links are
    /// the last resort.
    fn best_above(
        &self,
        cx: &mut Context,
        packet: &Packet,
        order: impl Fn(&Neighbour<Distances>, &Neighbour<Distances>) -> Ordering,
        is_above: impl Fn(&Distances) -> bool,
    ) -> Option<usize> {
        let is_steady = packet.demands.in_order && self.config.steady_tcp;
        [false, true].into_iter().find_map(|is_doubtful| {
            let trusted = cx.neighbours.trusted(packet.demands);
            let mut candidates =
                trusted.filter(|(_, it)| cx.neighbours.is_doubtful(it) == is_doubtful);
            let (mut best, mut tied) = (candidates.next()?, 1);
            for candidate in candidates {
                match order(candidate.1, best.1) {
                    Ordering::Greater => (best, tied) = (candidate, 1),
                    // Ties are broken at random, as the thesis has it. But packets that must stay
                    // in order all take the neighbour longest known.
                    Ordering::Equal if !is_steady => {
                        tied += 1;
                        if cx.rng.random_ratio(1, tied) {
                            best = candidate;
                        }
                    }
                    _ => {}
                }
            }
            is_above(&best.1.view).then_some(best.0)
        })
    }
}

/// A neighbour's terms, as far away as the cost that the user has given its link puts them.
fn terms_through(
    known: &Neighbour<Distances>,
    group: Destination,
) -> impl Iterator<Item = (f64, u32)> + Clone {
    let added = u32::from(known.cost().added_hops());
    let terms = known.view.terms(group);
    terms.map(move |(capacity, hops)| (capacity, hops + added))
}

/// The members that may take `packet`: all of its group, or one.
fn eligible<'a, T>(at: &'a Distances<T>, packet: &Packet) -> impl Iterator<Item = &'a (Record, T)> {
    let (members, only) = (at.of(packet.destination), packet.header.member);
    members.filter(move |(record, _)| only.is_none_or(|only| only == record.member))
}

fn distance<Extra>(distances: &Distances<Extra>, packet: &Packet) -> u16 {
    let hops = eligible(distances, packet).map(|(record, _)| record.hops.into());
    hops.min().unwrap_or(u16::MAX)
}
