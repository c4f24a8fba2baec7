//! `GatewayHold` and `GatewayGrace`. The test plays node 0's neighbours, the gateways 1 and 2.

use field_routing_core::config::Parameters;
use field_routing_core::formats::{FdmrFrame, Header, Label, Message, Rows, Temperature};
use field_routing_core::gateways::Announcement;
use field_routing_core::routing::fdmr::FdmrParameters;
use field_routing_core::{Address, Sequence, routing};

use super::*;

const ICMP: u8 = 1;
const TCP: u8 = 6;
const ESP: u8 = 50;

struct Client {
    node: routing::ip::IpNode<Fdmr>,
    now: Time,
    /// What each gateway announces, and from how far.
    offers: [Option<(&'static str, u8)>; 2],
}

impl Client {
    /// Its interval is 1 s. At first only the far gateway 2 announces.
    fn new(hold: &str, grace: &str) -> Self {
        let mut config = FdmrParameters::default();
        config.set("UpdateInterval", "1").unwrap();
        config.set("GatewayHold", hold).unwrap();
        config.set("GatewayGrace", grace).unwrap();
        let router = routing::Router::new(Time::ZERO, NodeId(0), config.into(), 0);
        let mut node = routing::ip::IpNode::new(router, 0);
        node.set_interfaces(Time::ZERO, vec![Interface::new(0, 1500, vec![address(0)])]);
        let (now, offers) = (Time::ZERO, [None, Some((DEFAULT, 3))]);
        let mut client = Self { node, now, offers };
        client.wait(2);
        client
    }

    fn wait(&mut self, seconds: u32) {
        for _ in 0..seconds {
            self.now = self.now + Time::from_secs(1);
            let sequence = Sequence(self.now.as_secs_f64() as u16);
            for (id, offer) in (1..).zip(self.offers) {
                let (gateway, link) = (Address(0x0a00_0000 + id), link_to(id));
                let row = [Label::new(sequence, 0).0, Temperature::ONE.0];
                let message =
                    Message::Table(Rows::new(0..=u32::MAX, [gateway.0].into_iter(), [row]));
                let sender = NodeId(id);
                (self.node).handle_frame(self.now, link, &FdmrFrame { sender, message }.emit());
                let Some((network, hops)) = offer else {
                    continue;
                };
                let announcements = vec![Announcement {
                    gateway,
                    sequence,
                    hops,
                    interval_millis: 1000,
                    age_millis: 0,
                    networks: vec![prefix(network)],
                }];
                (self.node).handle_frame(self.now, link, &GatewayFrame { announcements }.emit());
            }
            self.node.handle_timeout(self.now);
            while self.node.poll_transmit().is_some() || self.node.poll_event().is_some() {}
        }
    }

    /// Returns the gateway to which the last order goes, or 0.
    fn taken(&mut self) -> u64 {
        match self.node.poll_event() {
            Some(routing::ip::Order::Send { link, .. }) => link.address,
            _ => 0,
        }
    }

    fn send_part(&mut self, protocol: u8, port: u16, offset: u16, more: bool) -> u64 {
        let ports = [port.to_be_bytes(), [0, 80]].concat();
        let mut datagram = Datagram::new(address(0), SERVER.parse().unwrap(), protocol, &ports);
        (datagram.fragment_offset, datagram.more_fragments) = (offset, more);
        self.node.originate(self.now, &datagram, Header::default());
        self.taken()
    }

    fn send(&mut self, protocol: u8, port: u16) -> u64 {
        self.send_part(protocol, port, 0, false)
    }

    fn send_each(&mut self, port: u16) -> [u64; 4] {
        [TCP, UDP, ESP, ICMP].map(|protocol| self.send(protocol, port))
    }

    /// Relays a datagram whose source has named gateway 2.
    fn relay(&mut self, protocol: u8, port: u8) -> u64 {
        let gateway = Some(Address(0x0a00_0002));
        let header = Header {
            gateway,
            ..Header::default()
        };
        let mut wrapping = vec![protocol, header.buffer_len() as u8];
        header.emit(&mut wrapping);
        let ports = [0, port, 0, 80];
        let mut datagram = Datagram::new(address(9), SERVER.parse().unwrap(), protocol, &ports);
        datagram.wrapping = &wrapping;
        self.node.receive(self.now, &datagram, true);
        self.taken()
    }

    fn meet_nearer(&mut self) {
        self.offers[0] = Some((DEFAULT, 0));
        self.wait(10);
    }
}

fn link_to(gateway: u32) -> Link {
    Link {
        interface: 0,
        address: gateway.into(),
    }
}

#[test]
fn only_new_connections_take_a_nearer_gateway() {
    for (hold, old) in [("60", [2, 2, 2, 1]), ("0", [1; 4])] {
        let mut client = Client::new(hold, "0");
        assert_eq!(client.send_each(1), [2; 4]);
        client.meet_nearer();
        assert_eq!(client.send_each(1), old);
        assert_eq!([client.send(TCP, 2), client.send(UDP, 2)], [1, 1]);
        client.wait(59);
        assert_eq!(client.send_each(1), old, "each packet renews it");
        client.wait(61);
        assert_eq!(client.send_each(1), [1; 4]);
    }
}

#[test]
fn fragments_follow_their_first() {
    let mut client = Client::new("60", "0");
    client.send(UDP, 1);
    client.meet_nearer();
    for (port, gateway) in [(1, 2), (2, 1), (1, 2)] {
        let parts = [(port, 0, true), (77, 8, true), (78, 16, false)];
        let taken = parts.map(|(bytes, offset, more)| client.send_part(UDP, bytes, offset, more));
        assert_eq!(taken, [gateway; 3]);
    }
}

#[test]
fn a_connection_leaves_a_gateway_that_withdraws_and_does_not_return() {
    let mut client = Client::new("60", "5");
    client.send_each(1);
    client.meet_nearer();
    for network in ["192.168.0.0/16", DEFAULT] {
        client.offers[1] = Some((network, 3));
        client.wait(1);
        assert_eq!(client.send_each(1), [1; 4]);
    }
}

#[test]
fn tcp_waits_for_a_late_gateway_and_the_rest_returns_to_it() {
    let mut client = Client::new("60", "5");
    client.send_each(1);
    client.meet_nearer();
    client.offers[1] = None;
    // An announcement lives for 1.6 s, so the grace ends after 6.6.
    client.wait(6);
    assert_eq!(client.send_each(1), [2, 1, 1, 1]);
    assert_eq!([client.relay(TCP, 1), client.relay(UDP, 1)], [2, 1]);
    client.offers[1] = Some((DEFAULT, 3));
    client.wait(1);
    assert_eq!(client.send_each(1), [2, 2, 2, 1]);
    client.offers[1] = None;
    client.wait(7);
    assert_eq!(client.send_each(1), [1; 4]);
    assert_eq!(client.relay(TCP, 2), 1);
}

#[test]
fn the_only_gateway_keeps_its_route_while_it_is_late() {
    for (grace, seconds) in [("5", 6), ("0", 1)] {
        let mut client = Client::new("0", grace);
        client.offers[1] = None;
        client.wait(seconds);
        assert_eq!(client.send_each(1), [2; 4]);
        client.wait(1);
        assert_eq!(client.node.gateway_routes().count(), 0);
    }
}

#[test]
fn the_longest_idle_of_4096_connections_gives_way_but_only_to_its_own_kind() {
    let mut client = Client::new("60", "0");
    client.send(TCP, 0);
    (0..=4096).for_each(|port| _ = client.send(UDP, port));
    client.meet_nearer();
    let taken = [
        client.send(TCP, 0),
        client.send(UDP, 1),
        client.send(UDP, 0),
    ];
    assert_eq!(taken, [2, 2, 1]);
}
