//! Who is in range, and whether the link to each still works.

use super::quality::{Estimate, LOSSY_PACE};
use super::reports::Hearing;
use super::{Node, Output, Protocol, Step};
use crate::ip::scramble;
use crate::tuning::OnLink;
use crate::{Address, Demands, Destination, Link, NodeId, Time};

/// Failures in a row put down to congestion. Without a limit a one-way link would never break.
const MAX_EXCUSES: u8 = 2;
/// A full table gives up this part of its neighbours at once. In a crowd every frame is from a new
/// one, and making room for each alone would take ten times as long.
const EVICTED_ONE_IN: usize = 8;

/// A neighbour is a node whose control frames arrive on one link.
#[derive(Debug)]
pub struct Neighbour<View> {
    /// Its last control frame gave this name.
    pub id: NodeId,
    /// The host reaches it by this link.
    pub link: Link,
    /// A unicast failed and nothing has been heard since.
    pub broken: bool,
    /// Its last control frame.
    pub(crate) heard_at: Time,
    /// The same, or an acknowledgement that stands in for one that was lost.
    pub(crate) seen_at: Time,
    pub(crate) view: View,
    /// Its own on this link, if the host has said.
    pub(super) address: Option<Address>,
    /// Failures in a row that were put down to congestion.
    excuses: u8,
    /// Its first control frame.
    pub(super) met_at: Time,
    estimate: Estimate,
    pub(super) hearing: Hearing,
}

impl<View> Neighbour<View> {
    /// Returns the estimated chance, from 0 to 1, that a frame crosses the link. It is 0 if the
    /// neighbour does not hear this node, and otherwise stays 1 without `LinkQuality`.
    pub fn quality(&self) -> f64 {
        if self.is_deaf() {
            0.0
        } else {
            self.estimate.quality().into()
        }
    }

    /// The share of this neighbour's warmth that counts: 1 over a sound link, and never 0.
    pub(crate) fn weight(&self) -> f64 {
        self.estimate.weight().into()
    }

    /// Whether two hops over good links would be better than one over this.
    pub(crate) fn is_poor(&self) -> bool {
        self.estimate.is_poor()
    }

    /// Whether the link is one-way: the neighbour is heard, but does not hear this node.
    pub(crate) fn is_deaf(&self) -> bool {
        self.hearing == Hearing::Deaf
    }

    pub(super) fn note_acknowledgement(&mut self) {
        self.hearing = Hearing::Believed;
        self.estimate.note_acknowledgement();
    }

    fn is_usable(&self) -> bool {
        !self.broken && !self.is_deaf()
    }
}

impl<View> OnLink for Neighbour<View> {
    fn link(&self) -> Link {
        self.link
    }
}

/// [`Node::trusted`], for a caller that also borrows the node's other parts.
pub(crate) fn trusted_among<View>(
    neighbours: &[Neighbour<View>],
    since: Time,
) -> impl Iterator<Item = (usize, &Neighbour<View>)> + Clone {
    neighbours
        .iter()
        .enumerate()
        .filter(move |(_, neighbour)| neighbour.is_usable() && neighbour.seen_at >= since)
}

impl<P: Protocol> Node<P> {
    /// The neighbours whose link works, with their indices.
    pub(crate) fn usable(&self) -> impl Iterator<Item = (usize, &Neighbour<P::View>)> + Clone {
        trusted_among(&self.neighbours, Time::ZERO)
    }

    /// The usable neighbours that have not missed an update, or have answered since. Under motion
    /// the others have mostly left.
    pub(crate) fn trusted(&self) -> impl Iterator<Item = (usize, &Neighbour<P::View>)> + Clone {
        trusted_among(&self.neighbours, self.trusted_since)
    }

    pub(super) fn set_time(&mut self, now: Time) {
        let periods = self.share_of_trust() * self.shared().trust_periods;
        self.trusted_since = now - self.shared().periods(periods);
    }

    /// Neighbours on a fading channel update as fast as this node, and one miss is forgiven.
    fn share_of_trust(&self) -> f64 {
        (self.pace / f64::from(LOSSY_PACE)).min(1.0)
    }

    /// A neighbour that has just been heard, and updates at a faster `pace` than `UpdateInterval`,
    /// has missed an update sooner.
    pub(crate) fn expect_update(&mut self, now: Time, neighbour: usize, pace: Time) {
        let (config, share) = (self.shared(), self.share_of_trust());
        let gain = config.periods(share) - pace.scaled(1.0 / share);
        self.neighbours[neighbour].seen_at = now - gain.scaled(config.trust_periods.min(1.15));
    }

    pub(crate) fn usable_link(&self, link: Link) -> Option<usize> {
        let index = self.neighbours.index_of(link)?;
        self.neighbours[index].is_usable().then_some(index)
    }

    /// Runs `choose` with the links that `demands` rule out taken for broken.
    pub(super) fn meeting<T>(
        &mut self,
        demands: Demands,
        choose: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.in_order = demands.in_order;
        let Some(interface) = demands.interface else {
            return choose(self);
        };
        let were_broken: Vec<_> = self.neighbours.iter().map(|known| known.broken).collect();
        for neighbour in self.neighbours.iter_mut() {
            neighbour.broken |= neighbour.link.interface != interface;
        }
        let chosen = choose(self);
        for (neighbour, was_broken) in self.neighbours.iter_mut().zip(were_broken) {
            neighbour.broken = was_broken;
        }
        chosen
    }

    /// A socket that is bound to a device takes only what arrives there, so the last hop prefers
    /// the link that has the packet's destination.
    pub(super) fn link_for(&self, step: Step, destination: Destination) -> Link {
        let chosen = &self.neighbours[step.neighbour];
        let has_it = |known: &Neighbour<_>| known.address.map(Into::into) == Some(destination);
        if !step.last_hop || chosen.address.is_none() || has_it(chosen) {
            return chosen.link;
        }
        let mut others = self.usable().map(|(_, known)| known);
        let owner = others.find(|known| known.id == chosen.id && has_it(known));
        owner.unwrap_or(chosen).link
    }

    /// Notes a control frame, and returns the index of its sender.
    pub(super) fn hear(&mut self, now: Time, link: Link, id: NodeId) -> usize {
        if let Some(index) = self.neighbours.index_of(link) {
            let (period, judges) = (self.longest_period(), self.shared().link_quality);
            let neighbour = &mut self.neighbours[index];
            if judges {
                let (estimate, silence) = (&mut neighbour.estimate, now - neighbour.heard_at);
                estimate.note_update(now, silence, period, &mut self.channel);
            }
            if neighbour.id != id {
                neighbour.id = id;
                neighbour.view = P::View::default();
            }
            neighbour.heard_at = now;
            neighbour.seen_at = now;
            neighbour.broken = false;
            return index;
        }
        if self.neighbours.len() >= self.shared().max_neighbours as usize {
            self.make_room(now);
        }
        log::debug!("node {}: new neighbour {id}", self.id);
        self.neighbours.push(Neighbour {
            id,
            link,
            broken: false,
            heard_at: now,
            seen_at: now,
            view: P::View::default(),
            address: None,
            excuses: 0,
            met_at: now,
            hearing: Hearing::Believed,
            estimate: Estimate::new(now, &self.channel),
        });
        if let Some((_, margin)) = self.strange_signal.take_if(|(from, _)| *from == link) {
            self.note_signal(now, link, margin);
        }
        self.neighbours.len() - 1
    }

    /// Trusted neighbours go last, and in an order of this node's own. If all dropped the longest
    /// silent, that one would be nobody's neighbour.
    fn make_room(&mut self, now: Time) {
        let own = scramble(self.id.0.into());
        let since = self.trusted_since;
        let rank = |known: &Neighbour<_>| {
            let is_trusted = known.is_usable() && known.seen_at >= since;
            (is_trusted, scramble(own ^ known.link.address), known.link)
        };
        let mut ranks = Vec::from_iter(self.neighbours.iter().map(rank));
        let last = ranks.len() / EVICTED_ONE_IN;
        let (_, &mut last_to_go, _) = ranks.select_nth_unstable(last);
        self.forget_neighbours(|known| rank(known) <= last_to_go);
        // A list would leave out nodes that are heard, and each would then ask whether it is.
        self.reported_at = Some(now);
    }

    pub(super) fn note_signal(&mut self, now: Time, link: Link, margin: f32) {
        if !self.shared().link_quality {
            return;
        }
        match self.neighbours.on_link(link) {
            Some(known) => known.estimate.note_signal(now, margin, &mut self.channel),
            None => self.strange_signal = Some((link, margin)),
        }
    }

    pub(super) fn forget_neighbours(&mut self, gone: impl Fn(&Neighbour<P::View>) -> bool) {
        let report = |link| self.outputs.push_back(Output::NeighbourLost(link));
        self.neighbours.remove(gone, report);
    }

    pub(super) fn fail_link(&mut self, link: Link, silent_for: Time) -> bool {
        let (id, config) = (self.id, self.shared());
        if !config.failover {
            return false;
        }
        let congested = config.overhearing && silent_for < config.congestion_window;
        let judges = config.link_quality;
        let Some(neighbour) = self.neighbours.on_link(link) else {
            return true;
        };
        if congested && neighbour.excuses < MAX_EXCUSES {
            neighbour.excuses += 1;
        } else {
            log::info!("node {id}: link to {} is broken", neighbour.id);
            if !std::mem::replace(&mut neighbour.broken, true) && judges {
                neighbour.estimate.note_failure();
            }
        }
        neighbour.broken
    }

    /// An answer after an update was due shows that the update was lost, not the neighbour. It
    /// does not keep the neighbour from timing out: a radio goes on acknowledging frames after its
    /// node has stopped routing.
    pub(super) fn confirm_link(&mut self, now: Time, link: Link) {
        let (period, overhearing) = (self.longest_period(), self.shared().overhearing);
        if let Some(neighbour) = self.neighbours.on_link(link) {
            neighbour.excuses = 0;
            neighbour.note_acknowledgement();
            if overhearing && now - neighbour.heard_at > period {
                neighbour.seen_at = now;
            }
        }
    }

    /// Returns whether the link was broken and now is not.
    pub(super) fn revive_link(&mut self, link: Link) -> bool {
        self.shared().overhearing
            && self
                .neighbours
                .on_link(link)
                .is_some_and(|neighbour| std::mem::take(&mut neighbour.broken))
    }
}
