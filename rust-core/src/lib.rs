//! Every protocol decision of field-routing, as state machines with no I/O and no clock.
//!
//! A host owns the bytes, the devices and the clock. It drives each node's protocol through one
//! contract, [`link_protocol::LinkProtocol`], whose page has a small host in full.
//!
//! | Module | What it decides |
//! | --- | --- |
//! | [`field`], [`fdmr`] | The next hop, by a potential field or by temperatures on DSDV |
//! | [`router`] | What those two share: neighbours, failover, rescue and the buffer |
//! | [`ip`] | What a node does with a datagram: its header, fragments and hop limit |
//! | [`gateways`] | Which node takes a datagram for a network outside the mesh |
//! | [`service`], [`quorum`] | Service discovery and k-anycast, directly on the link |
//! | [`acknowledger`] | Whether a unicast has arrived, for a host whose devices do not say |
//!
//! The first four rows, [`config`] and [`wire`] are the released names, in `released/`. The rules
//! behind them are in `routing/`, which is the place to start reading.
//!
//! Here a node hears a member of a group, and then sends a packet its way.
//!
//! ```
//! use field_routing_core::{Destination, FieldRouter, Link, NodeId, Output, Packet, Time, Verdict};
//!
//! let new = |id| FieldRouter::new(Time::ZERO, NodeId(id), Default::default(), 0);
//! let (mut client, mut member) = (new(0), new(1));
//! let (group, link) = (Destination(7), Link { interface: 0, address: 1 });
//! member.join(Time::ZERO, group, 1.0)?;
//!
//! let now = Time::from_secs(5);
//! member.handle_timeout(now);
//! while let Some(Output::Broadcast(frame)) = member.poll_output() {
//!     client.handle_frame(now, link, &frame)?;
//! }
//! let verdict = client.originate(now, &mut Packet::new(0, group, 0));
//! assert_eq!(verdict, Verdict::Forward { link, last_hop: false });
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

pub mod acknowledger;
pub mod bounds;
#[doc(hidden)]
pub mod duplicate_address;
#[doc(hidden)]
pub mod formats;
pub mod link_protocol;
pub mod potential;
pub mod quorum;
#[doc(hidden)]
pub mod routing;
pub mod service;

#[doc(hidden)]
pub mod logging;

mod address;
mod allowance;
mod backlog;
mod delivered;
mod hash;
mod jitter;
mod parameters;
mod released;
mod sequence;
mod time;
mod timed_map;

pub use address::{Address, Destination, Link, NodeId};
pub use released::{FdmrRouter, FieldRouter, Output, Packet, Protocol, Router, Verdict};
pub use released::{config, fdmr, field, gateways, ip, router, wire};
pub use routing::{Demands, DropReason};
pub use sequence::Sequence;
pub use time::Time;
