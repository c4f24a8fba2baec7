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
    let (mut received, mut round) = (BTreeSet::new(), 0_u16);
    for _ in 0..2 {
        let first = round;
        // A flood is not acknowledged, and may pass over a node that has been kept from the processor.
        eventually("a whole round arrives", || {
            // The last is sent in fragments.
            let kinds = [(MDNS, 5), (BROADCAST, 10), (GROUP, 15), (GROUP, 1500)];
            for (to, len) in kinds {
                let datagram = round.to_be_bytes().repeat(len);
                source.send_to(&datagram, (to, PORT)).unwrap();
            }
            round += 1;
            while let Some(datagram) = receive(&member) {
                assert!(received.insert(datagram), "a second copy");
            }
            let has = |round: u16, len| received.contains(&round.to_be_bytes().repeat(len));
            (first..round).any(|round| kinds.iter().all(|&(_, len)| has(round, len)))
        });
        network.kill(2);
    }
}

/// At 100 kb/s the burst would stand in the device's queue for 20 s, ahead of each routing update.
#[test]
#[ignore = "needs network namespaces"]
fn a_burst_of_multicast_waits_in_the_daemon_and_not_in_a_slow_device() {
    let mut network = Network::chain(2);
    network.run(
        0,
        "tc qdisc add dev wlan0 root tbf rate 100kbit burst 3000 limit 1000000",
    );
    network.start_all(&[]);
    network.await_ping(0, &address(1));
    let (source, member) = (open(&network, 0), open(&network, 1));
    for number in 0..200 {
        source.send_to(&[number; 1300], (GROUP, PORT)).unwrap();
    }
    eventually("the burst is shed", || network.dropped(0, "queue") >= 150);
    let queues = network.run(0, "tc -j -s qdisc show dev wlan0");
    let queues: serde_json::Value = serde_json::from_str(&queues).unwrap();
    assert!(queues[0]["backlog"].as_u64().unwrap() < 10_000, "{queues}");
    eventually("some arrive", || receive(&member).is_some());
}

#[test]
#[ignore = "needs network namespaces"]
fn multicast_that_does_not_fit_a_link_on_its_way_is_counted() {
    let mut network = Network::new(2);
    network.link(0, 1);
    network.start(0, &[]);
    network.run(
        1,
        "ip link add eth0 up mtu 1000 type veth peer name far; ip link set far up",
    );
    network.start(1, &["--interface", "eth0"]);
    let source = open(&network, 0);
    eventually("the count", || {
        source.send_to(&[0; 1300], (GROUP, PORT)).unwrap();
        network.dropped(1, "too_long") > 0
    });
}

#[test]
#[ignore = "needs network namespaces"]
fn an_ipv6_group_takes_the_mesh_until_the_machine_has_a_default_route() {
    let mut network = Network::chain(3);
    (0..3).for_each(|node| network.start_both(node));
    (0..3).for_each(|node| network.await_log(node, "the mesh leads to ff00::/8"));
    let group = "ff05::1234".parse().unwrap();
    let [source, member] =
        [0, 2].map(|node| network.inside(node, || UdpSocket::bind(("::", PORT)).unwrap()));
    member.set_nonblocking(true).unwrap();
    eventually("one arrives", || {
        // The route follows its line in the log.
        member.join_multicast_v6(&group, 0).unwrap();
        source.send_to(b"hello", (group, PORT)).unwrap();
        std::thread::sleep(Duration::from_millis(200));
        member.leave_multicast_v6(&group, 0).unwrap();
        receive(&member).is_some()
    });

    // Neighbour discovery is multicast too, and must stay on its own link.
    network.wire("eth0", 0, 1);
    for node in 0..2 {
        let add = format!("ip address add 2001:db8::{}/64 dev eth0 nodad", node + 1);
        network.run(node, &add);
    }
    network.await_ping(0, "2001:db8::2");
    network.run(0, "ip route add default via 2001:db8::2");
    eventually("the groups leave the mesh", || {
        !(network.run(0, "ip -6 route show table local")).contains("metric 255")
    });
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
