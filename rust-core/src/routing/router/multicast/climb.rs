//! A packet that climbs the fields of a few members.
//!
//! The router picks a next hop for each member, as for a unicast packet. Members then share a copy
//! wherever one's next hop is uphill for the other too, so the packet splits late. Each copy is
//! acknowledged by its link, and has a unicast's failover and rescue.

use std::net::IpAddr;

use super::Multicast;
use crate::formats::{GroupPacket, MAX_HOPS, MulticastFrame, Way};
use crate::hash::scramble;
use crate::routing::router::forwarding::next_hop;
use crate::routing::router::recent::Sighting;
use crate::routing::router::rescue;
use crate::routing::{Action, Packet, Protocol};
use crate::{Address, Link, Time};

/// A member costs a climb about as many frames as this many nodes cost a flood.
const NODES_PER_MEMBER: usize = 6;
/// Of several members one is often out of reach, so each gets only this part of a search.
const RESCUE_DIVISOR: u32 = 4;
/// Beyond so many, the copy that is due first is dropped.
const MAX_STRANDED: u32 = 256;
const RETRY_INTERVAL: Time = Time::from_millis(250);

/// A copy that has found no way to its member, and waits for one.
pub(super) struct Stranded {
    packet: GroupPacket,
    leg: Leg,
    expires_at: Time,
}

/// A packet's way to one member, with the unicast packet that stands for it in the router.
#[derive(Clone, Copy)]
struct Leg {
    member: Address,
    unicast: Packet,
}

impl Leg {
    fn new(packet: &GroupPacket, member: Address) -> Self {
        let identity = scramble(packet.identity() ^ u64::from(member.0));
        let mut unicast = Packet::new(0, member.into(), identity);
        unicast.hop_limit = Some(packet.hop_limit.into());
        Self { member, unicast }
    }

    fn all_in(packet: &GroupPacket, way: &Way) -> Vec<Self> {
        let (members, resent, trail) = match way {
            Way::Flood { .. } => return Vec::new(),
            Way::Climb { resent, members } => (&members[..], *resent, None),
            Way::Rescue {
                resent,
                member,
                trail,
            } => (std::slice::from_ref(member), *resent, Some(*trail)),
        };
        Vec::from_iter(members.iter().map(|&member| {
            let mut leg = Self::new(packet, member);
            (leg.unicast.header.resent, leg.unicast.header.rescue) = (resent, trail);
            leg
        }))
    }
}

impl<P: Protocol> Multicast<'_, P> {
    /// Lists the other members, if each has a field and climbing them costs less than a flood.
    pub(super) fn few_members(&self, group: IpAddr) -> Option<Vec<Address>> {
        let mut members = Vec::from_iter(self.state.members.all_of(group)?);
        members.retain(|&member| Some(member) != self.basis.name);
        let has_field = |&member: &Address| {
            let own = (self.protocol).own_closeness(self.cx, &Packet::new(0, member.into(), 0));
            own.is_some_and(|own| own.hops < MAX_HOPS)
        };
        let are_few = (1..=self.basis.fields / NODES_PER_MEMBER).contains(&members.len());
        let is_chosen = are_few && !self.state.policy.is_one_link && members.iter().all(has_field);
        is_chosen.then_some(members)
    }

    pub(super) fn start_climb(&mut self, packet: &GroupPacket, members: &[Address]) {
        let legs = Vec::from_iter(members.iter().map(|&member| Leg::new(packet, member)));
        for leg in &legs {
            self.recent.note(self.cx.now, &leg.unicast);
        }
        self.climb(packet, legs);
    }

    pub(super) fn hear_climb(&mut self, packet: &GroupPacket, way: &Way) {
        self.protocol.note_arrival(self.cx);
        let Some(onward) = self.onward(packet) else {
            return;
        };
        let (now, config, mut legs) = (self.cx.now, &self.cx.config, Leg::all_in(packet, way));
        legs.retain(|leg| Some(leg.member) != self.basis.name);
        legs.retain_mut(|leg| {
            let sighting = self.recent.note_arrival(now, &leg.unicast);
            if sighting == Sighting::Return && config.rescue {
                leg.unicast.header.rescue.get_or_insert_default();
            }
            sighting != Sighting::Duplicate || !config.drop_duplicates
        });
        self.climb(&onward, legs);
    }

    /// Routes again a frame that its link has not delivered.
    pub(in crate::routing::router) fn take_back(&mut self, frame: &[u8]) {
        let Ok(MulticastFrame::Data(data)) = MulticastFrame::parse(frame) else {
            return;
        };
        let (now, config, (way, packet)) = (self.cx.now, &self.cx.config, *data);
        let mut legs = Leg::all_in(&packet, &way);
        legs.retain_mut(|leg| {
            leg.unicast.header.resent = true;
            config.failover && self.recent.count_failover(now, &leg.unicast) <= config.max_failovers
        });
        self.climb(&packet, legs);
    }

    fn climb(&mut self, packet: &GroupPacket, legs: Vec<Leg>) {
        let mut steps = Vec::new();
        for mut leg in legs {
            let budget = |cx: &_, packet: &_| rescue::budget(cx, packet) / RESCUE_DIVISOR;
            match next_hop(self.protocol, self.cx, &mut leg.unicast, budget) {
                Some(Action::Forward { link, .. }) if leg.unicast.header.rescue.is_some() => {
                    self.send_legs(link, packet, &[leg]);
                }
                Some(Action::Forward { link, last_hop }) => steps.push((leg, link, last_hop)),
                _ => self.strand(packet, leg),
            }
        }
        while let Some(link) = self.most_shared(&steps) {
            let riders = steps.extract_if(.., |step| self.may_take(step, link));
            let legs = Vec::from_iter(riders.map(|(leg, ..)| leg));
            self.send_legs(link, packet, &legs);
        }
    }

    /// A member that is a neighbour needs a frame anyway, so its link comes first.
    fn most_shared(&self, steps: &[(Leg, Link, bool)]) -> Option<Link> {
        let riders = |link| steps.iter().filter(|it| self.may_take(it, link)).count();
        let best = (steps.iter()).max_by_key(|&&(_, link, last_hop)| (last_hop, riders(link)));
        best.map(|&(_, link, _)| link)
    }

    fn may_take(&self, &(leg, own, last_hop): &(Leg, Link, bool), link: Link) -> bool {
        let is_uphill = |neighbour| self.protocol.is_uphill(self.cx, neighbour, leg.member);
        link == own || !last_hop && self.cx.neighbours.index_of(link).is_some_and(is_uphill)
    }

    /// A leg that is rescued goes alone.
    fn send_legs(&mut self, link: Link, packet: &GroupPacket, legs: &[Leg]) {
        let (member, header) = (legs[0].member, legs[0].unicast.header);
        let resent = header.resent;
        let way = match header.rescue {
            Some(trail) => Way::Rescue {
                resent,
                member,
                trail,
            },
            None => Way::Climb {
                resent,
                members: legs.iter().map(|leg| leg.member).collect(),
            },
        };
        self.transmit(Some(link), packet.emit(&way));
    }

    fn strand(&mut self, packet: &GroupPacket, mut leg: Leg) {
        // By the time the packet moves again, the nodes it has tried will know more.
        if let Some(trail) = &mut leg.unicast.header.rescue {
            trail.forget_visits();
        }
        self.keep(Stranded {
            packet: packet.clone(),
            leg,
            expires_at: self.cx.now + self.cx.config.buffer_timeout,
        });
    }

    fn keep(&mut self, copy: Stranded) {
        let (key, at) = (
            (copy.packet.id(), copy.leg.member),
            self.cx.now + RETRY_INTERVAL,
        );
        if at <= copy.expires_at && self.cx.config.buffer_packets > 0 {
            self.state.stranded.push(key, at, copy, MAX_STRANDED);
        }
    }

    pub(super) fn retry_stranded(&mut self) {
        while let Some((_, copy)) = self.state.stranded.pop_due(self.cx.now) {
            let mut leg = copy.leg;
            // It has searched already, and now moves only to get closer.
            match next_hop(self.protocol, self.cx, &mut leg.unicast, |_, _| 0) {
                Some(Action::Forward { link, .. }) => self.send_legs(link, &copy.packet, &[leg]),
                _ => self.keep(copy),
            }
        }
    }
}
