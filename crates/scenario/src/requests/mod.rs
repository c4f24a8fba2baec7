//! Runs of the protocols that sit directly on the link layer, where a planned packet is a request.
//!
//! A protocol and its applications make a [`RequestNode`]. An engine hosts one [`Station`] for each
//! node and passes every [`Note`] to a [`Ledger`], so both engines count in the same way.

mod ledger;
mod node;
mod quorum;
mod service;
mod station;

pub use ledger::Ledger;
pub use node::{Report, RequestNode, Traffic};
pub use station::{Note, Station};

use field_routing_core::Time;

use crate::error::Error;
use crate::plan::Plan;
use crate::protocol::Family;
pub use crate::request_config::{MTU, check};
use crate::time::Nanos;

/// The station of one node. The plan's protocol must [sit on the link
/// layer](Family::sits_on_link_layer).
pub fn station(plan: &Plan, node: u32) -> Result<Station, Error> {
    station_at(plan, node, 0)
}

/// Works as [`station`] does, for a node that recovers at `now` with no state.
pub fn station_at(plan: &Plan, node: u32, now: Nanos) -> Result<Station, Error> {
    let (protocol, now) = (plan.settings().protocol, Time(now));
    Ok(Station::new(match protocol.family {
        Family::Service => Box::new(service::ServiceWorkload::new(plan, node, now)?),
        Family::Quorum => Box::new(quorum::QuorumWorkload::new(plan, node, now)?),
        _ => return Err(Error::new("protocol", format!("{protocol} runs over IP"))),
    }))
}
