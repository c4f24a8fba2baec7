//! Nodes that do not pass on the datagrams of others.

use std::net::IpAddr;

use field_routing_core::link_protocol::{LinkNews, LinkProtocol};
use field_routing_core::routing::Router;
use field_routing_core::routing::fdmr::Fdmr;
use field_routing_core::routing::field::Field;
use field_routing_core::routing::ip::{self, Datagram, Interface, IpNode, Order, Routing};
use field_routing_core::{NodeId, Time};

use crate::air::PERIOD;
use crate::network::{chain, link, node_count, paths};
use crate::node::Hosted;

const GROUP: [u8; 4] = [10, 200, 0, 1];
const SERVER: [u8; 4] = [172, 16, 0, 9];

fn address(node: usize) -> IpAddr {
    [10, 0, 0, node as u8].into()
}

/// Node 0 reaches node 2 through node 1, or the long way through 3 and 4.
fn short_and_long() -> Vec<(usize, usize)> {
    paths(&[&[0, 1, 2], &[0, 3, 4, 2]])
}

/// IP nodes on instant links.
struct Mesh<P: Routing> {
    now: Time,
    nodes: Vec<IpNode<P>>,
    edges: Vec<(usize, usize)>,
    /// The one datagram under way, its number, and the nodes that have had it.
    trip: (IpAddr, u32, Vec<usize>),
}

impl<P: Routing> Mesh<P> {
    fn new(edges: Vec<(usize, usize)>, protocol: impl Fn() -> P) -> Self {
        let nodes = (0..node_count(&edges)).map(|id| {
            let router = Router::new(Time::ZERO, NodeId(id as u32), protocol(), id as u64);
            let mut node = IpNode::new(router, 0);
            node.set_interfaces(Time::ZERO, vec![Interface::new(0, 1500, vec![address(id)])]);
            node
        });
        Self {
            now: Time::ZERO,
            nodes: nodes.collect(),
            edges,
            trip: (address(0), 0, Vec::new()),
        }
    }

    fn run(&mut self, periods: f64) {
        let end = self.now + PERIOD.scaled(periods);
        while self.now < end {
            for node in 0..self.nodes.len() {
                self.nodes[node].handle_timeout(self.now);
                self.settle(node);
            }
            let deadlines = self.nodes.iter().map(LinkProtocol::next_deadline);
            self.now = deadlines.fold(end, Time::min);
        }
    }

    fn settle(&mut self, node: usize) {
        loop {
            if let Some(transmit) = self.nodes[node].poll_transmit() {
                for (a, b) in self.edges.clone() {
                    if a == node || b == node {
                        let other = &mut self.nodes[a + b - node];
                        other.handle_frame(self.now, link(node), &transmit.frame);
                    }
                }
                continue;
            }
            match self.nodes[node].poll_event() {
                Some(Order::Send { link, wrapping, .. }) => {
                    let next = link.address as usize;
                    self.trip.2.push(next);
                    if address(next) != self.trip.0 {
                        let datagram = self.datagram(&wrapping);
                        self.nodes[next].receive(self.now, &datagram, true);
                        self.settle(next);
                    }
                }
                Some(_) => {}
                None => return,
            }
        }
    }

    fn datagram<'a>(&self, wrapping: &'a [u8]) -> Datagram<'a> {
        let mut datagram = Datagram::new(address(self.trip.2[0]), self.trip.0, 17, b"");
        (datagram.identification, datagram.wrapping) = (self.trip.1, wrapping);
        datagram
    }

    /// The nodes that one datagram passes within two intervals.
    fn way(&mut self, from: usize, to: impl Into<IpAddr>) -> Vec<usize> {
        self.trip = (to.into(), self.trip.1 + 1, vec![from]);
        let datagram = self.datagram(&[]);
        self.nodes[from].originate(self.now, &datagram, Default::default());
        self.run(2.0);
        self.trip.2.clone()
    }

    fn set_relaying(&mut self, node: usize, relays: bool) {
        self.nodes[node].set_relaying(self.now, relays);
    }
}

impl Mesh<Fdmr> {
    fn unicast(edges: Vec<(usize, usize)>, variant: &str) -> Self {
        Self::new(edges, || Fdmr::variant(variant).into())
    }
}

impl Mesh<Field> {
    fn anycast(edges: Vec<(usize, usize)>, variant: &str) -> Self {
        Self::new(edges, || Field::variant(variant).into())
    }

    fn join(&mut self, node: usize) {
        let group = ip::destination_of(GROUP.into());
        let (field, cx) = self.nodes[node].router.at(self.now);
        field.join(cx, group, 1.0).unwrap();
    }
}

#[test]
fn fdmr_goes_round_a_node_that_does_not_relay_and_still_reaches_it() {
    for variant in ["fdmr", "fdmr-demand", "fdmr-paper", "hop", "hop-single"] {
        let mut mesh = Mesh::unicast(short_and_long(), variant);
        mesh.set_relaying(1, false);
        mesh.run(10.0);
        assert_eq!(mesh.way(0, address(2)), [0, 3, 4, 2], "{variant}");
        assert_eq!(mesh.way(3, address(1)), [3, 0, 1], "{variant}");
        assert_eq!(mesh.way(1, address(4)), [1, 2, 4], "{variant}");
    }
}

#[test]
fn a_change_in_relaying_is_told_at_once() {
    for variant in ["fdmr", "fdmr-demand", "hop"] {
        let mut mesh = Mesh::unicast(short_and_long(), variant);
        mesh.run(10.0);
        assert_eq!(mesh.way(0, address(2)), [0, 1, 2], "{variant}");
        mesh.set_relaying(1, false);
        mesh.run(0.01);
        assert!(!mesh.way(0, address(2)).contains(&1), "{variant}");
        mesh.run(10.0);
        mesh.set_relaying(1, true);
        mesh.run(10.0);
        assert_eq!(mesh.way(0, address(2)), [0, 1, 2], "{variant}");
    }
}

#[test]
fn anycast_goes_round_a_node_that_does_not_relay_unless_it_is_a_member() {
    for variant in ["field", "field-paper", "anycast-n", "anycast-1"] {
        let mut mesh = Mesh::anycast(short_and_long(), variant);
        mesh.set_relaying(1, false);
        mesh.join(2);
        mesh.run(3.0);
        assert_eq!(mesh.way(0, GROUP), [0, 3, 4, 2], "{variant}");
        assert_eq!(mesh.way(1, GROUP), [1, 2], "{variant}");
        mesh.join(1);
        mesh.run(3.0);
        assert_eq!(mesh.way(0, GROUP), [0, 1], "{variant}");
    }
}

#[test]
fn no_gateway_is_offered_at_or_behind_a_node_that_does_not_relay() {
    for off in [0, 1] {
        let mut mesh = Mesh::unicast(chain(6), "fdmr");
        for gateway in [0, 5] {
            let default = "0.0.0.0/0".parse().unwrap();
            let announced = mesh.nodes[gateway].announce_network(Time::ZERO, default);
            announced.unwrap();
        }
        mesh.run(10.0);
        assert_eq!(mesh.way(2, SERVER), [2, 1, 0]);
        mesh.set_relaying(off, false);
        mesh.run(2.0);
        assert_eq!(mesh.way(2, SERVER), [2, 3, 4, 5], "node {off}");
        assert_eq!(mesh.way(0, SERVER), [0], "its own still leave by its wire");
    }
}

#[test]
fn a_gateway_is_as_far_as_its_way_costs_and_serves_even_if_it_never_relays() {
    for variant in ["fdmr", "fdmr-demand"] {
        let mut mesh = Mesh::unicast(chain(6), variant);
        for gateway in [0, 5] {
            let (node, default) = (&mut mesh.nodes[gateway], "0.0.0.0/0".parse().unwrap());
            node.announce_network(Time::ZERO, default).unwrap();
            node.router.set_parameter("Willingness", "0").unwrap();
        }
        // Gateway 5 is three hops from node 2, and gateway 0 is 1 + 1/w.
        for (willingness, hops, way) in [("0.25", 3, &[2, 3, 4, 5][..]), ("1", 2, &[2, 1, 0])] {
            let relay = &mut mesh.nodes[1].router;
            relay.set_parameter("Willingness", willingness).unwrap();
            mesh.run(10.0);
            let route = mesh.nodes[2].gateway_route(SERVER.into()).unwrap();
            assert_eq!(route.hops, hops, "{variant}");
            assert_eq!(mesh.way(2, SERVER), way, "{variant}");
        }
    }
}

/// Sets node 1 down just after an update, while its radio acknowledges what node 0 sends ten times a
/// second. Returns the seconds until it retracts, which node 0 hears.
fn seconds_to_retraction<P: Routing>(mesh: &mut Mesh<P>) -> Option<f64> {
    mesh.set_relaying(1, false);
    mesh.set_relaying(1, true);
    mesh.run(0.005);
    let down_at = mesh.now;
    mesh.nodes[1].set_interfaces(down_at, Vec::new());
    mesh.edges.retain(|&(a, b)| a != 1 && b != 1);
    let frame = (0..100).find_map(|_| {
        mesh.run(0.02);
        mesh.nodes[0].handle_link_news(mesh.now, link(1), LinkNews::Acknowledged);
        mesh.nodes[1].retract(mesh.now, 0)
    })?;
    mesh.nodes[0].handle_frame(mesh.now, link(1), &frame);
    Some((mesh.now - down_at).as_secs_f64())
}

#[test]
fn a_relay_that_is_down_retracts_once_its_update_is_overdue() {
    let overdue = 5.4..5.6;
    let mut fdmr = Mesh::unicast(short_and_long(), "fdmr");
    fdmr.run(10.0);
    assert!(overdue.contains(&seconds_to_retraction(&mut fdmr).unwrap()));
    assert_eq!(fdmr.way(0, address(2)), [0, 3, 4, 2]);

    let mut field = Mesh::anycast(short_and_long(), "field");
    field.join(2);
    field.run(10.0);
    assert!(overdue.contains(&seconds_to_retraction(&mut field).unwrap()));
    assert_eq!(field.way(0, GROUP), [0, 3, 4, 2]);

    let mut published = Mesh::unicast(short_and_long(), "fdmr-paper");
    published.run(10.0);
    assert_eq!(seconds_to_retraction(&mut published), None);
}
