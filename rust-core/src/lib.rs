//! Every protocol decision of field-routing, as state machines with no I/O and no clock.
//!
//! A host (ns-3, the graph engine) keeps one [`Router`] per node and protocol. [`field`] is
//! field-based anycast; [`fdmr`] is DSDV's table exchange carrying temperatures.

#![forbid(unsafe_code)]

pub mod bounds;
pub mod config;
pub mod fdmr;
pub mod field;
pub mod ip;
pub mod link_protocol;
pub mod potential;
pub mod quorum;
pub mod router;
pub mod service;
pub mod wire;

mod address;
mod backlog;
mod latest;
mod packet;
mod sequence;
mod time;
mod timed_map;
mod tuning;

pub use address::{Address, Destination, Link, NodeId};
pub use packet::{Demands, DropReason, Packet, Verdict};
pub use router::{Output, Protocol, Router};
pub use sequence::Sequence;
pub use time::Time;

/// One node of field-based anycast or of its baselines.
pub type FieldRouter = Router<field::Field>;
/// One node of FDMR or of its baselines.
pub type FdmrRouter = Router<fdmr::Fdmr>;
