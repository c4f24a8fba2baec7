//! Whether a gateway would deliver to a network, for a host that can list its whole routing table.

use super::{HostRoute, IpNode, Routing};
use crate::Time;
use crate::routing::gateways::Prefix;

/// What a gateway's host has found of its ways out of the mesh.
#[derive(Default)]
pub struct WaysOut {
    /// The networks in which its other devices have an address, be they up or down.
    pub lans: Vec<Prefix>,
    /// Its working routes to other machines.
    pub routes: Vec<Prefix>,
    /// Its routes that end on the machine itself, and depend on no device.
    pub local_routes: Vec<Prefix>,
    pub forwards: bool,
    /// The networks whose checks get no answer.
    pub unanswered: Vec<Prefix>,
}

/// Why a network is not announced for now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    NoRoute,
    ForwardingOff,
    Unanswered,
}

/// A gateway's way to one of its networks.
pub struct Uplink {
    network: Prefix,
    /// The prefix length of the LAN that the network is on, or was: a network manager removes the
    /// address with the cable. No shorter route leads there.
    lan_length: u8,
}

impl Uplink {
    /// Begins to follow a network that `node` has been told to announce.
    pub fn new<P: Routing>(now: Time, node: &mut IpNode<P>, network: Prefix) -> Self {
        // A node takes its host at its word until a route goes, but an uplink may come up late.
        node.note_host_routes(now, network, &[route_out(network)]);
        Self {
            network,
            lan_length: 0,
        }
    }

    /// Has `node` announce the network, or else returns why it does not.
    pub fn review<P: Routing>(
        &mut self,
        now: Time,
        node: &mut IpNode<P>,
        ways: &WaysOut,
    ) -> Option<Obstacle> {
        let network = self.network;
        let lans = ways.lans.iter().filter(|lan| lan.covers(network));
        self.lan_length = (lans.map(|lan| lan.length()).max()).unwrap_or(self.lan_length);
        let ends_here = ways.local_routes.iter().any(|to| to.overlaps(network));
        let obstacle = if !ways.forwards && !ends_here {
            Some(Obstacle::ForwardingOff)
        } else {
            (ways.unanswered.contains(&network)).then_some(Obstacle::Unanswered)
        };
        let routes = ways.routes.iter().chain(&ways.local_routes).copied();
        let routes = routes.filter(|to| obstacle.is_none() && to.length() >= self.lan_length);
        let has_way = node.note_host_routes(now, network, &Vec::from_iter(routes.map(route_out)));
        obstacle.or((!has_way).then_some(Obstacle::NoRoute))
    }
}

fn route_out(network: Prefix) -> HostRoute {
    HostRoute {
        network,
        leads_into_mesh: false,
        is_to_own_subnet: false,
    }
}
