//! Which settings can change a run, and why the others cannot.

use crate::need::Need;
use crate::presets::RANDOM_WAYPOINT;
use crate::protocol::Family;
use crate::settings::{NEEDS, Settings};
use crate::study::{Cast, Group, Study, Traffic};
use crate::value::{Channel, Radio};

/// Says what makes the nodes move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mover {
    Nothing,
    RandomWaypoint,
    CityGrid,
    Map,
    /// A trace that `mobility` names, or the file that `movement` names.
    Trace,
}

impl Mover {
    /// Returns the mover of a run that ns-3 plans by itself.
    pub fn built_in(settings: &Settings) -> Self {
        if settings.movement.is_empty() {
            Self::RandomWaypoint
        } else {
            Self::Trace
        }
    }
}

/// Holds what decides a setting's effect besides the other settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stage {
    has_wifi: bool,
    mover: Mover,
}

impl Stage {
    pub fn graph(mover: Mover) -> Self {
        let has_wifi = false;
        Self { has_wifi, mover }
    }

    pub fn ns3(mover: Mover) -> Self {
        let has_wifi = true;
        Self { has_wifi, mover }
    }

    pub(crate) fn moved_by(self, mover: Mover) -> Self {
        Self { mover, ..self }
    }
}

impl Need {
    /// Returns why the run does not meet this need, if it does not.
    fn lack(self, settings: &Settings, stage: Stage) -> Option<String> {
        let Stage { has_wifi, mover } = stage;
        let (protocol, family) = (settings.protocol.name, settings.protocol.family);
        let because = |lacks: bool, cause: &str| lacks.then(|| cause.to_owned());
        let protocol_lacks = |lacks: bool, what: &str| lacks.then(|| format!("{protocol} {what}"));
        let overridden = |attribute: &str| {
            let is_set = settings.applied_attributes().any(|set| set.0 == attribute);
            is_set.then(|| format!("the attribute {attribute} takes its place"))
        };
        let has_topology = !settings.topology().is_empty();
        match self {
            Self::File | Self::Table if has_topology => None,
            Self::Model | Self::Blocks | Self::Map | Self::Trace | Self::Places if has_topology => {
                because(true, "the topology gives the nodes and their links")
            }
            Self::Places => None,
            Self::Model => because(
                mover == Mover::Trace,
                "the trace gives the nodes and their movement",
            ),
            Self::Area => because(mover == Mover::Map, "the map gives the area"),
            Self::Air => because(
                matches!(mover, Mover::CityGrid | Mover::Map),
                "nodes keep to the streets",
            ),
            Self::Trips => because(mover == Mover::Nothing, "mobility is static"),
            Self::Speed => because(settings.max_speed == 0.0, "maxSpeed is 0"),
            Self::Blocks => because(mover != Mover::CityGrid, "mobility is not city-grid"),
            Self::File => because(
                !matches!(mover, Mover::Map | Mover::Trace) || settings.mobility == RANDOM_WAYPOINT,
                "mobility is not a file",
            ),
            Self::Map => because(mover != Mover::Map, "mobility is not a map"),
            Self::Trace | Self::Table => because(
                mover != Mover::Trace || settings.mobility == RANDOM_WAYPOINT,
                "mobility is not a trace",
            ),
            Self::Traffic => because(settings.flows == 0, "flows is 0"),
            Self::Wifi => because(!has_wifi, "the graph engine has no Wi-Fi"),
            Self::Rts => because(settings.radio == Radio::Sensor, "802.15.4 has no RTS"),
            Self::Graph => because(has_wifi, "it needs the graph engine"),
            Self::Indexed => because(settings.channel != Channel::Indexed, "channel is stock"),
            Self::Payload => because(
                !has_wifi && !family.sits_on_link_layer(),
                "on the graph engine every datagram takes the same time",
            ),
            Self::Stock => protocol_lacks(
                family != Family::Stock || settings.protocol.floods(),
                "never waits for ARP",
            ),
            Self::Custom => protocol_lacks(!settings.protocol.is_custom(), "is built in"),
            Self::Updates => match settings.protocol.untuned() {
                _ if settings.protocol.floods() => protocol_lacks(true, "sends no updates"),
                "dsdv" => overridden("PeriodicUpdateInterval"),
                _ if family == Family::Stock => {
                    protocol_lacks(true, "takes its intervals from attributes")
                }
                "quorum-flood" | "quorum-linear" | "quorum-exponential" => {
                    protocol_lacks(true, "sends no updates")
                }
                _ => overridden("UpdateInterval"),
            },
            Self::Potential => protocol_lacks(
                !matches!(family, Family::Anycast | Family::Service)
                    || (protocol.starts_with("anycast-") && overridden("Ranking").is_none()),
                "does not rank neighbours by that field",
            )
            .or_else(|| overridden("Exponent")),
            Self::Tables if settings.protocol.floods() => protocol_lacks(true, "keeps no tables"),
            Self::Tables => protocol_lacks(family != Family::Fdmr, "is no form of FDMR"),
            Self::Quorum => protocol_lacks(family != Family::Quorum, "is not k-anycast"),
            Self::HopLimit => protocol_lacks(
                family == Family::Quorum || settings.protocol.untuned() == "dsr",
                "has its own limit on hops",
            ),
        }
    }
}

impl Settings {
    /// Returns why no value of the setting `name` could change this run, if none could. It may be
    /// a table's, such as `group.drones.pause`.
    pub fn why_ignored(&self, name: &str, stage: Stage) -> Option<String> {
        if !self.tables().is_empty()
            && let Some(cause) = Study::of(self).ok()?.why_ignored(name, stage)
        {
            return cause;
        }
        let (_, needs) = NEEDS.iter().find(|(setting, _)| *setting == name)?;
        needs.iter().find_map(|need| need.lack(self, stage))
    }

    /// Returns why an attribute cannot change a planned run, if it cannot. It is given for one
    /// `group`, or else for all nodes.
    #[doc(hidden)]
    pub fn why_attribute_ignored(
        &self,
        group: Option<&str>,
        name: &str,
        text: &str,
    ) -> Option<String> {
        if let Some(cause) = self.protocol.why_ignores_value(name, text) {
            return Some(cause);
        }
        let has_own = |it: &Group| {
            let mut own = it.source.attributes().into_iter().flatten();
            own.any(|own| own.0 == name && self.protocol.why_ignores_value(name, &own.1).is_none())
        };
        let mut reached = Study::of(self).ok()?.groups;
        reached.retain(|it| group.map_or_else(|| !has_own(it), |group| it.source.label == group));
        if reached.is_empty() {
            return Some("each group has its own".to_owned());
        }
        let has_battery = reached.iter().any(|it| it.source.has("battery"));
        (name == "FollowBattery" && !has_battery).then(|| "those nodes have no battery".to_owned())
    }

    /// Returns these settings with the preset's value for each that cannot change the run.
    pub fn without_ignored(&self, stage: Stage) -> Self {
        let preset = Self::preset(&self.scenario).unwrap_or_default();
        let mut rest = self.clone();
        (rest.attributes.0)
            .retain(|(name, text)| self.protocol.why_ignores_value(name, text).is_none());
        for (name, _) in NEEDS {
            if let Some(text) = self.why_ignored(name, stage).and(preset.get(name)) {
                let set = rest.set_field(name, &text);
                set.expect("a preset's own value");
            }
        }
        rest
    }

    /// Returns a note on each of the settings `given` that cannot change this run.
    pub fn notes<'a>(&self, given: impl IntoIterator<Item = &'a str>, stage: Stage) -> Vec<String> {
        let settings = given
            .into_iter()
            .map(|name| (name, self.why_ignored(name, stage)));
        let attributes = self.attributes.0.iter();
        let attributes =
            attributes.map(|(name, text)| (&**name, self.protocol.why_ignores_value(name, text)));
        let mut notes =
            Vec::from_iter(settings.filter_map(|(name, cause)| Some(no_effect(name, &cause?))));
        notes.extend(attributes.filter_map(|(name, cause)| Some(no_effect(name, &cause?))));
        notes.extend(self.caveat().map(str::to_owned));
        notes
    }

    /// Returns what a reader of this run's figures must know, if anything.
    pub fn caveat(&self) -> Option<&'static str> {
        let study = Study::of(self).ok()?;
        if !self.is_two_way() {
            let mut attributes = (study.groups.iter()).flat_map(|it| &it.settings.attributes.0);
            let is_retuned = attributes.any(|set| set.0 == "ActiveRouteTimeout");
            let is_fast = study.traffic.iter().any(|it| it.settings.rate >= 2.0);
            (self.protocol.name == "aodv-tuned" && is_fast && !is_retuned).then_some(
                "aodv-tuned suits flows of one packet a second; at this rate it may deliver more \
                 with a shorter ActiveRouteTimeout and MyRouteTimeout",
            )
        } else if self.protocol.untuned() == "dsr" {
            Some(
                "ns-3's DSR discards a flow's packets while one is on the link, which cripples TCP",
            )
        } else {
            let may_stall = |class: &Traffic| {
                class.settings.is_two_way()
                    && (class.settings.members > 1 || class.cast == Some(Cast::Any))
            };
            (self.protocol.family == Family::Anycast && study.traffic.iter().any(may_stall))
                .then_some("a TCP connection stalls when anycast turns to another member")
        }
    }
}

/// Returns the note on a setting or attribute that cannot change a run.
pub fn no_effect(name: &str, cause: &str) -> String {
    format!("{name} has no effect: {cause}")
}
