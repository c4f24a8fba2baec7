//! Fields as they stand once a protocol has settled, computed directly from a graph.
//!
//! No message is simulated here. Potentials, their order and the temperature rule come from
//! `field-routing-core`, so a route found here is the one that the protocols converge to.

#![forbid(unsafe_code)]

pub mod experiments;
mod field;
mod graph;
mod group;
pub mod input;
mod layout;
mod temperature;

pub use field::Field;
pub use graph::{Graph, Node};
pub use group::{Group, NearestMember, PotentialField};
pub use layout::layout;
pub use temperature::TemperatureField;
