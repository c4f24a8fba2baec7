//! The names and types that other programs use, which stay as they were released. A reader who
//! wants to know how routing works can skip this folder: it decides nothing.
//!
//! A type that can grow, or need not, is the working one under its released path. The others are
//! converted here to and from those of [`routing`](crate::routing), which can change.

pub mod config;
pub mod fdmr;
pub mod field;
pub mod gateways;
pub mod ip;
pub mod router;
pub mod wire;

mod frozen;
mod packet;
mod protocol;

pub use self::packet::{Packet, Verdict};
pub use self::router::{Output, Protocol, Router};

/// One node of field-based anycast or of its baselines.
pub type FieldRouter = Router<field::Field>;
/// One node of FDMR or of its baselines.
pub type FdmrRouter = Router<fdmr::Fdmr>;
