//! The questions that ns-3 asks before a datagram is given to any one router.

use std::net::IpAddr;

use field_routing_core::routing::ip::{self, Claim, Departure, Outlet, Standing};

use super::ffi::{self, IpAddress};

pub(super) fn claim(destination: IpAddress, standings: &[ffi::Standing]) -> ffi::Claim {
    let standings = standings.iter().map(|given| {
        let mut standing = Standing::default();
        (standing.knows, standing.reserves) = (given.knows, given.reserves);
        (standing.is_unicast, standing.has_return_path) = (given.is_unicast, given.has_return_path);
        standing.has_gateway = given.has_gateway;
        standing
    });
    let claim = ip::claim(destination.into(), &Vec::from_iter(standings));
    ffi::Claim {
        if_unrouted: claim.holds(false, false),
        if_routed: claim.holds(true, false),
        if_reachable: claim.holds(true, true),
        is_final: matches!(claim, Claim::Always | Claim::Never),
    }
}

pub(super) fn standing_before_start(table: &str, reserves: bool) -> ffi::Standing {
    let mut standing = Standing::default();
    (standing.reserves, standing.is_unicast) = (reserves, table == "fdmr");
    standing.into()
}

pub(super) fn departure(
    to: IpAddress,
    outlets: &[ffi::Outlet],
    is_alone: bool,
    gateway: ffi::Gateway,
) -> ffi::Departure {
    let outlets = Vec::from_iter(outlets.iter().map(|given| Outlet {
        address: given.subnet.address.into(),
        subnet: (&given.subnet).into(),
        broadcast: Some(IpAddr::from(given.broadcast)).filter(|it| !it.is_unspecified()),
    }));
    let by_gateway = gateway == ffi::Gateway::Another;
    let (is_one_hop, outlet) = match ip::departure(to.into(), &outlets, is_alone, by_gateway) {
        Some(Departure::OneHop(outlet)) => (true, outlet),
        Some(Departure::Routed(outlet)) => (false, outlet),
        None => (false, outlets.len()),
    };
    ffi::Departure { is_one_hop, outlet }
}
