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

use crate::error::Error;
use crate::plan::Plan;
use crate::protocol::Family;
pub use crate::request_config::{MTU, check};

/// The station of one node. The plan's protocol must [sit on the link
/// layer](Family::sits_on_link_layer).
pub fn station(plan: &Plan, node: u32) -> Result<Station, Error> {
    let protocol = plan.settings().protocol;
    Ok(Station::new(match protocol.family {
        Family::Service => Box::new(service::ServiceWorkload::new(plan, node)?),
        Family::Quorum => Box::new(quorum::QuorumWorkload::new(plan, node)?),
        _ => return Err(Error::new("protocol", format!("{protocol} runs over IP"))),
    }))
}
