//! IPv6, alone and beside IPv4. Node n has the address fd77::n+1:0:0:1.

use std::net::{IpAddr, UdpSocket};

use crate::network::{FIELDD, Network, PATIENCE, address, eventually};
use crate::routing::transfer;

/// These differ beyond their last 32 bits, so `status` cannot guess one from its name.
pub fn address6(node: usize) -> String {
    format!("fd77::{}:0:0:1", node + 1)
}

impl Network {
    /// Starts a daemon on `wlan0`, with no address but those in `flags`.
    fn start_with_only(&mut self, node: usize, flags: &str) {
        let mut command = self.command(node, FIELDD);
        command.args(["--interface", "wlan0", "--socket"]);
        command
            .arg(self.socket(node))
            .args(flags.split_whitespace());
        command.args((!flags.contains("--key-file")).then_some("--no-key"));
        self.launch(node, command);
    }

    fn start_ipv6(&mut self, node: usize, flags: &str) {
        self.start_with_only(node, &format!("--address {}/64 {flags}", address6(node)));
    }

    pub fn start_both(&mut self, node: usize) {
        self.start(node, &["--address", &format!("{}/64", address6(node))]);
    }
}

#[test]
#[ignore = "needs network namespaces"]
fn programs_cross_a_mesh_of_ipv6_alone_with_a_key() {
    let mut network = Network::chain(4);
    let flags = format!(
        "--key-file {} --set fdmr.BufferTimeout=0.2",
        network.new_key("key")
    );
    (0..4).for_each(|node| network.start_ipv6(node, &flags));
    let far = address6(3);
    network.await_ping(0, &far);

    // QUIC's first packet is whole, and the kernel fragments the second.
    let answer = network.run(
        0,
        &format!("ping -c 1 -M do -s 1280 {far}; ping -c 1 -s 5000 {far}"),
    );
    assert!(answer.contains("ttl=62"), "{answer}");
    let trace = network.run(0, &format!("traceroute -6 -n -w 20 -q 1 -m 5 {far}"));
    let hops = trace
        .lines()
        .skip(1)
        .map(|line| line.split_whitespace().nth(1).unwrap());
    assert_eq!(Vec::from_iter(hops), [1, 2, 3].map(address6), "{trace}");
    transfer(&network, 3, &far);
    let (_, refusal) = network.attempt(0, "ping -c 1 fd77::99");
    assert!(refusal.contains("Address unreachable"), "{refusal}");

    let all = [0, 1, 2, 3].map(|node| address6(node).parse::<IpAddr>().unwrap());
    eventually("status shows each address", || {
        let status = network.status(0);
        let routes = status.routes.iter().map(|route| route.destination);
        routes.eq(all) && status.address == all[0] && status.routes[3].next_hop == Some(all[1])
    });
}

#[test]
#[ignore = "needs network namespaces"]
fn a_datagram_that_is_sent_twice_arrives_twice_on_demand() {
    let mut network = Network::chain(3);
    (0..3).for_each(|node| network.start_ipv6(node, "--protocol fdmr-demand"));
    network.await_ping(0, &address6(2));
    let [client, server] =
        [0, 2].map(|node| network.inside(node, || UdpSocket::bind((address6(node), 0)).unwrap()));
    server.set_read_timeout(Some(PATIENCE)).unwrap();
    for _ in 0..3 {
        client
            .send_to(b"alive", server.local_addr().unwrap())
            .unwrap();
        assert_eq!(server.recv(&mut [0; 16]).unwrap(), 5);
    }
}

#[test]
#[ignore = "needs network namespaces"]
fn ipv6_goes_round_a_node_that_has_only_ipv4() {
    let mut network = Network::new(5);
    network.change_links([(0, 1), (1, 4), (0, 2), (2, 3), (3, 4)].map(|link| (link, true)));
    network.start(1, &[]);
    [0, 2, 3, 4]
        .into_iter()
        .for_each(|node| network.start_both(node));
    for (to, hops_left) in [(address(4), "ttl=63"), (address6(4), "ttl=62")] {
        eventually(&to, || {
            network
                .attempt(0, &format!("ping -c 1 -W 0.3 {to}"))
                .1
                .contains(hops_left)
        });
    }
    // The mesh is one link for multicast, and the answers come back as unicasts.
    let ping = "ping -n -i 0.2 -w 1 ff02::1%field0";
    eventually(ping, || network.attempt(0, ping).1.contains(&address6(4)));
    assert_eq!(network.status(0).neighbours.len(), 2);
    network.refuses(1, "fieldd announce 2001:db8::/32", "IPv6 --address");
}

#[test]
#[ignore = "needs network namespaces"]
fn an_address_is_derived_from_the_ipv4_one_or_else_from_the_radios() {
    let mut network = Network::chain(2);
    network.run(1, "ip link set wlan0 address 02:11:22:33:44:55");
    network.start_with_only(0, "--address fd77::/64,10.77.0.1/16");
    network.start_with_only(1, "--address fd77::/64");
    network.await_ping(0, "fd77::11:22ff:fe33:4455");
    network.await_ping(1, "fd77::10.77.0.1");
}

#[test]
#[ignore = "needs network namespaces"]
fn groups_and_announced_networks_are_reached() {
    let mut network = Network::new(4);
    network.change_links([(0, 1), (1, 2)].map(|link| (link, true)));
    network.wire("eth0", 2, 3);
    network.run(2, "ip address add 2001:db8::1/64 dev eth0 nodad");
    network.run(
        3,
        "ip address add 2001:db8::9/64 dev eth0 nodad; ip route add fd77::/64 via 2001:db8::1",
    );
    network.start_ipv6(0, "--groups fd78::/64");
    network.start_ipv6(1, "--groups fd78::/64 --join fd78::5");
    network.start_ipv6(2, "--announce 2001:db8::/64");
    network.await_log(2, "net.ipv6.conf.all.forwarding=1");
    network.run(2, "echo 1 > /proc/sys/net/ipv6/conf/all/forwarding");

    for (node, to) in [(3, "2001:db8::9"), (1, "fd78::5")] {
        network.await_ping(0, to);
        transfer(&network, node, to);
    }
    // A member's own connections must not start from the address that it shares.
    let route = network.run(1, "ip route get fd78::6");
    assert!(route.contains(&format!("src {}", address6(1))), "{route}");
    eventually("status shows each address", || {
        let status = network.status(0);
        status.networks[0].gateway.to_string() == address6(2) && status.fields[0].name == "fd78::5"
    });
}

#[test]
#[ignore = "needs network namespaces"]
fn a_default_route_is_announced_while_its_check_is_answered() {
    let mut network = Network::new(3);
    network.link(0, 1);
    network.wire("wan", 1, 2);
    network.run(
        1,
        "ip address add 2001:db8::1/64 dev wan nodad; ip route add default via 2001:db8::9
         echo 1 > /proc/sys/net/ipv6/conf/all/forwarding",
    );
    let server = |verb: &str| format!("ip address {verb} 2001:db8::9/64 dev wan nodad");
    network.start_ipv6(0, "");
    let flags = "--announce ::/0 --uplink-check 2001:db8::9 --announce fe80::/65";
    network.start_ipv6(1, flags);
    network.await_log(0, "ignoring a peer's fe80::/65");
    for (verb, is_announced) in [("add", true), ("delete", false), ("add", true)] {
        network.run(2, &server(verb));
        eventually(verb, || {
            network.run(0, "ip -6 route").contains("default") == is_announced
        });
    }
}

#[test]
#[ignore = "needs network namespaces"]
fn a_narrow_link_names_its_mtu_and_one_below_1280_carries_no_ipv6() {
    let mut network = Network::new(3);
    network.link(0, 1);
    network.wire("eth0", 1, 2);
    network.start_ipv6(0, "");
    for node in [1, 2] {
        network.run(node, "ip link set eth0 mtu 1320");
        network.start_ipv6(node, "--interface eth0");
    }
    let far = address6(2);
    network.await_ping(0, &far);
    let (_, refusal) = network.attempt(0, &format!("ping -c 1 -M do -s 1300 {far}"));
    assert!(refusal.contains("Packet too big: mtu=1280"), "{refusal}");
    network.run(0, &format!("ping -c 1 -M do -s 1232 {far}"));
    transfer(&network, 2, &far);

    network.run(1, "ip link set eth0 mtu 1300");
    network.await_log(1, "eth0 carries no IPv6");
    eventually("the neighbour goes", || {
        network.status(1).neighbours.len() == 1
    });
}

#[test]
#[ignore = "needs network namespaces"]
fn an_ipv6_address_that_two_nodes_have_is_logged_at_both() {
    let mut network = Network::chain(3);
    network.start_both(0);
    network.start_both(1);
    network.start(2, &["--address", &format!("{}/64", address6(0))]);
    for holder in [0, 2] {
        network.await_log(holder, "duplicate address");
    }
}
