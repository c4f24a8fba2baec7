//! Runs the core's state machines on a moving unit-disk graph with no MAC.
//!
//! Two nodes are linked while they are within range. Frames never collide or queue, and each takes
//! [`HOP_TIME`]. [`run`] carries out an experiment's plan, and [`LinkHost`] runs any protocol
//! under a script, as here FDMR on a chain of three nodes.
//!
//! ```
//! use field_routing_core::{Address, FdmrRouter, NodeId, Time};
//! use field_routing_graph_engine::{LinkHost, Radio, stationary};
//!
//! let chain = stationary(&[(0.0, 0.0), (200.0, 0.0), (400.0, 0.0)]);
//! let router = |node| FdmrRouter::new(Time::ZERO, NodeId(node), Default::default(), node.into());
//! let mut host = LinkHost::new(&chain, Radio::ideal(250.0), router);
//! host.call(2, |now, router| router.set_addresses(now, &[Address(2)]));
//! host.run_until(Time::from_secs(60));
//!
//! let temperature = |node| host.node(node).temperature(Address(2));
//! assert!(0.0 < temperature(0) && temperature(0) < temperature(1));
//! ```

#![forbid(unsafe_code)]

mod air;
mod grid;
mod host;
mod links;
mod lockstep;
mod observer;
mod options;
mod radio;
mod requests;
mod routed;
mod run;
mod script;

pub use links::{Links, stationary};
pub use options::{Options, Run};
pub use radio::{HOP_TIME, Radio, link_to, node_at};
#[doc(hidden)]
pub use run::run_recorded;
pub use run::{check, check_attributes, run, run_and_tally};
pub use script::{Counts, LinkHost, Notice};
