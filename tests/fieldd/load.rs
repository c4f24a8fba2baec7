//! Links that are slow or long, and connections that stay. The core's tests have the exact figures.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream, UdpSocket};
use std::time::Duration;

use crate::clients::ip;
use crate::line::Line;
use crate::network::{Network, PATIENCE, address, eventually};
use crate::routing::transfer;

/// Sends so many long datagrams from node 0 to a socket on `node`.
fn burst(network: &Network, node: usize, count: usize) {
    let sink = network.inside(node, || UdpSocket::bind((address(node), 0)).unwrap());
    let socket = network.inside(0, || UdpSocket::bind("0.0.0.0:0").unwrap());
    for _ in 0..count {
        _ = socket.send_to(&[0; 1200], sink.local_addr().unwrap());
    }
}

#[test]
#[ignore = "needs network namespaces"]
fn a_long_link_has_more_frames_on_it_than_a_receipt_covers() {
    let mut network = Network::new(2);
    let line = Line {
        mbit: 100.0,
        queue: Duration::from_secs(1),
        delay: Duration::from_millis(40),
        jitter: Duration::from_millis(10),
    };
    let laid = network.lay("eth0", 0, 1, line);
    network.start_all(&["--interface", "eth0"]);
    network.await_ping(0, &address(1));
    eventually("150 frames on the line", || {
        burst(&network, 1, 200);
        laid.most_frames() > 150
    });
    transfer(&network, 1, &address(1));
}

/// Node 0 reaches node 2 by a slow cable, or by radio through node 1. The cable is so slow that the
/// radio is far faster even on a busy machine.
#[test]
#[ignore = "needs network namespaces"]
fn two_fast_hops_take_over_from_a_slow_one_that_is_full() {
    let mut network = Network::chain(3);
    let line = Line {
        mbit: 0.3,
        queue: Duration::from_secs(2),
        ..Line::default()
    };
    let _laid = network.lay("eth0", 0, 2, line);
    network.start(1, &[]);
    [0, 2]
        .into_iter()
        .for_each(|node| network.start(node, &["--interface", "eth0"]));
    let next_hop = || {
        let mut routes = network.status(0).routes.into_iter();
        routes.find(|it| it.destination == ip(2))?.next_hop
    };
    eventually("the direct way", || next_hop() == Some(ip(2)));
    // Short frames show that the cable has no delay, so only its rate can make it costly.
    network.run(0, &format!("ping -c 6 -i 0.05 -w 25 {}", address(2)));
    eventually("the cable is measured and left", || {
        burst(&network, 2, 30);
        let links = network.client(0).counters().unwrap().links;
        // Shown only if the test fails.
        eprintln!("{:?} by {links:?}", next_hop());
        let cable = links.iter().find(|link| link.interface == "eth0").unwrap();
        let is_slow = cable.rate_mbps.is_none_or(|rate| rate < 0.6) && cable.cost > 1.5;
        is_slow && next_hop() == Some(ip(1))
    });
}

/// Each gateway is itself the server, so only the first knows the connection.
#[test]
#[ignore = "needs network namespaces"]
fn a_connection_stays_when_a_nearer_gateway_comes() {
    let mut network = Network::chain(3);
    let announce = ["--announce", "172.16.0.0/24"];
    network.start(0, &[]);
    network.start(1, &[]);
    network.run(2, "ip address add 172.16.0.1/32 dev lo");
    network.start(2, &announce);
    network.await_ping(0, "172.16.0.1");
    let listener = network.inside(2, || TcpListener::bind("172.16.0.1:0").unwrap());
    let place = listener.local_addr().unwrap();
    let mut client = network.inside(0, || TcpStream::connect_timeout(&place, PATIENCE).unwrap());
    let mut server = listener.accept().unwrap().0;

    network.run(1, "ip address add 172.16.0.1/32 dev lo");
    network.shell(1, "fieldd announce 172.16.0.0/24");
    eventually("the nearer gateway", || {
        network
            .status(0)
            .networks
            .iter()
            .any(|it| it.gateway == ip(1))
    });
    client.write_all(b"x").unwrap();
    server.set_read_timeout(Some(PATIENCE)).unwrap();
    server.read_exact(&mut [0]).unwrap();
}
