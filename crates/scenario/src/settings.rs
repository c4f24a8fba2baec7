use field_routing_mobility::{Area, Pace};
use serde::{Deserialize, Serialize};

use crate::annex;
use crate::error::Error;
use crate::need::Need;
use crate::protocol::{Family, Protocol};
use crate::study::Study;
use crate::value::{
    Advertise, Arp, Attributes, Channel, Kind, Propagation, Radio, Transport, Value,
};

/// Describes one field of [`Settings`].
#[derive(Clone, Copy, Debug)]
pub struct Setting {
    /// The name of its flag, and its key in JSON.
    pub name: &'static str,
    pub kind: Kind,
    pub help: &'static str,
}

impl Setting {
    /// Finds a setting by the name of its flag.
    pub fn named(name: &str) -> Option<&'static Self> {
        SETTINGS.iter().find(|setting| setting.name == name)
    }

    /// Returns whether its text names a file, whose contents then decide the run too. `mobility`
    /// may name a model instead.
    pub fn is_path(&self) -> bool {
        matches!(self.name, "movement" | "mobility" | "plugin" | "topology")
    }

    /// Returns a key by which to sort settings before applying them: `scenario` resets all others,
    /// and `radio` resets `dataRate` and may set `ip`.
    pub fn precedence(name: &str) -> impl Ord + use<> {
        (name != "scenario", name != "radio")
    }
}

/// This and those that follow have no field of their own.
const COLUMNS: Setting = Setting {
    name: "columns",
    kind: Kind::Text,
    help: "What the columns of a trace's table hold, as time=recorded_at,id=bus,lon=lon,lat=lat,timeUnit=ms; or the two that hold a topology's nodes, as A,B",
};

const TABLES: Setting = Setting {
    name: "tables",
    kind: Kind::Text,
    help: "A study's groups, traffic and events, as the JSON that fieldsim makes of a scenario file",
};

const TOPOLOGY: Setting = Setting {
    name: "topology",
    kind: Kind::Text,
    help: "Graph engine only: file that gives the nodes and their links, as an edge list, GraphML, GML or node-link JSON",
};

const IP: Setting = Setting {
    name: "ip",
    kind: Kind::Count,
    help: "Version of IP in ns-3: 4 or 6",
};

/// Declares each setting once, as a field, an entry of `SETTINGS` and a name for `get` and `set`.
/// After `if` stands what a run needs for the setting to change it.
macro_rules! settings {
    ($($(#[$meta:meta])* $name:literal $field:ident: $type:ty = $help:literal $(if $($need:ident),+)?;)+) => {
        /// Settings are everything that decides a run, except its seed.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct Settings {
            $(#[doc = $help] #[serde(rename = $name)] $(#[$meta])* pub $field: $type,)+
        }

        /// Lists every setting, `scenario` first.
        pub const SETTINGS: &[Setting] =
            &[$(Setting { name: $name, kind: <$type>::KIND, help: $help },)+ COLUMNS, TABLES, TOPOLOGY, IP];

        pub(crate) const NEEDS: &[(&str, &[Need])] =
            &[$(($name, &[$($(Need::$need),+)?]),)+ (COLUMNS.name, &[Need::Table]), (IP.name, &[Need::Wifi])];

        impl Settings {
            fn field(&self, name: &str) -> Option<String> {
                match name {
                    $($name => Some(self.$field.to_string()),)+
                    _ => None,
                }
            }

            fn replace_field(&mut self, name: &str, text: &str) -> Result<(), Error> {
                match name {
                    $($name => self.$field = read(name, text)?,)+
                    _ => return Err(Error::new(name, format!("unknown setting {name:?}"))),
                }
                Ok(())
            }
        }
    };
}

settings! {
    "scenario" scenario: String = "Preset that the other settings override";
    "protocol" protocol: Protocol = "Routing protocol";
    "plugin" plugin: String = "Shared library that holds your own protocol" if Custom;
    "nodes" nodes: u32 = "Number of nodes" if Model;
    "width" width: f64 = "Width of the area, in m" if Model, Area;
    "height" height: f64 = "Height of the area, in m" if Model, Area;
    "ceiling" ceiling: f64 = "Random waypoint picks heights from 0 to this, in m; with 0 nodes stay on the ground" if Model, Air;
    "minSpeed" min_speed: f64 = "Lowest speed, in m/s" if Model, Trips, Speed;
    "maxSpeed" max_speed: f64 = "Highest speed, in m/s; with 0 no node moves" if Model, Trips;
    "pause" pause: f64 = "Pause at each waypoint, in s" if Model, Trips, Speed;
    "mobility" mobility: String = "fieldsim only: random-waypoint, static, city-grid, or a map or trace file" if Places;
    "block" block: f64 = "Side of a block of city-grid, in m" if Blocks;
    "footpaths" footpaths: bool = "Use a map's ways for walking and cycling too" if Map;
    #[serde(flatten, with = "annex")]
    "format" format: String = "Format of a map, trace or topology file: detect, or a name such as table or bonnmotion" if File;
    "coordinates" coordinates: String = "What a trace's x and y are: detect, metres or degrees; flat, flat-metres or flat-degrees leave heights out" if Trace;
    "readLimits" read_limits: String = "Limits on a map, trace or topology file, as size=8GiB,line=128MiB,nesting=200,memory=16GiB" if File;
    "start" start: f64 = "Time in a trace at which the run begins, in s" if Trace;
    "movement" movement: String = "Movement file from fieldsim, in place of random waypoint";
    "flows" flows: u32 = "Number of constant-rate flows";
    "transport" transport: Transport = "What carries the flows: udp, or tcp in ns-3" if Traffic;
    "flowTime" flow_time: f64 = "Time after which a flow gives way to one between other nodes, in s; with 0 none does" if Traffic;
    "members" members: u32 = "Members of the anycast group; with 0 the flows are unicast";
    "quorum" quorum: u32 = "Distinct members that must answer a k-anycast request" if Quorum;
    "rate" rate: f64 = "Packets per second in each flow" if Traffic;
    "size" size: u32 = "Payload of a packet, in bytes" if Traffic, Payload;
    "period" period: f64 = "Update period of our protocols and of dsdv, in s" if Updates;
    "exponent" exponent: f64 = "Exponent of the anycast field" if Potential;
    "advertise" advertise: Advertise = "Unicast destinations that our protocols advertise: all or flows" if Tables;
    "attributes" attributes: Attributes = "Attributes of the protocols, as Name=value,Name=value";
    "hopLimit" hop_limit: u32 = "Most hops that a packet makes; 0 suits the area. ns-3 stops at 255" if HopLimit;
    "warmup" warmup: f64 = "Time at which sending and counting start, in s";
    "duration" duration: f64 = "Time at which the run ends, warm-up included, in s";
    "drain" drain: f64 = "How long before the end the senders stop, in s";
    "range" range: f64 = "Radio range, in m" if Places;
    "brokenLinks" broken_links: f64 = "Graph engine only: share of links that carry updates but no data" if Graph;
    "oneWayLinks" one_way_links: f64 = "Graph engine only: share of links on which only one end hears the other" if Graph;
    "loss" loss: f64 = "Graph engine only: chance that a receiver misses a transmission" if Graph;
    "edgeLoss" edge_loss: f64 = "Graph engine only: a further chance at the range, falling with the square of the distance" if Graph, Places;
    "radio" radio: Radio = "Kind of radio: 80211b, 80211a, 80211g, 80211p, 80211n, 80211ac, 80211ax, or 802154 for sensors" if Wifi;
    "dataRate" data_rate: f64 = "One of the radio's rates, in Mb/s" if Wifi;
    "propagation" propagation: Propagation = "Path loss: two-ray or free-space" if Wifi;
    "fading" fading: f64 = "Shape m of Nakagami fading (1 is Rayleigh); with 0 there is none" if Wifi;
    "rtsCts" rts_cts: bool = "Send RTS and CTS before each unicast frame" if Wifi, Rts;
    #[serde(default = "Arp::when_unrecorded")]
    "arp" arp: Arp = "ARP of the stock protocols: heard, as ours have it, or stock" if Wifi, Stock;
    "channel" channel: Channel = "Wi-Fi channel of ns-3: stock or indexed" if Wifi;
    "cutoff" cutoff: f64 = "Approximation: the indexed channel drops signals past this distance, in m; with 0 it is exact" if Wifi, Indexed;
}

fn read<T: Value>(name: &str, text: &str) -> Result<T, Error> {
    T::read(text).map_err(|expected| not_a(name, &expected, text))
}

pub(crate) fn not_a(name: &str, expected: &str, text: &str) -> Error {
    Error::new(name, format!("{name} must be {expected}, not {text:?}"))
}

impl Settings {
    /// Returns a setting's value, as the text that [`Self::set`] takes.
    pub fn get(&self, name: &str) -> Option<String> {
        if name == IP.name {
            return Some(self.ip_version().to_string());
        }
        let annexed = annex::get(&self.format, name);
        annexed.map(str::to_owned).or_else(|| self.field(name))
    }

    pub(crate) fn set_field(&mut self, name: &str, text: &str) -> Result<(), Error> {
        let is_usual_ip = name == IP.name && read::<u32>(name, text)? == 4;
        let text = if is_usual_ip { "" } else { text };
        let Some(field) = annex::with(&self.format, name, text) else {
            return self.replace_field(name, text);
        };
        self.format = field;
        Ok(())
    }

    /// Returns the setting `tables`, which is empty unless these are a study's.
    pub fn tables(&self) -> &str {
        annex::get(&self.format, TABLES.name).unwrap_or_default()
    }

    /// Returns the setting `topology`, which is empty unless a file gives the links.
    pub fn topology(&self) -> &str {
        annex::get(&self.format, TOPOLOGY.name).unwrap_or_default()
    }

    /// Returns the setting that names a file of all the nodes, if there is one.
    pub(crate) fn nodes_given_by(&self) -> Option<&'static str> {
        let files = [
            ("movement", &*self.movement),
            (TOPOLOGY.name, self.topology()),
        ];
        let given = files.into_iter().find(|(_, file)| !file.is_empty());
        given.map(|(name, _)| name)
    }

    pub(crate) fn ip_version(&self) -> u32 {
        let annexed = annex::get(&self.format, IP.name);
        annexed.and_then(|it| u32::read(it).ok()).unwrap_or(4)
    }

    /// Returns the area in which a mobility model places the nodes.
    pub fn area(&self) -> Area {
        Area {
            width: self.width,
            height: self.height,
        }
    }

    /// Returns how a mobility model moves the nodes.
    pub fn pace(&self) -> Pace {
        Pace {
            min_speed: self.min_speed,
            max_speed: self.max_speed,
            pause: self.pause,
        }
    }

    /// Returns whether a unicast protocol announces every node, or only those that flows send to.
    pub fn advertises_all(&self) -> bool {
        self.advertise == Advertise::All
    }

    /// Returns whether any flow uses TCP, whose destinations send packets back.
    pub fn is_two_way(&self) -> bool {
        let is_tcp = |settings: &Self| settings.transport == Transport::Tcp;
        let any_class = |study: Study| study.traffic.iter().any(|class| is_tcp(&class.settings));
        Study::of(self).map_or(is_tcp(self), any_class)
    }

    /// Returns how many members of its group a packet must reach.
    pub fn members_needed(&self) -> usize {
        match self.protocol.family {
            Family::Quorum => self.quorum as usize,
            _ => 1,
        }
    }

    /// Returns how many packets a flow sends before another takes its place.
    pub(crate) fn packets_per_turn(&self) -> u32 {
        if self.flow_time == 0.0 {
            return u32::MAX;
        }
        ((self.flow_time * self.rate).round() as u32).max(1)
    }

    /// Returns how many flows send in one place, one after the other.
    pub(crate) fn turns(&self) -> f64 {
        (self.packets_per_flow() / f64::from(self.packets_per_turn())).ceil()
    }

    /// Returns the packets that one flow sends, at most, with those that take its place.
    pub fn packets_per_flow(&self) -> f64 {
        ((self.duration - self.drain - self.warmup) * self.rate).ceil()
    }
}
