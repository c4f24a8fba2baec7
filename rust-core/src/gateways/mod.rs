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
//! | `routes.rs` | Which gateway serves each prefix, and when that changes |
//!
//! Hosts use all of this through an [`IpNode`](crate::ip::IpNode).
//!
//! ```
//! use field_routing_core::ip::{Interface, IpNode};
//! use field_routing_core::link_protocol::LinkProtocol;
//! use field_routing_core::{FdmrRouter, Link, NodeId, Time};
//!
//! let [mut gateway, mut client] = [1, 2].map(|id: u8| {
//!     let router = FdmrRouter::new(Time::ZERO, NodeId(id.into()), Default::default(), 0);
//!     let mut node = IpNode::new(router, 0);
//!     node.set_interfaces(Time::ZERO, vec![Interface::new(0, 1500, vec![[10, 0, 0, id].into()])]);
//!     node
//! });
//! gateway.announce_network(Time::ZERO, "0.0.0.0/0".parse()?)?;
//!
//! let now = Time::from_secs(1);
//! gateway.handle_timeout(now);
//! while let Some(transmit) = gateway.poll_transmit() {
//!     client.handle_frame(now, Link::default(), &transmit.frame);
//! }
//! let route = client.gateway_route([192, 0, 2, 7].into()).unwrap();
//! assert_eq!((route.gateway.to_string(), route.hops), ("10.0.0.1".into(), 1));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod flood;
mod frame;
mod own;
mod prefix;
mod routes;
mod sending;

use std::fmt;
use std::net::IpAddr;

pub use frame::{Announcement, GatewayFrame};
pub use own::{Subnet, SubnetKind, check_network, check_networks};
pub use prefix::Prefix;
pub use routes::Route;

use self::flood::Flood;
use self::own::Own;
use self::routes::Routes;
use crate::fdmr::FdmrConfig;
use crate::router::Node;
use crate::{Address, Link, Protocol, Time};

/// The parameters that concern gateways.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    interval: Time,
    patience: f64,
    retries: u32,
    max_gateways: usize,
}

impl From<&FdmrConfig> for Settings {
    fn from(config: &FdmrConfig) -> Self {
        Self {
            interval: config.router.update_interval,
            patience: config.gateway_patience,
            retries: config.gateway_retries,
            max_gateways: config.max_gateways as usize,
        }
    }
}

/// All that one node knows of gateways. With none about, it has no deadline and sends nothing.
#[derive(Default)]
pub(crate) struct Gateways {
    pub own: Own,
    flood: Flood,
    pub routes: Routes,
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

    /// Whether `gateway` is known to have failed, or not to lead to `destination`.
    pub fn has_given_up(&self, gateway: Address, destination: IpAddr) -> bool {
        self.own.address == Some(gateway) || self.flood.has_given_up(gateway, destination)
    }

    pub fn handle_frame<P: Protocol>(
        &mut self,
        now: Time,
        node: &mut Node<P>,
        settings: Settings,
        from: Link,
        frame: GatewayFrame,
    ) {
        // No packet could go back over a one-way link.
        let sender = node.neighbours.on_link(from);
        if sender.is_some_and(|sender| sender.is_deaf()) {
            return;
        }
        for heard in frame.announcements {
            if self.own.address == Some(heard.gateway) {
                self.own.hear_of_itself(now, node, from, &heard);
            } else {
                self.flood.hear(now, node, settings, from, heard);
            }
        }
    }

    pub fn handle_timeout<P: Protocol>(
        &mut self,
        now: Time,
        node: &mut Node<P>,
        settings: Settings,
    ) {
        let mut due = self.flood.take_due(now, node, settings);
        due.retain(|_| node.relays);
        due.extend(self.own.take_due(now, node));
        for frame in GatewayFrame::pack(due, node.frame_limit) {
            node.broadcast(frame.emit());
        }
    }

    pub fn next_deadline(&self) -> Time {
        self.flood.next_deadline().min(self.own.next_deadline())
    }

    /// Chooses each prefix's gateway afresh. Returns whether any choice has changed.
    pub fn review(&mut self, now: Time, settings: Settings) -> bool {
        let offers = self.own.offers().chain(self.flood.offers());
        self.routes.choose(now, settings, offers.collect())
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
