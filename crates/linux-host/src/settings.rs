//! What a daemon is to do. A flag and the key of the same name in a file both come to `set`.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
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

use crate::packet_socket::Mac;
use crate::pattern::{is_pattern, matches};
use crate::prefix::version_of;
use crate::{Error, Prefix};

/// Where both routers differ from their defaults in a simulator.
const REAL_TIME: &[(&str, &str)] = &[
    ("UpdateInterval", "0.5"),
    // Programs would rather hear of a failure than have a datagram arrive half a minute late.
    ("BufferTimeout", "3"),
    // A neighbour that was heard before the tries began may well have left since.
    ("CongestionWindow", "0.03"),
    // Most meshes stand still for most of the time.
    ("Quiet", "true"),
    // Real programs slow down by themselves, and would take a refusal for a second loss.
    ("Backpressure", "false"),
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
/// Of costs, peers, ranges of multicast, ranges to accept and ranges to reject, each.
const MAX_RULES: usize = 256;
const MAX_NAME_LEN: usize = libc::IFNAMSIZ - 1;
const MAX_PATTERN_LEN: usize = 64;

/// Holds all that a user can choose. `docs/fieldd/fieldd.md` explains each key.
#[derive(Clone, Debug)]
pub struct Settings {
    pub(crate) interfaces: Vec<String>,
    /// Each interface's name or pattern, and the hops that its links count as.
    costs: Vec<(String, f64)>,
    /// Each tunnel's name or pattern, and the address of a peer in it.
    peers: Vec<(String, Ipv4Addr)>,
    pub(crate) wait: bool,
    /// As they were given: at most one of each version, and IPv4 first. So are the `groups`.
    addresses: Vec<Prefix>,
    /// What an IPv6 address is derived from, if the node has no IPv4 one.
    pub(crate) mac: Mac,
    pub(crate) tun: String,
    pub(crate) protocol: String,
    pub(crate) joined: Vec<(IpAddr, f64)>,
    pub(crate) groups: Vec<Prefix>,
    pub(crate) announced: Vec<Prefix>,
    pub(crate) uplink_checks: Vec<IpAddr>,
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
            addresses: Vec::new(),
            mac: Mac::default(),
            tun: "field0".into(),
            protocol: "fdmr".into(),
            joined: Vec::new(),
            groups: Vec::new(),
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
            "address" => replace_versions(&mut self.addresses, text, own_address)?,
            "tun" => self.tun = device_name(text)?,
            "protocol" => self.protocol = Variant::find(VARIANTS, text).map(|_| text.into())?,
            "join" => self.joined.push(membership(text)?),
            "groups" => replace_versions(&mut self.groups, text, group_range)?,
            "announce" => self.announced.push(network(text)?),
            "uplink-check" => self.uplink_checks.push(uplink_check(text)?),
            "accept" => add_rule(&mut self.accepted, network(text)?)?,
            "reject" => add_rule(&mut self.rejected, network(text)?)?,
            "multicast" => add_rule(&mut self.multicast_groups, multicast_groups(text)?)?,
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
        let own = Vec::from_iter(self.addresses().iter().map(|own| own.address));
        let networks = self
            .groups
            .iter()
            .chain(&self.announced)
            .map(|it| it.address);
        let mut used = networks.chain(self.joined.iter().map(|&(group, _)| group));
        if let Some(address) =
            used.find(|&it| own.iter().all(|&own| version_of(own) != version_of(it)))
        {
            return Err(lacks_version(address));
        }
        let is_astray = |&&address: &&IpAddr| self.network_around(address).is_none();
        let is_in_mesh = |&&it: &&IpAddr| self.addresses.iter().any(|mesh| mesh.contains(it));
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
        } else if let Some((own, _)) = self.joined.iter().find(|(group, _)| own.contains(group)) {
            format!("{own} is this node's own address: give the group another")
        } else if let Some(groups) = self
            .groups
            .iter()
            .find(|it| own.iter().any(|&own| it.contains(own)))
        {
            format!("the groups {groups} include this node's address: choose a range without nodes")
        } else if let Some(address) = self.uplink_checks.iter().find(is_astray) {
            format!(
                "the uplink check {address} is in no announced network: add one with --announce"
            )
        } else if let Some(address) = self.uplink_checks.iter().find(is_in_mesh) {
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

    /// Lists the node's addresses, of which an IPv6 one may be derived from its prefix.
    pub(crate) fn addresses(&self) -> Vec<Prefix> {
        let [a, b, c, d, e, f] = self.mac;
        let host = match self.addresses.first().map(|first| first.address) {
            Some(IpAddr::V4(own)) => own.to_bits().into(),
            // The modified EUI-64 of RFC 4291, appendix A.
            _ => u64::from_be_bytes([a ^ 2, b, c, 0xff, 0xfe, d, e, f]),
        };
        Vec::from_iter(self.addresses.iter().map(|&given| match given.address {
            IpAddr::V6(network) if given == given.network() => Prefix {
                address: (network | Ipv6Addr::from_bits(host.into())).into(),
                ..given
            },
            _ => given,
        }))
    }

    pub(crate) fn needs_mac(&self) -> bool {
        matches!(self.addresses[..], [only] if only.address.is_ipv6() && only == only.network())
    }

    /// Returns the first of them, which is the node's name.
    pub(crate) fn address(&self) -> Result<Prefix, Error> {
        let missing = "no address is given: choose this node's, as in --address 10.77.0.1/16";
        self.addresses()
            .first()
            .copied()
            .ok_or_else(|| Error::new(missing))
    }

    /// Returns the hops that a link on `interface` counts as, if any are set. The last word holds.
    pub(crate) fn cost_of(&self, interface: &str) -> Option<f64> {
        let last = self
            .costs
            .iter()
            .rfind(|(name, _)| matches(name, interface));
        last.map(|&(_, hops)| hops)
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
    pub(crate) fn network_around(&self, address: IpAddr) -> Option<Prefix> {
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
        let variant = Variant::find(VARIANTS, &self.protocol)?;
        // A published variant turns our additions off again.
        let defaults = [
            REAL_TIME,
            REAL_TIME_FDMR,
            &Vec::from_iter(variant.settings()),
        ]
        .concat();
        self.configure("fdmr", FdmrParameters::default(), &defaults)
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

/// `text` has one for IPv4, one for IPv6, or both with a comma between.
fn replace_versions(
    list: &mut Vec<Prefix>,
    text: &str,
    read: fn(&str) -> Result<Prefix, Error>,
) -> Result<(), Error> {
    let mut new = text.split(',').map(read).collect::<Result<Vec<_>, _>>()?;
    let given = new.len();
    new.sort();
    new.dedup_by_key(|it| version_of(it.address));
    if new.len() < given {
        let text = quoted(text);
        return Err(Error::new(format!(
            "{text} has two of one version: give at most one for IPv4 and one for IPv6"
        )));
    }
    list.retain(|old| {
        new.iter()
            .all(|it| version_of(old.address) != version_of(it.address))
    });
    list.append(&mut new);
    list.sort();
    Ok(())
}

pub(crate) fn lacks_version(address: IpAddr) -> Error {
    let version = version_of(address);
    Error::new(format!(
        "{address} is IPv{version}, which this node does not route: start it with an IPv{version} --address"
    ))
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
pub(crate) fn check_unicast(address: IpAddr) -> Result<(), Error> {
    let (is_reserved, example) = match address {
        IpAddr::V4(it) => (matches!(it.octets()[0], 0 | 127 | 224..), "10.0.0.0/8"),
        // The first holds loopback and the mapped IPv4 addresses.
        IpAddr::V6(it) => (
            matches!(it.octets()[0], 0 | 0xff) || it.is_unicast_link_local(),
            "fd00::/8",
        ),
    };
    if is_reserved {
        return Err(Error::new(format!(
            "{address} is reserved: choose an ordinary unicast address, such as one in {example}"
        )));
    }
    Ok(())
}

fn host(text: &str) -> Result<Ipv4Addr, Error> {
    let address: Ipv4Addr = text.trim().parse().map_err(|_| {
        let text = quoted(text);
        Error::new(format!("{text} is not an IPv4 address, such as 192.0.2.1"))
    })?;
    check_unicast(address.into()).map(|()| address)
}

fn uplink_check(text: &str) -> Result<IpAddr, Error> {
    let address = text.trim().parse().map_err(|_| {
        let text = quoted(text);
        Error::new(format!(
            "{text} is not an IPv4 or IPv6 address, such as 192.0.2.1"
        ))
    })?;
    check_unicast(address).map(|()| address)
}

fn own_address(text: &str) -> Result<Prefix, Error> {
    let own: Prefix = text.parse()?;
    check_unicast(own.address)?;
    if own.len == 0 || own.is_host() {
        let usual = if own.address.is_ipv4() { 16 } else { 64 };
        return Err(Error::new(format!(
            "{own} does not say which addresses are in the mesh: give its prefix length, such as /{usual}"
        )));
    }
    if own.address.is_ipv6() && own == own.network() && own.len > 64 {
        return Err(Error::new(format!(
            "{own} is too narrow to derive an address from: give a /64, or the whole address"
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

fn membership(text: &str) -> Result<(IpAddr, f64), Error> {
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
