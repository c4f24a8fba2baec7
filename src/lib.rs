//! Simulations, campaigns, statistics and plots for field-based routing.

// Only the C++ that build.rs links calls the bridge, and rustc cannot see that.
#[cfg(feature = "ns3")]
use field_routing_bridge as _;

mod campaign;
pub mod commands;
pub mod field;
pub mod output;
pub mod plot;
mod report;
pub mod reproduce;
pub mod simulate;
pub mod stats;
pub mod trace;
