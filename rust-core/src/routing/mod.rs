//! Field-based routing, from a neighbour's frame to the orders for a datagram.
//!
//! Each module uses only those above it in this list.
//!
//! | Module | What it decides |
//! | --- | --- |
//! | [`router`] | What the protocols share: when to speak, which links work, failover and rescue |
//! | [`field`], [`fdmr`] | The next hop, by a potential field or by temperatures on DSDV |
//! | [`gateways`] | Which node takes a datagram for a network outside the mesh |
//! | [`ip`] | What a node does with a datagram: its header, its fragments and its gateway |
//!
//! Our own hosts use these types, which may change with any release. Other programs use those at
//! the root of the crate, which do not.

pub mod fdmr;
pub mod field;
pub mod gateways;
pub mod ip;
pub mod router;

mod loss;
mod packet;
mod tuning;

pub use loss::{DropReason, Loss};
pub use packet::{Action, Decision, Demands, Origin, Packet};
pub use router::{Event, Protocol, Router};
