//! Gathers what `fieldd status` shows.

use std::collections::BTreeMap;
use std::net::IpAddr;

use field_routing_control::MeasuredLink;
use field_routing_control::status::{Field, Interface, Member, Neighbour, Network, Route, Status};
use field_routing_core::acknowledger::LinkCost;
use field_routing_core::service::ServiceType;
use field_routing_core::{Link, NodeId, Time, field};

use super::Machine;
use crate::Node;
use crate::datagrams::Datagrams;
use crate::interfaces::link_text;

impl Node {
    pub(super) fn status(&mut self, now: Time, machine: &dyn Machine) -> Status {
        let interfaces = machine.interfaces().into_iter();
        let interfaces = Vec::from_iter(interfaces.map(|(name, up)| Interface { name, up }));
        Status {
            address: self.ip.own.address,
            protocol: self.control.protocol.clone(),
            uptime_s: (now - self.control.started_at).as_secs_f64() as u64,
            keys: machine.keys(),
            neighbours: self.neighbours(&interfaces),
            routes: self.versions().flat_map(|ip| self.routes(ip)).collect(),
            networks: self.versions().flat_map(|ip| self.networks(ip)).collect(),
            fields: self.fields(),
            drops: self.all_drops(),
            interfaces: Vec::from_iter(interfaces.into_iter().filter(|it| !it.name.is_empty())),
        }
    }

    fn neighbours(&self, interfaces: &[Interface]) -> Vec<Neighbour> {
        let figures = BTreeMap::from_iter(self.links.neighbours().map(|each| (each.link, each)));
        // One that has both versions is listed once, by its first address.
        let mut heard = BTreeMap::new();
        for ip in self.versions() {
            for known in ip.unicast.router().context.neighbours.iter() {
                heard.entry(known.link).or_insert((ip.version(), known));
            }
        }
        let mut neighbours = Vec::from_iter(heard.into_values().map(|(version, neighbour)| {
            let figures = figures.get(&neighbour.link);
            let round_trip = figures.and_then(|figures| figures.round_trip);
            let interface = interfaces.get(neighbour.link.interface as usize);
            Neighbour {
                address: self.control.names.address_of(version, neighbour.id.0),
                interface: interface.map(|its| its.name.clone()).unwrap_or_default(),
                link_address: link_text(neighbour.link),
                broken: neighbour.broken,
                quality: neighbour.quality(),
                round_trip_ms: round_trip.map(|time| time.0 as f64 / 1e6),
                sent: figures.map_or(0, |figures| figures.sent),
                resent: figures.map_or(0, |figures| figures.resent),
                queued: figures.map_or(0, |figures| figures.queued),
            }
        }));
        neighbours.sort_by_key(|neighbour| neighbour.address);
        neighbours
    }

    pub(super) fn measured_links(&self, machine: &dyn Machine) -> Vec<MeasuredLink> {
        let interfaces = machine.interfaces();
        let describe = |cost: LinkCost| {
            let mut link = MeasuredLink::default();
            link.interface = interfaces.get(cost.link.interface as usize)?.0.clone();
            link.link_address = link_text(cost.link);
            (link.cost, link.loss) = (cost.hops, cost.loss);
            link.rate_mbps = cost.bits_per_s.map(|bits| bits / 1e6);
            Some(link)
        };
        self.links.costs().filter_map(describe).collect()
    }

    fn routes(&self, ip: &Datagrams) -> Vec<Route> {
        let router = ip.unicast.router();
        let rows = router.protocol.rows(&router.context);
        let mut routes = Vec::from_iter(rows.map(|row| {
            Route {
                destination: self
                    .control
                    .names
                    .address_of(ip.version(), row.destination.0),
                temperature: row.temperature,
                hops: row.hops,
                next_hop: self.neighbour_on(row.next_hop),
            }
        }));
        routes.sort_by_key(|route| route.destination);
        routes
    }

    fn networks(&self, ip: &Datagrams) -> Vec<Network> {
        let routes = ip.unicast.node.gateway_routes();
        Vec::from_iter(routes.map(|route| Network {
            network: route.network.to_string(),
            gateway: self.control.names.address_of(ip.version(), route.gateway.0),
            hops: route.hops,
        }))
    }

    fn fields(&mut self) -> Vec<Field> {
        let mut fields = Vec::new();
        let groups = Vec::from_iter(self.versions_mut().map(|ip| {
            let (version, anycast) = (ip.version(), &mut ip.anycast.node.router);
            (version, anycast.protocol.rows(&mut anycast.context))
        }));
        let services = self.control.services.layer.node.rows();
        let servers = self.control.quorum.layer.node.rows();
        let names = &self.control.names;
        for (version, rows) in groups {
            for row in rows {
                let group = row
                    .group
                    .as_address()
                    .map(|it| names.address_of(version, it.0));
                let name = group.map_or_else(|| row.group.to_string(), |it| it.to_string());
                fields.push(self.field("group", name, &row, |id| names.address_of(version, id.0)));
            }
        }
        for row in services {
            let service = ServiceType(row.group.0);
            let name = self.control.services.name_of(service);
            let name = name.map_or_else(|| service.to_string(), String::from);
            fields.push(self.field("service", name, &row, |id| names.of_server(id)));
        }
        for row in servers {
            fields.push(self.field("k-anycast", "servers".into(), &row, |id| {
                names.of_server(id)
            }));
        }
        fields
    }

    fn field(
        &self,
        kind: &str,
        name: String,
        row: &field::Row,
        address_of: impl Fn(NodeId) -> IpAddr,
    ) -> Field {
        let members = row.members.iter().map(|record| Member {
            address: address_of(record.member),
            capacity: record.capacity,
            hops: record.hops,
        });
        Field {
            kind: kind.into(),
            name,
            potential: Some(row.potential).filter(|potential| potential.is_finite()),
            next_hop: self.neighbour_on(row.next_hop),
            members: members.collect(),
        }
    }

    /// Returns the address under which the neighbour is listed. Each router keeps its own
    /// neighbours, and one may hear of a new one before the others.
    fn neighbour_on(&self, link: Option<Link>) -> Option<IpAddr> {
        let (link, names) = (link?, &self.control.names);
        let of_ip = self.versions().find_map(|ip| {
            let unicast = ip.unicast.router().context.neighbours.iter();
            let anycast = ip.anycast.router().context.neighbours.iter();
            let anycast = anycast.map(|known| (known.link, known.id));
            let mut all = unicast.map(|known| (known.link, known.id)).chain(anycast);
            all.find_map(|(its, id)| (its == link).then(|| names.address_of(ip.version(), id.0)))
        });
        let mut of_services = self
            .control
            .services
            .layer
            .node
            .router()
            .neighbours()
            .iter();
        of_ip.or_else(|| Some(names.of_server(of_services.find(|known| known.link == link)?.id)))
    }

    fn all_drops(&self) -> BTreeMap<String, u64> {
        let counted = self.drops.iter();
        let mut drops = BTreeMap::from_iter(counted.map(|(reason, count)| (reason.into(), count)));
        let malformed = self.control.services.layer.node.router().malformed_frames()
            + self.control.quorum.layer.node.malformed_frames()
            + self
                .versions()
                .map(|ip| ip.duplicates.malformed_frames())
                .sum::<u64>();
        if malformed > 0 {
            *drops.entry("malformed".into()).or_default() += malformed;
        }
        drops
    }
}
