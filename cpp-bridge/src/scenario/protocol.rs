//! A protocol by its name, for whoever installs it: an experiment or a user's own scenario.

use field_routing_scenario::{Error, Family, Mover, Settings, Stage, no_effect};

use super::ffi::{ChosenProtocol, NamedText, ProtocolFamily};

pub fn choose_protocol(name: &str, attributes: &str) -> Result<ChosenProtocol, Error> {
    let settings = Settings::from_pairs([("protocol", name), ("attributes", attributes)])?;
    let protocol = settings.protocol;
    // Our own protocols check their attributes as they are set.
    if protocol.family == Family::Stock {
        settings.validate()?;
    }
    let variant = match protocol.family {
        // The communication patterns are ways to use the one service layer.
        Family::Service if !name.starts_with("service") => "service",
        _ => protocol.untuned(),
    };
    let named = |(name, text): (&str, &str)| NamedText {
        name: name.into(),
        text: text.into(),
    };
    Ok(ChosenProtocol {
        family: protocol.family.into(),
        variant: variant.into(),
        is_custom: protocol.is_custom(),
        attributes: settings.applied_attributes().map(named).collect(),
        notes: settings.notes([], Stage::ns3(Mover::Nothing)),
    })
}

impl ChosenProtocol {
    pub(super) fn note_on_missing(&self, attribute: &str) -> String {
        let cause = format!("{} has no such attribute", self.variant);
        no_effect(attribute, &cause)
    }
}

impl From<Family> for ProtocolFamily {
    fn from(family: Family) -> Self {
        match family {
            Family::Fdmr => Self::Fdmr,
            Family::Anycast => Self::Anycast,
            Family::Stock => Self::Stock,
            Family::Service => Self::Service,
            Family::Quorum => Self::Quorum,
        }
    }
}
