//! Which gateway this node uses for each network.

use std::cmp::Reverse;
use std::net::{IpAddr, Ipv4Addr};

use super::{Prefix, Settings};
use crate::{Address, Time};

/// A route leads to a network through one gateway.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Route {
    /// The gateway announces this network.
    pub network: Prefix,
    /// This is the gateway's own address in the mesh.
    pub gateway: Address,
    /// The gateway is this many hops away.
    pub hops: u8,
}

impl Route {
    pub(super) fn new(network: Prefix, gateway: Address, hops: u8) -> Self {
        Self {
            network,
            gateway,
            hops,
        }
    }

    /// Returns whether this node is itself the gateway.
    pub fn is_own(self) -> bool {
        self.hops == 0
    }

    fn place(self) -> (Reverse<u8>, Prefix) {
        (Reverse(self.network.length()), self.network)
    }
}

#[derive(Clone, Copy)]
struct Choice {
    route: Route,
    used_at: Option<Time>,
    /// Since when some other gateway has been nearer.
    beaten_since: Option<Time>,
}

impl Choice {
    /// Picks from `offers`, which has the nearest first. A gateway that is in use stays until the
    /// hops that another would save, times the intervals for which that has been so, reach the
    /// patience.
    fn review(&mut self, now: Time, settings: Settings, offers: &[Route]) {
        let nearest = offers[0];
        let same = |offer: &&Route| offer.gateway == self.route.gateway;
        self.route = *offers.iter().find(same).unwrap_or(&nearest);
        let saving = self.route.hops - nearest.hops;
        let since = self.beaten_since.take().unwrap_or(now);
        if saving == 0 {
            return;
        }
        let patience = settings.interval.scaled(settings.patience);
        let is_in_use = self.used_at.is_some_and(|at| now - at < patience);
        if is_in_use && !nearest.is_own() && (now - since).scaled(saving.into()) < patience {
            self.beaten_since = Some(since);
        } else {
            self.route = nearest;
        }
    }
}

/// One choice for each network that is on offer, the longest prefix first.
#[derive(Default)]
pub(crate) struct Routes(Vec<Choice>);

impl Routes {
    pub fn iter(&self) -> impl Iterator<Item = Route> {
        self.0.iter().map(|choice| choice.route)
    }

    pub(super) fn longest_match(&self, to: IpAddr) -> Option<Route> {
        let route = self.iter().find(|route| route.network.contains(to))?;
        let is_unicast = !(to.is_multicast() || to.is_loopback() || to == Ipv4Addr::BROADCAST);
        is_unicast.then_some(route)
    }

    pub fn note_use(&mut self, now: Time, route: Route) {
        if let Some(index) = self.index_of(route) {
            self.0[index].used_at = Some(now);
        }
    }

    fn index_of(&self, route: Route) -> Option<usize> {
        let place = |choice: &Choice| choice.route.place();
        self.0.binary_search_by_key(&route.place(), place).ok()
    }

    /// Returns whether any network has come, gone or changed its gateway.
    pub(super) fn choose(&mut self, now: Time, settings: Settings, mut offers: Vec<Route>) -> bool {
        offers.sort_unstable_by_key(|offer| (offer.place(), offer.hops, offer.gateway));
        let by_network = offers.chunk_by(|one, next| one.network == next.network);
        let chosen = Self(Vec::from_iter(by_network.map(|offers| {
            let route = offers[0];
            let first = Choice {
                route,
                used_at: None,
                beaten_since: None,
            };
            let mut choice = self.index_of(route).map_or(first, |index| self.0[index]);
            choice.review(now, settings, offers);
            choice
        })));
        let ends = |route: Route| (route.network, route.gateway);
        let has_changed = self.iter().map(ends).ne(chosen.iter().map(ends));
        *self = chosen;
        has_changed
    }
}
