//! Reads the setting `tables`: a study's groups of nodes, classes of traffic and events.
//!
//! Without tables the plain keys imply one group and one class. Each group and class has
//! [`Settings`] of its own, the plain ones with its overrides, so one set of checks serves all.

mod event;
mod group;
mod table;
mod traffic;

pub use event::Action;
pub(crate) use event::Event;
pub use group::Battery;
pub(crate) use group::{ALL, Group, MOVEMENT};
pub(crate) use table::Source;
pub use table::{Part, Table, Tables};
pub(crate) use traffic::{Cast, Traffic};

use crate::effect::Stage;
use crate::error::Error;
use crate::protocol::Family;
use crate::settings::Settings;

pub(crate) struct Study {
    pub groups: Vec<Group>,
    pub traffic: Vec<Traffic>,
    pub events: Vec<Event>,
}

impl Study {
    pub fn of(settings: &Settings) -> Result<Self, Error> {
        let (mut tables, mut plain) = (Tables::of(settings)?, settings.clone());
        Tables::default().store_in(&mut plain);

        let traffic = tables.take(Part::Traffic)?.into_iter();
        let traffic = traffic.map(|source| Traffic::read(source, &plain));
        let mut traffic = traffic.collect::<Result<Vec<_>, _>>()?;
        if traffic.is_empty() {
            traffic.push(Traffic::implied(&plain));
        }
        // The plain keys on traffic may be unused, and so need not suit the protocol.
        let plain = &traffic[0].settings;

        let sources = tables.take(Part::Group)?;
        let (is_alone, mut groups) = (sources.len() == 1, Vec::new());
        for source in sources {
            if !source.has("name") {
                return Err(source.missing("name", "\"drones\""));
            } else if source.label == ALL && !is_alone {
                return Err(source.error("name", "that name stands for every node"));
            }
            groups.push(Group::read(source, plain, is_alone)?);
        }
        if groups.is_empty() {
            groups.push(Group::implied(plain)?);
        }

        let events = tables.take(Part::Event)?.into_iter().map(Event::read);
        Ok(Self {
            events: events.collect::<Result<_, _>>()?,
            groups,
            traffic,
        })
    }

    pub fn has_groups(&self) -> bool {
        !self.groups[0].source.is_implied()
    }

    pub fn has_traffic(&self) -> bool {
        !self.traffic[0].source.is_implied()
    }

    /// Runs a check on the settings of each class, and then of each group.
    pub fn check_each(&self, check: impl Fn(&Settings) -> Result<(), Error>) -> Result<(), Error> {
        let classes = self.traffic.iter().map(|it| (&it.source, &it.settings));
        let groups = self.groups.iter().map(|it| (&it.source, &it.settings));
        (classes.chain(groups))
            .try_for_each(|(source, settings)| check(settings).map_err(|error| source.blame(error)))
    }

    /// Checks what only tables can say.
    pub fn validate(&self, settings: &Settings) -> Result<(), Error> {
        self.traffic.iter().try_for_each(Traffic::validate)?;
        (self.events.iter()).try_for_each(|event| event.validate(settings.duration))?;
        if let Some(group) = self.groups.iter().find(|group| group.battery.is_some())
            && !self.groups.iter().any(|group| group.source.has("battery"))
        {
            let cause = "voltage and currents count only if some group has battery, in joules";
            return Err(group.source.error("battery", cause));
        }
        if let Some(group) = self.groups.iter().find(|group| group.discards > 0.0)
            && self.traffic.iter().any(Traffic::uses_multicast)
        {
            let cause = "discards is not modelled for multicast and flood";
            return Err(group.source.error("discards", cause));
        }
        let protocol = settings.protocol;
        if protocol.family != Family::Quorum {
            return Ok(());
        }
        if let Some(group) = self.groups.iter().find(|group| group.discards > 0.0) {
            let cause = format!("discards needs packets that are relayed, and {protocol} floods");
            return Err(group.source.error("discards", cause));
        }
        let servers = &self.traffic[0].to;
        let is_odd = |it: &&Traffic| it.to != *servers || it.cast.is_some_and(|it| it != Cast::Any);
        self.traffic.iter().find(is_odd).map_or(Ok(()), |odd| {
            let cause = format!(
                "{protocol} has one set of servers: give every class the same to, and cast = \"any\""
            );
            Err(odd.source.error("to", cause))
        })
    }

    /// Returns why no value of a plain key, or of a table's such as `group.drones.pause`, could
    /// change the run. The outer `None` leaves a key that no table can have to the plain rules.
    pub fn why_ignored(&self, name: &str, stage: Stage) -> Option<Option<String>> {
        let key = name.rsplit('.').next().unwrap_or(name);
        let is_in = |list: &str| list.split(' ').any(|listed| listed == key);
        let reaches = |source: &Source| match key == name {
            true => !source.has(key),
            false => source.path(key) == name,
        };
        let causes: Vec<_> = if self.has_groups() && (is_in(MOVEMENT) || is_in(group::PROTOCOL)) {
            let groups = self.groups.iter().filter(|group| reaches(&group.source));
            let cause = |group: &Group| {
                if group.places.is_some() && is_in(MOVEMENT) {
                    return Some("at gives fixed places".to_owned());
                }
                let movers = group.movers().iter();
                let causes = movers.map(|&it| group.settings.why_ignored(key, stage.moved_by(it)));
                causes.collect::<Option<Vec<_>>>()?.pop()
            };
            groups.map(cause).collect()
        } else if self.has_traffic() && is_in(traffic::SENDING) {
            let classes = self.traffic.iter().filter(|class| reaches(&class.source));
            let cause = |class: &Traffic| match key {
                "flowTime" if !traffic::draws_ends(class.flows, class.cast) => {
                    Some("the traffic has fixed ends".to_owned())
                }
                _ => class.settings.why_ignored(key, stage),
            };
            classes.map(cause).collect()
        } else if self.has_traffic() && matches!(name, "flows" | "members") {
            return Some(Some("[[traffic]] gives the flows".to_owned()));
        } else if self.has_groups() && name == "nodes" {
            let counts = |group: &Group| ["count", "nodes", "at"].map(|key| group.source.has(key));
            let is_used = matches!(&self.groups[..], [group] if counts(group) == [false; 3]);
            return Some((!is_used).then(|| "[[group]] gives the nodes".to_owned()));
        } else {
            return None;
        };
        let causes = causes.into_iter().collect::<Option<Vec<_>>>();
        let unused = || (key == name).then(|| "each table has its own".to_owned());
        Some(causes.and_then(|mut causes| causes.pop().or_else(unused)))
    }
}

impl Part {
    /// Returns the kind of table that has a key, if it is one of their own.
    pub fn taking(key: &str) -> Option<Self> {
        let lists = [
            (Self::Group, group::OWN),
            (Self::Group, group::CIRCUIT),
            (Self::Traffic, traffic::OWN),
        ];
        let has_key = |(_, list): &(_, &str)| list.split(' ').any(|own| own == key);
        let part = lists.into_iter().find(has_key).map(|(part, _)| part);
        // These may as well be meant for the file, or for an event.
        part.filter(|_| !matches!(key, "name" | "at"))
    }
}

impl Settings {
    /// Runs a check on the settings that each class of traffic and each group has.
    #[doc(hidden)]
    pub fn check_each(&self, check: impl Fn(&Self) -> Result<(), Error>) -> Result<(), Error> {
        Study::of(self)?.check_each(check)
    }

    /// Refuses batteries, for an engine that has none.
    #[doc(hidden)]
    pub fn refuse_batteries(&self, cause: &str) -> Result<(), Error> {
        let mut groups = Study::of(self)?.groups.into_iter();
        let powered = groups.find(|group| group.source.has("battery"));
        powered.map_or(Ok(()), |group| Err(group.source.error("battery", cause)))
    }
}
