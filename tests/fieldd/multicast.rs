//! The mesh as one link for multicast and broadcast, through ordinary sockets.

use std::collections::BTreeSet;
use std::net::{Ipv4Addr, UdpSocket};
use std::time::Duration;

use crate::network::{Network, address, eventually};

const PORT: u16 = 5000;
const MDNS: Ipv4Addr = Ipv4Addr::new(224, 0, 0, 251);
const GROUP: Ipv4Addr = Ipv4Addr::new(239, 255, 0, 1);
const BROADCAST: Ipv4Addr = Ipv4Addr::new(10, 77, 255, 255);

/// It names no interface, and keeps multicast's default TTL of 1.
fn open(network: &Network, node: usize) -> UdpSocket {
    let socket = network.inside(node, || UdpSocket::bind(("0.0.0.0", PORT)).unwrap());
    for group in [MDNS, GROUP] {
        let join = || socket.join_multicast_v4(&group, &Ipv4Addr::UNSPECIFIED);
        eventually("a route for groups", || join().is_ok());
    }
    socket.set_broadcast(true).unwrap();
    socket
        .set_read_timeout(Some(Duration::from_millis(100)))
        .unwrap();
    socket
}

fn receive(socket: &UdpSocket) -> Option<Vec<u8>> {
    let mut buffer = [0; 4000];
    socket
        .recv(&mut buffer)
        .ok()
        .map(|len| buffer[..len].to_vec())
}

#[test]
#[ignore = "needs network namespaces"]
fn groups_and_broadcasts_cross_five_hops_once_while_a_relay_fails() {
    // Nodes 2 and 6 are side by side in the chain from 0 to 5.
    let mut network = Network::new(7);
    let links = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (1, 6), (6, 3)];
    network.change_links(links.map(|link| (link, true)));
    network.start_all(&[]);
    network.await_ping(0, &address(5));
    let (source, member) = (open(&network, 0), open(&network, 5));
    let (mut sent, mut received) = (BTreeSet::new(), BTreeSet::new());
    for round in 0..2 {
        // The last is sent in fragments.
        for (to, len) in [(MDNS, 10), (BROADCAST, 20), (GROUP, 30), (GROUP, 3000)] {
            source.send_to(&vec![round; len], (to, PORT)).unwrap();
            sent.insert(vec![round; len]);
        }
        eventually("all arrive", || {
            while let Some(datagram) = receive(&member) {
                assert!(received.insert(datagram), "a second copy");
            }
            received == sent
        });
        network.kill(2);
    }
}

#[test]
#[ignore = "needs network namespaces"]
fn an_operator_limits_the_groups_and_the_rate() {
    let mut network = Network::chain(2);
    network.start(0, &["--multicast-rate", "0.1"]);
    network.start(1, &["--multicast", "224.0.0.0/24"]);
    network.await_ping(0, &address(1));
    let (source, member) = (open(&network, 0), open(&network, 1));
    let has_dropped = |node, reason| {
        let status = format!(
            "{} status --socket {}",
            network.programs[node],
            network.socket(node).display()
        );
        eventually(reason, || network.run(node, &status).contains(reason));
    };
    source.send_to(b"refused", (GROUP, PORT)).unwrap();
    has_dropped(1, "multicast_group");
    for _ in 0..250 {
        source.send_to(b"allowed", (MDNS, PORT)).unwrap();
    }
    has_dropped(0, "multicast_rate");
    eventually("one arrives", || {
        receive(&member)
            .inspect(|it| assert_eq!(it, b"allowed"))
            .is_some()
    });
}

#[test]
#[ignore = "needs network namespaces"]
fn a_machine_with_a_default_route_keeps_its_groups_there() {
    let mut network = Network::chain(2);
    network.start(0, &[]);
    let leads_by = |device: &str| {
        let route = || network.attempt(0, &format!("ip route get {GROUP}")).1;
        eventually(device, || route().contains(device));
    };
    leads_by("field0");
    network.wire("eth0", 0, 1);
    network.run(
        0,
        "ip address add 192.0.2.1/24 dev eth0; ip route add default via 192.0.2.2",
    );
    leads_by("eth0");
}
