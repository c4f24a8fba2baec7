//! Unchanged programs across the mesh.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::thread;

use crate::network::{Network, PATIENCE, address, eventually};

const GROUP: &str = "10.77.255.1";

fn running_chain(nodes: usize, flags: &[&str]) -> Network {
    let mut network = Network::chain(nodes);
    network.start_all(flags);
    network.await_ping(0, &address(nodes - 1));
    network
}

/// Sends a megabyte by TCP from node 0 to a listener on `server`, which has the address `to`.
pub fn transfer(network: &Network, server: usize, to: &str) {
    let sent = Vec::from_iter((0..1 << 18).flat_map(u32::to_be_bytes));
    let listener = network.inside(server, || TcpListener::bind((to, 0)).unwrap());
    let place = listener.local_addr().unwrap();
    let mut client = network.inside(0, || TcpStream::connect_timeout(&place, PATIENCE).unwrap());
    let mut accepted = listener.accept().unwrap().0;
    client.set_write_timeout(Some(PATIENCE)).unwrap();
    accepted.set_read_timeout(Some(PATIENCE)).unwrap();
    let mut received = Vec::new();
    thread::scope(|scope| {
        scope.spawn(|| accepted.read_to_end(&mut received).unwrap());
        client.write_all(&sent).unwrap();
        client.shutdown(Shutdown::Write).unwrap();
    });
    assert!(received == sent);
}

#[test]
#[ignore = "needs network namespaces"]
fn each_relay_counts_a_hop_and_shows_in_traceroute() {
    let network = running_chain(4, &[]);
    let answer = network.run(0, "ping -c 1 10.77.0.4");
    assert!(answer.contains("ttl=62"), "{answer}");
    let trace = network.run(0, "traceroute -n -w 20 -q 1 -m 5 10.77.0.4");
    let hops = trace
        .lines()
        .skip(1)
        .map(|line| line.split_whitespace().nth(1));
    assert!(hops.flatten().eq((1..4).map(address)), "{trace}");
}

#[test]
#[ignore = "needs network namespaces"]
fn tcp_crosses_a_chain_that_loses_a_tenth_of_its_frames() {
    let network = running_chain(4, &[]);
    network.lose(10);
    transfer(&network, 3, &address(3));
}

#[test]
#[ignore = "needs network namespaces"]
fn tcp_crosses_devices_whose_queues_overflow() {
    let network = running_chain(3, &[]);
    for node in 0..3 {
        network.run(
            node,
            "tc qdisc add dev wlan0 root tbf rate 40mbit burst 4000 limit 6000",
        );
    }
    transfer(&network, 2, &address(2));
    assert!(
        !network
            .run(0, "tc -s qdisc show dev wlan0")
            .contains("dropped 0,")
    );
}

#[test]
#[ignore = "needs network namespaces"]
fn fields_on_demand_carry_ping_and_tcp() {
    let network = running_chain(4, &["--protocol", "fdmr-demand"]);
    transfer(&network, 3, &address(3));
}

#[test]
#[ignore = "needs network namespaces"]
fn a_narrow_link_fragments_or_names_its_mtu() {
    let mut network = Network::new(4);
    network.link(0, 1);
    network.link(2, 3);
    network.wire("eth0", 1, 2);
    for node in [1, 2] {
        network.run(node, "ip link set eth0 mtu 800");
        network.start(node, &["--interface", "eth0"]);
    }
    [0, 3].into_iter().for_each(|node| network.start(node, &[]));
    network.await_ping(0, &address(3));

    network.run(0, "ping -c 1 -M dont -s 5000 10.77.0.4");
    let (_, refusal) = network.attempt(0, "ping -c 1 -M do -s 1000 10.77.0.4");
    let named = refusal.split_once("From 10.77.0.2 icmp_seq=1 Frag needed and DF set (mtu = ");
    let (mtu, _) = named.expect(&refusal).1.split_once(')').unwrap();
    let size = mtu.parse::<u16>().unwrap() - 28;
    network.run(
        0,
        &format!("ping -c 1 -M do -s {size} 10.77.0.4; ip route flush cache"),
    );
    transfer(&network, 3, &address(3));
}

#[test]
#[ignore = "needs network namespaces"]
fn a_node_that_cannot_be_reached_is_reported() {
    let mut network = Network::new(2);
    network.start_all(&["--set", "fdmr.BufferTimeout=0.1"]);
    eventually("ping's complaint", || {
        let (_, answer) = network.attempt(0, "ping -c 1 10.77.0.2");
        answer.contains("Destination Host Unreachable")
    });
}

#[test]
#[ignore = "needs network namespaces"]
fn a_group_is_reached_at_the_near_member_and_then_at_the_other() {
    let mut network = Network::chain(4);
    for node in 0..4 {
        let flags: &[&str] = if node % 2 == 1 {
            &["--join", GROUP]
        } else {
            &[]
        };
        network.start(node, flags);
    }
    network.await_ping(0, GROUP);
    transfer(&network, 1, GROUP);
    assert!(network.stop(1).success());
    network.start(1, &[]);
    network.await_ping(0, GROUP);
    transfer(&network, 3, GROUP);
}
