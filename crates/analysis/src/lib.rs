//! Computes, directly from a graph, the fields on which the protocols settle.
//!
//! No message is simulated here. Potentials, their order and the temperature rule come from
//! `field-routing-core`, so a route found here is the one that the protocols converge to.
//!
//! ```
//! use field_routing_analysis::{Field, Graph, Group, PotentialField};
//! use field_routing_core::potential::Arithmetic;
//!
//! // On the chain 0 - 1 - 2 - 3 - 4, the member at 4 has twice the capacity of the one at 0.
//! let chain = Graph::new(5, [(0, 1), (1, 2), (2, 3), (3, 4)]);
//! let group = Group::new(&chain, &[(0, 1.0), (4, 2.0)]);
//! let field = PotentialField::new(&group, 1.0, Arithmetic::Exact);
//! assert_eq!(field.potential(2), 1.0 / 2.0 + 2.0 / 2.0);
//! assert_eq!(field.route(&chain, 2), [2, 3, 4]);
//! ```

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
