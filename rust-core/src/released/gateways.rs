//! Gateways: nodes that announce the networks behind them. `routing/gateways/` has their rules.
//!
//! Hosts use them through an [`IpNode`](crate::ip::IpNode).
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

pub use crate::routing::gateways::{
    Announcement, GatewayFrame, Prefix, Route, Settings, Subnet, SubnetKind, check_network,
    check_networks,
};
