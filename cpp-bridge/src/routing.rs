//! One node's routing of IP datagrams. `field_routing_core::routing::ip` explains each name.

mod claims;
mod conversions;
mod multicast;

use std::collections::HashMap;
use std::net::IpAddr;
use std::pin::Pin;

use field_routing_core::config::ConfigError;
use field_routing_core::formats::Header;
use field_routing_core::gateways::{self, Subnet};
use field_routing_core::link_protocol::LinkProtocol;
use field_routing_core::routing::Router;
use field_routing_core::routing::fdmr::FdmrParameters;
use field_routing_core::routing::field::{FieldParameters, check_capacity};
use field_routing_core::routing::ip::{self, HostRoute, Interface, IpNode, Routing};
use field_routing_core::routing::router::check_cost;
use field_routing_core::{NodeId, Time};

use self::claims::{claim, departure, standing_before_start};
use self::conversions::flatten;
use self::multicast::{check_multicast_groups, find_multicast};
use crate::host::{Core, with};
use crate::parameters::{Setting, configure};

#[cxx::bridge(namespace = "ns3::fieldrouting::bridge")]
mod ffi {
    /// An IPv4 address is mapped into IPv6's.
    #[derive(Clone, Copy, Default)]
    struct IpAddress {
        bytes: [u8; 16],
    }

    struct Interface {
        id: u32,
        mtu: u16,
        addresses: Vec<IpAddress>,
        /// 0 if only the MTU limits a control frame.
        frame_limit: u16,
    }

    #[derive(Clone, Copy)]
    struct Network {
        address: IpAddress,
        mask: IpAddress,
    }

    struct Subnet {
        address: IpAddress,
        length: u16,
        is_mesh: bool,
        is_up: bool,
    }

    struct Outlet {
        subnet: Subnet,
        /// All zeros if there is none.
        broadcast: IpAddress,
    }

    struct Departure {
        is_one_hop: bool,
        /// An index, which is past the end if there is no outlet.
        outlet: usize,
    }

    struct HostRoute {
        network: Network,
        leads_into_mesh: bool,
        is_to_own_subnet: bool,
    }

    enum Gateway {
        None,
        ThisNode,
        Another,
        /// There are gateways, but the destination is the mesh's own.
        NotNeeded,
    }

    struct Datagram<'a> {
        source: IpAddress,
        destination: IpAddress,
        protocol: u8,
        hop_limit: u8,
        traffic_class: u8,
        identification: u32,
        fragment_offset: u16,
        more_fragments: bool,
        header_len: usize,
        payload_len: usize,
        payload_start: [u8; 64],
        wrapping: &'a [u8],
        /// 0, which is loopback, if it may leave by any interface.
        bound_to: u32,
    }

    struct Backlog {
        frames: u32,
        capacity: u32,
        longest_wait: u64,
        aggregates: bool,
        acknowledged: u32,
        fragments: u32,
    }

    #[derive(Default)]
    enum OrderKind {
        #[default]
        None,
        Deliver,
        Exit,
        Send,
        Hold,
        Queue,
        Copy,
        Split,
        Expire,
        Drop,
        Forget,
        Report,
    }

    struct Fragment {
        handle: u64,
        start: usize,
        len: usize,
        fragment_offset: u16,
        more_fragments: bool,
    }

    /// Fields that a kind lacks are zero or empty.
    #[derive(Default)]
    struct Order {
        kind: OrderKind,
        handle: u64,
        /// The handle of a copy.
        copy: u64,
        link: Link,
        address: IpAddress,
        protocol: u8,
        counts_hop: bool,
        wrapping: Vec<u8>,
        fragments: Vec<Fragment>,
        reason: String,
        /// What to tell the source of a datagram that is dropped as too long.
        mtu: u16,
    }

    /// Where in a frame its multicast datagram starts, which is 0 if it has none.
    #[derive(Default)]
    struct MulticastPlace {
        identity: u64,
        start: usize,
    }

    /// It has no bytes when nothing has come.
    #[derive(Default)]
    struct MulticastArrival {
        identity: u64,
        hop_limit: u8,
        datagram: Vec<u8>,
    }

    struct Standing {
        knows: bool,
        reserves: bool,
        is_unicast: bool,
        has_return_path: bool,
        has_gateway: bool,
    }

    /// Whether the claim holds, by what the host's other routing has for the destination.
    struct Claim {
        if_unrouted: bool,
        if_routed: bool,
        if_reachable: bool,
        /// It rests on what our protocols know, so a derived class has no say.
        is_final: bool,
    }

    extern "C++" {
        include!("field-routing-bridge/src/host.rs.h");
        include!("field-routing-bridge/src/parameters.rs.h");
        type Core = crate::host::Core;
        type Link = crate::host::ffi::Link;
        type Setting = crate::parameters::Setting;
    }

    extern "Rust" {
        type IpCore;

        fn new_ip_core(
            table: &str,
            settings: &[Setting],
            now: u64,
            id: u32,
            seed: u64,
            envelope: u16,
        ) -> Result<Box<IpCore>>;
        fn check_capacity(capacity: f64) -> Result<()>;
        fn check_cost(hops: f64) -> Result<()>;
        fn check_exponent(exponent: f64, growth: f64) -> Result<()>;
        fn check_network(network: Network) -> Result<()>;
        fn check_networks(networks: &[Network]) -> Result<()>;
        fn check_multicast_groups(groups: &[IpAddress]) -> Result<()>;
        fn find_multicast(frame: &[u8]) -> MulticastPlace;
        fn describe_address(address: IpAddress) -> String;
        fn is_wrapped(protocol: u8) -> bool;
        fn wrapped_protocol() -> u8;
        fn claim(destination: IpAddress, standings: &[Standing]) -> Claim;
        fn standing_before_start(table: &str, reserves: bool) -> Standing;
        fn departure(
            to: IpAddress,
            outlets: &[Outlet],
            is_alone: bool,
            gateway: Gateway,
        ) -> Departure;
        /// Returns the wrapping's length, and changes `protocol` to that of the rest.
        fn unwrap(protocol: &mut u8, payload_start: &[u8], payload_len: usize) -> usize;

        fn contract(&mut self) -> Pin<&mut Core>;
        fn poll_order(&mut self) -> Order;

        fn set_parameter(&mut self, name: &str, value: &str) -> Result<()>;
        fn set_interfaces(&mut self, now: u64, interfaces: &[Interface]);
        fn set_relaying(&mut self, now: u64, relays: bool);
        /// No bytes if no frame is due.
        fn retract(&mut self, now: u64, interface: u32) -> Vec<u8>;
        fn set_interface_cost(&mut self, interface: u32, hops: f64) -> Result<()>;
        fn set_link_cost(&mut self, neighbour: IpAddress, hops: f64) -> Result<()>;
        fn declare_source(&mut self, destination: IpAddress);
        fn join(&mut self, now: u64, group: IpAddress, capacity: f64) -> Result<()>;
        fn leave(&mut self, now: u64, group: IpAddress);
        fn set_subnets(&mut self, now: u64, subnets: &[Subnet]);
        fn announce_network(&mut self, now: u64, network: Network) -> Result<()>;
        fn withdraw_network(&mut self, now: u64, network: Network) -> Result<()>;
        fn note_host_routes(
            &mut self,
            now: u64,
            network: Network,
            routes: &[HostRoute],
        ) -> Result<()>;

        /// An `exponent` of 0 stands for each node's own.
        fn originate(&mut self, now: u64, it: &Datagram, exponent: f64, growth: f64)
        -> Result<u64>;
        fn receive(&mut self, now: u64, it: &Datagram, may_relay: bool) -> u64;
        fn take_back(&mut self, now: u64, it: &Datagram, counts_hop: bool) -> u64;
        fn is_second_copy(&mut self, now: u64, it: &Datagram) -> bool;
        /// Returns the reason to drop it, or an empty string.
        fn check_exit(
            &mut self,
            now: u64,
            it: &Datagram,
            has_route: bool,
            counts_hop: bool,
        ) -> String;
        fn note_queue_loss(&mut self, now: u64, it: &Datagram);
        fn note_backlog(&mut self, now: u64, interface: u32, backlog: Backlog);
        fn note_sender(&mut self, now: u64, it: &Datagram, link: Link);
        fn handle_frame_from(&mut self, now: u64, link: Link, source: IpAddress, frame: &[u8]);

        fn join_multicast(&mut self, now: u64, group: IpAddress) -> Result<()>;
        fn leave_multicast(&mut self, now: u64, group: IpAddress);
        fn carries_multicast(&self, group: IpAddress) -> bool;
        /// The longest datagram that fits each link, whichever way it travels.
        fn multicast_mtu(&self) -> usize;
        /// Returns the datagram's identity.
        fn send_multicast(&mut self, now: u64, group: IpAddress, hops: u8, it: &[u8]) -> u64;
        fn poll_multicast(&mut self) -> MulticastArrival;

        /// All zeros for a neighbour that is not known.
        fn link_address(&self, link: Link) -> IpAddress;
        fn is_link_broken(&self, link: Link) -> bool;
        fn knows(&self, destination: IpAddress) -> bool;
        /// A `static_length` of -1 stands for no static route.
        fn standing(
            &self,
            to: IpAddress,
            reserves: bool,
            is_wrapped: bool,
            static_length: i32,
        ) -> Standing;
        fn gateway_to(&self, destination: IpAddress) -> Gateway;
        fn field_value(&self, destination: IpAddress) -> f64;
        fn malformed_frames(&self) -> u64;
        /// The length to which a source of IPv6 fragments.
        fn ipv6_mtu(&self) -> u16;
        /// A line that has the name of one of the `known` addresses ends with that address.
        fn describe(&self, known: &[IpAddress]) -> String;
    }
}

use ffi::{IpAddress, Link};

struct IpCore(Core);

macro_rules! either {
    ($core:expr, $node:ident => $call:expr) => {
        with!($core, Field | Fdmr, $node => $call)
    };
}

fn new_ip_core(
    table: &str,
    settings: &[Setting],
    now: u64,
    id: u32,
    seed: u64,
    envelope: u16,
) -> Result<Box<IpCore>, ConfigError> {
    macro_rules! node {
        ($parameters:ty) => {{
            let protocol = configure::<$parameters>(settings)?.into();
            let router = Router::new(Time(now), NodeId(id), protocol, seed);
            Box::new(IpNode::new(router, envelope))
        }};
    }
    Ok(Box::new(IpCore(match table {
        "field" => Core::Field(node!(FieldParameters)),
        "fdmr" => Core::Fdmr(node!(FdmrParameters)),
        _ => return Err(ConfigError(format!("unknown router {table:?}"))),
    })))
}

fn check_exponent(exponent: f64, growth: f64) -> Result<(), ConfigError> {
    Header::with_exponent(exponent, growth).map(drop)
}

fn check_network(network: ffi::Network) -> Result<(), ConfigError> {
    network.prefix().map(drop)
}

fn check_networks(networks: &[ffi::Network]) -> Result<(), ConfigError> {
    let networks: Result<Vec<_>, _> = networks.iter().map(|network| network.prefix()).collect();
    gateways::check_networks(&networks?)
}

fn describe_address(address: IpAddress) -> String {
    IpAddr::from(address).to_string()
}

fn is_wrapped(protocol: u8) -> bool {
    protocol == ip::WRAPPED_PROTOCOL
}

fn wrapped_protocol() -> u8 {
    ip::WRAPPED_PROTOCOL
}

fn unwrap(protocol: &mut u8, payload_start: &[u8], payload_len: usize) -> usize {
    let (len, inner) = ip::unwrap(*protocol, payload_start, payload_len);
    *protocol = inner;
    len
}

impl IpCore {
    fn contract(&mut self) -> Pin<&mut Core> {
        Pin::new(&mut self.0)
    }

    fn poll_order(&mut self) -> ffi::Order {
        let mut flat = ffi::Order::default();
        if let Some(order) = either!(&mut self.0, node => node.poll_event()) {
            (flat.kind, flat.handle) = flatten(order, &mut flat);
        }
        flat
    }

    fn set_parameter(&mut self, name: &str, value: &str) -> Result<(), ConfigError> {
        either!(&mut self.0, node => node.router.set_parameter(name, value))
    }

    fn set_interfaces(&mut self, now: u64, interfaces: &[ffi::Interface]) {
        let interfaces = Vec::from_iter(interfaces.iter().map(|given| {
            let addresses = given.addresses.iter().map(|&address| address.into());
            let mut interface = Interface::new(given.id, given.mtu, addresses.collect());
            interface.frame_limit = Some(given.frame_limit).filter(|&limit| limit > 0);
            interface
        }));
        either!(&mut self.0, node => node.set_interfaces(Time(now), interfaces));
    }

    fn set_relaying(&mut self, now: u64, relays: bool) {
        either!(&mut self.0, node => node.set_relaying(Time(now), relays));
    }

    fn retract(&mut self, now: u64, interface: u32) -> Vec<u8> {
        either!(&mut self.0, node => node.retract(Time(now), interface)).unwrap_or_default()
    }

    fn set_interface_cost(&mut self, interface: u32, hops: f64) -> Result<(), ConfigError> {
        either!(&mut self.0, node => node.router.context.neighbours.set_interface_cost(interface, hops))
    }

    fn set_link_cost(&mut self, neighbour: IpAddress, hops: f64) -> Result<(), ConfigError> {
        let address = neighbour.name().as_address();
        let address =
            address.ok_or_else(|| ConfigError("a neighbour has a unicast address".into()))?;
        either!(&mut self.0, node => node.router.context.neighbours.set_link_cost(address, hops))
    }

    fn declare_source(&mut self, destination: IpAddress) {
        if let Some(address) = destination.name().as_address() {
            with!(&mut self.0, Fdmr, node => node.router.protocol.declare_source(address));
        }
    }

    fn join(&mut self, now: u64, group: IpAddress, capacity: f64) -> Result<(), ConfigError> {
        let (field, cx) = with!(&mut self.0, Field, node => node.router.at(Time(now)));
        field.join(cx, group.name(), capacity)
    }

    fn leave(&mut self, now: u64, group: IpAddress) {
        let (field, cx) = with!(&mut self.0, Field, node => node.router.at(Time(now)));
        field.leave(cx, group.name());
    }

    fn set_subnets(&mut self, now: u64, subnets: &[ffi::Subnet]) {
        let subnets = Vec::from_iter(subnets.iter().map(Subnet::from));
        either!(&mut self.0, node => node.set_subnets(Time(now), subnets));
    }

    fn announce_network(&mut self, now: u64, network: ffi::Network) -> Result<(), ConfigError> {
        with!(&mut self.0, Fdmr, node => node.announce_network(Time(now), network.prefix()?))
    }

    fn withdraw_network(&mut self, now: u64, network: ffi::Network) -> Result<(), ConfigError> {
        with!(&mut self.0, Fdmr, node => node.withdraw_network(Time(now), network.prefix()?));
        Ok(())
    }

    fn note_host_routes(
        &mut self,
        now: u64,
        network: ffi::Network,
        routes: &[ffi::HostRoute],
    ) -> Result<(), ConfigError> {
        let (network, mut listed) = (network.prefix()?, Vec::new());
        for route in routes {
            listed.push(HostRoute {
                network: route.network.prefix()?,
                leads_into_mesh: route.leads_into_mesh,
                is_to_own_subnet: route.is_to_own_subnet,
            });
        }
        with!(&mut self.0, Fdmr, node => node.note_host_routes(Time(now), network, &listed));
        Ok(())
    }

    fn originate(
        &mut self,
        now: u64,
        it: &ffi::Datagram,
        exponent: f64,
        growth: f64,
    ) -> Result<u64, ConfigError> {
        let header = (exponent != 0.0).then(|| Header::with_exponent(exponent, growth));
        let header = header.transpose()?.unwrap_or_default();
        Ok(either!(&mut self.0, node => node.originate(Time(now), &it.into(), header)))
    }

    fn receive(&mut self, now: u64, it: &ffi::Datagram, may_relay: bool) -> u64 {
        either!(&mut self.0, node => node.receive(Time(now), &it.into(), may_relay))
    }

    fn take_back(&mut self, now: u64, it: &ffi::Datagram, counts_hop: bool) -> u64 {
        either!(&mut self.0, node => node.take_back(Time(now), &it.into(), counts_hop))
    }

    fn is_second_copy(&mut self, now: u64, it: &ffi::Datagram) -> bool {
        either!(&mut self.0, node => node.is_second_copy(Time(now), &it.into()))
    }

    fn check_exit(
        &mut self,
        now: u64,
        it: &ffi::Datagram,
        has_route: bool,
        counts_hop: bool,
    ) -> String {
        let (now, it) = (Time(now), &it.into());
        let checked = either!(&mut self.0, node => node.check_exit(now, it, has_route, counts_hop));
        checked.err().map_or("", |reason| reason.name()).into()
    }

    fn note_queue_loss(&mut self, now: u64, it: &ffi::Datagram) {
        either!(&mut self.0, node => node.note_queue_loss(Time(now), &it.into()));
    }

    fn note_backlog(&mut self, now: u64, interface: u32, backlog: ffi::Backlog) {
        either!(&mut self.0, node => node.note_backlog(Time(now), interface, backlog.into()));
    }

    fn note_sender(&mut self, now: u64, it: &ffi::Datagram, link: Link) {
        either!(&mut self.0, node => node.note_sender(Time(now), &it.into(), link.into()));
    }

    fn handle_frame_from(&mut self, now: u64, link: Link, source: IpAddress, frame: &[u8]) {
        let (link, source) = (link.into(), source.into());
        either!(&mut self.0, node => node.handle_frame_from(Time(now), link, source, frame));
    }

    fn link_address(&self, link: Link) -> IpAddress {
        let address = either!(&self.0, node => node.link_address(link.into()));
        address.map(Into::into).unwrap_or_default()
    }

    fn is_link_broken(&self, link: Link) -> bool {
        either!(&self.0, node => node.router.context.neighbours.is_broken(link.into()))
    }

    fn knows(&self, destination: IpAddress) -> bool {
        either!(&self.0, node => Routing::knows(&node.router, destination.name()))
    }

    fn standing(
        &self,
        to: IpAddress,
        reserves: bool,
        is_wrapped: bool,
        static_length: i32,
    ) -> ffi::Standing {
        let length = static_length.try_into().ok();
        either!(&self.0, node => node.standing(to.into(), reserves, is_wrapped, length)).into()
    }

    fn gateway_to(&self, destination: IpAddress) -> ffi::Gateway {
        match either!(&self.0, node => node.gateway_route(destination.into())) {
            None if either!(&self.0, node => node.keeps_in_mesh(destination.into())) => {
                ffi::Gateway::NotNeeded
            }
            None => ffi::Gateway::None,
            Some(route) if route.is_own() => ffi::Gateway::ThisNode,
            Some(_) => ffi::Gateway::Another,
        }
    }

    fn field_value(&self, destination: IpAddress) -> f64 {
        either!(&self.0, node => Routing::field_value(&node.router, destination.name()))
    }

    fn malformed_frames(&self) -> u64 {
        either!(&self.0, node => node.router.malformed_frames())
    }

    fn ipv6_mtu(&self) -> u16 {
        either!(&self.0, node => node.offered_mtu()).max(ip::MIN_MTU)
    }

    fn describe(&self, known: &[IpAddress]) -> String {
        let by_name =
            HashMap::<_, _>::from_iter(known.iter().map(|&it| (it.name().to_string(), it)));
        let table = either!(&self.0, node => node.to_string());
        String::from_iter(table.lines().map(|line| {
            match line.split_whitespace().find_map(|word| by_name.get(word)) {
                Some(&address) => format!("{line}  ({})\n", IpAddr::from(address)),
                None => format!("{line}\n"),
            }
        }))
    }
}
