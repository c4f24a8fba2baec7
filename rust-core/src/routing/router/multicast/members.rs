//! Who is in which group.
//!
//! Each node that knows of a member repeats all that it knows, with the time that each membership
//! has left, and passes news on at once. Only a member renews its own. So one that leaves or fails
//! is forgotten everywhere at the same moment, and a restart needs no sequence number.

use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;

use super::Multicast;
use crate::formats::{Membership, MulticastFrame, Way};
use crate::jitter::Jitter;
use crate::parameters::ConfigError;
use crate::routing::Protocol;
use crate::{Address, Time};

/// A node joins at most so many groups, and keeps the members of as many.
pub const MAX_GROUPS: usize = 256;
/// Of a larger group a node keeps only the lowest addresses, which show that it is large. The few
/// beyond a packet's list keep it so while some expire.
const MAX_MEMBERS: usize = Way::MAX_MEMBERS + 4;

const TICK: Time = Time::from_millis(10);
const LIFETIME: Time = Time(TICK.0 * Membership::MAX_LIFETIME as u64);
const REPEAT_WAIT: [Time; 2] = [Time::from_secs(4), Time::from_secs(6)];
const NEWS_WAIT: [Time; 2] = [Time::from_millis(20), Time::from_millis(100)];

#[derive(Default)]
pub(super) struct Members {
    joined: BTreeSet<IpAddr>,
    /// When each membership ends.
    groups: BTreeMap<IpAddr, BTreeMap<Address, Time>>,
    announce_at: Option<Time>,
}

impl Members {
    pub fn has_joined(&self, group: IpAddr) -> bool {
        self.joined.contains(&group)
    }

    pub fn may_have(&self, group: IpAddr) -> bool {
        self.has_joined(group) || self.groups.contains_key(&group) || self.is_full()
    }

    /// Lists the members, unless some may have found no room.
    pub fn all_of(&self, group: IpAddr) -> Option<impl Iterator<Item = Address>> {
        let members = self.groups.get(&group)?;
        (members.len() <= Way::MAX_MEMBERS).then(|| members.keys().copied())
    }

    pub fn next_deadline(&self) -> Time {
        self.announce_at.unwrap_or(Time::NEVER)
    }

    fn is_full(&self) -> bool {
        self.groups.len() >= MAX_GROUPS
    }

    /// Notes a membership, and returns whether it is news.
    fn note(&mut self, now: Time, group: IpAddr, member: Address, until: Time) -> bool {
        if until <= now || self.is_full() && !self.groups.contains_key(&group) {
            return false;
        }
        let members = self.groups.entry(group).or_default();
        let before = members.get(&member).copied().unwrap_or(now);
        members.insert(member, before.max(until));
        if members.len() > MAX_MEMBERS && members.pop_last().is_some_and(|it| it.0 == member) {
            return false;
        }
        // Each hop ages a renewal, so far from its member it must not wait for the next repeat.
        let is_urgent = before - now < LIFETIME.scaled(0.5) && until > before + REPEAT_WAIT[0];
        before <= now || is_urgent
    }
}

/// Refuses groups that one node cannot be in.
pub fn check_groups(groups: impl Iterator<Item = IpAddr>) -> Result<(), ConfigError> {
    let groups = BTreeSet::from_iter(groups);
    let cause = match groups.iter().find(|group| !group.is_multicast()) {
        Some(odd) => format!("{odd} is no multicast group: choose one in 224.0.0.0/4 or ff00::/8"),
        None if groups.len() <= MAX_GROUPS => return Ok(()),
        None => format!("a node joins at most {MAX_GROUPS} multicast groups: leave one"),
    };
    Err(ConfigError(cause))
}

impl<P: Protocol> Multicast<'_, P> {
    /// Makes this node take the packets of `group`.
    pub fn join(&mut self, group: IpAddr) -> Result<(), ConfigError> {
        let joined = &mut self.state.members.joined;
        check_groups(joined.iter().copied().chain([group]))?;
        if joined.insert(group) && !self.basis.flood_only {
            self.announce_after(NEWS_WAIT);
        }
        Ok(())
    }

    /// Ends that at once. Other nodes send this way until the membership has expired.
    pub fn leave(&mut self, group: IpAddr) {
        self.state.members.joined.remove(&group);
    }

    pub(super) fn hear_members(&mut self, heard: &[Membership]) {
        let (now, mut has_news) = (self.cx.now, false);
        for it in heard {
            let until = now + Time(TICK.0 * u64::from(it.lifetime));
            has_news |= self.state.members.note(now, it.group, it.member, until);
        }
        if has_news {
            self.announce_after(NEWS_WAIT);
        }
    }

    pub(super) fn announce_members(&mut self) {
        let (now, name, members) = (self.cx.now, self.basis.name, &mut self.state.members);
        if members.announce_at.take_if(|at| *at <= now).is_none() {
            return;
        }
        members.groups.retain(|_, group| {
            group.retain(|_, until| *until > now);
            !group.is_empty()
        });
        if let Some(name) = name {
            for group in members.joined.clone() {
                members.note(now, group, name, now + LIFETIME);
            }
        }
        let is_over = members.groups.is_empty() && members.joined.is_empty();
        let known = members.groups.iter().flat_map(|(&group, members)| {
            members.iter().map(move |(&member, &until)| Membership {
                group,
                member,
                lifetime: ((until - now).0 / TICK.0) as u16,
            })
        });
        let told = Vec::from_iter(known.filter(|it| self.cx.relays() || Some(it.member) == name));
        let room = self.cx.frame_limit.saturating_sub(3) / Membership::MAX_LEN;
        for part in told.chunks(room.clamp(1, u8::MAX.into())) {
            self.transmit(None, MulticastFrame::Members(part.to_vec()).emit());
        }
        if !is_over {
            self.announce_after(REPEAT_WAIT);
        }
    }

    fn announce_after(&mut self, [least, most]: [Time; 2]) {
        let at = self.cx.now + self.cx.rng.span(least, most);
        let members = &mut self.state.members;
        members.announce_at = Some(members.next_deadline().min(at));
    }
}
