//! One run of one experiment, on either engine.

pub mod ns3;

pub use field_routing_simulate::{Engine, plan, plan_and_warning, plan_and_warnings};
pub use ns3::version as ns3_version;
