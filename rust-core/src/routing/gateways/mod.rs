//! Gateways: nodes that announce the networks behind them.
//!
//! A gateway floods one small announcement each update interval. A source picks the longest prefix
//! that holds its destination, and then one gateway of that prefix. It names that gateway in the
//! packet's routing header, and the packet climbs the field of the gateway's own address. So
//! failover, rescue and fields on demand serve gateways as they serve any node.
//!
//! | File | What it decides |
//! |---|---|
//! | `own.rs` | Which networks this node announces, and when |
//! | `flood.rs`, `sending.rs` | How announcements spread, are asked for again, and expire |
//! | `filter.rs` | Which of the others' networks this node uses |
//! | `routes.rs` | Which gateway serves each prefix, and when that changes |
//! | `connections.rs` | Which gateway each open connection keeps all the same |
//!
//! Hosts use all of this through an [`IpNode`](super::ip::IpNode).

mod connections;
mod filter;
mod flood;
mod frame;
mod own;
mod prefix;
mod routes;
mod sending;

use std::fmt;
use std::net::IpAddr;

use rand_chacha::ChaCha8Rng;

pub(crate) use connections::Connection;
pub use filter::{Filter, Refusal};
pub use frame::{Announcement, GatewayFrame};
pub use own::{Subnet, SubnetKind, check_network, check_networks};
pub use prefix::Prefix;
pub use routes::Route;

use self::connections::Connections;
use self::flood::{Flood, Standing};
use self::own::Own;
use self::routes::Routes;
use super::fdmr::FdmrParameters;
use super::router::{Context, LinkState};
use crate::jitter::Jitter;
use crate::{Address, Link, Time};

/// The parameters that concern gateways.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    pub(crate) interval: Time,
    is_quiet: bool,
    patience: f64,
    retries: u32,
    grace: Time,
    hold: Time,
    max_gateways: usize,
}

#[doc(hidden)]
impl From<&FdmrParameters> for Settings {
    fn from(config: &FdmrParameters) -> Self {
        Self {
            interval: config.router.update_interval,
            is_quiet: config.router.quiet,
            patience: config.gateway_patience,
            retries: config.gateway_retries,
            grace: config.gateway_grace,
            hold: config.gateway_hold,
            max_gateways: config.max_gateways as usize,
        }
    }
}

/// What the parts are lent for one call.
pub(crate) struct Call<'a> {
    pub now: Time,
    pub rng: &'a mut ChaCha8Rng,
    pub settings: Settings,
}

impl Call<'_> {
    /// A random time from now, within the `shares` of `interval`.
    fn after(&mut self, interval: Time, shares: [f64; 2]) -> Time {
        self.now + self.rng.span_in(interval, shares)
    }
}

/// All that one node knows of gateways. With none about, it has no deadline and sends nothing.
#[derive(Default)]
pub(crate) struct Gateways {
    pub own: Own,
    flood: Flood,
    pub filter: Filter,
    pub routes: Routes,
    connections: Connections,
}

impl Gateways {
    /// Returns the route that `destination` takes, unless it is on one of the node's own links.
    pub fn route_to(&self, destination: IpAddr) -> Option<Route> {
        let route = self.routes.longest_match(destination)?;
        let is_nearer = |subnet: &Subnet| {
            subnet.prefix.contains(destination)
                && subnet.prefix.length() >= route.network.length()
                && match subnet.kind {
                    SubnetKind::Mesh => true,
                    SubnetKind::Wire => !route.is_own(),
                    SubnetKind::WireDown => false,
                }
        };
        (!self.own.subnets.iter().any(is_nearer)).then_some(route)
    }

    /// Whether a datagram for `destination` should turn from `gateway`. TCP waits for one that is
    /// only late, as a pause does it less harm than a change.
    pub fn has_given_up(&self, gateway: Address, destination: IpAddr, is_tcp: bool) -> bool {
        self.own.address == Some(gateway)
            || match self.flood.standing(gateway, destination) {
                None | Some(Standing::Live) => false,
                Some(Standing::Late) => !is_tcp,
                Some(Standing::Gone) => true,
            }
    }

    /// Returns the gateway for a datagram of this node's own `connection`, which would take
    /// `route` if it were new.
    pub fn gateway_for(
        &mut self,
        (now, settings): (Time, Settings),
        connection: Connection,
        destination: IpAddr,
        route: Route,
    ) -> Address {
        if settings.hold == Time::ZERO || route.is_own() {
            return route.gateway;
        }
        let kept = (self.connections.gateway_of(connection, now - settings.hold))
            .filter(|&kept| kept == route.gateway || self.may_use(kept, destination))
            .unwrap_or(route.gateway);
        self.connections.note(now, connection, kept);
        match self.has_given_up(kept, destination, connection.is_tcp) {
            true => route.gateway,
            false => kept,
        }
    }

    pub fn handle_frame<View>(
        &mut self,
        cx: &mut Context<View>,
        settings: Settings,
        from: Link,
        frame: GatewayFrame,
    ) {
        // No packet could go back over a one-way link.
        let sender = cx.neighbours.index_of(from);
        if sender.is_some_and(|sender| cx.neighbours.state(sender) == LinkState::OneWay) {
            return;
        }
        let added = sender.map_or(0, |sender| cx.neighbours[sender].cost().added_hops());
        let (now, rng) = (cx.now, &mut cx.rng);
        let call = &mut Call { now, rng, settings };
        for mut heard in frame.announcements {
            heard.hops = heard.hops.saturating_add(added);
            if self.own.address == Some(heard.gateway) {
                self.own.hear_of_itself(call, from, &heard);
            } else {
                self.flood.hear(call, from, heard);
            }
        }
    }

    pub fn handle_timeout<View>(&mut self, cx: &mut Context<View>, settings: Settings) {
        let (now, relays, rng) = (cx.now, cx.relays(), &mut cx.rng);
        let call = &mut Call { now, rng, settings };
        let mut due = self.flood.take_due(call, cx.id);
        due.retain(|_| relays);
        due.extend(self.own.take_due(call));
        for frame in GatewayFrame::pack(due, cx.frame_limit) {
            cx.broadcast(frame.emit());
        }
    }

    pub fn next_deadline(&self) -> Time {
        self.flood.next_deadline().min(self.own.next_deadline())
    }

    fn offers_of_others(&self) -> impl Iterator<Item = Route> {
        (self.flood.offers(Standing::Live)).chain(self.flood.offers(Standing::Late))
    }

    /// Whether `gateway` leads to `destination` by a network that the filter lets pass.
    fn may_use(&self, gateway: Address, destination: IpAddr) -> bool {
        let mut its = self.offers_of_others().filter(|it| it.gateway == gateway);
        its.any(|it| it.network.contains(destination) && self.filter.refusal(it.network).is_none())
    }

    pub fn refused(&self) -> impl Iterator<Item = (Prefix, Refusal)> {
        let networks = self.offers_of_others().map(|offer| offer.network);
        networks.filter_map(|network| Some((network, self.filter.refusal(network)?)))
    }

    /// Chooses each prefix's gateway afresh. Returns whether any choice has changed.
    pub fn review(&mut self, now: Time, settings: Settings) -> bool {
        let mut offers = Vec::from_iter(self.own.offers().chain(self.flood.offers(Standing::Live)));
        let mut late = Vec::from_iter(self.flood.offers(Standing::Late));
        late.retain(|late| offers.iter().all(|live| live.network != late.network));
        offers.append(&mut late);
        offers.retain(|offer| offer.is_own() || self.filter.refusal(offer.network).is_none());
        self.routes.choose(now, settings, offers)
    }
}

/// Writes nothing while there is no gateway.
impl fmt::Display for Gateways {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, route) in self.routes.iter().enumerate() {
            if index == 0 {
                out.write_str("Network             Gateway          Hops\n")?;
            }
            let (network, gateway) = (route.network.to_string(), route.gateway);
            writeln!(out, "{network:<19} {gateway:<16} {}", route.hops)?;
        }
        Ok(())
    }
}
