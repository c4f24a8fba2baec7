//! The parameters that a run's settings give a protocol on the link layer.

use field_routing_core::quorum::{MAX_PAYLOAD, QuorumConfig};
use field_routing_core::service::wire::Frame;
use field_routing_core::service::{Pattern, ServiceConfig};

use crate::attributes::WorkloadConfig;
use crate::configure::configure;
use crate::error::Error;
use crate::protocol::Family;
use crate::settings::Settings;

/// What 802.11 carries after its LLC header.
pub const MTU: u16 = 2296;
/// A request begins with its packet id.
const ID_BYTES: usize = 4;

/// Refuses settings that their protocol cannot run with.
pub fn check(settings: &Settings) -> Result<(), Error> {
    match settings.protocol.family {
        Family::Service => service(settings, settings.hop_limit).map(drop),
        Family::Quorum => quorum(settings).map(drop),
        _ => Ok(()),
    }
}

pub(crate) fn pattern(settings: &Settings) -> Option<Pattern> {
    match settings.protocol.name {
        "any-to-any" => Some(Pattern::AnyToAny),
        "one-to-any" => Some(Pattern::OneToAny),
        "one-to-one" => Some(Pattern::OneToOne),
        _ => None,
    }
}

pub(crate) fn service(settings: &Settings, hop_limit: u32) -> Result<WorkloadConfig, Error> {
    let sizes = ID_BYTES..=usize::from(MTU) - Frame::MAX_OVERHEAD;
    if !sizes.contains(&(settings.size as usize)) {
        let (least, most) = sizes.into_inner();
        let (protocol, size) = (settings.protocol, settings.size);
        let problem = format!("size must be between {least} and {most} for {protocol}, not {size}");
        return Err(Error::new("size", problem));
    }
    if settings.flow_time > 0.0 && pattern(settings).is_some() {
        let protocol = settings.protocol;
        let problem = format!("flowTime must be 0 for {protocol}, whose flows never close");
        return Err(Error::new("flowTime", problem));
    }
    let variant = pattern(settings).map_or(settings.protocol.name, |_| "service");
    let mut config = WorkloadConfig {
        service: ServiceConfig::variant(variant).map_err(protocol_error)?,
        ..WorkloadConfig::default()
    };
    config.service.ttl = hop_limit.min(u8::MAX.into());
    let shared = [("period", "UpdateInterval"), ("exponent", "Exponent")];
    configure(&mut config, settings, &shared)?;
    Ok(config)
}

pub(crate) fn protocol_error(error: impl ToString) -> Error {
    Error::new("protocol", error.to_string())
}

pub(crate) fn quorum(settings: &Settings) -> Result<QuorumConfig, Error> {
    let (protocol, size) = (settings.protocol, settings.size);
    if settings.members == 0 {
        let problem = format!("members must be at least 1 for {protocol}: they are its servers");
        return Err(Error::new("members", problem));
    }
    if size as usize > MAX_PAYLOAD {
        let problem = format!("size must be at most {MAX_PAYLOAD} for {protocol}, not {size}");
        return Err(Error::new("size", problem));
    }
    let shared = [
        ("protocol", "Scheme"),
        ("quorum", "Quorum"),
        ("period", "UpdateInterval"),
    ];
    // The result would otherwise be labelled, and its connectivity judged, by the wrong value.
    for (setting, attribute) in &shared[..2] {
        let mut attributes = settings.attributes.0.iter();
        if attributes.any(|(name, _)| name == attribute) {
            let problem = format!("attributes must not set {attribute}: use the setting {setting}");
            return Err(Error::new("attributes", problem));
        }
    }
    let mut config = QuorumConfig::default();
    configure(&mut config, settings, &shared)?;
    Ok(config)
}
