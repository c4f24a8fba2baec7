//! How announcements spread and expire.
//!
//! Each node passes an announcement on once, at once, and with its age. It therefore expires at the
//! same moment everywhere, and a failure is known as soon far from the gateway as beside it.
//!
//! That leaves no time to wait for the next if one is lost. So a node whose next is overdue repeats
//! the one that it has, and any neighbour with a newer one answers with that, as in RFC 6206.
//!
//! A full queue on the way can hold all of that up. So for `GatewayGrace` a gateway whose
//! announcement has expired is only late, and keeps what no other gateway could do as well.

use std::net::IpAddr;

use super::sending::Sending;
use super::{Announcement, Call, Route};
use crate::jitter::Jitter;
use crate::logging::log_at;
use crate::timed_map::TimedMap;
use crate::{Address, Link, NodeId, Time};

// All of these count the gateway's intervals.
/// The rest of two intervals is for the queues on the way, and for finding the next gateway.
pub(super) const LIFETIME: f64 = 1.6;
/// An expired gateway is remembered until this age, so that packets on their way to it turn off.
const REMEMBERED: f64 = 4.0;
/// The next announcement is overdue this long after the last was made.
const OVERDUE: f64 = 1.05;

/// Neighbours that miss the same announcement do not ask for it in step.
const ASK_JITTER: [f64; 2] = [0.9, 1.1];
/// A gateway's interval is believed up to this many of the receiver's own.
const LONGEST_INTERVAL: f64 = 1000.0;

pub(super) fn millis(span: Time) -> u32 {
    u32::try_from(span.0 / Time::from_millis(1).0).unwrap_or(u32::MAX)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Live,
    /// Its announcement has expired, but it may only be held up.
    Late,
    Gone,
}

struct Known {
    /// As it was heard, but with this node's own distance.
    latest: Announcement,
    heard_at: Time,
    /// The distance by the announcement before. One that missed the shortest way then does no harm.
    hops_before: u8,
    sending: Sending,
    ask_at: Time,
    standing: Standing,
    grace: Time,
}

impl Known {
    fn interval(&self) -> Time {
        Time::from_millis(self.latest.interval_millis.into())
    }

    /// When the announcement is so many intervals old.
    fn at_age(&self, intervals: f64) -> Time {
        let age = Time::from_millis(self.latest.age_millis.into());
        self.heard_at + self.interval().scaled(intervals) - age
    }

    fn is_expired(&self) -> bool {
        self.standing != Standing::Live
    }

    fn deadline(&self) -> Time {
        match self.standing {
            Standing::Live => (self.at_age(LIFETIME).min(self.sending.due_at())).min(self.ask_at),
            Standing::Late => self.at_age(LIFETIME) + self.grace,
            Standing::Gone => self.at_age(REMEMBERED) + self.grace,
        }
    }

    /// Spreads the retries over what is left of the lifetime after `start`.
    fn ask_after(&mut self, call: &mut Call, start: Time) {
        let retries = call.settings.retries;
        self.ask_at = if retries == 0 || self.latest.networks.is_empty() {
            Time::NEVER
        } else {
            let gap = (LIFETIME - OVERDUE) / f64::from(retries + 1);
            let shares = ASK_JITTER.map(|share| share * gap);
            start + call.rng.span_in(self.interval(), shares)
        };
    }
}

#[derive(Default)]
pub(super) struct Flood {
    /// Each with its deadline.
    gateways: TimedMap<Address, Known>,
}

impl Flood {
    pub fn hear(&mut self, call: &mut Call, from: Link, mut heard: Announcement) {
        let Call { now, settings, .. } = *call;
        let longest = millis(settings.interval.scaled(LONGEST_INTERVAL));
        heard.interval_millis = heard.interval_millis.min(longest);
        heard.hops = heard.hops.saturating_add(1);
        let (gateway, hops) = (heard.gateway, heard.hops);
        let mut news = Known {
            latest: heard,
            heard_at: now,
            hops_before: hops,
            sending: Sending::default(),
            ask_at: Time::NEVER,
            standing: Standing::Live,
            grace: settings.grace,
        };
        if news.at_age(LIFETIME) <= now {
            return;
        }
        if let Some(mut known) = self.gateways.remove(gateway) {
            let lead = news.latest.sequence.lead_over(known.latest.sequence);
            // Any other number outlasts an expired one only if the gateway has restarted.
            if lead == 0 || lead < 0 && !known.is_expired() {
                if lead == 0 {
                    known.latest.hops = known.latest.hops.min(hops);
                    known.sending.note_caught_up(from);
                } else {
                    known.sending.answer(call, known.interval(), from);
                }
                return self.keep(known);
            }
            (news.hops_before, news.sending) = (known.latest.hops, known.sending);
        } else if !self.make_room(hops, settings.max_gateways) {
            return;
        }
        news.sending.relay(call, news.interval());
        news.ask_after(call, news.at_age(OVERDUE));
        self.keep(news);
    }

    fn keep(&mut self, known: Known) {
        let gateway = known.latest.gateway;
        self.gateways.insert(gateway, known.deadline(), known);
    }

    /// A full table gives up a gateway that offers nothing, or else the farthest for a nearer one.
    fn make_room(&mut self, hops: u8, limit: usize) -> bool {
        if self.gateways.len() < limit {
            return true;
        }
        let ranks = self.gateways.iter().map(|(gateway, _, known)| {
            let is_idle = known.is_expired() || known.latest.networks.is_empty();
            ((is_idle, known.latest.hops), gateway)
        });
        let worst = ranks.max().filter(|&(rank, _)| rank > (false, hops));
        worst.is_some_and(|(_, gateway)| self.gateways.remove(gateway).is_some())
    }

    /// Returns the announcements to broadcast, and expires those that have had their time.
    pub fn take_due(&mut self, call: &mut Call, id: NodeId) -> Vec<Announcement> {
        let (now, mut due) = (call.now, Vec::new());
        while let Some((gateway, mut known)) = self.gateways.pop_due(now) {
            if known.standing == Standing::Gone {
                continue;
            }
            if known.at_age(LIFETIME) + known.grace <= now {
                log_at!(info, now, id, "gateway {gateway} has fallen silent");
                known.standing = Standing::Gone;
            } else if known.at_age(LIFETIME) <= now {
                known.standing = Standing::Late;
            } else {
                known.sending.note_sent(call, known.interval());
                if known.ask_at <= now {
                    known.ask_after(call, now);
                }
                let waited = millis(now - known.heard_at);
                due.push(Announcement {
                    age_millis: known.latest.age_millis.saturating_add(waited),
                    ..known.latest.clone()
                });
            }
            self.keep(known);
        }
        due
    }

    pub fn next_deadline(&self) -> Time {
        self.gateways.earliest()
    }

    pub fn offers(&self, standing: Standing) -> impl Iterator<Item = Route> {
        let all = self.gateways.iter();
        let meant = all.filter(move |(.., known)| known.standing == standing);
        meant.flat_map(|(gateway, _, known)| {
            let hops = known.latest.hops.min(known.hops_before);
            let networks = known.latest.networks.iter();
            networks.map(move |&network| Route::new(network, gateway, hops))
        })
    }

    /// That of `gateway` as a way to `destination`, if this node has heard of it.
    pub fn standing(&self, gateway: Address, destination: IpAddr) -> Option<Standing> {
        let known = self.gateways.get(gateway)?;
        let leads_there = (known.latest.networks.iter()).any(|it| it.contains(destination));
        Some(if leads_there {
            known.standing
        } else {
            Standing::Gone
        })
    }
}
