//! A node's two routers for one version of IP, and the carrying out of their orders.

use std::collections::BTreeSet;
use std::net::IpAddr;

use field_routing_core::Time;
use field_routing_core::acknowledger::Acknowledger;
use field_routing_core::duplicate_address::DuplicateDetector;
use field_routing_core::gateways::{Subnet, SubnetKind};
use field_routing_core::link_protocol::LinkProtocol;
use field_routing_core::routing::Router;
use field_routing_core::routing::fdmr::Fdmr;
use field_routing_core::routing::field::Field;
use field_routing_core::routing::ip::{
    self, Departure, ErrorReports, Interface, MIN_MTU, Order, Outlet, Problem, Routing,
};

use crate::carrier::Carrier;
use crate::drops::Drops;
use crate::ip_packet::IpPacket;
use crate::names::id_of;
use crate::networks::Networks;
use crate::node::Hosted;
use crate::prefix::version_of;
use crate::route_changes::RouteChanges;
use crate::settings::check_unicast;
use crate::{Error, Prefix, Settings, icmp};

/// Those of FDMR, of anycast and of the search for duplicate addresses. Each version has its own, so
/// a node is a neighbour only in the versions that it can relay.
const IPV4_CHANNELS: [u8; 3] = [1, 2, 5];
const IPV6_CHANNELS: [u8; 3] = [6, 7, 9];

const MAX_GROUPS: usize = 256;

/// Where orders lead.
pub(crate) struct Outlets<'a> {
    pub links: &'a mut Acknowledger,
    pub drops: &'a mut Drops,
    /// Gives a datagram to this machine's IP, and says whether that took it.
    pub deliver: &'a mut dyn FnMut(&[u8]) -> bool,
}

pub(crate) struct Datagrams {
    pub unicast: Carrier<Fdmr>,
    pub anycast: Carrier<Field>,
    pub networks: Networks,
    pub duplicates: DuplicateDetector,
    pub route_changes: RouteChanges,
    pub own: Prefix,
    reserved: Option<Prefix>,
    joined: BTreeSet<IpAddr>,
    errors: Errors,
    /// The buffer for the next datagram from this machine.
    next: IpPacket,
}

/// The ICMP errors of this node.
#[derive(Default)]
struct Errors {
    reports: ErrorReports,
    identification: u16,
    /// Each with its cause.
    unsent: Vec<(Problem, IpPacket)>,
}

impl Datagrams {
    pub fn new(now: Time, settings: &Settings, own: Prefix, seed: u64) -> Result<Self, Error> {
        let (id, version) = (id_of(own.address), version_of(own.address));
        let is_its = |address| version_of(address) == version;
        let mut datagrams = Self {
            unicast: Carrier::new(Router::new(now, id, settings.fdmr()?.into(), seed), version),
            anycast: Carrier::new(
                Router::new(now, id, settings.anycast()?.into(), !seed),
                version,
            ),
            duplicates: DuplicateDetector::new(id, seed.rotate_left(16)),
            route_changes: RouteChanges::default(),
            own,
            reserved: settings
                .groups
                .iter()
                .copied()
                .find(|it| is_its(it.address)),
            joined: BTreeSet::new(),
            networks: Networks::default(),
            errors: Errors::default(),
            next: IpPacket::default(),
        };
        for &(group, capacity) in settings.joined.iter().filter(|it| is_its(it.0)) {
            datagrams.join(now, group, capacity)?;
        }
        let unicast = &mut datagrams.unicast.node;
        (unicast.router.multicast(now)).set_policy(settings.multicast_policy());
        unicast.set_subnets(now, vec![outlet(own).subnet]);
        for &network in settings.announced.iter().filter(|it| is_its(it.address)) {
            datagrams.networks.announce(now, unicast, network)?;
        }
        Ok(datagrams)
    }

    pub fn version(&self) -> u8 {
        version_of(self.own.address)
    }

    pub fn channels(&self) -> [u8; 3] {
        if self.version() == 4 {
            IPV4_CHANNELS
        } else {
            IPV6_CHANNELS
        }
    }

    /// Each with its channel.
    pub fn protocols(&mut self) -> [(u8, &mut dyn Hosted); 3] {
        let [unicast, anycast, claims] = self.channels();
        [
            (unicast, &mut self.unicast),
            (anycast, &mut self.anycast),
            (claims, &mut self.duplicates),
        ]
    }

    /// The longest frame that a link must have room for, or this version does not use it.
    pub fn least_room(&self) -> u16 {
        if self.version() == 4 { 0 } else { MIN_MTU }
    }

    /// Tells the mesh that this node is no longer a member or a gateway.
    pub fn resign(&mut self, now: Time) {
        while let Some(&group) = self.joined.first() {
            self.leave(now, group);
        }
        self.networks.withdraw_all(now, &mut self.unicast.node);
    }

    /// Joins `group`, or changes this member's capacity in it.
    pub fn join(&mut self, now: Time, group: IpAddr, capacity: f64) -> Result<(), Error> {
        check_unicast(group)?;
        let fault = if group == self.own.address {
            format!("{group} is this node's own address: give the group another")
        } else if !self.is_routed(group) {
            let mesh = self.own.network();
            format!("no node would route to the group {group}: choose it in {mesh} or in --groups")
        } else if self.joined.len() == MAX_GROUPS && !self.joined.contains(&group) {
            format!("this node is in {MAX_GROUPS} groups already: leave one")
        } else {
            let (field, cx) = self.anycast.node.router.at(now);
            field.join(cx, ip::destination_of(group), capacity)?;
            self.joined.insert(group);
            return Ok(());
        };
        Err(Error::new(fault))
    }

    pub fn leave(&mut self, now: Time, group: IpAddr) {
        let (field, cx) = self.anycast.node.router.at(now);
        field.leave(cx, ip::destination_of(group));
        self.joined.remove(&group);
    }

    /// The addresses at which this machine must take datagrams, besides its own.
    pub fn joined(&self) -> &BTreeSet<IpAddr> {
        &self.joined
    }

    /// The networks that this machine must route into the mesh, besides its own.
    pub fn routes_into_mesh(&mut self) -> BTreeSet<Prefix> {
        let mut routes = (self.networks).routes_into_mesh(&self.unicast.node, self.version());
        routes.extend(self.reserved);
        routes
    }

    /// `rooms` has each interface that is up, and the longest frame that a protocol may send on it.
    pub fn set_interfaces(&mut self, now: Time, rooms: &[(u32, u16)]) {
        let describe = |&(id, room)| Interface::new(id, room, vec![self.own.address]);
        let wide = rooms.iter().filter(|&&(_, room)| room >= self.least_room());
        let interfaces = Vec::from_iter(wide.map(describe));
        self.unicast.node.set_interfaces(now, interfaces.clone());
        self.anycast.node.set_interfaces(now, interfaces);
    }

    /// Makes each link on `interface` count as so many `hops`, or else as what is measured.
    pub fn set_cost(&mut self, interface: u32, hops: Option<f64>) -> Result<(), Error> {
        let Some(hops) = hops else {
            (self.unicast.node.router.context.neighbours).clear_interface_cost(interface);
            (self.anycast.node.router.context.neighbours).clear_interface_cost(interface);
            return Ok(());
        };
        (self.unicast.node.router.context.neighbours).set_interface_cost(interface, hops)?;
        (self.anycast.node.router.context.neighbours).set_interface_cost(interface, hops)?;
        Ok(())
    }

    /// Routes what this machine's IP has sent into the mesh.
    pub fn originate(&mut self, now: Time, bytes: &[u8], drops: &mut Drops) {
        if self.next.read(bytes).is_none() {
            drops.count("malformed");
        } else {
            self.route_next(now, drops);
        }
    }

    /// Returns whether there were any orders.
    pub fn carry_out_orders(&mut self, now: Time, outlets: &mut Outlets) -> bool {
        (self.unicast).take_floods(self.own, outlets.deliver, outlets.drops);
        let [unicast, anycast, _] = self.channels();
        let any = carry_out(now, &mut self.unicast, unicast, &mut self.errors, outlets)
            | carry_out(now, &mut self.anycast, anycast, &mut self.errors, outlets);
        while let Some((problem, cause)) = self.errors.unsent.pop() {
            self.next = self.icmp_error(problem, &cause);
            self.route_next(now, outlets.drops);
        }
        any
    }

    fn icmp_error(&mut self, problem: Problem, cause: &IpPacket) -> IpPacket {
        let from = (self.unicast.node).error_source(self.own.address, &cause.describe());
        self.errors.identification = self.errors.identification.wrapping_add(1);
        icmp::error(from, self.errors.identification, problem, cause)
    }

    fn is_routed(&self, address: IpAddr) -> bool {
        self.is_unicast(address) && (self.own.contains(address) || self.reserves(address))
    }

    fn is_unicast(&self, address: IpAddr) -> bool {
        let departure = ip::departure(address, &[outlet(self.own)], true, false);
        matches!(departure, Some(Departure::Routed(_)))
    }

    fn reserves(&self, address: IpAddr) -> bool {
        self.reserved.is_some_and(|groups| groups.contains(address))
    }

    fn route_next(&mut self, now: Time, drops: &mut Drops) {
        let to = self.next.destination();
        if !self.is_unicast(to) {
            return self.unicast.spread(now, &self.next, self.own, drops);
        }
        let standings = [
            (self.anycast.node).standing(to, self.reserves(to), false, None),
            (self.unicast.node).standing(to, false, false, None),
        ];
        // The kernel has found no better route than into the mesh.
        if ip::claim(to, &standings).holds(false, false) {
            self.anycast.originate(now, &mut self.next);
        } else {
            self.unicast.originate(now, &mut self.next);
        }
    }
}

/// The TUN device, which has the node's `own` address.
fn outlet(own: Prefix) -> Outlet {
    Outlet {
        address: own.address,
        subnet: Subnet::new(own.into(), SubnetKind::Mesh),
        broadcast: own.broadcast(),
    }
}

fn carry_out<P: Routing>(
    now: Time,
    carrier: &mut Carrier<P>,
    channel: u8,
    errors: &mut Errors,
    outlets: &mut Outlets,
) -> bool {
    let mut any = false;
    while let Some(order) = carrier.poll_event() {
        any = true;
        let handle = match order {
            Order::Deliver { handle }
            | Order::Exit { handle, .. }
            | Order::Send { handle, .. }
            | Order::Split { handle, .. }
            | Order::Expire { handle, .. }
            | Order::Drop { handle, .. } => handle,
            Order::Copy { handle, copy } => {
                carrier.keep_copy(handle, copy);
                continue;
            }
            Order::Report(_) => {
                outlets.drops.count("malformed");
                continue;
            }
            _ => continue,
        };
        let Some(mut datagram) = carrier.take(handle) else {
            continue;
        };
        match order {
            Order::Send {
                link,
                protocol,
                ref wrapping,
                counts_hop,
                ..
            } => {
                let flow = datagram.describe().flow();
                datagram.prepare(protocol, wrapping, counts_hop);
                (outlets.links).send_datagram(now, link, channel, datagram.bytes(), flow);
            }
            Order::Split { ref fragments, .. } => carrier.keep_fragments(&datagram, fragments),
            Order::Expire { .. } => outlets.drops.count("ttl_expired"),
            Order::Drop { loss, .. } => outlets.drops.count(loss.name()),
            // Only the kernel knows whether it ends on this machine, so that routes it and counts the hop.
            _ => match (carrier.node).check_exit(now, &datagram.describe(), true, false) {
                Err(reason) => outlets.drops.count(reason.name()),
                Ok(()) if (outlets.deliver)(datagram.bytes()) => {}
                Ok(()) => outlets.drops.count("tun_refused"),
            },
        }
        match errors.reports.problem(now, &order, &datagram.describe()) {
            Some(problem) => errors.unsent.push((problem, datagram)),
            None => carrier.recycle(datagram),
        }
    }
    any
}
