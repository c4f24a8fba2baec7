//! Runs of the protocols that sit directly on the link layer, where a planned packet is a request.
//!
//! A protocol and its applications make a [`RequestNode`]. An engine hosts one [`Station`] for each
//! node and passes every [`Note`] to a [`Ledger`], so both engines count in the same way.

mod ledger;
mod quorum;
mod service;
mod station;

use field_routing_core::Time;
use field_routing_core::config::Parameters;
use field_routing_core::link_protocol::LinkProtocol;

pub use ledger::Ledger;
pub use station::{Note, Station};

use crate::{Error, Family, Packet, Plan, Settings};

/// What 802.11 carries after its LLC header.
pub const MTU: u16 = 2296;

/// One node's protocol, with the applications that play its part in the plan.
pub trait RequestNode: LinkProtocol<Event = Report> + Send {
    /// This node is the source of `packet`, which is due now.
    fn request(&mut self, now: Time, packet: &Packet);

    fn traffic(&self, frame: &[u8]) -> Traffic;

    /// The potential of group 0, for recordings.
    fn potential(&self) -> Option<f64> {
        None
    }
}

/// How a frame is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Traffic {
    Control,
    Data {
        /// The request, if the frame names it.
        packet: Option<u32>,
        /// Counted as control bytes.
        routing_bytes: u32,
    },
}

/// What a node's applications say about the run. Reasons and names are in snake case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Report {
    /// The request is complete, and `member` completed it.
    Delivered { packet: u32, member: u32, hops: u32 },
    /// The request came to a member, whatever becomes of the answer.
    Reached { packet: u32 },
    /// A node dropped one copy of the request or of its answer.
    Lost { packet: u32, reason: &'static str },
    /// The client has given up. The reason stands unless the loss of a copy explains the failure.
    Failed { packet: u32, reason: &'static str },
    /// Adds to the figure of that name in the outcome, except during the warm-up.
    Count { name: &'static str, amount: u64 },
}

/// Refuses settings that their protocol cannot run with.
pub fn check(settings: &Settings) -> Result<(), Error> {
    match settings.protocol.family {
        Family::Service => service::config(settings, settings.hop_limit).map(drop),
        Family::Quorum => quorum::config(settings).map(drop),
        _ => Ok(()),
    }
}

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

/// Applies the settings that every field has, and then the attributes.
fn configure(config: &mut impl Parameters, settings: &Settings) -> Result<(), Error> {
    let shared = [
        ("period", "UpdateInterval", settings.period.to_string()),
        ("exponent", "Exponent", settings.exponent.to_string()),
    ];
    configure_with(config, settings, shared)
}

/// Applies each `(setting, parameter, text)`, and then the attributes.
fn configure_with<'a>(
    config: &mut impl Parameters,
    settings: &'a Settings,
    shared: impl IntoIterator<Item = (&'a str, &'a str, String)>,
) -> Result<(), Error> {
    let attributes = settings.attributes.0.iter();
    let attributes = attributes.map(|(name, text)| ("attributes", name.as_str(), text.clone()));
    for (setting, name, text) in shared.into_iter().chain(attributes) {
        let refusal = |error| Error::new(setting, format!("{setting}: {error}"));
        config.set(name, &text).map_err(refusal)?;
    }
    Ok(())
}
