//! The command line of `fieldsim`, in [`commands`].
//!
//! The work is done by the `field-routing-*` crates. The other modules here re-export them, so that
//! one dependency is enough to use the results in a program of your own:
//!
//! ```
//! let experiments = fieldsim::reproduce::registry();
//! let tables = experiments.iter().find(|each| each.name == "density-tables").unwrap();
//! let outcome = (tables.run)(fieldsim::reproduce::Effort::Quick)?;
//! fieldsim::output::print(&outcome.claims[0].measured)?;
//! # anyhow::Ok(())
//! ```

// Only the C++ that build.rs links calls the bridge, and rustc cannot see that.
#[cfg(feature = "ns3")]
use field_routing_bridge as _;

pub mod commands;
pub mod simulate;

pub use field_routing_figures::{plot, stats};
pub use field_routing_inspect::{field, trace};
pub use field_routing_reproduce as reproduce;
pub use field_routing_text_output as output;
