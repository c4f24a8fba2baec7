//! Which settings can run.

use crate::error::Error;
use crate::presets::RANDOM_WAYPOINT;
use crate::protocol::{Family, MESH_UNDER};
use crate::request_config;
use crate::settings::Settings;
use crate::study::Study;
use crate::value::{Channel, Radio, Transport, one_of};

pub const MAX_NODES: u32 = 1_000_000;
pub const MAX_FLOWS: u32 = 1_000_000;
/// One run offers at most this many packets. Counting takes up to 36 bytes for each.
pub const MAX_PACKETS: u32 = 100_000_000;
/// With several classes or Poisson arrivals, the plan takes 16 more.
pub(crate) const MAX_LISTED_PACKETS: u32 = 50_000_000;
pub(crate) const MAX_SIZE: u32 = 60_000;
pub const MAX_DURATION_S: f64 = 1e6;
pub(crate) const MAX_LENGTH_M: f64 = 1e7;
const MAX_RANGE_M: f64 = 2500.0;
/// ns-3's DSR numbers its nodes with one byte, and misreads the fragments that it overhears.
const MAX_DSR_NODES: u32 = 256;
const MAX_DSR_SIZE: u32 = 2000;
/// 6LoWPAN takes the higher short addresses for multicast.
const MAX_SENSOR_NODES: u32 = 0x7fff;
const MAX_SPEED: f64 = 1e4;

fn require(holds: bool, setting: &str, complaint: impl FnOnce() -> String) -> Result<(), Error> {
    if holds {
        return Ok(());
    }
    Err(Error::new(setting, format!("{setting} {}", complaint())))
}

pub(crate) fn within(
    setting: &str,
    value: impl Into<f64>,
    low: f64,
    high: f64,
) -> Result<(), Error> {
    let value = value.into();
    require((low..=high).contains(&value), setting, || {
        format!("must be between {low} and {high}, not {value}")
    })
}

impl Settings {
    /// Checks every value, alone and against the others. With a movement or topology file, whatever
    /// depends on the number of nodes is checked when the [`Plan`](crate::Plan) is made.
    pub fn validate(&self) -> Result<(), Error> {
        let (study, ip) = (Study::of(self)?, self.ip_version());
        require(matches!(ip, 4 | 6), "ip", || {
            format!("must be 4 or 6, not {ip}")
        })?;
        let is_moved = !self.movement.is_empty() || self.mobility != RANDOM_WAYPOINT;
        require(self.topology().is_empty() || !is_moved, "topology", || {
            "gives nodes that stand still, and so excludes mobility and movement".to_owned()
        })?;
        if self.nodes_given_by().is_none() {
            let counts = study.groups.iter().map(|group| group.count);
            let implied = (!study.has_groups()).then_some(self.nodes);
            if let Some(nodes) = implied.or_else(|| counts.sum()) {
                self.validate_population(nodes, &study)?;
            }
            for group in study.groups.iter().filter(|group| group.places.is_none()) {
                let checked = group.settings.validate_random_waypoint();
                checked.map_err(|error| group.source.blame(error))?;
            }
        }
        self.validate_times()?;
        study.check_each(|own| {
            within("period", own.period, 0.01, 3600.0)?;
            own.validate_traffic()?;
            request_config::check(own)?;
            own.validate_stock_attributes()
        })?;
        study.validate(self)?;
        self.validate_radio()
    }

    /// Refuses what only the graph engine models.
    pub fn validate_for_ns3(&self) -> Result<(), Error> {
        require(self.topology().is_empty(), "topology", || {
            "needs the graph engine: in ns-3, links follow from where the nodes are".to_owned()
        })?;
        let (radio, range, longest) = (self.radio, self.range, self.radio.longest_range());
        require(range <= longest, "range", || {
            format!(
                "must be at most {longest} on {radio}, not {range}: acknowledgements would come too late"
            )
        })?;
        let classes = Study::of(self)?.traffic;
        self.validate_ip()?;
        if self.protocol.untuned() == "dsr" {
            for class in classes {
                let is_tcp = class.settings.is_two_way();
                for (key, size) in [
                    ("size", class.settings.size),
                    ("reply", class.reply.unwrap_or(0)),
                ] {
                    let complaint =
                        || format!("must be at most {MAX_DSR_SIZE} for ns-3's DSR, not {size}");
                    let checked = require(size <= MAX_DSR_SIZE || is_tcp, key, complaint);
                    checked.map_err(|error| class.source.blame(error))?;
                }
            }
        }
        self.link_faults().into_iter().try_for_each(|(setting, share)| {
            require(share == 0.0, setting, || {
                "needs the graph engine: in ns-3, links break only as nodes move or signals fade".to_owned()
            })
        })
    }

    fn validate_ip(&self) -> Result<(), Error> {
        let (protocol, is_sensor) = (self.protocol, self.radio == Radio::Sensor);
        let has_ipv6 =
            matches!(protocol.family, Family::Fdmr | Family::Anycast) || protocol == MESH_UNDER;
        let lack = || format!("{protocol} lacks IPv6: choose a form of fdmr or field");
        require(has_ipv6 || !is_sensor, "radio", || {
            format!("802154 carries only IPv6, and {}, or {MESH_UNDER}", lack())
        })?;
        require(has_ipv6 || self.ip_version() == 4, "ip", || {
            format!("is 6, and {}, or ip = 4", lack())
        })?;
        require(!is_sensor || self.ip_version() == 6, "ip", || {
            "must be 6 on 802154, which carries only IPv6".to_owned()
        })?;
        require(is_sensor || protocol != MESH_UNDER, "radio", || {
            format!("must be 802154 for {MESH_UNDER}, which is 6LoWPAN's own flooding")
        })?;
        require(
            !is_sensor || self.channel == Channel::Stock,
            "channel",
            || "must be stock on 802154: the indexed one is for Wi-Fi".to_owned(),
        )
    }

    fn link_faults(&self) -> [(&'static str, f64); 4] {
        [
            ("brokenLinks", self.broken_links),
            ("oneWayLinks", self.one_way_links),
            ("loss", self.loss),
            ("edgeLoss", self.edge_loss),
        ]
    }

    pub(crate) fn validate_population(&self, nodes: u32, study: &Study) -> Result<(), Error> {
        let members = if study.has_traffic() { 0 } else { self.members };
        within("nodes", nodes, 2.0, MAX_NODES.into())?;
        let is_dsr = self.protocol.untuned() == "dsr";
        require(!is_dsr || nodes <= MAX_DSR_NODES, "nodes", || {
            format!("must be at most {MAX_DSR_NODES} for ns-3's DSR, not {nodes}")
        })?;
        let fits = self.radio != Radio::Sensor || nodes <= MAX_SENSOR_NODES;
        require(fits, "nodes", || {
            format!("must be at most {MAX_SENSOR_NODES} on 802154, not {nodes}")
        })?;
        require(members < nodes, "members", || {
            format!("({members}) must be fewer than nodes ({nodes}), to leave a client")
        })
    }

    fn validate_random_waypoint(&self) -> Result<(), Error> {
        within("height", self.height, 0.0, MAX_LENGTH_M)?;
        // A road may run either way, and the nodes of a trace may all stand on one spot.
        let needs_width = self.height < 1.0 && self.mobility == RANDOM_WAYPOINT;
        within("width", self.width, needs_width.into(), MAX_LENGTH_M)?;
        within("ceiling", self.ceiling, 0.0, MAX_LENGTH_M)?;
        within("minSpeed", self.min_speed, 0.0, MAX_SPEED)?;
        within("maxSpeed", self.max_speed, 0.0, MAX_SPEED)?;
        within("pause", self.pause, 0.0, MAX_DURATION_S)?;
        let (low, high) = (self.min_speed, self.max_speed);
        require(high == 0.0 || low <= high, "minSpeed", || {
            format!("({low}) must not exceed maxSpeed ({high})")
        })?;
        require(high == 0.0 || low > 0.0, "minSpeed", || {
            "must be above 0 when nodes move, or random waypoint has no steady state".to_owned()
        })
    }

    fn validate_times(&self) -> Result<(), Error> {
        within("warmup", self.warmup, 0.0, MAX_DURATION_S)?;
        within("drain", self.drain, 0.0, MAX_DURATION_S)?;
        within("duration", self.duration, 0.001, MAX_DURATION_S)?;
        require(self.duration > self.warmup + self.drain, "duration", || {
            format!(
                "({}) is the end of the run and must exceed warmup ({}) plus drain ({})",
                self.duration, self.warmup, self.drain
            )
        })
    }

    fn validate_traffic(&self) -> Result<(), Error> {
        within("flows", self.flows, 0.0, MAX_FLOWS.into())?;
        let protocol = self.protocol;
        require(
            self.transport == Transport::Udp || !protocol.family.sits_on_link_layer(),
            "transport",
            || format!("tcp needs IP, which {protocol} does without"),
        )?;
        within("rate", self.rate, 1e-6, 1e6)?;
        within("hopLimit", self.hop_limit, 0.0, u16::MAX.into())?;
        within("size", self.size, 1.0, MAX_SIZE.into())?;
        within("quorum", self.quorum, 1.0, MAX_NODES.into())?;
        require(self.exponent > 0.0, "exponent", || {
            format!("must be above 0, not {}", self.exponent)
        })?;
        within("flowTime", self.flow_time, 0.0, MAX_DURATION_S)?;
        let flows = self.turns() * f64::from(self.flows);
        require(flows <= MAX_FLOWS.into(), "flowTime", || {
            format!("gives {flows} flows in all; the limit is {MAX_FLOWS}")
        })?;
        let packets = self.packets_per_flow() * f64::from(self.flows);
        require(packets <= MAX_PACKETS.into(), "rate", || {
            format!("times flows and duration gives {packets} packets; the limit is {MAX_PACKETS}")
        })
    }

    fn validate_radio(&self) -> Result<(), Error> {
        let Self {
            range,
            radio,
            data_rate,
            fading,
            cutoff,
            ..
        } = *self;
        within("range", range, 1.0, MAX_RANGE_M)?;
        for (setting, share) in self.link_faults() {
            within(setting, share, 0.0, 1.0)?;
        }
        require(radio.rates().contains(&data_rate), "dataRate", || {
            let rates = Vec::from_iter(radio.rates().iter().map(f64::to_string));
            let rates = one_of(rates.iter().map(String::as_str));
            format!("must be {rates} on {radio}, not {data_rate}")
        })?;
        require(
            fading == 0.0 || (0.5..=100.0).contains(&fading),
            "fading",
            || format!("must be 0 or between 0.5 and 100, not {fading}"),
        )?;
        let indexed = self.channel == Channel::Indexed;
        if cutoff != 0.0 {
            require(indexed, "cutoff", || "needs channel=indexed".to_owned())?;
            within("cutoff", cutoff, range, MAX_LENGTH_M)?;
        }
        require(!indexed || fading == 0.0 || cutoff > 0.0, "channel", || {
            "indexed needs a cutoff with fading, since a fading signal has no greatest reach"
                .to_owned()
        })
    }
}
