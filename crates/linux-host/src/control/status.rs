//! Gathers what `fieldd status` shows.

use std::collections::BTreeMap;
use std::net::{IpAddr, Ipv4Addr};

use field_routing_control::status::{Field, Interface, Member, Neighbour, Network, Route, Status};
use field_routing_core::service::ServiceType;
use field_routing_core::{Link, Time, field};

use super::{Machine, address_of};
use crate::Node;
use crate::interfaces::link_text;

impl Node {
    pub(super) fn status(&mut self, now: Time, machine: &dyn Machine) -> Status {
        let interfaces = machine.interfaces().into_iter();
        let interfaces = Vec::from_iter(interfaces.map(|(name, up)| Interface { name, up }));
        Status {
            address: address_of(self.ip.unicast.router().context.id),
            protocol: self.control.protocol.clone(),
            uptime_s: (now - self.control.started_at).as_secs_f64() as u64,
            keys: machine.keys(),
            neighbours: self.neighbours(&interfaces),
            routes: self.routes(),
            networks: self.networks(),
            fields: self.fields(),
            drops: self.all_drops(),
            interfaces: Vec::from_iter(interfaces.into_iter().filter(|it| !it.name.is_empty())),
        }
    }

    fn neighbours(&self, interfaces: &[Interface]) -> Vec<Neighbour> {
        let figures = BTreeMap::from_iter(self.links.neighbours().map(|each| (each.link, each)));
        let heard = self.ip.unicast.router().context.neighbours.iter();
        let mut neighbours = Vec::from_iter(heard.map(|neighbour| {
            let figures = figures.get(&neighbour.link);
            let round_trip = figures.and_then(|figures| figures.round_trip);
            let interface = interfaces.get(neighbour.link.interface as usize);
            Neighbour {
                address: address_of(neighbour.id),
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

    fn routes(&self) -> Vec<Route> {
        let router = self.ip.unicast.router();
        let rows = router.protocol.rows(&router.context);
        Vec::from_iter(rows.map(|row| Route {
            destination: Ipv4Addr::from(row.destination.0).into(),
            temperature: row.temperature,
            hops: row.hops,
            next_hop: self.neighbour_on(row.next_hop),
        }))
    }

    fn networks(&self) -> Vec<Network> {
        let routes = self.ip.unicast.node.gateway_routes();
        Vec::from_iter(routes.map(|route| Network {
            network: route.network.to_string(),
            gateway: Ipv4Addr::from(route.gateway.0).into(),
            hops: route.hops,
        }))
    }

    fn fields(&mut self) -> Vec<Field> {
        let mut fields = Vec::new();
        let anycast = &mut self.ip.anycast.node.router;
        for row in anycast.protocol.rows(&mut anycast.context) {
            fields.push(self.field("group", row.group.to_string(), &row));
        }
        for row in self.control.services.layer.node.rows() {
            let service = ServiceType(row.group.0);
            let name = self.control.services.name_of(service);
            let name = name.map_or_else(|| service.to_string(), String::from);
            fields.push(self.field("service", name, &row));
        }
        for row in self.control.quorum.layer.node.rows() {
            fields.push(self.field("k-anycast", "servers".into(), &row));
        }
        fields
    }

    fn field(&self, kind: &str, name: String, row: &field::Row) -> Field {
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

    /// Each router keeps its own neighbours, and one may hear of a new one before the others.
    fn neighbour_on(&self, link: Option<Link>) -> Option<IpAddr> {
        let unicast = self.ip.unicast.router().context.neighbours.iter();
        let anycast = self.ip.anycast.router().context.neighbours.iter();
        let service = self.control.services.layer.node.router().neighbours();
        let fields = anycast.chain(service).map(|known| (known.link, known.id));
        let mut all = unicast.map(|known| (known.link, known.id)).chain(fields);
        all.find_map(|(its, id)| (Some(its) == link).then(|| address_of(id)))
    }

    fn all_drops(&self) -> BTreeMap<String, u64> {
        let counted = self.drops.iter();
        let mut drops = BTreeMap::from_iter(counted.map(|(reason, count)| (reason.into(), count)));
        let malformed = self.control.services.layer.node.router().malformed_frames()
            + self.control.quorum.layer.node.malformed_frames()
            + self.duplicates.malformed_frames();
        if malformed > 0 {
            *drops.entry("malformed".into()).or_default() += malformed;
        }
        drops
    }
}
