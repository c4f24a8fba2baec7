//! Gathering replies along the tree that a wave has left behind: the paper's k-any-gathering.

use std::mem::take;

use super::QuorumNode;
use super::branches::NextHop;
use super::frame::{Echo, Reply, Wave, WaveId};
use super::waves::{Topic, Upstream};
use crate::{Link, Time};

impl QuorumNode {
    pub(super) fn own_reply(&self, payload: Vec<u8>) -> Reply {
        Reply {
            server: self.id,
            hops: 0,
            payload,
        }
    }

    pub(super) fn reply(&mut self, now: Time, id: WaveId, payload: Vec<u8>) {
        self.collect(now, id, vec![self.own_reply(payload)]);
    }

    pub(super) fn receive_echo(&mut self, now: Time, link: Link, mut echo: Echo) {
        let Some(visit) = self.visits.get_mut(echo.id) else {
            return;
        };
        let (topic, limit) = (visit.topic, self.config.max_members as usize);
        echo.replies.retain(|reply| {
            let is_new = !visit.replied.contains(&reply.server);
            if visit.replied.len() < limit {
                visit.replied.insert(reply.server);
            }
            is_new && reply.hops < u8::MAX
        });
        let from = NextHop {
            id: echo.sender,
            link,
        };
        for reply in &mut echo.replies {
            reply.hops += 1;
            self.silent.remove(reply.server);
            // An answer may have come by way of a leader, and so shows no direct route.
            if !matches!(topic, Topic::Ask | Topic::Delegate) {
                self.learn_route_from_reply(now, from, reply);
            }
        }
        if topic == Topic::RollCall {
            self.relayed_roll_call_at = Some(now);
        }
        self.collect(now, echo.id, echo.replies);
    }

    /// Waits for replies from as far as `wave`, which this node has sent on, may travel.
    pub(super) fn hold(&mut self, now: Time, wave: &Wave) {
        if self.visits.get(wave.id).is_some() && !self.is_holding(wave.id) {
            let until = now + self.config.hops(wave.reach);
            self.holds.insert(wave.id, until, ());
        }
    }

    fn is_holding(&self, id: WaveId) -> bool {
        self.holds.get(id).is_some()
    }

    pub(super) fn end_holds(&mut self, now: Time) {
        while let Some((id, ())) = self.holds.pop_due(now) {
            let Some(visit) = self.visits.get_mut(id) else {
                continue;
            };
            let missing = take(&mut visit.awaited);
            if id.origin == self.id {
                for server in missing {
                    self.silent.push(server, now, (), self.config.max_members);
                }
            }
            self.pass_on(now, id);
        }
    }

    fn collect(&mut self, now: Time, id: WaveId, replies: Vec<Reply>) {
        for reply in replies {
            let held = self.visits.get(id).map_or(&[][..], |visit| &visit.held);
            let length: usize = held.iter().chain([&reply]).map(Reply::buffer_len).sum();
            if Echo::HEADER_LEN + length > self.frame_limit {
                self.pass_on(now, id);
            }
            if let Some(visit) = self.visits.get_mut(id) {
                visit.awaited.remove(&reply.server);
                visit.held.push(reply);
            }
        }
        let Some(visit) = self.visits.get_mut(id) else {
            return;
        };
        if !visit.flooded && visit.awaited.is_empty() {
            self.holds.remove(id);
        }
        let travels_on = matches!(visit.upstream, Upstream::Neighbour(_) | Upstream::Wave(_));
        if !(self.config.gather && travels_on && self.is_holding(id)) {
            self.pass_on(now, id);
        }
    }

    fn pass_on(&mut self, now: Time, id: WaveId) {
        let Some(visit) = self.visits.get_mut(id) else {
            return;
        };
        let (replies, account) = (take(&mut visit.held), visit.topic.account());
        if replies.is_empty() {
            return;
        }
        match visit.upstream {
            Upstream::Neighbour(link) => {
                // All who heard one broadcast would otherwise reply in the same instant.
                let is_own = replies.iter().all(|reply| reply.server == self.id);
                let due = is_own.then(|| self.late_turn(now));
                let echo = Echo {
                    sender: self.id,
                    id,
                    replies,
                };
                self.outbox.push(due, account, Some(link), echo.emit());
            }
            Upstream::Wave(outer) => self.collect(now, outer, replies),
            Upstream::Request { number, leader } => self.count_answers(number, leader, replies),
            Upstream::Directory => self.file_offers(now, &replies),
            Upstream::Roster => self.enrol(now, &replies),
        }
    }
}
