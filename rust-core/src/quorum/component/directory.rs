//! The components a node has heard of, and how a client chooses among them (III-D.3 and III-E.3).

use std::cmp::Reverse;
use std::collections::BTreeSet;

use crate::quorum::frame::{Body, Extent, Offer, Reply};
use crate::quorum::request::Request;
use crate::quorum::rings::doubled_radius;
use crate::quorum::waves::{Audience, Upstream};
use crate::quorum::{QuorumNode, Scheme};
use crate::{NodeId, Time};

#[derive(Clone, Copy)]
pub(crate) struct Listing {
    pub leader: NodeId,
    /// The leader, or a member that passes messages on to it.
    pub contact: NodeId,
    /// To the leader, by way of the contact.
    pub hops: u8,
    pub extent: Extent,
    pub heard_at: Time,
}

impl Listing {
    /// Of a component whose leader has been heard itself.
    pub fn direct(heard_at: Time, leader: NodeId, hops: u8, extent: Extent) -> Self {
        Self {
            leader,
            contact: leader,
            hops,
            extent,
            heard_at,
        }
    }
}

/// What one request has had from one component.
#[derive(Default)]
pub(crate) struct Dealings {
    answered: BTreeSet<NodeId>,
    /// Attempts since its last answer.
    misses: u32,
}

impl Dealings {
    pub fn note_answer(&mut self, server: NodeId) {
        self.answered.insert(server);
        self.misses = 0;
    }
}

impl Request {
    /// An answer that came through a stale listing was put down to the wrong component. That one
    /// would seem spent and never be asked again, and the right one be asked in vain.
    fn note_membership(&mut self, server: NodeId, leader: NodeId) {
        let mut dealings = self.dealings.values_mut();
        if dealings.any(|had| had.answered.remove(&server)) {
            let right = self.dealings.entry(leader).or_default();
            right.answered.insert(server);
        }
    }
}

impl QuorumNode {
    pub(crate) fn file_offers(&mut self, now: Time, replies: &[Reply]) {
        for reply in replies {
            let offer = match Offer::parse(&reply.payload) {
                Ok(offer) => offer,
                Err(error) => return self.count_malformed(now, error),
            };
            for request in self.requests.values_mut() {
                request.note_membership(reply.server, offer.leader);
            }
            if offer.leader == self.id {
                continue;
            }
            let hops = reply.hops.saturating_add(offer.hops_to_leader);
            let mut listing = Listing::direct(now, offer.leader, hops, offer.extent);
            listing.contact = reply.server;
            // Of the members that reply to one search, keep the one on the shortest way. One that
            // missed the last refresh may know too small a count.
            let search = self.config.round_trip(self.config.widest());
            if let Some(old) = self.directory.get(offer.leader)
                && now - old.heard_at < search
            {
                listing.extent.servers = listing.extent.servers.max(old.extent.servers);
                if old.hops < listing.hops {
                    (listing.contact, listing.hops) = (old.contact, old.hops);
                }
            }
            self.file(listing);
        }
    }

    pub(super) fn file(&mut self, listing: Listing) {
        let limit = self.config.max_members;
        self.directory
            .push(listing.leader, listing.heard_at, listing, limit);
    }

    /// One attempt of a request: asks known components, or else searches for some.
    pub(crate) fn ask_components(&mut self, now: Time, request: &mut Request, needed: usize) -> u8 {
        let mut reach = 0;
        if std::mem::take(&mut request.fruitless) > 0 {
            let missed = request.dealings.iter().filter(|(_, had)| had.misses > 0);
            for (&leader, _) in missed {
                self.directory.remove(leader);
            }
        } else {
            for (listing, share) in self.choose_components(now, request, needed) {
                request.dealings.entry(listing.leader).or_default().misses += 1;
                reach = reach.max(self.ask_component(now, request, listing, share));
            }
        }
        if reach > 0 {
            request.fruitless = 1;
            return reach;
        }
        request.radius = doubled_radius(request.radius).min(self.config.widest());
        let ring = Audience::Within(request.radius);
        self.start_wave(now, Body::Locate, ring, Upstream::Directory)
    }

    /// The components to ask, each with the number of answers wanted of it.
    fn choose_components(
        &self,
        now: Time,
        request: &Request,
        needed: usize,
    ) -> Vec<(Listing, usize)> {
        let nothing = Dealings::default();
        let had = |listing: &Listing| request.dealings.get(&listing.leader).unwrap_or(&nothing);
        let spare = |listing: &Listing| {
            usize::from(listing.extent.servers).saturating_sub(had(listing).answered.len())
        };
        let doubt = |listing: &Listing| {
            let is_old = now - listing.heard_at > self.config.member_timeout();
            (had(listing).misses, is_old)
        };
        let others = self.directory.iter().map(|(.., listing)| *listing);
        let reachable = others.filter(|listing| self.routes.get(listing.contact).is_some());
        let mut known: Vec<_> = reachable.chain(self.own_listing(now)).collect();
        if self.config.scheme != Scheme::Components2 {
            known.retain(|listing| u32::from(listing.extent.servers) >= self.config.quorum);
        }
        // As few components as will do, and of those the nearest.
        known.sort_by_key(|listing| {
            let gives = spare(listing).min(needed);
            (doubt(listing), Reverse(gives), listing.hops)
        });
        let mut missing = needed;
        let mut chosen = Vec::new();
        for listing in known {
            let share = spare(&listing).min(missing);
            missing -= share;
            chosen.extend((share > 0).then_some((listing, share)));
        }
        if missing > 0 {
            chosen.clear();
        }
        chosen
    }

    fn ask_component(&mut self, now: Time, request: &Request, of: Listing, share: usize) -> u8 {
        let question = request.question.clone();
        let upstream = Upstream::Request {
            number: question.number,
            leader: Some(of.leader),
        };
        if of.leader == self.id {
            return self.ask_members(now, question, share, request.is_retry, upstream);
        }
        let body = Body::Delegate {
            question,
            needed: share as u8,
            handovers: 0,
        };
        let contact = Audience::only(of.contact, request.is_retry);
        let reach = self.start_wave(now, body, contact, upstream);
        // The way to the leader, and then the leader's own wait for its furthest member.
        reach
            .max(self.config.credible(of.hops))
            .saturating_add(self.config.credible(of.extent.radius))
            .saturating_add(1)
    }
}
