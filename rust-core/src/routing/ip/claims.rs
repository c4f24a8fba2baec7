//! Which destinations a protocol takes on a node that has other routing protocols too.

use std::net::IpAddr;

use super::departure::{is_for_many, is_link_local};
use super::{IpNode, Routing, destination_of};

/// What one of our protocols has to do with a destination.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Standing {
    /// It [knows](super::Routing::knows) a way there.
    pub knows: bool,
    /// The destination is in the range that the user has set aside for its groups.
    pub reserves: bool,
    /// It routes to nodes' own addresses, as FDMR does.
    pub is_unicast: bool,
    /// It [has a return path](super::Routing::has_return_path) there.
    pub has_return_path: bool,
    /// It [has a gateway](super::IpNode::gateway_route) for it, the datagram names one, or it
    /// [must not go to one](super::IpNode::keeps_in_mesh).
    pub has_gateway: bool,
}

/// Whether a protocol takes a destination. The last two leave the host to look at its other routes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Claim {
    /// It knows the destination or a gateway to it, or is alone on its node.
    Always,
    /// The destination is not unicast, or only another of our protocols knows it.
    Never,
    /// None of our protocols knows it, and this one takes it as a group that has no member yet.
    Reserved,
    /// None of our protocols knows it, and it suits another of them better.
    Yielded,
    /// Unless there is any other route.
    UnlessRouted,
    /// Unless there is a route that can be believed. One that only holds a radio's whole subnet to
    /// be a hop away cannot.
    UnlessReachable,
}

impl Claim {
    /// Returns whether the protocol takes the destination. `is_routed` is whether the host's other
    /// routing has a route there, and `is_reachable` whether it has one that can be believed.
    #[doc(hidden)]
    pub fn holds(self, is_routed: bool, is_reachable: bool) -> bool {
        match self {
            Self::Always | Self::Reserved => true,
            Self::Never | Self::Yielded => false,
            Self::UnlessRouted => !is_routed,
            Self::UnlessReachable => !is_reachable,
        }
    }
}

impl<P: Routing> IpNode<P> {
    /// Returns this protocol's standing with `to`. The host says whether the user `reserves` it for
    /// the protocol, whether the datagram `is_wrapped`, and the prefix length of any static route
    /// that the user has given for it.
    pub fn standing(
        &self,
        to: IpAddr,
        reserves: bool,
        is_wrapped: bool,
        static_length: Option<u8>,
    ) -> Standing {
        let name = destination_of(to);
        let is_unicast = P::gateway_settings(&self.router).is_some();
        // A static route wins if it is more specific, but not at the gateway, whose way out it is.
        let has_gateway = match self.gateway_route(to) {
            Some(route) => route.is_own() || static_length <= Some(route.network.length()),
            None => self.keeps_in_mesh(to) && static_length <= self.mesh_length(to),
        };
        Standing {
            knows: P::knows(&self.router, name) || is_unicast && self.is_own(name),
            reserves,
            is_unicast,
            has_return_path: P::has_return_path(&self.router, name),
            // A wrapping may name a gateway that this node has not heard of.
            has_gateway: has_gateway || is_unicast && is_wrapped,
        }
    }
}

/// Settles the claim of the first of `standings`, which lists all of our protocols on the node.
/// Pass none if the protocol is alone on its node.
pub fn claim(destination: IpAddr, standings: &[Standing]) -> Claim {
    if is_for_many(destination) || is_link_local(destination) {
        return Claim::Never;
    }
    let Some((own, others)) = standings.split_first() else {
        return Claim::Always;
    };
    let suits_better = |other: &Standing| other.reserves || other.is_unicast && !own.is_unicast;
    if own.knows {
        Claim::Always
    } else if others.iter().any(|other| other.knows) {
        Claim::Never
    } else if own.reserves {
        Claim::Reserved
    } else if others.iter().any(suits_better) {
        Claim::Yielded
    } else if own.has_gateway {
        Claim::Always
    } else if own.is_unicast || own.has_return_path {
        Claim::UnlessReachable
    } else {
        Claim::UnlessRouted
    }
}
