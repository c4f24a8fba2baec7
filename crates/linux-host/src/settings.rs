//! What a daemon is to do. A flag and the key of the same name in a file both come to `set`.

use std::net::Ipv4Addr;
use std::path::PathBuf;

use field_routing_core::acknowledger::AcknowledgerConfig;
use field_routing_core::config::{ConfigError, Parameters, Value, Variant};
use field_routing_core::gateways;
use field_routing_core::quorum::QuorumConfig;
use field_routing_core::routing::fdmr::{FdmrParameters, VARIANTS};
use field_routing_core::routing::field::{FieldParameters, check_capacity};
use field_routing_core::routing::router::check_cost;
use field_routing_core::routing::router::multicast::Policy;
use field_routing_core::service::ServiceConfig;
use field_routing_text_input::{did_you_mean, parse_number, quoted};

use crate::pattern::{is_pattern, matches};
use crate::{Error, Prefix};

/// Where both routers differ from their defaults in a simulator.
const REAL_TIME: &[(&str, &str)] = &[
    ("UpdateInterval", "0.5"),
    // Programs would rather hear of a failure than have a datagram arrive half a minute late.
    ("BufferTimeout", "3"),
    // A neighbour that was heard before the tries began may well have left since.
    ("CongestionWindow", "0.03"),
];
const REAL_TIME_FDMR: &[(&str, &str)] = &[
    // Updates are frequent already.
    ("BusyRate", "0"),
    // Real queues hold seconds, and real gateways translate addresses: as long as RFC 5382 has it.
    ("GatewayGrace", "5"),
    ("GatewayHold", "7440"),
];
const REAL_TIME_SERVICE: &[(&str, &str)] = &[
    ("UpdateInterval", "1"),
    ("BufferTimeout", "3"),
    ("ReplyTimeout", "0.5"),
    ("Retries", "7"),
    ("KeepAliveInterval", "1"),
    ("Window", "16"),
];
const REAL_TIME_QUORUM: &[(&str, &str)] = &[("UpdateInterval", "1")];

const TABLES: &[&str] = &["fdmr", "anycast", "link", "service", "quorum"];
const KEYS: &[&str] = &[
    "accept",
    "address",
    "announce",
    "cost",
    "groups",
    "interface",
    "join",
    "key-file",
    "log",
    "multicast",
    "multicast-rate",
    "no-key",
    "peer",
    "protocol",
    "reject",
    "set",
    "socket",
    "tun",
    "uplink-check",
    "wait",
];
pub(crate) const MAX_INTERFACES: usize = 32;
const MAX_UPLINK_CHECKS: usize = 32;
/// Of costs, peers, ranges to accept and ranges to reject, each.
const MAX_RULES: usize = 256;
const MAX_NAME_LEN: usize = libc::IFNAMSIZ - 1;
const MAX_PATTERN_LEN: usize = 64;

/// Holds all that a user can choose. `docs/fieldd.md` explains each key.
#[derive(Clone, Debug)]
pub struct Settings {
    pub(crate) interfaces: Vec<String>,
    /// Each interface's name or pattern, and the hops that its links count as.
    costs: Vec<(String, f64)>,
    /// Each tunnel's name or pattern, and the address of a peer in it.
    peers: Vec<(String, Ipv4Addr)>,
    pub(crate) wait: bool,
    address: Option<Prefix>,
    pub(crate) tun: String,
    pub(crate) protocol: String,
    pub(crate) joined: Vec<(Ipv4Addr, f64)>,
    pub(crate) groups: Option<Prefix>,
    pub(crate) announced: Vec<Prefix>,
    pub(crate) uplink_checks: Vec<Ipv4Addr>,
    pub(crate) accepted: Vec<Prefix>,
    pub(crate) rejected: Vec<Prefix>,
    multicast_groups: Vec<gateways::Prefix>,
    multicast_rate: f64,
    pub(crate) socket: Option<PathBuf>,
    pub(crate) key_file: Option<PathBuf>,
    pub(crate) no_key: bool,
    log: log::LevelFilter,
    /// Each with its table, its name and its value.
    parameters: Vec<[String; 3]>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            interfaces: Vec::new(),
            costs: Vec::new(),
            peers: Vec::new(),
            wait: false,
            address: None,
            tun: "field0".into(),
            protocol: "fdmr".into(),
            joined: Vec::new(),
            groups: None,
            announced: Vec::new(),
            uplink_checks: Vec::new(),
            accepted: Vec::new(),
            rejected: Vec::new(),
            multicast_groups: Vec::new(),
            multicast_rate: 50.0,
            socket: None,
            key_file: None,
            no_key: false,
            log: log::LevelFilter::Info,
            parameters: Vec::new(),
        }
    }
}

impl From<ConfigError> for Error {
    fn from(error: ConfigError) -> Self {
        Self::new(error)
    }
}

impl Settings {
    /// Sets one key, or adds to it if it is a list.
    pub fn set(&mut self, key: &str, text: &str) -> Result<(), Error> {
        match key {
            "interface" => self.add_interface(name_or_pattern(text)?)?,
            "cost" => add_rule(&mut self.costs, cost(text)?)?,
            "peer" => add_rule(&mut self.peers, peer(text)?)?,
            "wait" => self.wait = bool::read(key, text, None)?,
            "address" => self.address = Some(own_address(text)?),
            "tun" => self.tun = device_name(text)?,
            "protocol" => self.protocol = Variant::find(VARIANTS, text).map(|_| text.into())?,
            "join" => self.joined.push(membership(text)?),
            "groups" => self.groups = Some(group_range(text)?),
            "announce" => self.announced.push(network(text)?),
            "uplink-check" => self.uplink_checks.push(host(text)?),
            "accept" => add_rule(&mut self.accepted, network(text)?)?,
            "reject" => add_rule(&mut self.rejected, network(text)?)?,
            "multicast" => self.multicast_groups.push(multicast_groups(text)?),
            "multicast-rate" => self.multicast_rate = f64::read(key, text, Some(0.0..=1e6))?,
            "socket" => self.socket = Some(text.into()),
            "key-file" => self.key_file = Some(text.into()),
            "no-key" => self.no_key = bool::read(key, text, None)?,
            "log" => self.log = log_level(text)?,
            "set" => self.add_parameter(text)?,
            _ => {
                let hint = did_you_mean(key, KEYS.iter().copied());
                return Err(Error::new(format!("unknown key {}{hint}", quoted(key))));
            }
        }
        Ok(())
    }

    /// Unsets both `key-file` and `no-key`, so that a flag can replace a file's choice.
    pub fn forget_key(&mut self) {
        (self.key_file, self.no_key) = (None, false);
    }

    /// Refuses settings that are incomplete, or that contradict each other.
    pub fn check(&self) -> Result<(), Error> {
        let mesh = self.address()?;
        let own = mesh.address;
        let is_astray = |&&address: &&Ipv4Addr| self.network_around(address).is_none();
        let fault = if self.interfaces.is_empty() {
            "no interface is given: name the radio, as in --interface wlan0".into()
        } else if self.interfaces.contains(&self.tun) {
            format!(
                "{} is the TUN device: name a radio as the interface",
                self.tun
            )
        } else if let Some((name, _)) = self.costs.iter().find(|(name, _)| !self.may_use(name)) {
            format!("{name} has a cost, but is not an interface: add --interface {name}")
        } else if let Some((name, _)) = self.peers.iter().find(|(name, _)| !self.may_use(name)) {
            format!("{name} has a peer, but is not an interface: add --interface {name}")
        } else if let Some((name, peer)) = self.peers.iter().find(|it| mesh.contains(it.1)) {
            format!("the peer {peer} is in the mesh's prefix: give its address on {name} instead")
        } else if let Some(range) = self.accepted.iter().find(|it| self.rejected.contains(it)) {
            format!("{range} is both accepted and rejected: remove one")
        } else if self.joined.iter().any(|&(group, _)| group == own) {
            format!("{own} is this node's own address: give the group another")
        } else if let Some(groups) = self.groups.filter(|groups| groups.contains(own)) {
            format!("the groups {groups} include this node's address: choose a range without nodes")
        } else if let Some(address) = self.uplink_checks.iter().find(is_astray) {
            format!(
                "the uplink check {address} is in no announced network: add one with --announce"
            )
        } else if let Some(address) = self.uplink_checks.iter().find(|&&it| mesh.contains(it)) {
            format!(
                "the uplink check {address} is in the mesh: choose an address beyond the uplink"
            )
        } else if self.uplink_checks.len() > MAX_UPLINK_CHECKS {
            format!("more than {MAX_UPLINK_CHECKS} uplink checks: two for a network are enough")
        } else if self.key_file.is_some() && self.no_key {
            "both key-file and no-key are set: remove one".into()
        } else if self.key_file.is_none() && !self.no_key {
            "no key is given: use --key-file, or --no-key to let anyone in range join".into()
        } else {
            return Ok(());
        };
        Err(Error::new(fault))
    }

    /// Returns how much is to be logged.
    pub fn log_level(&self) -> log::LevelFilter {
        self.log
    }

    pub(crate) fn address(&self) -> Result<Prefix, Error> {
        let missing = "no address is given: choose this node's, as in --address 10.77.0.1/16";
        self.address.ok_or_else(|| Error::new(missing))
    }

    /// Returns the hops that a link on `interface` counts as. The last word holds.
    pub(crate) fn cost_of(&self, interface: &str) -> f64 {
        let last = self
            .costs
            .iter()
            .rfind(|(name, _)| matches(name, interface));
        last.map_or(1.0, |&(_, hops)| hops)
    }

    pub(crate) fn peers_on(&self, interface: &str) -> impl Iterator<Item = Ipv4Addr> {
        let its = self
            .peers
            .iter()
            .filter(|(name, _)| matches(name, interface));
        its.map(|&(_, peer)| peer)
    }

    fn may_use(&self, name: &str) -> bool {
        // Only the devices can tell whether two patterns have a name in common.
        let fits = |given: &String| {
            matches(given, name) || matches(name, given) || is_pattern(given) && is_pattern(name)
        };
        self.interfaces.iter().any(fits)
    }

    /// Returns the narrowest of the announced networks that hold `address`.
    pub(crate) fn network_around(&self, address: Ipv4Addr) -> Option<Prefix> {
        let around = self.announced.iter().filter(|it| it.contains(address));
        around.copied().max_by_key(|network| network.len)
    }

    /// A rate of 0 allows no group.
    pub(crate) fn multicast_policy(&self) -> Policy {
        let rate = Some(self.multicast_rate).filter(|&rate| rate > 0.0);
        let groups = Some(self.multicast_groups.clone()).filter(|list| !list.is_empty());
        Policy {
            is_one_link: true,
            groups: rate.map_or(Some(Vec::new()), |_| groups),
            rate,
        }
    }

    pub(crate) fn fdmr(&self) -> Result<FdmrParameters, Error> {
        let variant = Variant::find(VARIANTS, &self.protocol)?.config()?;
        self.configure("fdmr", variant, &[REAL_TIME, REAL_TIME_FDMR].concat())
    }

    pub(crate) fn anycast(&self) -> Result<FieldParameters, Error> {
        self.configure("anycast", FieldParameters::default(), REAL_TIME)
    }

    pub(crate) fn link(&self) -> Result<AcknowledgerConfig, Error> {
        self.configure("link", AcknowledgerConfig::default(), &[])
    }

    pub(crate) fn service(&self) -> Result<ServiceConfig, Error> {
        self.configure("service", ServiceConfig::default(), REAL_TIME_SERVICE)
    }

    pub(crate) fn quorum(&self) -> Result<QuorumConfig, Error> {
        self.configure("quorum", QuorumConfig::default(), REAL_TIME_QUORUM)
    }

    /// Applies the defaults for `real_time`, and then what the user has set in `table`.
    pub(crate) fn configure<C: Parameters>(
        &self,
        table: &str,
        mut config: C,
        real_time: &[(&str, &str)],
    ) -> Result<C, Error> {
        for (name, value) in real_time {
            config.set(name, value)?;
        }
        let names = Vec::from_iter(config.list().iter().map(|parameter| parameter.name));
        for [_, name, value] in self.parameters.iter().filter(|[its, ..]| its == table) {
            if !names.contains(&name.as_str()) {
                let (hint, name) = (did_you_mean(name, names), quoted(name));
                return Err(Error::new(format!("{table} has no parameter {name}{hint}")));
            }
            config.set(name, value)?;
        }
        Ok(config)
    }

    fn add_interface(&mut self, name: String) -> Result<(), Error> {
        if self.interfaces.contains(&name) {
            return Ok(());
        }
        if self.interfaces.len() == MAX_INTERFACES {
            return Err(Error::new(format!("more than {MAX_INTERFACES} interfaces")));
        }
        self.interfaces.push(name);
        Ok(())
    }

    fn add_parameter(&mut self, text: &str) -> Result<(), Error> {
        let parts = text.split_once('=').and_then(|(path, value)| {
            let (table, name) = path.trim().split_once('.')?;
            TABLES.contains(&table).then_some([table, name, value])
        });
        let parts = parts.ok_or_else(|| {
            Error::new(format!(
                "{} is not TABLE.Name=value, where TABLE is one of {}",
                quoted(text),
                TABLES.join(", ")
            ))
        })?;
        self.parameters.push(parts.map(String::from));
        self.fdmr().and(self.anycast()).and(self.link())?;
        self.service().and(self.quorum()).map(drop)
    }
}

fn add_rule<T>(list: &mut Vec<T>, rule: T) -> Result<(), Error> {
    if list.len() == MAX_RULES {
        return Err(Error::new(format!(
            "more than {MAX_RULES} of these: remove some"
        )));
    }
    list.push(rule);
    Ok(())
}

fn is_odd(char: char) -> bool {
    char.is_whitespace() || char.is_control() || "/:%,".contains(char)
}

fn name_or_pattern(text: &str) -> Result<String, Error> {
    match is_pattern(text) && text.len() <= MAX_PATTERN_LEN && !text.contains(is_odd) {
        true => Ok(text.into()),
        false => device_name(text),
    }
}

fn device_name(text: &str) -> Result<String, Error> {
    if !(1..=MAX_NAME_LEN).contains(&text.len()) || text.contains(is_odd) {
        return Err(Error::new(format!(
            "{} is not a device's name: give one name of up to {MAX_NAME_LEN} characters, such as \
             `ip link` shows",
            quoted(text)
        )));
    }
    Ok(text.into())
}

fn cost(text: &str) -> Result<(String, f64), Error> {
    let (name, hops) = text.rsplit_once('=').ok_or_else(|| {
        let text = quoted(text);
        Error::new(format!(
            "{text} is not an interface with its cost, such as wlan0=4"
        ))
    })?;
    let hops = parse_number(hops.trim()).map_err(Error::new)?;
    check_cost(hops)?;
    Ok((name_or_pattern(name.trim())?, hops))
}

fn peer(text: &str) -> Result<(String, Ipv4Addr), Error> {
    let (name, address) = text.rsplit_once('=').ok_or_else(|| {
        let text = quoted(text);
        Error::new(format!(
            "{text} is not a tunnel with a peer's address in it, such as wg0=10.9.0.1"
        ))
    })?;
    Ok((name_or_pattern(name.trim())?, host(address)?))
}

/// Refuses an address that Linux would not route to one host.
pub(crate) fn check_unicast(address: Ipv4Addr) -> Result<(), Error> {
    if matches!(address.octets()[0], 0 | 127 | 224..) {
        return Err(Error::new(format!(
            "{address} is reserved: choose an ordinary unicast address, such as one in 10.0.0.0/8"
        )));
    }
    Ok(())
}

fn host(text: &str) -> Result<Ipv4Addr, Error> {
    let address = text.trim().parse().map_err(|_| {
        let text = quoted(text);
        Error::new(format!("{text} is not an IPv4 address, such as 192.0.2.1"))
    })?;
    check_unicast(address).map(|()| address)
}

fn own_address(text: &str) -> Result<Prefix, Error> {
    let own: Prefix = text.parse()?;
    check_unicast(own.address)?;
    if !(1..32).contains(&own.len) {
        return Err(Error::new(format!(
            "{own} does not say which addresses are in the mesh: give its prefix length, such as /16"
        )));
    }
    if own
        .broadcast()
        .is_some_and(|last| last == own.address || own == own.network())
    {
        return Err(Error::new(format!(
            "{own} is the first or last address of its network: choose one in between"
        )));
    }
    Ok(own)
}

pub(crate) fn network(text: &str) -> Result<Prefix, Error> {
    let prefix: Prefix = text.parse()?;
    let network = prefix.network();
    if prefix != network {
        return Err(Error::new(format!(
            "{prefix} is a host: its network is {network}"
        )));
    }
    Ok(network)
}

fn group_range(text: &str) -> Result<Prefix, Error> {
    let range = network(text)?;
    check_unicast(range.address).map(|()| range)
}

fn multicast_groups(text: &str) -> Result<gateways::Prefix, Error> {
    let range: gateways::Prefix = text.trim().parse()?;
    if !range.address().is_multicast() && range.address() != Ipv4Addr::BROADCAST {
        return Err(Error::new(format!(
            "{range} is not multicast: give groups such as 224.0.0.251/32, or 255.255.255.255/32 \
             for broadcasts"
        )));
    }
    Ok(range)
}

fn membership(text: &str) -> Result<(Ipv4Addr, f64), Error> {
    let (group, capacity) = text.split_once('=').unwrap_or((text, "1"));
    let group = group.trim().parse().map_err(|_| {
        let text = quoted(text);
        Error::new(format!(
            "{text} is not a group: write 10.77.255.1, or 10.77.255.1=CAPACITY"
        ))
    })?;
    check_unicast(group)?;
    let capacity = parse_number(capacity.trim()).map_err(Error::new)?;
    check_capacity(capacity)?;
    Ok((group, capacity))
}

fn log_level(text: &str) -> Result<log::LevelFilter, Error> {
    text.parse().map_err(|_| {
        let text = quoted(text);
        Error::new(format!(
            "{text} is not a level: choose off, error, warn, info, debug or trace"
        ))
    })
}
