//! Where the mesh meets this machine's other networks: which of its routes the core is told of, and
//! which of the core's routes the kernel gets.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use field_routing_core::Time;
use field_routing_core::routing::fdmr::Fdmr;
use field_routing_core::routing::ip::{HostRoute, IpNode};

use crate::netlink::Route;
use crate::{Error, Prefix};

/// A network in which a device of this machine has an address.
pub(crate) struct Lan {
    pub network: Prefix,
    pub is_up: bool,
}

/// What a gateway finds of its ways out.
pub(crate) struct Uplinks {
    pub routes: Vec<Route>,
    pub forwards: bool,
    /// The networks whose checks get no answer.
    pub unanswered: Vec<Prefix>,
}

/// Why a network is not announced for now.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Obstacle {
    NoRoute,
    ForwardingOff,
    Unanswered,
}

#[derive(Default)]
struct Announced {
    /// The prefix length of the LAN that it is on, or was: a network manager removes the address
    /// with the cable. No shorter route leads there.
    lan_len: u8,
    obstacle: Option<Obstacle>,
}

#[derive(Default)]
pub(crate) struct Networks {
    pub lans: Vec<Lan>,
    /// Peers may take these parts of the LANs.
    accepted: Vec<Prefix>,
    /// The peers' networks that the kernel does not get. It follows the core's bounded table.
    ignored: BTreeSet<Prefix>,
    announced: BTreeMap<Prefix, Announced>,
    has_warned_of_forwarding: bool,
    /// A network has been added that has yet to be reviewed.
    needs_review: bool,
}

impl Networks {
    pub fn new(accepted: Vec<Prefix>) -> Self {
        Self {
            accepted,
            ..Self::default()
        }
    }

    pub fn is_gateway(&self) -> bool {
        !self.announced.is_empty()
    }

    /// It holds until [`review`](Self::review) finds an obstacle.
    pub fn announce(
        &mut self,
        now: Time,
        node: &mut IpNode<Fdmr>,
        network: Prefix,
    ) -> Result<(), Error> {
        if let Entry::Vacant(entry) = self.announced.entry(network) {
            node.announce_network(now, network.into())?;
            // The core takes a host at its word until a route goes, but an uplink may come up late.
            node.note_host_routes(now, network.into(), &[host_route(network)]);
            entry.insert(Announced::default());
            self.needs_review = true;
        }
        Ok(())
    }

    /// Returns whether a network has been added since the last call.
    pub fn take_need_of_review(&mut self) -> bool {
        std::mem::take(&mut self.needs_review)
    }

    pub fn withdraw(
        &mut self,
        now: Time,
        node: &mut IpNode<Fdmr>,
        network: Prefix,
    ) -> Result<(), Error> {
        if self.announced.remove(&network).is_none() {
            return Err(Error::new(format!("this node does not announce {network}")));
        }
        node.withdraw_network(now, network.into());
        Ok(())
    }

    pub fn withdraw_all(&mut self, now: Time, node: &mut IpNode<Fdmr>) {
        for network in std::mem::take(&mut self.announced).into_keys() {
            node.withdraw_network(now, network.into());
        }
    }

    /// Tells the core of the routes that would deliver, so that a gateway knows when it is cut off.
    pub fn review(&mut self, now: Time, node: &mut IpNode<Fdmr>, uplinks: &Uplinks) {
        if !uplinks.forwards && !self.has_warned_of_forwarding {
            log::warn!("this gateway does not forward: run `sysctl net.ipv4.ip_forward=1`");
        }
        self.has_warned_of_forwarding = !uplinks.forwards;
        for (&network, state) in &mut self.announced {
            let around = self.lans.iter().filter(|lan| lan.network.covers(network));
            state.lan_len = around
                .map(|lan| lan.network.len)
                .max()
                .unwrap_or(state.lan_len);
            let obstacle = uplinks.obstacle_to(network);
            let routes = uplinks.routes.iter().map(|route| route.network);
            let routes = routes.filter(|to| obstacle.is_none() && to.len >= state.lan_len);
            let routes = Vec::from_iter(routes.map(host_route));
            let has_way = node.note_host_routes(now, network.into(), &routes);
            let obstacle = obstacle.or((!has_way).then_some(Obstacle::NoRoute));
            if std::mem::replace(&mut state.obstacle, obstacle) != obstacle {
                log_change(network, obstacle);
            }
        }
    }

    /// Returns the peers' networks, but for parts of a LAN: their longer prefix would beat the
    /// LAN's own route, whatever its metric.
    pub fn routes_into_mesh(&mut self, node: &IpNode<Fdmr>) -> BTreeSet<Prefix> {
        let theirs = node.gateway_routes().filter(|route| !route.is_own());
        let theirs = theirs.filter_map(|route| Prefix::of(route.network));
        let (ignored, taken): (BTreeSet<_>, _) = theirs.partition(|&it| self.is_protected(it));
        if let Some(network) = ignored.difference(&self.ignored).next() {
            log::warn!(
                "ignoring a peer's {network}, which lies in a network of this machine: \
                 --accept {network} would take it"
            );
        }
        self.ignored = ignored;
        taken
    }

    fn is_protected(&self, network: Prefix) -> bool {
        let holds = |lan: &Lan| lan.is_up && lan.network != network && lan.network.covers(network);
        self.lans.iter().any(holds) && !self.accepted.iter().any(|it| it.covers(network))
    }
}

impl Uplinks {
    fn obstacle_to(&self, network: Prefix) -> Option<Obstacle> {
        let overlaps = |to: Prefix| network.covers(to) || to.covers(network);
        let ends_here = (self.routes.iter()).any(|route| route.is_local && overlaps(route.network));
        if !self.forwards && !ends_here {
            return Some(Obstacle::ForwardingOff);
        }
        (self.unanswered.contains(&network)).then_some(Obstacle::Unanswered)
    }
}

fn log_change(network: Prefix, obstacle: Option<Obstacle>) {
    match obstacle {
        None => log::info!("announcing {network}"),
        Some(Obstacle::NoRoute) => {
            log::warn!("no route leads to {network}: announcing it once one does");
        }
        Some(Obstacle::ForwardingOff) => {
            log::warn!("nothing is forwarded to {network}: announcing it once forwarding is on");
        }
        Some(Obstacle::Unanswered) => {
            log::warn!("no uplink check in {network} is answered: announcing it once one is");
        }
    }
}

/// The kernel is not asked for routes into the mesh, and the core is told of no other subnet.
fn host_route(network: Prefix) -> HostRoute {
    HostRoute {
        network: network.into(),
        leads_into_mesh: false,
        is_to_own_subnet: false,
    }
}
